"""The linear program for the best positions and sides, given which box lies on which side of which.

Its first columns are the four edges of each box. Rows are added only when a solution needs them: those that
keep two boxes apart, the tangents of `width * depth >= area`, and the tangents of a straight-line distance.
"""

from typing import NamedTuple

import numpy as np

from stochlayout.model.floors.hall_data import centres_of
from stochlayout.search.hall.area_parameters import POLISHING
from stochlayout.search.hall.linear_travel import STRAIGHT, LinearTravel
from stochlayout.support.arrays import Bools, Floats, Ints
from stochlayout.support.highs import RowProgram
from stochlayout.support.run import Run


class Placing(NamedTuple):
    """The boxes that the program holds, and their limits."""

    boxes: Floats
    lower: Floats  # of each edge
    upper: Floats
    sides: Floats  # the least and the most, of the width and of the depth
    area: Floats  # 0 where the sides are given
    trimmed: Ints  # the axis along which a box that is too large is cut back
    pairs: Ints  # that may not overlap
    clearance: Floats  # between those
    held: Bools  # boxes that cannot move


class OrderProgram:
    """`boxes` is the best solution so far, and always a valid one.

    An *order* of a pair is 0 or 1 if the first lies before the second along x or y, and 2 or 3 if after it.
    """

    def __init__(self, placing: Placing, travel: LinearTravel) -> None:
        self.placing, self.boxes, self.cost = placing, placing.boxes, np.inf
        self.rows: dict[tuple[int, int], int] = {}  # of a pair in an order
        self.order = np.full(len(placing.pairs), -1)  # of the pairs whose row holds now
        self.duals = np.zeros(0)
        slope = np.tile(travel.slope / 2, 2).ravel()
        scale = max(np.abs(slope).max(), max(travel.apart.values(), default=0)) / 100 or 1.0
        self.program = RowProgram(slope / scale, placing.lower.ravel(), placing.upper.ravel())
        self._add_distances(travel, scale)
        for one, two, axis in sorted(travel.ahead):
            self.program.add_rows(self._spans(np.array([two]), np.array([one]), axis), [1, 1, -1, -1], 0)
        loose = np.flatnonzero(~placing.held)
        for axis in range(2):
            edges = 4 * loose[:, None] + np.array([axis + 2, axis], np.int64)
            self.program.add_rows(edges, [1, -1], *placing.sides[loose, axis].T)
        self.areas = areas = np.flatnonzero(placing.area * ~placing.held)
        least, most = placing.sides[areas, 0].T
        for widths in np.geomspace(least, most, POLISHING.first_tangents):
            self._add_tangents(areas, widths)
        self._add_tangents(areas, self.boxes[areas, 2] - self.boxes[areas, 0])
        room = np.sort(self._room(self.boxes), axis=1)
        reach = np.median(self.boxes[loose, 2:] - self.boxes[loose, :2])
        self._separate(np.flatnonzero((room[:, -1] < reach) & (room[:, -2] < 0)))

    @staticmethod
    def _spans(one: Ints, two: Ints, axis: Ints | int) -> Ints:
        """The columns of both edges of two boxes along an axis."""
        return np.column_stack([4 * one + axis, 4 * one + axis + 2, 4 * two + axis, 4 * two + axis + 2])

    def _add_distances(self, travel: LinearTravel, scale: float) -> None:
        straight = [key for key in travel.apart if key[2] == STRAIGHT]
        prices = {(*key[:2], axis): 0.0 for key in straight for axis in range(2)} | travel.apart
        columns = self.program.add_columns(np.array(list(prices.values())) / scale)
        column, keys = dict(zip(prices, columns, strict=True)), np.array(list(prices), int).reshape(-1, 3)
        level = keys[:, 2] != STRAIGHT
        entries = np.column_stack([columns[level], self._spans(*keys[level].T)])
        for half in (0.5, -0.5):
            self.program.add_rows(entries, [1, half, half, -half, -half], 0)
        self.straight = np.array([[column[*key[:2], way] for way in range(3)] for key in straight], int)
        self.straight = self.straight.reshape(-1, 3)
        for angle in np.linspace(0, np.pi / 2, POLISHING.first_tangents):
            self.program.add_rows(self.straight, [-np.cos(angle), -np.sin(angle), 1], 0)

    def _add_tangents(self, boxes: Ints, widths: Floats) -> None:
        slopes = np.column_stack([1 / widths, widths / self.placing.area[boxes]])
        self.program.add_rows(4 * boxes[:, None] + np.arange(4), np.hstack([-slopes, slopes]), 2)

    def _room(self, boxes: Floats, pairs: Ints | slice = slice(None)) -> Floats:
        """For some pairs (rows), by how much each order is kept."""
        one, two = boxes[self.placing.pairs[pairs].T]
        gaps = np.hstack([two[:, :2] - one[:, 2:], one[:, :2] - two[:, 2:]])
        return gaps - self.placing.clearance[pairs][:, None]

    def _separate(self, pairs: Ints) -> None:
        """Keep these pairs in the order that they have in `boxes`."""
        for pair, order in zip(
            pairs.tolist(), self._room(self.boxes, pairs).argmax(axis=1).tolist(), strict=True
        ):
            self._set_order(pair, order)

    def _set_order(self, pair: int, order: int) -> None:
        if self.order[pair] >= 0:
            self.program.limit_row(self.rows[pair, int(self.order[pair])], -np.inf)
        self.order[pair], clearance = order, float(self.placing.clearance[pair])
        if (pair, order) in self.rows:
            self.program.limit_row(self.rows[pair, order], clearance)
            return
        before, after = self.placing.pairs[pair][:: 1 if order < 2 else -1]
        edges = np.array([[4 * after + order % 2, 4 * before + order % 2 + 2]])
        self.rows[pair, order] = self.program.add_rows(edges, [1, -1], clearance)

    def _add_missing_rows(self, values: Floats, boxes: Floats) -> bool:
        """Whether the solution broke any."""
        crowded = np.flatnonzero((self._room(boxes).max(axis=1) < -POLISHING.overlap) & (self.order < 0))
        self._separate(crowded)
        (width, depth), area = (
            (boxes[self.areas, 2:] - boxes[self.areas, :2]).T,
            self.placing.area[self.areas],
        )
        lack = 1 - width * depth / area
        short = lack > POLISHING.area_error
        for step in (-0.6, 0, 0.6):  # the tangents that met here touch about sqrt(lack) to either side
            widths = np.sqrt(area * width / depth)[short] * np.exp(step * np.sqrt(lack[short]))
            self._add_tangents(self.areas[short], widths)
        legs = values[self.straight]
        length = np.hypot(legs[:, 0], legs[:, 1])
        bent = length - legs[:, 2] > POLISHING.length_error * length + POLISHING.overlap
        slopes = np.column_stack([-legs[bent, :2] / length[bent, None], np.ones(bent.sum())])
        self.program.add_rows(self.straight[bent], slopes, 0)
        return bool(len(crowded) or short.any() or bent.any())

    def improve(self, run: Run) -> bool:
        """Solve for the orders as they are, and keep the solution if it is cheaper."""
        cutoff = self.cost - POLISHING.least_gain * abs(self.cost) if self.cost < np.inf else np.inf
        for _ in range(POLISHING.rounds):
            if run.expired() or (solved := self.program.solve(cutoff, run.remaining())) is None:
                return False
            cost, values, duals = solved
            boxes = values[: self.boxes.size].reshape(-1, 4)
            if not self._add_missing_rows(values, boxes):
                self.boxes, self.cost, self.duals = boxes, cost, duals
                return True
        return False

    def reorder(self, trials: int, run: Run) -> None:
        """Let pairs that press on each other pass on the other axis; first those that nearly could."""
        failed: set[tuple[int, int]] = set()
        while trials > 0 and not run.expired():
            rows = {
                pair: self.rows[pair, order] for pair, order in enumerate(self.order.tolist()) if order >= 0
            }
            pairs = np.array(
                [p for p, row in rows.items() if row < len(self.duals) and self.duals[row] > 1e-7], int
            )
            room = self._room(self.boxes, pairs)
            room[np.arange(4) % 2 == self.order[pairs, None] % 2] = -np.inf
            ranked = np.argsort(-room.max(axis=1), kind="stable")
            changes = zip(pairs[ranked].tolist(), room.argmax(axis=1)[ranked].tolist(), strict=True)
            free = set(pairs[room.max(axis=1) > -POLISHING.overlap].tolist())
            for pair, order in changes:
                if (pair, order) in failed:
                    continue
                old, trials = int(self.order[pair]), trials - 1
                self._set_order(pair, order)
                if self.improve(run):
                    failed = {each for each in failed if each[0] not in free}
                    break
                failed.add((pair, order))
                self._set_order(pair, old)
                if trials <= 0 or run.expired():
                    return
            else:
                return

    def trimmed(self) -> Floats:
        """The best boxes, each cut back to its area about its centre."""
        boxes, areas, axis = self.boxes.copy(), self.areas, self.placing.trimmed[self.areas]
        sides = boxes[areas, 2:] - boxes[areas, :2]
        half = (
            sides[np.arange(len(areas)), axis]
            * np.minimum(1, self.placing.area[areas] / sides.prod(axis=1))
            / 2
        )
        middle = centres_of(boxes)[areas, axis]
        boxes[areas, axis], boxes[areas, axis + 2] = middle - half, middle + half
        return np.where(self.placing.held[:, None], self.placing.boxes, boxes)
