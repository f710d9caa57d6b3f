"""Put each bay in its best order for given flows."""

from collections.abc import Callable

import numpy as np

from stochlayout.costs.relocation import relocate
from stochlayout.lower_bounds.single_row import Row, anchor, subsets
from stochlayout.model.floors.bay_packing import bays_of
from stochlayout.model.instance import Instance
from stochlayout.search.parameters import SHIFTS
from stochlayout.support.arrays import Bools, Floats, Ints
from stochlayout.support.run import Run


def _runs(instance: Instance, layouts: Ints, bay: int, priced: Bools) -> list[list[int]]:
    """The connected runs of nodes in which this bay holds the same row, cut where moves are not `priced`."""
    rows = np.where(layouts // instance.data.size == bay, layouts, -1)
    runs: dict[int, list[int]] = {}
    tops: list[int] = []
    for node, parent in enumerate(instance.parent):
        stays = node and priced[node] and np.array_equal(rows[node], rows[parent])
        tops.append(tops[parent] if stays else node)
        runs.setdefault(tops[node], []).append(node)
    return list(runs.values())


def _anchors(instance: Instance, layouts: Ints, bay: int, nodes: list[int]) -> Floats:
    """The terms of the moves into a run of nodes and out of it, with like copies matched as they are now."""
    data, weights, found = instance.data, instance.weight, []
    if data.move_cost.any() or data.move_rate.any():
        edges = [(nodes[0], instance.before(layouts, nodes[0]), weights[nodes[0]])]
        edges += [(n, layouts[c], weights[c]) for n in nodes for c in instance.children(n) if c not in nodes]
        for node, other, weight in edges:
            if other is not None:
                found.append(
                    anchor(instance, bay, other[relocate(data, other, layouts[node]).source], weight)
                )
    return np.array(found).reshape(-1, 3, data.size)


def _reordered(
    instance: Instance, where: Ints, bay: int, pair_weights: Floats, anchors: Floats, longest: int
) -> Ints:
    data, floor, where = instance.data, bays_of(instance.data), where.copy()
    row = np.flatnonzero(where // data.size == bay)
    row, length = row[np.argsort(where[row])], floor.area * floor.stretch[bay]
    slots, width = where[row], len(row) if len(row) <= longest else SHIFTS.window
    for first in (*range(0, len(row) - width, SHIFTS.window // 2), len(row) - width) if width > 1 else ():
        span = slice(first, first + width)
        part, shifted = row[span], np.ascontiguousarray(anchors[:, :, row[span]])
        shifted[:, 0] -= length[row[:first]].sum()
        own = pair_weights[part[:, None], part]
        outward = pair_weights[part[:, None], row[span.stop :]].sum(axis=1)
        inward = pair_weights[part].sum(axis=1) - own.sum(axis=1) - outward
        allowed = data.allowed[part[:, None], slots[span]]
        row[span] = part[subsets(Row(own, length[part], inward, outward, allowed, shifted))[2]]
    where[row] = slots
    return where


def polished(
    instance: Instance, layouts: Ints, pair_weights: Floats, cost: Callable[[Ints], float], priced: Bools,
    longest: int, run: Run,
) -> Ints:  # fmt: skip
    """Order each row exactly, or by overlapping windows if it holds more than the `longest`.

    The recursion knows travel, relocation and allowed slots. An order is kept if `cost`, which knows the
    rules too, falls.
    """
    least, size = cost(layouts), instance.data.size
    for bay in np.unique(layouts // size).tolist():
        for nodes in _runs(instance, layouts, bay, priced):
            if run.expired():
                return layouts
            anchors, trial = _anchors(instance, layouts, bay, nodes), layouts.copy()
            where = _reordered(
                instance, layouts[nodes[0]], bay, pair_weights[nodes].sum(axis=0), anchors, longest
            )
            trial[nodes] = np.where(where // size == bay, where, layouts[nodes])
            if not np.array_equal(trial, layouts) and (value := cost(trial)) < least - 1e-13 * abs(least):
                layouts, least = trial, value
    return layouts
