"""The steps of `swaps.anneal_swaps`: weigh the swap of locations `a` and `b` in a node, and make it."""

from typing import Any, NamedTuple

import numpy as np

from stochlayout.arrays import Array, Bools, Floats, Ints, inline_kernel, inplace_kernel


class Ground(NamedTuple):
    """The floor, the tree and the prices of moves."""

    spans: Floats  # layers, from location to location; the first `even` are symmetric, any other is skew
    even: int
    movable: Array
    parent: Array
    kind: Array  # of each unit
    fixed_price: Floats  # of each unit's move
    rate: Floats
    moving: Floats
    reach: Floats  # the weight of the moves into each node
    budgets: Floats  # for each node: money and moves, of its own and along its path; no rows if none is set
    money_scale: float


class Workspace(NamedTuple):
    """The state of an annealing, and what it knows of the swap that it is weighing."""

    unit: Array  # what stands on each location (row) in each node
    own: Floats  # for each node: the change in its travel if it swaps
    onward: Floats  # and the best change in the nodes below it
    edge: Floats  # the change in a node's moves if it swaps (+1), or its parent does (+2)
    joins: Bools  # whether a node swaps if its parent does
    inside: Bools  # whether it does swap
    spent: Floats  # for each node: money and moves
    trial: Floats  # the same after the swap
    along: Floats  # and summed from the root
    change: Floats  # of the span to each location


@inline_kernel
def _way(moving: Floats, old: Any, new: Any, a: Any, b: Any, state: int) -> float:
    """The length of a copy's move after the swap; `state` is a column of `edge`."""
    old = a + b - old if state & 2 and (old == a or old == b) else old
    return moving[old, a + b - new if state & 1 and (new == a or new == b) else new]


@inline_kernel
def _distance_prices(ground: Ground, unit: Array, place: Ints, node: Any, a: Any, b: Any) -> Any:
    """For each column of `edge`, the price by distance of the moves of the copies that a swap touches."""
    above, moving, now, alone, left, both = ground.parent[node], ground.moving, 0.0, 0.0, 0.0, 0.0
    for side in range(4):
        copy = unit[a if side & 1 else b, node if side < 2 else above]
        old, new, rate = place[above, copy], place[node, copy], ground.rate[copy]
        if copy != place.shape[1] - 1 and (side < 2 or (new != a and new != b)):
            now, alone = now + rate * moving[old, new], alone + rate * _way(moving, old, new, a, b, 1)
            left += rate * _way(moving, old, new, a, b, 2)
            both += rate * _way(moving, old, new, a, b, 3)
    return now, alone, left, both


@inline_kernel
def _added_moves(kind: Array, unit: Array, node: Any, above: Any, a: Any, b: Any) -> np.int64:
    """The change in whether the copy on `a` has moved, if just one of a node and its parent swaps."""
    here = kind[unit[a, node]]
    return np.int64(here == kind[unit[a, above]]) - np.int64(here == kind[unit[b, above]])


@inline_kernel
def travel_change(
    ground: Ground, ties: Floats, field: Floats, unit: Array, node: Any, a: Any, b: Any
) -> float:
    """What a swap adds to one node's travel, and to its rules on pairs."""
    one, two = unit[a, node], unit[b, node]
    value = field[node, one, b] - field[node, one, a] + field[node, two, a] - field[node, two, b]
    value += 2 * ties[node, 0, one, two] * ground.spans[0, a, b]
    if ground.even > 1:
        for layer in range(1, ground.even):
            value += 2 * ties[node, layer, one, two] * ground.spans[layer, a, b]
    return value


@inline_kernel
def weigh_node(
    ground: Ground, work: Workspace, place: Ints, move_price: Floats, by_distance: bool, node: Any, a: Any,
    b: Any, travel: float,
) -> float:  # fmt: skip
    """A step of the recursion from the leaves. Returns the change in cost if the run begins at this node."""
    unit, above, value = work.unit, ground.parent[node], travel + work.onward[node]
    work.own[node], work.onward[node] = travel, 0.0
    alone = move_price[node, unit[a, node]] * _added_moves(ground.kind, unit, node, above, a, b)
    alone += move_price[node, unit[b, node]] * _added_moves(ground.kind, unit, node, above, b, a)
    left, both = alone, 0.0
    if by_distance:
        prices, weight = _distance_prices(ground, unit, place, node, a, b), ground.reach[node]
        alone, left = alone + weight * (prices[1] - prices[0]), left + weight * (prices[2] - prices[0])
        both = weight * (prices[3] - prices[0])
    work.edge[node, 1], work.edge[node, 2], work.edge[node, 3] = alone, left, both
    work.joins[node] = both + value <= left
    work.onward[above] += min(both + value, left)
    return value + alone


@inplace_kernel
def count_spending(ground: Ground, unit: Array, place: Ints, spent: Floats) -> None:
    """Add up the money and the moves of each node."""
    for node in range(len(spent)):
        above = ground.parent[node]
        for copy in range(place.shape[1] - 1 if above < len(spent) or ground.reach[node] > 0 else 0):
            old, new = place[above, copy], place[node, copy]
            moved = ground.kind[unit[new, above]] != ground.kind[copy]
            spent[node, 0] += moved * ground.fixed_price[copy] + ground.rate[copy] * ground.moving[old, new]
            spent[node, 1] += moved


@inline_kernel
def try_spending(ground: Ground, work: Workspace, place: Ints, node: Any, a: Any, b: Any, state: int) -> None:
    """Set what a node would spend after the swap."""
    unit, above, money, moves = work.unit, ground.parent[node], work.spent[node, 0], work.spent[node, 1]
    if state and (above < len(ground.parent) or ground.reach[node] > 0):
        prices = _distance_prices(ground, unit, place, node, a, b)
        money += prices[state] - prices[0]
        for _ in range(2 if state < 3 else 0):
            if unit[a, node] != place.shape[1] - 1:
                added = _added_moves(ground.kind, unit, node, above, a, b)
                money, moves = money + added * ground.fixed_price[unit[a, node]], moves + added
            a, b = b, a
    work.trial[node, 0], work.trial[node, 1] = money, moves


@inline_kernel
def make_swap(
    ground: Ground,
    ties: Floats,
    field: Floats,
    place: Ints,
    unit: Array,
    change: Floats,
    node: int,
    a: Any,
    b: Any,
) -> int:
    """Make the swap in one node. Returns how many entries of the field that changed."""
    one, two, spans, updates = unit[a, node], unit[b, node], ground.spans, 0
    for layer in range(len(spans) if one != two else 0):
        for location in range(len(change)):
            change[location] = spans[layer, b, location] - spans[layer, a, location]
        sign = 1.0 if layer < ground.even else -1.0
        for copy in range(place.shape[1] - 1):
            tie = sign * (ties[node, layer, one, copy] - ties[node, layer, two, copy])
            if tie != 0:
                updates += len(change)
                for location in range(len(change)):
                    field[node, copy, location] += tie * change[location]
    if one != two:
        unit[a, node], unit[b, node], place[node, one], place[node, two] = two, one, b, a
    return updates
