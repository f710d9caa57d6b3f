"""The protocol of floors: all that the rest of the package may ask of one.

A layout is an array `where` of whole numbers, in which `where[copy]` is the *place* of that copy. A place is
one number or a row of them, and only the floor says what they mean.
The methods on two layouts compare every old copy with every new one, and pair none of them by number.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, ClassVar, NamedTuple

import numpy as np

from stochlayout.support.arrays import Bools, Floats, Ints
from stochlayout.support.wording import counted

if TYPE_CHECKING:
    from stochlayout.model.floors.filling import Filler
    from stochlayout.model.problem_data import ProblemData

ABSENT = -1  # the place of a copy that is not on the floor, as it was sold or is yet to be bought
SLACK = 1e-9  # the share by which a distance or a budget may pass its limit


class Rectangle(NamedTuple):
    """The footprint of a copy in a hall. Its sides are parallel to the walls.

    Attributes:
        x: Its least x.
        y: Its least y.
        width: Its length along x.
        depth: Its length along y.
    """

    x: float
    y: float
    width: float
    depth: float


@dataclass(frozen=True, eq=False)
class Geometry(ABC):
    """A floor. Its `kind` is its key in the tables of neighbourhoods, bounds, programs and drawings."""

    kind: ClassVar[str]
    fixed_distances: ClassVar[bool] = False  # between locations, whatever stands on them
    # A name belongs to a copy and not to a place, so a layout also needs the `rectangles` of its copies.
    labelled: ClassVar[bool] = False
    lenient: ClassVar[bool] = False  # today's layout is priced as it is, whatever it breaks
    names: tuple[str, ...]  # of the locations

    @property
    def summary(self) -> str:
        """The floor in a few words."""
        return counted(len(self.names), "location")

    # Encoding.

    @cached_property
    def index(self) -> dict[str, int]:
        """The number of each location."""
        return {name: number for number, name in enumerate(self.names)}

    def locations(self, where: Ints) -> list[str]:
        """The name under which a plan lists each copy; an empty one for a copy that is absent."""
        return ["" if each == ABSENT else self.names[each] for each in where.tolist()]

    def present(self, where: Ints) -> Bools:
        """Which copies of a layout, or of each of several, are on the floor.

        The distances and shifts of the others are finite, and mean nothing.
        """
        return where != ABSENT

    def positions(self, where: Ints) -> list[str]:
        """Where each copy stands, as a reader is told."""
        return self.locations(where)

    def rectangles(self, where: Ints) -> list[Rectangle]:
        """The footprint of each copy, if the floor is `labelled`."""
        return []

    def numbered(
        self, data: "ProblemData", layout: Mapping[str, str], placements: Mapping[str, Rectangle]
    ) -> Ints:
        """The place of each copy, from `{location: machine}`. Those that it lacks come last in their type."""
        kinds = {name: kind for kind, name in enumerate(data.machine_names)}

        def rank(location: str) -> tuple[int, int, int]:
            kind = kinds[layout[location]]
            fixed = data.plant.machines[kind].fixed_at
            return kind, fixed.index(location) if location in fixed else len(fixed), self.index[location]

        ranks = np.array(sorted(map(rank, layout)), np.int64).reshape(-1, 3)
        where = np.full(data.size, ABSENT)
        where[data.leading(np.bincount(ranks[:, 0], minlength=len(kinds)))] = ranks[:, 2]
        return where

    def distinct_places(self, layouts: Ints) -> Ints:
        """Places in a fixed order, among which are all those of some layouts."""
        return np.append(np.arange(len(self.names)), ABSENT)  # which is also its own number

    def place_numbers(self, layouts: Ints, places: Ints) -> Ints:
        """For each copy of some layouts, the number of its place among these `distinct_places`."""
        return layouts

    # Validity.

    def allowed(self, data: "ProblemData") -> Bools:
        """The `names` (columns) that each copy (row) may take. A type's first copies hold its fixed ones."""
        machines = data.plant.machines
        table = np.ones((data.size, len(self.names)), bool)
        table[:, [self.index[str(name)] for machine in machines for name in machine.fixed_at]] = False
        for machine in machines:
            copies, every = data.copies[machine.name], np.arange(len(self.names))
            for copy, name in zip(copies, machine.fixed_at, strict=False):
                table[copy] = every == self.index[str(name)]
            if machine.allowed_at is not None:
                table[copies] &= np.isin(every, [self.index[name] for name in machine.allowed_at])
        return table

    def breaches(self, data: "ProblemData", where: Ints) -> Iterator[tuple[str, str]]:
        """How a layout breaks the `floor`, a `fixed_at` or an `allowed_at`: that key, and a sentence."""
        yield from (("floor", fault) for fault in self.faults(where))
        for machine in data.plant.machines:
            if machine.fixed_at or machine.allowed_at is not None:
                held = self.locations(where[data.copies[machine.name]])
                for name in (name for name in machine.fixed_at if name not in held):
                    yield "fixed_at", f"{machine.name!r} does not stand at {name!r}"
                for name in (name for name in held if name and name not in (machine.allowed_at or held)):
                    yield "allowed_at", f"{machine.name!r} stands at {name!r}"

    def stands(self, data: "ProblemData", layouts: Ints) -> bool:
        """Whether, in one layout or in several, the floor holds every copy where it may stand."""
        return bool(self.permits(data, layouts).all()) and not any(map(self.faults, np.atleast_2d(layouts)))

    def permits(self, data: "ProblemData", layouts: Ints) -> Bools:
        """For one layout or each of several, whether each copy is absent or has a name that is `allowed`."""
        return np.asarray((data.allowed[np.arange(data.size), layouts] | ~self.present(layouts)).all(axis=-1))

    def mended(self, data: "ProblemData", where: Ints) -> Ints | None:
        """A layout that `stands` and is much like this one, if the floor can make one."""
        return None

    def faults(self, where: Ints) -> list[str]:
        """Why the floor cannot hold this layout."""
        taken = where[self.present(where)].tolist()
        return ["two copies share a location"] * (len(set(taken)) < len(taken))

    @abstractmethod
    def random_layout(
        self, data: "ProblemData", random: np.random.Generator, counts: Ints | None = None
    ) -> Ints:
        """A valid layout of so many copies, or of the fewest. Raises `InfeasibleError` if there is none."""

    @abstractmethod
    def filler(self, allowed: Bools, group: int) -> "Filler":
        """What lays a sequence of copies over the floor, so that any `group` in a row stand together."""

    # Buying and selling. A floor that the plant's checks bar from these needs none of them.

    def fixed_copies(self, data: "ProblemData", where: Ints) -> Bools:
        """Which copies of a layout hold a place of their `fixed_at`."""
        return data.leading(np.array([len(machine.fixed_at) for machine in data.plant.machines]))

    def further_place(self, data: "ProblemData", where: Ints, kind: int, wanted: Ints) -> Ints | int | None:
        """A place for one more copy of a type: the first `wanted` one that is free, or another, or none."""
        raise NotImplementedError

    def spacing(self) -> tuple[float, float]:
        """About how far a copy stands from its nearest neighbour, and from any other."""
        raise NotImplementedError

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

    def slight_moves(self, before: Ints, after: Ints, share: float) -> list[Ints]:
        """Groups of copies that move by at most a share of their size, and can only go back together.

        Here alone, the copies of the two layouts are paired by number.
        """
        return []

    # Shapes.

    def footprints(self, where: Ints) -> Floats | None:
        """The width and the depth of each copy, or None where a copy has no size and takes one location."""
        return None

    def overlaps(self, before: Ints, after: Ints) -> Bools:
        """Whether an old place (row) takes up some of a new place (column)."""
        return before[:, None] == after
