"""A true and cheap lower bound on the cost of every plan.

Relocation and waiting are left out, so each node is bounded alone, by the better of its two relaxations.
"""

import numpy as np

from stochlayout.costs.layout_rules import SLACK
from stochlayout.lot_sizing.problem import LotSizingData
from stochlayout.lower_bounds.lot_sizing import least_cost
from stochlayout.lower_bounds.relaxation import Relaxation
from stochlayout.model.instance import Instance
from stochlayout.model.problem_data import ProblemData


def lower_bound(instance: Instance) -> float:
    """A cost that no feasible plan undercuts. On a floor with bays it leaves travel out."""
    relaxed = Relaxation(instance)
    running = [max(relaxed.routed(node), relaxed.paired(node)) for node in range(len(instance))]
    if not (relaxed.stocked.any() or instance.data.setup_cost.any()):
        return total_bound(instance, running)
    lots = least_cost(LotSizingData(instance), np.tile(relaxed.nearest, (len(instance), 1, 1)))
    return max(total_bound(instance, running), lots - _most_benefit(instance.data) * instance.reach.sum())


def total_bound(instance: Instance, running: list[float]) -> float:
    """The bound on a plan, from one on the supply and travel of each node."""
    benefit = _most_benefit(instance.data)
    return float(instance.reach @ (np.array(running) - benefit) + _least_setups(instance))


def _least_setups(instance: Instance) -> float:
    """What must be made needs a sublot: in every scenario that asks for it or, with stock, once."""
    data = instance.data
    asked = np.array([c @ (d > 0) for c, d in zip(instance.chances, instance.demand, strict=True)])
    asked = asked * instance.reach[:, None]
    lots = np.where(np.isfinite(data.holding_cost), asked.max(axis=0), asked.sum(axis=0))
    return float(lots @ (data.setup_cost * np.isinf(data.subcontract_cost)))


def _most_benefit(data: ProblemData) -> float:
    """The most that adjacency can earn in a node."""
    benefit = 0.0
    for rule in data.plant.rules.adjacency:
        count = len(data.copies[rule.machine])
        neighbours = np.full(count, count - 1)
        if not data.plant.floor.bays:
            sites = data.sites
            near = sites.adjacent if rule.within is None else sites.travel <= rule.within * (1 + SLACK)
            degrees = ((near | near.T) & ~np.eye(len(near), dtype=bool)).sum(axis=1)
            neighbours = np.minimum(np.sort(degrees)[-count:], count - 1)
        benefit += rule.benefit * (neighbours.sum() // 2)
    return float(benefit)
