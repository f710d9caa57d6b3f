"""The cost of the plan without capacities, which no plan on the same or longer distances undercuts."""

import numpy as np

from stochlayout.lot_sizing.horizon import needs
from stochlayout.lot_sizing.problem import LotSizingData
from stochlayout.lot_sizing.uncapacitated import relax
from stochlayout.support.arrays import Floats


def least_cost(setting: LotSizingData, distances: Floats) -> float:
    """A bound on supply, stock and loaded travel. It is 0 on a tree too bushy for exact lot sizing."""
    net, horizon = setting.net, setting.horizon
    if 1 < horizon.width <= (horizon.high - horizon.low).max(initial=0):
        return 0.0
    relaxed = relax(net, horizon, distances, np.zeros_like(setting.activation))
    need = needs(horizon, relaxed.stock)
    made = horizon.setup_cost + relaxed.unit[setting.node] * need
    bought = np.multiply(need, net.subcontract_cost, out=np.zeros_like(need), where=need > 0)
    supply = np.bincount(setting.node, horizon.chance * np.minimum(made, bought).sum(axis=1))
    charts = np.array(setting.charts)[setting.instance.period % len(setting.charts)]
    charted = net.trip_cost * (charts * distances).sum(axis=(1, 2))
    return float(setting.weight @ (supply + charted + relaxed.stock @ horizon.holding_cost))
