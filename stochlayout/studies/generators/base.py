"""What the generators share."""

from itertools import pairwise
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from stochlayout.model.plant.fields import Count, Model
from stochlayout.model.plant.plant import Plant
from stochlayout.support.arrays import Floats

Periods = Annotated[Count, Field(le=52)]
Route = list[int]  # machine types, numbered from 0

TYPES = 6  # of machine, on the floor of `departments`
_ROUNDING = 1e-9  # of a capacity, so that the load that it was made for fits
# By the machines in one copy: the width and depth of its cell, each machine taking a unit square.
_CELLS = {1: (1, 1), 2: (2, 1), 4: (2, 2), 8: (4, 2)}


class Generator(Model):
    """The parameters of a family of plants. One seed gives the same routes and draws under all of them."""

    def plant(self, seed: int = 0) -> Plant:
        """Draw a plant.

        Args:
            seed: Decides every random number.

        Returns:
            The plant.
        """
        raise NotImplementedError


def stream(seed: int, *numbers: int) -> np.random.Generator:
    """Make random numbers for one part of a plant, which no other part's size can shift.

    Args:
        seed: The seed of the plant.
        *numbers: They tell the parts apart.

    Returns:
        The generator.
    """
    return np.random.default_rng([seed, len(numbers), *numbers])


def random_route(random: np.random.Generator, types: int, length: int) -> Route:
    """Draw a route that neither stays at a type nor goes from one given type to another twice.

    Args:
        random: The source of random numbers.
        types: How many types of machine there are.
        length: The number of steps.

    Returns:
        The type of each step.
    """
    while True:
        route = (np.cumsum([random.integers(types), *random.integers(1, types, length - 1)]) % types).tolist()
        if len(pairs(route)) == length - 1:
            return route


def pairs(route: Route) -> set[tuple[int, int]]:
    """List the trips of a route.

    Args:
        route: The type of each step.

    Returns:
        Each type with the next.
    """
    return set(pairwise(route))


def peak_loads(routes: list[Route], demand: Floats, types: int) -> Floats:
    """Find the busiest period of each type.

    Args:
        routes: The machine types that each product visits.
        demand: A row for each period, and a column for each product.
        types: How many types of machine there are.

    Returns:
        The most visits that each type gets in a period.
    """
    visits = np.array([np.bincount(route, minlength=types) for route in routes])
    return (demand @ visits).max(axis=0) * (1 + _ROUNDING)


def departments(machines: int, copies: int) -> dict[str, Any]:
    """Lay out the floor for six types: 4 or 8 wide and 6 deep.

    Args:
        machines: How many each type has, which is 4 or 8.
        copies: How many copies share them.

    Returns:
        The keys of the floor.
    """
    width, depth = _CELLS[machines // copies]
    return {"grid": {"rows": TYPES // depth, "columns": machines // width, "cell": [width, depth]}}
