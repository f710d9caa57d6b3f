"""The plants of Özen (2008), chapter 5: 48 machines of six types, and a product mix that drifts."""

from typing import Literal

import numpy as np

from stochlayout.model.plant.fields import Amount, Positive
from stochlayout.model.plant.plant import Plant
from stochlayout.studies.generators.base import (
    TYPES,
    Generator,
    Periods,
    Route,
    departments,
    peak_loads,
    random_route,
    stream,
)

_MACHINES = 8  # of each type
_FIRST = np.array([0.4, 0.3, 0.2, 0.1, 0, 0, 0, 0])
_LAST = {1: np.roll(_FIRST, 4), 2: np.full(8, 1 / 8)}


class Ozen(Generator):
    """`Ozen(copies=4).plant(seed)`. Each type has just the capacity that its busiest period needs.

    Args:
        copies: The copies of each type, which share its eight machines.
        move_cost: The price of moving one machine.
        demand: That of all products in a period.
        mix: With 1, four new products replace the first four. With 2, all eight end with equal shares.
        periods: How many periods there are.
        period_length: The working time in a period.
    """

    copies: Literal[1, 2, 4, 8] = 8
    move_cost: Amount = 15
    demand: Positive = 200
    mix: Literal[1, 2] = 1
    periods: Periods = 8
    period_length: Positive = 4583

    def plant(self, seed: int = 0) -> Plant:
        """Draw a plant.

        Args:
            seed: Decides every random number.

        Returns:
            The plant.
        """
        random = stream(seed)
        routes = [random_route(random, TYPES, int(random.integers(2, 9))) for _ in range(4)]
        routes += mirrored(routes)
        times = random.integers(10, 101, TYPES)
        demand = self.demand * np.linspace(_FIRST, _LAST[self.mix], self.periods)
        capacity = peak_loads(routes, demand, TYPES) * times / self.copies
        servers = _MACHINES // self.copies
        shared = {"count": self.copies, "servers": servers, "move_cost": self.move_cost * servers}
        return Plant.from_dict(
            {
                "name": f"Özen's plant {seed}, each type in {self.copies}",
                "periods": self.periods,
                "period_length": self.period_length,
                "floor": departments(_MACHINES, self.copies),
                "machines": [
                    {"name": f"d{kind + 1}", "capacity": float(capacity[kind])} | shared
                    for kind in range(TYPES)
                ],
                "products": [
                    {
                        "name": f"p{number + 1}",
                        "route": [{f"d{kind + 1}": int(times[kind])} for kind in route],
                        "demand": demand[:, number].tolist(),
                    }
                    for number, route in enumerate(routes)
                ],
                "costs": {"empty": 1},
                "transport": {"speed": 4},
            }
        )


def mirrored(routes: list[Route]) -> list[Route]:
    """Put the most used type in place of the least used, the second likewise, and so on.

    Args:
        routes: The machine types that each product visits.

    Returns:
        The changed routes.
    """
    ranked = np.argsort(-np.bincount(np.concatenate(routes), minlength=TYPES), kind="stable").tolist()
    partner = dict(zip(ranked, reversed(ranked), strict=True))
    return [[partner[kind] for kind in route] for route in routes]
