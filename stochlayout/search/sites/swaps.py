"""What a swap costs and does, on a floor of fixed locations.

A move swaps what stands on two locations, in a connected run of nodes. The table `deltas` holds, for each
node, what each copy would cost on each location, so that a swap is weighed in constant time and made in
quadratic time. A recursion from the leaves then finds the run over which the swap pays best.

Unit `copies` stands for an empty location, and row `nodes` for today's layout.
"""

from typing import Any, NamedTuple

import numpy as np

from stochlayout.support.arrays import Array, Bools, Floats, Ints, inline_kernel, inplace_kernel

_EXPONENTIAL = -np.log((np.arange(2**14) + 0.5) / 2**14)  # a table is quicker than a logarithm


class SwapProblem(NamedTuple):
    """The floor, the tree and the prices of moves."""

    spans: Floats  # layers, from location to location; the first `even` are symmetric, any other is skew
    even: int
    movable: Array
    parent: Array
    kind: Array  # of each unit
    fixed_price: Floats  # of each unit's move
    rate: Floats
    by_distance: bool  # some `rate` is not 0
    moving: Floats
    weight: Floats  # of the moves into each node
    budgets: Floats  # for each node: money and moves, of its own and along its path; no rows if none is set
    money_scale: float


class SwapState(NamedTuple):
    """The layouts, and room to weigh one swap."""

    pair_weights: Floats  # for each node and layer of `spans`, its weight between each two units
    deltas: Floats
    place: Ints  # for each node and unit
    unit: Array  # for each location and node
    move_price: Floats  # for each node and unit
    bits: Array  # of the random numbers
    own: Floats  # the change in each node's running cost if it swaps
    onward: Floats
    edge: Floats  # the change in a node's moves if it swaps (+1), or its parent does (+2)
    joins: Bools  # whether a node swaps if its parent does
    inside: Bools  # the run
    spent: Floats  # money and moves for each node; three layers: now, after the swap, and along the path
    change: Floats


@inline_kernel
def next_bits(bits: np.uint64) -> np.uint64:
    """Knuth's linear congruential generator, of which the high bits are good."""
    return bits * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)


@inplace_kernel
def fill_deltas(problem: SwapProblem, pair_weights: Floats, place: Ints, deltas: Floats) -> None:
    """Add what each copy would pay on each location for its flows with the others."""
    for node in range(len(pair_weights)):
        for layer in range(len(problem.spans)):
            for copy in range(pair_weights.shape[2] - 1):
                for other in range(pair_weights.shape[2] - 1):
                    weight, there = pair_weights[node, layer, copy, other], np.uint32(place[node, other])
                    if weight != 0:
                        for location in range(deltas.shape[2]):
                            deltas[node, copy, location] += weight * problem.spans[layer, there, location]


@inplace_kernel
def budget_excess(problem: Any, spent: Floats, along: Floats) -> float:
    """How far the budgets are overspent: 1 for each that is, and more the further."""
    excess = 0.0
    for node in range(len(problem.parent)):
        for what in range(2):
            along[node, what] = spent[node, what] + along[problem.parent[node], what]
            for over in (
                spent[node, what] - problem.budgets[node, what],
                along[node, what] - problem.budgets[node, 2 + what],
            ):
                if over > 1e-10 * (1.0 if what else problem.money_scale):
                    excess += 0.5 + 0.5 * over / (1.0 if what else problem.money_scale)
    return excess


@inline_kernel
def _carriage(
    rate: Floats, moving: Floats, place: Ints, unit: Array, node: Any, above: Any, a: int, b: int
) -> tuple[float, float, float]:
    """The change in the price by distance of the moves into a node: if it swaps, its parent does, or both."""
    alone = left = both = 0.0
    for side in range(4):
        copy = unit[a if side & 1 else b, node if side < 2 else above]
        old, new = place[above, copy], place[node, copy]
        if copy != len(rate) - 1 and (side < 2 or (new != a and new != b)):
            other_old = a + b - old if old == a or old == b else old
            other_new = a + b - new if side < 2 else new
            now = moving[old, new]
            alone += rate[copy] * (moving[old, other_new] - now)
            left += rate[copy] * (moving[other_old, new] - now)
            both += rate[copy] * (moving[other_old, other_new] - now)
    return alone, left, both


@inline_kernel
def _unsettled(kind: Array, unit: Array, node: Any, above: Any, a: int, b: int) -> np.int64:
    """The change in whether the copy on `a` has moved, if just one of a node and its parent swaps."""
    here = kind[unit[a, node]]
    return np.int64(here == kind[unit[a, above]]) - np.int64(here == kind[unit[b, above]])


@inplace_kernel
def next_swap(
    problem: SwapProblem, state: SwapState, first: int, start: int, temperature: float, relief: float
) -> tuple[Any, Any, float, float]:
    """Go on from `start` to a swap with movable location `first` that may pass Metropolis's test.

    Returns its second location, the top of its best run, its cost, and the most that it may cost. The second
    location is `first` if there is none. `relief` is the most that the budgets could add in its favour.
    """
    spans, movable, parent = problem.spans, problem.movable, problem.parent
    kind, weight = problem.kind, problem.weight
    pair_weights = state.pair_weights
    deltas = state.deltas
    unit = state.unit
    onward = state.onward
    edge = state.edge
    nodes, a, bits = len(parent), movable[first], state.bits[0]
    lone = nodes == 1 and weight[0] == 0 and len(problem.budgets) == 0
    for second in range(np.uint64(start), np.uint64(first)):
        b, delta, top = movable[second], np.inf, np.uint32(0)
        for step in range(nodes):
            node = np.uint32(nodes - 1 - step)
            one, two, above = unit[a, node], unit[b, node], parent[node]
            value = deltas[node, one, b] - deltas[node, one, a] + deltas[node, two, a] - deltas[node, two, b]
            value += 2 * pair_weights[node, 0, one, two] * spans[0, a, b]
            if problem.even > 1:
                for layer in range(1, problem.even):
                    value += 2 * pair_weights[node, layer, one, two] * spans[layer, a, b]
            if lone:
                delta = value
                break
            state.own[node], value, onward[node] = value, value + onward[node], 0.0
            alone = state.move_price[node, one] * _unsettled(kind, unit, node, above, a, b)
            alone += state.move_price[node, two] * _unsettled(kind, unit, node, above, b, a)
            left, both = alone, 0.0
            if problem.by_distance:
                ways = _carriage(problem.rate, problem.moving, state.place, unit, node, above, a, b)
                alone, left = alone + weight[node] * ways[0], left + weight[node] * ways[1]
                both = weight[node] * ways[2]
            edge[node, 1], edge[node, 2], edge[node, 3] = alone, left, both
            state.joins[node] = both + value <= left
            onward[above] += min(both + value, left)
            if value + alone <= delta:
                delta, top = value + alone, node
        bits = next_bits(bits)
        allowance = temperature * _EXPONENTIAL[bits >> np.uint64(50)]
        if delta - relief < allowance:
            state.bits[0] = bits
            return np.int64(second), np.int64(top), delta, allowance
    state.bits[0] = bits
    return first, 0, 0.0, 0.0


@inplace_kernel
def mark_run(problem: SwapProblem, state: SwapState, top: Any, delta: float, at_random: bool) -> float:
    """Mark the best run from `top` as `inside`, or else a random run, and return the cost of its swap."""
    parent, inside = problem.parent, state.inside
    if at_random:
        top, delta = np.int64(state.bits[0] >> np.uint64(20) & np.uint64(0xFFFFF)) % len(parent), 0.0
    for node in range(len(parent)):
        if at_random:
            state.bits[0] = next_bits(state.bits[0])
            state.joins[node] = state.bits[0] >> np.uint64(62) > 0
        inside[node] = node == top or (inside[parent[node]] and state.joins[node])
        if at_random:
            delta += state.edge[node, inside[node] + 2 * inside[parent[node]]]
            delta += state.own[node] if inside[node] else 0.0
    return delta


@inplace_kernel
def present_excess(problem: SwapProblem, state: SwapState) -> float:
    """Count what the moves spend, and return how far that is past the budgets."""
    parent, kind, place, spent = problem.parent, problem.kind, state.place, state.spent[0]
    for node in range(len(parent)):
        spent[node, 0] = spent[node, 1] = 0.0
        for copy in range(len(kind) - 1 if parent[node] < len(parent) or problem.weight[node] > 0 else 0):
            moved = kind[state.unit[place[node, copy], parent[node]]] != kind[copy]
            way = problem.moving[place[parent[node], copy], place[node, copy]]
            spent[node, 0] += moved * problem.fixed_price[copy] + problem.rate[copy] * way
            spent[node, 1] += moved
    return budget_excess(problem, spent, state.spent[2])


@inplace_kernel
def excess_after(problem: SwapProblem, state: SwapState, a: int, b: int) -> float:
    """How far past the budgets the moves would be after the marked swap."""
    parent, unit, trial = problem.parent, state.unit, state.spent[1]
    for each in range(len(parent)):
        node, above = np.uint32(each), parent[each]
        swapping = state.inside[node] + 2 * state.inside[above]
        trial[node, 0], trial[node, 1] = state.spent[0, node, 0], state.spent[0, node, 1]
        if swapping and (above < len(parent) or problem.weight[node] > 0):
            ways = _carriage(problem.rate, problem.moving, state.place, unit, node, above, a, b)
            trial[node, 0] += ways[swapping - 1]
            for here, there in ((a, b), (b, a)):
                if swapping < 3 and unit[here, node] != len(problem.kind) - 1:
                    moves = _unsettled(problem.kind, unit, node, above, here, there)
                    trial[node, 0] += moves * problem.fixed_price[unit[here, node]]
                    trial[node, 1] += moves
    return budget_excess(problem, trial, state.spent[2])


@inplace_kernel
def make_swap(problem: SwapProblem, state: SwapState, a: int, b: int) -> int:
    """Make the marked swap, and return the number of `deltas` that it changed."""
    spans = problem.spans
    pair_weights = state.pair_weights
    deltas = state.deltas
    unit = state.unit
    change = state.change
    copies, updates = len(problem.kind) - 1, 0
    for node in range(len(problem.parent)):
        state.spent[0, node, 0], state.spent[0, node, 1] = state.spent[1, node, 0], state.spent[1, node, 1]
        one, two = unit[a, node], unit[b, node]
        if not state.inside[node] or one == two:
            continue
        for layer in range(len(spans)):
            for location in range(len(change)):
                change[location] = spans[layer, b, location] - spans[layer, a, location]
            sign = 1.0 if layer < problem.even else -1.0
            for copy in range(copies):
                weight = sign * (pair_weights[node, layer, one, copy] - pair_weights[node, layer, two, copy])
                if weight != 0:
                    updates += len(change)
                    for location in range(len(change)):
                        deltas[node, copy, location] += weight * change[location]
        unit[a, node], unit[b, node], state.place[node, one], state.place[node, two] = two, one, b, a
        state.place[node, copies] = len(change)
    return updates
