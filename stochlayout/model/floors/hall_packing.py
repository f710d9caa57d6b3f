"""Make layouts of a hall by putting one copy after another on the nearest free place.

Only the given `copies` stand in them. The others keep a box of no width.
"""

from collections.abc import Iterable
from typing import TYPE_CHECKING

import numpy as np

from stochlayout.model.floors.hall_data import boxes_of, centres_of, differences, gaps
from stochlayout.model.floors.hall_faults import crowded, own_faults
from stochlayout.model.floors.hall_keys import TOLERANCE
from stochlayout.support.arrays import Bools, Floats, Ints

if TYPE_CHECKING:
    from stochlayout.model.floors.hall import Hall

_SHAPES = 9  # that are tried for an area
_PLACINGS = 10_000  # of one copy, in all the attempts at a tight packing
_FEWEST_ATTEMPTS = 8
_EVEN = np.ones(2)


class Packing:
    """A layout in the making. It starts with the fixed copies, and `placed` says which stand."""

    def __init__(self, hall: "Hall", fixed: bool = True) -> None:
        self.hall, self.boxes = hall, np.zeros((len(hall.names), 4))
        self.placed: Bools = np.zeros(len(hall.names), bool)
        if fixed:
            self.put(*hall.fixed)

    def put(self, copies: Ints | int, boxes: Floats) -> None:
        """Stand copies there, unchecked."""
        self.boxes[copies], self.placed[copies] = boxes, True

    def add(self, copy: int, wish: Floats, weights: Floats = _EVEN, frontage: float = 0.0) -> bool:
        """Stand a copy on its `free_box`, if it has one."""
        standing = self.boxes[self.placed], self.hall.data.clearance[self.placed]
        box = free_box(self.hall, copy, wish, *standing, weights=weights, frontage=frontage)
        if box is not None:
            self.put(copy, box)
        return box is not None

    def lacking(self, order: Iterable[int]) -> list[int]:
        """Those of these copies that do not stand yet."""
        return [copy for copy in order if not self.placed[copy]]


def shapes_of(hall: "Hall", copy: int) -> Floats:
    """The widths and depths that are tried for a copy: all that it has, unless it is an area."""
    data = hall.data
    sides, area = data.sides[copy], data.area[copy]
    if not data.flexible[copy]:
        return np.array([sides, sides[::-1]] if data.turns[copy] and sides[0] != sides[1] else [sides])
    zones = data.zones[data.may_use[copy]]
    rooms = np.vstack([zones[:, 2:] - zones[:, :2], data.walls[2:] - 2 * data.clearance[copy]])
    rooms = rooms[(rooms > 0).all(axis=1)]
    widths = np.concatenate([np.geomspace(sides[0], sides[1], _SHAPES), rooms[:, 0], area / rooms[:, 1]])
    widths = np.unique(widths.clip(*sides))
    widths = widths[np.argsort(np.abs(np.log(widths**2 / area)), kind="stable")]  # the squarest first
    return np.column_stack([widths, area / widths])


def free_box(
    hall: "Hall",
    copy: int,
    wish: Floats,
    others: Floats,
    clearances: Floats,
    *,
    weights: Floats = _EVEN,
    frontage: float = 0.0,
) -> Floats | None:
    """The valid box for a copy whose centre is nearest to `wish`, among `others` with their clearances.

    `weights` are those of x and y, and `frontage` is the price of each unit of aisle that it takes up.
    """
    from stochlayout.model.floors.hall_kernels import nearest_corner

    data, own = hall.data, hall.data.clearance[copy]
    blocks = np.vstack([others, data.obstacles, hall.segments.strip])
    margins = np.zeros((len(blocks), 1))
    margins[: len(others) + len(data.obstacles)] = own
    margins[: len(others), 0] = np.maximum(clearances, own)
    blocks, crossed = blocks + margins * [-1, -1, 1, 1], np.empty(len(blocks), np.int64)
    best, found = np.inf, None
    for shape in shapes_of(hall, copy):
        regions, fronts = _regions(hall, copy, shape)
        barred = blocks - np.append(shape, (0, 0))
        score, x, y = nearest_corner(regions, frontage * fronts, barred, wish - shape / 2, weights, crossed)
        if score < best - TOLERANCE:
            best, found = score, np.array([x, y, x + shape[0], y + shape[1]])
    return found


def further_box(
    hall: "Hall", where: Ints, copy: int, wanted: Ints, wish: Floats | None = None
) -> Floats | None:
    """Where a copy like this one can join a layout: on a `wanted` place, or else nearest to `wish`.

    The default wish is the first wanted place, or the middle of the layout.
    """
    data, present = hall.data, hall.present(where)
    others, places = boxes_of(where[present]), boxes_of(wanted[hall.present(wanted)])
    free = (
        gaps(places, others) >= np.maximum(data.clearance[present], data.clearance[copy]) - TOLERANCE
    ).all(axis=1)
    free[[row for row, *_ in own_faults(hall, np.full(len(places), copy), places)]] = False
    if free.any():
        return places[free.argmax()]
    near = places[:1] if len(places) else others if len(others) else data.walls[None]
    wish = centres_of(near).mean(axis=0) if wish is None else wish
    return free_box(hall, copy, wish, others, data.clearance[present])


def _regions(hall: "Hall", copy: int, shape: Floats) -> tuple[Floats, Floats]:
    """The boxes in which the least corner of a copy may lie, and the length of aisle it takes in each."""
    data, (strips, axes, *_) = hall.data, hall.segments
    regions = data.walls[None] + data.clearance[copy] * np.array([1, 1, -1, -1])
    if data.zoned[copy]:
        regions = _common(regions, data.zones[data.may_use[copy]])
    regions, fronts = regions - np.append((0, 0), shape), np.zeros(len(regions))
    if len(axes):
        along = axes[:, None] == np.arange(2)
        low = strips[:, :2] - np.where(along, shape / 2, shape + data.reach[copy])
        high = strips[:, 2:] - np.where(along, shape / 2, -data.reach[copy])
        regions, fronts = _common(regions, np.hstack([low, high])), np.tile(shape[axes], len(regions))
    sound = (regions[:, :2] <= regions[:, 2:] + TOLERANCE / 10).all(axis=1)
    return regions[sound], fronts[sound]


def _common(first: Floats, second: Floats) -> Floats:
    low, high = np.maximum(first[:, None, :2], second[:, :2]), np.minimum(first[:, None, 2:], second[:, 2:])
    return np.concatenate([low, high], axis=2).reshape(-1, 4)


def _hardest_first(hall: "Hall", copies: Ints, noise: Floats | float = 1.0) -> list[int]:
    data = hall.data
    size = (np.sqrt(data.area) + data.clearance) * noise
    return copies[np.lexsort((-size[copies], ~data.zoned[copies]))].tolist()


def scattered(hall: "Hall", copies: Ints, random: np.random.Generator) -> Floats | None:
    """The boxes of a random layout, or None if that left too little room for the last copies."""
    packing = Packing(hall)
    order = packing.lacking(_hardest_first(hall, copies))
    fits = all(packing.add(copy, random.random(2) * hall.data.walls[2:]) for copy in order)
    return packing.boxes if fits else None


def packed_tightly(hall: "Hall", copies: Ints, random: np.random.Generator) -> Floats | int:
    """The boxes of a layout that is packed from a corner, or else the copy that most often found no room.

    A copy that finds none comes earlier in the next attempt.
    """
    size, walls = len(hall.names), hall.data.walls[2:]
    failures, order = np.zeros(size, np.int64), _hardest_first(hall, copies)
    for attempt in range(max(_FEWEST_ATTEMPTS, min(_PLACINGS // size, 30 * size))):
        if attempt % 20 == 19:
            order = _hardest_first(hall, copies, random.lognormal(0, 0.3, size))
        packing, corner = Packing(hall), walls * random.integers(2, size=2)
        weights = random.permutation([1, random.choice([0.01, 0.01, 1])])
        frontage = walls.sum() * random.choice([0, 1, 1])
        left = [copy for copy in packing.lacking(order) if not packing.add(copy, corner, weights, frontage)]
        if not left:
            return packing.boxes
        failures[left] += 1
        for copy in left:
            at = order.index(copy)
            order.insert(int(at * random.random()), order.pop(at))
    return int(failures.argmax())


def mended(hall: "Hall", boxes: Floats, copies: Ints, worth: Floats) -> Floats | None:
    """A valid layout near these boxes, in which the copies of most `worth` stay; None if none is found."""
    boxes, pinned, every = boxes.copy(), np.zeros(len(boxes), bool), np.arange(len(boxes))
    stays = np.isin(every, copies)
    for owner, spot in zip(*hall.fixed, strict=True):
        like = np.flatnonzero((hall.kinds == hall.kinds[owner]) & stays & ~pinned)
        if not len(like):
            return None
        nearest = like[differences(spot[None], boxes[like]).argmin()]
        boxes[nearest], pinned[nearest] = spot, True
    rank = np.where(pinned, np.inf, worth)
    stays[[copies[row] for row, *_ in own_faults(hall, copies, boxes[copies])]] = False
    pairs = [copies[[one, two]] for one, two, _ in crowded(hall, copies, boxes[copies])]
    for one, two in sorted(pairs, key=lambda pair: -rank[pair].max()):
        if stays[one] and stays[two]:
            stays[one if rank[one] < rank[two] else two] = False
    centres, order = centres_of(boxes), _hardest_first(hall, copies)
    while True:
        packing = Packing(hall, fixed=False)
        packing.put(every[stays], boxes[stays])
        left = [copy for copy in packing.lacking(order) if not packing.add(copy, centres[copy])]
        if not left:
            return packing.boxes
        loose = np.flatnonzero(stays & ~pinned)
        if not len(loose):
            return None
        # The copies that stand nearest to one without a place make room for it.
        way = np.abs(centres[loose] - centres[left[0]]).sum(axis=1)
        stays[loose[np.argsort(way, kind="stable")[: 1 + int((~stays[copies]).sum()) // 2]]] = False
        order = left + [copy for copy in order if copy not in left]


def chained(hall: "Hall", sequence: Ints) -> Floats:
    """Each copy as near as may be to the one before it. One that finds no room overlaps that one."""
    packing = Packing(hall)
    wish = centres_of(packing.boxes[packing.placed] if packing.placed.any() else hall.data.walls[None])[0]
    for copy in sorted(sequence.tolist(), key=lambda copy: not hall.data.zoned[copy]):
        if not packing.add(copy, wish):
            half = shapes_of(hall, copy)[0] / 2
            packing.put(copy, np.append(wish - half, wish + half))
        wish = centres_of(packing.boxes[copy])
    return packing.boxes
