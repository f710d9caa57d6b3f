"""A true and cheap lower bound on the cost of every plan.

Relocation and waiting are left out, so each node is bounded alone, by the better of its two relaxations.
"""

import numpy as np

from stochlayout.costs.adjacency import most_benefit
from stochlayout.lot_sizing.problem import LotSizingData
from stochlayout.lower_bounds.lot_sizing import least_cost
from stochlayout.lower_bounds.relaxation import Relaxation
from stochlayout.model.instance import Instance


def lower_bound(instance: Instance) -> float:
    """A cost that no feasible plan undercuts. On a floor with bays it leaves travel out."""
    relaxed = Relaxation(instance)
    running = [max(relaxed.routed(node), relaxed.paired(node)) for node in range(len(instance))]
    if not (relaxed.stocked.any() or instance.data.setup_cost.any()):
        return total_bound(instance, running)
    lots = least_cost(LotSizingData(instance), np.tile(relaxed.nearest, (len(instance), 1, 1)))
    return max(total_bound(instance, running), lots - most_benefit(instance.data) * instance.weight.sum())


def total_bound(instance: Instance, running: list[float]) -> float:
    """The bound on a plan, from one on the supply and travel of each node."""
    benefit = most_benefit(instance.data)
    return float(instance.weight @ (np.array(running) - benefit) + _least_setups(instance))


def _least_setups(instance: Instance) -> float:
    """What must be made needs a sublot: in every scenario that asks for it or, with stock, once."""
    data = instance.data
    asked = np.array([c @ (d > 0) for c, d in zip(instance.chances, instance.demand, strict=True)])
    asked = asked * instance.weight[:, None]
    lots = np.where(np.isfinite(data.holding_cost), asked.max(axis=0), asked.sum(axis=0))
    return float(lots @ (data.setup_cost * np.isinf(data.subcontract_cost)))
