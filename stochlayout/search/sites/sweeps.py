"""The annealing kernel for a floor of fixed locations.

Fixed flows are the state's `pair_weights`. Flows that follow the layout are `Parcels`: their estimates in
`deltas` rule out most swaps, and each of the others is tried, with its visits reassigned.
"""

from typing import Any

import numpy as np

from stochlayout.search.sites.parcels import Assignment, Parcels
from stochlayout.search.sites.reassignment import (
    estimate_moves,
    keep_shift,
    measure_access,
    move_copy,
    reassign,
    reroute,
    shift_cost,
    undo,
)
from stochlayout.search.sites.swaps import (
    SwapProblem,
    SwapState,
    excess_after,
    make_swap,
    mark_run,
    next_bits,
    next_swap,
    present_excess,
)
from stochlayout.support.arrays import Floats, Ints, inplace_kernel

# A sweep ends after so many updates of `deltas`, as a hot one on a huge floor would outlast a time limit.
_UPDATES, _HUGE = 1e9, 256
_RANDOM_RUNS, _BUDGETED_RANDOM_RUNS = 3, 24  # of 64 swaps, those made over a random run and not the best
_MOST_SINKING = 5  # the most that passes of routing multiply the step of the thresholds


@inplace_kernel
def _renew(state: SwapState, parcels: Parcels, flows: Assignment, passes: int) -> None:
    """Route all parcels again, and renew the estimates. Several passes move the thresholds faster."""
    sinking = parcels.threshold_step * min(passes, _MOST_SINKING)
    for node in range(len(state.deltas)):
        for _ in range(passes):
            reroute(parcels, flows, node, state.place[node], sinking)
            if parcels.empty_price > 0:
                measure_access(parcels, flows, node, state.place[node])
        estimate_moves(parcels, flows, node, state.place[node], state.deltas[node])


@inplace_kernel
def _tried(
    problem: SwapProblem, state: SwapState, parcels: Parcels, flows: Assignment, a: int, b: int, room: float
) -> float:
    """What is left of `room` after the marked swap's cost above its estimate. If any is, the flows follow."""
    none, kind, estimate, logged, tried = len(problem.kind) - 1, problem.kind, flows.estimate, 0, 0
    while tried < len(problem.parent) and room > 0:
        node, place, one, two = tried, state.place[tried], state.unit[a, tried], state.unit[b, tried]
        tried += 1
        if not state.inside[node]:
            continue
        room += np.float64(estimate[node, one, b]) - estimate[node, one, a]
        room += np.float64(estimate[node, two, a]) - estimate[node, two, b]
        for copy, target in ((one, b), (two, a)):
            if copy != none:
                room -= move_copy(parcels, flows, node, place, copy, kind[copy], target)
        for copy in (one, two):
            if copy != none:
                change, logged = reassign(parcels, flows, node, place, copy, kind[copy], logged)
                room -= change
        if parcels.empty_price > 0:
            room -= shift_cost(parcels, flows, node)
    for node in range(tried):
        if state.inside[node] and room > 0:
            keep_shift(parcels, flows, node)
        elif state.inside[node]:
            state.place[node, state.unit[a, node]], state.place[node, state.unit[b, node]] = a, b
            state.place[node, none] = len(state.change)
            for location in range(flows.shifted.shape[1] if parcels.empty_price > 0 else 0):
                flows.shifted[node, location] = 0.0
    undo(parcels, flows, 0 if room > 0 else logged)
    return room


@inplace_kernel
def anneal_swaps(
    problem: SwapProblem,
    state: SwapState,
    parcels: Parcels,
    flows: Assignment,
    temperatures: Floats,
    penalty: float,
    passes: int,
    best_place: Ints,
    rises: Floats,
) -> tuple[float, float]:
    """Sweep every pair of locations at each temperature, after so many `passes` of routing.

    `rises` gets, for each sweep, the share of the swaps that were made though they cost about a temperature.
    Returns the least and the last change in cost. Where there are parcels, neither is exact, and
    `best_place` is not kept.
    """
    movable, nodes, copies = problem.movable, len(problem.parent), len(problem.kind) - 1
    routed, budgeted = len(parcels.buying) > 0, len(problem.budgets) > 0
    excess = present_excess(problem, state) if budgeted else 0.0
    energy, least, made = 0.0, 0.0, 0
    for sweep in range(len(temperatures)):
        temperature, risen, weighed, updates = temperatures[sweep], 0, 0, 0
        offset: Any = np.int64(state.bits[0] >> np.uint64(33)) if len(movable) > _HUGE else 0
        for turn in range(len(movable)):
            if updates > _UPDATES and len(movable) > _HUGE:
                break
            if routed and (turn == 0 or made > 4 + copies // 3):
                _renew(state, parcels, flows, passes)
                made, passes = 0, 1
            first, second = (turn + offset) % len(movable), -1
            state.bits[0], weighed = next_bits(state.bits[0]), weighed + first
            # The best run is not always within the budgets, nor does it reach every plan.
            at_random = nodes > 1 and (state.bits[0] >> np.uint64(58)) < (
                _BUDGETED_RANDOM_RUNS if budgeted else _RANDOM_RUNS
            )
            while True:
                found = next_swap(problem, state, first, second + 1, temperature, penalty * excess)
                second, top, delta, allowance = found
                if second == first:
                    break
                a, b = movable[first], movable[second]
                alike = problem.kind[state.unit[a, top]] == problem.kind[state.unit[b, top]]
                if routed and alike and (state.unit[a, top] == copies or not problem.by_distance):
                    continue
                delta = mark_run(problem, state, top, delta, at_random)
                overspent = excess_after(problem, state, a, b) if budgeted else 0.0
                delta += penalty * (overspent - excess)
                if not delta < allowance:
                    continue
                if routed:
                    delta = allowance - _tried(problem, state, parcels, flows, a, b, allowance - delta)
                    if not delta < allowance:
                        continue
                updates += make_swap(problem, state, a, b)
                excess, energy, made = overspent, energy + delta, made + (abs(delta) > 1e-3 * temperature)
                risen += delta > 0.25 * temperature
                if energy < least and not routed:
                    least = energy
                    for node in range(nodes):
                        for copy in range(copies):
                            best_place[node, copy] = state.place[node, copy]
        rises[sweep] = risen / max(1, weighed)
    return least, energy
