"""Improve the counts of a plan that has no layouts yet, one type at a time and on all scenarios."""

from collections.abc import Callable

import numpy as np

from stochlayout.costs.equipment import owned_before, owning_costs
from stochlayout.costs.operation import UNFIT
from stochlayout.search.equipment.parameters import EQUIPPING
from stochlayout.search.equipment.pooled import Pooled
from stochlayout.support.arrays import Ints
from stochlayout.support.run import Run


def descended(pooled: Pooled, counts: Ints, usable: Callable[[Ints], bool], run: Run) -> Ints:
    """Counts that cost no more with like copies pooled. Every change to them is `usable`."""
    instance, equipment = pooled.instance, pooled.instance.data.equipment
    work = pooled.work * sum(map(len, instance.chances))
    tries = np.inf if run.deadline < np.inf else EQUIPPING.first_work / work

    def cost(rows: Ints) -> float:
        running = np.array(list(map(pooled.cost, range(len(rows)), rows)))
        return float(instance.weight @ (running + np.add(*owning_costs(instance, rows))))

    for step in (-1, 1, -1):  # most come from rounding up
        for kind in np.flatnonzero(equipment.fewest < equipment.most).tolist():
            if (tries := tries - 1) < 0 or run.expired():
                return counts
            trial = _best_nodes(pooled, counts, kind, step)
            if cost(trial) < cost(counts) and usable(trial):
                counts = trial
    return counts


def _best_nodes(pooled: Pooled, counts: Ints, kind: int, step: int) -> Ints:
    """The counts with a type changed by a step in the nodes where that is best, from the leaves upward."""
    instance, equipment, weight = (
        pooled.instance,
        pooled.instance.data.equipment,
        pooled.instance.branch_weight,
    )
    ways = np.stack([counts, counts + step * (np.arange(counts.shape[1]) == kind)], axis=1)
    running = [[pooled.cost(node, each) for each in both] for node, both in enumerate(ways)]
    onward = np.nan_to_num(running, nan=UNFIT) + equipment.upkeep(ways)
    for node in range(len(instance) - 1, 0, -1):
        parent = instance.parent[node]
        onward[parent] += weight[node] * (
            equipment.price(ways[parent, :, None], ways[node]) + onward[node]
        ).min(axis=1)
    chosen = counts.copy()
    for node, parent in enumerate(instance.parent):
        before = owned_before(instance) if parent < 0 else chosen[parent]
        chosen[node] = ways[node, (equipment.price(before, ways[node]) + onward[node]).argmin()]
    return chosen
