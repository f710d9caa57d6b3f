"""Drawings as plain shapes, which both the page and Matplotlib render. Units are pixels, and y runs down."""

from dataclasses import dataclass, field
from typing import NamedTuple

INK, GREY, FLOW, AISLE = "#1c2430", "#5b6675", "#17325c", "#dccfae"

# Paul Tol's light and muted schemes, whose colours stay apart for colour-blind readers.
_LIGHT = ("#77AADD", "#EEDD88", "#EE8866", "#99DDFF", "#44BB99", "#FFAABB", "#BBCC33", "#DDDDDD", "#AAAA00")
TERM_COLOURS = {
    "loaded": "#4477AA",
    "empty": "#88CCEE",
    "waiting": "#DDCC77",
    "relocation": "#882255",
    "production": "#BBBBBB",
    "subcontracting": "#CC6677",
    "holding": "#117733",
    "setup": "#44AA99",
    "splitting": "#999933",
    "activation": "#332288",
    "adjacency": "#AA4499",
    "overtime": "#EE8866",
    "equipment": "#225555",
    "upkeep": "#661100",
}


def machine_colour(kind: int) -> str:
    """Past nine types the colours come again, in three shades. The labels tell them apart."""
    white, colour = (0, 2, 1)[kind // len(_LIGHT) % 3], bytes.fromhex(_LIGHT[kind % len(_LIGHT)][1:])
    return "#" + "".join(f"{((3 - white) * part + white * 255) // 3:02X}" for part in colour)


class Box(NamedTuple):
    """A rectangle around the centre `x`, `y`. `tip` shows when the pointer rests on it."""

    x: float
    y: float
    width: float
    height: float
    fill: str = "none"
    edge: str = "none"
    weight: float = 1
    radius: float = 0
    tip: str = ""


class Label(NamedTuple):
    """A line of text, centred in height. A `halo` keeps it readable over lines."""

    x: float
    y: float
    text: str
    size: float = 12
    anchor: str = "middle"  # or start, or end
    colour: str = GREY
    halo: str = ""
    bold: bool = False
    upright: bool = False  # reads from the bottom up


class Arrow(NamedTuple):
    """A quadratic curve through its three `points`, and the triangle of its `head`, if it has one."""

    points: tuple[float, ...]
    head: tuple[float, ...]
    weight: float
    tip: str = ""


@dataclass
class Drawing:
    """Boxes, then aisles and arrows, then `marks`, then labels, from back to front."""

    width: float
    height: float
    boxes: list[Box] = field(default_factory=list)
    aisles: list[Arrow] = field(default_factory=list)
    arrows: list[Arrow] = field(default_factory=list)
    marks: list[Box] = field(default_factory=list)
    labels: list[Label] = field(default_factory=list)
