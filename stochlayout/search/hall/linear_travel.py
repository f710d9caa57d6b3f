"""The travel of a plan as a convex function of where its copies stand.

A *place* is a box that a type of machine has in any node. Along aisles, each flow keeps the way that it takes
now. The function is therefore exact for the plan as it is, and never too low for another.
"""

import numpy as np

from stochlayout.model.floors.hall import Hall
from stochlayout.model.floors.hall_data import bordering, centres_of
from stochlayout.model.floors.hall_keys import TOLERANCE
from stochlayout.support.arrays import Floats, Ints

STRAIGHT = 2  # after x and y, the third way in which two places are apart


class LinearTravel:
    """The prices of positions and of distances, and what must stay true for them to hold."""

    def __init__(self, hall: Hall, boxes: Floats) -> None:
        self.hall, self.boxes, self.centres = hall, boxes, centres_of(boxes)
        self.slope = np.zeros((len(boxes), 2))  # on the x and y of each centre
        self.apart: dict[tuple[int, int, int], float] = {}  # on two places' distance along x, y or STRAIGHT
        self.served: set[tuple[int, int]] = set()  # a place, and a segment that it must go on bordering
        self.ahead: set[tuple[int, int, int]] = set()  # on a one-way aisle: two places in order, and its axis

    def add_distance(self, one: int, two: int, ways: tuple[int, ...], price: float) -> None:
        """Pay for the distance between two places."""
        for way in ways if price and one != two else ():
            key = min(one, two), max(one, two), way
            self.apart[key] = self.apart.get(key, 0.0) + price

    def add_layout(self, places: Ints, reach: Floats, flow: Floats) -> None:
        """Pay for a flow matrix between these places."""
        start, end = np.nonzero(flow * ~np.eye(len(flow), dtype=bool) > 0)
        if len(self.hall.segments.axis):
            self._along_aisles(places, reach, start, end, flow[start, end])
            return
        ways = (STRAIGHT,) if self.hall.data.straight else (0, 1)
        for one, two, price in zip(
            places[start].tolist(), places[end].tolist(), flow[start, end], strict=True
        ):
            self.add_distance(one, two, ways, price)

    def _along_aisles(self, places: Ints, reach: Floats, start: Ints, end: Ints, price: Floats) -> None:
        strip, axes, ends, heads, ways = self.hall.segments
        borders = bordering(self.hall.segments, self.boxes[places], reach, TOLERANCE)
        # Each of these has a row for each copy, and a column for each segment that it might border.
        segment = np.argsort(~borders, axis=1, kind="stable")[:, : borders.sum(axis=1).max()]
        axis, owner = axes[segment], places[:, None]
        along = self.centres[owner, axis]
        aside = self.centres[owner, 1 - axis] - centres_of(strip)[segment, 1 - axis]
        stub = np.where(np.take_along_axis(borders, segment, axis=1), np.abs(aside), np.inf)
        to_end = stub[..., None] + np.stack(
            [along - strip[segment, axis], strip[segment, axis + 2] - along], 2
        )
        out, into = (np.where(each[segment], to_end, np.inf) for each in (heads, heads[:, ::-1]))
        used = set()
        for one, two, cost in zip(start.tolist(), end.tolist(), price.tolist(), strict=True):
            between = ways[ends[segment[one]][..., None, None], ends[segment[two]]]
            round_about = out[one][..., None, None] + between + into[two]
            ahead = along[two] - along[one, :, None]
            direct = (segment[one, :, None] == segment[two]) & (
                heads[segment[two], (ahead > 0) * 1] | (np.abs(ahead) <= TOLERANCE)
            )
            length = np.where(direct, stub[one, :, None] + np.abs(ahead) + stub[two], np.inf)
            if length.min() <= round_about.min() + TOLERANCE:
                first, last = np.unravel_index(length.argmin(), length.shape)
                pair, way, open_to = (
                    places[[one, two]].tolist(),
                    int(axis[one, first]),
                    heads[segment[one, first]],
                )
                self.add_distance(pair[0], pair[1], (way,), cost)
                if not open_to.all():
                    self.ahead.add((pair[int(open_to[0])], pair[int(open_to[1])], way))
            else:
                first, leaves, last, enters = np.unravel_index(round_about.argmin(), round_about.shape)
                self.slope[places[one], axis[one, first]] += cost * (1 - 2 * leaves)
                self.slope[places[two], axis[two, last]] += cost * (1 - 2 * enters)
            for copy, join in ((one, first), (two, last)):
                self.slope[places[copy], 1 - axis[copy, join]] += cost * np.sign(aside[copy, join])
                used.add((copy, int(join)))
        used |= {(copy, 0) for copy in set(range(len(places))) - {copy for copy, _ in used}}
        self.served |= {(int(places[copy]), int(segment[copy, join])) for copy, join in used}
