"""Write one layout of a hall as DXF, in the coordinates and the unit of the drawing that it came from."""

import io
from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import Any

import ezdxf
import numpy as np
from ezdxf.enums import TextEntityAlignment

from stochlayout.files.atomic import write_text
from stochlayout.files.drawings.dxf_file import APPLICATION, UNITS, mark, turning
from stochlayout.files.text import Pathish
from stochlayout.model.floors.geometry import Rectangle
from stochlayout.model.floors.hall_keys import DrawingFrame
from stochlayout.model.plant.plant import Plant
from stochlayout.support.arrays import Floats
from stochlayout.support.wording import legible

# Each layer with its colour, by AutoCAD's index.
LAYERS = {
    "WALLS": 7,
    "AISLES": 51,
    "ZONES": 150,
    "OBSTACLES": 8,
    "MACHINES": 3,
    "CLEARANCES": 9,
    "MOVES": 1,
    "NAMES": 7,
    "NOTES": 7,
}
_LETTER = 0.9  # the width of a letter, as a share of its height


def write_dxf(
    plant: Plant,
    layout: Mapping[str, str],
    placements: Mapping[str, Rectangle],
    before: Mapping[str, Rectangle],
    title: str,
    path: Pathish,
) -> None:
    """The hall with a layout, and an arrow from where each copy stood `before`, if that differs."""
    sheet = _Draughting(plant)
    sheet.hall(title)
    clearances = {machine.name: machine.clearance for machine in plant.machines}
    for label, spot in placements.items():
        mark(sheet.rectangle("MACHINES", spot), label=label, machine=layout[label])
        sheet.name(label, spot)
        if gap := clearances[layout[label]]:
            around = Rectangle(spot.x - gap, spot.y - gap, spot.width + 2 * gap, spot.depth + 2 * gap)
            sheet.rectangle("CLEARANCES", around)
    for label, old in before.items():
        if label not in placements or not np.allclose(old, placements[label], rtol=0, atol=1e-6):
            sheet.rectangle("MOVES", old)
            if label in placements:
                sheet.line("MOVES", [_centre(old), _centre(placements[label])])
                sheet.head("MOVES", _centre(old), _centre(placements[label]))
    text = io.StringIO()
    sheet.document.write(text)
    write_text(text.getvalue(), path)


def _centre(spot: Rectangle) -> Floats:
    return np.array([spot.x + spot.width / 2, spot.y + spot.depth / 2])


class _Draughting:
    def __init__(self, plant: Plant) -> None:
        assert plant.floor.hall is not None
        self.floor, self.building = plant.floor, plant.floor.hall
        self.frame = self.building.drawing or DrawingFrame()
        self.document = ezdxf.new("R2010", units=UNITS[self.frame.unit][0] if self.frame.unit else 0)
        self.document.appids.add(APPLICATION)
        for layer, colour in LAYERS.items():
            self.document.layers.add(layer, color=colour)
        self.space = self.document.modelspace()
        self.lettering = max(self.building.width, self.building.depth) / 90

    def hall(self, title: str) -> None:
        hall, points = self.building, self.floor.points() if self.floor.aisles else {}
        for aisle in self.floor.aisles:
            path = np.array([points[name] for name in aisle.path])
            line = self.line("AISLES", path)
            line.dxf.const_width = (aisle.width or 0) * self.frame.scale
            mark(line, one_way=aisle.one_way)
            for start, end in pairwise(path) if aisle.one_way else ():
                self.head("NOTES", start, (start + end) / 2)
        for name, point in points.items():
            mark(self.space.add_point(self._drawn([point])[0], {"layer": "AISLES"}), name=name)
        walls = self.rectangle("WALLS", Rectangle(0, 0, hall.width, hall.depth))
        mark(walls, turn=self.frame.turn, scale=self.frame.scale, reach=hall.reach)
        for zone in hall.zones:
            mark(self.rectangle("ZONES", zone.rectangle), name=zone.name)
            corner = zone.x + self.lettering / 2, zone.y + self.lettering
            self._text("ZONES", zone.name, corner, self.lettering, 0, TextEntityAlignment.MIDDLE_LEFT)
        for obstacle in hall.obstacles:
            mark(self.rectangle("OBSTACLES", obstacle.rectangle), name=obstacle.name)
            if min(obstacle.width, obstacle.depth) > 3 * self.lettering:
                self.name(obstacle.name, obstacle.rectangle)
        above = 0, hall.depth + 2 * self.lettering
        self._text("NOTES", title, above, 1.5 * self.lettering, 0, TextEntityAlignment.MIDDLE_LEFT)
        corners = np.array(walls.get_points("xy"))
        self.document.set_modelspace_vport(1.2 * np.ptp(corners, axis=0).max(), corners.mean(axis=0).tolist())

    def _drawn(self, points: Any) -> list[list[float]]:
        frame = self.frame
        return (np.array(points, float) * frame.scale @ turning(frame.turn) + (frame.x, frame.y)).tolist()

    def line(self, layer: str, points: Sequence[Any] | Floats, close: bool = False) -> Any:
        return self.space.add_lwpolyline(self._drawn(points), "xy", close=close, dxfattribs={"layer": layer})

    def rectangle(self, layer: str, spot: Rectangle) -> Any:
        x, y, right, top = spot.x, spot.y, spot.x + spot.width, spot.y + spot.depth
        return self.line(layer, [(x, y), (right, y), (right, top), (x, top)], close=True)

    def head(self, layer: str, start: Floats, tip: Floats) -> None:
        if length := np.hypot(*(tip - start)):
            back = (start - tip) / length * self.lettering
            aside = back[::-1] * (0.4, -0.4)
            self.line(layer, [tip + back + aside, tip, tip + back - aside])

    def name(self, text: str, spot: Rectangle) -> None:
        short, long = sorted((spot.width, spot.depth))
        height = min(self.lettering, short / 2, long / (_LETTER * (len(text) + 1)))
        turn = 90 * (spot.depth > spot.width)
        self._text("NAMES", text, _centre(spot), height, turn, TextEntityAlignment.MIDDLE_CENTER)

    def _text(self, layer: str, text: str, spot: Any, height: float, turn: float, align: Any) -> None:
        """CAD programs read `%%`, `^` and `\\U+` as the start of a code."""
        text = legible(text)[:250].replace("^", "^ ").replace("\\U+", "\\U+005CU+")
        text = text.replace("%", "%%%") if "%%" in text else text
        keys = {"layer": layer, "height": height * self.frame.scale, "rotation": turn + self.frame.turn}
        self.space.add_text(text, dxfattribs=keys).set_placement(self._drawn([spot])[0], align=align)
