"""The plan without capacities: a shortest path for each product and node, then a recursion over stock."""

from typing import NamedTuple

import numpy as np

from stochlayout.lot_sizing.horizon import Horizon
from stochlayout.routing.network import Network, cheapest_path
from stochlayout.support.arrays import Floats, Ints, inplace_kernel, kernel


class Relaxed(NamedTuple):
    """Tables by node and product."""

    unit: Floats  # the cost of making and carrying a unit
    options: Ints  # its path: an option for each step, padded with -1
    stock: Floats


@kernel
def price_paths(net: Network, distance: Floats, fee: Floats, unit: Floats, options: Ints) -> None:
    """Set each product's cheapest path and its cost, when a unit pays a `fee` at each option."""
    copies = len(distance)
    priced = Network(net[0], net[1], net[2], fee, *net[4:])  # a fee is a time at a dual price of 1
    trip_penalty, dual_price = np.zeros((copies, copies)), np.ones(copies)
    cost_to, back = np.empty(len(fee)), np.zeros(len(fee), np.int64)
    for product in range(len(unit)):
        option = cheapest_path(priced, product, distance, trip_penalty, dual_price, cost_to, back)
        unit[product], steps = cost_to[option], net.first_step[product + 1] - net.first_step[product]
        for step in range(options.shape[1] - 1, -1, -1):
            options[product, step] = option if step < steps else -1
            if step < steps:
                option = back[option]


@inplace_kernel
def _supply_cost(horizon: Horizon, node: int, product: int, extra: float, unit: float, buy: float) -> float:
    """The expected cost of a node's demand beyond its least, and of `extra` units more."""
    cost = 0.0
    for scenario in range(horizon.first[node], horizon.first[node + 1]):
        units = (horizon.demand[scenario, product] - horizon.least[node, product]) + extra
        if units > 0:
            cost += horizon.chance[scenario] * min(horizon.setup_cost[product] + unit * units, buy * units)
    return cost


@kernel
def size_lots(horizon: Horizon, unit: Floats, buy: Floats) -> Floats:
    """The cheapest stock for each node and product, given the price of a unit made and of one bought."""
    nodes, levels, low, high = len(unit), horizon.levels, horizon.low, horizon.high
    stock, span = np.zeros(unit.shape), 1
    for node in range(nodes):
        for product in range(len(buy)):
            span = max(span, high[node, product] - low[node, product] + 1)
    onward, choice = np.empty((nodes, span)), np.empty((nodes, span), np.int64)
    chosen = np.empty(nodes, np.int64)
    for product in range(len(buy) if span > 1 else 0):
        for node in range(nodes):
            for level in range(low[node, product], high[node, product] + 1):
                held = levels[level, product] - levels[low[node, product], product]
                onward[node, level - low[node, product]] = horizon.holding_cost[product] * held
        for node in range(nodes - 1, -1, -1):
            parent, bottom = horizon.parent[node], low[node, product]
            start = low[parent, product] if node else 0
            for before in range(start, (high[parent, product] if node else 0) + 1):
                best = first = max(before, bottom)
                least, last = np.inf, high[node, product] if before - start < horizon.width else first
                for level in range(first, last + 1):
                    extra = levels[level, product] - levels[before, product]
                    cost = _supply_cost(horizon, node, product, extra, unit[node, product], buy[product])
                    if cost + onward[node, level - bottom] < least:
                        least, best = cost + onward[node, level - bottom], level
                choice[node, before - start] = best
                if node:
                    onward[parent, before - start] += horizon.branch_weight[node] * least
        for node in range(nodes):
            parent = horizon.parent[node]
            chosen[node] = choice[node, chosen[parent] - low[parent, product] if node else 0]
            stock[node, product] = levels[chosen[node], product] - levels[low[node, product], product]
    return stock


@kernel
def close_copies(net: Network, distance: Floats, units: Floats, activation: Floats, fee: Floats) -> None:
    """Bar, by an infinite `fee`, one copy after another while that saves more activation than it costs."""
    unit, options = np.empty(len(units)), np.empty((len(units), net.longest), np.int64)
    least, used, closed = np.inf, np.zeros(len(activation), np.bool_), np.zeros(len(activation), np.bool_)
    while True:
        chosen, candidates = -1, used.copy()
        for copy in range(-1, len(activation)):
            if (copy < 0) == (least < np.inf) or (copy >= 0 and not (candidates[copy] and activation[copy])):
                continue
            for option in range(len(fee)):
                fee[option] = np.inf if closed[net.copy[option]] or net.copy[option] == copy else 0.0
            price_paths(net, distance, fee, unit, options)
            cost, visited = 0.0, np.zeros(len(activation), np.bool_)
            for product in range(len(units)):
                if units[product] > 0:
                    cost += units[product] * min(unit[product], net.subcontract_cost[product])
                    for option in options[product]:
                        if option >= 0 and unit[product] <= net.subcontract_cost[product]:
                            cost += 0.0 if visited[net.copy[option]] else activation[net.copy[option]]
                            visited[net.copy[option]] = True
            if cost < least:
                least, chosen, used = cost, copy, visited
                if copy < 0:
                    candidates = visited
        if chosen < 0:
            break
        closed[chosen] = True
    for option in range(len(fee)):
        fee[option] = np.inf if closed[net.copy[option]] else 0.0


@kernel
def relax(net: Network, horizon: Horizon, distances: Floats, activation: Floats) -> Relaxed:
    """The best plan if capacity and balance never bind.

    `activation` is by node and copy. Where it is not zero, the copies to leave idle are chosen greedily.
    """
    nodes, products = horizon.least.shape
    unit, options = np.empty((nodes, products)), np.empty((nodes, products, net.longest), np.int64)
    for node in range(nodes):
        fee = np.zeros(len(net.copy))
        if activation[node].any():
            units = np.zeros(products)
            for scenario in range(horizon.first[node], horizon.first[node + 1]):
                for product in range(products):
                    units[product] += max(horizon.chance[scenario], 1e-12) * horizon.demand[scenario, product]
            close_copies(net, distances[node], units, activation[node], fee)
        price_paths(net, distances[node], fee, unit[node], options[node])
    return Relaxed(unit, options, size_lots(horizon, unit, net.subcontract_cost))
