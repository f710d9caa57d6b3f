"""The tree as the lot-sizing kernels see it.

A node's *level* is its stock plus the least demand of it and of each node before it. Levels never fall along
a path, and the cost of a node is concave in their rise. So some best plan without capacities has only levels
at which one node or another holds no stock, and those are listed here.
"""

from typing import NamedTuple

import numpy as np

from stochlayout.lot_sizing.parameters import PARAMETERS
from stochlayout.model.instance import Instance
from stochlayout.support.arrays import Floats, Ints, kernel


class Horizon(NamedTuple):
    """Node `n` has the scenarios `first[n]` up to `first[n + 1]`. Tables have a column for each product."""

    parent: Ints
    branch_weight: Floats
    first: Ints
    chance: Floats
    demand: Floats  # gross, by scenario
    least: Floats  # by node: the least demand of any scenario
    levels: Floats  # rising from 0
    low: Ints  # by node: the level without stock
    high: Ints  # by node: the highest level that leaves no stock after the last period
    width: int
    setup_cost: Floats
    holding_cost: Floats  # 0 where nothing is stocked


def horizon_of(instance: Instance) -> Horizon:
    """The horizon of an instance."""
    data, parent, nodes = instance.data, instance.parent.astype(np.int64), len(instance)
    least = np.array([table.min(axis=0) for table in instance.gross])
    reached = least.copy()
    for node in range(1, nodes):
        reached[node] += reached[parent[node]]
    levels, low = np.zeros((nodes + 1, least.shape[1])), np.zeros(least.shape, np.int64)
    for product, column in enumerate(reached.T):
        distinct, place = np.unique(np.append(column, 0.0), return_inverse=True)
        levels[: len(distinct), product], low[:, product] = distinct, place[:-1]
    high = np.where(np.isin(np.arange(nodes), parent)[:, None] & np.isfinite(data.holding_cost), nodes, low)
    for node in range(nodes - 1, 0, -1):
        high[parent[node]] = np.minimum(high[parent[node]], high[node])
    return Horizon(
        parent,
        instance.branch_weight,
        np.cumsum([0, *map(len, instance.chances)]),
        np.concatenate(instance.chances).astype(float),
        np.concatenate(instance.gross),
        least,
        levels,
        low,
        high,
        1
        if len(set(parent.tolist())) == nodes
        else PARAMETERS.levels,  # on a chain, stock runs out before a top-up
        data.setup_cost,
        np.nan_to_num(data.holding_cost, posinf=0),
    )


def most_stock(horizon: Horizon) -> Floats:
    """The most that each node (row) can hand on of each product, and still have it used up."""
    top, bottom = (np.take_along_axis(horizon.levels, each, axis=0) for each in (horizon.high, horizon.low))
    return top - bottom


@kernel
def needs(horizon: Horizon, stock: Floats) -> Floats:
    """The gross need in each scenario (row), with this stock, which counts the components within it."""
    need = horizon.demand.copy()
    for node in range(len(stock)):
        for product in range(stock.shape[1]):
            drawn = stock[horizon.parent[node], product] if node else 0.0
            for scenario in range(horizon.first[node], horizon.first[node + 1]):
                units = need[scenario, product] + stock[node, product] - drawn
                need[scenario, product] = units if units > 1e-11 * drawn else 0.0
    return need
