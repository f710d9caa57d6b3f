"""The best order of a row of machines, by a recursion over subsets.

The traffic past any point of a bay depends only on *which* machines stand beyond it. A machine adds its
length times the mean of the traffic past its two ends, so the best order of a set extends that of a subset.
"""

from typing import NamedTuple

import numpy as np

from stochlayout.model.floors.bay_packing import bays_of
from stochlayout.model.floors.bays import TOLERANCE
from stochlayout.model.instance import Instance
from stochlayout.support.arrays import Bools, Floats, Ints, kernel

EXACT_ROW = 20  # machines; time and memory double with each


class Row(NamedTuple):
    """Machines that are to fill a stretch of a bay."""

    pair_weights: (
        Floats  # the price of the distance between each two, both directions summed; 0 on the diagonal
    )
    length: Floats
    inward: Floats  # each one's weight to what lies toward the spine, or in other bays
    outward: Floats  # and to what stands beyond the stretch
    allowed: Bools  # by machine and slot of the stretch
    anchors: (
        Floats  # for each: a depth from the stretch's start, a price for leaving it and a rate, by machine
    )


def loose_row(pair_weights: Floats, length: Floats) -> Row:
    """A row that has no flows to the outside, and no limits on its slots."""
    size = len(length)
    return Row(
        pair_weights,
        length,
        np.zeros(size),
        np.zeros(size),
        np.ones((size, size), bool),
        np.zeros((0, 3, size)),
    )


@kernel
def subsets(row: Row) -> tuple[Floats, Floats, Ints]:
    """For each set at the far end, its least cost and the traffic into it; and the best order of them all."""
    pair_weights, length, allowed, anchors = row.pair_weights, row.length, row.allowed, row.anchors
    size, total = len(length), 0.0
    cost, traffic, front = np.empty(1 << size), np.empty(1 << size), np.zeros(1 << size, np.int8)
    alone, members = np.empty(size), np.empty(size, np.int64)
    cost[0] = traffic[0] = 0.0
    for one in range(size):
        traffic[0] += row.outward[one]
        total += length[one]
        alone[one] = row.inward[one] - row.outward[one]
        for other in range(size):
            alone[one] += pair_weights[one, other]
    for group in range(1, 1 << size):
        count, start = 0, total
        for one in range(size):
            members[count] = one
            count += group >> one & 1
        lowest, inner = members[0], 0.0
        for each in range(count):
            inner += pair_weights[lowest, members[each]]
            start -= length[members[each]]
        traffic[group] = through = traffic[group ^ (1 << lowest)] + alone[lowest] - 2 * inner
        least, choice = np.inf, lowest
        for each in range(count):
            one = members[each]
            rest = group ^ (1 << one)
            value = cost[rest] + length[one] * (through + traffic[rest]) / 2
            for anchor in range(len(anchors)):
                shift = abs(start + length[one] / 2 - anchors[anchor, 0, one])
                if shift > TOLERANCE:
                    value += anchors[anchor, 1, one] + anchors[anchor, 2, one] * shift
            if value < least and allowed[one, size - count]:
                least, choice = value, one
        cost[group], front[group] = least, choice
    group = (1 << size) - 1
    for slot in range(size):
        members[slot] = front[group]
        group ^= 1 << members[slot]
    return cost, traffic, members


def anchor(instance: Instance, bay: int, other: Ints, weight: float) -> Floats:
    """For `Row.anchors`: what each copy pays, in this bay, for standing elsewhere in the layout `other`."""
    data, floor = instance.data, bays_of(instance.data)
    bays, depth = floor.spots(other)
    depth = np.where(bays == bay, depth, -depth - np.abs(floor.position[bays] - floor.position[bay]))
    return np.array([depth, weight * data.move_cost, weight * data.move_rate])
