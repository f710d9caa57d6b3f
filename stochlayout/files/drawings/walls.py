"""The floor that the walls enclose, and the obstacles on it."""

from collections.abc import Iterator, Sequence
from functools import reduce

import numpy as np
import shapely

from stochlayout.files.drawings import outlines
from stochlayout.files.drawings.entities import Stroke
from stochlayout.files.drawings.openings import closed_up
from stochlayout.files.drawings.outlines import Bounds, Shape, filled, grown, inked, parts_of
from stochlayout.files.drawings.parameters import TOLERANCES
from stochlayout.files.drawings.tally import Tally

_MARGIN = TOLERANCES.gap / 2


def turn_of(walls: Sequence[Stroke]) -> float:
    """The angle along which most of the walls run, in degrees from -45 to 45.

    A line counts by the square of its length, or the strokes of a hatching would outweigh the walls.
    """
    ends = outlines.segments_in(each.points for each in walls)
    across, up = (ends[:, 1] - ends[:, 0]).T
    squares, angles = across**2 + up**2, (np.degrees(np.arctan2(up, across)) + 45) % 90 - 45
    degree = np.round(angles).astype(int) % 90
    weights = np.bincount(degree, squares, 90)
    if weights.max() <= 0.2 * weights.sum():  # a round hall
        return 0.0
    own = np.flatnonzero(degree == weights.argmax())
    own = own[np.argsort(angles[own])]
    median = float(angles[own[np.searchsorted(squares[own].cumsum(), squares[own].sum() / 2)]])
    return round(median, 9) if abs(median) > 0.05 else 0.0


def floor_within(walls: Sequence[Stroke], tally: Tally) -> Shape | None:
    """The rooms within the walls, or None if these enclose nothing."""
    if len(walls) == 1 and walls[0].closed and not walls[0].width:
        floor = outlines.area_within(walls[0])
        return floor if floor.area else None
    ink = inked(walls, _MARGIN)
    envelope, door = closed_up(walls, ink)
    envelope = grown(envelope, -_MARGIN)
    if door:
        tally.say(f"openings in the outer walls were closed, the widest of about {door:.1f} m.")
    solid = [each for each in _hatched(walls) if each.area < TOLERANCES.solid_share * envelope.area]
    free = grown(envelope, -_MARGIN) - shapely.union_all([ink, *(grown(each, _MARGIN) for each in solid)])
    half = TOLERANCES.thickest_wall / 2
    rooms = sorted(parts_of(grown(grown(free, -half), half) & free), key=lambda each: -each.area)
    if not rooms:
        return None
    small = [each for each in rooms[1:] if each.area < TOLERANCES.least_room]
    tally.leave(f"of less than {TOLERANCES.least_room:g} m² between walls", "space", small)
    rooms = rooms[: len(rooms) - len(small)]
    buildings = parts_of(envelope)
    building = max(buildings, key=lambda each: (each & rooms[0]).area)
    own = [each for each in rooms if building.intersects(each)]
    tally.leave("apart from the largest building", "room", [each for each in rooms if each not in own])
    return _trimmed(shapely.union_all(grown(np.array(own, object), _MARGIN + 1e-9)))


def _hatched(strokes: Sequence[Stroke]) -> Iterator[Shape]:
    rings: dict[object, list[Shape]] = {}
    for each in strokes:
        if each.fill is not None and each.closed:
            rings.setdefault((each.fill, each.blocks), []).append(outlines.area_within(each))
    return (reduce(shapely.symmetric_difference, own) for own in rings.values())


def _trimmed(floor: Shape) -> Shape:
    """Without the recesses of doors: each side of the hall is at the longest face of its wall."""
    edges, bounds = outlines.edges_of(floor), list(floor.bounds)
    span = np.abs(edges[:, 1] - edges[:, 0])
    for side, outermost in enumerate(floor.bounds):
        axis = side % 2
        near = np.abs(edges[:, :, axis] - outermost).max(axis=1) <= TOLERANCES.thickest_wall
        faces = np.flatnonzero(near & (span[:, axis] <= TOLERANCES.gap) & (span[:, 1 - axis] > 1))
        if len(faces):
            at = (edges[faces, :, axis].max if side < 2 else edges[faces, :, axis].min)(axis=1)
            lengths = (np.abs(at[:, None] - at) < 1e-6) @ span[faces, 1 - axis]
            bounds[side] = at[lengths.argmax()]
    trimmed = shapely.union_all(parts_of(floor & shapely.box(*bounds)))
    return trimmed if trimmed.area > floor.area / 2 else floor


def wall_obstacles(floor: Shape, walls: Sequence[Stroke]) -> Iterator[tuple[str, Bounds]]:
    """What the hall's rectangle holds besides the floor: the outside, and the inner walls."""
    rest = grown(grown(floor.envelope - floor, -_MARGIN / 2), _MARGIN / 2) & floor.envelope
    outside = grown(floor.envelope - filled(floor), -TOLERANCES.thickest_wall / 2)
    for box in outlines.covering(rest):
        yield "outside" if outside.intersects(shapely.box(*box)) else "wall", box
    inside = grown(floor, -TOLERANCES.gap)
    lines = shapely.union_all([shapely.LineString(each.points) for each in walls]) & inside
    for box in outlines.covering(grown(shapely.line_merge(lines), TOLERANCES.thin_wall / 2)):
        yield "wall", box


def solid_obstacles(strokes: Sequence[Stroke], floor: Shape, tally: Tally) -> Iterator[tuple[str, Bounds]]:
    """Rectangles over each shape of a layer of obstacles. A line that encloses nothing is a thin wall."""
    drawn: dict[str, list[Stroke]] = {}
    for each in strokes:
        if each.marks and each.closed:
            yield str(each.marks.get("name", each.layer)), outlines.area_within(each).bounds
        else:
            drawn.setdefault(each.layer, []).append(each)
    for layer, own in drawn.items():
        for blot in parts_of(filled(inked(own, _MARGIN))):
            shape = grown(blot, -_MARGIN)
            if (blot - grown(shape, 2 * _MARGIN)).area > TOLERANCES.gap**2:
                shape |= grown(blot - grown(shape, 2 * _MARGIN), TOLERANCES.thin_wall / 2 - _MARGIN)
            x0, y0, x1, y1 = blot.bounds
            if max(x1 - x0, y1 - y0) <= TOLERANCES.pillar:
                shape = grown(blot.envelope, -_MARGIN) if shape.is_empty else shape.envelope
            if (within := shape & floor.envelope).area > 1e-6:
                yield from ((layer, box) for box in outlines.covering(within))
            else:
                tally.leave("outside the hall", "obstacle", [blot])
