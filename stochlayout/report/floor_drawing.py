"""The floor without its machines, and the place on it of each copy of a layout."""

from itertools import pairwise

import numpy as np

from stochlayout.model.floors.bays import Bays
from stochlayout.model.floors.grid import cell_name
from stochlayout.model.plant.floor import Floor
from stochlayout.model.problem_data import ProblemData
from stochlayout.report.charts import round_step
from stochlayout.report.schematic import schematic, spaced
from stochlayout.report.shapes import AISLE, GREY, Arrow, Box, Drawing, Label
from stochlayout.report.wording import amount
from stochlayout.support.arrays import Floats, Ints

WIDTH, HEIGHT, LARGEST, SMALLEST = 940, 640, 170, 24  # of the floor, and of one location on it
_MARGIN = 26
_SHAPE = np.array([1.25, 1])  # of a location that the plant gives no size
_FLOOR, _LINE, _BLOCKED = "#f6f7f9", "#cfd5dd", "#8a929e"


class FloorDrawing:
    """`drawing` holds the empty floor, and `note` says how far it is to scale."""

    def __init__(self, data: ProblemData) -> None:
        self.data, self.note, self.schematic = data, "The floor is drawn to scale.", False
        self._legs = _legs(data.plant.floor)
        if isinstance(data.geometry, Bays):
            self._bays(data.geometry)
        elif data.plant.floor.grid:
            self._grid()
        else:
            self._sites()
        if not self.schematic:
            self._aisles()

    def places(self, where: Ints) -> Floats:
        """A row for each copy: the centre, the width and the height of its box."""
        bays = self.data.geometry
        if not isinstance(bays, Bays):
            filled = (0.66, 0.56) if self._cell[0] > 70 else (0.84, 0.62)  # small cells need it for the names
            sizes = np.tile(self._cell * filled, (len(where), 1))
            return np.column_stack([self._at(self._centres[where]), sizes])
        bay, depth = bays.spots(where)
        width = np.array([each.width for each in bays.bays])[bay]
        centres = np.column_stack([self._along[bay], self._side[bay] * (depth + self._spine / 2)])
        sizes = self._scale * np.column_stack([width, bays.area / width])
        return np.column_stack([self._at(centres[:, self._axes]), sizes[:, self._axes]])

    def _fit(self, low: Floats, high: Floats, cell: Floats) -> None:
        """Choose the scale. A crowded floor outgrows the page, which scrolls, so that it stays readable."""
        if self._legs and not self.schematic:
            ends = np.concatenate([leg for leg, _ in self._legs])
            low, high = np.minimum(low, ends.min(axis=0)), np.maximum(high, ends.max(axis=0))
        span = high - low
        scale = min(WIDTH / span[0], HEIGHT / span[1], LARGEST / cell.max())
        self._scale = max(scale, min(SMALLEST / cell.min(), 3 * WIDTH / span.max()))
        self._low, self._cell = low, cell * self._scale
        width, height = span * self._scale + 2 * _MARGIN
        self.drawing = Drawing(max(width, 300), height + 12)
        if not self.schematic:
            length = round_step(min(span[0] / 5, 80 / self._scale))
            size, y = length * self._scale, height + 3
            self.drawing.boxes.append(Box(_MARGIN + size / 2, y, size, 3, GREY))
            text = f"distance {amount(length)}"
            self.drawing.labels.append(Label(_MARGIN + size + 6, y, text, 11, "start"))

    def _at(self, points: Floats) -> Floats:
        return (points - self._low) * self._scale + _MARGIN

    def _grid(self) -> None:
        grid = self.data.plant.floor.grid
        assert grid is not None
        self._centres, cell = np.array(list(grid.points().values()), float), np.array(grid.cell, float)
        self._fit(-cell / 2, cell * (grid.columns - 0.5, grid.rows - 0.5), cell)
        (width, height), blocked, drawing = self._cell, set(grid.blocked), self.drawing
        for name, centre in grid.cells().items():
            x, y = self._at(np.array(centre))
            fill, tip = (_BLOCKED, f"{name}: blocked") if name in blocked else (_FLOOR, name)
            drawing.boxes.append(Box(x, y, width, height, fill, _LINE, tip=tip))
            if name in blocked and width > 50:
                drawing.labels.append(Label(x, y, "blocked", 11, colour="#ffffff"))
        left, top = self._at(np.zeros(2))
        for column in range(grid.columns):
            letters = cell_name(0, column).removesuffix("1")
            drawing.labels.append(Label(left + column * width, _MARGIN / 2, letters))
        for row in range(grid.rows):
            drawing.labels.append(Label(_MARGIN / 2, top + row * height, str(row + 1)))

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
            self.drawing.boxes.append(Box(x, y, width, height, _FLOOR, _LINE, tip=name))
            if height > 36:
                font = min(11, max(8, height / 6))
                text = _cut(name, int(width / font / 0.6) - 1)
                corner = x - width / 2 + 3, y - height / 2 + 0.7 * font
                self.drawing.labels.append(Label(*corner, text, font, "start"))

    def _bays(self, floor: Bays) -> None:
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
            add([along, end - sign * each.length / 2], [each.width, each.length], _FLOOR, GREY, each.name)
            x, y = self._at(np.array([along, end + sign * 11 / self._scale])[axes])
            name = _cut(each.name, int(each.width * self._scale / 7))
            self.drawing.labels.append(Label(x, y, name, bold=True, upright=turned))

    def _aisles(self) -> None:
        for leg, one_way in self._legs:
            start, end = self._at(leg)
            length, head = float(np.hypot(*(end - start))), np.zeros(0)
            if one_way and length:
                # Half a cell short of the end, where no machine hides it.
                ahead = (end - start) / length
                tip = end - ahead * (min(length, float(np.abs(ahead) @ self._cell)) / 2 - 5)
                aside = 6 * ahead[::-1] * (1, -1)
                head = np.concatenate([tip, tip - 11 * ahead + aside, tip - 11 * ahead - aside])
            weight = min(12, self._cell.min() / 6)
            self.drawing.aisles.append(Arrow((*start, *(start + end) / 2, *end), tuple(head), weight))
        if self._legs:
            self.note += " The sand-coloured bands are aisles; a triangle marks one that is one-way."


def _legs(floor: Floor) -> list[tuple[Floats, bool]]:
    """The two ends of each stretch of aisle that has coordinates, and whether it is one-way."""
    points = floor.points() if floor.aisles else {}
    return [
        (np.array([points[start], points[end]], float), aisle.one_way)
        for aisle in floor.aisles
        for start, end in pairwise(aisle.path)
        if points.get(start) and points.get(end)
    ]


def _cut(name: str, room: int) -> str:
    return name if len(name) <= max(room, 2) else f"{name[: max(room - 1, 1)]}…"
