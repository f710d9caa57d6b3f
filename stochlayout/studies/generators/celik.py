"""Plants like those of Çelik, Efeoğlu and Süral: ten machines, a door, and one product made at a time.

The floor, the numbers of copies and the shapes of demand are the paper's. It gives no routes, times,
distances or prices for its test plants, so those are ours.
"""

from typing import Literal

from stochlayout.model.plant.fields import Amount, Positive
from stochlayout.model.plant.plant import Plant
from stochlayout.studies.generators.base import Generator, Periods, stream

_COPIES = {3: (3, 3, 4), 5: (2, 2, 2, 2, 2)}
_BETAS = ((3, 10, 190), (4, 6, 270), (2, 6, 180))  # alpha, beta and the highest demand
_PERIOD_LENGTH = 4800


class Celik(Generator):
    """Three products, whose chances are drawn anew for each period.

    Args:
        types: How many types of machine there are.
        move_cost: The price of moving one machine.
        periods: How many periods there are.
        cell: The side of a location.
        door_trips: Whether units are carried from the door and back. Without, it only takes a location.
    """

    types: Literal[3, 5] = 3
    move_cost: Amount = 100
    periods: Periods = 4
    cell: Positive = 50
    door_trips: bool = True

    def plant(self, seed: int = 0) -> Plant:
        """Draw a plant.

        Args:
            seed: Decides every random number.

        Returns:
            The plant.
        """
        random, copies = stream(seed, self.types), _COPIES[self.types]
        chances = stream(seed).dirichlet([0.5] * len(_BETAS), self.periods)
        products = []
        for number, (alpha, beta, high) in enumerate(_BETAS):
            kinds = random.permutation(self.types)[: random.integers(3, self.types + 1)].tolist()
            # At its highest demand, a product takes 70% to 100% of the time of each type that it visits.
            times = [_PERIOD_LENGTH * copies[kind] / high * random.uniform(0.7, 1) for kind in kinds]
            steps = [{f"m{kind + 1}": time} for kind, time in zip(kinds, times, strict=True)]
            products.append(
                {
                    "name": f"p{number + 1}",
                    "route": ["door", *steps, "door"] if self.door_trips else steps,
                    "demand": {"beta": {"alpha": alpha, "beta": beta, "low": 0, "high": high}},
                    "probability": chances[:, number].tolist(),
                }
            )
        machines = [
            {"name": f"m{kind + 1}", "count": count, "move_cost": self.move_cost}
            for kind, count in enumerate(copies)
        ]
        return Plant.from_dict(
            {
                "name": f"Çelik, Efeoğlu and Süral's plant {seed}, with {self.types} types",
                "periods": self.periods,
                "period_length": _PERIOD_LENGTH,
                "floor": {"grid": {"rows": 3, "columns": 4, "cell": [self.cell, self.cell]}},
                "machines": [{"name": "door", "fixed_at": ["A2"]}, *machines],
                "products": products,
                "mix": "one-at-a-time",
                "costs": {"empty": 1, "waiting": 0.05},
                "transport": {"speed": 2 * self.cell},
            }
        )
