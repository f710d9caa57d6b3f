"""What each relayout of a plan costs and saves, and the graph in which relayouts are chosen."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from stochlayout.costs.adjacency import adjacency_cost
from stochlayout.costs.operation import Operation, needs_planning, operate
from stochlayout.costs.price import pricing_seconds
from stochlayout.costs.relayout_graph import Relayouts
from stochlayout.costs.waiting import COMMON, waiting_costs
from stochlayout.enumeration.method import promising_layouts
from stochlayout.files.given_layouts import Layout, given_layouts
from stochlayout.model.features import describe, features_of
from stochlayout.model.floors.hall_keys import as_stated
from stochlayout.model.instance import Instance
from stochlayout.model.merging import averaged
from stochlayout.model.placement import stands
from stochlayout.model.plan import Cost, Plan
from stochlayout.model.plant.plant import Plant
from stochlayout.model.problem_data import ProblemData
from stochlayout.routing.network import network_of
from stochlayout.routing.scenario_cost import flow_cost, traffic_of
from stochlayout.solving.methods import METHODS
from stochlayout.support.arguments import require_a, whole_number
from stochlayout.support.arrays import Ints
from stochlayout.support.clock import now
from stochlayout.support.errors import InputError
from stochlayout.support.run import Run, run_of

if TYPE_CHECKING:
    import networkx as nx

_TRADE_SECONDS = 0.5  # that routing a plan for its trades should take; beyond it, scenarios are merged


class Trade(NamedTuple):
    """A relayout, against keeping the layout before it until the plan moves again.

    Money is expected given that the node is reached, and is discounted to its period.
    """

    node: str
    last_period: int  # in which the new layout may still stand
    cost: float
    savings: Cost


class Trades(NamedTuple):
    """The relayouts of a plan. If `merged`, like scenarios were priced as their mean."""

    rows: list[Trade]
    merged: bool


def trades(data: ProblemData, plan: Plan, layouts: Ints) -> Trades:
    """Both sides are routed afresh and meet the same random numbers. Raises `InfeasibleError`."""
    instance = Instance.build(data, plan.tree)
    cause, former = np.full(len(instance), -1), layouts.copy()  # the relayout that gave each node its layout
    for node, parent in enumerate(instance.parent):
        before = instance.before(layouts, node)
        own = plan.nodes[node]
        if (own.moves or own.purchases or own.sales) and before is not None:
            cause[node], former[node] = node, before
        elif parent >= 0:
            cause[node], former[node] = cause[parent], former[parent]
    affordable = _TRADE_SECONDS / pricing_seconds(replace(instance, simulation=0.0))
    if affordable < 1:
        instance = averaged(instance, max(1, int(affordable * np.mean(list(map(len, instance.chances))))))
    changed, sides = np.flatnonzero(cause >= 0).tolist(), []
    for side in (former, layouts) if changed else ():
        run = Run(seed=plan.seed, workers=1, deadline=now() + 2 * _TRADE_SECONDS)
        operation, run = operate(instance, side, run), replace(run, deadline=np.inf)
        upkeep = [Cost(upkeep=each) for each in data.equipment.upkeep(data.counts(side)).tolist()]
        sides.append({n: _running(instance, n, side[n], operation, n, run) + upkeep[n] for n in changed})
    rows, weight = [], instance.weight
    for node in np.unique(cause[changed]).tolist():
        span = np.flatnonzero(cause == node).tolist()
        saved = [(sides[0][n] + sides[1][n] * -1) * (weight[n] / (weight[node] or 1)) for n in span]
        own = plan.nodes[node]
        paid = own.cost.relocation + own.cost.equipment
        rows.append(Trade(own.name, int(instance.period[span].max()) + 1, paid, sum(saved, Cost())))
    return Trades(rows, sum(map(len, instance.chances)) < sum(len(node.scenarios) for node in plan.nodes))


def _running(instance: Instance, node: int, where: Ints, operation: Operation, row: int, run: Run) -> Cost:
    """The expected cost of a node but for its moves, with the flows and stock in a `row` of `operation`."""
    data, period, routings, stock = instance.data, instance.period[node], operation[0][row], operation[1][row]
    net, distance, chart = network_of(data), data.geometry.distances(where), data.chart(period)
    cost = Cost(
        waiting=float(instance.chances[node] @ waiting_costs(instance, node, where, routings, run, COMMON)),
        holding=float(stock[stock > 0] @ data.holding_cost[stock > 0]),
        adjacency=float(adjacency_cost(data, where)),
    )
    for chance, routing in zip(instance.chances[node], routings, strict=True):
        cost += flow_cost(data, period, distance, traffic_of(net, distance, chart, routing), routing) * chance
    return cost


def relayout_graph(
    plant: Plant,
    plan: Plan,
    *,
    promising: int = 0,
    layouts: Sequence[Layout] = (),
    time_limit: float | None = None,
    workers: int | None = None,
) -> "nx.DiGraph":
    """Build the graph whose shortest path chooses the relayouts, as in Çelik, Efeoğlu and Süral.

    Every node of the plan's tree gets each layout of the plan, and today's, as candidates.

    Args:
        plant: The plant.
        plan: A plan for it, which gives the tree and the seed.
        promising: So many further candidates for each node: the listed layouts with the best bounds.
        layouts: Further candidates for every node, each as `{location: machine}`.
        time_limit: Seconds for finding the `promising` layouts.
        workers: The cores to use for that: all by default, or one for each rank under MPI.

    Returns:
        A networkx graph from `"start"` to `"end"`. A vertex `(node, number)` has its `layout` in the form of
        `current_layout`, its running `cost` by term, and whether it is `chosen`. An edge has its `relocation`
        cost, and as `weight` that and the cost of its target, times their chance and discount.

    Raises:
        InputError: An argument is wrong, there are too many layouts to list for `promising`, or stock or a
            rule makes the plant's cost more than a sum along a path.
        InfeasibleError: The demand does not fit the machines.
    """
    require_a(Plant, plant)
    require_a(Plan, plan)
    run, data = run_of(plan.seed, time_limit, None, workers, None), ProblemData(plant)
    instance = Instance.build(data, plan.tree)
    lacking = features_of(instance) - METHODS["enumerate"].honours - {data.geometry.kind}
    if lacking or needs_planning(instance):
        raise InputError(f"a shortest path cannot choose the relayouts of a plant with {describe(lacking)}.")
    if not isinstance(layouts, list | tuple):
        raise InputError("`layouts` must be a list of layouts, each as {location: machine}.")
    given = [*given_layouts(instance, plan), *(given_layouts(instance, each)[0] for each in layouts)]
    given += [data.current] if data.current is not None and stands(data, data.current) else []
    listed = (
        promising_layouts(instance, run, count)
        if (count := whole_number("promising", promising, 0))
        else None
    )
    candidates = [np.unique([*given, *(listed[n] if listed else ())], axis=0) for n in range(len(instance))]

    run = replace(run, deadline=np.inf, workers=1)
    costs = [
        [_running(instance, node, row, operate(instance.alone(node), row[None], run), 0, run) for row in rows]
        for node, rows in enumerate(candidates)
    ]
    graph, _, choice = Relayouts(instance, candidates).solved(
        [np.array([c.total for c in each]) for each in costs]
    )
    for node, name in enumerate(instance.names):
        for row, cost in enumerate(costs[node]):
            layout = as_stated(data.named(candidates[node][row]), data.placed(candidates[node][row]))
            graph.nodes[name, row].update(layout=layout, cost=cost, chosen=row == choice[node])
    return graph
