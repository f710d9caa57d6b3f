"""The floor without its machines, and the place on it of each copy of a layout."""

from abc import ABC, abstractmethod
from itertools import pairwise

import numpy as np

from stochlayout.model.plant.floor import Floor
from stochlayout.model.problem_data import ProblemData
from stochlayout.report.charts import round_step
from stochlayout.report.figures import Trips
from stochlayout.report.shapes import GREY, Arrow, Box, Drawing, Label
from stochlayout.report.wording import amount
from stochlayout.support.arrays import Floats, Ints

WIDTH, HEIGHT, LARGEST, SMALLEST = 940, 640, 170, 24  # of the floor, and of one location on it
MARGIN = 26
FLOOR = "#f6f7f9"


class FloorDrawing(ABC):
    """`drawing` holds the empty floor, and `note` says how far it is to scale."""

    shows_traffic = False

    def __init__(self, data: ProblemData) -> None:
        self.data, self.note, self.schematic = data, "The floor is drawn to scale.", False
        self._legs = _legs(data.plant.floor)
        self._draw()
        if not self.schematic:
            self._aisles()

    @abstractmethod
    def _draw(self) -> None:
        """Call `_fit`, and add the empty floor to `drawing`."""

    @abstractmethod
    def places(self, where: Ints) -> Floats:
        """A row for each copy: the centre, the width and the height of its box."""

    def allow_for(self, where: Ints, trips: Trips) -> None:  # noqa: B027
        """Widen the scale of `with_traffic` for a layout that is yet to be drawn."""

    def with_traffic(self, where: Ints, trips: Trips) -> Drawing:
        """The empty floor, with the trips along its aisles if it `shows_traffic`."""
        return self.drawing

    def _fit(self, low: Floats, high: Floats, cell: Floats) -> None:
        """Choose the scale. A crowded floor outgrows the page, which scrolls, so that it stays readable."""
        if self._legs and not self.schematic:
            ends = np.concatenate([leg for leg, _ in self._legs])
            low, high = np.minimum(low, ends.min(axis=0)), np.maximum(high, ends.max(axis=0))
        span = high - low
        scale = min(WIDTH / span[0], HEIGHT / span[1], LARGEST / cell.max())
        self._scale = max(scale, min(SMALLEST / cell.min(), 3 * WIDTH / span.max()))
        self._low, self._cell = low, cell * self._scale
        width, height = span * self._scale + 2 * MARGIN
        self.drawing = Drawing(max(width, 300), height + 12)
        if not self.schematic:
            length = round_step(min(span[0] / 5, 80 / self._scale))
            size, y = length * self._scale, height + 3
            self.drawing.boxes.append(Box(MARGIN + size / 2, y, size, 3, GREY))
            text = f"distance {amount(length)}"
            self.drawing.labels.append(Label(MARGIN + size + 6, y, text, 11, "start"))

    def _at(self, points: Floats) -> Floats:
        return (points - self._low) * self._scale + MARGIN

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


def shortened(name: str, room: int) -> str:
    """A name cut to so many characters."""
    return name if len(name) <= max(room, 2) else f"{name[: max(room - 1, 1)]}…"
