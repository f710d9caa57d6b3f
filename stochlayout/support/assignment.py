"""The linear assignment problem, for kernels."""

import numpy as np

from stochlayout.support.arrays import Floats, Ints, kernel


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
