"""The event loop.

Every queue is first come, first served, so the moment a unit joins one, the time at which it will be done is
known: it takes the server or vehicle that is free first. No queue is stored, and each unit in the plant has
exactly one pending event. Random numbers are hashes of a unit's identity and its step, so they depend
neither on the layout nor on the order of events.

What moves and queues is a load, and the tally counts its units. Where scrap or another size of load changes
the number of loads, one ends and its share of new ones begins, rounded at random without bias.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from stochlayout.simulation.unit_routes import UnitRoutes
from stochlayout.support.arrays import Array, Floats, Ints, inline_kernel, inplace_kernel, kernel

# The columns of the tally, which has a row for each period. The first three belong to the period in which a
# unit arrived. The others are time spent within the period, and end with a column for each copy.
UNITS, FLOW_TIME, WAITING, IN_PLANT, LOADED, EMPTY, BUSY = range(7)

_REPACK = -2  # in place of an arc: the load ends, and others begin
_STRIDE = np.uint64(0x9E3779B97F4A7C15)
# Without this, a kernel is compiled once more for each literal or narrow integer that it is called with.
_variable: Callable[[int], Any] = np.int64
_LOW_HALF = np.uint64(0xFFFFFFFF)
UNIT = np.dtype(
    [
        ("key", np.uint64),  # the state of its random numbers
        ("born", np.float64),
        ("period", np.int32),
        ("stream", np.int32),  # until it has arrived; then -1
        ("arc", np.int32),  # that leads to its next step
        ("origin", np.int32),  # the copy from which it must still be fetched, or -1
    ]
)


@inplace_kernel
def _hash(bits: np.uint64) -> np.uint64:
    """The output function of SplitMix64."""
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return bits ^ (bits >> np.uint64(31))


@inplace_kernel
def _uniform(bits: np.uint64) -> float:
    """A number strictly between 0 and 1, from the low 32 bits."""
    return (float(bits & _LOW_HALF) + 0.5) * 2.0**-32


@inplace_kernel
def _sink(times: Floats, items: Ints, base: int, size: int, time: float, item: int) -> None:
    """Replace the earliest entry of the binary heap of `size` entries that starts at `base`."""
    # Most of the time is spent here. Unsigned indices spare the check for counting from the end.
    one, first, last = np.uint64(1), np.uint64(base), np.uint64(base + max(size, 1) - 1)
    hole, child = first, first + one
    while child <= last:
        child += np.uint64(times[min(child + one, last)] < times[child])
        if times[child] >= time:
            break
        times[hole], items[hole] = times[child], items[child]
        hole, child = child, child + child - first + one
    times[hole], items[hole] = time, item


@inplace_kernel
def _push(times: Floats, items: Ints, hole: int, time: float, item: int) -> None:
    """Add an entry to the binary heap that ends before `hole`."""
    while hole > 0 and times[(hole - 1) >> 1] > time:
        parent = (hole - 1) >> 1
        times[hole], items[hole] = times[parent], items[parent]
        hole = parent
    times[hole], items[hole] = time, item


@inplace_kernel
def _choose(first_arc: Ints, threshold: Floats, fork: int, level: float) -> int:
    low, high = first_arc[fork], first_arc[fork + 1] - 1
    while low < high:
        middle = (low + high) >> 1
        if threshold[middle] < level:
            low = middle + 1
        else:
            high = middle
    return low


@inplace_kernel
def _book(
    tally: Floats, column: int, period: int, length: float, start: float, end: float, count: float
) -> None:
    """Share a span of time, which starts in `period` or later, among the periods. The last has no end."""
    while period < len(tally) - 1 and end > (period + 1) * length:
        edge = max(start, (period + 1) * length)
        tally[period, column] += count * (edge - start)
        start, period = edge, period + 1
    tally[period, column] += count * (end - start)


@inline_kernel
def _advance(
    network: UnitRoutes, first_server: Ints, travel: Floats, layout: Ints, length: float, exponential: bool,
    free: Floats, place: Ints, tally: Floats, unit: Any, period: int, now: float,
) -> tuple[int, float]:  # fmt: skip
    """Take a unit on until time must pass. Returns its next arc, -1 or `_REPACK`, and when it is done."""
    first_arc, threshold, target, mean, onward, load, repacked = network[4:]
    fleet, vehicles = first_server[-2], first_server[-1] - first_server[-2]
    last, end, loaded, empty = len(layout) - 1, (period + 1) * length, _variable(LOADED), _variable(EMPTY)
    unit.stream = -1
    arc, done = _variable(unit.arc), now
    while arc >= 0 and done == now:
        copy = target[arc]
        if unit.origin >= 0:
            start = max(now, free[fleet])
            floor = layout[period if start < end else int(min(start / length, last))]
            fetched = start + (travel[floor, place[fleet], unit.origin] if place[fleet] >= 0 else 0.0)
            done = fetched + travel[floor, unit.origin, copy]
            _sink(free, place, fleet, vehicles, done, copy)
            tally[unit.period, WAITING] += load[arc] * (fetched - now)
            _book(tally, empty, period, length, start, fetched, 1.0)
            _book(tally, loaded, period, length, fetched, done, 1.0)
            unit.origin = -1
            continue
        unit.key += _STRIDE
        bits = _hash(unit.key)
        if mean[arc] > 0:
            base = first_server[copy]
            start = max(now, free[base])
            factor = -math.log(_uniform(bits >> np.uint64(32))) if exponential else 1.0
            done = start + factor * mean[arc]
            _sink(free, place, base, first_server[copy + 1] - base, done, copy)
            tally[unit.period, WAITING] += load[arc] * (start - now)
            _book(tally, BUSY + copy, period, length, start, done, 1.0)
        if repacked[arc] > 0:
            unit.arc = arc
            return _variable(_REPACK), done
        arc = _choose(first_arc, threshold, onward[arc], _uniform(bits)) if onward[arc] >= 0 else -1
        if arc >= 0 and vehicles > 0 and target[arc] != copy:
            unit.origin = copy
    return arc, done


@kernel
def run_events(
    network: UnitRoutes,
    first_server: Ints,
    travel: Floats,
    layout: Ints,
    length: float,
    exponential: bool,
    seed: np.uint64,
    units: Array,
    tally: Floats,
) -> bool:
    """Add one replication to `tally`. Return False if more units are in the plant than `units` has room for.

    Period `w` has the travel times `travel[layout[w]]`, from copy to copy.
    """
    first_stream, product, expected, entry, first_arc, threshold = network[:6]
    last, carried = len(layout) - 1, first_server[-1] > first_server[-2]
    # One heap for the servers of each copy, and a last one for the vehicles, which also holds where they are.
    free, place = np.empty(first_server[-1]), np.empty(first_server[-1], np.int64)
    for server in range(len(free)):
        free[server], place[server] = 0.0, -1
    # The heap of events. From `size` up to `used`, `who` holds the slots of the units that have left.
    when, who = np.empty(len(units)), np.empty(len(units), np.int64)
    top = _variable(0)
    size = used = top
    counter = np.empty(len(entry), np.uint64)

    for period in range(last + 1):
        end, unopened = (period + 1) * length, first_stream[period]
        while True:
            if unopened < first_stream[period + 1]:
                stream, now, slot = unopened, period * length, -1
                unopened += 1
                counter[stream] = _hash(_hash(seed + np.uint64(period)) + np.uint64(product[stream]))
            elif size > 0 and (period == last or when[0] < end):
                now, slot = when[0], who[0]
                stream = units[slot].stream
            else:
                break

            if stream >= 0:  # schedule the stream's next arrival
                counter[stream] += _STRIDE
                key = _hash(counter[stream])
                born = now - math.log(_uniform(key >> np.uint64(32))) * (length / expected[stream])
                if born < end:
                    if size == used:
                        if used == len(units):
                            return False
                        who[used] = used
                        used += 1
                    new = units[who[size]]
                    new.key, new.born, new.period, new.stream, new.origin = key, born, period, stream, -1
                    new.arc = _choose(first_arc, threshold, entry[stream], _uniform(key))
                    _push(when, who, size, born, who[size])
                    size += 1
                if slot < 0:
                    continue

            unit = units[slot]
            if stream >= 0:
                tally[unit.period, UNITS] += network.load[unit.arc]
            arc, done = _advance(
                network,
                first_server,
                travel,
                layout,
                length,
                exponential,
                free,
                place,
                tally,
                unit,
                period,
                now,
            )
            if arc >= 0:
                unit.arc = arc
                _sink(when, who, top, size, done, slot)
                continue
            last_arc, load, began, key = unit.arc, network.load[unit.arc], _variable(unit.period), unit.key
            tally[began, FLOW_TIME] += load * (done - unit.born)
            _book(tally, _variable(IN_PLANT), began, length, unit.born, done, load)
            size -= 1
            _sink(when, who, top, size, when[size], who[size])
            who[size] = slot
            for _ in range(int(network.repacked[last_arc] + _uniform(_hash(key))) if arc == _REPACK else 0):
                if size == used:
                    if used == len(units):
                        return False
                    who[used] = used
                    used += 1
                new, key, copy = units[who[size]], _hash(~key), network.target[last_arc]
                new.key, new.born, new.period, new.stream = key, done, began, -1
                new.arc = _choose(first_arc, threshold, network.onward[last_arc], _uniform(key))
                new.origin = copy if carried and network.target[new.arc] != copy else -1
                _push(when, who, size, done, who[size])
                size += 1
    return True
