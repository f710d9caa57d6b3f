"""Variables that are no less than the distance between two copies, and equal it where that is cheaper."""

from itertools import product
from typing import Any

import numpy as np

from stochlayout.lower_bounds.hall import furthest_in, nearest_in
from stochlayout.model.floors.hall_keys import TOLERANCE
from stochlayout.programs.building import Terms, scaled
from stochlayout.programs.hall.disjunctions import Inequality
from stochlayout.programs.hall.placement import LayoutBlock
from stochlayout.programs.parameters import HALL_PROGRAM


class CentreDistances:
    """Between centres. A straight line is bounded by tangents."""

    def __init__(self, placement: LayoutBlock) -> None:
        self.placement, self.program, self.hall = placement, placement.program, placement.hall
        self.nearest, self.furthest = nearest_in(self.hall), furthest_in(self.hall)
        self.straight = self.hall.data.straight and not len(self.hall.segments.axis)
        self._made: dict[tuple[int, int], list[Any]] = {}  # the distance along x, along y, and in all

    def between(self, one: int, two: int) -> Any:
        """The variable for the way from one copy to another."""
        pair = min(one, two), max(one, two)
        if pair not in self._made:
            whole = self.program.amount(self.nearest[pair], self.furthest)
            made = self._made[pair] = [*(self._along(*pair, axis) for axis in range(2)), whole]
            if self.straight:
                self._add_tangents(made, np.linspace(0, np.pi / 2, HALL_PROGRAM.line_tangents))
            else:
                self.program.add([Inequality(list(zip((1, 1, -1), made, strict=True)), 0, 0)])
        return self._made[pair][2]

    def _along(self, one: int, two: int, axis: int) -> Any:
        placement, data, pair = self.placement, self.hall.data, [one, two]
        way, offset = self.program.amount(0, data.walls[axis + 2]), placement.offset(one, two, axis)
        self.program.add([Inequality([*scaled(offset, sign), (-1, way)], 0, 0) for sign in (1, -1)])
        # Without these rows, the relaxation would stack all copies on one spot.
        if parted := [(1.0, each) for order, each in placement.orders[one, two].items() if order % 2 == axis]:
            clearance = data.clearance[pair].max()
            least = placement.shortest[pair, axis].sum() / 2 + clearance
            most = data.sides[pair].max(axis=1).sum() / 2 + clearance
            halves = scaled(placement.side(one, axis) + placement.side(two, axis), 0.5)
            tolerance = 4 * TOLERANCE * max(1, most)
            self.program.add([Inequality([*scaled(parted, least), (-1, way)], 0, tolerance)])
            self.program.add(
                [Inequality([*halves, *scaled(parted, most), (-1, way)], most - clearance, tolerance)]
            )
        return way

    def _add_tangents(self, made: list[Any], angles: Any) -> None:
        for angle in angles:
            factors = np.round([np.cos(angle), np.sin(angle), -1], 14)
            self.program.add([Inequality(list(zip(factors, made, strict=True)), 0, 0)])

    def refine(self, error: float) -> bool:
        """Add tangents to the lines that the solution underrates by more than a share, if there are any."""
        found = False
        for made in self._made.values() if self.straight else ():
            across, down, whole = (each.value for each in made)
            if (lack := 1 - whole / np.hypot(across, down)) > error:
                angles = np.arctan2(down, across) + np.array([-0.8, 0, 0.8]) * np.sqrt(lack)
                self._add_tangents(made, angles.clip(0, np.pi / 2))
                found = True
        return found


class AisleDistances(CentreDistances):
    """Each copy borders an aisle. A way keeps to one segment, or leaves one by an end and enters another."""

    def __init__(self, placement: LayoutBlock) -> None:
        super().__init__(placement)
        self._ways: dict[tuple[int, int], Any] = {}
        self._borders: list[dict[int, Any]] = []  # by copy and segment
        self._stubs: dict[tuple[int, int], Any] = {}  # from a copy's centre to a segment's centre line
        for copy in range(len(placement.edges)):
            options = [self._bordering(copy, each) for each in range(len(self.hall.segments.axis))]
            self._borders.append(borders := self.program.switches(options))
            self.program.add([Inequality([(1, each) for each in borders.values()], 1, 0).reversed()])
            for segment in borders:
                self._add_stub(copy, segment)

    def _bordering(self, copy: int, segment: int) -> list[Inequality]:
        strip, axis = self.hall.segments.strip[segment], self.hall.segments.axis[segment]
        centre, edges = self.placement.centre(copy, axis), self.placement.edges[copy]
        return [
            Inequality(centre, strip[axis]).reversed(),
            Inequality(centre, strip[axis + 2]),
            Inequality([(1, edges[1 - axis])], strip[3 - axis] + self.hall.data.reach[copy]),
            Inequality([(1, edges[3 - axis])], strip[1 - axis] - self.hall.data.reach[copy]).reversed(),
        ]

    def _add_stub(self, copy: int, segment: int) -> None:
        """It counts only where the copy borders the segment."""
        across = 1 - self.hall.segments.axis[segment]
        low, high = self.hall.segments.strip[segment, across::2]
        least = (high - low + self.placement.shortest[copy, across]) / 2 - 2 * TOLERANCE
        most = (high - low + self.hall.data.sides[copy].max()) / 2 + self.hall.data.reach[copy]
        stub = self._stubs[copy, segment] = self.program.amount(least, most + 2 * TOLERANCE)
        centre = self.placement.centre(copy, across)
        rows = [
            Inequality([*scaled(centre, sign), (-1, stub)], sign * (low + high) / 2, 0) for sign in (1, -1)
        ]
        self.program.add(rows, [(1, self._borders[copy][segment])])

    def between(self, one: int, two: int) -> Any:
        if self.hall.segments.heads.all():
            one, two = sorted((one, two))
        if (one, two) not in self._ways:
            way = self._ways[one, two] = self.program.amount(0, self.furthest)
            self.program.add([Inequality([(1, super().between(one, two)), (-1, way)], 0, 4 * TOLERANCE)])
            direct = self._direct(one, two, way)
            (out, exits), (into, entries) = self._ends(one, True), self._ends(two, False)
            for ends in (exits, entries):
                self.program.choose(direct + [(1, switch) for _, switch in ends])
            lengths = self.hall.segments.ways
            for junction in sorted({junction for junction, _ in exits}):
                onward = [(lengths[junction, to], switch) for to, switch in entries]
                taken = [(1.0, switch) for at, switch in exits if at == junction]
                self.program.add([Inequality([(1, out), *onward, (1, into), (-1, way)], 0, 0)], taken)
        return self._ways[one, two]

    def _switch_on(self, segment: int, *copies: int) -> Any:
        switch = self.program.switch()
        self.program.add(
            [Inequality([(1, switch), (-1, self._borders[copy][segment])], 0, 0) for copy in copies]
        )
        return switch

    def _direct(self, one: int, two: int, way: Any) -> Terms:
        """A binary for each segment that both copies may border."""
        switches: Terms = []
        for segment in sorted(self._borders[one].keys() & self._borders[two]):
            offset = self.placement.offset(one, two, self.hall.segments.axis[segment])
            stubs = [(1, self._stubs[one, segment]), (1, self._stubs[two, segment]), (-1, way)]
            rows = [
                Inequality([*scaled(offset, sign), *stubs], 0, 2 * TOLERANCE)
                if allowed
                else Inequality(scaled(offset, sign), 0)
                for sign, allowed in zip((-1, 1), self.hall.segments.heads[segment], strict=True)
            ]
            switches.append((1, self._switch_on(segment, one, two)))
            self.program.add(rows, switches[-1:])
        return switches

    def _ends(self, copy: int, leaving: bool) -> tuple[Any, list[tuple[int, Any]]]:
        """The way between a copy and the junction that it uses, and each such junction with its binary."""
        segments, way, ends = self.hall.segments, self.program.amount(0, self.furthest), []
        for segment, end in product(self._borders[copy], range(2)):
            axis, sign = segments.axis[segment], 1 - 2 * end
            along, limit = (
                scaled(self.placement.centre(copy, axis), sign),
                sign * segments.strip[segment, axis + 2 * end],
            )
            rows = [Inequality([*along, (1, self._stubs[copy, segment]), (-1, way)], limit)]
            if not segments.heads[segment, end if leaving else 1 - end]:  # then it must stand at that end
                rows.append(Inequality(along, limit))
            ends.append((int(segments.ends[segment, end]), self._switch_on(segment, copy)))
            self.program.add(rows, [(1, ends[-1][1])])
        return way, ends
