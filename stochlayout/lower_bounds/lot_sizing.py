"""The cost of the plan without capacities, which no plan on the same or longer distances undercuts."""

import numpy as np

from stochlayout.lot_sizing.horizon import needs
from stochlayout.lot_sizing.problem import LotSizingData
from stochlayout.lot_sizing.uncapacitated import relax
from stochlayout.support.arrays import Floats


def least_cost(inputs: LotSizingData, distances: Floats) -> float:
    """A bound on supply, stock and loaded travel. It is 0 where lots cannot be sized exactly."""
    net, horizon = inputs.net, inputs.horizon
    if inputs.coupled or 1 < horizon.width <= (horizon.high - horizon.low).max(initial=0):
        return 0.0
    relaxed = relax(net, horizon, distances, np.zeros_like(inputs.activation))
    need = needs(horizon, relaxed.stock)
    made = horizon.setup_cost + relaxed.unit[inputs.node] * need
    bought = np.multiply(need, net.subcontract_cost, out=np.zeros_like(need), where=need > 0)
    supply = np.bincount(inputs.node, horizon.chance * np.minimum(made, bought).sum(axis=1))
    charts = np.array(inputs.charts)[inputs.instance.period % len(inputs.charts)]
    charted = net.trip_cost * (charts * distances).sum(axis=(1, 2))
    return float(inputs.weight @ (supply + charted + relaxed.stock @ horizon.holding_cost))
