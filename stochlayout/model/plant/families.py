"""Sets of products, as `correlations` names them: one by one, by their family, or all together."""

from stochlayout.model.plant.description import Description
from stochlayout.model.plant.faults import Found, all_unknown, repeated
from stochlayout.support.errors import Problem

ALL = "all"


def families_of(plant: Description) -> dict[str, tuple[int, ...]]:
    """The numbers of the products of each family."""
    found: dict[str, list[int]] = {}
    for number, product in enumerate(plant.products):
        if product.family is not None:
            found.setdefault(product.family, []).append(number)
    return {name: tuple(members) for name, members in found.items()}


def correlated_sets(plant: Description) -> list[tuple[tuple[int, ...], bool]]:
    """For each correlation, the numbers of its products, and whether it names a family or `all`.

    Among several names, a product hides a family of its own name. A name that stands alone is a family first.
    """
    if not plant.correlations:
        return []
    products = {product.name: (number,) for number, product in enumerate(plant.products)}
    groups = {ALL: tuple(range(len(plant.products)))} | families_of(plant)
    found = []
    for correlation in plant.correlations:
        names = correlation.products
        grouped = [name in groups and (len(names) == 1 or name not in products) for name in names]
        parts = (groups[n] if group else products.get(n, ()) for n, group in zip(names, grouped, strict=True))
        found.append((tuple(dict.fromkeys(number for part in parts for number in part)), any(grouped)))
    return found


def correlation_problems(plant: Description) -> Found:
    """The names that stand for nothing, and the correlations of a lone product."""
    products = dict.fromkeys(product.name for product in plant.products)
    groups = dict.fromkeys((*families_of(plant), ALL))
    known, noun = products | groups, "product or family" if len(groups) > 1 else "product"
    for position, correlation in enumerate(plant.correlations):
        names, here = correlation.products, ("correlations", position, "products")
        yield from all_unknown(names, known, noun, here)
        yield from repeated(names, here)
        if len(names) == 1 and names[0] in products and names[0] not in groups:
            yield Problem(f"{names[0]!r} is one product. Give at least 2, or a `family`, or `all`.", here)
    if plant.mix == "one-at-a-time" and plant.correlations:
        yield Problem("products made one at a time have no correlation. Remove it.", ("correlations",))
