"""A floor of fixed locations: a grid, points to scale, or a schematic of the distances."""

import numpy as np

from stochlayout.model.floors.grid import cell_name
from stochlayout.report.floor_drawing import FLOOR, MARGIN, FloorDrawing, shortened
from stochlayout.report.schematic import schematic, spaced
from stochlayout.report.shapes import Box, Label
from stochlayout.support.arrays import Floats, Ints

_SHAPE = np.array([1.25, 1])  # of a location that the plant gives no size
_LINE, _BLOCKED = "#cfd5dd", "#8a929e"


class SiteDrawing(FloorDrawing):
    """Every location is a cell of the same size."""

    def _draw(self) -> None:
        if self.data.plant.floor.grid:
            self._grid()
        else:
            self._sites()

    def places(self, where: Ints) -> Floats:
        filled = (0.66, 0.56) if self._cell[0] > 70 else (0.84, 0.62)  # small cells need it for the names
        sizes = np.tile(self._cell * filled, (len(where), 1))
        return np.column_stack([self._at(self._centres[where]), sizes])

    def _grid(self) -> None:
        grid = self.data.plant.floor.grid
        assert grid is not None
        self._centres, cell = np.array(list(grid.points().values()), float), np.array(grid.cell, float)
        self._fit(-cell / 2, cell * (grid.columns - 0.5, grid.rows - 0.5), cell)
        (width, height), blocked, drawing = self._cell, set(grid.blocked), self.drawing
        for name, centre in grid.cells().items():
            x, y = self._at(np.array(centre))
            fill, tip = (_BLOCKED, f"{name}: blocked") if name in blocked else (FLOOR, name)
            drawing.boxes.append(Box(x, y, width, height, fill, _LINE, tip=tip))
            if name in blocked and width > 50:
                drawing.labels.append(Label(x, y, "blocked", 11, colour="#ffffff"))
        left, top = self._at(np.zeros(2))
        for column in range(grid.columns):
            letters = cell_name(0, column).removesuffix("1")
            drawing.labels.append(Label(left + column * width, MARGIN / 2, letters))
        for row in range(grid.rows):
            drawing.labels.append(Label(MARGIN / 2, top + row * height, str(row + 1)))

    def _sites(self) -> None:
        sites = self.data.sites
        centres = sites.centres
        if centres is None or (len(centres) > 1 and not np.ptp(centres, axis=0).any()):
            centres, self.schematic = schematic(sites.travel) * _SHAPE, True
            self.note = (
                "The positions are schematic, worked out from the distances: near locations are drawn near "
                "each other, but nothing is to scale."
            )
        # The largest cells of one shape that do not overlap.
        gaps = np.maximum(*(np.abs(axis[:, None] - axis) for axis in (centres / _SHAPE).T))
        np.fill_diagonal(gaps, np.inf)
        size = float(gaps.min()) if len(centres) > 1 else 1.0
        if 36 * size < np.ptp(centres, axis=0).max():
            moved, room = spaced(centres / _SHAPE)
            if room > 1.5 * size:
                centres, size = moved * _SHAPE, room
                self.note = "The floor is roughly to scale: locations are shifted so that none hides another."
        self._centres, cell = centres, size * _SHAPE
        self._fit(centres.min(axis=0) - cell / 2, centres.max(axis=0) + cell / 2, cell)
        width, height = self._cell - 3
        for name, (x, y) in zip(sites.names, self._at(centres).tolist(), strict=True):
            self.drawing.boxes.append(Box(x, y, width, height, FLOOR, _LINE, tip=name))
            if height > 36:
                font = min(11, max(8, height / 6))
                text = shortened(name, int(width / font / 0.6) - 1)
                corner = x - width / 2 + 3, y - height / 2 + 0.7 * font
                self.drawing.labels.append(Label(*corner, text, font, "start"))
