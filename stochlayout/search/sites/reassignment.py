"""Kernels that move parcels among copies: all of a node's, or those that one swap concerns.

`place` is one node's row of locations. Its last entry, for no copy, is the location that is near all.
"""

import numpy as np

from stochlayout.search.sites.parcels import Assignment, Parcels
from stochlayout.support.arrays import Floats, Ints, inline_kernel, inplace_kernel

_LEAST_IDLE = 0.03  # of a copy's time, below which its queue grows in a straight line


@inline_kernel
def _overtime(limits: Floats, slot: int, over: float) -> float:
    """The part of the load above a slot's threshold that is worked as overtime."""
    return min(over - limits[slot, 5], limits[slot, 6]) if over > limits[slot, 5] else 0.0


@inline_kernel
def _penalty(limits: Floats, threshold: Floats, slot: int, load: float) -> float:
    """The price of a load: for overloading the copy, for its overtime and for its queue."""
    over = max(0.0, load - threshold[slot])
    price = limits[slot, 1] * over * over
    if over > limits[slot, 5]:
        extra = _overtime(limits, slot, over)
        price = limits[slot, 1] * ((over - extra) * (over - extra) + 2 * limits[slot, 5] * extra)
    if limits[slot, 2] > 0:
        used = load / limits[slot, 4]
        busy, idle = max(0.0, used - limits[slot, 3]) / (1 - limits[slot, 3]), max(1 - used, _LEAST_IDLE)
        price += limits[slot, 2] * busy * busy * (2 * idle - (1 - used)) / (idle * idle)
    return price


@inline_kernel
def _added(limits: Floats, threshold: Floats, load: Floats, slot: int, work: float) -> float:
    """What more work adds to the price of a slot's load."""
    before = load[slot]
    return _penalty(limits, threshold, slot, before + work) - _penalty(limits, threshold, slot, before)


@inplace_kernel
def reroute(parcels: Parcels, flows: Assignment, node: int, place: Ints, sinking: float) -> None:
    """Give each parcel of a node in turn its cheapest path; then lower thresholds by a share of overload."""
    first_option, option_copy, option_time = parcels.first_option, parcels.option_copy, parcels.option_time
    limits, threshold, load, cost, back = parcels.limits, flows.threshold, flows.load, flows.cost, flows.back
    none, travel, access = len(place) - 1, parcels.travel[1], flows.access[node]
    lowest, highest = len(load), 0
    for parcel in range(parcels.first_parcel[node], parcels.first_parcel[node + 1]):
        first, end = parcels.first_visit[parcel], parcels.first_visit[parcel + 1] - 1
        slots, units = parcels.slots[first], parcels.units[first]
        lowest, highest = min(lowest, slots), max(highest, slots + none)
        for visit in range(first, end if flows.copy[first] != none else first):
            load[slots + flows.copy[visit]] -= flows.work[visit]
        earlier = start = stop = np.uint64(0)
        for visit in range(first, end):
            earlier, step, carry = start, parcels.step[visit], parcels.carry[visit]
            start, stop = np.uint64(first_option[step]), np.uint64(first_option[step + 1])
            for option in range(start, stop):
                copy = option_copy[option]
                here, least = np.uint32(place[copy]), np.inf if visit > first else 0.0
                for before in range(earlier if visit > first else start, start):
                    reached = cost[before] + carry * travel[here, np.uint32(place[option_copy[before]])]
                    if reached < least:
                        least, back[option] = reached, before
                least += _added(limits, threshold, load, slots + copy, units * option_time[option])
                cost[option] = least + parcels.trips[visit] * access[here]
        chosen = np.int64(start)
        for option in range(start, stop):
            chosen = np.int64(option) if cost[option] < cost[chosen] else chosen
        bought = parcels.buying[parcel] < cost[chosen]
        for visit in range(end - 1, first - 1, -1):
            flows.copy[visit] = none if bought else option_copy[chosen]
            flows.work[visit] = 0.0 if bought else units * option_time[chosen]
            load[slots + option_copy[chosen]] += flows.work[visit]
            chosen = back[chosen]
    for slot in range(lowest, highest):
        capacity = limits[slot, 0]
        if capacity < np.inf:
            regular = load[slot] - _overtime(limits, slot, load[slot] - threshold[slot])
            threshold[slot] = min(capacity, threshold[slot] - sinking * (regular - capacity))
        nudge = 1e-4 * load[slot] + 1e-9
        flows.price[slot] = _added(limits, threshold, load, slot, nudge) / nudge


@inplace_kernel
def measure_access(parcels: Parcels, flows: Assignment, node: int, place: Ints) -> None:
    """Find afresh what a trip to each location adds in empty travel."""
    shifted, trips = flows.shifted[node], 0.0
    for copy in range(len(place) - 1):
        shifted[place[copy]] = parcels.chart_trips[node, copy]
    first, end = parcels.first_parcel[node], parcels.first_parcel[node + 1]
    for visit in range(parcels.first_visit[first], parcels.first_visit[end]):
        shifted[place[flows.copy[visit]]] += parcels.trips[visit]
    shifted[place[-1]] = 0.0
    for location in range(len(shifted)):
        flows.access[node, location], trips = 0.0, trips + shifted[location]
    flows.trips[node] = max(trips, 1e-300)
    keep_shift(parcels, flows, node)


@inplace_kernel
def keep_shift(parcels: Parcels, flows: Assignment, node: int) -> None:
    """Let the empty travel follow the trips that were shifted."""
    shifted, access, travel = flows.shifted[node], flows.access[node], parcels.travel
    for here in range(len(shifted)):
        if shifted[here] != 0:
            share, shifted[here] = parcels.empty_price * shifted[here] / flows.trips[node], 0.0
            for there in range(len(access)):
                access[there] += share * (travel[0, here, there] + travel[1, here, there])


@inplace_kernel
def estimate_moves(parcels: Parcels, flows: Assignment, node: int, place: Ints, deltas: Floats) -> None:
    """Renew, also within `deltas`, what each copy would cost on each location if the visits followed it.

    Capacity counts only by its present prices, so the estimate is hopeful, and a swap that it rules out need
    not be tried.
    """
    estimate, row, access, rough = flows.estimate[node], flows.row[0], flows.row[1], parcels.rough
    none, kinds, travel, price = len(place) - 1, len(parcels.first_copy) - 1, parcels.travel, flows.price
    for location in range(len(row)):
        access[location] = flows.access[node, location]
    for copy in range(none):
        for location in range(len(row)):
            deltas[copy, location] -= estimate[copy, location]
            estimate[copy, location] = 0
    for kind in range(kinds):
        for offer in range(
            parcels.first_offer[node * kinds + kind], parcels.first_offer[node * kinds + kind + 1]
        ):
            visit = np.int64(parcels.offer[offer])
            if flows.copy[visit] == none:
                continue
            before, after = np.uint32(place[flows.copy[visit - 1]]), np.uint32(place[flows.copy[visit + 1]])
            carry, trips, slots = parcels.carry[visit], parcels.trips[visit], parcels.slots[visit]
            onward = parcels.onward[visit]
            best, least, second, step = none, np.inf, np.inf, parcels.step[visit]
            for option in range(parcels.first_option[step], parcels.first_option[step + 1]):
                copy = parcels.option_copy[option]
                here = np.uint32(place[copy])
                cost = carry * (travel[0, before, here] + onward * travel[1, after, here])
                cost += trips * access[here]
                cost += price[slots + copy] * parcels.units[visit] * parcels.option_time[option]
                best, second = copy if cost < least else best, min(second, max(least, cost))
                least = min(least, cost)
            for location in range(len(row)):
                way = rough[0, before, location] + np.float32(onward) * rough[1, after, location]
                row[location] = np.float32(carry) * way + np.float32(trips) * access[location]
            for copy in range(parcels.first_copy[kind], parcels.first_copy[kind + 1]):
                rival = second if copy == best else least
                worth = np.float32(rival - price[slots + copy] * parcels.offer_work[offer])
                own = estimate[copy]
                for location in range(len(row) if worth > 0 and place[copy] != place[none] else 0):
                    own[location] += row[location] if row[location] < worth else worth
    for copy in range(none):
        for location in range(len(row)):
            deltas[copy, location] += estimate[copy, location]


@inplace_kernel
def move_copy(
    parcels: Parcels, flows: Assignment, node: int, place: Ints, copy: int, kind: int, target: int
) -> float:
    """Put a copy on `target` with the visits that it has, and return the change in cost."""
    origin, travel, change, trips = place[copy], parcels.travel, 0.0, 0.0
    offers = node * (len(parcels.first_copy) - 1) + kind
    for offer in range(parcels.first_offer[offers], parcels.first_offer[offers + 1]):
        visit = np.int64(parcels.offer[offer])
        if flows.copy[visit] == copy:
            trips += parcels.trips[visit]
            for side in range(2):
                other = flows.copy[visit - 1 + 2 * side]
                if other != copy:
                    way = travel[side, place[other], target] - travel[side, place[other], origin]
                    change += parcels.carry[visit] * (parcels.onward[visit] * way if side else way)
    place[copy] = target
    if parcels.empty_price > 0:
        trips += parcels.chart_trips[node, copy]
        flows.shifted[node, origin] -= trips
        flows.shifted[node, target] += trips
        change += trips * (flows.access[node, target] - flows.access[node, origin])
    return change


@inplace_kernel
def reassign(
    parcels: Parcels, flows: Assignment, node: int, place: Ints, copy: int, kind: int, logged: int
) -> tuple[float, int]:
    """A copy that has moved gives up the visits that are better off elsewhere, and then takes on others.

    Returns the change in cost, and the new length of the log.
    """
    limits, threshold, load, at = parcels.limits, flows.threshold, flows.load, flows.copy
    travel, access, none, change = parcels.travel, flows.access[node], len(place) - 1, 0.0
    offers = node * (len(parcels.first_copy) - 1) + kind
    for giving in range(1, -1, -1):
        for offer in range(
            np.uint64(parcels.first_offer[offers]), np.uint64(parcels.first_offer[offers + 1])
        ):
            visit = parcels.offer[offer]
            holder = at[visit]
            if (holder == copy) != giving or holder == none:
                continue
            before = np.uint32(place[at[np.uint32(visit - 1)]])
            after, here = np.uint32(place[at[np.uint32(visit + 1)]]), np.uint32(place[holder])
            carry, trips, slots = parcels.carry[visit], parcels.trips[visit], parcels.slots[visit]
            onward = parcels.onward[visit]
            held = carry * (travel[0, before, here] + onward * travel[1, after, here]) + trips * access[here]
            held -= _added(limits, threshold, load, slots + holder, -flows.work[visit])
            least, taker, work, step = held, holder, 0.0, parcels.step[visit]
            first = np.uint64(parcels.first_option[step])
            for option in range(first, np.uint64(parcels.first_option[step + 1] if giving else first + 1)):
                other = parcels.option_copy[option] if giving else np.uint32(copy)
                there = np.uint32(place[other])
                cost = carry * (travel[0, before, there] + onward * travel[1, after, there])
                cost += trips * access[there]
                if cost < least and other != holder:
                    more = parcels.units[visit] * parcels.option_time[option]
                    more = more if giving else parcels.offer_work[offer]
                    cost += _added(limits, threshold, load, slots + other, more)
                    if cost < least:
                        least, taker, work = cost, other, more
            if taker != holder:
                flows.log[logged, 0], flows.log[logged, 1] = visit, holder
                flows.log_work[logged], logged, change = flows.work[visit], logged + 1, change + least - held
                load[slots + holder] -= flows.work[visit]
                load[slots + taker] += work
                at[visit], flows.work[visit] = taker, work
                if parcels.empty_price > 0:
                    flows.shifted[node, here] -= trips
                    flows.shifted[node, place[taker]] += trips
    return change, logged


@inplace_kernel
def shift_cost(parcels: Parcels, flows: Assignment, node: int) -> float:
    """The empty travel among the trips that were shifted, which `access` leaves out."""
    shifted, touched, count, cost = flows.shifted[node], flows.back, 0, 0.0
    for here in range(len(shifted)):
        if shifted[here] != 0:
            for each in range(count):
                way = parcels.travel[0, here, touched[each]] + parcels.travel[1, here, touched[each]]
                cost += shifted[here] * shifted[touched[each]] * way
            touched[count], count = here, count + 1
    return parcels.empty_price * cost / flows.trips[node]


@inplace_kernel
def undo(parcels: Parcels, flows: Assignment, logged: int) -> None:
    """Take back the logged changes."""
    for entry in range(logged - 1, -1, -1):
        visit, holder = flows.log[entry, 0], flows.log[entry, 1]
        flows.load[parcels.slots[visit] + flows.copy[visit]] -= flows.work[visit]
        flows.copy[visit], flows.work[visit] = holder, flows.log_work[entry]
        flows.load[parcels.slots[visit] + holder] += flows.work[visit]
