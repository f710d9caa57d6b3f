"""The arcs among which a scenario's flows can shift without a change in travel.

All cheapest flows use only paths that are cheapest under the dual prices of capacity, and they fill every
copy that has a price.
"""

from typing import NamedTuple

import numpy as np

from stochlayout.model.flows import Routing
from stochlayout.model.problem_data import ProblemData
from stochlayout.routing.batch import capacity_prices
from stochlayout.routing.route_graph import (
    arc_units,
    carry_along,
    on_cheapest_paths,
    options_used,
    route_graph,
    work_of,
)
from stochlayout.support.arrays import Bools, Floats, Ints

_MOST_TIES = 20_000  # with more, each option keeps one way in and one way out


class TiedArcs(NamedTuple):
    """`units` and `travel` have an entry for every arc of the route graph."""

    arcs: Ints  # those that are in use or as cheap as any, in the steps that have more than one such
    units: Floats
    travel: Floats  # the cost of a unit
    full: Bools | None  # the copies that all cheapest flows fill; None if these flows are not among them


def tied_arcs(data: ProblemData, distance: Floats, room: Floats, barred: Bools, routing: Routing) -> TiedArcs:
    """The tied arcs of flows that may use so much `room` on each copy, and none of the `barred` copies."""
    graph, routes, units = route_graph(data), data.routes, arc_units(data, routing)
    made = routing.made
    padded = np.pad(distance, (0, 1))  # so that the copy -1, outside a route, is no distance away
    travel = data.carry_cost[graph.step] * padded[graph.origin, graph.target]
    filled = work_of(data, routing) >= room * (1 - 1e-7)
    noise = 1e-9 * travel.max() / routes.time.max()

    def cheapest_under(prices: Floats) -> tuple[Bools, Bools | None]:
        dual_price = np.where(barred[routes.copy], np.inf, prices[routes.copy] * routes.time)
        cheapest = on_cheapest_paths(data, travel + dual_price[graph.head]) & (made > 0)[graph.product]
        optimal = cheapest[units > 0].all() and prices.min() >= -noise and filled[prices > noise].all()
        return cheapest, prices > noise if optimal else None

    cost = (carry_along(data, routing.product) * padded[routing.paths[:, :-1], routing.paths[:, 1:]]).sum(
        axis=1
    )
    cheapest, full = cheapest_under(_implied_prices(data, routing, cost, filled))
    if full is None:
        cheapest, full = cheapest_under(capacity_prices(data, distance, room, made))
    arcs = np.flatnonzero(cheapest)
    if len(arcs) > _MOST_TIES:
        arcs = np.random.default_rng(0).permutation(arcs)
        firsts = [np.unique(ends[arcs], return_index=True)[1] for ends in (graph.head, graph.tail)]
        arcs = arcs[np.concatenate(firsts)]
    arcs = np.union1d(arcs, np.flatnonzero(units))
    return TiedArcs(arcs[np.bincount(graph.step[arcs])[graph.step[arcs]] > 1], units, travel, full)


def _implied_prices(data: ProblemData, routing: Routing, cost: Floats, filled: Bools) -> Floats:
    """Prices on the filled copies under which the paths of each product cost the same.

    Unless the flows are degenerate or not the cheapest, these are the dual prices, found without an LP.
    """
    prices, order = np.zeros(data.size), np.argsort(routing.product, kind="stable")
    same = np.flatnonzero(np.diff(routing.product[order]) == 0)
    if len(same) and filled.any():
        options, time = options_used(data, routing), np.zeros((len(order), data.size))
        row, step = np.nonzero(options >= 0)
        np.add.at(time, (row, routing.paths[row, step]), data.routes.time[options[row, step]])
        one, other = order[same], order[same + 1]
        prices[filled] = np.linalg.lstsq((time[one] - time[other])[:, filled], cost[other] - cost[one])[0]
    return prices
