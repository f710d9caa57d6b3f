"""The basis of the routing LP over paths: how it starts, and one pivot. `simplex.py` describes the method."""

from typing import NamedTuple

import numpy as np

from stochlayout.routing.network import Network, cheapest_path
from stochlayout.support.arrays import Floats, Ints, inplace_kernel, jitable

BUY = -1  # in place of a path: the product is bought in
SLACK, OVERLOAD = -1, -2  # in place of an owner: a copy's unused time, or its work past capacity
_PIVOT_TOLERANCE = 1e-9
_DUST = 1e-15  # an entry of the inverse that is smaller comes from rounding


class Basis(NamedTuple):
    """The basic columns: one for each copy, and after them the key of each product."""

    owner: Ints  # the product of each column
    path: Ints  # the option of each step
    share: Floats
    cost: Floats
    inverse: Floats  # transposed: a row for each copy, a column for each basic column that is no key
    cost_to: Floats  # the rest is scratch space
    back: Ints
    entering: Ints
    keys: Ints
    rate: Floats  # 0 for every key, between pivots
    rows: Floats


@jitable
def new_basis(net: Network) -> Basis:
    """Room for a basis."""
    copies, options = len(net.servers), len(net.copy)
    columns = copies + len(net.unit_cost)
    return Basis(
        np.empty(columns, np.int64),
        np.empty((columns, net.longest), np.int64),
        np.empty(columns),
        np.empty(columns),
        np.empty((copies, copies)),
        np.empty(options),
        np.empty(options, np.int64),
        np.empty(net.longest, np.int64),
        np.empty(copies + 1, np.int64),
        np.zeros(columns),
        np.empty((3, copies)),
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
    """Put each product on its cheapest path, whatever that overloads."""
    copies, scale, share = len(capacity), basis.rows[1], basis.share
    for copy in range(copies):
        share[copy] = 1.0 if capacity[copy] > 0 else 0.0
    for product in range(len(demand)):
        key, path = copies + product, basis.path[copies + product]
        basis.owner[key], share[key], path[0] = product, 1.0, BUY
        if demand[product] <= 0:
            continue
        option = cheapest_path(net, product, distance, trip_penalty, dual_price, basis.cost_to, basis.back)
        if net.subcontract_cost[product] >= basis.cost_to[option]:
            for step in range(net.first_step[product + 1] - net.first_step[product] - 1, -1, -1):
                share[net.copy[option]] -= demand[product] * net.time[option] * scale[net.copy[option]]
                path[step], option = option, basis.back[option]
    for copy in range(copies):
        for column in range(copies):
            basis.inverse[copy, column] = 0.0
        basis.owner[copy], basis.inverse[copy, copy] = (SLACK, 1.0) if share[copy] >= 0 else (OVERLOAD, -1.0)
        share[copy] = abs(share[copy])


@inplace_kernel
def pivot(basis: Basis, product: int, cost: float, reduced: float, dual: Floats) -> None:
    """Bring in the column `basis.entering`, which lowers the share of each basic column at `basis.rate`."""
    owner, path, share, inverse, rate = basis.owner, basis.path, basis.share, basis.inverse, basis.rate
    copies = len(dual)
    # A key changes only if its product has a column in the matrix, or enters. `keys` lists those.
    keys, count = basis.keys, 0
    for column in range(copies + 1):
        each = owner[column] if column < copies else product
        change = rate[column] if column < copies else -1.0
        if each >= 0 and change != 0:
            if rate[copies + each] == 0:
                keys[count], count = copies + each, count + 1
            rate[copies + each] -= change

    # Of the columns that run out first, within a tolerance, the one with the largest pivot leaves.
    furthest, leaving, largest = np.inf, -1, _PIVOT_TOLERANCE
    for at in range(copies + count):
        column = at if at < copies else keys[at - copies]
        if rate[column] > _PIVOT_TOLERANCE and share[column] + 1e-12 < furthest * rate[column]:
            furthest = (share[column] + 1e-12) / rate[column]
    for at in range(copies + count):
        column = at if at < copies else keys[at - copies]
        if rate[column] > largest and share[column] <= furthest * rate[column]:
            leaving, largest = column, rate[column]
    length = share[leaving] / largest if leaving >= 0 else 0.0
    for column in range(copies):
        share[column] = max(0.0, share[column] - length * rate[column])
    for at in range(count):
        share[keys[at]], rate[keys[at]] = max(0.0, share[keys[at]] - length * rate[keys[at]]), 0.0
    if leaving < 0:
        return

    if leaving >= copies:  # a key leaves: another column of its product, if there is one, becomes the key
        heir = -1
        for column in range(copies):
            if owner[column] == leaving - copies:
                if heir < 0:
                    heir = column
                    for copy in range(copies):
                        inverse[copy, heir] = -inverse[copy, heir]
                else:
                    for copy in range(copies):
                        inverse[copy, heir] -= inverse[copy, column]
        if heir >= 0:
            for step in range(path.shape[1]):
                path[leaving, step] = path[heir, step]
            share[leaving], basis.cost[leaving] = share[heir], basis.cost[heir]
            leaving, rate[heir] = heir, largest
    if leaving < copies:
        for copy in range(copies):
            factor = inverse[copy, leaving] / largest
            if abs(factor) < _DUST:
                inverse[copy, leaving] = 0.0
            else:
                for column in range(copies):
                    inverse[copy, column] -= factor * rate[column]
                inverse[copy, leaving] = factor
                dual[copy] -= reduced * factor
    for step in range(path.shape[1]):
        path[leaving, step] = basis.entering[step]
    owner[leaving], share[leaving], basis.cost[leaving] = product, length, cost
