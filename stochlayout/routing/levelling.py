"""Among the flows of one scenario that cost the same, find those that load the copies most evenly.

A small LP over the arcs that tie holds the cost, and lowers the highest utilisation in each group of copies
and a convex function of the others. Sublots, and products that pay for being split, change copies whole.
"""

import math
from typing import NamedTuple

import numpy as np

from stochlayout.model.flows import Arcs, Routing
from stochlayout.model.problem_data import ProblemData
from stochlayout.routing.arc_program import routing_of
from stochlayout.routing.network import network_of
from stochlayout.routing.route_graph import options_used, ranks, route_graph, work_of
from stochlayout.routing.scenario_cost import flow_cost, flow_faults, traffic_of
from stochlayout.routing.tied_arcs import tied_arcs
from stochlayout.support.arrays import Bools, Floats, Ints
from stochlayout.support.highs import Program

_BREAKPOINTS = np.array([0, 0.6, 0.85, 1, 1.15, 1.4, 2, np.inf])  # as multiples of a group's mean utilisation
_PEAK_WEIGHT = 20
_ROUNDING = 1e-9


class _Conditions(NamedTuple):
    """What stays the same while the flows of a scenario change."""

    data: ProblemData
    period: int
    distance: Floats
    scale: Floats  # the working time that counts as a utilisation of 1
    barred: Bools  # the copies without work that it would cost money to start
    whole: Bools  # the products that cannot be split for free


def level(data: ProblemData, period: int, distance: Floats, routing: Routing) -> Routing:
    """More even flows with the same cost, term by term, that keep every rule; or else `routing` itself."""
    if not (work := work_of(data, routing)).any():
        return routing
    group, available = route_graph(data).group, data.available[period]
    unlimited = np.bincount(group, work)[group]
    scale = np.where((available > 0) & np.isfinite(available), available, np.where(unlimited, unlimited, 1))
    barred = (data.activation_cost > 0) & ~np.isin(np.arange(data.size), routing.paths)
    scenario = _Conditions(data, period, distance, scale, barred, data.in_lots | (data.split_cost > 0))
    if scenario.whole.any():
        routing = _better(scenario, routing, _reassigned(scenario, routing))
    routing = _better(scenario, routing, _shared(scenario, routing, free_pick_ups=False))
    if data.plant.costs.empty and (np.diff(data.routes.first_option)[data.routes.first_step[:-1]] > 1).any():
        routing = _better(scenario, routing, _shared(scenario, routing, free_pick_ups=True))
    return routing


def _better(scenario: _Conditions, old: Routing, new: Routing | None) -> Routing:
    """The new flows if they are more even, cost the same and break nothing, by the checks of `price`."""
    data, period, distance, scale, *_ = scenario
    if new is None:
        return old
    before, after = work_of(data, old), work_of(data, new)
    lower_peak = (after / scale).max() < (before / scale).max() * (1 - 1e-6)
    if not lower_peak and after @ (after / scale) >= before @ (before / scale) * (1 - 1e-6):
        return old
    net, chart = network_of(data), data.chart(period)
    traffic = traffic_of(net, distance, chart, new)
    needed = old.made + old.bought - data.bill.used(old.made)
    if any(flow_faults(data, period, needed, traffic, new)):
        return old
    paid = flow_cost(data, period, distance, traffic_of(net, distance, chart, old), old).terms
    terms = flow_cost(data, period, distance, traffic, new).terms
    return new if all(math.isclose(terms[term], paid[term], rel_tol=_ROUNDING) for term in paid) else old


def _reassigned(scenario: _Conditions, routing: Routing) -> Routing:
    """Move single steps of whole lots to a less busy copy, where the lot travels just as far."""
    data, period, distance, scale, barred, whole = scenario
    routes, product, paths = data.routes, routing.product, routing.paths.copy()
    options, work, capacity = options_used(data, routing), work_of(data, routing), data.capacity[period]
    alone = np.bincount(product)[product] == 1
    movable = whole[product] & (alone | (data.split_cost[product] == 0))
    row, depth = np.nonzero((paths >= 0) & movable[:, None])
    step = routes.first_step[product[row]] + depth
    counts = np.diff(routes.first_option)[step]
    row, depth = np.repeat(row, counts), np.repeat(depth, counts)
    option = np.repeat(routes.first_option[step], counts) + ranks(counts)
    padded = np.pad(distance, (0, 1))  # so that the copy -1, before and after a route, is no distance away
    ends = np.pad(paths, ((0, 0), (1, 1)), constant_values=-1)
    paths, trips = ends[:, 1:-1], np.append(data.step_table.trips, 0)

    def as_far(row: Ints, depth: Ints, copy: Ints) -> Bools:
        before, here, after = ends[row, depth], ends[row, depth + 1], ends[row, depth + 2]
        step = routes.first_step[product[row]] + depth
        old, new = (
            trips[step] * padded[before, each] + trips[step + 1] * padded[each, after]
            for each in (here, copy)
        )
        return (copy != here) & ~barred[copy] & (np.abs(new - old) <= _ROUNDING * old)

    for _ in range(5):
        tied, moved = as_far(row, depth, routes.copy[option]), False
        for lot, at, new in zip(row[tied], depth[tied], option[tied], strict=True):
            here, there = paths[lot, at], routes.copy[new]
            less, more = routing.units[lot] * routes.time[[options[lot, at], new]]
            load = work[there] + more
            evener = load / scale[there] < work[here] / scale[here] * (1 - _ROUNDING)
            if less and evener and load <= capacity[there] and as_far(lot, at, there):
                work[here], work[there] = work[here] - less, load
                paths[lot, at], options[lot, at], moved = there, new, True
        if not moved:
            break
    return routing._replace(paths=np.ascontiguousarray(paths))


def _shared(scenario: _Conditions, routing: Routing, free_pick_ups: bool) -> Routing | None:
    """Share out anew the products that may be split. None where they have no choice.

    Empty travel is linear in the pick-ups while the drop-offs stay, and the other way round. So where it has
    a price, one of the two is held at each copy, and one row holds its cost exactly.
    """
    data, period, distance, _, _, whole = scenario
    graph, held = route_graph(data), whole[routing.product]
    if held.all():
        return None
    kept, free = (_part(routing, rows) for rows in (held, ~held))
    made = free.made
    paid = np.clip(work_of(data, routing), data.capacity[period], data.most_work[period])  # overtime stays
    room = np.where(scenario.barred, 0, np.maximum(paid - work_of(data, kept), 0))
    arcs, units, travel, full = tied_arcs(data, distance, room, scenario.barred, free)
    target, time = graph.target[arcs], data.routes.time[graph.head[arcs]]
    shifting = time if full is None else time * ~full[target]
    if not shifting.any():
        return None

    program, amount = Program(), made[graph.product[arcs]]
    shares, now = program.columns(np.zeros(len(arcs))), units[arcs] / amount

    def hold(rows: Ints, weight: Floats) -> None:
        """Keep each row's sum of weighted units as it is."""
        if (size := np.abs(weight * amount).max()) > 0:
            distinct, rows = np.unique(rows, return_inverse=True)
            sums = np.bincount(rows, weight * amount / size * now, len(distinct))
            program.put(program.rows(sums, sums)[rows], shares, weight * amount / size)

    _conserve(program, data, arcs, shares)
    if full is None:
        hold(np.zeros_like(arcs), travel[arcs])
    else:
        hold(target, time - shifting)  # by complementary slackness, that holds the cost
    if data.plant.costs.empty:
        origin = graph.origin[arcs]
        trip = ((origin >= 0) & (origin != target)) * data.step_table.trips[graph.step[arcs]]
        picked, dropped = _trip_ends(data, period, routing)
        hold(target if free_pick_ups else origin, trip)
        onward = (dropped @ distance)[origin] if free_pick_ups else (distance @ picked)[target]
        hold(np.zeros_like(arcs), trip * onward)
    _even_loads(program, scenario, work_of(data, routing), target, shares, amount * shifting, now)
    if (values := program.solve(lean=True, unscaled=True).values) is None:
        return None
    units[arcs] = np.where(values[shares] > _ROUNDING, values[shares] * amount, 0)
    used = np.flatnonzero(units)
    flows = Arcs(graph.product[used], graph.depth[used], graph.origin[used], graph.target[used], units[used])
    new = routing_of(data, flows.paths(np.diff(data.routes.first_step)), routing.bought)
    exact = new.units * (made[new.product] / new.made[new.product])
    product, amounts = np.append(kept.product, new.product), np.append(kept.units, exact)
    paths = np.vstack([kept.paths, new.paths])
    return _part(Routing(product, amounts, paths, routing.bought), np.argsort(product, kind="stable"))


def _part(routing: Routing, rows: Bools | Ints) -> Routing:
    return Routing(routing.product[rows], routing.units[rows], routing.paths[rows], routing.bought)


def _conserve(program: Program, data: ProblemData, arcs: Ints, shares: Ints) -> None:
    """Make the shares a flow. The steps that are left out have one arc, which takes every unit."""
    graph, owner = route_graph(data), data.owners[0]
    step, head, tail = graph.step[arcs], graph.head[arcs], graph.tail[arcs]
    follows = (tail >= 0) & np.isin(step - 1, step)
    starts, start = np.unique(step[~follows], return_inverse=True)
    program.put(program.rows(1, 1, len(starts))[start], shares[~follows], 1)
    leads = np.isin(owner[head] + 1, step[follows])
    options, option = np.unique(np.concatenate([head[leads], tail[follows]]), return_inverse=True)
    if len(options):
        signs = np.repeat([1, -1], [leads.sum(), follows.sum()])
        program.put(
            program.rows(0, 0, len(options))[option], np.append(shares[leads], shares[follows]), signs
        )


def _trip_ends(data: ProblemData, period: int, routing: Routing) -> tuple[Floats, Floats]:
    """The pick-ups and the drop-offs at each copy."""
    trips, arcs = data.chart(period).copy(), routing.arcs()
    later = arcs.origin >= 0
    np.add.at(
        trips,
        (arcs.origin[later], arcs.target[later]),
        (arcs.units * data.step_table.trips[data.step_of(arcs)])[later],
    )
    np.fill_diagonal(trips, 0)
    return trips.sum(axis=1), trips.sum(axis=0)


def _even_loads(
    program: Program, scenario: _Conditions, load: Floats, copy: Ints, shares: Ints, work: Floats, now: Floats
) -> None:
    """Add the objective. A share of 1 puts `work` on its `copy`, and the shares `now` give the `load`."""
    data, busy = scenario.data, work > 0
    copies, copy = np.unique(copy[busy], return_inverse=True)
    scale, load, work = scenario.scale[copies], load[copies], work[busy]
    group = np.unique(route_graph(data).group[copies], return_inverse=True)[1]
    peak = np.zeros(group.max() + 1)
    np.maximum.at(peak, group, load / scale)
    limit = np.minimum(np.maximum(data.capacity[scenario.period, copies], load) / scale, peak[group])
    time = np.bincount(group, scale)
    mean = np.maximum(np.bincount(group, load) / time, _ROUNDING)[group]
    edges = np.minimum(mean[:, None] * _BREAKPOINTS, limit[:, None])
    weight = scale * (np.bincount(group) / time)[group]
    slopes = weight[:, None] * (edges[:, 1:] + edges[:, :-1]) / 2 + 1e-3
    bands, peaks = program.columns(slopes, np.diff(edges)), program.columns(_PEAK_WEIGHT * peak + 1e-3)
    fixed = (load - np.bincount(copy, work * now[busy])) / scale
    utilisation, below_peak = program.rows(fixed, fixed), program.rows(-np.inf, np.zeros(len(copies)))
    program.put(utilisation[:, None], bands, 1)
    program.put(utilisation[copy], shares[busy], -work / scale[copy])
    program.put(below_peak[:, None], bands, 1)
    program.put(below_peak, peaks[group], -1)
