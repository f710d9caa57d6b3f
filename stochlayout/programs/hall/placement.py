"""One layout of a hall: the four edges of each copy, and the choices that keep them valid."""

from itertools import combinations
from typing import Any

import numpy as np

from stochlayout.lower_bounds.hall import extents
from stochlayout.model.floors.hall import Hall
from stochlayout.model.floors.hall_keys import TOLERANCE
from stochlayout.programs.building import Terms, scaled
from stochlayout.programs.hall.disjunctions import DisjunctiveModel, Inequality, equal
from stochlayout.programs.parameters import HALL_PROGRAM
from stochlayout.support.arrays import Floats


class LayoutBlock:
    """An area may be too large here, and too small between two tangents of `width * depth = area`."""

    def __init__(self, program: DisjunctiveModel, hall: Hall) -> None:
        self.program, self.hall, data = program, hall, hall.data
        self.shortest, self.rooms = extents(hall)
        lower = np.hstack([self.rooms[:, :2], self.rooms[:, :2] + self.shortest]) - 2 * TOLERANCE
        upper = np.hstack([self.rooms[:, 2:] - self.shortest, self.rooms[:, 2:]]) + 2 * TOLERANCE
        self.edges = [list(map(program.amount, *ends)) for ends in zip(lower, upper, strict=True)]
        self.orders: dict[tuple[int, int], dict[int, Any]] = {}  # an even key parts two copies along x
        for copy in range(len(self.edges)):
            self._shape(copy)
            program.add(self._within(copy, self.rooms[copy]))
            if data.zoned[copy]:
                program.one_of([self._within(copy, zone) for zone in data.zones[data.may_use[copy]]])
            for block in data.obstacles:
                self._keep_off(copy, block, data.clearance[copy])
            for strip in hall.segments.strip:
                self._keep_off(copy, strip, 0.0)
        for owner, spot in zip(*hall.fixed, strict=True):
            like = np.flatnonzero(hall.kinds == hall.kinds[owner]).tolist()
            program.one_of([self.at(copy, spot) for copy in like])
        for pair in combinations(range(len(self.edges)), 2):
            self._part(*pair)

    def side(self, copy: int, axis: int) -> Terms:
        """Its width or its depth."""
        return [(1, self.edges[copy][axis + 2]), (-1, self.edges[copy][axis])]

    def centre(self, copy: int, axis: int) -> Terms:
        """The x or the y of its middle."""
        return [(0.5, self.edges[copy][axis + 2]), (0.5, self.edges[copy][axis])]

    def offset(self, one: int, two: int, axis: int) -> Terms:
        """How far the second centre lies beyond the first."""
        return self.centre(two, axis) + scaled(self.centre(one, axis), -1)

    def at(self, copy: int, box: Floats) -> list[Inequality]:
        """The rows that put a copy on a box."""
        return [row for each, at in zip(self.edges[copy], box, strict=True) for row in equal([(1, each)], at)]

    def _within(self, copy: int, box: Floats) -> list[Inequality]:
        sides = zip((-1, -1, 1, 1), self.edges[copy], box, strict=True)
        return [Inequality([(sign, edge)], sign * limit) for sign, edge, limit in sides]

    def _shape(self, copy: int) -> None:
        data, program = self.hall.data, self.program
        one, two = data.sides[copy]
        if data.flexible[copy]:
            tolerance = TOLERANCE * max(1, two, two / one)
            for axis in range(2):
                side = self.side(copy, axis)
                program.add(
                    [
                        Inequality(side, two, tolerance),
                        Inequality(side, one, TOLERANCE * max(1, one)).reversed(),
                    ]
                )
            count = 2 + int(np.log(two / one) / HALL_PROGRAM.tangent_step)
            self._add_tangents(copy, np.geomspace(one, two, count))
            return
        turn = [(one - two, program.switch())] if data.turns[copy] and one != two else []
        program.add(equal(self.side(copy, 0) + turn, one) + equal(self.side(copy, 1) + scaled(turn, -1), two))

    def _add_tangents(self, copy: int, widths: Floats) -> None:
        for width in widths:
            depth = self.hall.data.area[copy] / width
            terms = scaled(self.side(copy, 0), 1 / width) + scaled(self.side(copy, 1), 1 / depth)
            self.program.add([Inequality(terms, 2).reversed()])

    def _keep_off(self, copy: int, block: Floats, clearance: float) -> None:
        edges = self.edges[copy]
        before = [[Inequality([(1, edges[axis + 2])], block[axis] - clearance)] for axis in range(2)]
        after = [[Inequality([(-1, edges[axis])], -block[axis + 2] - clearance)] for axis in range(2)]
        self.program.one_of(before + after)

    def _part(self, one: int, two: int) -> None:
        clearance = self.hall.data.clearance[[one, two]].max()
        self.orders[one, two] = self.program.one_of(
            [
                [Inequality([(1, self.edges[first][axis + 2]), (-1, self.edges[second][axis])], -clearance)]
                for first, second in ((one, two), (two, one))
                for axis in range(2)
            ]
        )

    def boxes(self) -> Floats:
        """Those of the solution."""
        return np.array([[edge.value for edge in edges] for edges in self.edges], float)

    def refine(self, error: float) -> bool:
        """Add tangents to the areas that the solution leaves short by more than a share, if there are any."""
        data, boxes = self.hall.data, self.boxes()
        width, depth = (boxes[:, 2:] - boxes[:, :2]).T
        lack = (1 - width * depth / data.area) * data.flexible
        for copy in np.flatnonzero(lack > error).tolist():
            # The tangents that met here touch about sqrt(lack) to either side.
            middle = np.sqrt(data.area[copy] * width[copy] / depth[copy])
            self._add_tangents(copy, middle * np.exp(np.array([-0.6, 0, 0.6]) * np.sqrt(lack[copy])))
        return bool((lack > error).any())

    def trimmed(self) -> Floats:
        """The boxes, with each area that is too large cut back about its centre."""
        boxes = self.boxes()
        width, depth = (boxes[:, 2:] - boxes[:, :2]).T
        excess = (depth - self.hall.data.area / width).clip(0) * self.hall.data.flexible
        return boxes + excess[:, None] / 2 * np.array([0, 1, 0, -1])
