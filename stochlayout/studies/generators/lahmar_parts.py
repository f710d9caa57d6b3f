"""What the plants of Lahmar and Benjaafar (2005) are made of: their departments, and their products.

The paper gives neither times nor capacities. Here each step takes one unit of time.
"""

from typing import Any, NamedTuple

import numpy as np

from stochlayout.model.plant.plant import Plant
from stochlayout.studies.generators.base import TYPES, Route, peak_loads, random_route, stream
from stochlayout.support.arrays import Floats


class Departments(NamedTuple):
    """The machines of a plant, and its floor.

    Attributes:
        floor: The keys of the floor.
        types: How many types of machine there are.
        machines: How many machines each type has.
        copies: The copies of each type, which share its machines.
    """

    floor: dict[str, Any]
    types: int
    machines: int
    copies: int

    def plant(
        self, name: str, routes: list[Route], demand: Floats, move_cost: float, load: float, merged: int = 1
    ) -> Plant:
        """Give the machines their work, and the capacity for it.

        Args:
            name: The name of the plant.
            routes: The machine types that each product visits.
            demand: A row for each unit of time, and a column for each product.
            move_cost: The price of moving one machine.
            load: The utilisation of each type in its busiest unit of time.
            merged: The units of time that are added up into one period.

        Returns:
            The plant.
        """
        capacity = merged * peak_loads(routes, demand, self.types) / load / self.copies
        demand = demand.reshape(-1, merged, len(routes)).sum(axis=1)
        servers = self.machines // self.copies
        shared = {"count": self.copies, "servers": servers, "move_cost": move_cost * servers}
        return Plant.from_dict(
            {
                "name": name,
                "periods": len(demand),
                "floor": self.floor,
                "machines": [
                    {"name": f"d{kind + 1}", "capacity": float(capacity[kind])} | shared
                    for kind in range(self.types)
                ],
                "products": [
                    {
                        "name": f"p{number + 1}",
                        "route": [{f"d{kind + 1}": 1} for kind in route],
                        "demand": demand[:, number].tolist(),
                    }
                    for number, route in enumerate(routes)
                ],
            }
        )


def drawn_route(random: np.random.Generator, types: int = TYPES) -> Route:
    """Draw a route of three to eight steps.

    Args:
        random: The source of random numbers.
        types: How many types of machine there are.

    Returns:
        The type of each step.
    """
    return random_route(random, types, int(random.integers(3, 9)))


def drawn_products(
    seed: int, types: int, products: int, periods: int, units: tuple[float, float], new_routes: float
) -> tuple[list[Route], Floats]:
    """Draw routes and uniform demand. A product whose route changes goes on as a new product.

    Args:
        seed: The seed of the plant.
        types: How many types of machine there are.
        products: How many are made in each period.
        periods: How many periods there are.
        units: The least and the greatest demand for a product in a period.
        new_routes: The chance that a product's route is drawn anew for each period after the first.

    Returns:
        The routes, and their demand with a row for each period.
    """
    routes, columns = [], []
    for product in range(products):
        demand = stream(seed, product, 0).uniform(*units, periods)
        renewed = 1 + np.flatnonzero(stream(seed, product, 1).random(periods - 1) < new_routes)
        for span in np.split(np.arange(periods), renewed):
            first = int(span[0])
            random = stream(seed, product, 2, first) if first else stream(seed, product)
            routes.append(drawn_route(random, types))
            columns.append(demand * np.isin(np.arange(periods), span))
    return routes, np.transpose(columns)
