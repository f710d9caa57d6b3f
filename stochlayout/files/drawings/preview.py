"""A picture of what was understood of a drawing, over the drawing's own lines."""

import textwrap
from collections.abc import Iterator
from html import escape

import numpy as np
import shapely

from stochlayout.files.drawings.aisles import pieces_of
from stochlayout.files.drawings.drawn_hall import DrawnHall
from stochlayout.files.drawings.joining import Joining
from stochlayout.files.drawings.outlines import Bounds
from stochlayout.support.arrays import Floats
from stochlayout.support.wording import counted, legible, listed

_WIDTH, _HEIGHT, _MARGIN, _ROW = 1100, 700, 40, 20  # in pixels
_MOST_POINTS, _MOST_NOTES = 200_000, 40
_STYLES = {
    "zone": 'fill="#e4edf7" fill-opacity="0.7" stroke="#5b87b8"',
    "aisle": 'fill="#dccfae"',
    "obstacle": 'fill="#8b94a1" fill-opacity="0.8"',
    "machine": 'fill="#77c7a5" fill-opacity="0.7" stroke="#117733"',
    "left out": 'fill="none" stroke="#cc2233" stroke-width="2.5"',
    "line of the drawing": 'fill="none" stroke="#1c2430" stroke-opacity="0.45" stroke-width="0.7"',
}


def _summary(joining: Joining) -> str:
    """The size of the hall, and how much of each thing it has."""
    hall, unit = joining.hall, f" {joining.unit}".rstrip()
    width, depth = map(joining.length, hall.size)
    counts = {
        "obstacle": len(hall.obstacles) + len(joining.strangers),
        "zone": len(hall.zones or ()),
        "aisle": len(hall.network[1]) if hall.network else 0,
        "machine": len(hall.machines or ()) - len(joining.strangers),
    }
    turned = f" It is turned by {hall.turn:.4g}° in the drawing." if hall.turn else ""
    parts = listed([counted(count, noun) for noun, count in counts.items()])
    return f"The hall is {width:g} × {depth:g}{unit}, with {parts}.{turned}"


def preview(joining: Joining) -> str:
    """An SVG file with the hall, a key, and the notes."""
    hall = joining.hall
    scale = min(_WIDTH / hall.size[0], _HEIGHT / hall.size[1])
    bottom = hall.size[1] * scale + 2 * _MARGIN

    def at(points: Floats) -> Floats:
        return (points * (scale, -scale) + (_MARGIN, bottom - _MARGIN)).clip(-1e6, 1e6)

    def line(points: Floats) -> str:
        return "M" + " ".join(f"{x:.1f},{y:.1f}" for x, y in at(points).tolist())

    shapes, names = [], []
    for kind, name, (x0, y0, x1, y1) in _boxes(joining):
        outline = line(np.array([(x0, y0), (x1, y0), (x1, y1), (x0, y1)]))
        shapes.append(f'<path d="{outline}Z" {_STYLES[kind]}><title>{escape(legible(name))}</title></path>')
        (x, y), (right, top) = at(np.array([(x0, y0), (x1, y1)]))
        upright = y - top > 1.5 * (right - x)
        size = min(13, 1.7 * max(right - x, y - top) / max(len(name), 1), 0.9 * min(right - x, y - top))
        if kind == "zone":
            names.append(_text(x + 4, top + 10, name, 12, 'fill="#2f5d91"'))
        elif size >= (5 if kind == "machine" else 11) and name != "wall":
            x, y = (x + right) / 2, (y + top) / 2
            turn = f' transform="rotate(-90 {x:.1f} {y:.1f})"' * bool(upright)
            names.append(_text(x, y, name, size, f'text-anchor="middle"{turn}'))
    shown = [each for each in hall.sketch.strokes if each.layer.lower() not in hall.sketch.hidden]
    count = int(np.searchsorted(np.cumsum([len(each.points) for each in shown]), _MOST_POINTS))
    left = [each for own in hall.tally.left.values() for each in own][:_MOST_POINTS]
    left = shapely.get_parts([each.boundary if each.area else each for each in left or [shapely.Point()]])
    for kind, lines in (
        ("line of the drawing", [each.points for each in hall.placed(shown[:count])]),
        ("left out", [shapely.get_coordinates(each) for each in left if not each.is_empty]),
    ):
        shapes.append(f'<path d="{"".join(map(line, lines))}" {_STYLES[kind]}/>')
    shapes += [f'<path d="{line(head)}Z" fill="#1c2430"/>' for head in _heads(hall, 7 / scale)]
    walls = line(np.array([(0, 0), (hall.size[0], 0), hall.size, (0, hall.size[1])]))
    shapes.append(f'<path d="{walls}Z" fill="none" stroke="#1c2430" stroke-width="2"/>')
    notes = [_summary(joining), *(each[0].upper() + each[1:] for each in hall.tally.notes[:_MOST_NOTES])]
    rows = [row for note in notes for row in textwrap.wrap(note, 160)]
    below = [_text(_MARGIN, bottom + _ROW * (2.5 + number), row) for number, row in enumerate(rows)]
    for number, (kind, style) in enumerate(_STYLES.items()):
        x = _MARGIN + 110 * number
        below += [
            f'<path d="M{x},{bottom + 13:.0f}h18v14h-18Z" {style}/>',
            _text(x + 24, bottom + _ROW, kind),
        ]
    width, height = _WIDTH + 2 * _MARGIN, round(bottom + _ROW * (3 + len(rows)))
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" '
        f'viewBox="0 0 {width} {height}" font-family="sans-serif">'
        f'<rect width="100%" height="100%" fill="#fff"/><svg width="{width}" height="{bottom:.0f}">'
        f"{''.join([*shapes, *names])}</svg>{''.join(below)}</svg>\n"
    )


def _text(x: float, y: float, text: str, size: float = 13, extras: str = "") -> str:
    place = f'x="{x:.1f}" y="{y + 0.35 * size:.1f}" font-size="{size:.1f}"'
    return f"<text {place} {extras}>{escape(legible(text))}</text>"


def _heads(hall: DrawnHall, size: float) -> Iterator[Floats]:
    for start, end, _, one_way in pieces_of(hall.network or ({}, [])):
        if one_way:
            ahead, middle = (end - start) / np.hypot(*(end - start)) * size, (start + end) / 2
            aside = ahead[::-1] * (1, -1)
            yield np.array([middle + ahead, middle - ahead + aside, middle - ahead - aside])


def _boxes(joining: Joining) -> Iterator[tuple[str, str, Bounds]]:
    hall = joining.hall
    yield from (("zone", name, box) for name, box in hall.zones or ())
    for start, end, width, _ in pieces_of(hall.network or ({}, [])):
        half = width / 2 * (np.abs(end - start) < 1e-6)
        yield "aisle", "", (*(np.minimum(start, end) - half), *(np.maximum(start, end) + half))
    yield from (("obstacle", name, box) for name, box in hall.obstacles)
    yield from (("obstacle", each.name, each.shape.bounds) for each in joining.strangers)
    yield from (("machine", label, box) for label, box in joining.boxes().items())
