"""The price of going from one layout to another: for each type, the cheapest matching of its copies."""

from typing import NamedTuple

import numpy as np

from stochlayout.model.floors.bays import TOLERANCE, Bays
from stochlayout.model.problem_data import ProblemData
from stochlayout.support.arrays import Array, Bools, Floats, Ints, inplace_kernel, kernel


@kernel
def assign(cost: Floats) -> Ints:
    """The row for each column in a cheapest perfect matching, by shortest augmenting paths.

    SciPy has this too, but kernels cannot call it.
    """
    size = len(cost)
    row_of, came_from = np.empty(size + 1, np.int64), np.empty(size + 1, np.int64)
    row_price, column_price, slack = np.empty(size + 1), np.empty(size + 1), np.empty(size + 1)
    seen = np.empty(size + 1, np.int64)
    for each in range(size + 1):  # np.zeros and `fill` would each be compiled first
        row_of[each], row_price[each], column_price[each] = -1, 0.0, 0.0
    for row in range(size):
        row_of[size], column = row, size
        for other in range(size + 1):
            slack[other], seen[other] = np.inf, 0
        while row_of[column] >= 0:
            seen[column], here, least, nearest = 1, row_of[column], np.inf, 0
            for other in range(size):
                if not seen[other]:
                    reduced = cost[here, other] - row_price[here] - column_price[other]
                    if reduced < slack[other]:
                        slack[other], came_from[other] = reduced, column
                    if slack[other] < least:
                        least, nearest = slack[other], other
            for other in range(size + 1):
                if seen[other]:
                    row_price[row_of[other]] += least
                    column_price[other] -= least
                else:
                    slack[other] -= least
            column = nearest
        while column != size:
            row_of[column] = row_of[came_from[column]]
            column = came_from[column]
    return row_of[:size]


class Relocation(NamedTuple):
    """For each copy of the new layout: which old copy it is, whether it moved, and the price."""

    source: Ints
    moved: Bools
    price: Floats


def relocate(data: ProblemData, before: Ints | None, after: Ints) -> Relocation:
    """The cheapest way from one layout to the next and, among those, one with the fewest moves."""
    source = np.arange(data.size)
    if before is None or np.array_equal(before, after):
        return Relocation(source, np.zeros(data.size, bool), np.zeros(data.size))
    moved, distance = data.geometry.shifts(before, after)
    price = moved * data.move_price(distance)
    for kind in np.flatnonzero(np.diff(data.first_copy) > 1):
        group = slice(*data.first_copy[kind : kind + 2])
        nudge = 1e-11 * (price[group, group].max() or 1.0)
        source[group] = group.start + assign(price[group, group] + nudge * moved[group, group])
    own = np.arange(data.size)
    return Relocation(source, moved[source, own], price[source, own])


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
        fixed, rate, moves = moving.cost[first], moving.rate[first], 0
        for new in range(first, last):
            moves += 1
            for old in range(first, last):
                moves -= before[old] == after[new]
        if moves == 0 or rate == 0 or cost + moves * fixed >= limit:
            cost += moves * fixed
        elif last - first == 1:
            cost += fixed + rate * moving.distance[before[first], after[first]]
        else:
            price = np.empty((last - first, last - first))
            for old in range(first, last):
                for new in range(first, last):
                    shift = fixed + rate * moving.distance[before[old], after[new]]
                    price[old - first, new - first] = 0.0 if before[old] == after[new] else shift
            source = assign(price)
            for new in range(last - first):
                cost += price[source[new], new]
        if cost >= limit:
            break
    return cost


@inplace_kernel
def _table(moving: Moving, before: Ints, after: Ints, costs: Floats) -> None:
    for old in range(len(before)):
        for new in range(len(after)):
            costs[old, new] = relocation_cost(moving, before[old], after[new], np.inf)


@kernel
def bay_moves(
    first_copy: Ints,
    prices: Floats,
    position: Floats,
    bay: Ints,
    depth: Floats,
    old: int,
    new: int,
    work: Ints,
) -> tuple[float, int]:
    """The total price and the moves of `relocate` in bays, from row `old` of `bay` and `depth` to row `new`.

    `prices` has a row for the fixed price and one for the rate; `work` is scratch of the same shape. Prices
    obey the triangle inequality, so a copy that can stay does so, and only the others need matching.
    """

    def far(one: int, two: int) -> float:
        if bay[old, one] == bay[new, two]:
            return abs(depth[old, one] - depth[new, two])
        return depth[old, one] + depth[new, two] + abs(position[bay[old, one]] - position[bay[new, two]])

    money, moves = 0.0, 0
    for kind in range(len(first_copy) - 1):
        first, last = first_copy[kind], first_copy[kind + 1]
        left, count = last - first, 0
        for each in range(left):
            work[0, each] = first + each
        for copy in range(first, last):
            work[1, count], count = copy, count + 1
            for each in range(left):
                if far(work[0, each], copy) <= TOLERANCE:
                    work[0, each], left, count = work[0, left - 1], left - 1, count - 1
                    break
        money, moves = money + count * prices[0, first], moves + count
        if count == 0 or prices[1, first] == 0:
            continue
        way = far(work[0, 0], work[1, 0])
        if count == 2:
            crossed = far(work[0, 0], work[1, 1]) + far(work[0, 1], work[1, 0])
            way = min(way + far(work[0, 1], work[1, 1]), crossed)
        elif count > 2:
            ways, way = np.empty((count, count)), 0.0
            for row in range(count):
                for column in range(count):
                    ways[row, column] = far(work[0, row], work[1, column])
            for column, row in enumerate(assign(ways)):
                way += ways[row, column]
        money += prices[1, first] * way
    return money, moves


@kernel
def _bay_table(
    first_copy: Ints, prices: Floats, position: Floats, bay: Ints, depth: Floats, rows: int
) -> Floats:
    costs, work = np.empty((rows, len(bay) - rows)), np.empty(prices.shape, np.int64)
    for old in range(rows):
        for new in range(rows, len(bay)):
            costs[old, new - rows] = bay_moves(first_copy, prices, position, bay, depth, old, new, work)[0]
    return costs


def relocation_table(data: ProblemData, before: Ints, after: Ints) -> Floats:
    """The price from each of some layouts (rows) to each of some others (columns)."""
    if isinstance(floor := data.geometry, Bays):
        bay, depth = map(
            np.array, zip(*map(floor.spots, np.vstack([before, after]).astype(np.int64)), strict=True)
        )
        prices = np.array([data.move_cost, data.move_rate])
        return _bay_table(data.first_copy, prices, floor.position, bay, depth, len(before))
    costs = np.empty((len(before), len(after)))
    before, after = np.ascontiguousarray(before, np.int64), np.ascontiguousarray(after, np.int64)
    _table(moving_of(data), before, after, costs)
    return costs


def relocation_costs(data: ProblemData, before: Ints | None, layouts: Ints) -> Floats:
    """The price from one layout to each of some others. A first layout, with none before it, is free."""
    return np.zeros(len(layouts)) if before is None else relocation_table(data, before[None], layouts)[0]
