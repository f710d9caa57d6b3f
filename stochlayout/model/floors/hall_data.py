"""A hall and its machines as arrays, and the encoding of a layout.

A layout has a row for each copy, with its x, y, width and depth as whole numbers of billionths. Geometry is
done on *boxes*: the least x and y of a rectangle, and then the greatest, in the plant's own unit.
"""

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from stochlayout.model.floors.geometry import ABSENT
from stochlayout.model.floors.hall_aisles import Segments
from stochlayout.model.floors.hall_keys import Building, Footprint
from stochlayout.support.arrays import Array, Bools, Floats, Ints

if TYPE_CHECKING:
    from stochlayout.model.plant.parts import Machine

SCALE = 1e9


class HallData(NamedTuple):
    """What the kernels know of a hall. From `sides` on, each array has a row for each copy."""

    walls: Floats  # a box
    obstacles: Floats
    zones: Floats
    straight: bool  # without aisles, distance is measured in a straight line
    sides: Floats  # its width and depth; for an area, the shortest and the longest side that it may have
    area: Floats
    flexible: Bools  # the solver chooses its sides
    turns: Bools
    clearance: Floats
    reach: Floats  # the widest gap to an aisle that it borders
    zoned: Bools  # it has an `allowed_at`
    may_use: Bools  # each zone (column)

    @property
    def padded_area(self) -> Floats:
        """The least area of each copy with half of its clearance all round, which no other copy shares."""
        half_round = np.where(self.flexible, 2 * np.sqrt(self.area), self.sides.sum(axis=1))
        return self.area + self.clearance * (half_round + self.clearance)


def hall_data(building: Building, copies: Sequence["Machine"], straight: bool) -> HallData:
    """The arrays of a hall with these copies."""
    longest = max(building.width, building.depth)
    sides = np.array([_sides(machine, longest) for machine in copies], float).reshape(-1, 2)
    clearance = np.array([machine.clearance for machine in copies], float)
    may_use = [[zone.name in (machine.allowed_at or ()) for zone in building.zones] for machine in copies]
    return HallData(
        walls=np.array([0, 0, building.width, building.depth], float),
        obstacles=stacked(building.obstacles),
        zones=stacked(building.zones),
        straight=straight,
        sides=sides,
        area=np.array(
            [machine.area or each for machine, each in zip(copies, sides.prod(axis=1), strict=True)]
        ),
        flexible=np.array([machine.area is not None for machine in copies], bool),
        turns=np.array([machine.rotate for machine in copies], bool),
        clearance=clearance,
        reach=clearance if building.reach is None else np.full(len(copies), float(building.reach)),
        zoned=np.array([machine.allowed_at is not None for machine in copies], bool),
        may_use=np.array(may_use, bool).reshape(len(copies), len(building.zones)),
    )


def _sides(machine: "Machine", longest: float) -> tuple[float, float]:
    if machine.area is None:
        return machine.width or 0, machine.depth or 0
    square = machine.area**0.5
    shortest = max(
        machine.min_side or 0, square / (machine.max_aspect or np.inf) ** 0.5, machine.area / longest
    )
    return min(shortest, square), machine.area / min(shortest, square)


def stacked(footprints: Iterable[Footprint]) -> Floats:
    """The boxes of some rectangles of the plant file."""
    return np.array([each.box for each in footprints], float).reshape(-1, 4)


def boxes_of(layouts: Ints) -> Floats:
    """The box of each copy, in one layout or in several."""
    boxes = np.array(layouts, float, order="C")
    boxes[..., 2:] += boxes[..., :2]
    return boxes / SCALE


def encoded(boxes: Floats) -> Ints:
    """The layout, or the layouts, with these boxes. A copy whose box has no width is absent."""
    rectangles = np.concatenate([boxes[..., :2], boxes[..., 2:] - boxes[..., :2]], axis=-1)
    return np.where(rectangles[..., 2:3] > 0, np.rint(rectangles * SCALE), ABSENT).astype(np.int64)


def centres_of(boxes: Floats) -> Floats:
    """The x and y of the middle of each box."""
    return (boxes[..., :2] + boxes[..., 2:]) / 2


def gaps_by_axis(first: Floats, second: Floats) -> Floats:
    """From some boxes (rows) to others, the gaps along x and y; below 0 where they overlap."""
    return np.maximum(second[:, :2] - first[:, None, 2:], first[:, None, :2] - second[:, 2:])


def gaps(first: Floats, second: Floats) -> Floats:
    """The wider of `gaps_by_axis`, which a clearance limits."""
    both = gaps_by_axis(first, second)
    return np.maximum(both[..., 0], both[..., 1])


def insets(inner: Floats, outer: Floats) -> Floats:
    """How far each of some boxes (rows) keeps within each of others; below 0 where it sticks out."""
    return np.minimum(inner[:, None, :2] - outer[:, :2], outer[:, 2:] - inner[:, None, 2:]).min(axis=2)


def differences(first: Array, second: Array) -> Floats:
    """From each of some boxes (rows) to each of others, the furthest that any side lies from its like."""
    return np.abs(first[:, None] - second).max(axis=2)


def bordering(segments: Segments, boxes: Floats, reach: Floats, tolerance: float) -> Bools:
    """Whether each box (row) borders each segment of aisle (column)."""
    along, each = centres_of(boxes)[:, segments.axis], np.arange(len(segments.axis))
    low, high = segments.strip[each, segments.axis], segments.strip[each, segments.axis + 2]
    near = gaps(boxes, segments.strip) <= reach[:, None] + tolerance
    return near & (along >= low - tolerance) & (along <= high + tolerance)
