"""The aisles of a hall as arrays: their strips, and the shortest ways between their junctions."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from stochlayout.model.floors.aisles import Aisle, Points
from stochlayout.model.floors.hall_keys import TOLERANCE
from stochlayout.support.arrays import Bools, Floats, Ints


class Segments(NamedTuple):
    """The pieces of aisle from each junction to the next. Aisles meet only at a junction on both."""

    strip: Floats  # its least x and y, and then its greatest
    axis: Ints  # along which it runs: 0 for x, and 1 for y
    ends: Ints  # the junctions at its low and at its high end
    heads: Bools  # whether traffic may run towards each of those
    ways: Floats  # the shortest from each junction (row) to each (column); infinite where there is none


def segments_of(aisles: Sequence[Aisle], points: Points) -> tuple[Segments, list[str]]:
    """Cut the aisles at every junction that lies on them. Also gives the name of each junction of `ways`."""
    if not aisles:
        ends = np.zeros((0, 2), np.int64)
        return Segments(np.zeros((0, 4)), ends[:, 0].copy(), ends, ends > 0, np.zeros((0, 0))), []
    from scipy.sparse import csgraph

    names, spots = list(points), np.array(list(points.values()), float)
    alias = (np.abs(spots[:, None] - spots).max(axis=2) <= TOLERANCE).argmax(axis=1)  # the first at that spot
    number = dict(zip(names, alias.tolist(), strict=True))
    widths: dict[tuple[int, int], float] = {}
    lengths = np.full((len(names), len(names)), np.inf)
    for aisle in aisles:
        for start, end in pairwise(number[name] for name in aisle.path):
            axis = int(abs(spots[start, 0] - spots[end, 0]) <= TOLERANCE)
            low, high = np.sort(spots[[start, end]], axis=0)
            on = np.unique(alias[((spots >= low - TOLERANCE) & (spots <= high + TOLERANCE)).all(axis=1)])
            onward = spots[start, axis] < spots[end, axis]
            for first, second in pairwise(on[np.argsort(spots[on, axis])].tolist()):
                widths[first, second] = max(widths.get((first, second), 0), aisle.width or 0)
                length = spots[second, axis] - spots[first, axis]
                if onward or not aisle.one_way:
                    lengths[first, second] = length
                if not onward or not aisle.one_way:
                    lengths[second, first] = length
    ends = np.array(list(widths), np.int64)
    first, last = spots[ends[:, 0]], spots[ends[:, 1]]
    axes = np.abs(last - first).argmax(axis=1)
    half = np.array(list(widths.values()))[:, None] / 2 * np.column_stack([axes, 1 - axes])
    heads = np.isfinite(lengths[ends[:, ::-1], ends])
    used = np.unique(ends)
    ways = csgraph.dijkstra(csgraph.csgraph_from_dense(lengths[used[:, None], used], null_value=np.inf))
    strips = np.hstack([first - half, last + half])
    segments = Segments(strips, axes, np.searchsorted(used, ends), np.ascontiguousarray(heads), ways)
    return segments, [names[each] for each in used.tolist()]
