"""A true lower bound on the cost of every plan on a floor of bays.

Each node is bounded alone. Copies that have no rival for their work are placed as well as they could be:
exactly where they are few, and otherwise by how many can crowd round each. All other trips count at their
least length.
"""

import numpy as np

from stochlayout.lower_bounds.relaxation import Relaxation, total_bound
from stochlayout.lower_bounds.single_row import EXACT_ROW, anchor, loose_row, subsets
from stochlayout.model.floors.bay_packing import bays_of, homes
from stochlayout.model.instance import Instance
from stochlayout.support.arrays import Floats, kernel

_EFFORT = 3e8  # in rough counts of operations, for the exact placing of all nodes


def lower_bound(instance: Instance) -> float:
    """A cost that no feasible plan undercuts. For one node of few machines with forced flows, the optimum."""
    floor = bays_of(instance.data)
    half = floor.area / 2 * np.where(homes(instance.data), floor.stretch, floor.stretch.max()).min(axis=1)
    nearest = (half[:, None] + half) * (1 - np.eye(len(half)))
    furthest = floor.area.sum() * floor.stretch.max() + floor.spine_weight * np.ptp(floor.position)
    relaxed = Relaxation(instance, nearest, float(furthest))
    lone = relaxed.counts[relaxed.pool] == 1
    size, bays, running = len(half), len(floor.bays), []
    effort = 2.0 ** min(size, 99) * size + max(0, bays - 2) * 3.0 ** min(size, 99)
    exact = size <= EXACT_ROW and effort * len(instance) <= _EFFORT
    for node in range(len(instance)):
        constant, weights = relaxed.pairs(node)
        flow_matrix = weights[relaxed.pool[:, None], relaxed.pool] * (lone[:, None] & lone) * (nearest > 0)
        others = (weights * relaxed.gaps).sum() - (flow_matrix * nearest).sum()
        pair_weights = np.ascontiguousarray(flow_matrix + flow_matrix.T)
        placed = _placed(instance, node, pair_weights) if exact else _crowded(pair_weights, half, bays + 1)
        running.append(max(relaxed.routed(node), constant + others + placed))
    return total_bound(instance, running)


def _placed(instance: Instance, node: int, pair_weights: Floats) -> float:
    """The least travel. One bay counts its allowed slots, and the root's moves of copies without a like."""
    data, floor = instance.data, bays_of(instance.data)
    if len(floor.bays) == 1:
        row = loose_row(pair_weights, floor.area * floor.stretch[0])._replace(allowed=data.allowed)
        if node == 0 and instance.current is not None:
            anchors = anchor(instance, 0, instance.current, 1.0)
            anchors[1:] *= np.diff(data.first_copy)[data.kind] == 1
            row = row._replace(anchors=anchors[None])
        return float(subsets(row)[0][-1])
    cost, traffic, _ = subsets(loose_row(pair_weights, floor.area.astype(float)))
    order, area = np.argsort(floor.position), np.zeros(1)
    for each in floor.area:
        area = np.concatenate([area, area + each])
    barred = (~homes(data)).T @ (1 << np.arange(data.size))

    def inside(bay: int) -> Floats:
        fits = (area <= floor.room[bay] * (1 + 1e-9)) & (np.arange(len(area)) & barred[bay] == 0)
        return np.where(fits, cost * floor.stretch[bay], np.inf)

    # The traffic along the spine, too, depends only on which copies stand on one side of a point.
    least = inside(order[0])
    for bay, gap in zip(order[1:], floor.spine_weight * np.diff(floor.position[order]), strict=True):
        least = least + gap * traffic
        least = least + inside(bay)[::-1] if bay == order[-1] else _joined(least, inside(bay))
    return float(least.min())


@kernel
def _joined(first: Floats, second: Floats) -> Floats:
    """For each set, the least cost of dividing it between two tables over sets."""
    least = np.empty(len(first))
    for group in range(len(first)):
        part, value = group, first[group] + second[0]
        while part:
            value, part = min(value, first[group ^ part] + second[part]), (part - 1) & group
        least[group] = value
    return least


def _crowded(pair_weights: Floats, half: Floats, lanes: int) -> float:
    """From each copy, the others line up in a few lanes: outward, inward, and one in each other bay.

    They are then like jobs on parallel machines, for which Eastman, Even and Isaacs (1964) give a bound.
    """
    order = np.argsort(-pair_weights / half, axis=1)
    middle = 2 * np.cumsum(half[order], axis=1) - half[order]
    queued = (np.take_along_axis(pair_weights, order, axis=1) * middle).sum(axis=1) / lanes
    return float((pair_weights.sum(axis=1) * half + np.maximum(queued, pair_weights @ half)).sum() / 2)
