"""What the routing kernels know of a plant."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from stochlayout.model.problem_data import ProblemData
from stochlayout.support.arrays import Floats, Ints, inline_kernel, inplace_kernel


class Network(NamedTuple):
    """The routes of `ProblemData.routes`, with the prices of using them. Units are good ones."""

    first_step: Ints
    first_option: Ints
    copy: Ints
    time: Floats
    carry_cost: Floats  # for each step: of bringing it a unit over a unit of distance
    unit_cost: Floats
    subcontract_cost: Floats
    loads: Floats  # for each step: those that it works on for a unit. Past the first, each is a trip.
    arrivals: Floats  # for each step: the units in those loads
    servers: Ints
    availability: Floats
    overtime_cost: Floats  # with the next: for each copy, or empty if none works overtime
    max_overtime: Floats
    spared_row: Ints  # with the next three: see `side_columns.py`. Empty if no assembly can be bought.
    first_link: Ints  # of each product
    link_row: Ints  # that of a component
    link_units: Floats
    rows: int  # of the routing LP
    longest: int  # the most steps in any route
    trip_cost: float
    empty_price: float
    waiting_price: float
    pace: float  # the time a vehicle takes for a unit of distance; 0 without vehicles
    vehicles: int
    period_length: float
    time_spread: float  # the mean square of a processing time over the square of its mean


@lru_cache(maxsize=4)
def _links(data: ProblemData) -> tuple[Ints, Ints, Ints, Floats, int]:
    """The fields of a `Network` from `spared_row` to `rows`."""
    bill, spared = data.bill, data.bill.below(data.buyable)
    links = np.flatnonzero((data.buyable | spared)[bill.assembly])
    if not len(links):
        return links, links, links, np.zeros(0), data.size
    links = links[np.argsort(bill.assembly[links], kind="stable")]
    row = np.where(spared, data.size + np.cumsum(spared) - 1, -1)
    first = np.searchsorted(bill.assembly[links], np.arange(len(row) + 1))
    return row, first, row[bill.component[links]], bill.units[links], data.size + int(spared.sum())


def unlinked(net: Network) -> Network:
    """The network in which buying an assembly spares no component."""
    return net._replace(spared_row=net.spared_row[:0], rows=len(net.servers))


def network_of(data: ProblemData) -> Network:
    """The network of a plant."""
    plant, transport = data.plant, data.plant.transport
    overtime = slice(None if data.max_overtime.any() else 0)
    spared_row, first_link, link_row, link_units, rows = _links(data)
    return Network(
        *data.routes,
        carry_cost=data.carry_cost,
        unit_cost=data.unit_cost,
        subcontract_cost=data.subcontract_cost,
        loads=data.step_table.loads,
        arrivals=data.step_table.arrivals,
        servers=data.servers,
        availability=data.availability,
        overtime_cost=data.overtime_cost[overtime],
        max_overtime=data.max_overtime[overtime],
        spared_row=spared_row,
        first_link=first_link,
        link_row=link_row,
        link_units=link_units,
        rows=rows,
        longest=data.longest_route,
        trip_cost=data.trip_cost,
        empty_price=float(plant.costs.empty),
        waiting_price=float(plant.costs.waiting),
        pace=1 / transport.speed if transport else 0.0,
        vehicles=transport.vehicles if transport else 1,
        period_length=float(plant.period_length or 1),
        time_spread=2.0 if plant.processing == "exponential" else 1.0,
    )


@inline_kernel
def cheapest_path(
    net: Network,
    product: int,
    distance: Floats,
    trip_penalty: Floats,
    dual_price: Floats,
    cost_to: Floats,
    back: Ints,
) -> int:
    """The last option of the cheapest way for one unit through its route.

    A trip between two copies costs its travel and its `trip_penalty`, and a unit of time on a copy costs its
    `dual_price`. Afterwards `cost_to[option]` is the cost up to an option, and `back[option]` the one before.
    """
    steps = (net.first_step[product], net.first_step[product + 1] - 1, net.unit_cost[product])
    routes = (net.first_option, net.copy, net.time, net.carry_cost, net.loads)
    return _cheapest_path(steps, routes, distance, trip_penalty, dual_price, cost_to, back)


@inplace_kernel
def _cheapest_path(
    steps: tuple[int, int, float],
    routes: tuple[Ints, Ints, Floats, Floats, Floats],
    distance: Floats,
    trip_penalty: Floats,
    dual_price: Floats,
    cost_to: Floats,
    back: Ints,
) -> int:
    """It takes only the fields that it reads, as passing a whole network takes longer than a short route."""
    (first, last, unit_cost), (first_option, copy, time, carry_cost, loads) = steps, routes
    for option in range(first_option[first], first_option[first + 1]):
        cost_to[option] = unit_cost + dual_price[copy[option]] * time[option]
    for step in range(first + 1, last + 1):
        carry, trips = carry_cost[step], loads[step]
        for option in range(first_option[step], first_option[step + 1]):
            here, least, chosen = copy[option], np.inf, 0
            for before in range(first_option[step - 1], first_option[step]):
                origin = copy[before]
                cost = cost_to[before] + carry * distance[origin, here] + trips * trip_penalty[origin, here]
                if cost < least:
                    least, chosen = cost, before
            cost_to[option], back[option] = least + dual_price[here] * time[option], chosen
    chosen = first_option[last]
    for option in range(chosen + 1, first_option[last + 1]):
        if cost_to[option] < cost_to[chosen]:
            chosen = option
    return chosen
