"""A plant that may buy machines, whose demand persists, and that is small enough to solve exactly."""

from typing import Annotated

import numpy as np
from pydantic import Field

from stochlayout.model.plant.fields import Amount, Count, Share
from stochlayout.model.plant.plant import Plant
from stochlayout.studies.generators.base import Generator, Periods, peak_loads, random_route, stream

_TYPES, _MEAN = 3, 100
_LOADS = (0.7, 1.3)  # the range of a type's mean work, over the capacity of one copy
_STEP_PRICE = 10  # of buying in one step of a unit; carrying it to the next location costs 1
_LOCATIONS = ("B1", "C1", "A2", "B2", "C2")


class Invest(Generator):
    """A door and three types on six locations. Each type has one copy today, and may have two.

    Args:
        persistence: That of every product's demand.
        spread: The standard deviation of demand, which is lognormal, as a share of its mean.
        price: That of a copy, as a multiple of the price of buying in a period's work of a full copy.
        resale: The share of that price for which a copy is sold.
        products: How many products there are.
        periods: How many periods there are.
        move_cost: The price of moving one machine.
    """

    persistence: Annotated[Share, Field(lt=1)] = 0.8
    spread: Share = 0.4
    price: Amount = 1
    resale: Share = 0.3
    products: Annotated[Count, Field(le=100)] = 2
    periods: Periods = 4
    move_cost: Amount = 100

    def plant(self, seed: int = 0) -> Plant:
        """Draw a plant.

        Args:
            seed: Decides every random number.

        Returns:
            The plant.
        """
        shop, streams = stream(seed), [stream(seed, product) for product in range(self.products)]
        routes = [random_route(random, _TYPES, int(random.integers(2, 5))) for random in streams]
        routes[0] = shop.permutation(_TYPES).tolist()  # so that every type has work
        work = peak_loads(routes, np.full((1, self.products), _MEAN), _TYPES)
        machines = []
        for kind, capacity in enumerate((work / shop.uniform(*_LOADS, _TYPES)).tolist()):
            price = self.price * _STEP_PRICE * capacity
            machines.append(
                {"name": f"m{kind + 1}", "capacity": capacity, "max_count": 2, "move_cost": self.move_cost}
                | {"purchase_cost": price, "resale_value": self.resale * price}
            )
        demand = {"lognormal": {"mean": _MEAN, "sd": self.spread * _MEAN}} if self.spread else _MEAN
        products = [
            {
                "name": f"p{number + 1}",
                "route": ["door", *({f"m{kind + 1}": 1} for kind in route), "door"],
                "demand": demand,
                "subcontract_cost": _STEP_PRICE * len(route),
            }
            for number, route in enumerate(routes)
        ]
        today = zip(shop.permutation(_LOCATIONS).tolist(), (each["name"] for each in machines), strict=False)
        return Plant.from_dict(
            {
                "name": f"Plant {seed}, with a persistence of {self.persistence:g}",
                "periods": self.periods,
                "persistence": self.persistence,
                "floor": {"grid": {"rows": 2, "columns": 3}},
                "machines": [{"name": "door", "fixed_at": ["A1"]}, *machines],
                "current_layout": {"A1": "door", **dict(today)},
                "products": products,
            }
        )
