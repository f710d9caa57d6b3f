"""Draw a move: new boxes for one copy or two, which may still overlap others.

Most boxes touch a neighbour or an aisle, or line up with a partner's centre, since the best layouts do.
"""

import numpy as np

from stochlayout.model.floors.hall_kernels import ALONG, SEGMENT, shift_between
from stochlayout.search.hall.parameters import JUMPS, RESHAPES, SLIDES, SWAPS
from stochlayout.search.hall.pushing import SLACK, separation
from stochlayout.search.hall.state import NOWHERE, Groups, HallProblem, HallState
from stochlayout.support.arrays import Floats, inline_kernel, inplace_kernel

SLIDE, JUMP, SWAP, RESHAPE, RETURN = range(5)


@inplace_kernel
def _chance() -> float:
    """Every draw goes through here, so that the generator's code is not copied to each."""
    return np.random.random()


@inline_kernel
def _pick(count: int) -> int:
    return int(_chance() * count)


@inline_kernel
def _middle(box: Floats, axis: int) -> float:
    return (box[axis] + box[axis + 2]) / 2


@inline_kernel
def _side(box: Floats, axis: int) -> float:
    return box[axis + 2] - box[axis]


@inline_kernel
def _put_at(box: Floats, axis: int, low: float) -> None:
    box[axis + 2], box[axis] = low + _side(box, axis), low


@inline_kernel
def _grained(problem: HallProblem, length: float) -> float:
    return np.rint(length / problem.grain) * problem.grain


@inline_kernel
def draw_window(groups: Groups, state: HallState) -> int:
    """Mark the groups that may change, and give one: all, one with what follows it, the rest, or one."""
    count = len(groups.parent)
    top, style = (_pick(count), 0 if groups.tied else _pick(10)) if count > 1 else (0, 0)
    for group in range(count):
        below = group == top or (style < 9 and group > top and state.window[groups.parent[group]])
        state.window[group] = style < 6 or below
    if style == 8 and top > 0:
        for group in range(count):
            state.window[group] = not state.window[group]
        return groups.parent[top]
    return top


@inline_kernel
def _partner(groups: Groups, group: int, copy: int) -> int:
    """The busier of two partners, or any copy if it has none."""
    first, last = groups.first_partner[group, copy], groups.first_partner[group, copy + 1]
    if first == last:
        return _pick(groups.flow.shape[1])
    one, two = groups.partners[first + _pick(last - first)], groups.partners[first + _pick(last - first)]
    flow = groups.flow[group]
    return one if flow[copy, one] + flow[one, copy] > flow[copy, two] + flow[two, copy] else two


@inline_kernel
def _slide(problem: HallProblem, groups: Groups, state: HallState, group: int, other: int) -> None:
    """Along an axis: by a random step, or into line with a partner or a junction. It may stop at contact."""
    copy, box, boxes, clearance = state.chosen[0], state.target[0], state.box[group], problem.data.clearance
    axis, manner = state.axis[copy] if state.axis[copy] >= 0 else _pick(2), _pick(8)
    reach = _side(box, axis) * 4 * np.exp(-6 * _chance() ** 2)
    step = _grained(problem, box[axis] + reach * (2 * _chance() - 1)) - box[axis]
    if manner < 3:
        step = _middle(boxes[other], axis) - _middle(box, axis)
    elif manner == 3 and state.join_count[group, copy]:
        segment = int(state.joins[group, copy, 0, SEGMENT])
        step = problem.segments.strip[segment, axis + 2 * _pick(2)] - _middle(box, axis)
    for each in range(len(boxes) if _pick(2) else 0):
        need = max(clearance[copy], clearance[each])
        if each != copy and separation(box, boxes[each], 1 - axis) < need - SLACK:
            ahead = (_middle(boxes[each], axis) - _middle(box, axis)) * step > 0
            room = separation(box, boxes[each], axis) - need
            if ahead and SLACK < room < abs(step):
                step = room if step > 0 else -room
    _put_at(box, axis, box[axis] + step)
    state.axis[copy] = axis


@inline_kernel
def _reshape(problem: HallProblem, copy: int, box: Floats, model: Floats) -> None:
    """Turn a box; or give an area a side of the `model`, or a width near its own."""
    data, width, depth = problem.data, _side(box, 0), _side(box, 1)
    if data.flexible[copy]:
        manner = _pick(4)
        width = _grained(problem, width * np.exp(3 * (_chance() - 0.5) * _chance() ** 2))
        if manner < 2:
            width = data.area[copy] / _side(model, 1) if manner else _side(model, 0)
        width = min(max(width, data.sides[copy, 0]), data.sides[copy, 1])
        depth = data.area[copy] / width
    elif data.turns[copy]:
        width, depth = depth, width
    box[2], box[3] = box[0] + width, box[1] + depth


@inline_kernel
def _beside_aisle(
    problem: HallProblem, state: HallState, group: int, slot: int, other: int, model: Floats, manner: int
) -> None:
    """Stand a chosen copy at an aisle: where `other` is served, or near there, or anywhere."""
    copy, box, strip, data = state.chosen[slot], state.target[slot], problem.segments.strip, problem.data
    join, anywhere = state.joins[group, other, _pick(state.join_count[group, other])], _pick(3) == 0
    segment = _pick(len(strip)) if manner == JUMP and anywhere else int(join[SEGMENT])
    axis = problem.segments.axis[segment]
    low = strip[segment, axis] + join[ALONG] - _side(box, axis) / 2
    far_side, style = _middle(model, 1 - axis) > _middle(strip[segment], 1 - axis), _pick(4)
    if manner == JUMP:
        far_side, need = _pick(2) == 0, max(data.clearance[copy], data.clearance[other])
        if anywhere:
            low = _grained(problem, low - join[ALONG] + _chance() * _side(strip[segment], axis))
        elif style < 2:
            low = model[axis + 2] + need if style else model[axis] - need - _side(box, axis)
        elif style == 2:
            low = _grained(problem, low + 8 * (_chance() - 0.5) * _side(box, axis))
    elif style < 2:
        low = model[axis + 2] - _side(box, axis) if style else model[axis]
    gap = 0.0 if _pick(8) else min(data.reach[copy], _grained(problem, 2 * _chance() * data.reach[copy]))
    across = (
        strip[segment, 3 - axis] + gap if far_side else strip[segment, 1 - axis] - gap - _side(box, 1 - axis)
    )
    _put_at(box, axis, low)
    _put_at(box, 1 - axis, across)
    state.axis[copy] = axis


@inline_kernel
def _on_open_floor(
    problem: HallProblem, state: HallState, slot: int, other: int, model: Floats, manner: int
) -> None:
    """Line a chosen copy up with an edge or the centre of the `model`. A jump goes beside it or anywhere."""
    copy, box, data = state.chosen[slot], state.target[slot], problem.data
    beside, anywhere = _pick(2) if manner == JUMP else -1, manner == JUMP and _pick(5) == 0
    for axis in range(2):
        need, style = max(data.clearance[copy], data.clearance[other]), _pick(4)
        low = model[axis] + (_side(model, axis) - _side(box, axis)) * (style if style < 2 else 0.5)
        if anywhere:
            low = _grained(problem, _chance() * data.walls[axis + 2] - _side(box, axis) / 2)
        elif axis == beside:
            low = model[axis + 2] + need if style % 2 else model[axis] - need - _side(box, axis)
        _put_at(box, axis, low)
    state.axis[copy] = -1


@inline_kernel
def _return(problem: HallProblem, groups: Groups, state: HallState, group: int) -> tuple[int, int]:
    """Aim at the place of the copy, or of a like one, in another group. Gives that, and a copy in the way."""
    copy, count, clearance = state.chosen[0], len(groups.parent), problem.data.clearance
    source = groups.parent[group] if _pick(2) else _pick(count + 1)
    source = _pick(count) if source == count and not groups.priced[0] else source
    first, last = problem.first_copy[problem.kind[copy]], problem.first_copy[problem.kind[copy] + 1]
    like, box, blocking = copy if _pick(3) else first + _pick(last - first), state.target[0], -1
    for side in range(4):
        box[side] = state.box[source, like, side]
    for each in range(len(clearance)):
        there = state.box[group, each]
        gap = max(separation(box, there, 0), separation(box, there, 1))
        if each != copy and gap < max(clearance[copy], clearance[each]) - SLACK:
            blocking = each if blocking < 0 or _pick(2) else blocking
    return source, blocking


@inline_kernel
def _choose(problem: HallProblem, state: HallState, group: int, slot: int, copy: int, number: int) -> None:
    served = state.join_count[group, copy] > 0
    state.chosen[slot], state.touched[copy], state.heading[copy], state.rigid[copy] = copy, number, 0, False
    state.axis[copy] = problem.segments.axis[int(state.joins[group, copy, 0, SEGMENT])] if served else -1
    for side in range(4):
        state.target[slot, side] = state.box[group, copy, side]


@inline_kernel
def draw_move(
    problem: HallProblem, groups: Groups, state: HallState, group: int, number: int
) -> tuple[int, int]:
    """Fill `chosen` and `target`. Gives the kind of move, and the number of chosen copies."""
    boxes, returns = state.box[group], len(groups.parent) > 1 or groups.priced[0]
    share = _chance() * (1.0 if returns else SLIDES + JUMPS + SWAPS + RESHAPES)
    manner = int(share > SLIDES) + int(share > SLIDES + JUMPS) + int(share > SLIDES + JUMPS + SWAPS)
    manner += int(share > SLIDES + JUMPS + SWAPS + RESHAPES)
    copy, first, count = _pick(len(boxes)), 0, 1
    other = _partner(groups, group, copy) if manner < SWAP else copy
    _choose(problem, state, group, 0, copy, number)
    if manner == SLIDE:
        _slide(problem, groups, state, group, other)
        first = 1
    elif manner == SWAP:
        for _ in range(1 + 5 * _pick(2)):  # any copy, or the nearest of some
            each = _pick(len(boxes))
            nearer = shift_between(boxes[copy], boxes[each]) < shift_between(boxes[copy], boxes[other])
            other = each if each != copy and (other == copy or nearer) else other
        count = 2 if other != copy else 0
    source = -1
    if manner == RETURN:  # a copy that is in the way returns too, or takes the vacant place, or is pushed
        source, other = _return(problem, groups, state, group)
        state.rigid[copy], first, count = True, 1, 1 + int(other >= 0 and _pick(4) > 0)
    if count == 2:
        _choose(problem, state, group, 1, other, number)
        if source >= 0 and state.box[source, other, 0] != NOWHERE and _pick(2):
            for side in range(4):
                state.target[1, side] = state.box[source, other, side]
            first = 2
    if state.target[0, 0] == NOWHERE or (manner != RETURN and boxes[other, 0] == NOWHERE):
        count = 0
    for slot in range(first, count):
        own, at = state.chosen[slot], copy if slot else other
        if manner == RESHAPE or _pick(2):
            _reshape(
                problem, own, state.target[slot], boxes[at if at != own else _partner(groups, group, own)]
            )
        if len(problem.segments.axis):
            _beside_aisle(problem, state, group, slot, at, boxes[at], manner)
        else:
            _on_open_floor(problem, state, slot, at, boxes[at], manner)
    return manner, count
