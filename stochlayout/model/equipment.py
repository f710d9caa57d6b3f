"""How many copies of each type a layout may hold, and what owning them costs."""

from collections.abc import Sequence

import numpy as np

from stochlayout.model.plant.parts import Machine
from stochlayout.support.arrays import Floats, Ints


class Equipment:
    """Every array has a figure for each type. So has the last axis of the `counts` that the methods take."""

    def __init__(self, machines: Sequence[Machine]) -> None:
        self.owned: Ints = np.array([m.count for m in machines])  # today
        self.fewest: Ints = np.array([m.counts[0] for m in machines])
        self.most: Ints = np.array([m.counts[-1] for m in machines])
        self.purchase_cost: Floats = np.array([m.purchase_cost for m in machines], float)
        self.resale_value: Floats = np.array([m.resale_value for m in machines], float)
        self.upkeep_cost: Floats = np.array([m.upkeep_cost for m in machines], float)
        self.traded = any(m.traded for m in machines)  # a layout can lack some of the numbered copies

    def allows(self, counts: Ints) -> bool:
        """Whether layouts may hold so many copies."""
        return bool(((self.fewest <= counts) & (counts <= self.most)).all())

    def outlay(self, before: Ints, after: Ints) -> Floats:
        """What is paid for the copies that are bought."""
        return np.maximum(after - before, 0) @ self.purchase_cost

    def price(self, before: Ints, after: Ints) -> Floats:
        """The `outlay`, less what is earned for the copies that are sold."""
        return self.outlay(before, after) - np.maximum(before - after, 0) @ self.resale_value

    def upkeep(self, counts: Ints) -> Floats:
        """Of one period."""
        return counts @ self.upkeep_cost
