"""Make room for a move: nudge a box off what cannot move, and push the copies that are in its way.

A copy is pushed in every group of the window in which it has the same box, so a push makes no new relocation
between those.
"""

import numpy as np

from stochlayout.model.floors.hall_kernels import SEGMENT, same_box
from stochlayout.model.floors.hall_keys import TOLERANCE
from stochlayout.search.hall.parameters import MOST_NUDGES, MOST_PUSHES
from stochlayout.search.hall.state import LOGGED, QUEUED, Groups, HallProblem, HallState
from stochlayout.support.arrays import Floats, inline_kernel

SLACK = 0.9 * TOLERANCE  # which leaves some for rounding


@inline_kernel
def separation(one: Floats, two: Floats, axis: int) -> float:
    """The gap between two boxes along an axis; below 0 where they overlap."""
    return max(two[axis] - one[axis + 2], one[axis] - two[axis + 2])


@inline_kernel
def _shift(box: Floats, axis: int, step: float) -> None:
    box[axis] += step
    box[axis + 2] += step


@inline_kernel
def _way_out(box: Floats, block: Floats, need: float, axis: int, heading: int) -> tuple[int, float]:
    """The axis and the step that take a box clear of a block. The shortest, unless those are given."""
    if axis < 0:
        axis = int(separation(box, block, 1) > separation(box, block, 0))
    up, down = block[axis + 2] + need - box[axis], block[axis] - need - box[axis + 2]
    return axis, up if heading > 0 or (heading == 0 and up < -down) else down


@inline_kernel
def _into(box: Floats, room: Floats, margin: float, axis: int) -> float:
    """The step along an axis that takes a box into a room; infinite if that is too narrow."""
    least, most = room[axis] + margin - box[axis], room[axis + 2] - margin - box[axis + 2]
    if least > most + SLACK:
        return np.inf
    return least if least > SLACK else most if most < -SLACK else 0.0


@inline_kernel
def _nudge(problem: HallProblem, copy: int, box: Floats, axis: int) -> bool:
    """Shift a box within its walls and a zone, and off obstacles and aisles; off those along any `axis`."""
    data, blocks, clearance = problem.data, problem.blocks, problem.data.clearance[copy]
    for _ in range(MOST_NUDGES):
        across, down = _into(box, data.walls, clearance, 0), _into(box, data.walls, clearance, 1)
        if data.zoned[copy] and across == 0 and down == 0:
            across = np.inf
            for zone in range(len(data.zones)):
                x, y = _into(box, data.zones[zone], 0.0, 0), _into(box, data.zones[zone], 0.0, 1)
                if data.may_use[copy, zone] and abs(x) + abs(y) < abs(across) + abs(down):
                    across, down = x, y
        if across == np.inf or down == np.inf:
            return False
        _shift(box, 0, across)
        _shift(box, 1, down)
        clear = across == 0 and down == 0
        for block in range(len(blocks)):
            need = clearance if block < len(data.obstacles) else 0.0
            if max(separation(box, blocks[block], 0), separation(box, blocks[block], 1)) < need - SLACK:
                way, step = _way_out(box, blocks[block], need, axis, 0)
                _shift(box, way, step)
                clear = False
        if clear:
            return True
    return False


@inline_kernel
def _put(groups: Groups, state: HallState, group: int, copy: int, box: Floats, everywhere: bool) -> bool:
    """Give a copy a box in a group, and wherever else in the window it has the same one, or `everywhere`."""
    count = len(groups.parent)
    for turn in range(1, count + 1):  # the group itself comes last, as the others are compared with it
        each = (group + turn) % count
        own = state.box[each, copy]
        if each == group or (state.window[each] and (everywhere or same_box(own, state.box[group, copy]))):
            if groups.pinned[each, copy]:
                if each == group:
                    return False
                continue
            if not state.entry[each, copy]:
                row = state.used[LOGGED]
                state.log[row, 0], state.log[row, 1], state.log[row, 2] = each, copy, -1
                state.entry[each, copy] = state.used[LOGGED] = row + 1
                for side in range(4):
                    state.old_box[row, side] = own[side]
            for side in range(4):
                own[side] = box[side]
            state.queue[state.used[QUEUED], 0], state.queue[state.used[QUEUED], 1] = each, copy
            state.used[QUEUED] += 1
    return True


@inline_kernel
def _next_overlap(clearance: Floats, state: HallState, head: int) -> tuple[int, int]:
    """The first entry of the queue, from `head` on, that stands too near a copy; and that copy, or -1."""
    while head < state.used[QUEUED]:
        boxes, copy = state.box[state.queue[head, 0]], state.queue[head, 1]
        left, bottom, right, top = boxes[copy, 0], boxes[copy, 1], boxes[copy, 2], boxes[copy, 3]
        for each in range(len(boxes)):
            across = max(boxes[each, 0] - right, left - boxes[each, 2])
            gap = max(across, boxes[each, 1] - top, bottom - boxes[each, 3])
            if gap < max(clearance[copy], clearance[each]) - SLACK and each != copy:
                return head, each
        head += 1
    return head, -1


@inline_kernel
def _yield(
    problem: HallProblem, groups: Groups, state: HallState, group: int, copy: int, other: int, number: int
) -> int:
    """Of a copy and an `other` in its way, give the one that yields, or -1. Its box is the last `target`."""
    if state.touched[other] != number:
        state.touched[other], state.rigid[other], state.heading[other] = number, False, 0
        state.axis[other] = -1
        if state.join_count[group, other]:
            state.axis[other] = problem.segments.axis[int(state.joins[group, other, 0, SEGMENT])]
    if state.rigid[other] or groups.pinned[group, other]:
        if state.rigid[copy]:
            return -1
        copy, other, state.rigid[copy] = other, copy, True
    box, free = state.target[2], not len(problem.segments.axis)
    for side in range(4):
        box[side] = state.box[group, other, side]
    axis = state.axis[other] if not free else state.axis[copy] if state.heading[copy] else -1
    need = max(problem.data.clearance[copy], problem.data.clearance[other])
    heading = state.heading[copy] if axis == state.axis[copy] else 0
    axis, step = _way_out(box, state.box[group, copy], need, axis, heading)
    _shift(box, axis, step)
    state.axis[other], state.heading[other] = axis, 1 if step > 0 else -1
    return other


@inline_kernel
def make_room(
    problem: HallProblem,
    groups: Groups,
    state: HallState,
    group: int,
    count: int,
    everywhere: bool,
    number: int,
    first: int,
    pushing: bool,
) -> bool:
    """Put the `count` chosen copies on their targets, and push until none overlaps, if that can be done.

    Those before the `first` stand there already, and without `pushing` the overlaps are left for later.
    A pushed copy that meets a wall or an obstacle stops there, and pushes back.
    """
    head = 0
    for turn in range(first, MOST_PUSHES + 1 if pushing else count):
        copy = state.chosen[min(turn, 1)]
        if turn >= count:
            head, other = _next_overlap(problem.data.clearance, state, head)
            if other < 0:
                return True
            group = state.queue[head, 0]
            copy = _yield(problem, groups, state, group, state.queue[head, 1], other, number)
            if copy < 0:
                return False
        box, axis = state.target[turn if turn < count else 2], state.axis[copy]
        wished = box[max(axis, 0)]
        if not _nudge(problem, copy, box, axis):
            return False
        if (box[max(axis, 0)] - wished) * state.heading[copy] < -SLACK:
            if state.rigid[copy]:
                return False
            state.rigid[copy], state.heading[copy] = True, -state.heading[copy]
        if not _put(groups, state, group, copy, box, everywhere and turn < count):
            return False
    return not pushing
