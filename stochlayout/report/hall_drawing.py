"""A hall to scale, with y running up the page as in a drawing."""

from dataclasses import replace

import numpy as np

from stochlayout.model.floors.hall import hall_of
from stochlayout.model.floors.hall_data import boxes_of, centres_of
from stochlayout.report.aisle_traffic import AisleTraffic, aisle_traffic
from stochlayout.report.figures import Trips
from stochlayout.report.floor_drawing import FLOOR, WIDTH, FloorDrawing, shortened
from stochlayout.report.shapes import AISLE, GREY, INK, Arrow, Box, Drawing, Label
from stochlayout.report.wording import amount, beside
from stochlayout.support.arrays import Floats, Ints

_ZONE, _ZONE_EDGE, _OBSTACLE = "#e4edf7", "#9db4cf", "#a9b0ba"
_TRAFFIC = "#d9622b"
_HEADINGS = (("left", "right"), ("down", "up"))  # along each axis, towards its low and its high end
_LETTER = 6.5  # the width of a letter in a name on the floor


class HallDrawing(FloorDrawing):
    """Walls, zones, aisles, obstacles and machines are all to scale."""

    def places(self, where: Ints) -> Floats:
        return self._boxes(boxes_of(where))

    def allow_for(self, where: Ints, trips: Trips) -> None:
        self._traffic(where, trips)

    def _traffic(self, where: Ints, trips: Trips) -> AisleTraffic:
        if (key := b"".join(each.tobytes() for each in (where, *trips))) not in self._known:
            self._known[key] = aisle_traffic(hall_of(self.data), where, trips)
        return self._known[key]

    def with_traffic(self, where: Ints, trips: Trips) -> Drawing:
        """A band as wide as the trips on each piece of aisle, and a figure on the busiest of each segment."""
        if not self.shows_traffic or not len(trips.units):
            return self.drawing
        segments, traffic = hall_of(self.data).segments, self._traffic(where, trips)
        busiest, strips = max(each.busiest for each in self._known.values()), self._boxes(segments.strip)
        zoom = max(1, 0.85 * self.drawing.width / WIDTH)  # as the page shrinks a crowded hall
        widest = np.clip(0.8 * strips[np.arange(len(strips)), 3 - segments.axis].min(), 6 * zoom, 26 * zoom)
        axes, rows = segments.axis[traffic.segment], np.arange(len(traffic.segment))
        pieces, total = segments.strip[traffic.segment], traffic.trips.sum(axis=1)
        pieces[rows, axes], pieces[rows, axes + 2] = traffic.span.T
        places = self._boxes(pieces)
        places[rows, 3 - axes] = np.maximum(widest * total / (busiest or 1), 0.8)
        drawing = replace(self.drawing, boxes=[*self.drawing.boxes], marks=[], labels=[*self.drawing.labels])
        taken, figured = (
            [Box(arrow.points[0], arrow.points[1], 14, 14) for arrow in self.drawing.aisles],
            set(),
        )
        for row in np.argsort(-total, kind="stable")[: np.count_nonzero(total)].tolist():
            ways = zip(traffic.trips[row], _HEADINGS[axes[row]], strict=True)
            tip = "Trips: " + ", ".join(f"{amount(units)} {way}" for units, way in ways if units)
            drawing.boxes.append(_box(places[row])._replace(fill=_TRAFFIC, tip=tip))
            text, upright = beside(total[row], busiest), bool(axes[row])
            size = zoom * np.roll([_LETTER * len(text) + 8, 14], axes[row])
            if traffic.segment[row] not in figured and (tag := _tag(places[row], axes[row], size, taken)):
                figured.add(traffic.segment[row])
                taken.append(tag)
                drawing.marks.append(tag._replace(tip=tip))
                drawing.labels.append(Label(tag.x, tag.y, text, 11 * zoom, colour=INK, upright=upright))
        return drawing

    def _boxes(self, boxes: Floats) -> Floats:
        """The centre, the width and the height on the page of each of some boxes of the hall."""
        centres = centres_of(boxes) * (1, -1) + (0, self._depth)
        return np.hstack([self._at(centres), (boxes[:, 2:] - boxes[:, :2]) * self._scale])

    def _draw(self) -> None:
        hall = hall_of(self.data)
        data, self._depth, self._legs = hall.data, hall.building.depth, []
        self.shows_traffic = len(hall.segments.axis) > 0
        self._known: dict[bytes, AisleTraffic] = {}
        self._fit(np.zeros(2), data.walls[2:], np.sqrt(np.median(data.area)) * np.array([0.5, 1]))
        boxes, walls = self.drawing.boxes, _box(self._boxes(data.walls[None])[0])
        zones, obstacles = (
            self._boxes(each.clip(0, np.tile(data.walls[2:], 2))) for each in (data.zones, data.obstacles)
        )
        boxes.append(walls._replace(fill=FLOOR))
        for zone, (x, y, width, height) in zip(hall.building.zones, zones.tolist(), strict=True):
            boxes.append(Box(x, y, width, height, _ZONE, _ZONE_EDGE, tip=f"zone {zone.name}"))
            name = shortened(zone.name, int(width / _LETTER))
            self.drawing.labels.append(Label(x + width / 2 - 4, y + height / 2 - 8, name, 11, "end"))
        boxes += [_box(strip)._replace(fill=AISLE) for strip in self._boxes(hall.segments.strip)]
        for obstacle, (x, y, width, height) in zip(hall.building.obstacles, obstacles.tolist(), strict=True):
            boxes.append(Box(x, y, width, height, _OBSTACLE, GREY, tip=obstacle.name))
            if height > 14 and width > _LETTER * len(obstacle.name):
                self.drawing.labels.append(Label(x, y, obstacle.name, 11, colour=INK))
        boxes.append(walls._replace(edge=INK, weight=2))
        self.note = "The hall is drawn to scale, with x to the right and y upward."
        self.note += " Grey boxes are obstacles." * bool(len(obstacles))
        self.note += " Pale blue areas are zones." * bool(len(zones))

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
            self.note += " The sand-coloured strips are aisles; a triangle marks one that is one-way."


def _box(place: Floats) -> Box:
    return Box(*place.tolist())


def _tag(piece: Floats, axis: int, size: Floats, taken: list[Box]) -> Box | None:
    """The white ground for a figure along a piece of aisle, if there is room beside those `taken`."""
    others = np.reshape([box[:4] for box in taken], (-1, 4))
    for share in (0, -0.3, 0.3):
        centre = piece[:2] + share * np.eye(2)[axis] * piece[2:]
        if (2 * np.abs(others[:, :2] - centre) >= others[:, 2:] + size).any(axis=1).all():
            return _box(np.append(centre, size))._replace(fill="#ffffff", radius=4)
    return None
