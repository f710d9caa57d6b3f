"""The basis of the routing LP over paths: how it starts, and one pivot. `simplex.py` describes the method."""

from typing import NamedTuple

import numpy as np

from stochlayout.routing.network import Network, cheapest_path
from stochlayout.support.arrays import Floats, Ints, inplace_kernel, jitable

BUY, SPARE = -1, -2  # in place of a path: see `side_columns.py`
DUAL, SCALE, PRICE, AMOUNT = range(4)  # in `Basis.rows`
SLACK, OVERLOAD = -1, -2  # in place of an owner: a copy's unused time, or its work past capacity
_PIVOT_TOLERANCE = 1e-9
_DUST = 1e-15  # an entry of the inverse that is smaller comes from rounding


class Basis(NamedTuple):
    """The basic columns: one for each row of the LP, and after them the key of each block."""

    owner: Ints  # the block of each column: a product, or the overtime of a copy
    path: Ints  # the option of each step
    share: Floats
    cost: Floats
    inverse: Floats  # transposed: a row for each row of the LP, a column for each basic column that is no key
    cost_to: Floats  # the rest is scratch space
    back: Ints
    entering: Ints
    keys: Ints
    rate: Floats  # 0 for every key, between pivots
    rows: Floats


@jitable
def basis_size(net: Network) -> int:
    """The number of basic columns."""
    return net.rows + len(net.unit_cost) + len(net.max_overtime)


@jitable
def new_basis(net: Network) -> Basis:
    """Room for a basis."""
    rows, options, columns = net.rows, len(net.copy), basis_size(net)
    return Basis(
        np.empty(columns, np.int64),
        np.empty((columns, net.longest), np.int64),
        np.empty(columns),
        np.empty(columns),
        np.empty((rows, rows)),
        np.empty(options),
        np.empty(options, np.int64),
        np.empty(net.longest, np.int64),
        np.empty(rows + 1, np.int64),
        np.zeros(columns),
        np.empty((4, rows)),
    )


@inplace_kernel
def cold_start(
    net: Network,
    distance: Floats,
    trip_penalty: Floats,
    dual_price: Floats,
    capacity: Floats,
    demand: Floats,
    basis: Basis,
) -> None:
    """Put each product on its cheapest path, whatever that overloads. No assembly is bought yet."""
    copies, rows, scale, share = len(capacity), net.rows, basis.rows[SCALE], basis.share
    for row in range(rows):
        share[row] = 1.0 if row < copies and capacity[row] > 0 else 0.0
    for product in range(len(share) - rows):
        key, path = rows + product, basis.path[rows + product]
        basis.owner[key], share[key], path[0] = product, 1.0, BUY
        if product >= len(demand) or demand[product] <= 0:
            continue
        option = cheapest_path(net, product, distance, trip_penalty, dual_price, basis.cost_to, basis.back)
        spares = rows > copies and net.first_link[product + 1] > net.first_link[product]
        if spares or net.subcontract_cost[product] >= basis.cost_to[option]:
            for step in range(net.first_step[product + 1] - net.first_step[product] - 1, -1, -1):
                share[net.copy[option]] -= demand[product] * net.time[option] * scale[net.copy[option]]
                path[step], option = option, basis.back[option]
    for row in range(rows):
        for column in range(rows):
            basis.inverse[row, column] = 0.0
        # The row of a component is an equation, so its slack pays the penalty too, and never comes back.
        basis.owner[row] = SLACK if share[row] >= 0 and row < copies else OVERLOAD
        basis.inverse[row, row], share[row] = 1.0 if share[row] >= 0 else -1.0, abs(share[row])


@inplace_kernel
def pivot(basis: Basis, product: int, cost: float, reduced: float, dual: Floats) -> None:
    """Bring in the column `basis.entering`, which lowers the share of each basic column at `basis.rate`."""
    owner, path, share, inverse, rate = basis.owner, basis.path, basis.share, basis.inverse, basis.rate
    rows = len(dual)
    # A key changes only if its product has a column in the matrix, or enters. `keys` lists those.
    keys, count = basis.keys, 0
    for column in range(rows + 1):
        each = owner[column] if column < rows else product
        change = rate[column] if column < rows else -1.0
        if each >= 0 and change != 0:
            if rate[rows + each] == 0:
                keys[count], count = rows + each, count + 1
            rate[rows + each] -= change

    # Of the columns that run out first, within a tolerance, the one with the largest pivot leaves.
    furthest, leaving, largest = np.inf, -1, _PIVOT_TOLERANCE
    for at in range(rows + count):
        column = at if at < rows else keys[at - rows]
        if rate[column] > _PIVOT_TOLERANCE and share[column] + 1e-12 < furthest * rate[column]:
            furthest = (share[column] + 1e-12) / rate[column]
    for at in range(rows + count):
        column = at if at < rows else keys[at - rows]
        if rate[column] > largest and share[column] <= furthest * rate[column]:
            leaving, largest = column, rate[column]
    length = share[leaving] / largest if leaving >= 0 else 0.0
    for column in range(rows):
        share[column] = max(0.0, share[column] - length * rate[column])
    for at in range(count):
        share[keys[at]], rate[keys[at]] = max(0.0, share[keys[at]] - length * rate[keys[at]]), 0.0
    if leaving < 0:
        return

    if leaving >= rows:  # a key leaves: another column of its product, if there is one, becomes the key
        heir = -1
        for column in range(rows):
            if owner[column] == leaving - rows:
                if heir < 0:
                    heir = column
                    for row in range(rows):
                        inverse[row, heir] = -inverse[row, heir]
                else:
                    for row in range(rows):
                        inverse[row, heir] -= inverse[row, column]
        if heir >= 0:
            for step in range(path.shape[1]):
                path[leaving, step] = path[heir, step]
            share[leaving], basis.cost[leaving] = share[heir], basis.cost[heir]
            leaving, rate[heir] = heir, largest
    if leaving < rows:
        for row in range(rows):
            factor = inverse[row, leaving] / largest
            if abs(factor) < _DUST:
                inverse[row, leaving] = 0.0
            else:
                for column in range(rows):
                    inverse[row, column] -= factor * rate[column]
                inverse[row, leaving] = factor
                dual[row] -= reduced * factor
    for step in range(path.shape[1]):
        path[leaving, step] = basis.entering[step]
    owner[leaving], share[leaving], basis.cost[leaving] = product, length, cost
