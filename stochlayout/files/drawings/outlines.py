"""The areas that loose lines enclose, and the rectangles that cover an area or fit in it."""

from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import Any

import numpy as np
import shapely

from stochlayout.files.drawings.entities import Stroke
from stochlayout.files.drawings.parameters import TOLERANCES
from stochlayout.support.arrays import Floats

Shape = Any  # a geometry of Shapely
Bounds = tuple[float, float, float, float]  # the least x and y, and then the greatest
_NOISE = 1e-7
_MOST_STAIRS = 200  # along one shape


def grown(shape: Shape, distance: float | Floats) -> Shape:
    """A shape that is wider on every side, or narrower, with its corners kept sharp."""
    return shapely.buffer(shape, distance, cap_style="square", join_style="mitre", mitre_limit=10)


def parts_of(shape: Shape) -> list[Shape]:
    """The polygons of a shape."""
    parts = shapely.get_parts(shapely.get_parts(shape))
    return [each for each in parts if each.geom_type == "Polygon" and not each.is_empty]


def segments_in(lines: Iterable[Floats]) -> Floats:
    """The straight pieces of some lines that have a length: an array of pieces, their two ends, and x, y."""
    ends = np.concatenate([np.zeros((0, 2, 2)), *(np.stack([at[:-1], at[1:]], axis=1) for at in lines)])
    return ends[np.abs(ends[:, 1] - ends[:, 0]).max(axis=1, initial=0) > _NOISE]


def inked(strokes: Sequence[Stroke], margin: float) -> Shape:
    """All that lies within a `margin` of the strokes, at their own width."""
    lines = [shapely.LineString(each.points) for each in strokes]
    return shapely.union_all(
        grown(np.array(lines, object), np.array([margin + s.width / 2 for s in strokes]))
    )


def filled(shape: Shape) -> Shape:
    """The shape without its holes."""
    return shapely.union_all([shapely.Polygon(each.exterior) for each in parts_of(shape)])


def holes_of(shape: Shape) -> list[Shape]:
    """The holes, with whatever lies in them."""
    return [shapely.Polygon(ring) for each in parts_of(shape) for ring in each.interiors]


def area_within(stroke: Stroke) -> Shape:
    """What a closed stroke encloses, even if it crosses itself."""
    return shapely.union_all(parts_of(shapely.make_valid(shapely.Polygon(stroke.points))))


def faces_of(strokes: Sequence[Stroke]) -> list[Shape]:
    """Each area that loose lines enclose, though they miss each other by a little."""
    margin = TOLERANCES.gap / 2
    return [grown(hole, margin) for hole in holes_of(inked(strokes, margin))] if strokes else []


def edges_of(shape: Shape) -> Floats:
    """The straight pieces of an area's outline."""
    return segments_in(map(shapely.get_coordinates, shapely.get_rings(np.array(parts_of(shape), object))))


def is_rectangle(shape: Shape, share: float = 1e-3) -> bool:
    """Whether it fills its bounds, but for that share."""
    return bool(shape.area >= (1 - share) * shape.envelope.area)


def _cuts(shape: Shape, axis: int, most: int) -> tuple[Floats, bool]:
    """Where to cut a shape across an axis, and whether all its edges run along the walls."""
    edges = edges_of(shape)
    span, low, high = np.abs(edges[:, 1] - edges[:, 0]), shape.bounds[axis], shape.bounds[axis + 2]
    square = bool((span.min(axis=1) < _NOISE).all())
    steps = 1 if square else int(min(most, np.ceil((high - low) / TOLERANCES.stair)))
    cuts = np.sort([*edges[span[:, axis] < _NOISE, 0, axis], *np.linspace(low, high, steps + 1)])
    return cuts[np.diff(cuts, prepend=-np.inf) > _NOISE], square


def covering(shape: Shape) -> list[Bounds]:
    """Few rectangles that cover a shape: exactly where it is square, and in stairs along other edges."""
    found: list[Bounds] = []
    for part in parts_of(shape):
        if is_rectangle(part):
            found.append(part.bounds)
        else:
            across = [(x0, y0, x1, y1) for y0, x0, y1, x1 in _slabs(shapely.transform(part, np.fliplr))]
            along = _slabs(part)
            found += along if len(along) <= len(across) else across
    return found


def _slabs(part: Shape) -> list[Bounds]:
    cuts, square = _cuts(part, 0, _MOST_STAIRS)
    slack = _NOISE if square else TOLERANCES.stair
    runs: list[list[float]] = []  # bounds, and then the highest bottom and the lowest top within them
    ahead: list[list[float]] = []
    for left, right in pairwise(cuts.tolist()):
        slab = shapely.box(left + _NOISE / 4, part.bounds[1], right - _NOISE / 4, part.bounds[3])
        behind, ahead = ahead, []
        for _, low, _, high in (piece.bounds for piece in parts_of(part & slab)):
            for run in behind:
                wider = [
                    run[0],
                    min(run[1], low),
                    right,
                    max(run[3], high),
                    max(run[4], low),
                    min(run[5], high),
                ]
                if run[2] == left and max(wider[4] - wider[1], wider[3] - wider[5]) <= slack:
                    run[:] = wider
                    break
            else:
                runs.append(run := [left, low, right, high, low, high])
            ahead.append(run)
    return [(run[0], run[1], run[2], run[3]) for run in runs]


def largest_within(shape: Shape) -> Bounds | None:
    """The largest rectangle in a shape, among those whose sides lie on its cuts."""
    if is_rectangle(shape):
        return tuple(shape.bounds)
    xs, ys = (cuts[:: len(cuts) // 100 + 1] for cuts in (_cuts(shape, axis, 40)[0] for axis in (0, 1)))
    cells = shapely.box(xs[:-1, None], ys[None, :-1], xs[1:, None], ys[None, 1:])
    inside, best, found = shapely.covers(grown(shape, 10 * _NOISE), cells), 0.0, None
    for first in range(len(xs) - 1):
        for last, free in enumerate(np.logical_and.accumulate(inside[first:]), first + 1):
            for low, high in np.flatnonzero(np.diff(free, prepend=False, append=False)).reshape(-1, 2):
                if (area := (xs[last] - xs[first]) * (ys[high] - ys[low])) > best:
                    best, found = area, (xs[first], ys[low], xs[last], ys[high])
    return found
