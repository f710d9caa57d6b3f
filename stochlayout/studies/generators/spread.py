"""A plant that is small enough to solve exactly, whose demand spreads between periods and within them."""

from typing import Annotated

import numpy as np
from pydantic import Field

from stochlayout.model.plant.fields import Amount, Count, Share
from stochlayout.model.plant.plant import Plant
from stochlayout.studies.generators.base import Generator, Periods, peak_loads, random_route, stream

_TYPES, _COPIES, _MEAN = 4, 2, 100


class Spread(Generator):
    """A door and four types of two copies. One copy can do the forecast work of its type's busiest period.

    Args:
        drift: A period's forecast is uniform within this share of 100 units.
        spread: Demand is uniform within this share of its forecast.
        products: How many products there are.
        periods: How many periods there are.
        move_cost: The price of moving one machine.
    """

    drift: Share = 0.5
    spread: Share = 0.5
    products: Annotated[Count, Field(le=100)] = 3
    periods: Periods = 3
    move_cost: Amount = 20

    def plant(self, seed: int = 0) -> Plant:
        """Draw a plant.

        Args:
            seed: Decides every random number.

        Returns:
            The plant.
        """
        streams = [stream(seed, product) for product in range(self.products)]
        routes = [random_route(random, _TYPES, int(random.integers(3, 6))) for random in streams]
        forecast = _MEAN * (1 + self.drift * np.transpose([r.uniform(-1, 1, self.periods) for r in streams]))
        shared = {"count": _COPIES, "move_cost": self.move_cost}
        machines = [
            {"name": f"m{kind + 1}", "capacity": load} | shared
            for kind, load in enumerate(peak_loads(routes, forecast, _TYPES).tolist())
        ]
        products = [
            {
                "name": f"p{number + 1}",
                "route": ["door", *({f"m{kind + 1}": 1} for kind in route), "door"],
                "demand": list(map(self._around, forecast[:, number].tolist())),
            }
            for number, route in enumerate(routes)
        ]
        return Plant.from_dict(
            {
                "name": f"Plant {seed}, with a drift of {self.drift:g} and a spread of {self.spread:g}",
                "periods": self.periods,
                "floor": {"grid": {"rows": 3, "columns": 3}},
                "machines": [{"name": "door", "fixed_at": ["A2"]}, *machines],
                "products": products,
            }
        )

    def _around(self, forecast: float) -> float | dict[str, dict[str, float]]:
        if not self.spread:
            return forecast
        return {"uniform": {"low": forecast * (1 - self.spread), "high": forecast * (1 + self.spread)}}
