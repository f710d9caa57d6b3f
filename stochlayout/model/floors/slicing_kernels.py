"""Turn a slicing tree into boxes, price them, and anneal the tree."""

from typing import TYPE_CHECKING

import numpy as np

from stochlayout.model.floors.hall_kernels import same_box, shift_between
from stochlayout.model.floors.hall_keys import TOLERANCE
from stochlayout.model.floors.slicing_moves import AXIS, HIGH, LOW, change_tree
from stochlayout.support.arrays import Floats, Ints, inline_kernel, inplace_kernel

if TYPE_CHECKING:
    from stochlayout.model.floors.hall_data import HallData
    from stochlayout.model.floors.slicing import SlicingCosts, SlicingFloor, SlicingState

ROUNDING = 1e-9
STEP = 0.03  # that any fault adds to its size, so that a slight one does not last
HOPE = 1.5  # a move is not priced if its faults cost more than so many copies' share of the travel


@inline_kernel
def _divide(tree: Ints, sizes: Floats, rooms: Floats, queue: Ints) -> None:
    """Give each node its size and its room. The last row of `rooms` is the floor."""
    leaves, root = len(tree) // 2, tree[-1, LOW]
    queue[0], count = root, 1
    for head in range(leaves - 1):
        for side in range(2):
            queue[count] = tree[queue[head], side]
            count += queue[count] >= leaves
    for head in range(leaves - 2, -1, -1):
        node = queue[head]
        sizes[node] = sizes[tree[node, LOW]] + sizes[tree[node, HIGH]]
    for side in range(4):
        rooms[root, side] = rooms[-1, side]
    for head in range(leaves - 1):
        node = queue[head]
        low, high, axis = tree[node, LOW], tree[node, HIGH], tree[node, AXIS]
        start, share = rooms[node, axis], sizes[low] / (sizes[node] + 1e-300)
        cut = start + share * (rooms[node, axis + 2] - start)
        for side in range(4):
            rooms[low, side] = rooms[high, side] = rooms[node, side]
        rooms[low, axis + 2] = rooms[high, axis] = cut


@inline_kernel
def _gap(one: Floats, two: Floats) -> float:
    return max(two[0] - one[2], one[0] - two[2], two[1] - one[3], one[1] - two[3])


@inline_kernel
def _inset(inner: Floats, outer: Floats) -> float:
    return min(inner[0] - outer[0], inner[1] - outer[1], outer[2] - inner[2], outer[3] - inner[3])


@inline_kernel
def _fault(size: float) -> float:
    return size + STEP if size > ROUNDING else 0.0


@inline_kernel
def _fit(data: "HallData", copy: int, space: Floats, box: Floats) -> float:
    """Stand a copy in the middle of a space. Gives the share by which that is too small."""
    one, two = data.sides[copy, 0], data.sides[copy, 1]
    across, down = max(space[2] - space[0], one / 20), max(space[3] - space[1], one / 20)
    if data.flexible[copy]:
        one, two = min(across, two), min(down, two)
        lack = data.area[copy] / (one * two) - 1
        if lack < -ROUNDING:
            one, two = one * np.sqrt(1 + lack), two * np.sqrt(1 + lack)
    else:
        if data.turns[copy] and (one > two) != (across > down):
            one, two = two, one
        lack = max(one / across - 1, 0.0) + max(two / down - 1, 0.0)
    box[0], box[1] = (space[0] + space[2] - one) / 2, (space[1] + space[3] - two) / 2
    box[2], box[3] = box[0] + one, box[1] + two
    return lack


@inline_kernel
def _trespass(floor: "SlicingFloor", copy: int, box: Floats) -> float:
    """The faults of a box that comes too near to blocks, or leaves its zones."""
    data, faults, size = floor.data, 0.0, box[2] - box[0] + box[3] - box[1]
    for block in range(len(floor.blocks)):
        need = max(data.clearance[copy], floor.block_clearance[block])
        faults += _fault((need - _gap(box, floor.blocks[block])) / size)
    if data.zoned[copy]:
        outside = np.inf
        for zone in range(len(data.zones)):
            if data.may_use[copy, zone]:
                outside = min(outside, -_inset(box, data.zones[zone]))
        faults += _fault(outside / size)
    return faults


@inplace_kernel
def _clear(floor: "SlicingFloor", copy: int, space: Floats) -> None:
    """Cut a space back to the copy's nearest zone, and to the roomiest side of each block in it."""
    data, best, most = floor.data, -1, -np.inf
    for zone in range(len(data.zones)):
        if data.may_use[copy, zone] and _inset(space, data.zones[zone]) > most:
            best, most = zone, _inset(space, data.zones[zone])
    for axis in range(2 if best >= 0 else 0):
        space[axis] = max(space[axis], data.zones[best, axis])
        space[axis + 2] = min(space[axis + 2], data.zones[best, axis + 2])
    longest = max(data.sides[copy, 0], data.sides[copy, 1])
    for block in range(len(floor.blocks)):
        need, most, edge = max(data.clearance[copy], floor.block_clearance[block]), -np.inf, 0.0
        if _gap(space, floor.blocks[block]) >= need:
            continue
        for side in range(4):
            axis, sign = side % 2, 1 - 2 * (side // 2)
            cut = floor.blocks[block, (side + 2) % 4] + sign * need
            left = min(sign * (space[(side + 2) % 4] - cut), longest)
            left *= min(space[3 - axis] - space[1 - axis], longest)
            if left > most:
                best, most, edge = side, left, cut
        space[best] = edge


@inline_kernel
def _furnish(
    floor: "SlicingFloor", costs: "SlicingCosts", rooms: Floats, boxes: Floats, spare: Floats
) -> float:
    """Stand each copy in its room: on its old place, in the middle, or clear of blocks. Gives the faults."""
    faults, space, other = 0.0, spare[0], spare[1]
    for leaf in range(len(floor.copy)):
        copy, margin = floor.copy[leaf], floor.margin[leaf]
        box = boxes[copy]
        for axis in range(2):
            space[axis], space[axis + 2] = rooms[leaf, axis] + margin, rooms[leaf, axis + 2] - margin
        if costs.may_stay[copy] and _inset(costs.before[copy], space) >= -TOLERANCE / 4:
            for side in range(4):
                box[side] = costs.before[copy, side]
            continue
        fault = _fault(_fit(floor.data, copy, space, box))
        trespass = _trespass(floor, copy, box)
        if trespass > 0:
            _clear(floor, copy, space)
            cleared = _fault(_fit(floor.data, copy, space, other))
            if cleared < fault + trespass:
                fault, trespass = cleared, 0.0
                for side in range(4):
                    box[side] = other[side]
        faults += fault + trespass
    return faults


@inline_kernel
def _length(boxes: Floats, one: int, two: int, straight: bool) -> float:
    across = boxes[one, 0] + boxes[one, 2] - boxes[two, 0] - boxes[two, 2]
    down = boxes[one, 1] + boxes[one, 3] - boxes[two, 1] - boxes[two, 3]
    return (np.sqrt(across**2 + down**2) if straight else abs(across) + abs(down)) / 2


@inline_kernel
def _travel(costs: "SlicingCosts", boxes: Floats, centres: Floats, straight: bool) -> float:
    for copy in range(len(boxes)):
        for axis in range(2):
            centres[copy, axis] = (boxes[copy, axis] + boxes[copy, axis + 2]) / 2
    travel = 0.0
    for pair in range(len(costs.flow)):
        one, two = costs.pairs[pair, 0], costs.pairs[pair, 1]
        across, down = centres[one, 0] - centres[two, 0], centres[one, 1] - centres[two, 1]
        travel += costs.flow[pair] * (np.sqrt(across**2 + down**2) if straight else abs(across) + abs(down))
    return travel


@inline_kernel
def _moves_and_rules(floor: "SlicingFloor", costs: "SlicingCosts", boxes: Floats) -> tuple[float, float]:
    """The price of the moves less the benefits of adjacency, and how far the rules are broken."""
    money, moves, benefit, broken = 0.0, 0, 0.0, 0.0
    for copy in range(len(costs.before)):
        if not same_box(costs.before[copy], boxes[copy]):
            way = shift_between(costs.before[copy], boxes[copy])
            money, moves = money + costs.prices[0, copy] + costs.prices[1, copy] * way, moves + 1
    for rule in range(len(costs.limits)):
        one, two = costs.ruled[rule, 0], costs.ruled[rule, 1]
        least, most, worth = costs.limits[rule, 0], costs.limits[rule, 1], costs.limits[rule, 2]
        way = _length(boxes, one, two, floor.data.straight)
        if worth == 0:
            broken += _fault(max(least - way, way - most) / (way + least + ROUNDING))
        elif most > 0:
            benefit += worth * (way <= most)
        else:  # next to each other, though corner to corner passes here too
            need = max(floor.data.clearance[one], floor.data.clearance[two])
            benefit += worth * (_gap(boxes[one], boxes[two]) <= need + TOLERANCE)
    broken += _fault((money - costs.budget[0]) / (money + ROUNDING)) + _fault((moves - costs.budget[1]) / 4)
    return costs.weight * money - benefit, broken


@inline_kernel
def _copy(tree: Ints, sizes: Floats, into_tree: Ints, into_sizes: Floats) -> None:
    for node in range(len(tree)):
        into_sizes[node] = sizes[node]
        for column in range(4):
            into_tree[node, column] = tree[node, column]


@inplace_kernel
def anneal_tree(
    floor: "SlicingFloor", costs: "SlicingCosts", state: "SlicingState", temperature: float, penalty: float,
    moves: int, seed: int,
) -> tuple[float, float]:  # fmt: skip
    """Try so many moves. Gives the share of them that rose by about a temperature, and the faults left."""
    np.random.seed(seed & 0xFFFFFFFF)
    tree, sizes, boxes, now = state.trial, state.trial_sizes, state.boxes, 0
    energy, travel, faults, rises = np.inf, 0.0, 0.0, 0
    for number in range(moves + 1):
        _copy(state.tree, state.sizes, tree, sizes)
        if number and not change_tree(
            tree, sizes, state.rooms[now], floor.need, len(floor.copy), state.queue
        ):
            continue
        _divide(tree, sizes, state.rooms[1 - now], state.queue)
        new_faults = _furnish(floor, costs, state.rooms[1 - now], boxes, state.spare_boxes)
        others, broken = _moves_and_rules(floor, costs, boxes)
        limit = energy - temperature * np.log(1 - np.random.random())
        new_energy = others + penalty * (new_faults + broken)
        if new_energy + travel * (1 - HOPE / len(boxes)) > limit:
            continue
        new_travel = _travel(costs, boxes, state.centres, floor.data.straight)
        new_energy += new_travel
        if new_faults == 0 and (broken, others + new_travel) < (state.record[0], state.record[1]):
            state.record[0], state.record[1] = broken, others + new_travel
            for copy in range(len(boxes)):
                for side in range(4):
                    state.best[copy, side] = boxes[copy, side]
        if new_energy <= limit:
            rises += new_energy > energy + temperature / 4
            energy, travel, faults, now = new_energy, new_travel, new_faults + broken, 1 - now
            _copy(tree, sizes, state.tree, state.sizes)
    return rises / max(moves, 1), faults
