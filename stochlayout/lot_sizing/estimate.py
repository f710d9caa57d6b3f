"""A quick estimate of a production plan, to steer a search. Its flows may break the limits on sublots."""

from typing import NamedTuple

import numpy as np

from stochlayout.lot_sizing.horizon import Horizon
from stochlayout.lot_sizing.uncapacitated import Relaxed
from stochlayout.routing.basis import PRICE
from stochlayout.routing.network import Network, cheapest_path
from stochlayout.routing.repricing import RoutingWorkspace, new_workspace, route
from stochlayout.routing.traffic import WORK, add_paths, add_routing_matrix, chart_traffic, traffic_cost
from stochlayout.support.arrays import Floats, Ints, inplace_kernel, kernel

_PARTS = 3  # in which a lot is dealt out to balance the work


class Limits(NamedTuple):
    """The limits and the fixed prices of a `LotSizingData`."""

    capacity: Floats  # by node and copy
    activation: Floats  # by node and copy: what flows can avoid
    sunk: Floats  # by node: the activation that they cannot
    charts: Floats
    chart: Ints  # of each node
    penalty: Floats  # by product
    limit: Floats
    balance: float
    slot: Ints
    group: Ints
    rounds: int  # of repricing, where flows may be mixed at no charge


class LotEstimate(NamedTuple):
    """Tables by node."""

    cost: Floats  # with holding, and an estimate of waiting
    flow_matrix: Floats
    dual_price: Floats  # by copy: what a unit more of capacity would save
    strained: bool  # capacity binds somewhere


@inplace_kernel
def _single_lots(
    net: Network, setup: Floats, relaxed: Relaxed, node: int, need: Floats, workspace: RoutingWorkspace
) -> int:
    """Put each product in one lot on its cheapest path, or buy it. Returns the number of lots."""
    rows = 0
    for product in range(len(need)):
        units, workspace.bought[0, product] = need[product], 0.0
        if units <= 0:
            continue
        if setup[product] + relaxed.unit[node, product] * units > net.subcontract_cost[product] * units:
            workspace.bought[0, product] = units
            continue
        workspace.product[rows], workspace.units[rows] = product, units
        for step in range(net.longest):
            option = relaxed.options[node, product, step]
            workspace.paths[rows, step] = net.copy[option] if option >= 0 else -1
        rows += 1
    return rows


@kernel
def _buy_unspreadable(
    net: Network, limits: Limits, chosen: Ints, workspace: RoutingWorkspace, lots: int
) -> int:
    """Buy what needs a capability with more copies than all sublots can reach. Returns the lots left."""
    slot, group = limits.slot, limits.group
    while True:
        unreached, kept = np.zeros(len(group)), 0
        for each in group:
            unreached[each] += 1
        for lot in range(lots):
            for option in chosen[workspace.product[lot]]:
                if option >= 0:
                    unreached[group[slot[option]]] -= limits.limit[workspace.product[lot]]
        for lot in range(lots):
            product, units, short = workspace.product[lot], workspace.units[lot], False
            for option in chosen[product]:
                short |= option >= 0 and net.time[option] > 0 and unreached[group[slot[option]]] > 0
            if short:
                workspace.bought[0, product] = units
            else:
                workspace.product[kept], workspace.units[kept], kept = product, units, kept + 1
        if kept == lots:
            return lots
        lots = kept


@kernel
def _deal(
    net: Network, limits: Limits, chosen: Ints, distance: Floats, workspace: RoutingWorkspace, lots: int
) -> int:
    """Deal the lots out in parts, each along the path that keeps nearest to balance and then is shortest."""
    slot, group, copies = limits.slot, limits.group, len(distance)
    products, sizes = workspace.product[:lots].copy(), workspace.units[:lots].copy()
    spare, members, due = np.zeros(len(group)), np.zeros(len(group)), np.empty(len(group))
    for lot in range(lots):
        for option in chosen[products[lot]]:
            if option >= 0:
                spare[group[slot[option]]] += sizes[lot] * net.time[option]
    for each in group:
        members[each] += 1
    for each in range(len(group)):
        due[each] = limits.balance * spare[group[each]] / members[group[each]]
    for each in range(len(group)):
        spare[each] *= 1 - limits.balance
    fee, cost_to, back = np.zeros(len(slot)), np.empty(len(slot)), np.zeros(len(slot), np.int64)
    priced = Network(net[0], net[1], net[2], fee, *net[4:])
    trip_penalty = np.zeros((copies, copies))
    dual_price = np.ones(copies)
    rows, dear = 0, 3 * distance.max() + 1e-9
    for turn in range(_PARTS * lots):
        product = products[turn % lots]
        parts = int(min(_PARTS, limits.limit[product]))
        if turn // lots >= parts:
            continue
        units, first, last = sizes[turn % lots] / parts, net.first_step[product], net.first_step[product + 1]
        for option in range(net.first_option[first], net.first_option[last]):
            work = units * net.time[option]
            beyond = max(0.0, work - due[slot[option]] - spare[group[slot[option]]])
            fee[option] = dear * net.carry_cost[last - 1] * beyond / work if work > 0 else 0.0
        option = cheapest_path(priced, product, distance, trip_penalty, dual_price, cost_to, back)
        for step in range(last - first - 1, -1, -1):
            work, own = units * net.time[option], slot[option]
            spare[group[own]] = max(0.0, spare[group[own]] - max(0.0, work - due[own]))
            due[own] = max(0.0, due[own] - work)
            workspace.paths[rows, step], option = net.copy[option], back[option]
        workspace.product[rows], workspace.units[rows] = product, units
        rows += 1
    return rows


@kernel
def _charges(
    net: Network, setup: Floats, limits: Limits, node: int, workspace: RoutingWorkspace, rows: int
) -> float:
    """Subcontracting, setups, splitting and activation."""
    cost, used = limits.sunk[node], np.zeros(len(net.servers), np.bool_)
    lots = np.zeros(len(setup), np.int64)
    for row in range(rows):
        product = workspace.product[row]
        if lots[product] < limits.limit[product]:
            cost += setup[product] + (limits.penalty[product] if lots[product] else 0.0)
        lots[product] += 1
        for step in range(net.first_step[product + 1] - net.first_step[product]):
            copy = workspace.paths[row, step]
            cost += 0.0 if used[copy] else limits.activation[node, copy]
            used[copy] = True
    for product in range(len(setup)):
        if workspace.bought[0, product] > 0:
            cost += workspace.bought[0, product] * net.subcontract_cost[product]
    return cost


@kernel
def estimate_lots(
    net: Network,
    horizon: Horizon,
    limits: Limits,
    distances: Floats,
    relaxed: Relaxed,
    stock: Floats,
    need: Floats,
) -> LotEstimate:
    """Supply the `need` under this stock: on single paths where they fit, and elsewhere by the routing LP.

    `net` must have a finite price for buying each product, which is what demand costs that does not fit.
    """
    nodes, copies = limits.capacity.shape
    cost, flow_matrix, dual_price = np.zeros(nodes), np.zeros(distances.shape), np.zeros((nodes, copies))
    setup, strained, spares = horizon.setup_cost, False, net.rows > copies
    workspace, unit = new_workspace(net, max(limits.rounds, _PARTS)), np.empty(len(setup))
    spread = Network(net[0], net[1], net[2], net[3], net[4], unit, *net[6:])
    for node in range(nodes):
        distance, chart, capacity = distances[node], limits.charts[limits.chart[node]], limits.capacity[node]
        base = chart_traffic(net, distance, chart)
        for product in range(len(setup)):
            cost[node] += stock[node, product] * horizon.holding_cost[product]
        for cell in range(horizon.first[node], horizon.first[node + 1]):
            chance = horizon.chance[cell]
            rows = _single_lots(net, setup, relaxed, node, need[cell], workspace)
            if limits.balance > 0:
                rows = _buy_unspreadable(net, limits, relaxed.options[node], workspace, rows)
                rows = _deal(net, limits, relaxed.options[node], distance, workspace, rows)
            for routed in range(2):
                flows = (workspace.product[:rows], workspace.units[:rows], workspace.paths[:rows])
                traffic = base.copy()
                add_paths(net, distance, *flows, traffic)
                over = False
                for copy in range(copies):
                    over |= traffic[WORK, copy] > capacity[copy] * (1 + 1e-9)
                if routed or limits.balance > 0 or not (over or spares or limits.rounds):
                    break
                for product in range(len(setup)):
                    unit[product] = net.unit_cost[product] + setup[product] / max(need[cell, product], 1e-30)
                strained = strained or over
                _, bound, rows = route(
                    spread, distance, base, capacity, need[cell], limits.rounds, workspace, False
                )
                if np.isnan(bound):
                    rows = _single_lots(net, setup, relaxed, node, need[cell], workspace)
                    continue
                for copy in range(copies):
                    dual_price[node, copy] += chance * max(0.0, workspace.basis.rows[PRICE, copy])
            cost[node] += chance * traffic_cost(net, distance, capacity, traffic)
            cost[node] += chance * _charges(net, setup, limits, node, workspace, rows)
            add_routing_matrix(net, distance, *flows, chart, chance, flow_matrix[node])
    return LotEstimate(cost, flow_matrix, dual_price, strained)
