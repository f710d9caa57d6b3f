"""The bound of a plant that buys and sells machines."""

from dataclasses import dataclass

import numpy as np

from stochlayout.costs.adjacency import most_benefit
from stochlayout.costs.equipment import least_owning_cost
from stochlayout.costs.running import unit_costs
from stochlayout.lower_bounds.equipment_program import EquipmentProgram, scenario_size
from stochlayout.model.instance import Instance
from stochlayout.model.merging import averaged
from stochlayout.routing.network import network_of
from stochlayout.support.arrays import Floats


@dataclass(frozen=True)
class EquipmentBoundParameters:
    """The effort of the bound."""

    columns: int = 3000  # like scenarios are merged until the program has about so many
    most_columns: int = 20_000  # the same where the counts are fractions, and the time allows
    columns_per_second: int = 400  # of the time limit
    whole_counts: int = 60  # of nodes times types that are traded, up to which the counts are whole
    branchings: int = 100  # at most, where they are


PARAMETERS = EquipmentBoundParameters()


def equipment_bound(instance: Instance, nearest: Floats, seconds: float) -> float:
    """The best counts, with every two copies at their `nearest` distance, and without any move."""
    data, net = instance.data, network_of(instance.data)
    unbought = net._replace(subcontract_cost=np.full(len(data.buyable), np.inf))
    making = unit_costs(unbought, nearest, np.arange(data.size)[None])[0]
    whole = len(instance) * (data.equipment.fewest < data.equipment.most).sum() <= PARAMETERS.whole_counts
    affordable = min(PARAMETERS.columns_per_second * seconds, PARAMETERS.most_columns)
    columns = PARAMETERS.columns if whole else int(max(PARAMETERS.columns, affordable))
    merged = averaged(instance, max(1, columns // (scenario_size(data) * len(instance))))
    bound = EquipmentProgram(merged, making, bool(whole)).solve(np.inf, 1e-6, PARAMETERS.branchings).bound
    bound = max(bound - 1e-7 * abs(bound) if np.isfinite(bound) else -np.inf, least_owning_cost(instance))
    charts = [data.trip_cost * (data.chart(period) * nearest).sum() for period in instance.period]
    return float(bound + instance.weight @ (np.array(charts) - most_benefit(data)))
