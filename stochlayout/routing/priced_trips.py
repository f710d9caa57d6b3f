"""The routing LP where each drop-off and each pick-up has a price, for many cases in one call."""

from typing import NamedTuple

import numpy as np

from stochlayout.model.problem_data import ProblemData
from stochlayout.routing.basis import Basis, new_basis
from stochlayout.routing.network import Network
from stochlayout.routing.route_graph import route_graph
from stochlayout.routing.simplex import solve_paths
from stochlayout.support.arrays import Floats, Ints, inplace_kernel


class PricedCases(NamedTuple):
    """A row for each LP."""

    layout: Ints  # its layer of the distances
    scenario: Ints  # its row of the demand
    prices: Floats  # of a trip that ends at each copy, and then of one that starts at each


@inplace_kernel
def _solve_cases(
    net: Network,
    distances: Floats,
    capacity: Floats,
    demand: Floats,
    cases: PricedCases,
    first_arc: Ints,
    basis: Basis,
    scratch: Floats,
    values: Floats,
    arcs: Floats,
) -> None:
    copies = len(capacity)
    trip_penalty, dual_price = scratch[:copies], scratch[copies]
    for case in range(len(values)):
        prices, units = cases.prices[case], demand[cases.scenario[case]]
        for origin in range(copies):
            for target in range(copies):
                trip_penalty[origin, target] = prices[target] + prices[copies + origin]
            trip_penalty[origin, origin] = 0.0
        distance = distances[cases.layout[case]]
        values[case] = solve_paths(net, distance, trip_penalty, dual_price, capacity, units, basis, False)
        for column in range(len(basis.owner)):
            product, path = basis.owner[column], basis.path[column]
            if 0 <= product < len(units) and path[0] >= 0:  # a path, and no side column
                first = net.first_step[product]
                for step in range(net.first_step[product + 1] - first):
                    tail = path[step - 1] - net.first_option[first + step - 1] if step else 0
                    arcs[case, first_arc[path[step]] + tail] += basis.share[column] * units[product]


def route_priced(
    data: ProblemData, net: Network, distances: Floats, capacity: Floats, demand: Floats, cases: PricedCases
) -> tuple[Floats, Floats]:
    """For each case, the least cost (NaN if the LP failed) and the units on each arc of the route graph."""
    graph, count = route_graph(data), len(cases.layout)
    values, arcs = np.empty(count), np.zeros((count, len(graph.head)))
    scratch = np.zeros((data.size + 1, data.size))
    _solve_cases(
        net, distances, capacity, demand, cases, graph.first_arc, new_basis(net), scratch, values, arcs
    )
    return values, arcs


def trip_ends(data: ProblemData) -> Floats:
    """What a unit on each arc (row) adds to the drop-offs at each copy, and then to the pick-ups."""
    graph = route_graph(data)
    ends, arcs = np.zeros((len(graph.head), 2 * data.size)), np.arange(len(graph.head))
    trips = data.step_table.trips[graph.step] * (graph.origin != graph.target)
    ends[arcs, graph.target] = trips
    ends[arcs, data.size + graph.origin.clip(min=0)] = trips
    return ends


def chart_ends(chart: Floats) -> Floats:
    """The drop-offs at each copy, and then the pick-ups, of a from-to chart."""
    return np.concatenate([chart.sum(axis=axis) - chart.diagonal() for axis in (0, 1)])
