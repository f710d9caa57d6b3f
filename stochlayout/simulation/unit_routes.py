"""The flows of a scenario as the choices that a load meets on its way through the plant."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from stochlayout.model.flows import Arcs
from stochlayout.model.problem_data import ProblemData
from stochlayout.support.arrays import Array, Floats, Ints


class UnitRoutes(NamedTuple):
    """Streams of loads, and the forks at which they choose their next copy, for one period or several.

    Period `w` has the streams `first_stream[w]` up to `first_stream[w + 1]`, and fork `f` has the arcs
    `first_arc[f]` up to `first_arc[f + 1]`.
    """

    first_stream: Ints
    product: Ints  # of each stream; the from-to chart counts as one more product
    units: Floats  # the loads that are expected in each stream
    entry: Ints  # the fork at which each stream starts
    first_arc: Ints
    threshold: Floats  # the share of the fork's flow on this arc and those before it
    target: Ints  # the copy that each arc leads to
    time: Floats  # the mean processing time there
    onward: Ints  # the fork that follows; -1 at the end of the route
    load: Floats  # the units in a load on each arc
    repacked: Floats  # the mean number of loads that one becomes after the step; 0 if it goes on as it is


def unit_routes(data: ProblemData, arcs: Arcs, chart: Floats, period: int = 0) -> UnitRoutes:
    """The network of one period, in which loads choose copies in proportion to the flows."""
    table, at = data.step_table, data.step_of(arcs)
    after = np.minimum(at + 1, len(table.load) - 1)
    same = (table.load[after] == table.load[at]) & (table.arrivals[after] == table.arrivals[at])
    growth = np.where(same | (table.trips[after] == 0), 0, table.loads[after] / table.loads[at])
    times = _times(data, arcs, period) / table.loads[at]
    routed: tuple[Array, ...] = (*arcs[:4], arcs.units * table.loads[at], times, table.load[at], growth)
    columns = zip(routed, _trips(chart, len(data.product_names)), strict=True)
    product, step, origin, target, units, time, load, repacked = map(np.concatenate, columns)
    steps = int(step.max(initial=0)) + 2
    fork = (product * steps + step) * (data.size + 1) + origin + 1
    following = (product * steps + step + 1) * (data.size + 1) + target + 1
    order = np.lexsort((target, fork))
    order = order[units[order] > 0]
    product, step, target = product[order], step[order], target[order]
    units, time = units[order], time[order]
    forks, first, own = np.unique(fork[order], return_index=True, return_inverse=True)
    totals = np.bincount(own, units, len(forks)).astype(float)
    threshold = np.cumsum(units / totals[own]) - own
    onward = np.minimum(np.searchsorted(forks, following[order]), len(forks) - 1)
    onward[forks[onward] != following[order]] = -1
    entry, repacked = np.flatnonzero(step[first] == 0), repacked[order] * (onward >= 0)
    streams, first_arc = np.array([0, len(entry)]), np.append(first, len(order))
    return UnitRoutes(
        streams,
        product[first[entry]],
        totals[entry],
        entry,
        first_arc,
        threshold,
        target,
        time,
        onward,
        load[order],
        repacked,
    )


def in_sequence(periods: Sequence[UnitRoutes]) -> UnitRoutes:
    """The networks of single periods, one after the other."""
    if len(periods) == 1:
        return periods[0]
    parts: list[UnitRoutes] = []
    streams = forks = arcs = 0
    for each in periods:
        skip = 1 if parts else 0  # a period starts where the one before it ends
        parts.append(
            each._replace(
                first_stream=each.first_stream[skip:] + streams,
                entry=each.entry + forks,
                first_arc=each.first_arc[skip:] + arcs,
                onward=np.where(each.onward < 0, -1, each.onward + forks),
            )
        )
        streams += len(each.entry)
        forks += len(each.first_arc) - 1
        arcs += len(each.target)
    return UnitRoutes(*map(np.concatenate, zip(*parts, strict=True)))


def workload(data: ProblemData, arcs: Arcs, chart: Floats) -> float:
    """The expected number of route steps in one replication of a period. A from-to trip has two."""
    return float(arcs.units @ data.step_table.loads[data.step_of(arcs)] + 2 * (chart.sum() - np.trace(chart)))


def _times(data: ProblemData, arcs: Arcs, period: int) -> Floats:
    """For a good unit. Downtime stretches the work, and what is overtime lies outside the period."""
    routes, capacity = data.routes, data.capacity[period]
    wanted = data.step_of(arcs) * data.size + arcs.target
    time = routes.time[np.searchsorted(data.owners[0] * data.size + routes.copy, wanted)]
    work = np.bincount(arcs.target, arcs.units * time, data.size)
    extra = (work > capacity) & (data.most_work[period] > capacity)
    regular = np.divide(capacity, work, out=np.ones(data.size), where=extra)
    return time * (regular / data.availability)[arcs.target]


def _trips(chart: Floats, product: int) -> tuple[Array, ...]:
    """The chart as the arcs and times of one product, which enters at each origin and takes no time."""
    origin, target = np.nonzero(chart)
    origin, target = origin[origin != target], target[origin != target]
    count = 2 * len(origin)
    return (
        np.full(count, product),
        np.repeat([0, 1], len(origin)),
        np.append(np.full(len(origin), -1), origin),
        np.append(origin, target),
        np.tile(chart[origin, target], 2),
        np.zeros(count),
        np.ones(count),
        np.zeros(count),
    )
