"""A floor of bays along a spine."""

import numpy as np

from stochlayout.model.floors.bay_packing import bays_of
from stochlayout.report.floor_drawing import FLOOR, FloorDrawing, shortened
from stochlayout.report.shapes import AISLE, GREY, Box, Label
from stochlayout.support.arrays import Floats, Ints


class BayDrawing(FloorDrawing):
    """Bays and machines are to scale."""

    def places(self, where: Ints) -> Floats:
        floor = bays_of(self.data)
        (bay, depth), sizes = floor.spots(where), self._scale * floor.footprints(where)
        centres = np.column_stack([self._along[bay], self._side[bay] * (depth + self._spine / 2)])
        return np.column_stack([self._at(centres[:, self._axes]), sizes[:, self._axes]])

    def _draw(self) -> None:
        floor = bays_of(self.data)
        width, length, position = np.array([(b.width, b.length, b.position) for b in floor.bays], float).T
        self._along, self._side = position.copy(), np.ones(len(width))
        ends = {1: -np.inf, -1: -np.inf}  # how far each side of the spine is taken
        for bay in np.argsort(position, kind="stable"):
            start = position[bay] - width[bay] / 2
            side = 1 if ends[1] <= max(start + 1e-9, ends[-1]) else -1
            self._along[bay], self._side[bay] = max(start, ends[side]) + width[bay] / 2, side
            ends[side] = self._along[bay] + width[bay] / 2
        self.note = "Bays and machines are drawn to scale; the width of the spine is not."
        if not np.allclose(self._along, position):
            self.note += " Bays that would overlap are drawn further along the spine than they are."
        elif (self._side < 0).any():
            self.note += " Bays that would overlap are drawn on opposite sides of it."
        left, right = (self._along - width / 2).min(), (self._along + width / 2).max()
        depth = np.ptp([0, *(self._side * length)])
        turned = bool(depth > 1.2 * (right - left))  # the spine runs down the page where that fits better
        self._axes = axes = [1, 0] if turned else [0, 1]
        self._spine = 0.04 * max(depth, right - left)
        far = self._side * (length + self._spine / 2)
        low, high = np.array([[left, min(far.min(), -self._spine / 2)], [right, far.max()]])
        self._fit(low[axes], high[axes], np.full(2, floor.area.mean() / width.mean()))

        def add(centre: list[float], size: list[float], fill: str, edge: str, tip: str) -> None:
            x, y = self._at(np.array(centre)[axes])
            across, down = np.array(size)[axes] * self._scale
            self.drawing.boxes.append(Box(x, y, across, down, fill, edge, tip=tip))

        add([(left + right) / 2, 0], [right - left, self._spine], AISLE, "none", "spine")
        x, y = self._at(np.array([left + 22 / self._scale, 0])[axes])
        self.drawing.labels.append(Label(x, y, "spine", 11, upright=turned))
        for along, sign, end, each in zip(self._along, self._side, far, floor.bays, strict=True):
            add([along, end - sign * each.length / 2], [each.width, each.length], FLOOR, GREY, each.name)
            x, y = self._at(np.array([along, end + sign * 11 / self._scale])[axes])
            name = shortened(each.name, int(each.width * self._scale / 7))
            self.drawing.labels.append(Label(x, y, name, bold=True, upright=turned))
