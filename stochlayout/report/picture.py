"""A layout on its floor: machines by type, the moves numbered, and arrows as wide as their flow."""

import math
import textwrap
from functools import lru_cache
from unicodedata import east_asian_width

import numpy as np

from stochlayout.model.problem_data import ProblemData
from stochlayout.report.bay_drawing import BayDrawing
from stochlayout.report.figures import NodeFigures, Trips
from stochlayout.report.floor_drawing import FloorDrawing
from stochlayout.report.hall_drawing import HallDrawing
from stochlayout.report.move_order import BOUGHT
from stochlayout.report.shapes import GREY, INK, Arrow, Box, Drawing, Label, machine_colour
from stochlayout.report.site_drawing import SiteDrawing
from stochlayout.report.wording import amount, percent
from stochlayout.support.arrays import Floats, Ints
from stochlayout.support.wording import called, legible

MOST_ARROWS = 60
NEW, GONE = "#117733", "#AA2233"  # the marks of a purchase and of a sale
_LETTER = 0.6  # the width of a letter, as a share of the font size

_DRAWINGS: dict[str, type[FloorDrawing]] = {"sites": SiteDrawing, "bays": BayDrawing, "hall": HallDrawing}


class Painter:
    """Draws the layouts of one plant. `numbered` and `shortened` collect the types whose name had no room."""

    def __init__(self, data: ProblemData) -> None:
        self.data, self.floor = data, _DRAWINGS[data.geometry.kind](data)
        self.numbered: set[int] = set()
        self.shortened: set[int] = set()

    def layout(self, where: Ints, arrivals: dict[str, tuple[int, str]] | None = None) -> Drawing:
        """The machines alone, to be laid over the floor. See `NodeFigures.arrivals`."""
        data, drawing = self.data, Drawing(self.floor.drawing.width, self.floor.drawing.height)
        locations, to_scale = data.geometry.locations(where), data.geometry.footprints(where) is not None
        positions = data.geometry.positions(where)
        places = self.floor.places(where).tolist()
        for copy in np.flatnonzero(data.geometry.present(where)).tolist():
            x, y, width, height = places[copy]
            kind, location = int(data.kind[copy]), locations[copy]
            label = location * data.geometry.labelled
            name = called(data.machine_of(copy), label)
            colour, tip = machine_colour(kind), f"{name} at {positions[copy]}"
            box = Box(x, y, width, height, colour, GREY, 0.75, 0 if to_scale else 3, tip)
            if arrivals and location in arrivals:
                number, origin = arrivals[location]
                colour, how = (NEW, "bought") if origin == BOUGHT else (INK, f"moved from {origin}")
                box = box._replace(edge=colour, weight=min(3, height / 12), tip=f"{tip}, {how}")
                size = min(19, max(11, height / 2.6))
                mark = "+" * (origin == BOUGHT) + str(number)
                wide = size * max(1, 0.45 * len(mark) + (0.5 if origin == BOUGHT else 0.2))
                inset = size * (0.2 if data.geometry.labelled else 0.7 * to_scale)
                corner = x + width / 2 - inset, y - height / 2 + min(inset, height / 2)
                drawing.marks.append(Box(*corner, wide, size, colour, radius=size / 2))
                drawing.labels.append(Label(*corner, mark, size * 0.68, colour="#ffffff", bold=True))
            drawing.boxes.append(box)
            drawing.labels += self.name_on(kind, box, label)
        return drawing

    def stage(self, stage: NodeFigures) -> Drawing:
        """The layout of a node, with the number of each step where its machine arrives or is sold."""
        drawing, before = self.layout(stage.where, stage.arrivals), stage.before
        if before is None or not stage.node.sales:
            return drawing
        places = dict(
            zip(self.data.geometry.locations(before), self.floor.places(before).tolist(), strict=True)
        )
        for number, (step, sale) in enumerate(zip(stage.steps, stage.node.sales, strict=False), 1):
            if sale.origin in places:  # the sales are the first steps
                x, y, width, height = places[sale.origin]
                size, mark = min(19, max(11, height / 2.6)), f"−{number}"
                corner, tip = (
                    (x - width / 2 + size / 2, y + height / 2),
                    f"{step.machine} sold from {step.origin}",
                )
                drawing.marks.append(
                    Box(*corner, size * (0.45 * len(mark) + 0.5), size, GONE, radius=size / 2, tip=tip)
                )
                drawing.labels.append(Label(*corner, mark, size * 0.68, colour="#ffffff", bold=True))
        return drawing

    def name_on(self, kind: int, box: Box, label: str) -> list[Label]:
        """The fullest name that fits. A copy's `label`, if it has one, is how the moves are listed."""
        upright = box.height > 1.5 * box.width and box.width < 60
        width, height = (box.height, box.width) if upright else (box.width, box.height)
        machine = self.data.machine_names[kind]
        if self.data.geometry.labelled and width > 40:  # clear of its outline and of the number of its move
            width, height = 0.88 * width, min(height, 42) if len(machine) < 20 else height
        names = [called(machine, label), label, machine] if label else [machine]
        for name in (*names, *_abbreviations(tuple(self.data.machine_names), kind)):
            lines, size = _fitted(legible(name), round(width), round(height))
            if lines:
                self.shortened.update([kind] * (name not in (names[0], machine)))
                break
        if not lines:
            self.numbered.add(kind)
            lines = (f"#{kind + 1}",)
            size = min(12, height * 0.8, width / len(lines[0]) / _LETTER)
        labels = []
        for row, line in enumerate(lines):
            shift = (row - (len(lines) - 1) / 2) * size * 1.15
            x, y = (box.x + shift, box.y) if upright else (box.x, box.y + shift)
            labels.append(Label(x, y, line, size, "middle", INK, box.fill, True, upright))
        return labels

    def arrows(self, stage: NodeFigures, trips: Trips, most: int, places: Floats) -> list[Arrow]:
        """The `most` largest trips, between the `places` of the copies."""
        widest = min(12.0, max(4.0, float(places[:, 2:].mean()) / 6))
        names, boxes = stage.copy_names, places.tolist()
        found, largest = [], float(trips.units.max(initial=0))
        for origin, target, units in zip(*(column[:most].tolist() for column in trips), strict=True):
            tip = f"{names[origin]} → {names[target]}: {amount(units)}"
            found.append(_arrow(boxes[origin], boxes[target], max(0.8, widest * units / largest), tip))
        return found

    def legend(self, needed_only: bool = False) -> list[tuple[str, str]]:
        """The colour and the name of each type. Among very many, only those not named in full need it."""
        copies = [machine.count * (not machine.traded) for machine in self.data.plant.machines]
        return [
            (
                machine_colour(kind),
                f"#{kind + 1} " * (kind in self.numbered) + name + f" ×{copies[kind]}" * (copies[kind] > 1),
            )
            for kind, name in enumerate(self.data.machine_names)
            if kind in self.numbered or kind in self.shortened or not (needed_only or len(copies) > 45)
        ]


def flow_note(trips: Trips, most: int) -> str:
    """What the arrows stand for, and what they leave out."""
    if not len(trips.units):
        return "Nothing is carried between machines."
    note = f"The widest arrow is {amount(trips.units[0])} trips."
    if len(trips.units) > most:
        share = percent(trips.units[:most].sum() / trips.units.sum())
        note += f" The largest {most} of {len(trips.units):,} flows are drawn, with {share} of the trips."
    return note


@lru_cache(maxsize=4096)
def _abbreviations(names: tuple[str, ...], kind: int) -> list[str]:
    """The beginnings of a name that no other name shares, the longest first."""
    name, others = names[kind], names[:kind] + names[kind + 1 :]
    starts = (name[:length].rstrip() for length in range(min(len(name) - 2, 12), 2, -1))
    return [f"{start}." for start in starts if not any(other.startswith(start) for other in others)]


@lru_cache(maxsize=4096)
def _fitted(name: str, width: int, height: int) -> tuple[tuple[str, ...], float]:
    """The name in lines that fit a box, and their font size; no lines if it would be too small to read."""
    letter = _LETTER * (1.7 if any(east_asian_width(each) in "WF" for each in name) else 1)
    for size in range(min(16, max(10, height // 3)), 7, -1):
        room = max(1, int((width - 2) / size / letter))
        lines = textwrap.wrap(name, room, break_long_words=False)
        if lines and max(map(len, lines)) <= room and len(lines) * size * 1.15 <= height:
            return tuple(lines), size
    return (), 0


def _arrow(start: list[float], end: list[float], weight: float, tip: str) -> Arrow:
    """It bends to one side, so that the flows there and back lie apart, and stops short of both labels."""
    dx, dy = end[0] - start[0], end[1] - start[1]
    length = math.hypot(dx, dy) or 1.0
    ux, uy = dx / length, dy / length
    broad = min(abs(uy) * box[2] + abs(ux) * box[3] for box in (start, end))  # across the line between them
    in_row = broad > 1.6 * max(min(start[2:]), min(end[2:])) and min(abs(dx), abs(dy)) < 1
    side = 0.12 * broad if in_row else 0.17 * min(*start[2:], *end[2:])

    def leaving(box: list[float], sign: int) -> tuple[float, float]:
        edge = min(box[2] / 2 / (abs(ux) or 1e-9), box[3] / 2 / (abs(uy) or 1e-9))
        reach = sign * min((0.3 if in_row else 0.85) * edge, 0.3 * length)
        return box[0] + ux * reach + uy * side, box[1] + uy * reach - ux * side

    (x1, y1), (x2, y2) = leaving(start, 1), leaving(end, -1)
    run = math.hypot(x2 - x1, y2 - y1)
    bend = min(0.5 * run, 0.7 * broad) if in_row else min(0.16 * run, 44)  # arcs fan out along a bay
    cx, cy = (x1 + x2) / 2 + uy * bend, (y1 + y2) / 2 - ux * bend
    last = math.hypot(x2 - cx, y2 - cy) or 1.0
    vx, vy = (x2 - cx) / last, (y2 - cy) / last
    long, half = min(5 + 1.2 * weight, 0.9 * last), 2.4 + 0.8 * weight
    bx, by = x2 - vx * long, y2 - vy * long
    head = (x2, y2, bx + vy * half, by - vx * half, bx - vy * half, by + vx * half)
    return Arrow((x1, y1, cx, cy, bx, by), head, weight, tip)
