"""A model of the flows that is quick enough to follow every swap.

Each product's demand in each scenario is cut into *parcels*, which are small beside a copy's capacity, and a
parcel takes one path. A *visit* is one step of one parcel. Capacity is an augmented Lagrangian: a copy pays
for the square of its load above a threshold, and the threshold sinks for as long as the copy is overloaded.
Once the price of more load has risen to that of overtime, at the *knee*, overtime takes what it may.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from stochlayout.model.instance import Instance
from stochlayout.routing.batch import route_scenarios
from stochlayout.routing.network import network_of
from stochlayout.routing.route_graph import ranks
from stochlayout.search.parameters import ParcelParameters
from stochlayout.support.arrays import Array, Floats, Ints


class Parcels(NamedTuple):
    """The visits stand in the order of their routes. Each parcel has a blank visit before and after it.

    A *slot* is a copy in one scenario. Copy number `copies` stands for none, on a location that is near all.
    """

    first_visit: Ints  # of each parcel, and one more
    first_parcel: Ints  # of each node, and one more
    buying: Floats  # the price of buying each parcel in, over that of making it
    step: Array  # of each visit, in `Routes`
    slots: Array  # of each visit: the slot of copy 0 in its scenario
    units: Floats
    expected: Floats  # the trips to each visit, times the weight of its scenario
    carry: Floats  # of each visit: the price of a unit of distance on the way there; at a first visit, onward
    onward: Floats  # of each visit: that price on the way onward, as a multiple of `carry`
    trips: Floats  # of each visit: half of its expected pick-ups and drop-offs
    first_option: Ints
    option_copy: Array
    option_time: Floats
    first_offer: Ints  # for each node and type, the start of the visits that it could take
    offer: Array
    offer_work: Floats
    first_copy: Ints
    # For each slot: capacity, stiffness, price of a queue, load at which it starts, time, knee and overtime.
    limits: Floats
    travel: Floats  # two layers: from a location (row), and to it
    rough: Array  # the same in single precision, with the distance to the nearest neighbour on the diagonal
    empty_price: float
    chart_trips: Floats  # for each node and copy, what a from-to chart adds to `trips`
    threshold_step: float


class Assignment(NamedTuple):
    """The flows of some `Parcels`, and room to change them."""

    copy: Array  # of each visit
    work: Floats  # of each visit, on that copy
    load: Floats  # of each slot
    threshold: Floats
    price: Floats  # of each slot: that of more work, when the estimates were made
    estimate: Array  # for each node, copy and location: the travel that the copy could save by standing there
    access: Floats  # for each node and location: the empty travel that a trip there brings
    trips: Floats  # in each node
    shifted: Floats  # for each node and location: the trips that the swap on trial has brought there
    log: Ints  # rows of a visit and its copy before the swap on trial
    log_work: Floats
    cost: Floats  # up to each option
    back: Ints
    row: Array


def parcels_of(instance: Instance, width: int, parameters: ParcelParameters) -> Parcels:
    """`width` is that of the table of deltas. Queues for vehicles are left out: see `with_vehicle_queues`."""
    data, routes, net = instance.data, instance.data.routes, network_of(instance.data)
    node = np.repeat(np.arange(len(instance)), list(map(len, instance.chances)))  # of each scenario
    weight = instance.weight[node] * np.concatenate(instance.chances)
    travel = data.sites.travel
    apart = np.where(np.eye(len(travel), dtype=bool) | (travel <= 0), np.inf, travel).min(axis=1)
    apart = np.where(np.isfinite(apart), apart, 0.0)
    capacity = data.capacity[instance.period[node]]
    demand, premium = _supplied(instance, parameters.typical_trip * apart.mean())
    counts = _parcel_counts(instance, demand, capacity, parameters)
    scenario, product = (np.repeat(each, counts[counts > 0]) for each in np.nonzero(counts))
    units = demand[scenario, product] / counts[scenario, product]

    lengths = np.diff(routes.first_step)[product]
    first_visit = np.cumsum([1, *(lengths + 1)])
    parcel, position = np.repeat(np.arange(len(product)), lengths), ranks(lengths)
    visit, step = first_visit[parcel] + position, routes.first_step[product][parcel] + position
    expected = (weight[scenario] * units)[parcel]
    leads = position < lengths[parcel] - 1
    into, out = step + ((position == 0) & leads), step + leads  # the steps whose trips stand for either way
    carry, onward = expected * net.carry_cost[into], net.loads[out] / net.loads[into]
    pieces, expected = expected * net.arrivals[step], expected * net.loads[into]
    trips = expected * ((position > 0) / 2 + leads * onward / 2)

    def by_visit(values: Array, kind: type = np.float64) -> Array:
        padded: Array = np.zeros(first_visit[-1], kind)
        padded[visit] = values
        return padded

    # A visit is offered to each type that can do its step, by the option of that type's first copy.
    leading = np.flatnonzero(np.isin(routes.copy, data.first_copy))
    first_leading = np.searchsorted(leading, routes.first_option)
    types = np.diff(first_leading)[step]
    offer = np.repeat(np.arange(len(step)), types)
    option = leading[first_leading[step][offer] + ranks(types)]
    kind, kinds = data.kind[routes.copy[option]], len(data.machine_names)
    work, offered_in = units[parcel][offer] * routes.time[option], scenario[parcel][offer]
    keys = node[offered_in] * kinds + kind
    order = np.argsort(keys, kind="stable")

    def by_slot(values: Floats) -> Array:
        sums = np.bincount(offered_in * kinds + kind, values, len(node) * kinds)
        return sums.reshape(-1, kinds)[:, data.kind]

    def mean_load(total: Callable[[Floats], Any]) -> Any:
        return (total(pieces) + 1e-300) / (total(pieces / data.step_table.load[step]) + 1e-300)

    offered = np.maximum(by_slot(work), 1e-300)
    empty_price = float(net.empty_price + net.waiting_price * net.pace * mean_load(np.sum))
    rate = by_slot((carry + trips * empty_price)[offer]) * (apart.mean() or 1.0) / offered
    scale = np.maximum(capacity, offered / np.diff(data.first_copy)[data.kind] / 4)
    stiffness, queued = parameters.stiffness * rate / scale, mean_load(lambda values: by_slot(values[offer]))
    extra = np.isfinite(capacity) & (data.most_work[instance.period[node]] > capacity) & (stiffness > 0)
    knee = weight[:, None] * data.overtime_cost / np.where(extra, 2 * stiffness, 1)
    limits = [
        capacity,
        stiffness,
        net.waiting_price * net.period_length * net.time_spread / 2 * weight[:, None] * queued,
        1 - 2 / np.sqrt(2 * (data.servers + 1)),
        net.period_length * data.servers * data.availability,
        np.where(extra, knee, np.inf),
        np.where(extra, capacity, 1) * data.max_overtime,
    ]
    charts = np.array([data.chart(period) * (1 - np.eye(data.size)) for period in instance.period])
    padding = ((0, 0), *[(0, width + 1 - len(travel))] * 2)
    near = travel + np.diag(apart - travel.diagonal())
    return Parcels(
        first_visit=first_visit,
        first_parcel=np.searchsorted(node[scenario], np.arange(len(instance) + 1)),
        buying=np.maximum(weight[scenario], 1e-300) * units * premium[product],
        step=by_visit(step, np.uint32),
        slots=by_visit(scenario[parcel] * data.size, np.uint32),
        units=by_visit(units[parcel]),
        expected=by_visit(expected),
        carry=by_visit(carry),
        onward=by_visit(onward),
        trips=by_visit(trips),
        first_option=routes.first_option,
        option_copy=routes.copy.astype(np.uint32),
        option_time=routes.time,
        first_offer=np.searchsorted(keys[order], np.arange(len(instance) * kinds + 1)),
        offer=visit[offer][order].astype(np.uint32),
        offer_work=work[order],
        first_copy=data.first_copy,
        limits=np.stack(np.broadcast_arrays(*limits), axis=-1).reshape(-1, len(limits)),
        travel=np.pad(np.array([travel, travel.T]), padding),
        rough=np.pad(np.array([near, near.T], np.float32), padding),
        empty_price=empty_price,
        chart_trips=(charts.sum(axis=1) + charts.sum(axis=2)) / 2 * instance.weight[:, None],
        threshold_step=parameters.step,
    )


def _supplied(instance: Instance, trip: float) -> tuple[Floats, Floats]:
    """The units to make or buy in each scenario (row), and what each product costs more if it is bought.

    Parcels do not know of each other. So the components that bought assemblies spare are settled beforehand,
    with every two copies a `trip` apart.
    """
    data, net, demand = instance.data, network_of(instance.data), np.vstack(instance.gross)
    if net.rows == data.size:
        return demand, net.subcontract_cost - net.unit_cost
    distance, rows = trip * (1 - np.eye(data.size)), iter(demand)
    for period, gross in zip(instance.period, instance.gross, strict=True):
        found = route_scenarios(net, distance, data.chart(period), data.capacity[period], gross, 0)
        for routing, row in zip(found, rows, strict=False):
            row[:] = row if routing is None else routing.made + routing.bought
    making = net.unit_cost + trip * data.step_table.by_product(net.carry_cost)
    return demand, net.subcontract_cost - net.unit_cost - data.bill.parts_cost(making, net.subcontract_cost)


def with_vehicle_queues(parcels: Parcels, price: float) -> Parcels:
    """The parcels, with what a unit of distance, loaded or empty, adds to the waiting for vehicles."""
    return parcels._replace(
        carry=parcels.carry + price * parcels.expected, empty_price=parcels.empty_price + price
    )


def stiffened(parcels: Parcels, flows: Assignment, factor: float) -> Parcels:
    """The parcels with a steeper price of overload. Thresholds rise so that the price at capacity stays."""
    capacity, bounded = parcels.limits[:, 0], np.isfinite(parcels.limits[:, 0])
    flows.threshold[bounded] += (capacity[bounded] - flows.threshold[bounded]) * (1 - 1 / factor)
    return parcels._replace(limits=parcels.limits * [1, factor, 1, 1, 1, 1 / factor, 1])


def _parcel_counts(
    instance: Instance, demand: Floats, capacity: Floats, parameters: ParcelParameters
) -> Ints:
    """For each scenario and product. Only a step that has a choice of copies asks for more than one."""
    data, routes = instance.data, instance.data.routes
    (step, product), shares = data.owners, np.zeros(demand.shape)
    choice = (np.diff(routes.first_option)[step] > 1) | np.isfinite(data.subcontract_cost)[product]
    for row, room in zip(shares, capacity, strict=True):
        np.maximum.at(row, product, choice * routes.time / np.where(room > 0, room, np.inf)[routes.copy])
    counts = np.clip(np.ceil(demand * shares / parameters.size), 1, parameters.most)
    return (counts * (demand > 0)).astype(np.int64)


def unassigned(parcels: Parcels) -> Assignment:
    """Nothing is made yet."""
    (nodes, copies), visits, width = parcels.chart_trips.shape, len(parcels.step), parcels.travel.shape[2]
    changes = 2 * len(parcels.offer) + 1
    return Assignment(
        copy=np.full(visits, copies, np.uint32),
        work=np.zeros(visits),
        load=np.zeros(len(parcels.limits)),
        threshold=parcels.limits[:, 0].copy(),
        price=np.zeros(len(parcels.limits)),
        estimate=np.zeros((nodes, copies + 1, width - 1), np.float32),
        access=np.zeros((nodes, width)),
        trips=np.zeros(nodes),
        shifted=np.zeros((nodes, width)),
        log=np.zeros((changes, 2), np.int64),
        log_work=np.zeros(changes),
        cost=np.zeros(len(parcels.option_copy)),
        back=np.zeros(max(len(parcels.option_copy), width), np.int64),
        row=np.zeros((2, width - 1), np.float32),
    )


def _no_parcels() -> Parcels:
    """Of the same types as real ones, so that the kernel is compiled only once."""
    types = {
        np.int64: ("first_visit", "first_parcel", "first_option", "first_offer", "first_copy"),
        np.float64: ("buying", "units", "expected", "carry", "onward", "trips", "option_time", "offer_work"),
        np.uint32: ("step", "slots", "option_copy", "offer"),
    }
    rows: dict[str, Any] = {name: np.zeros(0, kind) for kind, names in types.items() for name in names}
    return Parcels(
        **rows,
        limits=np.zeros((0, 7)),
        travel=np.zeros((2, 1, 1)),
        rough=np.zeros((2, 1, 1), np.float32),
        empty_price=0.0,
        chart_trips=np.zeros((0, 0)),
        threshold_step=0.0,
    )


NO_PARCELS = _no_parcels()
NO_FLOWS = unassigned(NO_PARCELS)
