"""Shapes as SVG. All text is escaped here."""

from collections.abc import Iterable
from html import escape

from markupsafe import Markup

from stochlayout.report.shapes import AISLE, FLOW, GREY, Arrow, Box, Drawing, Label
from stochlayout.support.wording import legible

_STYLE = (
    "<style>svg{background:#fff;font-family:system-ui,sans-serif}.b{font-weight:600}"
    "text{dominant-baseline:central;paint-order:stroke;stroke-width:3px;stroke-linejoin:round}"
    f".aisles path{{fill:none;stroke:{AISLE}}}.aisles polygon{{fill:{GREY}}}.arrows g{{opacity:.55}}"
    f".arrows path{{fill:none;stroke:{FLOW}}}.arrows polygon{{fill:{FLOW}}}</style>"
)


def _figure(value: float) -> str:
    return f"{value:.1f}".removesuffix(".0")


def _tip(text: str) -> str:
    return f"<title>{escape(legible(text))}</title>" if text else ""


def _box(box: Box) -> str:
    x, y, width, height = map(_figure, (box.x - box.width / 2, box.y - box.height / 2, box.width, box.height))
    extras = f' stroke="{box.edge}" stroke-width="{box.weight:.2g}"' if box.edge != "none" else ""
    extras += f' rx="{_figure(box.radius)}"' if box.radius else ""
    place = f'x="{x}" y="{y}" width="{width}" height="{height}"'
    return f'<rect {place} fill="{box.fill}"{extras}>{_tip(box.tip)}</rect>'


def _label(label: Label) -> str:
    x, y, size = map(_figure, (label.x, label.y, label.size))
    extras = f' text-anchor="{label.anchor}"' if label.anchor != "middle" else ""
    extras += f' stroke="{label.halo}"' if label.halo else ""
    extras += ' class="b"' if label.bold else ""
    extras += f' transform="rotate(-90 {x} {y})"' if label.upright else ""
    text = escape(legible(label.text))
    return f'<text x="{x}" y="{y}" font-size="{size}" fill="{label.colour}"{extras}>{text}</text>'


def arrows(found: Iterable[Arrow]) -> Markup:
    """The arrows alone, which the page swaps when a product is picked."""
    parts = []
    for arrow in found:
        curve = "M{:.0f} {:.0f}Q{:.0f} {:.0f} {:.0f} {:.0f}".format(*arrow.points)
        head = " ".join(f"{value:.0f}" for value in arrow.head)
        line = f'<path d="{curve}" stroke-width="{_figure(arrow.weight)}"/>'
        parts.append(f'<g>{_tip(arrow.tip)}{line}<polygon points="{head}"/></g>')
    return Markup("".join(parts))


def svg(description: str, *layers: Drawing) -> Markup:
    """The layers as one picture, of the size of the first."""
    width, height = _figure(layers[0].width), _figure(layers[0].height)
    parts = [
        f'<svg viewBox="0 0 {width} {height}" style="--width:{width}px" text-anchor="middle" role="img" '
        f'aria-label="{escape(legible(description))}">',
        *map(_box, layers[0].boxes),
        f'<g class="aisles">{arrows(layers[0].aisles)}</g>',
        *(_box(box) for layer in layers[1:] for box in layer.boxes),
        f'<g class="arrows">{arrows(arrow for layer in layers for arrow in layer.arrows)}</g>',
        *(_box(box) for layer in layers for box in layer.marks),
        *(_label(label) for layer in layers for label in layer.labels),
        "</svg>",
    ]
    return Markup("".join(parts))


def svg_file(description: str, *layers: Drawing) -> str:
    """The same picture as a document of its own, with its size and its styles."""
    size = f'width="{_figure(layers[0].width)}" height="{_figure(layers[0].height)}"'
    inner = str(svg(description, *layers)).removeprefix("<svg ").removesuffix("</svg>")
    return f'<svg xmlns="http://www.w3.org/2000/svg" {size} {inner}{_STYLE}</svg>\n'
