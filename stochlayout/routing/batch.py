"""Route many scenarios on many layouts in one call.

Python reaches the routing kernels through `_route_cases` alone. Each further way in would add seconds to a
first run.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from stochlayout.model.flows import Routing
from stochlayout.model.problem_data import ProblemData
from stochlayout.routing.basis import PRICE, Basis, basis_size
from stochlayout.routing.network import Network, network_of, unlinked
from stochlayout.routing.repricing import RoutingWorkspace, mix, new_workspace, route
from stochlayout.routing.traffic import (
    LOADED,
    ROWS,
    add_flow_matrix,
    add_paths,
    empty_distance,
    set_chart_traffic,
    total,
    waiting_estimate,
)
from stochlayout.support.arrays import Floats, Ints, inplace_kernel

COST, WAITING, BOUND = range(3)  # the rows of the table that `route_cases` returns
_UNROUTED = 1e200  # the cost of a case whose LP was not solved


class Cases(NamedTuple):
    """Scenarios to route. Those of one layout stand together.

    If `layout` is longer than the other fields, they start again from their first row.
    """

    layout: Ints
    period: Ints
    chance: Floats
    demand: Floats  # gross, here and throughout this module


class WarmStarts(NamedTuple):
    """The basis and the traffic of each case. Cases take the slots in turn, so one slot keeps the last."""

    owner: Ints
    path: Ints
    share: Floats
    inverse: Floats
    traffic: Floats


def new_warm_starts(net: Network, slots: int) -> WarmStarts:
    """Room for so many cases."""
    copies, columns = len(net.servers), (slots, basis_size(net))
    return WarmStarts(
        np.zeros(columns, np.int64),
        np.zeros((*columns, net.longest), np.int64),
        np.zeros(columns),
        np.zeros((slots, net.rows, net.rows)),
        np.zeros((slots, 3, ROWS, copies)),
    )


@inplace_kernel
def _route_cases(
    net: Network,
    travel: Floats,
    layouts: Ints,
    charts: Floats,
    capacity: Floats,
    cases: Cases,
    kept: WarmStarts,
    rounds: int,
    warm: bool,
    workspace: RoutingWorkspace,
    gathered: Floats,
    flow_matrix: Floats,
    table: Floats,
) -> int:
    """Add each case to `table`. Returns the number of paths of the last, which stay in `workspace`.

    If `layouts` has rows, they index the one layer of `travel`, and `gathered` is room for their distances.
    If not, `travel` has the distances of each layout, and `gathered` is not used.
    """
    base, spare, rows, last_layout, last_chart = workspace.traffic[0], workspace.basis, 0, -1, -1
    for case in range(len(cases.layout)):
        layout, scenario, slot = cases.layout[case], case % len(cases.chance), case % len(kept.owner)
        period, chance = cases.period[scenario], cases.chance[scenario]
        distance, chart = gathered if len(layouts) else travel[layout], charts[period % len(charts)]
        if len(layouts) and layout != last_layout:
            for origin in range(len(gathered)):
                for target in range(len(gathered)):
                    gathered[origin, target] = travel[0, layouts[layout, origin], layouts[layout, target]]
        if layout != last_layout or period % len(charts) != last_chart:
            set_chart_traffic(net, distance, chart, base)
            last_layout, last_chart = layout, period % len(charts)
        held = (kept.owner[slot], kept.path[slot], kept.share[slot], spare.cost, kept.inverse[slot])
        basis = Basis(*held, spare.cost_to, spare.back, spare.entering, spare.keys, spare.rate, spare.rows)
        traffic = kept.traffic[slot]
        workspace = RoutingWorkspace(
            basis,
            workspace.product,
            workspace.units,
            workspace.paths,
            workspace.bought,
            traffic,
            workspace.trip_penalty,
            workspace.dual_price,
        )
        resume, demand = warm, cases.demand[scenario]
        while True:  # a warm start that fails is followed by a cold one
            cost, bound, rows = route(
                net, distance, base, capacity[period], demand, rounds, workspace, resume
            )
            if cost < np.inf or not resume:
                break
            resume = False
        table[COST, layout] += chance * min(cost, _UNROUTED)
        table[BOUND, layout] += chance * (bound + total(base, LOADED))
        if len(flow_matrix):
            flows = (workspace.product[:rows], workspace.units[:rows], workspace.paths[:rows])
            own = workspace.traffic[1]
            mix(base, base, 1.0, own)
            add_paths(net, distance, *flows, own)
            add_flow_matrix(net, distance, *flows, chart, own, chance, flow_matrix[layout])
        elif net.waiting_price > 0:
            wait = waiting_estimate(net, traffic[0], empty_distance(distance, traffic[0]))
            table[WAITING, layout] += chance * net.waiting_price * wait
    return rows


_NO_LAYOUTS, _NO_MATRIX = np.zeros((0, 0), np.int64), np.zeros((0, 0, 0))


def route_cases(
    net: Network,
    distances: Floats,
    charts: Floats,
    capacity: Floats,
    cases: Cases,
    kept: WarmStarts,
    rounds: int,
    warm: bool,
    flow_matrix: Floats,
) -> Floats:
    """For each layout (column): the expected cost, the estimate of waiting within it, and the LP's bound.

    `distances` has a layer for each layout, and `charts` and `capacity` one for each period. If `flow_matrix`
    has layers, the flows are added to it as by `add_routing_matrix`, and the row of waiting stays 0. With
    `warm`, each case starts from its slot in `kept`, and the bound does not hold. It is NaN if an LP was not
    solved.
    """
    table, workspace = np.zeros((3, len(distances))), new_workspace(net, rounds)
    floor = (distances, _NO_LAYOUTS, charts, capacity)
    _route_cases(
        net, *floor, cases, kept, rounds, warm, workspace, workspace.trip_penalty, flow_matrix, table
    )
    return table


def route_layouts(
    net: Network,
    travel: Floats,
    layouts: Ints,
    chart: Floats,
    capacity: Floats,
    chances: Floats,
    demand: Floats,
    rounds: int,
) -> Floats:
    """The table of `route_cases` for the same scenarios on each of some layouts, which index `travel`."""
    cases = Cases(
        np.arange(len(layouts)).repeat(len(chances)), np.zeros(len(chances), np.int64), chances, demand
    )
    table, workspace, kept = np.zeros((3, len(layouts))), new_workspace(net, rounds), new_warm_starts(net, 1)
    floor = (travel[None], layouts, chart[None], capacity[None])
    gathered = np.empty_like(workspace.trip_penalty)
    _route_cases(net, *floor, cases, kept, rounds, False, workspace, gathered, _NO_MATRIX, table)
    return table


def _route_each(
    net: Network, distance: Floats, chart: Floats, capacity: Floats, demand: Floats, rounds: int
) -> Iterator[tuple[RoutingWorkspace, int] | None]:
    """For each row of `demand`: the workspace with its flows, and their count. None if the LP failed."""
    workspace, kept = new_workspace(net, rounds), new_warm_starts(net, 1)
    floor = (distance[None], _NO_LAYOUTS, chart[None], capacity[None])
    zero, one = np.zeros(1, np.int64), np.ones(1)
    for row in demand:
        table, case = np.zeros((3, 1)), Cases(zero, zero, one, row[None])
        rows = _route_cases(
            net, *floor, case, kept, rounds, False, workspace, workspace.trip_penalty, _NO_MATRIX, table
        )
        yield None if np.isnan(table[BOUND, 0]) else (workspace, rows)


def route_scenarios(
    net: Network, distance: Floats, chart: Floats, capacity: Floats, demand: Floats, rounds: int
) -> list[Routing | None]:
    """The flows for each row of `demand` on one layout, or None where the LP was not solved."""

    def flows(workspace: RoutingWorkspace, rows: int) -> Routing:
        return Routing(
            workspace.product[:rows], workspace.units[:rows], workspace.paths[:rows], workspace.bought[0]
        ).merged()

    if not len(net.unit_cost):  # a plant of from-to charts need not wait for the kernels to compile
        return [flows(new_workspace(net, 0), 0) for _ in demand]
    solved = _route_each(net, distance, chart, capacity, demand, rounds)
    return [None if each is None else flows(*each) for each in solved]


def dual_prices(net: Network, distance: Floats, capacity: Floats, demand: Floats) -> Floats:
    """The price of a unit of time on each copy in one scenario's LP, or 0 if that was not solved."""
    [solved] = _route_each(net, distance, np.zeros_like(distance), capacity, demand[None], 0)
    return np.zeros(len(capacity)) if solved is None else solved[0].basis.rows[PRICE, : len(capacity)].copy()


def capacity_prices(data: ProblemData, distance: Floats, capacity: Floats, made: Floats) -> Floats:
    """The dual price of a unit of time on each copy, where so many units are made with the least travel."""
    net = unlinked(network_of(data))
    net = net._replace(subcontract_cost=np.full(len(made), np.inf), max_overtime=net.max_overtime[:0])
    return dual_prices(net, distance, capacity, made)
