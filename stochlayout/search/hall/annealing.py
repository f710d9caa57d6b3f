"""The annealing kernel for a hall: price each move, and keep it or take it back."""

import numpy as np

from stochlayout.model.floors.geometry import SLACK
from stochlayout.model.floors.hall_kernels import JOIN, find_joins, same_box, shift_between, way_between
from stochlayout.model.floors.hall_keys import TOLERANCE
from stochlayout.search.hall.proposals import RETURN, SLIDE, draw_move, draw_window
from stochlayout.search.hall.pushing import make_room, separation
from stochlayout.search.hall.state import (
    APART,
    CLOSE,
    LOGGED,
    NEXT_TO,
    NOWHERE,
    QUEUED,
    REPRICED,
    Groups,
    HallProblem,
    HallState,
)
from stochlayout.search.sites.swaps import budget_excess
from stochlayout.support.arrays import Floats, inline_kernel, inplace_kernel


@inline_kernel
def _pair_cost(
    problem: HallProblem, groups: Groups, state: HallState, group: int, one: int, two: int, penalty: float
) -> float:
    """The travel between two copies, both ways, and what the rules on them add."""
    first, second, rules, cost = state.box[group, one], state.box[group, two], problem.rules, 0.0
    across, down = (
        (first[0] + first[2] - second[0] - second[2]) / 2,
        (first[1] + first[3] - second[1] - second[3]) / 2,
    )
    way = np.sqrt(across**2 + down**2) if problem.data.straight else abs(across) + abs(down)
    least, most = np.inf, 0.0
    for back in range(2):
        start, end = (two, one) if back else (one, two)
        flow, joins, counts = groups.flow[group, start, end], state.joins[group], state.join_count[group]
        if len(problem.segments.axis) and (flow != 0 or len(rules)):
            way = way_between(problem.segments, joins[start], counts[start], joins[end], counts[end])
        cost, least, most = cost + flow * way, min(least, way), max(most, way)
    low, high = min(problem.kind[one], problem.kind[two]), max(problem.kind[one], problem.kind[two])
    for rule in range(len(rules)):
        if rules[rule, 0] == low and rules[rule, 1] == high:
            kind, limit = rules[rule, 2], rules[rule, 3]
            if kind == APART or kind == CLOSE:
                excess = limit - least if kind == APART else most - limit
                cost += (
                    penalty * (0.5 + 0.5 * excess / (limit + problem.grain)) * (excess > SLACK * limit / 2)
                )
                continue
            x, y = separation(first, second, 0), separation(first, second, 1)
            need = max(problem.data.clearance[one], problem.data.clearance[two]) + TOLERANCE
            near = max(x, y) <= need and min(x, y) < -TOLERANCE if kind == NEXT_TO else least <= limit
            cost -= groups.lasting[group] * rules[rule, 4] * near
    return cost


@inline_kernel
def _travel_change(problem: HallProblem, groups: Groups, state: HallState, penalty: float) -> float:
    """Serve the logged copies afresh, and fill `new_cost`. Infinite if one of them borders no aisle."""
    change, reach = 0.0, problem.data.reach
    for row in range(state.used[LOGGED] if len(problem.segments.axis) else 0):
        group, copy = state.log[row, 0], state.log[row, 1]
        joins = state.joins[group, copy]
        if state.log[row, 2] < 0:
            state.log[row, 2] = state.join_count[group, copy]
            for join in range(state.log[row, 2]):
                for column in range(JOIN):
                    state.old_joins[row, join, column] = joins[join, column]
        state.join_count[group, copy] = find_joins(
            problem.segments, state.box[group, copy], reach[copy], joins
        )
        if not state.join_count[group, copy]:
            return np.inf
    for row in range(state.used[LOGGED]):
        group, copy = state.log[row, 0], state.log[row, 1]
        for at in range(groups.first_partner[group, copy], groups.first_partner[group, copy + 1]):
            other = groups.partners[at]
            if state.entry[group, other] <= row:  # or else the pair is met in the other's row
                state.new_cost[row, other] = _pair_cost(problem, groups, state, group, copy, other, penalty)
                change += state.new_cost[row, other] - state.pair_cost[group, copy, other]
    return change


@inline_kernel
def _moves(problem: HallProblem, before: Floats, after: Floats, kind: int) -> tuple[float, int]:
    """The price and the number of a type's moves: never below those of the cheapest matching.

    A copy on the old place of a like one stays. The others come from the vacant places, in their order.
    """
    first, last, price, count, vacancies = problem.first_copy[kind], problem.first_copy[kind + 1], 0.0, 0, 0
    vacant = first
    for new in range(first, last):
        vacancies += before[new, 0] != NOWHERE
        if after[new, 0] == NOWHERE:
            continue
        stays = same_box(before[new], after[new])
        for old in range(first, first if stays else last):
            stays |= same_box(before[old], after[new])
        count, vacancies = count + int(not stays), vacancies - int(stays)
        taken = not stays and problem.prices[1, new] > 0
        while taken and vacant < last:
            taken = before[vacant, 0] == NOWHERE
            for other in range(first, last):
                taken |= same_box(before[vacant], after[other])
            price += 0.0 if taken else problem.prices[1, new] * shift_between(before[vacant], after[new])
            vacant += 1
    count = max(0, min(count, vacancies))  # the others are bought
    return price + count * problem.prices[0, first], count


@inline_kernel
def _set_moving(state: HallState, group: int, kind: int, price: float, count: float) -> None:
    state.spent[group, 0] += price - state.moving[group, kind, 0]
    state.spent[group, 1] += count - state.moving[group, kind, 1]
    state.moving[group, kind, 0], state.moving[group, kind, 1] = price, count


@inline_kernel
def _relocation_change(problem: HallProblem, groups: Groups, state: HallState) -> float:
    """Price the moves into and out of the logged groups afresh."""
    change = 0.0
    for row in range(state.used[LOGGED]):
        changed, copy = state.log[row, 0], state.log[row, 1]
        for group in range(changed, len(groups.parent)):
            above, kind = groups.parent[group], problem.kind[copy]
            own = group == changed or (above == changed and not state.entry[group, copy])
            if own and groups.priced[group]:
                price, count = _moves(problem, state.box[above], state.box[group], kind)
                old = state.repriced[state.used[REPRICED]]
                old[0], old[1], old[2], old[3] = (
                    group,
                    kind,
                    state.moving[group, kind, 0],
                    state.moving[group, kind, 1],
                )
                state.used[REPRICED] += 1
                change += groups.weight[group] * (price - old[2])
                _set_moving(state, group, kind, price, count)
    return change


@inline_kernel
def _close(groups: Groups, state: HallState, keep: bool) -> None:
    """Keep the move or take it back, and empty the log."""
    for row in range(state.used[LOGGED]):
        group, copy = state.log[row, 0], state.log[row, 1]
        if keep:
            for at in range(groups.first_partner[group, copy], groups.first_partner[group, copy + 1]):
                other = groups.partners[at]
                if state.entry[group, other] <= row:
                    cost = state.new_cost[row, other]
                    state.pair_cost[group, copy, other] = state.pair_cost[group, other, copy] = cost
        else:
            for side in range(4):
                state.box[group, copy, side] = state.old_box[row, side]
            if state.log[row, 2] >= 0:
                state.join_count[group, copy] = state.log[row, 2]
            for join in range(state.log[row, 2]):
                for column in range(JOIN):
                    state.joins[group, copy, join, column] = state.old_joins[row, join, column]
    for row in range(state.used[LOGGED]):
        state.entry[state.log[row, 0], state.log[row, 1]] = 0
    for row in range(-1 if keep else state.used[REPRICED] - 1, -1, -1):
        old = state.repriced[row]
        _set_moving(state, int(old[0]), int(old[1]), old[2], old[3])
    state.used[LOGGED] = state.used[QUEUED] = state.used[REPRICED] = 0


@inline_kernel
def _load(problem: HallProblem, groups: Groups, state: HallState, penalty: float) -> None:
    size, box = len(problem.kind), state.box
    for group in range(len(groups.parent)):
        for copy in range(size):
            reach, joins = problem.data.reach[copy], state.joins[group, copy]
            state.join_count[group, copy] = find_joins(problem.segments, box[group, copy], reach, joins)
        for copy in range(size):
            for at in range(groups.first_partner[group, copy], groups.first_partner[group, copy + 1]):
                other = groups.partners[at]
                state.pair_cost[group, copy, other] = _pair_cost(
                    problem, groups, state, group, copy, other, penalty
                )
        for kind in range(len(problem.first_copy) - 1 if groups.priced[group] else 0):
            price, count = _moves(problem, box[groups.parent[group]], box[group], kind)
            _set_moving(state, group, kind, price, count)


@inline_kernel
def _try_move(
    problem: HallProblem, groups: Groups, state: HallState, number: int, penalty: float, allowance: float
) -> float:
    """Draw a move and make it. Gives its change in all but the budgets, or infinity if it is given up.

    Pushing takes most of the time and seldom saves anything, so but for a slide a move must pay without it.
    """
    group = draw_window(groups, state)
    manner, count = draw_move(problem, groups, state, group, number)
    everywhere, first, travel, moving = manner == RETURN and number % 2 == 0, 0, np.inf, 0.0
    for turn in range(int(manner == SLIDE), 2 if count else 0):
        queued = state.used[QUEUED]
        if not make_room(problem, groups, state, group, count, everywhere, number, first, turn == 1):
            return np.inf
        if state.used[QUEUED] > queued:
            travel, first = _travel_change(problem, groups, state, penalty), count
            moving += _relocation_change(problem, groups, state)
            if travel + moving >= allowance:
                return np.inf
    return travel + moving


@inplace_kernel
def anneal_boxes(
    problem: HallProblem, groups: Groups, state: HallState, temperatures: Floats, moves: int, penalty: float,
    seed: int, best: Floats, rises: Floats,
) -> tuple[float, float]:  # fmt: skip
    """Try so many moves at each temperature. Returns the least change of the cost, and the last."""
    np.random.seed(seed & 0xFFFFFFFF)  # numba keeps a generator for each thread
    _load(problem, groups, state, penalty)
    budgeted, energy, least = len(groups.budgets) > 0, 0.0, 0.0
    excess = budget_excess(groups, state.spent, state.along) if budgeted else 0.0
    for number in range(moves * len(temperatures)):
        temperature, overspent = temperatures[number // moves], 0.0
        allowance = -temperature * np.log(1 - np.random.random())
        change = _try_move(problem, groups, state, number, penalty, allowance + penalty * excess)
        if budgeted and change < np.inf:
            overspent = budget_excess(groups, state.spent, state.along)
            change += penalty * (overspent - excess)
        keep = change < allowance
        if keep and change > 0.25 * temperature:
            # Some short move can always be taken, so only those that go far say how hot it is.
            old, new = state.old_box[0], state.box[state.log[0, 0], state.log[0, 1]]
            rises[number // moves] += (shift_between(old, new) > old[2] - old[0] + old[3] - old[1]) / moves
        _close(groups, state, keep)
        if keep:
            excess, energy = overspent, energy + change
            if energy < least:
                least = energy
                for each in range(len(best)):
                    for copy in range(best.shape[1]):
                        for side in range(4):
                            best[each, copy, side] = state.box[each, copy, side]
    return least, energy
