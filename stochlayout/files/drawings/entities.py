"""One entity of a drawing as lines or texts, in the three coordinates of its own block."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from ezdxf import decode_dxf_unicode, path
from ezdxf.lldxf.encoding import decode_mif_to_unicode
from ezdxf.math import Vec3
from ezdxf.tools.text import plain_mtext

from stochlayout.files.drawings.dxf_file import marks_of
from stochlayout.files.drawings.parameters import TOLERANCES
from stochlayout.support import limits
from stochlayout.support.arrays import Floats

_CURVES = {"ELLIPSE", "SPLINE", "LWPOLYLINE", "POLYLINE", "3DFACE"}
_FILLS = {"HATCH", "MPOLYGON", "SOLID", "TRACE"}
_MESH = 16 | 64  # the flags of a POLYLINE that is one
_TEXT_LINES = 5  # of one text, that may each be a name


@dataclass(eq=False)
class Inserted:
    """One use of a block, with the texts of its attributes."""

    name: str  # empty for an anonymous block
    layer: str
    attributes: list[str]


class Stroke(NamedTuple):
    """A line through `points`. It lies in the `blocks`, the outermost first."""

    layer: str
    points: Floats
    width: float = 0
    fill: object = None  # what the rings of one filled shape share
    marks: dict[str, Any] | None = None  # of an entity that this package wrote
    blocks: tuple[Inserted, ...] = ()

    @property
    def closed(self) -> bool:
        """Whether it ends where it starts."""
        return len(self.points) > 3 and bool(np.abs(self.points[0] - self.points[-1]).max() < 1e-9)


class Lettering(NamedTuple):
    """A line of text. The `points` are its likely middle, and the point that it is anchored at."""

    layer: str
    points: Floats
    text: str
    blocks: tuple[Inserted, ...] = ()


def clean(text: str) -> str:
    """A name, decoded, on one line and within the limit."""
    text = decode_dxf_unicode(text) if "\\U+" in text else text
    text = decode_mif_to_unicode(text) if "\\M+" in text else text
    return " ".join(text.encode(errors="replace").decode().split())[: limits.NAME_LENGTH]


def flattened(entity: Any) -> Iterator[Stroke | Lettering]:
    """Nothing, for a kind that is not read."""
    kind, dxf = entity.dxftype(), entity.dxf
    if kind == "LINE":
        yield Stroke("", np.array([dxf.start.xyz, dxf.end.xyz]))
    elif kind in ("ARC", "CIRCLE"):
        yield Stroke("", _arc(entity, *((dxf.start_angle, dxf.end_angle) if kind == "ARC" else (0, 360))))
    elif kind == "POINT" and (marks := marks_of(entity)):
        yield Stroke("", np.array([dxf.location.xyz] * 2), marks=marks)
    elif kind == "TEXT":
        anchor, text = entity.get_placement()[1], entity.plain_text()
        reach = (0.4 * len(text) * (dxf.halign == 0), 0.5 * (dxf.valign == 0 and dxf.halign != 4))
        middle = anchor + Vec3(reach).rotate_deg(dxf.rotation) * dxf.height
        yield from _lettered(text, *entity.ocs().points_to_wcs([middle, anchor]))
    elif kind == "MTEXT":
        yield from _lettered(entity.plain_text(), dxf.insert, dxf.insert)
    elif kind in ("MULTILEADER", "MLEADER") and entity.context.mtext:
        lines = (line for leader in entity.context.leaders for line in leader.lines if line.vertices)
        for line in lines:  # the text stands for what each arrow points at
            yield from _lettered(
                str(plain_mtext(entity.context.mtext.default_content)), *line.vertices[:1] * 2
            )
    elif kind == "MLINE":
        for line in entity.virtual_entities():
            yield from flattened(line)
    elif kind == "LWPOLYLINE" and len(entity) > 1 and not entity.has_arc:
        points = np.array([(x, y, dxf.elevation) for x, y in entity.get_points("xy")])
        points = _in_block(entity, np.vstack([points, points[: int(entity.closed)]]))
        yield Stroke("", points, _width(entity), None, marks_of(entity))
    elif kind in _CURVES | _FILLS and not (kind == "POLYLINE" and dxf.flags & _MESH):
        yield from _curves(entity)


def _lettered(text: str, middle: Any, anchor: Any) -> Iterator[Lettering]:
    lines = [name for line in text.splitlines() if (name := clean(line))]
    for name in dict.fromkeys([" ".join(lines)[: limits.NAME_LENGTH], *lines[:_TEXT_LINES]] if lines else ()):
        yield Lettering("", np.array([middle.xyz, anchor.xyz]), name)


def _arc(entity: Any, start: float, end: float) -> Floats:
    sweep = (end - start) % 360 or 360 * (end != start)
    angles = np.radians(start + np.linspace(0, sweep, 1 + max(1, int(np.ceil(sweep / TOLERANCES.chord)))))
    points = np.column_stack([np.cos(angles), np.sin(angles), 0 * angles]) * abs(entity.dxf.radius)
    points[-1] = points[0 if sweep == 360 else -1]
    return _in_block(entity, points + entity.dxf.center.xyz)


def _in_block(entity: Any, points: Floats) -> Floats:
    """A flat entity has a plane of its own, which is turned over where it was mirrored."""
    plane = entity.ocs()
    return points @ np.array([plane.ux.xyz, plane.uy.xyz, plane.uz.xyz]) if plane.transform else points


def _curves(entity: Any) -> Iterator[Stroke]:
    kind = entity.dxftype()
    curves = path.from_hatch(entity) if kind in ("HATCH", "MPOLYGON") else [path.make_path(entity)]
    fill, marks = object() if kind in _FILLS else None, marks_of(entity)
    for curve in (part for each in curves for part in each.sub_paths() if len(part)):
        points = np.array([each.xyz for each in curve.control_vertices()])
        size, largest = float(np.ptp(points, axis=0).max()), np.abs(points).max()
        if curve.has_curves and 1e-9 * largest < size < limits.MAGNITUDE:
            points = np.array([each.xyz for each in curve.flattening(size * TOLERANCES.curve_share, 2)])
        yield Stroke("", points, _width(entity), fill, marks)


def _width(entity: Any) -> float:
    if entity.dxftype() == "LWPOLYLINE":
        width = entity.dxf.const_width or max((max(each) for each in entity.get_points("se")), default=0)
    else:
        width = entity.dxf.default_start_width if entity.dxftype() == "POLYLINE" else 0
    return float(width) if 0 < width < limits.MAGNITUDE else 0.0
