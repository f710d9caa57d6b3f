"""A true and cheap lower bound on the cost of every plan.

Relocation and waiting are left out, so each node is bounded alone, by the better of its two relaxations.
"""

import numpy as np

from stochlayout.costs.adjacency import most_benefit
from stochlayout.lot_sizing.problem import LotSizingData
from stochlayout.lower_bounds import bays
from stochlayout.lower_bounds.lot_sizing import least_cost
from stochlayout.lower_bounds.relaxation import Relaxation, total_bound
from stochlayout.model.instance import Instance

_OWN_BOUNDS = {"bays": bays.lower_bound}  # for the kinds of floor that know better than `general_bound`


def lower_bound(instance: Instance) -> float:
    """A cost that no feasible plan undercuts."""
    return _OWN_BOUNDS.get(instance.data.geometry.kind, general_bound)(instance)


def general_bound(instance: Instance) -> float:
    """The bound for any floor. It leaves travel out unless the floor has fixed distances."""
    relaxed = Relaxation(instance)
    running = [max(relaxed.routed(node), relaxed.paired(node)) for node in range(len(instance))]
    if not (relaxed.stocked.any() or instance.data.setup_cost.any()):
        return total_bound(instance, running)
    lots = least_cost(LotSizingData(instance), np.tile(relaxed.nearest, (len(instance), 1, 1)))
    return max(total_bound(instance, running), lots - most_benefit(instance.data) * instance.weight.sum())
