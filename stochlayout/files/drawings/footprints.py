"""The machines and the zones of a drawing: the shape of each, and what it may be called."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import networkx as nx
import numpy as np
import shapely

from stochlayout.files.drawings import outlines
from stochlayout.files.drawings.entities import Inserted, Lettering, Stroke
from stochlayout.files.drawings.outlines import Bounds, Shape, grown
from stochlayout.files.drawings.parameters import TOLERANCES
from stochlayout.files.drawings.tally import Tally


@dataclass(eq=False)
class DrawnShape:
    """A machine or a zone. `texts` are those of its attributes, and then those that stand in it."""

    shape: Shape
    layer: str = ""
    block: str = ""
    texts: list[str] = field(default_factory=list)
    machine: str = ""  # where this package wrote it, and the first text is then its label
    nearby: list[str] = field(default_factory=list)  # texts of other layers that stand beside it
    loose: bool = False  # whether it is a face between loose lines

    @property
    def name(self) -> str:
        """What a message calls it."""
        return next(iter(self.texts), self.block or self.layer)

    @property
    def box(self) -> Bounds:
        """Its bounds; or, if it stands askew, its own sides about its centre."""
        if not self.askew:
            return tuple(self.shape.bounds)
        corners = shapely.get_coordinates(shapely.oriented_envelope(self.shape))[:4]
        sides = sorted(np.diff(corners[:3], axis=0), key=lambda side: abs(side[1]) / np.hypot(*side))
        half, centre = np.hypot(*np.transpose(sides)) / 2, corners.mean(axis=0)
        return (*(centre - half), *(centre + half))

    @property
    def askew(self) -> bool:
        """Whether a turned rectangle fits it much better than one along the walls."""
        return bool(shapely.oriented_envelope(self.shape).area < 0.9 * self.shape.envelope.area)


def sorted_out(
    strokes: Sequence[Stroke], layers: set[str], mixed: set[Inserted], depth: int = 0
) -> tuple[list[DrawnShape], list[Stroke]]:
    """The blocks that are machines, and the strokes in none. A `mixed` block also has walls or the like."""
    blocks, groups = list[DrawnShape](), _by_block(strokes, depth)
    loose = groups.pop(None, [])
    for block, own in groups.items():
        assert block is not None
        hull = _hull(own)
        if (block in mixed and block.layer not in layers) or _is_group(
            block, _by_block(own, depth + 1), hull
        ):
            inner, rest = sorted_out(own, layers, mixed, depth + 1)
            blocks += inner
            loose += rest
        else:
            name = next((each.name for each in own[0].blocks[depth:] if each.name), "")
            layer = block.layer if block.layer in layers else own[0].layer
            blocks.append(DrawnShape(hull, layer, name, list(block.attributes)))
    return blocks, loose


def machines_in(
    blocks: list[DrawnShape],
    strokes: Sequence[Stroke],
    layers: set[str],
    texts: Sequence[Lettering],
    tally: Tally,
) -> list[DrawnShape]:
    """A machine for each of the `blocks`, and for each outline that is no detail of another."""
    written, loose = [], []
    for each in strokes:
        if each.marks and each.closed and {"label", "machine"} <= each.marks.keys():
            label, machine = (str(each.marks[key]) for key in ("label", "machine"))
            written.append(DrawnShape(outlines.area_within(each), each.layer, "", [label], machine))
        else:
            loose.append(each)
    tally.leave("without an area", "block", [each.shape for each in blocks if not each.shape.area])
    blocks, shapes = [each for each in blocks if each.shape.area], _enclosed(loose)
    bounds = [DrawnShape(shapely.oriented_envelope(each.shape)) for each in (*written, *blocks)]
    shapes = [each for each in _outermost([*bounds, *shapes]) if each not in bounds]
    _name([*blocks, *shapes], texts, layers)
    found = [*written, *blocks, *_assembled(shapes, tally)]
    _leave_strays(loose, found, "of the machines' layers outside any outline", tally)
    return found


def zones_in(strokes: Sequence[Stroke], texts: Sequence[Lettering], tally: Tally) -> list[DrawnShape]:
    """A zone for each outline. Zones may lie in each other."""
    found = [
        DrawnShape(outlines.area_within(each), each.layer, texts=[str(each.marks.get("name", each.layer))])
        for each in strokes
        if each.marks and each.closed
    ]
    drawn = [each for each in strokes if not (each.marks and each.closed)]
    shapes: dict[tuple[float, ...], DrawnShape] = {}  # a hatch and its outline are one zone
    for each in _enclosed(drawn):
        shapes.setdefault(tuple(np.round(each.shape.bounds, 2)), each)
    _name(list(shapes.values()), texts, {each.layer for each in strokes})
    _leave_strays(drawn, list(shapes.values()), "of the zones' layers outside any outline", tally)
    return [*found, *shapes.values()]


def _by_block(strokes: Sequence[Stroke], depth: int) -> dict[Inserted | None, list[Stroke]]:
    groups: dict[Inserted | None, list[Stroke]] = {}
    for each in strokes:
        groups.setdefault(each.blocks[depth] if len(each.blocks) > depth else None, []).append(each)
    return groups


def _is_group(block: Inserted, inner: dict[Inserted | None, list[Stroke]], hull: Shape) -> bool:
    """Whether a block holds several machines that stand apart, and is not one itself."""
    if block.attributes or len(inner.get(None, ())) > TOLERANCES.most_group_lines:
        return False
    pieces = [[each] for each in inner.get(None, ())] + [own for part, own in inner.items() if part]
    if len(pieces) < 2:
        return not block.name and None not in inner
    spans = [np.concatenate([each.points for each in own]) for own in pieces]
    half = TOLERANCES.apart / 2
    boxes = shapely.box(*np.array([(*at.min(axis=0) - half, *at.max(axis=0) + half) for at in spans]).T)
    largest = boxes[shapely.area(boxes).argmax()]
    parts = outlines.parts_of(outlines.filled(shapely.union_all([largest, *boxes[~largest.covers(boxes)]])))
    repeated = None not in inner and len({part.name for part in inner if part}) == 1
    sparse = sum(grown(each, -half).area for each in parts) < TOLERANCES.group_share * hull.area
    solid = sum(grown(each, -2 * half).area > 0 for each in parts)  # a lone line is no machine
    return solid > 1 and (not block.name or repeated or sparse)


def _hull(strokes: list[Stroke]) -> Shape:
    return shapely.convex_hull(shapely.linestrings(np.concatenate([each.points for each in strokes])))


def _pairs(shapes: Sequence[Shape], predicate: str, distance: float | None = None) -> list[list[int]]:
    return shapely.STRtree(shapes).query(np.array(shapes, object), predicate, distance).T.tolist()


def _enclosed(strokes: Sequence[Stroke]) -> list[DrawnShape]:
    found = [DrawnShape(outlines.area_within(each), each.layer) for each in strokes if each.closed]
    for layer in dict.fromkeys(each.layer for each in strokes):
        faces = outlines.faces_of([each for each in strokes if each.layer == layer and not each.closed])
        found += [DrawnShape(face, layer, loose=True) for face in faces]
    return [each for each in found if each.shape.area > TOLERANCES.gap**2]


def _outermost(shapes: list[DrawnShape]) -> list[DrawnShape]:
    """Without those that lie in another. Of two that are alike, the first stays."""
    wider = np.array([grown(each.shape, TOLERANCES.gap) for each in shapes], object)
    pairs = {*map(tuple, shapely.STRtree([each.shape for each in shapes]).query(wider, "covers").T.tolist())}
    inner = {small for big, small in pairs if (small, big) not in pairs or big < small}
    return [each for number, each in enumerate(shapes) if number not in inner]


def _name(shapes: list[DrawnShape], texts: Sequence[Lettering], layers: set[str]) -> None:
    """Give each text to the smallest shape that it stands in, or else to one close by."""
    tree = shapely.STRtree([each.shape for each in shapes])
    for text in sorted(texts, key=lambda each: (bool(each.blocks), each.layer not in layers)):
        spots = shapely.points(text.points)
        hits = tree.query(spots, "intersects")
        within = hits[1, hits[0] == hits[0].min(initial=1)]
        around = within if len(within) else tree.query_nearest(spots[0], TOLERANCES.label_reach)
        if len(around):
            shape = min((shapes[number] for number in around), key=lambda each: each.shape.area)
            (shape.texts if len(within) or text.layer in layers else shape.nearby).append(text.text)


def _assembled(shapes: list[DrawnShape], tally: Tally) -> Iterator[DrawnShape]:
    """Outlines that overlap, and faces that touch, are parts of one machine unless each has a name."""
    graph = nx.empty_graph(len(shapes))
    for first, second in _pairs([each.shape for each in shapes], "dwithin", 1e-6):
        one, two = shapes[first], shapes[second]
        if one.layer == two.layer and (one.loose or two.loose or (one.shape & two.shape).area > 1e-4):
            graph.add_edge(first, second)
    for group in nx.connected_components(graph):
        named = sorted(number for number in group if shapes[number].texts) or [min(group)]
        for first, own in nx.voronoi_cells(graph.subgraph(group), named).items():
            if len(own) > 1 and not shapes[first].texts:
                tally.say("outlines that touch and have no names are taken for one machine.")
            shapes[first].shape = shapely.union_all([shapes[number].shape for number in own])
            yield shapes[first]


def _leave_strays(strokes: Sequence[Stroke], found: list[DrawnShape], why: str, tally: Tally) -> None:
    lines = np.array([shapely.LineString(each.points) for each in strokes], object)
    tree = shapely.STRtree([grown(each.shape.envelope, TOLERANCES.gap) for each in found])
    middles = shapely.line_interpolate_point(lines, 0.5, normalized=True)
    tally.leave(why, "line", list(np.delete(lines, tree.query(middles, "within")[0])))
