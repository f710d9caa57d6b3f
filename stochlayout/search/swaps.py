"""The annealing kernel for a floor of fixed locations.

A move swaps what stands on two locations, in a connected run of nodes. The *field* holds, for each node, what
each copy would cost on each location, so that a swap is weighed in constant time and made in quadratic time.
A recursion from the leaves then finds the run over which the swap pays best.

Unit `copies` stands for an empty location, and row `nodes` for today's layout.
"""

from typing import Any, NamedTuple

import numpy as np

from stochlayout.arrays import Array, Bools, Floats, Ints, inplace_kernel, kernel

_EXPONENTIAL = -np.log((np.arange(2**14) + 0.5) / 2**14)  # a table is quicker than a logarithm
# A sweep ends after so many updates of the field, as a hot one on a huge floor would outlast a time limit.
_UPDATES, _HUGE = 1e9, 256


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


@kernel
def anneal_swaps(
    ground: Ground,
    ties: Floats,
    field: Floats,
    place: Ints,
    move_price: Floats,
    temperatures: Floats,
    penalty: float,
    seed: int,
    best_place: Ints,
    rises: Floats,
) -> tuple[float, float]:
    """Sweep every pair of locations at each temperature. Returns the least and the last change in cost."""
    spans, movable, parent, kind, rate = ground.spans, ground.movable, ground.parent, ground.kind, ground.rate
    moving, reach, fixed_price, even = ground.moving, ground.reach, ground.fixed_price, ground.even
    nodes, copies, width = len(parent), place.shape[1] - 1, field.shape[2]
    by_distance, budgeted = rate.any(), len(ground.budgets) > 0
    lone = nodes == 1 and reach[0] == 0 and not budgeted
    unit = np.full((len(moving), nodes + 1), copies, np.uint32)
    for node in range(nodes + 1):
        for copy in range(copies):
            unit[place[node, copy], node] = copy
    own, onward, change = np.zeros(nodes), np.zeros(nodes + 1), np.zeros(width)
    edge = np.zeros((nodes, 4))  # the change in a node's moves if it swaps (+1), or its parent does (+2)
    joins: Bools = np.zeros(nodes + 1, np.bool_)
    inside: Bools = np.zeros(nodes + 1, np.bool_)
    spent, trial, along = np.zeros((nodes, 2)), np.zeros((nodes, 2)), np.zeros((nodes + 1, 2))

    def carried(node: int, a: int, b: int, state: int) -> float:
        """The price by distance of the moves of the copies that a swap touches."""
        above, price = parent[node], 0.0
        for side in range(4):
            copy = unit[a if side & 1 else b, np.uint32(node) if side < 2 else above]
            old, new = place[above, copy], place[node, copy]
            if copy != copies and (side < 2 or (new != a and new != b)):
                old = a + b - old if state & 2 and (old == a or old == b) else old
                new = a + b - new if state & 1 and (new == a or new == b) else new
                price += rate[copy] * moving[old, new]
        return price

    def unsettled(node: int, a: int, b: int) -> np.int64:
        """The change in whether the copy on `a` has moved, if just one of a node and its parent swaps."""
        here = kind[unit[a, node]]
        return np.int64(here == kind[unit[a, parent[node]]]) - np.int64(here == kind[unit[b, parent[node]]])

    for node in range(nodes if budgeted else 0):
        for copy in range(copies if parent[node] < nodes or reach[node] > 0 else 0):
            moved = kind[unit[place[node, copy], parent[node]]] != kind[copy]
            spent[node, 0] += (
                moved * fixed_price[copy] + rate[copy] * moving[place[parent[node], copy], place[node, copy]]
            )
            spent[node, 1] += moved
    excess = budget_excess(ground, spent, along) if budgeted else 0.0
    energy, least, bits = 0.0, 0.0, np.uint64(seed) | np.uint64(1)

    for sweep in range(len(temperatures)):
        temperature, risen, tried, updates = temperatures[sweep], 0, 0, 0
        offset = np.int64(bits >> np.uint64(33)) if len(movable) > _HUGE else 0
        for turn in range(len(movable)):
            if updates > _UPDATES and len(movable) > _HUGE:
                break
            first = (turn + offset) % len(movable)
            a, tried = movable[first], tried + first  # type: ignore[assignment]
            bits = bits * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
            at_random = not lone and (bits >> np.uint64(58)) < (24 if budgeted else 3)
            for second in range(first):
                b = movable[second]
                delta, top = np.inf, 0
                for step in range(nodes):
                    node = np.uint32(nodes - 1 - step)  # type: ignore[assignment]
                    one, two = unit[a, node], unit[b, node]
                    value = (
                        field[node, one, b] - field[node, one, a] + field[node, two, a] - field[node, two, b]
                    )
                    value += 2 * ties[node, 0, one, two] * spans[0, a, b]
                    if even > 1:
                        for layer in range(1, even):
                            value += 2 * ties[node, layer, one, two] * spans[layer, a, b]
                    if lone:
                        delta = value
                        break
                    own[node], value, onward[node] = value, value + onward[node], 0.0
                    alone = move_price[node, one] * unsettled(node, a, b) + move_price[node, two] * unsettled(
                        node, b, a
                    )
                    left, both = alone, 0.0
                    if by_distance:
                        now = carried(node, a, b, 0)
                        alone += reach[node] * (carried(node, a, b, 1) - now)
                        left += reach[node] * (carried(node, a, b, 2) - now)
                        both = reach[node] * (carried(node, a, b, 3) - now)
                    edge[node, 1], edge[node, 2], edge[node, 3] = alone, left, both
                    joins[node] = both + value <= left
                    onward[parent[node]] += min(both + value, left)
                    if value + alone <= delta:
                        delta, top = value + alone, np.int64(node)  # type: ignore[assignment]

                bits = bits * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
                allowance = temperature * _EXPONENTIAL[bits >> np.uint64(50)]
                if delta - penalty * excess >= allowance:
                    continue
                if at_random:  # the best run is not always within the budgets, nor does it reach every plan
                    top, delta = np.int64(bits >> np.uint64(20) & np.uint64(0xFFFFF)) % nodes, 0.0  # type: ignore[assignment]
                for node in range(nodes):
                    if at_random:
                        bits = bits * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
                        joins[node] = bits >> np.uint64(62) > 0
                    inside[node] = node == top or (inside[parent[node]] and joins[node])
                    state = inside[node] + 2 * inside[parent[node]]
                    if at_random:
                        delta += edge[node, state] + (own[node] if inside[node] else 0.0)
                    if budgeted:
                        trial[node, 0], trial[node, 1] = spent[node, 0], spent[node, 1]
                        if state and (parent[node] < nodes or reach[node] > 0):
                            trial[node, 0] += carried(node, a, b, state) - carried(node, a, b, 0)
                            for here, there in ((a, b), (b, a)):
                                moves = (
                                    unsettled(node, here, there) * (state < 3) * (unit[here, node] != copies)
                                )
                                trial[node, 0] += moves * fixed_price[unit[here, node]]
                                trial[node, 1] += moves
                overspent = budget_excess(ground, trial, along) if budgeted else 0.0
                delta += penalty * (overspent - excess)
                if not delta < allowance:
                    continue

                excess = overspent
                for node in range(nodes):
                    spent[node, 0], spent[node, 1] = trial[node, 0], trial[node, 1]
                    one, two = unit[a, node], unit[b, node]
                    if not inside[node] or one == two:
                        continue
                    for layer in range(len(spans)):
                        for location in range(width):
                            change[location] = spans[layer, b, location] - spans[layer, a, location]
                        sign = 1.0 if layer < even else -1.0
                        for copy in range(copies):
                            tie = sign * (ties[node, layer, one, copy] - ties[node, layer, two, copy])
                            if tie != 0:
                                updates += width
                                for location in range(width):
                                    field[node, copy, location] += tie * change[location]
                    unit[a, node], unit[b, node], place[node, one], place[node, two] = two, one, b, a
                energy += delta
                risen += delta > 0.25 * temperature
                if energy < least:
                    least = energy
                    for node in range(nodes):
                        for copy in range(copies):
                            best_place[node, copy] = place[node, copy]
        rises[sweep] = risen / max(1, tried)
    return least, energy
