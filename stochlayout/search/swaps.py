"""The annealing kernel for a floor of fixed locations.

A move swaps what stands on two locations, in a connected run of nodes. The *field* holds, for each node, what
each copy would cost on each location, so that a swap is weighed in constant time and made in quadratic time.
A recursion from the leaves then finds the run over which the swap pays best.

Unit `copies` stands for an empty location, and row `nodes` for today's layout.
"""

from typing import Any

import numpy as np

from stochlayout.arrays import Floats, Ints, inline_kernel, inplace_kernel
from stochlayout.search.swap_steps import (
    Ground,
    Workspace,
    count_spending,
    make_swap,
    travel_change,
    try_spending,
    weigh_node,
)

_EXPONENTIAL = -np.log((np.arange(2**14) + 0.5) / 2**14)  # a table is quicker than a logarithm
# A sweep ends after so many updates of the field, as a hot one on a huge floor would outlast a time limit.
_UPDATES, _HUGE = 1e9, 256


@inplace_kernel
def fill_field(ground: Ground, ties: Floats, place: Ints, field: Floats) -> None:
    """Add to `field` what each copy would pay on each location for its ties to the others."""
    for node in range(len(ties)):
        for layer in range(len(ground.spans)):
            for copy in range(ties.shape[2] - 1):
                for other in range(ties.shape[2] - 1):
                    tie, there = ties[node, layer, copy, other], np.uint32(place[node, other])
                    if tie != 0:
                        for location in range(field.shape[2]):
                            field[node, copy, location] += tie * ground.spans[layer, there, location]


@inplace_kernel
def budget_excess(ground: Any, spent: Floats, along: Floats) -> float:
    """How far the budgets are overspent: 1 for each that is, and more the further."""
    excess = 0.0
    for node in range(len(ground.parent)):
        for what in range(2):
            along[node, what] = spent[node, what] + along[ground.parent[node], what]
            for over in (
                spent[node, what] - ground.budgets[node, what],
                along[node, what] - ground.budgets[node, 2 + what],
            ):
                if over > 1e-10 * (1.0 if what else ground.money_scale):
                    excess += 0.5 + 0.5 * over / (1.0 if what else ground.money_scale)
    return excess


@inline_kernel
def _advanced(bits: np.uint64) -> np.uint64:
    """The next state of Knuth's linear congruential generator. Its high bits are the most random."""
    return bits * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)


@inplace_kernel
def _anneal(
    ground: Ground, ties: Floats, field: Floats, place: Ints, move_price: Floats, temperatures: Floats,
    penalty: float, seed: int, best_place: Ints, rises: Floats, work: Workspace, by_distance: bool,
) -> tuple[float, float]:  # fmt: skip
    movable, parent, unit, inside, joins = ground.movable, ground.parent, work.unit, work.inside, work.joins
    nodes, budgeted, excess = len(parent), len(ground.budgets) > 0, 0.0
    lone = nodes == 1 and ground.reach[0] == 0 and not budgeted
    if budgeted:
        count_spending(ground, unit, place, work.spent)
        excess = budget_excess(ground, work.spent, work.along)
    energy, least, bits = 0.0, 0.0, np.uint64(seed) | np.uint64(1)
    for sweep in range(len(temperatures)):
        temperature, risen, tried, updates = temperatures[sweep], 0, 0, 0
        offset = np.int64(bits >> np.uint64(33)) if len(movable) > _HUGE else 0
        for turn in range(len(movable)):
            if updates > _UPDATES and len(movable) > _HUGE:
                break
            first: Any = (turn + offset) % len(movable)
            a, tried, bits = movable[first], tried + first, _advanced(bits)
            at_random = not lone and (bits >> np.uint64(58)) < (24 if budgeted else 3)
            for second in range(first):
                b, delta, top = movable[second], np.inf, np.int64(0)
                for step in range(nodes):
                    row = np.uint32(nodes - 1 - step)  # an unsigned index spares the check for a negative one
                    value = travel_change(ground, ties, field, unit, row, a, b)
                    if lone:
                        delta = value
                        break
                    value = weigh_node(ground, work, place, move_price, by_distance, row, a, b, value)
                    if value <= delta:
                        delta, top = value, np.int64(row)
                bits = _advanced(bits)
                allowance = temperature * _EXPONENTIAL[bits >> np.uint64(50)]
                if delta - penalty * excess >= allowance:
                    continue

                if at_random:  # the best run is not always within the budgets, nor does it reach every plan
                    top, delta = np.int64(bits >> np.uint64(20) & np.uint64(0xFFFFF)) % nodes, 0.0
                for node in range(nodes):
                    if at_random:
                        bits = _advanced(bits)
                        joins[node] = bits >> np.uint64(62) > 0
                    inside[node] = node == top or (inside[parent[node]] and joins[node])
                    state = inside[node] + 2 * inside[parent[node]]
                    if at_random:
                        delta += work.edge[node, state] + (work.own[node] if inside[node] else 0.0)
                    if budgeted:
                        try_spending(ground, work, place, np.uint32(node), a, b, state)
                overspent = budget_excess(ground, work.trial, work.along) if budgeted else 0.0
                delta += penalty * (overspent - excess)
                if not delta < allowance:
                    continue

                for node in range(nodes):
                    work.spent[node, 0], work.spent[node, 1] = work.trial[node, 0], work.trial[node, 1]
                    if inside[node]:
                        updates += make_swap(ground, ties, field, place, unit, work.change, node, a, b)
                excess, energy, risen = overspent, energy + delta, risen + (delta > 0.25 * temperature)
                if energy < least:
                    least = energy
                    for node in range(nodes):
                        for copy in range(place.shape[1] - 1):
                            best_place[node, copy] = place[node, copy]
        rises[sweep] = risen / max(1, tried)
    return least, energy


def anneal_swaps(
    ground: Ground, ties: Floats, field: Floats, place: Ints, move_price: Floats, temperatures: Floats,
    penalty: float, seed: int, best_place: Ints, rises: Floats,
) -> tuple[float, float]:  # fmt: skip
    """Sweep every pair of locations at each temperature. Returns the least and the last change in cost."""
    nodes, copies = len(ground.parent), place.shape[1] - 1
    unit = np.full((len(ground.moving), nodes + 1), copies, np.uint32)
    unit[place[:, :-1], np.arange(nodes + 1)[:, None]] = np.arange(copies)
    own, onward = np.zeros((2, nodes + 1))
    joins, inside = np.zeros((2, nodes + 1), np.bool_)
    spent, trial, along = np.zeros((3, nodes + 1, 2))
    edge, change = np.zeros((nodes, 4)), np.zeros(field.shape[2])
    work = Workspace(unit, own, onward, edge, joins, inside, spent[:-1], trial, along, change)
    by_distance = bool(ground.rate.any())
    return _anneal(
        ground,
        ties,
        field,
        place,
        move_price,
        temperatures,
        penalty,
        seed,
        best_place,
        rises,
        work,
        by_distance,
    )
