"""The loaded trips on each piece of a hall's aisles, when every trip takes its shortest way."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.sparse import csgraph, csr_array

from stochlayout.model.floors.hall import Hall
from stochlayout.model.floors.hall_data import bordering, boxes_of, centres_of
from stochlayout.model.floors.hall_keys import TOLERANCE
from stochlayout.report.figures import Trips
from stochlayout.support.arrays import Floats, Ints


class AisleTraffic(NamedTuple):
    """A row for each piece of aisle, from one junction or machine to the next."""

    segment: Ints
    span: Floats  # its two ends, along the axis of its segment
    trips: Floats  # towards its low end, and towards its high end

    @property
    def busiest(self) -> float:
        """The most trips on any piece, in both directions together."""
        return float(self.trips.sum(axis=1).max(initial=0))


def aisle_traffic(hall: Hall, where: Ints, trips: Trips) -> AisleTraffic:
    """The graph has the junctions, the points where copies join, and each copy as a start and as an end."""
    segments, size = hall.segments, len(where)
    joined, along, stub = _joins(hall, boxes_of(where))
    joined &= hall.present(where)[:, None]
    count, edges, pieces = 2 * size + len(segments.ways), {}, []
    for segment, axis in enumerate(segments.axis.tolist()):
        (low, high), copies = segments.strip[segment, [axis, axis + 2]], np.flatnonzero(joined[:, segment])
        first, last = (2 * size + segments.ends[segment]).tolist()
        stops = [(first, low)]
        for copy in copies[np.argsort(along[copies, segment])].tolist():
            at = along[copy, segment]
            if at - stops[-1][1] > TOLERANCE and high - at > TOLERANCE:
                stops.append((count, at))
                count += 1
            point = stops[-1][0] if high - at > TOLERANCE else last
            edges[copy, point] = edges[point, size + copy] = stub[copy, segment] + TOLERANCE
        for (start, begin), (end, finish) in pairwise([*stops, (last, high)]):
            pieces.append((segment, begin, finish, start, end))
            ways = zip(((end, start), (start, end)), segments.heads[segment], strict=True)
            edges |= {way: finish - begin for way, allowed in ways if allowed}
    graph = csr_array((list(edges.values()), np.array(list(edges), np.int32).T), shape=(count, count))
    before = csgraph.dijkstra(graph, indices=np.arange(size), return_predecessors=True)[1]
    origin, here, units = trips.origin, size + trips.target, trips.units
    load = csr_array((count, count))
    while len(here):  # all trips walk back together, from their ends to their starts
        back = before[origin, here]
        origin, here, back, units = (each[back >= 0] for each in (origin, here, back, units))
        load, here = load + csr_array((units, (back, here)), shape=load.shape), back
    table = np.array(pieces)
    starts, ends = table[:, 3:].astype(np.int64).T
    both = np.column_stack([load[ends, starts], load[starts, ends]])
    return AisleTraffic(table[:, 0].astype(np.int64), table[:, 1:3], both)


def _joins(hall: Hall, boxes: Floats) -> tuple[np.ndarray, Floats, Floats]:
    """For each copy (row) and segment: whether it is served there, at which point, and how far that is."""
    segments, centres = hall.segments, centres_of(boxes)
    axis, each = segments.axis, np.arange(len(segments.axis))
    along = centres[:, axis].clip(segments.strip[each, axis], segments.strip[each, axis + 2])
    line = centres_of(segments.strip)[each, 1 - axis]
    stub = np.abs(centres[:, 1 - axis] - line) + np.abs(centres[:, axis] - along)
    joined = bordering(segments, boxes, hall.data.reach, TOLERANCE)
    unserved = np.flatnonzero(~joined.any(axis=1))
    joined[unserved, stub[unserved].argmin(axis=1)] = True
    return joined, along, stub
