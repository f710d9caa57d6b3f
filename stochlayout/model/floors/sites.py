"""Fixed locations, each of which holds one copy. A layout holds the number of each copy's location.

The methods import their kernels when called, so that reading a plant does not wait for numba.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from stochlayout.model.floors.filling import Filler, along_curve
from stochlayout.model.floors.geometry import Geometry
from stochlayout.support.arrays import Bools, Floats, Ints

if TYPE_CHECKING:
    from stochlayout.model.problem_data import ProblemData


@dataclass(frozen=True, eq=False)
class Sites(Geometry):
    """A floor whose locations lie where they lie, whatever stands on them."""

    kind = "sites"
    fixed_distances = True
    travel: Floats
    moving: Floats
    centres: Floats | None = None  # x and y of each location, where the floor gives them

    @cached_property
    def adjacent(self) -> Bools:
        """The pairs of locations of which one is the other's nearest, in either direction of travel."""
        gap = np.minimum(self.travel, self.travel.T)
        np.fill_diagonal(gap, np.inf)
        nearest = (gap <= gap.min(axis=1, keepdims=True) * (1 + 1e-9)) & np.isfinite(gap)
        return nearest | nearest.T

    def distances(self, where: Ints) -> Floats:
        return self.travel[where[:, None], where]

    def shifts(self, before: Ints, after: Ints) -> tuple[Bools, Floats]:
        return before[:, None] != after, self.moving[before[:, None], after]

    def neighbours(self, where: Ints) -> Bools:
        return self.adjacent[where[:, None], where]

    def random_layout(
        self, data: "ProblemData", random: np.random.Generator, counts: Ints | None = None
    ) -> Ints:
        from stochlayout.model.floors.site_packing import on_locations

        return on_locations(data, random, counts)

    def free_locations(self, data: "ProblemData", where: Ints, kind: int) -> Bools:
        """The empty locations that one more copy of a type may take."""
        free = data.allowed[data.first_copy[kind + 1] - 1].copy()
        free[where[self.present(where)]] = False
        return free

    def further_place(self, data: "ProblemData", where: Ints, kind: int, wanted: Ints) -> int | None:
        free, taken = self.free_locations(data, where, kind), where[self.present(where)]
        if not free.any():
            return None
        central = np.where(free, (self.travel[taken] + self.travel.T[taken]).sum(axis=0), np.inf).argmin()
        return next((at for at in wanted[self.present(wanted)].tolist() if free[at]), int(central))

    def spacing(self) -> tuple[float, float]:
        count = len(self.travel)
        nearest = np.where(np.eye(count, dtype=bool), np.inf, self.travel).min(axis=1)
        return float(nearest.mean()), float(self.travel.sum() / max(1, count * (count - 1)))

    def filler(self, allowed: Bools, group: int) -> Filler:
        return along_curve(self, allowed, group)

    def all_distances(self, layouts: Ints) -> Floats:
        return self.travel[layouts[:, :, None], layouts[:, None, :]]

    def relocation_table(self, data: "ProblemData", before: Ints, after: Ints) -> Floats:
        from stochlayout.model.floors.site_kernels import fill_table, moving_of

        costs = np.empty((len(before), len(after)))
        before, after = np.ascontiguousarray(before, np.int64), np.ascontiguousarray(after, np.int64)
        fill_table(moving_of(data), before, after, costs)
        return costs

    def parking(
        self, allowed: Bools, before: Ints, after: Ints, old: int, new: int, parked: list[tuple[int, str]]
    ) -> str | None:
        """Only cycles of moves need parking, and by then what is empty in the end is empty already."""
        free = np.setdiff1d(np.flatnonzero(allowed), after)
        way = self.moving[before[old], free] + self.moving[free, after[new]]
        return self.names[free[way.argmin()]] if len(free) else None
