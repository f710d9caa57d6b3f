"""Every way through every route, as one layered graph over the options of `ProblemData.routes`."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from stochlayout.model.flows import Routing
from stochlayout.model.problem_data import ProblemData
from stochlayout.support.arrays import Bools, Floats, Ints

_TIE = 1e-9  # costs that differ by a smaller share are equal


class RouteGraph(NamedTuple):
    """An arc leads from the option `tail` of one step to the option `head` of the next.

    The arcs into a first step have the tail -1. Arcs are sorted by `depth`, then by head, then by tail.
    """

    tail: Ints
    head: Ints
    step: Ints  # of the head, numbered through all routes
    depth: Ints  # the same step, counted from 0 within its route
    product: Ints
    origin: Ints  # the copy of the tail, or -1
    target: Ints  # the copy of the head
    first_arc: Ints  # into each option
    group: Ints  # the pool of each copy


def arc_count(data: ProblemData) -> int:
    """The size of the graph, without building it."""
    return int(_entering(data).sum())


def _entering(data: ProblemData) -> Ints:
    """The number of arcs into each option."""
    routes, (step, product) = data.routes, data.owners
    return np.where(step == routes.first_step[product], 1, np.diff(routes.first_option)[step - 1])


def ranks(counts: Ints) -> Ints:
    """0, 1, 0, 1, 2 for the counts 2 and 3."""
    return np.arange(counts.sum()) - np.repeat(np.cumsum(counts) - counts, counts)


@lru_cache(maxsize=2)
def route_graph(data: ProblemData) -> RouteGraph:
    """The graph of a plant."""
    routes, (step, product), counts = data.routes, data.owners, _entering(data)
    depth = step - routes.first_step[product]
    order = np.argsort(depth, kind="stable")
    head = np.repeat(order, counts[order])
    tail = np.where(depth[head] > 0, routes.first_option[step[head] - 1] + ranks(counts[order]), -1)
    first_arc = np.empty_like(order)
    first_arc[order] = np.cumsum(counts[order]) - counts[order]
    origin, target, group = np.where(tail >= 0, routes.copy[tail], -1), routes.copy[head], pools_of(data)
    return RouteGraph(tail, head, step[head], depth[head], product[head], origin, target, first_arc, group)


def pools_of(data: ProblemData) -> Ints:
    """For each copy a number from 0, shared by those that can take work from each other, directly or not."""
    routes, group = data.routes, np.arange(data.size)
    for copies in {tuple(each.tolist()) for each in np.split(routes.copy, routes.first_option[1:-1])} - {()}:
        joined = group[list(copies)]
        group[np.isin(group, joined)] = joined.min()
    return np.unique(group, return_inverse=True)[1]


def options_used(data: ProblemData, routing: Routing) -> Ints:
    """The option at each step of each path, padded with -1 as the paths are."""
    routes, steps = data.routes, np.arange(routing.paths.shape[1])
    keys = data.owners[0] * data.size + routes.copy
    order = np.argsort(keys)
    wanted = (routes.first_step[routing.product, None] + steps) * data.size + routing.paths
    found = np.searchsorted(keys, wanted, sorter=order).clip(max=len(keys) - 1)
    return np.where(routing.paths >= 0, order[found], -1)


def carry_along(data: ProblemData, products: Ints) -> Floats:
    """A row for each of some products: `carry_cost` for each trip of its route, padded with 0."""
    steps = data.routes.first_step[products, None] + np.arange(1, data.longest_route)
    return data.carry_cost.take(steps, mode="clip") * (steps < data.routes.first_step[products + 1, None])


def work_of(data: ProblemData, routing: Routing) -> Floats:
    """The working time of each copy."""
    options = options_used(data, routing)
    row, step = np.nonzero(options >= 0)
    times = routing.units[row] * data.routes.time[options[row, step]]
    return np.bincount(routing.paths[row, step], times, data.size).astype(float)


def arc_units(data: ProblemData, routing: Routing) -> Floats:
    """The units that the flows send along each arc."""
    graph, options = route_graph(data), options_used(data, routing)
    row, depth = np.nonzero(options >= 0)
    tail = options[row, depth - 1]
    offset = np.where(depth > 0, tail - data.routes.first_option[data.owners[0][tail]], 0)
    arcs = graph.first_arc[options[row, depth]] + offset
    return np.bincount(arcs, routing.units[row], len(graph.head)).astype(float)


def on_cheapest_paths(data: ProblemData, cost: Floats) -> Bools:
    """The arcs that lie on some cheapest path through their route, under a `cost` for each arc."""
    graph, routes, (step, product) = route_graph(data), data.routes, data.owners
    starts = np.searchsorted(graph.depth, np.arange(graph.depth[-1] + 2))
    layers = list(map(slice, starts[:-1], starts[1:]))
    up_to = np.append(np.full(len(step), np.inf), 0.0)  # the last entry stands for the tail -1
    onward = np.append(np.where(step + 1 == routes.first_step[product + 1], 0.0, np.inf), np.inf)
    for arcs in layers:
        np.minimum.at(up_to, graph.head[arcs], up_to[graph.tail[arcs]] + cost[arcs])
    for arcs in reversed(layers):
        np.minimum.at(onward, graph.tail[arcs], onward[graph.head[arcs]] + cost[arcs])
    least = np.minimum.reduceat((up_to + onward)[:-1], routes.first_option[:-1])[graph.step]
    through = up_to[graph.tail] + cost + onward[graph.head]
    return np.isfinite(through) & (through <= least + _TIE * np.abs(least))
