"""Layouts that are made by cutting the hall in two, and each part again, until every copy has a room.

A *tree* has a row for each node: its low and high child, its parent, and the axis along which it is divided.
The leaves come first: the copies that may move, and then a few *fillers*, which hold only spare area. The
last row is the parent of the root. A cut divides a room in proportion to the *sizes* on its two sides, so the
rooms always fill the hall. A copy that does not fit its room, or stands where it may not, is a *fault*.
"""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from stochlayout.model.floors.hall_data import HallData, centres_of
from stochlayout.model.floors.hall_packing import Packing, packed_tightly
from stochlayout.support.arrays import Bools, Floats, Ints

if TYPE_CHECKING:
    from stochlayout.model.floors.hall import Hall

_LEAST_SPARE = 0.002  # the share of the floor below which there are no fillers
_FULL = 0.85  # the share of the floor past which copies cannot be scattered, or pushed aside
_ATTEMPTS, _LEVELS, _MOVES = 6, 40, 40  # for a first layout; the moves are for each leaf on each level
_HOT, _COLD = 0.3, 0.002  # its temperatures, in faults


class SlicingFloor(NamedTuple):
    """What is to be divided, and among whom."""

    data: HallData
    whole: Floats  # the box within the walls, less the least `margin`
    copy: Ints  # of each leaf but the fillers
    margin: Floats  # that each of those keeps within its room; any two add up to their clearance
    need: Floats  # the least size of each leaf
    blocks: Floats  # the obstacles and the fixed copies
    block_clearance: Floats
    fixed: Floats  # a layout in which the fixed copies have their boxes

    @property
    def full(self) -> bool:
        """Whether the copies need nearly all of the floor."""
        taken = self.need.sum() + (self.blocks[:, 2:] - self.blocks[:, :2]).prod(axis=1).sum()
        return bool(taken > _FULL * (self.whole[2:] - self.whole[:2]).prod())


class SlicingCosts(NamedTuple):
    """What a layout costs. By default, nothing."""

    may_stay: Bools  # each copy's box `before` is a valid one
    pairs: Ints = np.zeros((0, 2), np.uint32)  # of copies with a `flow`
    flow: Floats = np.zeros(0)
    before: Floats = np.zeros((0, 4))  # no rows if moves are free
    prices: Floats = np.zeros((2, 0))  # of each copy (column): for a move, and for each unit of its distance
    weight: float = 1.0  # on those
    budget: Floats = np.full(2, np.inf)  # for the price of the moves, and for their number
    ruled: Ints = np.zeros((0, 2), np.int64)  # pairs of copies
    limits: Floats = np.zeros((0, 3))  # on their distance: the least, the most, and the benefit if optional


class SlicingState(NamedTuple):
    """A tree, the best layout without faults that it has had, and space for the kernel."""

    tree: Ints
    sizes: Floats
    best: Floats
    record: Floats  # how far `best` breaks the rules, and its cost; infinite while there is none
    trial: Ints
    trial_sizes: Floats
    rooms: Floats
    boxes: Floats
    centres: Floats
    queue: Ints
    spare_boxes: Floats


def _with_margins(data: HallData, copies: Ints, least: float) -> tuple[float, Floats, Floats, Floats]:
    """The spare share of the floor, the floor, the margins and the needs, if no margin is below `least`."""
    whole, margin = data.walls + least * np.array([1, 1, -1, -1]), np.maximum(least, data.clearance - least)
    need = data._replace(clearance=2 * margin).padded_area[copies]
    return 1 - need.sum() / max((whole[2:] - whole[:2]).clip(0).prod(), 1e-300), whole, margin[copies], need


def slicing_floor(hall: "Hall", copies: Ints) -> SlicingFloor | None:
    """None for a hall with aisles, with fewer than two copies to place, or too full for the margins."""
    data, (owners, spots) = hall.data, hall.fixed
    copies = np.setdiff1d(copies, owners)
    if len(hall.segments.axis) or len(copies) < 2:
        return None
    choices = (_with_margins(data, copies, least / 2) for least in np.unique(data.clearance[copies]))
    spare, whole, margin, need = max(choices, key=lambda each: each[0])
    if spare < -1e-9:
        return None
    fillers = 0 if spare < _LEAST_SPARE else min(2 + round(2 * len(copies) * spare), 4 + len(copies) // 3)
    fixed, blocks = Packing(hall).boxes, np.vstack([data.obstacles, spots])
    margins = np.append(np.zeros(len(data.obstacles)), data.clearance[owners])
    return SlicingFloor(
        data, whole, copies, margin, np.append(need, np.zeros(fillers)), blocks, margins, fixed
    )


class _Cutter:
    """Builds the tree whose rooms come nearest to some boxes, which may overlap."""

    def __init__(self, floor: SlicingFloor, boxes: Floats) -> None:
        self.need, self.boxes = floor.need, boxes + floor.margin[:, None] * np.array([-1, -1, 1, 1])
        self.centres, self.free = centres_of(boxes), len(floor.need)
        self.tree, self.sizes = np.full((2 * self.free, 4), -1), np.zeros(2 * self.free)
        self.fillers, self.rooms = list(range(len(boxes), self.free)), np.zeros((len(boxes), 4))
        waiting = [(np.arange(len(boxes)), floor.whole, len(self.tree) - 1, 0)]
        while waiting:
            waiting += self._place(*waiting.pop())
        for filler in self.fillers:
            self._add_filler(filler)

    def _hang(self, parent: int, side: int, node: int) -> None:
        self.tree[parent, side], self.tree[node, 2] = node, parent

    def _new_cut(self, parent: int, side: int, axis: int) -> int:
        self._hang(parent, side, self.free)
        self.tree[self.free, 3], self.free = axis, self.free + 1
        return self.free - 1

    def _place(
        self, leaves: Ints, room: Floats, parent: int, side: int
    ) -> list[tuple[Ints, Floats, int, int]]:
        """Cut where the boxes reach least across the line, and gives the two parts."""
        sides = room[2:] - room[:2]
        if len(leaves) == 1:
            self._hang(parent, side, leaves[0])
            self.sizes[leaves[0]], self.rooms[leaves[0]] = sides.prod(), room
            return []
        order, axes = leaves[np.argsort(self.centres[leaves], axis=0, kind="stable")], np.arange(2)
        ends = np.maximum.accumulate(self.boxes[order, axes + 2])[:-1]
        starts = np.minimum.accumulate(self.boxes[order, axes][::-1])[::-1][1:]
        below, total = self.need[order].cumsum(axis=0)[:-1], self.need[leaves].sum()
        cuts = np.minimum((ends + starts) / 2, room[2:] - (total - below) / sides[::-1])
        cuts = np.maximum(cuts, room[:2] + below / sides[::-1])
        crossing = (ends - cuts).clip(0) + (cuts - starts).clip(0)
        even = np.minimum(below, total - below) / total * sides
        at, axis = divmod(int(((crossing + 1e-7 * sides.sum()) / even).argmin()), 2)
        node, low, high = self._new_cut(parent, side, axis), room.copy(), room.copy()
        low[axis + 2] = high[axis] = cuts[at, axis]
        return [(order[: at + 1, axis], low, node, 0), (order[at + 1 :, axis], high, node, 1)]

    def _add_filler(self, filler: int) -> None:
        """It takes the greatest empty strip along a side of any copy's room."""
        count, rooms = len(self.boxes), self.rooms
        lengths = np.tile((rooms[:, 2:] - rooms[:, :2])[:, ::-1], 2)
        strips = (self.boxes - rooms) * [1, 1, -1, -1] * lengths
        strips = np.minimum(strips, (self.sizes[:count] - self.need[:count])[:, None]).clip(0)
        leaf, edge = divmod(int(strips.argmax()), 4)
        parent, size = self.tree[leaf, 2], strips[leaf, edge]
        node = self._new_cut(parent, int(self.tree[parent, 0] != leaf), edge % 2)
        self._hang(node, edge // 2, filler)
        self._hang(node, 1 - edge // 2, leaf)
        self.sizes[filler], self.sizes[leaf] = size, self.sizes[leaf] - size
        rooms[leaf, edge] += size / lengths[leaf, edge] * (1 if edge < 2 else -1)


def state_near(floor: SlicingFloor, boxes: Floats) -> SlicingState:
    """The state of a tree that gives about this layout."""
    cutter = _Cutter(floor, boxes[floor.copy])
    tree, sizes = cutter.tree, cutter.sizes
    return SlicingState(
        tree=tree,
        sizes=sizes,
        best=floor.fixed.copy(),
        record=np.full(2, np.inf),
        trial=tree.copy(),
        trial_sizes=sizes.copy(),
        rooms=np.tile(floor.whole, (2, len(tree), 1)),
        boxes=floor.fixed.copy(),
        centres=np.zeros((len(boxes), 2)),
        queue=np.zeros(len(tree) + 1, np.int64),
        spare_boxes=np.zeros((2, 4)),
    )


def _sliced(floor: SlicingFloor, random: np.random.Generator) -> Floats | None:
    """The boxes of some valid layout, if annealing the faults away finds one."""
    from stochlayout.model.floors.slicing_kernels import anneal_tree

    size = len(floor.fixed)
    costs = SlicingCosts(np.zeros(size, bool))
    for attempt in range(_ATTEMPTS):
        state = state_near(floor, np.tile(random.random((size, 2)) * floor.data.walls[2:], 2))
        moves = _MOVES * min(len(floor.need), 60) * (1 + attempt)
        for temperature in np.geomspace(_HOT, _COLD, _LEVELS).tolist():
            anneal_tree(floor, costs, state, temperature, 1.0, moves, int(random.integers(2**62)))
            if state.record[0] < np.inf:
                return state.best
    return None


def is_full(hall: "Hall", copies: Ints) -> bool:
    """Whether these copies fill the hall so nearly that only slicing is likely to place them."""
    return (floor := slicing_floor(hall, copies)) is not None and floor.full


def tight_layout(hall: "Hall", copies: Ints, random: np.random.Generator) -> Floats | int:
    """The boxes of a layout by slicing, or else what `packed_tightly` gives."""
    floor = slicing_floor(hall, copies)
    boxes = None if floor is None else _sliced(floor, random)
    return packed_tightly(hall, copies, random) if boxes is None else boxes
