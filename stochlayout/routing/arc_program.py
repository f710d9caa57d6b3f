"""The routing LP of one scenario over arcs, for HiGHS."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from stochlayout.model.flows import Routing
from stochlayout.model.problem_data import ProblemData
from stochlayout.support.arrays import Floats, Ints
from stochlayout.support.highs import Program

_DUST = 1e-9  # a smaller share of a product's demand is the solver's rounding


class ArcColumns(NamedTuple):
    """The columns of one product's flow, in shares of some quantity."""

    arrivals: list[Ints]  # for each step, a column for each option
    trips: list[Ints]  # for each step but the first: from each option before (row) to each of its own


def add_capacity_rows(program: Program, capacity: Floats) -> tuple[Ints, Floats]:
    """A row for each copy, and the working time that counts as 1 in it."""
    scale = np.where((capacity > 0) & np.isfinite(capacity), capacity, 1.0)
    return program.rows(-np.inf, capacity / scale), scale


def add_stream(
    program: Program, data: ProblemData, distance: Floats, product: int, units: float
) -> ArcColumns:
    """Add a conserved flow through a product's route, priced for production and loaded travel."""
    copies = [data.routes.copy[options] for options in data.options_of(product)]
    stream = ArcColumns([program.columns(np.full(len(copies[0]), units * data.unit_cost[product]))], [])
    for step, (before, after) in enumerate(pairwise(copies), data.routes.first_step[product] + 1):
        trips = program.columns(units * data.carry_cost[step] * distance[before[:, None], after])
        arrivals = program.columns(np.zeros(len(after)))
        leaving, arriving = program.rows(0, 0, len(before)), program.rows(0, 0, len(after))
        program.put(leaving[:, None], trips, 1)
        program.put(leaving, stream.arrivals[-1], -1)
        program.put(arriving, trips, 1)
        program.put(arriving, arrivals, -1)
        stream.trips.append(trips)
        stream.arrivals.append(arrivals)
    return stream


def paths_of(
    data: ProblemData, product: int, stream: ArcColumns, values: Floats
) -> list[tuple[float, list[int]]]:
    """Split a solved stream into shares that each follow one path of copies."""
    copies = [data.routes.copy[options] for options in data.options_of(product)]
    starts, trips, paths = values[stream.arrivals[0]], [values[each] for each in stream.trips], []
    while starts.max() > _DUST:
        choices, share = [int(starts.argmax())], starts.max()
        for table in trips:
            choices.append(int(table[choices[-1]].argmax()))
            share = min(share, table[choices[-2], choices[-1]])
        starts[choices[0]] -= share if share > _DUST else np.inf
        for step, table in enumerate(trips):
            table[choices[step], choices[step + 1]] -= share
        if share > _DUST:
            paths.append((float(share), [int(row[each]) for row, each in zip(copies, choices, strict=True)]))
    return paths


def routing_of(
    data: ProblemData, rows: Sequence[tuple[int, float, Sequence[int]]], bought: Floats
) -> Routing:
    """A routing from rows of product, units and path."""
    paths = np.full((len(rows), data.longest_route), -1)
    for number, (_, _, path) in enumerate(rows):
        paths[number, : len(path)] = path
    products = np.array([row[0] for row in rows], np.int64)
    return Routing(products, np.array([row[1] for row in rows], float), paths, bought)


def route_by_arcs(
    data: ProblemData, period: int, distance: Floats, demand: Floats
) -> tuple[Routing | None, float]:
    """The cheapest flows for gross demand, by supply, overtime and loaded travel; None if none fit."""
    program, streams, buying = Program(), {}, {}
    limits, scale = add_capacity_rows(program, data.capacity[period])
    bought, bill, size = np.zeros(len(demand)), data.bill, np.where(demand > 0, demand, 1.0)
    extra = np.flatnonzero(data.most_work[period] > data.capacity[period])
    overtime = program.columns((data.overtime_cost * scale)[extra], data.max_overtime[extra])
    program.put(limits[extra], overtime, -1)
    outside = bill.net(demand) / size
    supply = program.rows(outside, outside, len(demand))
    for product in np.flatnonzero(demand).tolist():
        units, met = demand[product], supply[product]
        stream = streams[product] = add_stream(program, data, distance, product, units)
        program.put(met, stream.arrivals[0], 1)
        parts = bill.component[own := bill.assembly == product]
        program.put(
            supply[parts, None], stream.arrivals[0], (-units * bill.units[own] / size[parts])[:, None]
        )
        for options, arrivals in zip(data.options_of(product), stream.arrivals, strict=True):
            copies = data.routes.copy[options]
            program.put(limits[copies], arrivals, units * data.routes.time[options] / scale[copies])
        if np.isfinite(data.subcontract_cost[product]):
            buying[product] = program.columns(units * data.subcontract_cost[product])
            program.put(met, buying[product], 1)
    if not streams:
        return routing_of(data, [], bought), 0.0
    values, bound = program.solve()
    if values is None:
        return None, np.inf
    for product, column in buying.items():
        bought[product] = demand[product] * max(0.0, float(values[column]))
    rows = [
        (product, share * demand[product], path)
        for product, stream in streams.items()
        for share, path in paths_of(data, product, stream, values)
    ]
    return routing_of(data, rows, bought), bound
