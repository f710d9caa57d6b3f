"""The hall as the plant file states it."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal

from pydantic import Field

from stochlayout.model.floors.geometry import Rectangle
from stochlayout.model.plant.fields import Amount, Model, Name, Number
from stochlayout.support import limits

TOLERANCE = 1e-6  # lengths that differ by less are equal, and so are areas that differ by a smaller share

Coordinate = Annotated[Number, Field(ge=-limits.HALL_LENGTH, le=limits.HALL_LENGTH)]
Side = Annotated[Number, Field(ge=1000 * TOLERANCE, le=limits.HALL_LENGTH)]
Margin = Annotated[Amount, Field(le=limits.HALL_LENGTH)]


class Footprint(Model):
    """A rectangle parallel to the walls, whose least corner is `x`, `y`."""

    x: Coordinate
    y: Coordinate
    width: Side
    depth: Side

    @property
    def rectangle(self) -> Rectangle:
        """The same, as a plan holds it."""
        return Rectangle(self.x, self.y, self.width, self.depth)

    @property
    def box(self) -> tuple[float, float, float, float]:
        """The least x and y, and then the greatest."""
        return self.x, self.y, self.x + self.width, self.y + self.depth


class Obstacle(Footprint):
    """Something on which no machine may stand, such as a pillar."""

    name: Name = "obstacle"


class Zone(Footprint):
    """A part of the hall that `allowed_at` can name."""

    name: Name


class Placement(Footprint):
    """Where a copy of `machine` stands."""

    machine: Name


class DrawingFrame(Model):
    """How the hall lies in its drawing: its least corner is at `x`, `y`, and it is turned by `turn` degrees.

    One unit of the plant is `scale` units of the drawing, which are called `unit`.
    """

    x: Number = 0
    y: Number = 0
    turn: Annotated[Number, Field(ge=-360, le=360)] = 0
    scale: Annotated[Number, Field(ge=1e-6, le=1e6)] = 1
    unit: Literal["mm", "cm", "dm", "m", "km", "in", "ft", "yd"] | None = None


class Building(Model):
    """The walls, and what lies between them. With aisles, a copy stands within `reach` of one."""

    width: Side
    depth: Side
    obstacles: Annotated[tuple[Obstacle, ...], Field(max_length=limits.HALL_OBSTACLES)] = ()
    zones: Annotated[tuple[Zone, ...], Field(max_length=limits.HALL_ZONES)] = ()
    reach: Margin | None = None
    drawing: DrawingFrame | None = None


def in_parts(layout: Mapping[str, str | Placement]) -> tuple[dict[str, str], dict[str, Rectangle]]:
    """A layout in the form of `current_layout`, as a plan's `layout` and `placements`."""
    machines = {at: each if isinstance(each, str) else each.machine for at, each in layout.items()}
    return machines, {at: each.rectangle for at, each in layout.items() if not isinstance(each, str)}


def as_stated(layout: Mapping[str, str], placements: Mapping[str, Rectangle]) -> dict[str, Any]:
    """A plan's `layout` and `placements` as plain data, in the form of `current_layout`."""
    return {
        at: {"machine": name, **placements[at]._asdict()} if placements else name
        for at, name in layout.items()
    }
