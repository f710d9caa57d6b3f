"""The order of a bill of materials, and its faults."""

from collections.abc import Sequence
from graphlib import CycleError, TopologicalSorter

from stochlayout.model.plant.faults import Found, all_unknown
from stochlayout.model.plant.parts import Product
from stochlayout.support import limits
from stochlayout.support.errors import Problem

_NAMED = 6  # products of a cycle that its message spells out


def levels_of(products: Sequence[Product]) -> dict[str, int]:
    """The low-level code of each product in a bill: 0 if nothing uses it, else one past all that use it."""
    sorter, levels, level = TopologicalSorter[str](), dict[str, int](), 0
    for product in products:
        for component in product.components:
            sorter.add(component, product.name)
    sorter.prepare()
    while ready := sorter.get_ready():
        levels.update(dict.fromkeys(ready, level))
        sorter.done(*ready)
        level += 1
    return levels


def component_problems(products: Sequence[Product]) -> Found:
    """Unknown components, a cycle, and quantities that multiply up past any use."""
    positions = {product.name: position for position, product in enumerate(products)}
    for position, product in enumerate(products):
        yield from all_unknown(product.components, positions, "product", ("products", position, "components"))
    try:
        levels = levels_of(products)
    except CycleError as error:
        cycle = [repr(name) for name in error.args[1]]
        shown = cycle if len(cycle) <= _NAMED else [*cycle[: _NAMED - 2], "...", cycle[-1]]
        yield Problem(
            f"the components form a cycle: {' needs '.join(shown)}. Remove one of these components.",
            ("products", positions[error.args[1][0]], "components", error.args[1][1]),
        )
        return
    started = dict.fromkeys(positions, 1.0)
    for product in sorted(products, key=lambda each: levels.get(each.name, 0)):
        units = started[product.name]
        for step in product.long_steps:
            units /= 1 - step.scrap
        if units > limits.STARTED_UNITS:
            message = (
                f"through scrap and components, one finished unit needs over {limits.STARTED_UNITS:.0e} "
                "units of this, which is past the limit. Check those figures, or count it in larger units."
            )
            yield Problem(message, ("products", positions[product.name]))
            return
        for name, each in product.components.items():
            started[name] = max(started.get(name, 1.0), units * each)
