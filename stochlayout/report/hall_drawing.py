"""A hall to scale, with y running up the page as in a drawing."""

import numpy as np

from stochlayout.model.floors.hall import hall_of
from stochlayout.model.floors.hall_data import boxes_of, centres_of
from stochlayout.report.floor_drawing import FLOOR, FloorDrawing, shortened
from stochlayout.report.shapes import AISLE, GREY, INK, Arrow, Box, Label
from stochlayout.support.arrays import Floats, Ints

_ZONE, _ZONE_EDGE, _OBSTACLE = "#e4edf7", "#9db4cf", "#a9b0ba"
_LETTER = 6.5  # the width of a letter in a name on the floor


class HallDrawing(FloorDrawing):
    """Walls, zones, aisles, obstacles and machines are all to scale."""

    def places(self, where: Ints) -> Floats:
        return self._boxes(boxes_of(where))

    def _boxes(self, boxes: Floats) -> Floats:
        """The centre, the width and the height on the page of each of some boxes of the hall."""
        centres = centres_of(boxes) * (1, -1) + (0, self._depth)
        return np.hstack([self._at(centres), (boxes[:, 2:] - boxes[:, :2]) * self._scale])

    def _draw(self) -> None:
        hall = hall_of(self.data)
        data, self._depth, self._legs = hall.data, hall.building.depth, []
        self._fit(np.zeros(2), data.walls[2:], np.full(2, np.sqrt(np.median(data.area))))
        boxes, [walls] = self.drawing.boxes, self._boxes(data.walls[None]).tolist()
        zones, obstacles = (
            self._boxes(each.clip(0, np.tile(data.walls[2:], 2))) for each in (data.zones, data.obstacles)
        )
        boxes.append(Box(*walls, fill=FLOOR))
        for zone, (x, y, width, height) in zip(hall.building.zones, zones.tolist(), strict=True):
            boxes.append(Box(x, y, width, height, _ZONE, _ZONE_EDGE, tip=f"zone {zone.name}"))
            name = shortened(zone.name, int(width / _LETTER))
            self.drawing.labels.append(Label(x + width / 2 - 4, y + height / 2 - 8, name, 11, "end"))
        boxes += [Box(*strip, fill=AISLE) for strip in self._boxes(hall.segments.strip).tolist()]
        for obstacle, (x, y, width, height) in zip(hall.building.obstacles, obstacles.tolist(), strict=True):
            boxes.append(Box(x, y, width, height, _OBSTACLE, GREY, tip=obstacle.name))
            if height > 14 and width > _LETTER * len(obstacle.name):
                self.drawing.labels.append(Label(x, y, obstacle.name, 11, colour=INK))
        boxes.append(Box(*walls, edge=INK, weight=2))
        self.note = "The hall is drawn to scale, with x to the right and y upward."
        self.note += " Grey boxes are obstacles." * bool(
            len(obstacles)
        ) + " Pale blue ones are zones." * bool(len(zones))

    def _aisles(self) -> None:
        segments = hall_of(self.data).segments
        for strip, axis, heads in zip(
            self._boxes(segments.strip), segments.axis, segments.heads, strict=True
        ):
            if not heads.all():
                ahead = (
                    np.array([[1, 0], [0, -1]])[axis] * (1 if heads[1] else -1) * min(7, strip[2:].min() / 2)
                )
                middle, aside = strip[:2], ahead[::-1] * (0.9, -0.9)
                head = np.concatenate([middle + ahead, middle - ahead + aside, middle - ahead - aside])
                self.drawing.aisles.append(Arrow((*middle, *middle, *middle), tuple(head), 0))
        if len(segments.axis):
            self.note += " The sand-coloured bands are aisles; a triangle marks one that is one-way."
