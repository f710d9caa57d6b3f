"""What the rest of the package needs to know of a floor."""

from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar

import numpy as np

from stochlayout.support.arrays import Bools, Floats, Ints

SLACK = 1e-9  # the share by which a distance or a budget may pass its limit


@dataclass(frozen=True, eq=False)
class Geometry:
    """Numbered locations. A layout is an array `where` that holds the location of each copy."""

    fixed_distances: ClassVar[bool] = False
    names: tuple[str, ...]

    @cached_property
    def index(self) -> dict[str, int]:
        """The number of each location."""
        return {name: number for number, name in enumerate(self.names)}

    def distances(self, where: Ints) -> Floats:
        """The travel distance from each copy (row) to each copy (column)."""
        raise NotImplementedError

    def shifts(self, before: Ints, after: Ints) -> tuple[Bools, Floats]:
        """Whether a copy has moved, and how far, from each old place (row) to each new place (column)."""
        raise NotImplementedError

    def overlaps(self, before: Ints, after: Ints) -> Bools:
        """Whether an old place (row) takes up some of a new place (column)."""
        return before[:, None] == after

    def neighbours(self, where: Ints) -> Bools:
        """Which copies stand next to each other."""
        raise NotImplementedError

    def faults(self, where: Ints) -> list[str]:
        """Why the floor cannot hold this layout, beyond two copies sharing a location."""
        return []


@dataclass(frozen=True, eq=False)
class Sites(Geometry):
    """A floor whose locations lie where they lie, whatever stands on them."""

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
