"""What is wrong with a layout of a hall, in words."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from stochlayout.model.floors.hall_data import bordering, differences, gaps, insets
from stochlayout.model.floors.hall_keys import TOLERANCE
from stochlayout.support.arrays import Bools, Floats, Ints
from stochlayout.support.wording import listed

if TYPE_CHECKING:
    from stochlayout.model.floors.hall import Hall


def length(value: float) -> str:
    """A length or an area in a sentence."""
    return f"{round(value, 3) + 0.0:.10g}" if abs(value) > 1e-3 or not value else f"{value:.2g}"


def rectangle_text(box: Floats) -> str:
    """`x 22, y 1, 9 × 5`."""
    x, y, right, top = box.tolist()
    return f"x {length(x)}, y {length(y)}, {length(right - x)} × {length(top - y)}"


def misshapen(hall: "Hall", copies: Ints, boxes: Floats) -> Bools:
    """Which of these copies do not have a shape of their machine."""
    data, size = hall.data, boxes[:, 2:] - boxes[:, :2]
    sides, short, long = data.sides[copies], size.min(axis=1), size.max(axis=1)
    upright, turned = (np.abs(each - sides).max(axis=1) <= TOLERANCE for each in (size, size[:, ::-1]))
    aspect, least = hall.shape_limits[copies].T
    sound = np.abs(size.prod(axis=1) / data.area[copies] - 1) <= TOLERANCE
    sound &= (long <= aspect * short * (1 + TOLERANCE)) & (short >= least - TOLERANCE)
    return ~np.where(data.flexible[copies], sound, upright | (turned & data.turns[copies]))


def own_faults(hall: "Hall", copies: Ints, boxes: Floats) -> Iterator[tuple[int, str, str]]:
    """Why copies may not stand so, whatever else is on the floor: a row of `boxes`, a key and a sentence."""
    data, segments, clearance = hall.data, hall.segments, hall.data.clearance[copies]

    def fault(row: int, how: str, key: str = "floor") -> tuple[int, str, str]:
        return row, key, f"{hall.names[copies[row]]!r} {how}"

    for row in np.flatnonzero(misshapen(hall, copies, boxes)):
        width, depth = map(length, boxes[row, 2:] - boxes[row, :2])
        yield fault(row, f"measures {width} × {depth}, and must be {hall.copies[copies[row]].shape_text}")
    inset = insets(boxes, data.walls[None])[:, 0]
    for row in np.flatnonzero(inset < clearance - TOLERANCE):
        outside = f"reaches {length(-inset[row])} past a wall"
        yield fault(row, outside if inset[row] < -TOLERANCE else _near(inset[row], "a wall", clearance[row]))
    gap = gaps(boxes, data.obstacles)
    for row, other in np.argwhere(gap < clearance[:, None] - TOLERANCE):
        name = f"the obstacle {hall.building.obstacles[other].name!r}"
        yield fault(row, _near(gap[row, other], name, clearance[row]))
    inside = ((insets(boxes, data.zones) >= -TOLERANCE) & data.may_use[copies]).any(axis=1)
    for row in np.flatnonzero(data.zoned[copies] & ~inside):
        zones = listed([repr(name) for name in hall.copies[copies[row]].allowed_at or ()])
        yield fault(
            row, f"does not lie within one of its zones, {zones or 'of which it has none'}", "allowed_at"
        )
    if len(segments.axis):
        blocking = gaps(boxes, segments.strip) < -TOLERANCE
        for row in np.flatnonzero(blocking.any(axis=1)):
            start, end = (hall.junctions[each] for each in segments.ends[blocking[row].argmax()])
            yield fault(row, f"stands on the aisle from {start!r} to {end!r}")
        served = bordering(segments, boxes, data.reach[copies], TOLERANCE).any(axis=1)
        for row in np.flatnonzero(~served):
            yield fault(row, f"borders no aisle within its reach of {length(data.reach[copies[row]])}")


def crowded(hall: "Hall", copies: Ints, boxes: Floats) -> Iterator[tuple[int, int, str]]:
    """The pairs of rows of `boxes` that stand too near each other, each with a sentence."""
    gap, own = gaps(boxes, boxes), hall.data.clearance[copies]
    clearance = np.maximum(own[:, None], own)
    for one, two in np.argwhere(np.triu(gap < clearance - TOLERANCE, 1)).tolist():
        how = _near(gap[one, two], repr(hall.names[copies[two]]), clearance[one, two])
        yield one, two, f"{hall.names[copies[one]]!r} {how}"


def hall_breaches(hall: "Hall", copies: Ints, boxes: Floats) -> Iterator[tuple[str, str]]:
    """Every fault of a layout with these copies: the key that it breaks, and how."""
    yield from ((key, how) for _, key, how in own_faults(hall, copies, boxes))
    yield from (("floor", how) for *_, how in crowded(hall, copies, boxes))
    owners, spots = hall.fixed
    held = (differences(spots, boxes) <= TOLERANCE) & (hall.kinds[owners, None] == hall.kinds[copies])
    for row in np.flatnonzero(~held.any(axis=1)):
        yield "fixed_at", f"{hall.copies[owners[row]].name!r} does not stand at {rectangle_text(spots[row])}"


def _near(gap: float, what: str, clearance: float) -> str:
    if gap < -TOLERANCE:
        return f"overlaps {what}"
    return f"stands {length(max(gap, 0))} from {what}, within the clearance of {length(clearance)}"
