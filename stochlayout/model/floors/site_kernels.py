"""The price of relocation on fixed locations, for the methods that ask for it millions of times."""

from typing import NamedTuple

import numpy as np

from stochlayout.model.floors.geometry import ABSENT
from stochlayout.model.problem_data import ProblemData
from stochlayout.support.arrays import Array, Floats, Ints, inplace_kernel, kernel
from stochlayout.support.assignment import assign


class Moving(NamedTuple):
    """The prices of moves on a floor of fixed locations, for kernels."""

    first_copy: Ints
    cost: Floats
    rate: Floats
    distance: Floats


def moving_of(data: ProblemData) -> Moving:
    """The prices of a plant's moves."""
    return Moving(data.first_copy, data.move_cost, data.move_rate, data.sites.moving)


@kernel
def relocation_cost(moving: Moving, before: Array, after: Array, limit: float) -> float:
    """The total price of `relocate`, or some figure of at least `limit` once that is reached."""
    cost = 0.0
    for kind in range(len(moving.first_copy) - 1):
        first, last = moving.first_copy[kind], moving.first_copy[kind + 1]
        fixed, rate, moves, bought = moving.cost[first], moving.rate[first], 0, 0
        for new in range(first, last):
            bought += (1 if after[new] != ABSENT else 0) - (1 if before[new] != ABSENT else 0)
            if after[new] != ABSENT:
                moves += 1
                for old in range(first, last):
                    moves -= before[old] == after[new]
        moves -= max(bought, 0)
        if moves == 0 or rate == 0 or cost + moves * fixed >= limit:
            cost += moves * fixed
        elif last - first == 1:
            cost += fixed + rate * moving.distance[before[first], after[first]]
        else:
            price, dearest = np.empty((last - first, last - first)), 0.0
            for old in range(first, last):
                for new in range(first, last):
                    shift = fixed + rate * moving.distance[before[old], after[new]]
                    price[old - first, new - first] = 0.0 if before[old] == after[new] else shift
                    dearest = max(dearest, shift)
            for old in range(first, last):  # so that only the net change is bought or sold
                for new in range(first, last):
                    if (before[old] == ABSENT) != (after[new] == ABSENT):
                        price[old - first, new - first] = dearest
            source = assign(price)
            for new in range(last - first):
                if before[first + source[new]] != ABSENT and after[first + new] != ABSENT:
                    cost += price[source[new], new]
        if cost >= limit:
            break
    return cost


@inplace_kernel
def fill_table(moving: Moving, before: Ints, after: Ints, costs: Floats) -> None:
    """Set `costs` to the price from each of some layouts (rows) to each of some others."""
    for old in range(len(before)):
        for new in range(len(after)):
            costs[old, new] = relocation_cost(moving, before[old], after[new], np.inf)
