"""The limits that several keys of a plant pass together."""

from collections import Counter

from stochlayout.model.plant.by_floor import floor_checks
from stochlayout.model.plant.description import Description
from stochlayout.model.plant.families import correlated_sets
from stochlayout.model.plant.faults import Found
from stochlayout.support import limits
from stochlayout.support.errors import Problem


def size_problems(plant: Description) -> Found:
    """What is too large to build, or to check any further."""
    copies = plant.slots
    if copies > limits.LOCATIONS:
        message = f"{copies} copies are past the limit of {limits.LOCATIONS}. Group them as `servers`."
        yield Problem(message, ("machines",))
    else:
        yield from floor_checks(plant).size()
    if (options := _route_options(plant)) > limits.ROUTE_OPTIONS:
        message = (
            f"the steps of the routes have {options} copies to choose from in all, which is past the limit "
            f"of {limits.ROUTE_OPTIONS}. Group like copies as `servers`, or like products as one."
        )
        yield Problem(message, ("products",))
    correlated = len({number for members, _ in correlated_sets(plant) for number in members})
    if correlated > limits.CORRELATED_PRODUCTS:
        message = f"{correlated} products are past the limit of {limits.CORRELATED_PRODUCTS}. List fewer."
        yield Problem(message, ("correlations",))


def _route_options(plant: Description) -> int:
    able = Counter[str]()
    for machine in plant.machines:
        able.update(dict.fromkeys(machine.capabilities, machine.slots))
    steps = (step for product in plant.products for step in product.long_steps)
    return sum(able[step.capability] for step in steps)
