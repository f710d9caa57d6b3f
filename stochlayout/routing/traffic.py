"""The traffic that flows cause, and its price: loaded travel, empty travel, and an estimate of waiting.

Traffic is one array that is linear in the flows, so that mixing two sets of flows mixes their traffic.
"""

import numpy as np

from stochlayout.routing.network import Network
from stochlayout.support.arrays import Floats, Ints, inline_kernel, inplace_kernel, jitable

# Rows, with a column for each copy. A trip counts at the copy that it leaves.
# `PICKED` and `VISITS` count loads, and `MOVED` and `QUEUED` the units in them. The rows for the queue
# at a copy stay 0 unless waiting has a price.
PICKED, DROPPED, CARRIED, LOADED, VISITS, WORK, WORK_SQUARED, SUPPLY, MOVED, QUEUED = range(10)
ROWS = 10
_TRIP_SPREAD = 1.3  # the mean square of a vehicle's trip time over the square of its mean


@jitable
def chart_traffic(net: Network, distance: Floats, chart: Floats) -> Floats:
    """The traffic of a from-to chart."""
    traffic = np.empty((ROWS, len(chart)))
    set_chart_traffic(net, distance, chart, traffic)
    return traffic


@inplace_kernel
def set_chart_traffic(net: Network, distance: Floats, chart: Floats, traffic: Floats) -> None:
    """Set `traffic` to that of a from-to chart, whose diagonal counts as loaded travel only."""
    for row in range(ROWS):
        for copy in range(len(chart)):
            traffic[row, copy] = 0.0
    for origin in range(len(chart)):
        for target in range(len(chart)):
            trips = chart[origin, target]
            traffic[LOADED, origin] += net.trip_cost * trips * distance[origin, target]
            if origin != target:
                traffic[PICKED, origin] += trips
                traffic[MOVED, origin] += trips
                traffic[DROPPED, target] += trips
                traffic[CARRIED, origin] += trips * distance[origin, target]


@inplace_kernel
def add_paths(
    net: Network, distance: Floats, products: Ints, units: Floats, paths: Ints, traffic: Floats
) -> None:
    """Add the traffic of units that follow paths of copies."""
    for row in range(len(units)):
        product, amount, before = products[row], units[row], -1
        for step in range(net.first_step[product], net.first_step[product + 1]):
            here, option = paths[row, step - net.first_step[product]], net.first_option[step]
            while net.copy[option] != here:
                option += 1
            time, trips, pieces = net.time[option], amount * net.loads[step], amount * net.arrivals[step]
            traffic[WORK, here] += amount * time
            if time > 0 and net.waiting_price > 0:
                traffic[VISITS, here] += trips
                traffic[QUEUED, here] += pieces
                traffic[WORK_SQUARED, here] += amount * time * time / net.loads[step]
            if before < 0:
                traffic[SUPPLY, here] += amount * net.unit_cost[product]
            else:
                traffic[LOADED, before] += amount * net.carry_cost[step] * distance[before, here]
                if before != here:
                    traffic[PICKED, before] += trips
                    traffic[MOVED, before] += pieces
                    traffic[DROPPED, here] += trips
                    traffic[CARRIED, before] += trips * distance[before, here]
            before = here


@inplace_kernel
def total(traffic: Floats, row: int) -> float:
    """The sum of a row."""
    value = 0.0
    for copy in range(traffic.shape[1]):
        value += traffic[row, copy]
    return value


@inplace_kernel
def empty_distance(distance: Floats, traffic: Floats) -> float:
    """Fu and Kaku's empty travel: from each drop-off to a pick-up drawn in proportion to the trips."""
    value = trips = 0.0
    for dropped in range(len(distance)):
        onward = 0.0
        for picked in range(len(distance)):
            onward += distance[dropped, picked] * traffic[PICKED, picked]
        value += traffic[DROPPED, dropped] * onward
        trips += traffic[DROPPED, dropped]
    return value / trips if trips > 0 else 0.0


@inplace_kernel
def _queueing(jobs: float, work: float, spread: float, servers: int, length: float) -> float:
    """The total wait of Poisson arrivals at parallel servers, in a period that starts empty.

    Sakasegawa's steady-state queue length, bent towards the fluid limit as in Kimber and Hollis's
    transformation, so that it stays finite at full load and past it.
    """
    if jobs <= 0 or work <= 0:
        return 0.0
    load = work / (servers * length)
    room, idle = jobs / load, 1 - load
    pressure = spread / 2 * min(load, 1.0) ** np.sqrt(2.0 * (servers + 1))
    return room / 4 * (np.sqrt(idle * idle + 8 * pressure / room) - idle) * length * max(load, 1.0)


@inline_kernel
def _machine_wait(net: Network, traffic: Floats, copy: int, factor: float) -> float:
    jobs, work = traffic[VISITS, copy], traffic[WORK, copy]
    if work <= 0 or jobs <= 0:
        return 0.0
    spread = net.time_spread * traffic[WORK_SQUARED, copy] * jobs / (work * work)
    busy = factor * work / net.availability[copy]
    wait = _queueing(factor * jobs, busy, spread, net.servers[copy], net.period_length)
    return wait * (traffic[QUEUED, copy] / jobs) if wait > 0 else 0.0


@inline_kernel
def _mean_load(traffic: Floats) -> float:
    """The units in a trip."""
    trips = total(traffic, PICKED)
    return total(traffic, MOVED) / trips if trips > 0 else 1.0


@inline_kernel
def _vehicle_wait(net: Network, traffic: Floats, driven: float) -> float:
    return _queueing(total(traffic, PICKED), driven * net.pace, _TRIP_SPREAD, net.vehicles, net.period_length)


@inplace_kernel
def waiting_estimate(net: Network, traffic: Floats, empty: float) -> float:
    """The total time that units wait, with each copy and the fleet taken as a queue of its own."""
    wait = empty * net.pace + _vehicle_wait(net, traffic, total(traffic, CARRIED) + empty)
    wait *= _mean_load(traffic)
    for copy in range(traffic.shape[1]):
        wait += _machine_wait(net, traffic, copy, 1.0)
    return wait


@inplace_kernel
def traffic_cost(net: Network, distance: Floats, capacity: Floats, traffic: Floats) -> float:
    """Supply, overtime, loaded and empty travel, and the estimate of waiting, in money."""
    cost = total(traffic, SUPPLY) + total(traffic, LOADED)
    for copy in range(len(net.max_overtime)):
        cost += net.overtime_cost[copy] * max(0.0, traffic[WORK, copy] - capacity[copy])
    if net.empty_price > 0 or net.waiting_price > 0:
        empty = empty_distance(distance, traffic)
        cost += net.empty_price * empty
        if net.waiting_price > 0:
            cost += net.waiting_price * waiting_estimate(net, traffic, empty)
    return cost


@inplace_kernel
def driving_prices(net: Network, traffic: Floats, empty: float) -> tuple[float, float]:
    """What one more unit of distance costs, loaded (in waiting alone) and empty."""
    driven, queueing = total(traffic, CARRIED) + empty, 0.0
    price = net.waiting_price * _mean_load(traffic) if net.waiting_price > 0 else 0.0  # of a load's wait
    if price > 0 and driven > 0:
        more = _vehicle_wait(net, traffic, 1.001 * driven) - _vehicle_wait(net, traffic, driven)
        queueing = price * more / (0.001 * driven)
    return queueing, queueing + net.empty_price + price * net.pace


@inplace_kernel
def set_margins(
    net: Network, distance: Floats, traffic: Floats, trip_penalty: Floats, dual_price: Floats
) -> None:
    """Set what one more trip, and one more unit of work, add in empty travel and waiting."""
    copies, trips, empty = len(dual_price), total(traffic, PICKED), empty_distance(distance, traffic)
    loaded_price, empty_price = driving_prices(net, traffic, empty)
    weight = empty_price / trips if trips > 0 else 0.0
    for target in range(copies):  # `dual_price` holds, for now, the empty run that follows a drop-off
        onward = -empty
        for picked in range(copies):
            onward += distance[target, picked] * traffic[PICKED, picked]
        dual_price[target] = onward
    for origin in range(copies):
        fetch = 0.0
        for dropped in range(copies):
            fetch += traffic[DROPPED, dropped] * distance[dropped, origin]
        for target in range(copies):
            trip_penalty[origin, target] = (
                weight * (fetch + dual_price[target]) + loaded_price * distance[origin, target]
            )
        trip_penalty[origin, origin] = 0.0
    for copy in range(copies):
        dual_price[copy] = 0.0
        if net.waiting_price > 0 and traffic[WORK, copy] > 0:
            more = _machine_wait(net, traffic, copy, 1.001) - _machine_wait(net, traffic, copy, 1.0)
            dual_price[copy] = net.waiting_price * more / (0.001 * traffic[WORK, copy])


@jitable
def add_routing_matrix(
    net: Network,
    distance: Floats,
    products: Ints,
    units: Floats,
    paths: Ints,
    chart: Floats,
    chance: float,
    flow_matrix: Floats,
) -> None:
    """Add to `flow_matrix` what each unit of distance from one copy to another costs while these flows stay.

    That is exact for loaded and empty travel, and a tangent for waiting.
    """
    traffic = chart_traffic(net, distance, chart)
    add_paths(net, distance, products, units, paths, traffic)
    add_flow_matrix(net, distance, products, units, paths, chart, traffic, chance, flow_matrix)


@inplace_kernel
def add_flow_matrix(
    net: Network,
    distance: Floats,
    products: Ints,
    units: Floats,
    paths: Ints,
    chart: Floats,
    traffic: Floats,
    chance: float,
    flow_matrix: Floats,
) -> None:
    """`add_routing_matrix`, where the `traffic` of the flows and the chart is at hand."""
    loaded_price, empty_price = driving_prices(net, traffic, empty_distance(distance, traffic))
    trips = total(traffic, PICKED)
    weight = empty_price / trips if trips > 0 else 0.0
    for origin in range(len(flow_matrix)):
        for target in range(len(flow_matrix)):
            empty = weight * traffic[DROPPED, origin] * traffic[PICKED, target]
            flow_matrix[origin, target] += chance * (
                empty + (net.trip_cost + loaded_price) * chart[origin, target]
            )
    for row in range(len(units)):
        first = net.first_step[products[row]]
        for step in range(1, net.first_step[products[row] + 1] - first):
            price = net.carry_cost[first + step] + loaded_price * net.loads[first + step]
            flow_matrix[paths[row, step - 1], paths[row, step]] += chance * units[row] * price
