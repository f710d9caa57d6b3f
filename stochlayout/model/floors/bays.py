"""Bays along a spine, in which machines of unequal area stand in a row."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from stochlayout.model.floors.geometry import Geometry
from stochlayout.model.plant.fields import Model, Name, Number, Positive
from stochlayout.support.arrays import Bools, Floats, Ints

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

    bays: tuple[Bay, ...]
    spine_weight: float
    area: Floats  # of each copy
    flat: bool = False  # every copy counts as standing at the spine, so that only its bay matters

    @classmethod
    def build(cls, bays: Sequence[Bay], spine_weight: float, area: Floats) -> "Bays":
        """Give each bay a slot for every copy."""
        names = tuple(f"{bay.name}/{slot + 1}" for bay in bays for slot in range(len(area)))
        return cls(names, tuple(bays), spine_weight, area)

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
        found = []
        number, slot = np.divmod(where, len(self.area))
        for each, bay in enumerate(self.bays):
            inside = number == each
            used = self.area[inside].sum() / bay.width
            if used > bay.length + TOLERANCE:
                found.append(f"the machines in bay {bay.name!r} need a length of {used:g}, of {bay.length:g}")
            if inside.any() and slot[inside].max() >= inside.sum():
                found.append(f"bay {bay.name!r} has a gap; number its machines from {bay.name}/1 onward")
        return found
