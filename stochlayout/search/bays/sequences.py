"""Layouts in bays as the annealing kernel holds them: one sequence of all copies, cut into bays.

Node `k` has the rows `2k` and `2k + 1` of the state, one live and one for trials. Node `nodes` is today's
layout.
"""

from typing import NamedTuple

import numpy as np

from stochlayout.model.floors.bay_kernels import bay_moves
from stochlayout.model.floors.geometry import SLACK
from stochlayout.support.arrays import Bools, Floats, Ints, inline_kernel, inplace_kernel, jitable

NEXT_TO, WITHIN, APART, CLOSE = range(4)


class BayProblem(NamedTuple):
    """The bays, the tree, the prices of moves and the rules."""

    area: Floats
    room: Floats
    stretch: Floats
    position: Floats
    spine_weight: float
    heat: float  # how much dearer a step along the spine is than one within a bay
    allowed: Bools
    held: bool  # each bay must keep its machines
    parent: Ints
    weight: Floats
    priced: Bools  # the nodes whose moves count
    first_copy: Ints
    kind: Ints
    prices: Floats
    budgets: Floats  # as `budget_table`; no rows if none is set
    money_scale: float
    pairs: Ints  # for each rule on two copies: those, and one of the four kinds above
    terms: Floats  # and its distance and benefit


class Sequences(NamedTuple):
    """The layouts, and room to weigh one move."""

    order: Ints  # by row: the copies, bay after bay
    cut: Ints  # by row: where each bay starts in `order`
    bay: Ints  # with the next three: by row and copy
    slot: Ints
    depth: Floats
    mouth: Floats  # the weighted position of its bay
    ruled: Floats  # by row: the cost of the rules on pairs
    live: Ints  # the row of each node
    inside: Ints  # 1 for the nodes that the move on trial changes
    spent: Floats  # by node: the money and the moves that lead to it
    trial: Floats  # the same after the move on trial
    along: Floats  # the rest is scratch space
    share: Floats
    work: Ints
    tally: Floats


@jitable
def new_sequences(nodes: int, size: int, bays: int) -> Sequences:
    """Room for a plan."""
    shape = (2 * nodes + 2, size)
    return Sequences(
        np.zeros(shape, np.int64), np.zeros((shape[0], bays + 1), np.int64), np.zeros(shape, np.int64),
        np.zeros(shape, np.int64), np.zeros(shape), np.zeros(shape), np.zeros(shape[0]),
        np.zeros(nodes + 1, np.int64), np.zeros(nodes + 1, np.int64), np.zeros((nodes, 2)),
        np.zeros((nodes, 2)), np.zeros((nodes + 1, 2)), np.zeros(size), np.zeros((2, size), np.int64),
        np.zeros((size, bays)),
    )  # fmt: skip


@inline_kernel
def settle(problem: BayProblem, state: Sequences, row: int) -> bool:
    """Work out where the copies of a sequence stand, and whether they may."""
    area, fits = problem.area, True
    for each in range(len(problem.room)):
        first, used, stretch = state.cut[row, each], 0.0, problem.stretch[each]
        mouth = problem.spine_weight * problem.position[each]
        for slot in range(state.cut[row, each + 1] - first):
            copy = np.uint64(state.order[row, np.uint64(first + slot)])
            state.bay[row, copy], state.slot[row, copy], state.mouth[row, copy] = each, slot, mouth
            state.depth[row, copy], used = (used + area[copy] / 2) * stretch, used + area[copy]
            fits &= problem.allowed[copy, np.uint64(each * len(area) + slot)]
        fits &= used <= problem.room[each]
    return fits


@inline_kernel
def _distance(bay: Ints, depth: Floats, mouth: Floats, one: int, two: int) -> float:
    sign = -1.0 if bay[one] == bay[two] else 1.0
    return abs(depth[one] + sign * depth[two]) + abs(mouth[one] - mouth[two])


@inline_kernel
def rule_cost(problem: BayProblem, state: Sequences, row: int, penalty: float) -> float:
    """The penalties for `apart` and `close` in a row, less the benefit of adjacency."""
    pairs, terms, bay, slot, cost = problem.pairs, problem.terms, state.bay[row], state.slot[row], 0.0
    for each in range(len(pairs)):
        one, two, rule, limit = pairs[each, 0], pairs[each, 1], pairs[each, 2], terms[each, 0]
        excess = _distance(bay, state.depth[row], state.mouth[row], one, two) - limit
        excess *= -1.0 if rule == APART else 1.0
        if rule == NEXT_TO:
            excess = 1.0 - (bay[one] == bay[two] and abs(slot[one] - slot[two]) == 1)
        if rule < APART and excess <= SLACK * limit:
            cost -= problem.weight[row // 2] * terms[each, 1]
        elif rule >= APART and excess > SLACK * limit:
            cost += penalty * (1 + excess / (excess + limit))
    return cost


@inline_kernel
def relocation(problem: BayProblem, state: Sequences, old: int, new: int) -> tuple[float, int]:
    """The money and the moves that lead from one row to another."""
    return bay_moves(
        problem.first_copy, problem.prices, problem.position, state.bay, state.depth, old, new, state.work
    )


@inplace_kernel
def load(problem: BayProblem, state: Sequences, pair_weights: Floats, place: Ints, penalty: float) -> float:
    """Make the layouts in `place` the live ones, and return their cost but for the budgets."""
    nodes, size, cut, spent, cost = len(problem.parent), len(problem.area), state.cut, state.spent, 0.0
    for node in range(nodes + 1):
        state.live[node] = row = 2 * node
        for copy in range(size):
            for each in range(place[node, copy] // size + 1, cut.shape[1]):
                cut[row, each] += 1
        for copy in range(size):
            state.order[row, cut[row, place[node, copy] // size] + place[node, copy] % size] = copy
        settle(problem, state, row)
    for node in range(nodes):
        row = state.live[node]
        state.ruled[row] = rule_cost(problem, state, row, penalty)
        if problem.priced[node]:
            spent[node, 0], spent[node, 1] = relocation(problem, state, state.live[problem.parent[node]], row)
        cost += state.ruled[row] + problem.weight[node] * spent[node, 0]
        bay, depth, mouth = state.bay[row], state.depth[row], state.mouth[row]
        for one in range(size):
            for two in range(one):
                cost += pair_weights[node, one, two] * _distance(bay, depth, mouth, one, two)
    return cost


@inline_kernel
def add_travel_change(
    problem: BayProblem, state: Sequences, pair_weights: Floats, node: int, delta: float, spine: float
) -> tuple[float, float]:
    """Add what a node's trial row changes in travel to `delta`, and the part along the spine to `spine`."""
    old, new, share = state.live[node], state.live[node] ^ 1, state.share
    bay, depth, mouth = state.bay[new], state.depth[new], state.mouth[new]
    old_bay, old_depth, old_mouth = state.bay[old], state.depth[old], state.mouth[old]
    for one in range(len(share)):  # a pair of which both have shifted is met twice
        shifted = bay[one] != old_bay[one] or abs(depth[one] - old_depth[one]) > 1e-13 * old_depth[one]
        share[one] = 0.5 if shifted else 1.0
    for one in range(len(share)):
        weights = pair_weights[node, one]
        if share[one] < 1:
            for two in range(np.uint64(len(share))):
                gain = _distance(bay, depth, mouth, one, two) - _distance(
                    old_bay, old_depth, old_mouth, one, two
                )
                delta += share[two] * weights[two] * gain
        if problem.heat > 1 and bay[one] != old_bay[one]:
            for two in range(np.uint64(len(share))):
                gain = abs(mouth[one] - mouth[two]) - abs(old_mouth[one] - old_mouth[two])
                spine += (0.5 if bay[two] != old_bay[two] else 1.0) * weights[two] * gain
    return delta, spine
