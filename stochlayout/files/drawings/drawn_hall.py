"""What is understood of a drawing, in metres from the least corner of its hall."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from itertools import islice
from typing import Any, TypeVar

import numpy as np
import shapely

from stochlayout.files.drawings import aisles, dxf_file, outlines, walls
from stochlayout.files.drawings.dxf_file import turning
from stochlayout.files.drawings.entities import Lettering, Stroke
from stochlayout.files.drawings.footprints import DrawnShape, machines_in, sorted_out, zones_in
from stochlayout.files.drawings.layers import Layers, kinds_text, named_roles, role_of
from stochlayout.files.drawings.outlines import Bounds, Shape
from stochlayout.files.drawings.parameters import TOLERANCES
from stochlayout.files.drawings.strokes import Sketch
from stochlayout.files.drawings.tally import Tally
from stochlayout.files.tables.findings import some
from stochlayout.files.text import fault
from stochlayout.support import limits
from stochlayout.support.arrays import Floats

Item = TypeVar("Item", Stroke, Lettering)
_CHUNK = 500  # lines whose crossings are counted at once


@dataclass
class DrawnHall:
    """`origin` is the hall's corner in the drawing, one of whose units is `metres` long."""

    sketch: Sketch
    unit: str | None
    metres: float
    origin: Floats
    tally: Tally
    turn: float = 0
    written: dict[str, Any] | None = None  # the marks of walls that this package wrote
    size: tuple[float, float] = (0, 0)
    obstacles: list[tuple[str, Bounds]] = field(default_factory=list)
    zones: list[tuple[str, Bounds]] | None = None  # None, here and below, where no layer was named
    network: aisles.Network | None = None
    machines: list[DrawnShape] | None = None

    def placed(self, items: Iterable[Item]) -> list[Item]:
        """Strokes or texts of the drawing, in the hall's coordinates."""
        matrix = turning(self.turn).T * self.metres
        moved = [each._replace(points=(each.points - self.origin) @ matrix) for each in items]
        return [e._replace(width=e.width * self.metres) if isinstance(e, Stroke) else e for e in moved]


def understand(
    sketch: Sketch, layers: Mapping[str, Layers], unit: str | None, aisle_width: float | None
) -> DrawnHall:
    """`layers` are those of walls, obstacles, zones, aisles, one_way and machines. The width is in metres."""
    roles = named_roles(sketch, layers, tally := Tally())
    strokes: dict[str | None, list[Stroke]] = {role: [] for role in layers}
    for each in sketch.strokes:
        strokes.setdefault(role_of(each, roles, sketch), []).append(each)
    if not strokes["walls"]:
        raise fault(sketch.path, "no lines were named as walls. Name the layers that have the outer walls.")
    hall = _framed(sketch, strokes["walls"], unit, tally)
    try:
        with np.errstate(all="ignore"):
            _find(hall, strokes, roles, aisle_width)
    except OverflowError as error:
        raise dxf_file.too_large(sketch.path, str(error)) from None
    except shapely.errors.GEOSException as error:
        raise fault(sketch.path, f"its outlines cannot be worked out ({error}). Simplify them.") from None
    for layer in sorted(roles.keys() & sketch.unread.keys()):
        hall.tally.say(f"left out of the layer {layer!r}: {kinds_text(sketch.unread[layer])}.")
    unused = {each.layer for role in ("", None) for each in strokes.get(role, ())} | sketch.unread.keys()
    if others := [repr(layer) for layer in sorted(unused - roles.keys())]:
        hall.tally.say(f"left out: the lines of the layers that were not named, {some(others, 20)}.")
    return hall


def _framed(sketch: Sketch, drawn: list[Stroke], unit: str | None, tally: Tally) -> DrawnHall:
    """The hall with its units and its turn. Its origin is as yet any point of the walls."""
    written = next((each.marks for each in drawn if each.marks and "turn" in each.marks), None)
    unit, points = unit or sketch.unit, np.concatenate([each.points for each in drawn])
    span = np.ptp(points, axis=0)
    if unit is None and written is None:
        raise fault(
            sketch.path,
            f"the drawing does not state its unit, and its walls span {span[0]:g} by {span[1]:g}. Name the "
            "unit, as in --drawing-unit mm.",
        )
    hall = DrawnHall(sketch, unit, dxf_file.metres_in(unit) if unit else 1.0, points[0], tally, 0, written)
    (least, most), longest = TOLERANCES.hall_sides, span.max() * hall.metres
    if written is None and not least <= longest <= most:
        raise fault(
            sketch.path,
            f"its unit is taken for {unit}, so its walls span {longest:g} m, which no hall "
            "does. Name the true unit, as in --drawing-unit mm, or keep other lines off the walls' layers.",
        )
    if written is None and not TOLERANCES.usual_sides[0] <= longest <= TOLERANCES.usual_sides[1]:
        hall.tally.say(f"the walls span {longest:g} m. If that is wrong, name the true --drawing-unit.")
    stated = (written or {}).get("turn")
    hall.turn = (
        float(stated) if isinstance(stated, int | float) and abs(stated) <= 360 else walls.turn_of(drawn)
    )
    return hall


def _find(
    hall: DrawnHall, strokes: dict[str | None, list[Stroke]], roles: dict[str, str], width: float | None
) -> None:
    sketch, tally, named = hall.sketch, hall.tally, set(roles.values())
    for role in sorted(named - {"machines"}):
        _require_untangled(strokes[role], role)
    floor = walls.floor_within(hall.placed(strokes["walls"]), tally)
    if floor is None:
        raise fault(
            sketch.path,
            f"the walls enclose no floor, even with openings of {TOLERANCES.doors[-1]:g} m closed. Name all "
            "the layers that have outer walls, or draw the outline of the floor on a layer of its own.",
        )
    corner = np.array(floor.bounds[:2])
    hall.origin = hall.origin + corner @ turning(hall.turn) / hall.metres
    floor = shapely.transform(floor, lambda points: points - corner)
    hall.size, own = floor.bounds[2:], {role: hall.placed(strokes[role]) for role in strokes if role}
    if hall.written is None or len(own["walls"]) > 1 or not outlines.is_rectangle(floor):
        hall.obstacles += walls.wall_obstacles(floor, own["walls"])
    hall.obstacles += islice(walls.solid_obstacles(own["obstacles"], floor, tally), limits.HALL_OBSTACLES + 1)
    if len(hall.obstacles) > limits.HALL_OBSTACLES:
        raise OverflowError(
            f"its walls and obstacles are past the limit of {limits.HALL_OBSTACLES:,} rectangles"
        )
    texts: dict[str | None, list[Lettering]] = {"": [], "machines": [], "zones": []}
    for each in hall.placed(sketch.texts):
        texts.setdefault(role_of(each, roles, sketch), []).append(each)
    if "machines" in named:
        layers = {layer for layer, role in roles.items() if role == "machines"}
        mixed = {block for role in named - {"machines"} for each in own[role] for block in each.blocks}
        blocks, loose = sorted_out(own["machines"], layers, mixed)
        _require_untangled(loose, "machines")
        found = machines_in(blocks, loose, layers, texts["machines"] + texts[""], tally)
        hall.machines = [
            each for each in found if each.machine or floor.envelope.intersects(each.shape.centroid)
        ]
        tally.leave("outside the hall", "machine", [e.shape for e in {*found} - {*hall.machines}])
    if "zones" in named:
        taken = shapely.STRtree([each.shape for each in hall.machines or ()])
        free = [each for each in texts[""] if not len(taken.query(shapely.Point(each.points[0])))]
        if len(zones := zones_in(own["zones"], texts["zones"] + free, tally)) > limits.HALL_ZONES:
            raise OverflowError(f"its {len(zones):,} zones are past the limit of {limits.HALL_ZONES}")
        hall.zones = list(_zones(zones, floor, hall))
    if named & {"aisles", "one_way"}:
        hall.network = (not own["one_way"] and aisles.as_written(own["aisles"])) or aisles.network_of(
            own["aisles"], own["one_way"], width, hall.size, tally
        )
        if not hall.network[1]:
            raise fault(
                sketch.path,
                "no aisle was found on its layers. An aisle runs along a wall's direction. If the lines are "
                "centre lines, give their width, as in --aisle-width 3.",
            )


def _zones(found: list[DrawnShape], floor: Shape, hall: DrawnHall) -> Iterator[tuple[str, Bounds]]:
    seen = Counter[str]()
    for zone in found:
        shape = (
            zone.shape if hall.written else shapely.union_all(outlines.parts_of(zone.shape & floor.envelope))
        )
        if not shape.area or (box := outlines.largest_within(shape)) is None:
            hall.tally.leave("with no room in the hall", "zone", [zone.shape])
            continue
        seen[name := zone.name] += 1
        while seen[name] > 1:
            seen[name := f"{name[: limits.NAME_LENGTH - 6]} {seen[name]}"] += 1
        if not outlines.is_rectangle(shape):
            hall.tally.say(f"the zone {name!r} is no rectangle, so the largest one within it is taken.")
        yield name, box


def _require_untangled(strokes: list[Stroke], role: str) -> None:
    """Outlines take time and memory by the number of lines, and by that of their crossings."""
    ends = outlines.segments_in(each.points for each in strokes)
    if len(ends) > limits.DRAWING_LINES:
        raise OverflowError(f"its {role} are past the limit of {limits.DRAWING_LINES:,} straight pieces")
    lines = shapely.linestrings(ends) if len(ends) else []
    tree, crossings = shapely.STRtree(lines), 0
    for start in range(0, len(ends), _CHUNK):
        crossings += tree.query(lines[start : start + _CHUNK]).shape[1]
        if crossings > limits.DRAWING_OVERLAPS:
            raise OverflowError(
                f"the lines of its {role} overlap past the limit of {limits.DRAWING_OVERLAPS:,}"
            )
