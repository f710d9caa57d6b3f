"""The floor as the plant file states it, and the table of its kinds."""

from collections.abc import Callable, Mapping, Sequence
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Discriminator, Field, Tag, model_validator

from stochlayout.model.floors.aisles import Aisle, AisleGraph, Points
from stochlayout.model.floors.bays import Bay, Bays
from stochlayout.model.floors.geometry import Geometry
from stochlayout.model.floors.grid import Grid
from stochlayout.model.floors.hall import Hall, labels_of
from stochlayout.model.floors.hall_aisles import segments_of
from stochlayout.model.floors.hall_data import hall_data
from stochlayout.model.floors.hall_keys import Building
from stochlayout.model.floors.pattern import Pattern
from stochlayout.model.floors.sites import Sites
from stochlayout.model.plant.fields import Amount, Matrix, Model, Name, Number, plain_or_keyed
from stochlayout.model.plant.parts import Machine
from stochlayout.support import limits


class Location(Model):
    """A location with the coordinates of its centre."""

    name: Name
    x: Number
    y: Number


_Listed = Annotated[
    Annotated[Name, Tag("<plain>")] | Annotated[Location, Tag("<keyed>")],
    Discriminator(plain_or_keyed),
]


class Floor(Model):
    """One of `grid`, `locations`, `bays` and `hall`, and how distances are measured on it."""

    grid: Grid | None = None
    locations: Annotated[tuple[_Listed, ...], Field(min_length=1, max_length=limits.LOCATIONS)] | None = None
    bays: Annotated[tuple[Bay, ...], Field(min_length=1, max_length=limits.LOCATIONS)] | None = None
    hall: Building | None = None
    metric: Literal["rectilinear", "straight"] = "rectilinear"
    aisles: Annotated[tuple[Aisle, ...], Field(max_length=limits.AISLE_STRETCHES)] = ()
    junctions: Annotated[tuple[_Listed, ...], Field(max_length=limits.AISLE_STRETCHES)] = ()
    distances: Matrix | None = None
    relocation_distances: Matrix | None = None
    spine_weight: Amount = 1

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        if sum(getattr(self, kind) is not None for kind in KINDS) != 1:
            raise ValueError(f"give exactly one of: {', '.join(KINDS)}.")
        return self

    @property
    def kind(self) -> str:
        """The key of `KINDS` that this floor uses."""
        return next(kind for kind in KINDS if getattr(self, kind) is not None)

    def centres(self) -> dict[str, tuple[float, float]]:
        """The x and y of each location that has them."""
        if isinstance(pattern := getattr(self, self.kind), Pattern):
            return pattern.points()
        return {each.name: (each.x, each.y) for each in self.locations or () if isinstance(each, Location)}

    def location_names(self, copies: int) -> tuple[str, ...]:
        """The names of the locations, for a plant with so many copies."""
        if self.bays:
            return Bays.build(self.bays, self.spine_weight, np.ones(copies)).names
        if self.locations:
            return tuple(each if isinstance(each, str) else each.name for each in self.locations)
        return tuple(self.centres())

    def points(self) -> Points:
        """Every point that an aisle may name: locations, blocked cells and junctions."""
        listed = (*(self.locations or ()), *self.junctions)
        spots = [(each, None) if isinstance(each, str) else (each.name, (each.x, each.y)) for each in listed]
        made = self.grid.cells() if self.grid else {} if self.locations else self.centres()
        return {**made, **dict(spots)}

    def network(self) -> AisleGraph:
        """The graph of the aisles."""
        return AisleGraph(self.aisles, self.points(), self.location_names(0))

    def geometry(self, copies: Sequence[Machine], today: Mapping[str, str]) -> Geometry:
        """This floor, for copies of the given types, and for today's layout as `{location: machine}`."""
        return KINDS[self.kind](self, copies, today)


def _sites(floor: Floor, copies: Sequence[Machine], today: Mapping[str, str]) -> Geometry:
    points = list(floor.centres().values())
    centres = np.array(points, float).reshape(-1, 2)
    if floor.distances is not None:
        travel = np.array(floor.distances, float)
    elif floor.aisles:
        travel = floor.network().distances()
    else:
        across, down = (np.abs(axis[:, None] - axis) for axis in centres.T)
        travel = np.hypot(across, down) if floor.metric == "straight" else across + down
    moving = travel if floor.relocation_distances is None else np.array(floor.relocation_distances, float)
    return Sites(floor.location_names(len(copies)), travel, moving, centres if points else None)


def _bays(floor: Floor, copies: Sequence[Machine], today: Mapping[str, str]) -> Geometry:
    return Bays.build(floor.bays or (), floor.spine_weight, np.array([each.area for each in copies], float))


def _hall(floor: Floor, copies: Sequence[Machine], today: Mapping[str, str]) -> Geometry:
    assert floor.hall is not None
    segments, junctions = segments_of(floor.aisles, floor.points())
    data = hall_data(floor.hall, copies, floor.metric == "straight")
    return Hall(labels_of(copies, today), floor.hall, tuple(copies), data, segments, tuple(junctions))


KINDS: dict[str, Callable[[Floor, Sequence[Machine], Mapping[str, str]], Geometry]] = {
    "grid": _sites,
    "locations": _sites,
    "bays": _bays,
    "hall": _hall,
}
