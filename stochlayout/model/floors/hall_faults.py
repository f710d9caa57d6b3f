"""What is wrong with a layout of a hall, in words."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from stochlayout.model.floors.hall_data import bordering, differences, gaps, insets
from stochlayout.model.floors.hall_keys import TOLERANCE
from stochlayout.support.arrays import Floats, Ints
from stochlayout.support.wording import listed

if TYPE_CHECKING:
    from stochlayout.model.floors.hall import Hall
    from stochlayout.model.plant.parts import Machine


def length(value: float) -> str:
    """A length or an area in a sentence."""
    return f"{round(value, 3) + 0.0:.10g}" if abs(value) > 1e-3 or not value else f"{value:.2g}"


def rectangle_text(box: Floats) -> str:
    """`x 22, y 1, 9 × 5`."""
    x, y, right, top = box.tolist()
    return f"x {length(x)}, y {length(y)}, {length(right - x)} × {length(top - y)}"


def shape_text(machine: "Machine") -> str:
    """The shapes that a machine may have."""
    if machine.area is None:
        return f"{length(machine.width or 0)} × {length(machine.depth or 0)}" + " unturned" * (
            not machine.rotate
        )
    limits = [
        f"`{key}` {getattr(machine, key):g}" for key in ("max_aspect", "min_side") if getattr(machine, key)
    ]
    return f"an area of {length(machine.area)}" + (f" with {listed(limits)}" if limits else "")


def has_shape(machine: "Machine", width: float, depth: float) -> bool:
    """Whether a copy of this machine may measure so."""
    if machine.area is None:
        shapes = [(width, depth), (depth, width)][: 1 + machine.rotate]
        own = machine.width or 0, machine.depth or 0
        return any(max(abs(one - own[0]), abs(two - own[1])) <= TOLERANCE for one, two in shapes)
    short, long = sorted((width, depth))
    return (
        abs(width * depth / machine.area - 1) <= TOLERANCE
        and long <= (machine.max_aspect or np.inf) * short * (1 + TOLERANCE)
        and short >= (machine.min_side or 0) - TOLERANCE
    )


def own_faults(hall: "Hall", copies: Ints, boxes: Floats) -> Iterator[tuple[int, str, str]]:
    """Why copies may not stand so, whatever else is on the floor: a row of `boxes`, a key and a sentence."""
    data, segments, clearance = hall.data, hall.segments, hall.data.clearance[copies]

    def fault(row: int, how: str, key: str = "floor") -> tuple[int, str, str]:
        return row, key, f"{hall.names[copies[row]]!r} {how}"

    for row, (width, depth) in enumerate((boxes[:, 2:] - boxes[:, :2]).tolist()):
        if not has_shape(machine := hall.copies[copies[row]], width, depth):
            yield fault(row, f"measures {length(width)} × {length(depth)}, and must be {shape_text(machine)}")
    inset = insets(boxes, data.walls[None])[:, 0]
    for row in np.flatnonzero(inset < clearance - TOLERANCE).tolist():
        outside = f"reaches {length(-inset[row])} past a wall"
        yield fault(row, outside if inset[row] < -TOLERANCE else _near(inset[row], "a wall", clearance[row]))
    gap = gaps(boxes, data.obstacles)
    for row, other in np.argwhere(gap < clearance[:, None] - TOLERANCE):
        name = f"the obstacle {hall.building.obstacles[other].name!r}"
        yield fault(row, _near(gap[row, other], name, clearance[row]))
    inside = ((insets(boxes, data.zones) >= -TOLERANCE) & data.may_use[copies]).any(axis=1)
    for row in np.flatnonzero(data.zoned[copies] & ~inside).tolist():
        zones = ", ".join(map(repr, hall.copies[copies[row]].allowed_at or ()))
        yield fault(
            row, f"does not lie within one of its zones, {zones or 'of which it has none'}", "allowed_at"
        )
    if len(segments.axis):
        blocking = gaps(boxes, segments.strip) < -TOLERANCE
        for row in np.flatnonzero(blocking.any(axis=1)).tolist():
            start, end = (hall.junctions[each] for each in segments.ends[blocking[row].argmax()])
            yield fault(row, f"stands on the aisle from {start!r} to {end!r}")
        served = bordering(segments, boxes, data.reach[copies], TOLERANCE).any(axis=1)
        for row in np.flatnonzero(~served).tolist():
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
