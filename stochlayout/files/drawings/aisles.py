"""The network of aisles, from their centre lines, their edges or their areas."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations, pairwise, permutations, product
from typing import Any

import networkx as nx
import numpy as np
import shapely

from stochlayout.files.drawings import outlines
from stochlayout.files.drawings.entities import Stroke
from stochlayout.files.drawings.parameters import TOLERANCES
from stochlayout.files.drawings.tally import Tally
from stochlayout.support import limits
from stochlayout.support.arrays import Floats

Point = tuple[float, float]
Network = tuple[dict[str, Point], list[dict[str, Any]]]  # the junctions, and the aisles of the plant file
_SLACK = TOLERANCES.aisle_slack


@dataclass(eq=False)
class Stretch:
    """A straight line along an `axis` from `low` to `high`. Its other coordinate is `at`."""

    axis: int
    at: float
    low: float
    high: float
    width: float = 0
    heading: int = 0  # 1 or -1 if it is one-way
    edged: bool = False  # whether its edges were drawn, and not its centre line

    def point(self, along: float) -> Point:
        """The x and y of a place on it."""
        return (self.at, along) if self.axis else (along, self.at)

    @property
    def line(self) -> outlines.Shape:
        """Its centre line."""
        return shapely.LineString([self.point(self.low), self.point(self.high)])


def as_written(strokes: Sequence[Stroke]) -> Network | None:
    """The network that this package wrote, unless it has been changed so that it must be found anew."""
    if not strokes or not all(each.marks for each in strokes):
        return None
    points = {str(m["name"]): each.points[0] for each in strokes if "name" in (m := each.marks or {})}
    names, spots, aisles = list(points), np.array(list(points.values())).reshape(-1, 2), []
    for each in strokes:
        if "name" not in (marks := each.marks or {}):
            near = np.abs(each.points[:, None] - spots).max(axis=2) < 1e-6
            if not near.any(axis=1).all() or not each.width:
                return None
            path = [names[number] for number in near.argmax(axis=1)]
            aisles.append({"path": path, "width": each.width, "one_way": marks.get("one_way") is True})
    return {name: (x, y) for name, (x, y) in points.items()}, aisles


def network_of(
    strokes: Sequence[Stroke], one_way: Sequence[Stroke], width: float | None, size: Point, tally: Tally
) -> Network:
    """Lines are centre lines if they have a width or are given one. Otherwise they are edges."""
    stretches: list[Stretch] = []
    edges: list[Stretch] = []
    slanted: list[Floats] = []
    for stroke, directed in (*((each, False) for each in strokes), *((each, True) for each in one_way)):
        directed |= (stroke.marks or {}).get("one_way") is True
        own = stroke.width if stroke.width >= TOLERANCES.aisle_widths[0] else width
        if own and stroke.fill is None:
            stretches += _straight(stroke.points, slanted, own, directed)
        elif directed:
            tally.leave(
                "with no width; give an aisle width", "one-way line", [shapely.LineString(stroke.points)]
            )
        else:
            edges += _straight(stroke.points, slanted)
    if len(stretches) + len(edges) > limits.DRAWING_AISLE_LINES:
        raise OverflowError(f"its aisles are past the limit of {limits.DRAWING_AISLE_LINES:,} straight lines")
    tally.leave("along neither wall", "aisle line", list(_sharpen([*stretches, *edges], slanted)))
    stretches += _between(_merged(edges, TOLERANCES.gap), tally)
    for each in stretches:
        each.low, each.high = max(each.low, 0), min(each.high, size[each.axis])
    inside = [each for each in stretches if each.low < each.high and 0 <= each.at <= size[1 - each.axis]]
    tally.leave("outside the hall", "aisle", [each.line for each in stretches if each not in inside])
    stretches = _merged(inside, _SLACK)
    if len(stretches) > limits.HALL_JUNCTIONS:
        raise OverflowError(f"its aisles are past the limit of {limits.HALL_JUNCTIONS} stretches")
    return _connected(_joined(stretches, size), tally)


def _straight(
    points: Floats, slanted: list[Floats], width: float = 0, directed: bool = False
) -> Iterator[Stretch]:
    for start, end in outlines.segments_in([points]):
        span = np.abs(end - start)
        axis = int(span.argmax())
        if span[1 - axis] <= TOLERANCES.askew * span[axis]:
            low, high = sorted((float(start[axis]), float(end[axis])))
            heading = directed * (1 if end[axis] > start[axis] else -1)
            yield Stretch(axis, float(start[1 - axis] + end[1 - axis]) / 2, low, high, width, heading)
        else:
            slanted.append(np.array([start, end]))


def _sharpen(stretches: list[Stretch], slanted: list[Floats]) -> Iterator[outlines.Shape]:
    """Lengthen the stretches at each rounded or cut corner until they meet. Yield the other slanted lines."""
    ends = np.array([[each.point(each.low), each.point(each.high)] for each in stretches]).reshape(-1, 2)
    tree, axes = shapely.STRtree(shapely.points(ends)), np.repeat([each.axis for each in stretches], 2)
    for line in shapely.get_parts(shapely.line_merge(shapely.MultiLineString(list(np.round(slanted, 4))))):
        tips = shapely.get_coordinates(line)[[0, -1]]
        one, two = (tree.query(tip, "dwithin", TOLERANCES.gap) for tip in shapely.points(tips))
        pairs = (pair for pair in product(one, two) if axes[pair[0]] != axes[pair[1]])
        if np.ptp(tips, axis=0).max() > TOLERANCES.bend or (pair := next(pairs, None)) is None:
            yield line
            continue
        for a, b in permutations(stretches[end // 2] for end in pair):
            a.low, a.high = min(a.low, b.at), max(a.high, b.at)


def _merged(stretches: list[Stretch], gap: float) -> list[Stretch]:
    """Those that continue each other, as one. Those that are nearly in line are put in line."""
    for axis in (0, 1):
        at = -np.inf
        for each in sorted((s for s in stretches if s.axis == axis), key=lambda s: s.at):
            at = each.at = at if each.at - at <= TOLERANCES.gap else each.at
    runs: dict[tuple[float, ...], list[Stretch]] = {}
    for each in sorted(stretches, key=lambda s: s.low):
        own = runs.setdefault((each.axis, each.at, round(each.width, 2), each.heading), [])
        if own and each.low <= own[-1].high + gap:
            own[-1].high = max(own[-1].high, each.high)
        else:
            own.append(each)
    return [each for own in runs.values() for each in own]


def _between(edges: list[Stretch], tally: Tally) -> Iterator[Stretch]:
    """An aisle between each two edges that face each other, the nearest first. No piece serves twice."""
    least, most = TOLERANCES.aisle_widths
    pairs = [
        (a, b) for a, b in combinations(edges, 2) if a.axis == b.axis and least <= abs(a.at - b.at) <= most
    ]
    free, widest = {each: [(each.low, each.high)] for each in edges}, 0.0
    for first, second in sorted(pairs, key=lambda pair: abs(pair[0].at - pair[1].at)):
        width = abs(first.at - second.at)
        for one, two in product(free[first], free[second]):
            low, high = max(one[0], two[0]), min(one[1], two[1])
            if high - low > width:
                widest = width
                yield Stretch(first.axis, (first.at + second.at) / 2, low, high, width, edged=True)
                for edge in (first, second):
                    rest = [p for a, b in free[edge] for p in ((a, min(b, low)), (max(a, high), b))]
                    free[edge] = [(a, b) for a, b in rest if a < b]
    lone = [e.line for e in edges if free[e] == [(e.low, e.high)] and e.high - e.low > widest + _SLACK]
    tally.leave("with no opposite edge; for centre lines, give an aisle width", "aisle line", lone)


def _joined(stretches: list[Stretch], size: Point) -> list[Stretch]:
    """Lengthen each stretch that ends at the side of another, up to the other's centre line."""
    corners, drawn = [], {each: (each.low, each.high) for each in stretches}
    for first, second in combinations(list(stretches), 2):
        both = ((first, second), (second, first))
        if first.axis != second.axis:
            if all(max(drawn[a][0] - b.at, b.at - drawn[a][1]) <= b.width / 2 + _SLACK for a, b in both):
                corners.append((first, second))
                for a, b in both:
                    a.low, a.high = min(a.low, b.at), max(a.high, b.at)
        elif abs(first.at - second.at) <= abs(first.width - second.width) / 2 + TOLERANCES.gap:
            for a, b in both:  # one runs into the other, which is wider or has another heading
                if abs(b.low - a.high) <= _SLACK and a.low < b.low:
                    a.high = b.low
                    if a.at != b.at:
                        low, high = sorted((a.at, b.at))
                        stretches.append(Stretch(1 - a.axis, b.low, low, high, TOLERANCES.gap))
    for first, second in corners:
        for a, b in ((first, second), (second, first)):
            a.low = b.at if 0 < b.at - a.low <= _SLACK < a.high - b.at else a.low
            a.high = b.at if 0 < a.high - b.at <= _SLACK < b.at - a.low else a.high
    stretches = _merged(stretches, 0)
    for a, b in corners:  # the outer quarter of a bend, which neither strip covers yet
        if a.edged and a in stretches and b in stretches and a.at in (b.low, b.high):
            a.low = max(0, a.low - b.width / 2) if a.low == b.at else a.low
            a.high = min(size[a.axis], a.high + b.width / 2) if a.high == b.at else a.high
    return stretches


def _connected(stretches: list[Stretch], tally: Tally) -> Network:
    """The longest network among the stretches, with a junction wherever two meet."""
    stops, graph = {each: {each.low, each.high} for each in stretches}, nx.Graph()
    graph.add_nodes_from(stretches)
    for a, b in combinations(stretches, 2):
        if a.axis != b.axis and a.low <= b.at <= a.high and b.low <= a.at <= b.high:
            stops[a].add(b.at)
            stops[b].add(a.at)
        elif not (a.axis == b.axis and a.at == b.at and a.low <= b.high and b.low <= a.high):
            continue
        graph.add_edge(a, b)
    kept = max(nx.connected_components(graph), key=lambda own: sum(s.high - s.low for s in own), default=())
    tally.leave("not joined to the others", "aisle", [each.line for each in stretches if each not in kept])
    names: dict[Point, str] = {}
    aisles = []
    for each in (each for each in stretches if each in kept):
        points = [each.point(along) for along in sorted(stops[each], reverse=each.heading < 0)]
        path = [names.setdefault(point, f"J{len(names) + 1}") for point in points]
        aisles.append({"path": path, "width": each.width, "one_way": bool(each.heading)})
    return {name: point for point, name in names.items()}, aisles


def pieces_of(network: Network) -> Iterator[tuple[Floats, Floats, float, bool]]:
    """From each junction to the next: the two ends, the width, and whether it is one-way."""
    junctions, aisles = network
    for aisle in aisles:
        for start, end in pairwise(np.array([junctions[name] for name in aisle["path"]])):
            yield start, end, aisle["width"], aisle["one_way"]


def gaps_to(network: Network, boxes: Floats) -> Floats:
    """From each box to the nearest aisle that its centre lies opposite."""
    gaps, centres = np.full(len(boxes), np.inf), (boxes[:, :2] + boxes[:, 2:]) / 2
    for start, end, width, _ in pieces_of(network):
        along = int(np.abs(end - start).argmax())
        across, (low, high) = 1 - along, sorted((start[along], end[along]))
        gap = np.maximum(boxes[:, across] - start[across], start[across] - boxes[:, 2 + across]) - width / 2
        opposite = (low <= centres[:, along]) & (centres[:, along] <= high)
        gaps = np.where(opposite, np.minimum(gaps, gap), gaps)
    return gaps
