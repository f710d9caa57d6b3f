"""The annealing kernel for bays.

A move exchanges two stretches of a layout's sequence, either of which may be empty or turned round, on the
same slots in a connected run of nodes. That covers swaps and insertions within and between bays. Another move
gives the run the layout of a neighbouring node.
"""

from typing import NamedTuple

import numpy as np

from stochlayout.search.bays.sequences import (
    BayProblem,
    Sequences,
    add_travel_change,
    load,
    new_sequences,
    relocation,
    rule_cost,
    settle,
)
from stochlayout.search.sites.swaps import budget_excess
from stochlayout.support.arrays import Floats, Ints, inline_kernel, kernel


class Shift(NamedTuple):
    """`many` copies from slot `here` of bay `left`, for `more` from slot `there` of bay `right`."""

    left: int
    here: int
    many: int
    right: int
    there: int
    more: int
    turned: bool  # the first stretch is turned round


@inline_kernel
def _pick(count: int) -> int:
    return int(np.random.random() * count)


@inline_kernel
def _draw_run(problem: BayProblem, state: Sequences) -> tuple[int, int]:
    """Mark a run as `inside`: mostly all nodes that share a layout, else the later or earlier ones, or any.

    Returns its top, and the neighbouring node whose layout it is to take, or -1.
    """
    parent, priced, spent, inside = problem.parent, problem.priced, state.spent, state.inside
    top, style = (_pick(len(parent)), _pick(8)) if len(parent) > 1 else (0, 0)
    while style < 5 and top > 0 and priced[top] and spent[top, 1] == 0:
        top = parent[top]
    source, ends = parent[top] if priced[top] else -1, int(priced[top])
    for node in range(len(parent)):
        joins = node > top and inside[parent[node]] == 1
        if joins and not (
            (style == 7 or (priced[node] and spent[node, 1] == 0))
            and (style % 2 == 1 or style < 4 or _pick(2) == 0)
        ):
            joins, ends = False, ends + 1
            source = node if _pick(ends) == 0 else source
        inside[node] = node == top or joins
    return top, source if source >= 0 and _pick(16) == 0 else -1


@inline_kernel
def _draw_shift(problem: BayProblem, state: Sequences, row: int) -> Shift:
    """Of 16 moves, 6 insert a copy, 5 swap two, and 5 take longer stretches."""
    bay, cut, size = state.bay, state.cut, len(problem.area)
    copy, other, manner = _pick(size), _pick(size), _pick(16)
    left, here = bay[row, copy], state.slot[row, copy]
    right = (
        left if problem.held or _pick(3) == 0 else _pick(len(problem.room)) if manner < 4 else bay[row, other]
    )
    count, total = cut[row, left + 1] - cut[row, left], cut[row, right + 1] - cut[row, right]
    many, more, turned = 1, int(manner >= 6), manner >= 12 and _pick(2) == 0
    there = _pick(total + 1 - more)
    if left == right and _pick(2) == 0:
        there = max(0, min(total - more, here + _pick(7) - 3))
    if manner >= 14 and left == right:  # turn a stretch round
        here, there = min(here, there), max(here, there) + 1
        many, more, turned = there - here, 0, True
    elif manner == 15:  # exchange the far ends of two bays, or all that they hold
        here, there = (0, 0) if _pick(3) == 0 else (here, there)
        many, more = count - here, total - there
    elif manner >= 11:
        many, more = min(1 + _pick(3), count - here), min(_pick(4), total - there)
    if (right, there) < (left, here):
        left, here, many, right, there, more = right, there, more, left, here, many
    return Shift(left, here, many, right, there, more, turned)


@inline_kernel
def _try_shift(state: Sequences, old: int, shift: Shift) -> bool:
    """Write the sequence after a shift into the trial row, if the bays have those slots."""
    (left, here, many, right, there, more, turned), order, cut, new = shift, state.order, state.cut, old ^ 1
    a, b = cut[old, left] + here, cut[old, right] + there
    if a + many > cut[old, left + 1] or b + more > cut[old, right + 1]:
        return False
    for at in range(order.shape[1]):
        order[new, at] = order[old, at]
    for at in range(a + many, b):
        order[new, at + more - many] = order[old, at]
    for at in range(more):
        order[new, a + at] = order[old, b + at]
    for at in range(many):
        order[new, b + more - many + at] = order[old, a + (many - 1 - at if turned else at)]
    for each in range(cut.shape[1]):
        cut[new, each] = cut[old, each] + (more - many if left < each <= right else 0)
    return True


@inline_kernel
def _try_layout(problem: BayProblem, state: Sequences, old: int, source: int) -> bool:
    """Write another row's sequence into the trial row. If bays are `held`, they must keep their machines."""
    kind, tally, new, fits = problem.kind, state.tally, old ^ 1, True
    for at in range(len(kind)):
        state.order[new, at] = state.order[source, at]
    for each in range(state.cut.shape[1]):
        state.cut[new, each] = state.cut[source, each]
    if problem.held:
        for one in range(len(kind)):
            tally[kind[one], state.bay[old, one]] = 0
        for one in range(len(kind)):
            tally[kind[one], state.bay[source, one]] += 1
        for one in range(len(kind)):
            tally[kind[one], state.bay[old, one]] -= 1
            fits &= tally[kind[one], state.bay[old, one]] >= 0
    return fits


@inline_kernel
def _try_move(
    problem: BayProblem, state: Sequences, pair_weights: Floats, penalty: float
) -> tuple[float, float]:
    """Draw a move and write it into the trial rows.

    Returns its change in travel and in the rules on pairs, infinite if it does not fit; and the spine's part.
    """
    top, source = _draw_run(problem, state)
    shift, delta, spine = _draw_shift(problem, state, state.live[top]), 0.0, 0.0
    overlap = shift.here + shift.many > shift.there or (shift.many == 0 and shift.here == shift.there)
    if source < 0 and shift.left == shift.right and overlap:
        return np.inf, spine
    for node in range(top, len(problem.parent)):
        if state.inside[node]:
            old = state.live[node]
            fits = (
                _try_shift(state, old, shift)
                if source < 0
                else _try_layout(problem, state, old, state.live[source])
            )
            if not (fits and settle(problem, state, old ^ 1)):
                return np.inf, spine
            delta, spine = add_travel_change(problem, state, pair_weights, node, delta, spine)
            state.ruled[old ^ 1] = rule_cost(problem, state, old ^ 1, penalty)
            delta += state.ruled[old ^ 1] - state.ruled[old]
    return delta, spine


@inline_kernel
def _add_relocation_change(problem: BayProblem, state: Sequences, delta: float) -> float:
    """Count the moves of the trial rows into `trial`, and add the change in their price to `delta`."""
    live, inside, spent, trial = state.live, state.inside, state.spent, state.trial
    for node in range(len(problem.parent)):
        trial[node, 0], trial[node, 1], above = spent[node, 0], spent[node, 1], problem.parent[node]
        if problem.priced[node] and inside[node] | inside[above]:
            old, new = live[above] ^ inside[above], live[node] ^ inside[node]
            trial[node, 0], trial[node, 1] = relocation(problem, state, old, new)
            delta += problem.weight[node] * (trial[node, 0] - spent[node, 0])
    return delta


@inline_kernel
def _accept(state: Sequences, place: Ints, best: Ints, is_best: bool) -> None:
    """Make the trial rows the live ones."""
    live, size = state.live, place.shape[1]
    for node in range(len(best)):
        live[node] ^= state.inside[node]
        state.spent[node, 0], state.spent[node, 1] = state.trial[node, 0], state.trial[node, 1]
        for one in range(size):
            place[node, one] = state.bay[live[node], one] * size + state.slot[live[node], one]
            if is_best:
                best[node, one] = place[node, one]


@kernel
def anneal_shifts(
    problem: BayProblem, pair_weights: Floats, place: Ints, temperatures: Floats, moves: int, penalty: float,
    seed: int, best: Ints, rises: Floats,
) -> tuple[float, float, float]:  # fmt: skip
    """Try so many moves at each temperature. Returns the first cost, and its least and last change."""
    parent, budgeted = problem.parent, len(problem.budgets) > 0
    state = new_sequences(len(parent), len(problem.area), len(problem.room))
    np.random.seed(seed & 0xFFFFFFFF)  # numba keeps a generator for each thread
    start = load(problem, state, pair_weights, place, penalty)
    excess = budget_excess(problem, state.spent, state.along) if budgeted else 0.0
    start, energy, least = start + penalty * excess, 0.0, 0.0
    for attempt in range(moves * len(temperatures)):
        delta, spine = _try_move(problem, state, pair_weights, penalty)
        if delta == np.inf:
            continue
        # A heavy spine would freeze the assignment long before the order, so its rises get their own heat.
        temperature = temperatures[attempt // moves] * (problem.heat if spine > 0.5 * delta > 0 else 1.0)
        allowance, refund = -temperature * np.log(1 - np.random.random()), penalty * excess
        for node in range(len(parent)):  # the most that the move could save in relocation
            refund += (
                problem.weight[node]
                * state.spent[node, 0]
                * (state.inside[node] | state.inside[parent[node]])
            )
        if delta - refund >= allowance:
            continue
        delta = _add_relocation_change(problem, state, delta)
        overspent = budget_excess(problem, state.trial, state.along) if budgeted else 0.0
        delta += penalty * (overspent - excess)
        if delta < allowance:
            excess, energy = overspent, energy + delta
            rises[attempt // moves] += (delta > 0.25 * temperature) / moves
            _accept(state, place, best, energy < least)
            least = min(least, energy)
    return start, least, energy
