"""Distances and the price of relocation in bays, for the search, which asks for them very often."""

import numpy as np

from stochlayout.model.floors.bays import TOLERANCE
from stochlayout.support.arrays import Floats, Ints, kernel
from stochlayout.support.assignment import assign


@kernel
def bay_distances(area: Floats, stretch: Floats, mouths: Floats, layouts: Ints) -> Floats:
    """`Bays.distances` for each layout. `mouths` holds the weighted position of each bay."""
    count, size = layouts.shape
    table, depth, bay = np.empty((count, size, size)), np.empty(size), np.empty(size, np.int64)
    for row in range(count):
        for one in range(size):
            bay[one], before = layouts[row, one] // size, area[one] / 2
            for two in range(size):
                before += area[two] * (bay[one] * size <= layouts[row, two] < layouts[row, one])
            depth[one] = before * stretch[bay[one]]
        for one in range(size):
            for two in range(size):
                around = depth[one] + abs(mouths[bay[one]] - mouths[bay[two]]) + depth[two]
                table[row, one, two] = abs(depth[one] - depth[two]) if bay[one] == bay[two] else around
    return table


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
def bay_table(
    first_copy: Ints, prices: Floats, position: Floats, bay: Ints, depth: Floats, rows: int
) -> Floats:
    """The price from each of the first `rows` of `bay` and `depth` to each of the others."""
    costs, work = np.empty((rows, len(bay) - rows)), np.empty(prices.shape, np.int64)
    for old in range(rows):
        for new in range(rows, len(bay)):
            costs[old, new - rows] = bay_moves(first_copy, prices, position, bay, depth, old, new, work)[0]
    return costs
