"""Bays along a spine, in which machines of unequal area stand in a row.

The methods import their kernels when called, so that reading a plant does not wait for numba.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from stochlayout.model.floors.filling import GAP, Filler
from stochlayout.model.floors.geometry import Geometry
from stochlayout.model.plant.fields import Model, Name, Number, Positive
from stochlayout.support.arrays import Bools, Floats, Ints
from stochlayout.support.wording import counted

if TYPE_CHECKING:
    from stochlayout.model.problem_data import ProblemData

TOLERANCE = 1e-9  # lengths that differ by less are equal


class Bay(Model):
    """A bay that meets the spine at `position`."""

    name: Name
    width: Positive
    length: Positive
    position: Number


@dataclass(frozen=True, eq=False)
class Bays(Geometry):
    """Location `bay * len(area) + slot` is that slot of the bay, counted from 0 at the spine."""

    kind = "bays"
    bays: tuple[Bay, ...]
    spine_weight: float
    area: Floats  # of each copy
    flat: bool = False  # every copy counts as standing at the spine, so that only its bay matters

    @classmethod
    def build(cls, bays: Sequence[Bay], spine_weight: float, area: Floats) -> "Bays":
        """Give each bay a slot for every copy."""
        names = tuple(f"{bay.name}/{slot + 1}" for bay in bays for slot in range(len(area)))
        return cls(names, tuple(bays), spine_weight, area)

    @property
    def summary(self) -> str:
        return counted(len(self.bays), "bay")

    @cached_property
    def position(self) -> Floats:
        """Where each bay meets the spine."""
        return np.array([bay.position for bay in self.bays], float)

    @cached_property
    def room(self) -> Floats:
        """The area that each bay holds, with a little to spare for rounding."""
        return np.array([bay.width * (bay.length + TOLERANCE / 2) for bay in self.bays])

    @cached_property
    def stretch(self) -> Floats:
        """The length that a unit of area takes in each bay."""
        return np.array([0.0 if self.flat else 1 / bay.width for bay in self.bays])

    def spots(self, where: Ints) -> tuple[Ints, Floats]:
        """The bay of each copy, and the depth of its centre."""
        bay, order = where // len(self.area), np.argsort(where)
        depth = np.zeros(len(where))
        for number in set(bay.tolist()):
            row = order[bay[order] == number]
            lengths = self.area[row] * self.stretch[number]
            depth[row] = np.cumsum(lengths) - lengths / 2
        return bay, depth

    def _between(self, first: Ints, second: Ints, spine_weight: float) -> Floats:
        (bay1, depth1), position = self.spots(first), self.position
        bay2, depth2 = (bay1, depth1) if second is first else self.spots(second)
        around = depth1[:, None] + spine_weight * np.abs(position[bay1, None] - position[bay2]) + depth2
        return np.where(bay1[:, None] == bay2, np.abs(depth1[:, None] - depth2), around)

    def distances(self, where: Ints) -> Floats:
        return self._between(where, where, self.spine_weight)

    def shifts(self, before: Ints, after: Ints) -> tuple[Bools, Floats]:
        distance = self._between(before, after, 1)
        return distance > TOLERANCE, distance

    def overlaps(self, before: Ints, after: Ints) -> Bools:
        (old_bay, old_depth), (bay, depth) = self.spots(before), self.spots(after)
        apart = ((self.area * self.stretch[old_bay])[:, None] + self.area * self.stretch[bay]) / 2
        return (old_bay[:, None] == bay) & (np.abs(old_depth[:, None] - depth) < apart - TOLERANCE)

    def neighbours(self, where: Ints) -> Bools:
        bay = where // len(self.area)
        return (bay[:, None] == bay) & (np.abs(where[:, None] - where) == 1)

    def faults(self, where: Ints) -> list[str]:
        found = super().faults(where)
        number, slot = np.divmod(where, len(self.area))
        for each, bay in enumerate(self.bays):
            inside = number == each
            used = self.area[inside].sum() / bay.width
            if used > bay.length + TOLERANCE:
                found.append(f"the machines in bay {bay.name!r} need a length of {used:g}, of {bay.length:g}")
            if inside.any() and slot[inside].max() >= inside.sum():
                found.append(f"bay {bay.name!r} has a gap; number its machines from {bay.name}/1 onward")
        return found

    def random_layout(
        self, data: "ProblemData", random: np.random.Generator, counts: Ints | None = None
    ) -> Ints:
        from stochlayout.model.floors.bay_packing import packed
        from stochlayout.model.floors.site_packing import on_locations

        on_locations(data, random)  # names any copies that compete for a slot
        return packed(data, random)

    def filler(self, allowed: Bools, group: int) -> Filler:
        return Filler(np.arange(len(self.area)), len(self.bays) - 1, self._filled)

    def _filled(self, sequence: Ints) -> Ints:
        """Fill the bays in their order along the spine. A copy for which no bay has room overfills one."""
        order = np.argsort([bay.position for bay in self.bays], kind="stable")
        room = np.array([self.bays[bay].width * self.bays[bay].length for bay in order])
        rows: list[list[int]] = [[] for _ in order]
        at = 0
        for copy in sequence.tolist():
            if copy == GAP:
                at = (at + 1) % len(rows)
                continue
            at = (at + int(np.roll(room + TOLERANCE >= self.area[copy], -at).argmax())) % len(rows)
            rows[at].append(copy)
            room[at] -= self.area[copy]
        where = np.zeros(len(self.area), np.int64)
        for number, (bay, row) in enumerate(zip(order, rows, strict=True)):
            # Towards the spine in one bay and away from it in the next, so that a split group meets there.
            where[row if number % 2 else row[::-1]] = bay * len(self.area) + np.arange(len(row))
        return where

    def all_distances(self, layouts: Ints) -> Floats:
        from stochlayout.model.floors.bay_kernels import bay_distances

        mouths, layouts = self.spine_weight * self.position, np.ascontiguousarray(layouts, np.int64)
        return bay_distances(self.area.astype(float), self.stretch, mouths, layouts)

    def partial_distances(self, where: Ints) -> dict[str, Floats]:
        """Castillo and Peters count the travel along the spine apart from that within the bays."""
        position = self.position[where // len(self.area)]
        return {"spine_travel": np.abs(position[:, None] - position)}

    def relocation_table(self, data: "ProblemData", before: Ints, after: Ints) -> Floats:
        from stochlayout.model.floors.bay_kernels import bay_table

        spots = map(self.spots, np.vstack([before, after]).astype(np.int64))
        bay, depth = map(np.array, zip(*spots, strict=True))
        prices = np.array([data.move_cost, data.move_rate])
        return bay_table(data.first_copy, prices, self.position, bay, depth, len(before))

    def parking(
        self, allowed: Bools, before: Ints, after: Ints, old: int, new: int, parked: list[tuple[int, str]]
    ) -> str | None:
        """The end of a bay, past its last machine both before and after the moves."""
        names, size = [f"end of {bay.name}" for bay in self.bays], len(self.area)
        used = np.max([np.bincount(each // size, self.area, len(names)) for each in (before, after)], 0)
        used += [sum(self.area[copy] for copy, at in parked if at == name) for name in names]
        free = (used + self.area[new] <= self.room) & allowed.reshape(len(names), -1).any(axis=1)
        way = np.abs(self.position - self.position[before[old] // size])
        return names[np.flatnonzero(free)[way[free].argmin()]] if free.any() else None

    def footprints(self, where: Ints) -> Floats:
        width = np.array([bay.width for bay in self.bays])[where // len(self.area)]
        return np.column_stack([width, self.area / width])
