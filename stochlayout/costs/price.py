"""The one pricing function: check what a method proposes, and make the plan."""

from dataclasses import replace

import numpy as np

from stochlayout.costs.adjacency import adjacency_cost
from stochlayout.costs.equipment import owned_before, trades
from stochlayout.costs.layout_rules import breaches, breaches_text, kept_as_it_is, todays_breaches
from stochlayout.costs.operation import Operation, operate
from stochlayout.costs.relocation import names_along, relocate
from stochlayout.costs.running import partial_travel
from stochlayout.costs.waiting import FRESH, replications, route_steps, waiting_costs
from stochlayout.model.equipped import equipped
from stochlayout.model.flows import Routing
from stochlayout.model.instance import Instance, Proposal
from stochlayout.model.plan import Cost, Flow, Lot, Move, NodePlan, Plan, ScenarioPlan, Status
from stochlayout.model.problem_data import ProblemData
from stochlayout.model.triggers import with_triggers
from stochlayout.routing.network import network_of
from stochlayout.routing.repricing import rounds_for
from stochlayout.routing.scenario_cost import flow_cost, flow_faults, traffic_of
from stochlayout.support.arrays import Floats, Ints
from stochlayout.support.errors import BreachError, InfeasibleError
from stochlayout.support.parallel import share
from stochlayout.support.run import Run

OPTIMAL_GAP = 1e-4
UNPROVEN_CAPS = "The caps of `max_regret` rest on the best cost found for each period, which is not proven."
_BOUND_ROUNDING = 1e-5  # a bound may pass the cost by this share through the solvers' tolerances alone


def price(
    instance: Instance, proposal: Proposal, method: str, run: Run, flows: bool = True, checked: bool = True
) -> Plan:
    """Raises `InfeasibleError` if the proposal breaks a limit or a rule, unless it is `kept_as_it_is`.

    Listing the `flows` takes most of the time, and can be left out where only the costs are wanted. Unless
    `checked`, layouts are priced whatever they break, and the caller answers for saying so.
    """
    data, layouts = instance.data, np.asarray(proposal.layouts, np.int64)
    as_it_is = kept_as_it_is(instance, layouts)
    for key, how in () if as_it_is or not checked else breaches(instance, layouts):
        raise BreachError(key, how)
    run.report("Pricing the plan")
    if proposal.routings is None:
        operation = operate(instance, layouts, run)
    else:
        empty = np.zeros((len(instance), len(data.product_names)))
        operation = Operation(proposal.routings, empty if proposal.stock is None else proposal.stock)
    tasks = list(zip(range(len(instance)), layouts, operation.routings, strict=True))
    waiting = share(_waiting, (instance, run), tasks, run.workers if data.plant.costs.waiting else 1)
    names = names_along(instance, layouts)
    nodes = tuple(
        _node(instance, node, layouts, names, operation, waiting[node], flows)
        for node in range(len(instance))
    )
    cost = sum((node.cost * weight for node, weight in zip(nodes, instance.weight, strict=True)), Cost())

    bound = proposal.lower_bound
    status: Status = "exhaustive" if proposal.exhaustive else "feasible"
    if bound is not None:
        size = sum(map(abs, cost.terms.values()))
        assert bound <= cost.total + _BOUND_ROUNDING * size + 1e-9, f"{method} has a false bound, {bound}"
        bound = float(min(bound, cost.total))
        if cost.total - bound <= OPTIMAL_GAP * abs(cost.total):
            status = "optimal"
    details, notes = proposal.details | partial_travel(instance, layouts, operation.routings), proposal.notes
    if faults := todays_breaches(instance):
        details["current_layout_breaches"] = faults
        notes = tuple(dict.fromkeys((*notes, _breach_note(faults, as_it_is))))
    if instance.caps is not None:
        details["caps_proven"] = instance.caps_proven
        if not instance.caps_proven:  # the bound holds under lower caps too, but the plan may break them
            status, notes = "feasible", tuple(dict.fromkeys((*notes, UNPROVEN_CAPS)))
    # A bound on expected waiting proves nothing optimal, and chance may take the simulated figure below it.
    queued = details.pop("bound_with_waiting", None)
    if bound is not None and queued is not None and bound < queued < cost.total * (1 - OPTIMAL_GAP):
        details["bound_without_waiting"], bound = bound, queued
    return Plan(
        method=method,
        seed=run.seed,
        status=status,
        lower_bound=bound,
        cost=cost,
        nodes=with_triggers(data.plant, nodes) if flows else nodes,
        details=details,
        notes=notes,
    )


def _breach_note(faults: list[str], kept: bool) -> str:
    shown = breaches_text(faults)
    if kept:
        return f"Warning: today's layout is priced as it is, though {shown}. A solved plan mends that."
    return f"This plan mends what today's layout breaks, even where that does not pay: {shown}."


def _waiting(shared: tuple[Instance, Run], task: tuple[int, Ints, list[Routing]]) -> Floats:
    return waiting_costs(shared[0], *task, shared[1], FRESH)


def _node(
    instance: Instance,
    node: int,
    layouts: Ints,
    names: list[list[str]],
    operation: Operation,
    waiting: Floats,
    flows: bool,
) -> NodePlan:
    where, parent = layouts[node], instance.parent[node]
    data = equipped(instance.data, where)
    period, name = int(instance.period[node]), instance.names[node]
    net, distance, chart = network_of(data), data.geometry.distances(where), data.chart(period)
    stock, locations = operation.stock[node], names[node]
    drawn = (operation.stock[parent] if parent >= 0 else 0) - stock

    scenarios = []
    for number, routing in enumerate(operation.routings[node]):
        traffic, demand = traffic_of(net, distance, chart, routing), instance.demand[node][number]
        for fault in flow_faults(data, period, demand - drawn, traffic, routing):
            raise InfeasibleError(f"in node {name!r}, scenario {number + 1}, {fault}.")
        scenarios.append(
            ScenarioPlan(
                probability=float(instance.chances[node][number]),
                demand=_by_product(data, demand, zeros=data.plant.mix == "together"),
                flows=_flows(data, locations, routing) if flows else (),
                subcontracted=_by_product(data, routing.bought),
                lots=_lots(data, locations, routing),
                cost=replace(
                    flow_cost(data, period, distance, traffic, routing), waiting=float(waiting[number])
                ),
            )
        )

    before = instance.before(layouts, node)
    source, moved, paid = relocate(data, before, where)
    purchases, sales = trades(instance, layouts, names, node, source) if data.equipment.traded else ([], [])
    owned, counts = owned_before(instance) if parent < 0 else data.counts(layouts[parent]), data.counts(where)
    own = Cost(
        equipment=float(data.equipment.price(owned, counts)),
        upkeep=float(data.equipment.upkeep(counts)),
        relocation=float(paid.sum()),
        holding=float(stock[stock > 0] @ data.holding_cost[stock > 0]),
        adjacency=float(adjacency_cost(data, where)),
    )
    cost = sum((each.cost * each.probability for each in scenarios), own)
    if instance.caps is not None and instance.over_cap(cost.running, node):
        how = f"node {name!r} costs {cost.running:g} to run, and the cap is {instance.caps[node]:g}"
        raise BreachError("max_regret", how)
    origins = (
        locations if before is None or data.geometry.labelled else data.geometry.locations(before[source])
    )
    moving = np.flatnonzero(moved).tolist()
    return NodePlan(
        name=name,
        parent=None if parent < 0 else instance.names[parent],
        period=period + 1,
        probability=float(instance.branch_probability[node]),
        layout=data.named(where, locations),
        placements=data.placed(where, locations),
        moves=tuple(Move(data.machine_of(c), origins[c], locations[c]) for c in moving),
        purchases=tuple(purchases),
        sales=tuple(sales),
        stock=_by_product(data, stock),
        scenarios=tuple(scenarios),
        cost=cost,
        **(instance.arrivals[node]._asdict() if instance.arrivals else {}),
    )


def _by_product(data: ProblemData, units: Floats, zeros: bool = False) -> dict[str, float]:
    return {
        name: each for name, each in zip(data.product_names, units.tolist(), strict=True) if zeros or each
    }


def _flows(data: ProblemData, locations: list[str], routing: Routing) -> tuple[Flow, ...]:
    products, arcs = data.product_names, routing.arcs()
    arcs = arcs._replace(units=arcs.units * data.step_table.arrivals[data.step_of(arcs)])
    return tuple(
        Flow(products[product], step + 1, locations[origin] if step else None, locations[target], units)
        for product, step, origin, target, units in zip(*(c.tolist() for c in arcs), strict=True)
    )


def _lots(data: ProblemData, locations: list[str], routing: Routing) -> tuple[Lot, ...]:
    started = data.step_table.arrivals[data.routes.first_step[routing.product]] * routing.units
    return tuple(
        Lot(
            data.product_names[routing.product[row]],
            float(started[row]),
            tuple(locations[copy] for copy in routing.paths[row] if copy >= 0),
        )
        for row in np.flatnonzero(data.in_lots[routing.product])
    )


def pricing_seconds(instance: Instance) -> float:
    """A rough forecast of the time that `price` and writing the plan take, to keep back from a time limit."""
    data, scenarios = instance.data, sum(map(len, instance.chances))
    seconds = scenarios * (2e-4 + 1e-5 * len(data.step_capability) * (1 + rounds_for(network_of(data)) / 12))
    if data.plant.costs.waiting:
        seconds += 1e-7 * route_steps(instance) * replications(instance, FRESH)
    return seconds
