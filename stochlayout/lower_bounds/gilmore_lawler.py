"""Kernels that bound travel: Gilmore and Lawler's pairing, and the least distance between two copies."""

import numpy as np

from stochlayout.support.arrays import Bools, Floats, Ints, inplace_kernel, kernel
from stochlayout.support.assignment import assign


@inplace_kernel
def _sort(values: Floats) -> None:
    """By insertion: the rows are short, and numba's own sort takes seconds to compile."""
    for end in range(1, len(values)):
        value, place = values[end], end
        while place > 0 and values[place - 1] > value:
            values[place], place = values[place - 1], place - 1
        values[place] = value


@kernel
def pair_bound(weights: Floats, counts: Ints, allowed: Bools, travel: Floats, both_ways: bool) -> float:
    """Gilmore and Lawler's bound on weight times distance, for pools of so many copies each.

    Two pools are as far apart as their nearest copies. A lone copy with one allowed location is placed, and
    counts exactly. With `both_ways`, the two directions of a pair are summed, and take the shorter way.
    """
    pools, locations = allowed.shape
    spot, free, order = np.empty(pools, np.int64), np.empty(locations, np.int64), np.empty(pools, np.int64)
    for here in range(locations):
        free[here] = here
    front, behind, size, bound = 0, pools, 0, 0.0
    for pool in range(pools):
        choices = 0
        for here in range(locations):
            if allowed[pool, here]:
                spot[pool], choices = here, choices + 1
        if counts[pool] == 1 and choices == 1:
            order[front], free[spot[pool]], front = pool, -1, front + 1
        else:
            order[behind - 1], behind = pool, behind - 1
    for here in range(locations):
        if free[here] >= 0:
            free[size], size = here, size + 1
    free, placed, loose = free[:size], order[:front], order[front:]
    for one in placed:
        for other in placed:
            bound += weights[one, other] * travel[spot[one], spot[other]]
    near = np.empty((size, size))  # from each free location to the others, rising
    cost = np.empty((size, size))
    for row in range(size):
        for column in range(size):
            there, back = travel[free[row], free[column]], travel[free[column], free[row]]
            near[row, column] = np.inf if row == column else min(there, back) if both_ways else there
            cost[row, column] = 0.0
        _sort(near[row])

    heavy, barred = np.empty(len(loose)), 1.0
    for row, pool in enumerate(loose):
        partners = 0
        for column, other in enumerate(loose):
            weight = 0.0 if other == pool else weights[pool, other]
            if both_ways and other != pool:  # a lone copy has fewer neighbours, so it bears all it can
                part = (
                    0.5 if (counts[pool] == 1) == (counts[other] == 1) else 1.0 if counts[pool] == 1 else 0.0
                )
                weight = part * (weight + weights[other, pool])
            heavy[column] = -weight
            partners += weight > 0
        _sort(heavy)
        terms = np.empty(1 + 2 * len(placed) + partners)  # for several copies: each at its own best
        for term in range(len(terms)):
            terms[term] = np.inf
        for column in range(size):
            here = free[column]
            if not allowed[pool, here]:
                cost[row, column] = np.inf if counts[pool] == 1 else 0.0
                continue
            for term in range(len(terms)):
                if term < partners:
                    value = -heavy[term] * near[column, term // counts[pool]]
                elif term == len(terms) - 1:
                    value = weights[pool, pool] * (travel[here, here] if counts[pool] == 1 else 0.0)
                else:
                    other = placed[(term - partners) // 2]
                    if (term - partners) % 2:
                        value = weights[pool, other] * travel[here, spot[other]]
                    else:
                        value = weights[other, pool] * travel[spot[other], here]
                if counts[pool] == 1:
                    cost[row, column] += value
                    barred += value  # so that it ends above the cost of every allowed assignment
                else:
                    terms[term] = min(terms[term], value)
        for term in range(len(terms) if counts[pool] > 1 else 0):
            bound += terms[term]

    for row in range(size):
        for column in range(size):
            cost[row, column] = min(cost[row, column], barred)
    for column, row in enumerate(assign(cost)):
        bound += cost[row, column]
    return bound


@kernel
def least_distances(travel: Floats, allowed: Bools) -> Floats:
    """The least distance that each copy (row) can have to each other, and to itself."""
    copies, locations = allowed.shape
    least, onward = np.empty((copies, copies)), np.empty(locations)
    for copy in range(copies):
        for other in range(copies):
            least[copy, other] = np.inf
        for there in range(locations):
            onward[there] = np.inf
        for here in range(locations):
            for there in range(locations if allowed[copy, here] else 0):
                if there == here:
                    least[copy, copy] = min(least[copy, copy], travel[here, here])
                else:
                    onward[there] = min(onward[there], travel[here, there])
        for other in range(copies):
            for there in range(locations if other != copy else 0):
                if allowed[other, there]:
                    least[copy, other] = min(least[copy, other], onward[there])
    return least
