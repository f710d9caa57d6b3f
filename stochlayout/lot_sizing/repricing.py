"""Lower the empty travel and the waiting of planned flows, as far as the limits on them allow."""

import numpy as np

from stochlayout.lot_sizing.problem import LotSizingProblem
from stochlayout.model.flows import Routing
from stochlayout.routing.batch import route_scenarios
from stochlayout.routing.network import Network, cheapest_path
from stochlayout.routing.repricing import rounds_for
from stochlayout.routing.scenario_cost import flow_cost
from stochlayout.routing.traffic import (
    WORK,
    add_paths,
    empty_distance,
    set_margins,
    traffic_cost,
    waiting_estimate,
)
from stochlayout.support.arrays import Bools, Floats, Ints, kernel


def full_cost(problem: LotSizingProblem, cell: int, routing: Routing) -> float:
    """The cost of a cell's flows, with empty travel and an estimate of waiting."""
    inputs, node, traffic = problem.inputs, problem.inputs.node[cell], problem.traffic(cell, routing)
    cost = flow_cost(
        inputs.data, inputs.instance.period[node], problem.distances[node], traffic, routing
    ).total
    if inputs.net.waiting_price:
        empty = empty_distance(problem.distances[node], traffic)
        cost += inputs.net.waiting_price * waiting_estimate(inputs.net, traffic, empty)
    return cost


def routed(problem: LotSizingProblem, cell: int, need: Floats, rounds: int) -> Routing | None:
    """The flows of the routing LP, with each setup spread over the need. None if they break a limit."""
    inputs, node = problem.inputs, problem.inputs.node[cell]
    spread = inputs.data.setup_cost / np.where(need > 0, need, np.inf)
    net, distance = inputs.net._replace(unit_cost=inputs.net.unit_cost + spread), problem.distances[node]
    [routing] = route_scenarios(net, distance, problem.chart(node), inputs.capacity[node], need[None], rounds)
    return routing if routing is not None and problem.fits(cell, need, routing) else None


def reprice(problem: LotSizingProblem, cell: int, need: Floats, routing: Routing) -> Routing:
    """The cheapest of these flows, the same lots on other paths, and flows that are mixed freely."""
    inputs, node = problem.inputs, problem.inputs.node[cell]
    moved = routing._replace(units=routing.units.copy(), paths=routing.paths.copy())
    barred = inputs.activation[node] > 0
    barred[routing.paths[routing.paths >= 0]] = False
    traffic, capacity = problem.traffic(cell, routing), inputs.capacity[node]
    most, net = inputs.data.most_work[inputs.instance.period[node]], inputs.net
    if inputs.data.bill:  # to buy an assembly would change the lots of its components
        price = net.subcontract_cost.copy()
        price[inputs.data.bill.assembly] = np.inf
        net = net._replace(subcontract_cost=price)
    move_lots(
        net, problem.distances[node], capacity, most, barred, inputs.data.setup_cost, *moved[:3], traffic
    )
    dropped = np.bincount(routing.product, routing.units - moved.units, len(need))
    moved = moved._replace(bought=routing.bought + dropped).merged()
    trials = [routing, routed(problem, cell, need, rounds_for(inputs.net))]
    trials.append(moved if problem.fits(cell, need, moved) else None)
    return min((each for each in trials if each is not None), key=lambda each: full_cost(problem, cell, each))


@kernel
def move_lots(
    net: Network,
    distance: Floats,
    capacity: Floats,
    most_work: Floats,
    barred: Bools,
    setup: Floats,
    products: Ints,
    units: Floats,
    paths: Ints,
    traffic: Floats,
) -> None:
    """Move one lot at a time to its cheapest path at the margin, or buy it, if that fits and pays."""
    copies, cost = len(capacity), traffic_cost(net, distance, capacity, traffic)
    trip_penalty, dual_price = np.empty((copies, copies)), np.empty(copies)
    cost_to, back = np.empty(len(net.copy)), np.zeros(len(net.copy), np.int64)
    for turn in range(2 * len(units)):
        row = turn % len(units)
        product, lot, trial = products[row], slice(row, row + 1), traffic.copy()
        set_margins(net, distance, traffic, trip_penalty, dual_price)
        option = cheapest_path(net, product, distance, trip_penalty, dual_price, cost_to, back)
        path = paths[lot].copy()
        fits = True
        for step in range(net.first_step[product + 1] - net.first_step[product] - 1, -1, -1):
            path[0, step], option = net.copy[option], back[option]
            fits &= not barred[path[0, step]]
        add_paths(net, distance, products[lot], -units[lot], paths[lot], trial)
        rest = trial.copy()
        add_paths(net, distance, products[lot], units[lot], path, trial)
        for copy in range(copies):
            fits &= trial[WORK, copy] <= most_work[copy] * (1 + 1e-9) + 1e-9
        lower = traffic_cost(net, distance, capacity, trial)
        if fits and lower < cost * (1 - 1e-9):
            cost, traffic = lower, trial
            for step in range(paths.shape[1]):
                paths[row, step] = path[0, step]
        lower = traffic_cost(net, distance, capacity, rest)
        if units[row] > 0 and lower + units[row] * net.subcontract_cost[product] < cost + setup[product]:
            cost, traffic, units[row] = lower, rest, 0.0
