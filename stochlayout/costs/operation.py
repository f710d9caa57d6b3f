"""Run the plant on given layouts: the flows of each scenario, and what they are expected to cost."""

from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from stochlayout.model.equipped import by_equipment, equipped_instance
from stochlayout.model.flows import Routing
from stochlayout.model.instance import Instance
from stochlayout.routing.arc_program import route_by_arcs
from stochlayout.routing.batch import route_layouts, route_scenarios
from stochlayout.routing.capacity import overloaded, require_equipment, shortage
from stochlayout.routing.compact import compact_network
from stochlayout.routing.exact import PARAMETERS as EXACT
from stochlayout.routing.exact import ExactRouting, routes_exactly
from stochlayout.routing.network import network_of
from stochlayout.routing.repricing import rounds_for
from stochlayout.routing.scenario_cost import flow_cost, traffic_of
from stochlayout.routing.traffic import LOADED, chart_traffic, empty_distance, waiting_estimate
from stochlayout.support.arrays import Floats, Ints
from stochlayout.support.errors import BreachError, InfeasibleError
from stochlayout.support.parallel import share
from stochlayout.support.run import Run

UNFIT = 1e150  # sums of it stay finite


class Operation(NamedTuple):
    """The flows by node and scenario, and what each node (row) hands on of each product."""

    routings: list[list[Routing]]
    stock: Floats


def needs_planning(instance: Instance) -> bool:
    """Whether stock, sublots, balance or a rule makes the flows more than a routing LP for each scenario."""
    data = instance.data
    stock = len(instance) > 1 and data.stocks
    rules = data.split_cost.any() or data.activation_cost.any() or instance.caps is not None
    return bool(stock or rules or data.in_lots.any() or data.plant.workload_balance)


def _plan(instance: Instance, layouts: Ints, run: Run) -> Operation:
    from stochlayout.lot_sizing.planner import plan_production
    from stochlayout.lot_sizing.problem import LotSizingData, LotSizingProblem

    inputs = LotSizingData(instance)
    problem = LotSizingProblem(inputs, instance.data.geometry.all_distances(layouts))
    routings, stock = plan_production(problem, run)
    for node in problem.past_caps(routings)[:1]:
        assert instance.caps is not None
        raise BreachError(
            "max_regret",
            f"no flows were found that keep every node under its cap. Node {instance.names[node]!r} costs "
            f"{problem.running_by_node(routings)[node]:g} to run, and its cap is {instance.caps[node]:g}",
        )
    return Operation([routings[first:last] for first, last in pairwise(inputs.horizon.first)], stock)


def _plan_by_node(instance: Instance, layouts: Ints, run: Run) -> Operation:
    """Each node has its own copies. No stock links the nodes."""
    found = [
        _plan(
            equipped_instance(instance.alone(node), where),
            where[None],
            run.portion(1 / (len(layouts) - node)),
        )
        for node, where in enumerate(layouts)
    ]
    return Operation([each.routings[0] for each in found], np.vstack([each.stock for each in found]))


def operate(instance: Instance, layouts: Ints, run: Run) -> Operation:
    """The best flows and stock found for these layouts. Raises `InfeasibleError` if nothing fits."""
    if instance.data.equipment.traded:
        require_equipment(instance, layouts)
    if needs_planning(instance):
        return (_plan_by_node if instance.data.equipment.traded else _plan)(instance, layouts, run)
    routings = route_nodes(instance, list(enumerate(layouts)), run)
    if sum(map(len, instance.chances)) <= EXACT.most_scenarios and routes_exactly(instance):
        routings = [
            with_exact_flows(instance, node, layouts[node], each) for node, each in enumerate(routings)
        ]
    return Operation(routings, np.zeros((len(instance), len(instance.data.product_names))))


def scenario_costs(instance: Instance, node: int, where: Ints, routings: list[Routing]) -> Floats:
    """For the flows of each scenario (row): their cost but for waiting, and an estimate of that."""
    data, costs = instance.data, np.zeros((len(routings), 2))
    net, distance, chart = network_of(data), data.geometry.distances(where), data.chart(instance.period[node])
    for row, routing in zip(costs, routings, strict=True):
        traffic = traffic_of(net, distance, chart, routing)
        row[0] = flow_cost(data, instance.period[node], distance, traffic, routing).total
        if net.waiting_price:
            row[1] = net.waiting_price * waiting_estimate(net, traffic, empty_distance(distance, traffic))
    return costs


def with_exact_flows(instance: Instance, node: int, where: Ints, routings: list[Routing]) -> list[Routing]:
    """The flows with the least loaded and empty travel, in the scenarios where they beat the given ones."""
    instance = equipped_instance(instance, where)
    exact = ExactRouting(instance, node, instance.data.geometry.distances(where)[None])
    rivals = [exact.routing(0, s) if exact.costs[0, s] < np.inf else own for s, own in enumerate(routings)]
    old, new = (scenario_costs(instance, node, where, each).sum(axis=1) for each in (routings, rivals))
    return [rivals[s] if new[s] < old[s] * (1 - 1e-9) else own for s, own in enumerate(routings)]


def route_nodes(instance: Instance, tasks: list[tuple[int, Ints]], run: Run) -> list[list[Routing]]:
    """`route_node` for each of some nodes and its layout, shared among the workers."""
    return share(_route_task, instance, tasks, run.workers)


def _route_task(instance: Instance, task: tuple[int, Ints]) -> list[Routing]:
    return route_node(instance, *task)


def route_node(instance: Instance, node: int, where: Ints, rounds: int | None = None) -> list[Routing]:
    """The flows of each scenario of a node, repriced so many times for empty travel and waiting."""
    instance = equipped_instance(instance, where)
    data, period = instance.data, instance.period[node]
    net, distance, chart = network_of(data), data.geometry.distances(where), data.chart(period)
    rounds, demand = rounds_for(net) if rounds is None else rounds, instance.gross[node]
    if data.present.all():
        found = route_scenarios(net, distance, chart, data.capacity[period], demand, rounds)
    else:
        net, copies = compact_network(data)
        pairs, number = np.ix_(copies, copies), np.append(copies, -1)  # which also pads a path
        found = route_scenarios(
            net, distance[pairs], chart[pairs], data.capacity[period, copies], demand, rounds
        )
        found = [each and each._replace(paths=number[each.paths]) for each in found]
    return [each or _second_try(instance, node, scenario, distance)[0] for scenario, each in enumerate(found)]


def _second_try(instance: Instance, node: int, scenario: int, distance: Floats) -> tuple[Routing, float]:
    data, demand = instance.data, instance.demand[node][scenario]
    routing, cost = route_by_arcs(data, instance.period[node], distance, instance.gross[node][scenario])
    if routing is None:
        raise InfeasibleError(shortage(instance, node, scenario, data.must_make(demand)))
    return routing, cost


class Estimates(NamedTuple):
    """Expectations over a node's scenarios, with a figure for each of some layouts."""

    cost: Floats  # of the flows that `route_node` gives, with waiting estimated
    waiting: Floats  # the part of `cost` that is an estimate
    bound: Floats  # the least cost of supply, overtime and loaded travel


def estimate(instance: Instance, node: int, layouts: Ints, rounds: int | None = None) -> Estimates:
    """Route a node's scenarios on each of some layouts, on a floor of fixed locations.

    A layout whose copies cannot meet the demand costs `UNFIT`.
    """
    if not (instance.data.equipment.traded and instance.data.present.all()):
        return _estimate(instance, node, layouts, rounds)
    table = np.tile([[UNFIT], [0.0], [UNFIT]], len(layouts))
    for data, rows in by_equipment(instance.data, layouts):
        if not overloaded(data, instance.period[node], instance.demand[node]).any():
            table[:, rows] = _estimate(replace(instance, data=data), node, layouts[rows], rounds)
    return Estimates(*table)


def _estimate(instance: Instance, node: int, layouts: Ints, rounds: int | None) -> Estimates:
    data, period = instance.data, instance.period[node]
    net, chances, chart = network_of(data), instance.chances[node], data.chart(period)
    table = route_layouts(
        net,
        data.sites.travel,
        np.ascontiguousarray(layouts, np.int64),
        chart,
        data.capacity[period],
        chances,
        instance.gross[node],
        rounds_for(net) if rounds is None else rounds,
    )
    for row in np.flatnonzero(np.isnan(table[2])):
        distance = data.geometry.distances(layouts[row])
        costs = [_second_try(instance, node, each, distance)[1] for each in range(len(chances))]
        table[2, row] = chances @ costs + chart_traffic(net, distance, chart)[LOADED].sum()
        table[:2, row] = table[2, row], 0
    return Estimates(*table)
