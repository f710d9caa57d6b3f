"""The protocol of floors: all that the rest of the package may ask of one.

A layout is an array `where` with a whole number for each copy, and only the floor says what the numbers mean.
The methods on two layouts compare every old copy with every new one, and pair none of them by number.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, ClassVar

import numpy as np

from stochlayout.support.arrays import Bools, Floats, Ints

if TYPE_CHECKING:
    from stochlayout.model.floors.filling import Filler
    from stochlayout.model.problem_data import ProblemData

SLACK = 1e-9  # the share by which a distance or a budget may pass its limit


@dataclass(frozen=True, eq=False)
class Geometry(ABC):
    """A floor. Its `kind` is its key in the tables of neighbourhoods, bounds, programs and drawings."""

    kind: ClassVar[str]
    fixed_distances: ClassVar[bool] = False  # between locations, whatever stands on them
    names: tuple[str, ...]  # of the locations

    # Encoding.

    @cached_property
    def index(self) -> dict[str, int]:
        """The number of each location."""
        return {name: number for number, name in enumerate(self.names)}

    def locations(self, where: Ints) -> list[str]:
        """The name under which a plan lists each copy."""
        return [self.names[each] for each in where.tolist()]

    # Validity.

    def faults(self, where: Ints) -> list[str]:
        """Why the floor cannot hold this layout."""
        return ["two copies share a location"] * (len(set(where.tolist())) < len(where))

    @abstractmethod
    def random_layout(self, data: "ProblemData", random: np.random.Generator) -> Ints:
        """A valid layout with each copy where it may stand. Raises `InfeasibleError` if there is none."""

    @abstractmethod
    def filler(self, allowed: Bools, group: int) -> "Filler":
        """What lays a sequence of copies over the floor, so that any `group` in a row stand together."""

    # Distances.

    @abstractmethod
    def distances(self, where: Ints) -> Floats:
        """The travel distance from each copy (row) to each copy (column)."""

    def all_distances(self, layouts: Ints) -> Floats:
        """`distances` for each of some layouts. The search asks for them after every sweep."""
        return np.array([self.distances(where) for where in layouts])

    def partial_distances(self, where: Ints) -> dict[str, Floats]:
        """Parts of `distances` over which a plan reports its travel, by their key in its `details`."""
        return {}

    @abstractmethod
    def neighbours(self, where: Ints) -> Bools:
        """Which copies stand next to each other."""

    # Relocation.

    @abstractmethod
    def shifts(self, before: Ints, after: Ints) -> tuple[Bools, Floats]:
        """Whether a copy has moved, and how far, from each old place (row) to each new place (column)."""

    @abstractmethod
    def relocation_table(self, data: "ProblemData", before: Ints, after: Ints) -> Floats:
        """The price of `costs.relocation.relocate`, from each of some layouts (rows) to each of others."""

    @abstractmethod
    def parking(
        self, allowed: Bools, before: Ints, after: Ints, old: int, new: int, parked: list[tuple[int, str]]
    ) -> str | None:
        """The nearest free place where the copy `old` can wait until it becomes the copy `new`.

        `allowed` holds the locations that it may take, and `parked` other copies with their places.
        """

    # Shapes.

    def footprints(self, where: Ints) -> Floats | None:
        """The width and the depth of each copy, or None where a copy has no size and takes one location."""
        return None

    def overlaps(self, before: Ints, after: Ints) -> Bools:
        """Whether an old place (row) takes up some of a new place (column)."""
        return before[:, None] == after
