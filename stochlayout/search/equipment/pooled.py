"""What a node costs to run with so many copies of each type, wherever they stand."""

import numpy as np

from stochlayout.costs.operation import UNFIT
from stochlayout.model.equipped import with_copies
from stochlayout.model.instance import Instance
from stochlayout.model.plant.fields import changed
from stochlayout.model.problem_data import ProblemData
from stochlayout.routing.batch import BOUND, route_layouts
from stochlayout.routing.capacity import overloaded
from stochlayout.routing.network import network_of
from stochlayout.search.equipment.parameters import EQUIPPING
from stochlayout.support.arrays import Floats, Ints


def usual_trip(data: ProblemData) -> float:
    """About how long a trip is on a good layout."""
    nearest, any_other = data.geometry.spacing()
    return min(EQUIPPING.trip * nearest, any_other)


class Pooled:
    """The routing LP with one row for each type, which is quick enough for all scenarios.

    Its tables are only ever added to, with values that depend on their keys alone, so threads may share it.
    """

    def __init__(self, instance: Instance) -> None:
        plant = instance.data.plant
        single = tuple(changed(each, count=1, min_count=None, max_count=None) for each in plant.machines)
        self.instance, self.types = (
            instance,
            ProblemData(changed(plant, machines=single, current_layout=None)),
        )
        self.distance = usual_trip(instance.data) * (1 - np.eye(len(single)))
        self.work = 30 * (len(single) ** 2 + 10 * len(instance.data.step_capability))  # of one LP
        self._fits: dict[tuple[int, bytes], bool] = {}
        self._costs: dict[tuple[int, int, bytes], float] = {}

    def misfits(self, node: int, counts: Ints) -> Ints:
        """The scenarios of a node that cannot be supplied."""
        instance = self.instance
        data = with_copies(instance.data, instance.data.leading(counts))
        return np.flatnonzero(overloaded(data, instance.period[node], instance.demand[node]))

    def fits(self, node: int, counts: Ints) -> bool:
        """Whether layouts may hold these counts, and every scenario of the node can then be supplied."""
        if (key := (node, counts.tobytes())) not in self._fits:
            self._fits[key] = self.instance.data.equipment.allows(counts) and not len(
                self.misfits(node, counts)
            )
        return self._fits[key]

    def cost(self, node: int, counts: Ints, merged: Instance | None = None) -> float:
        """The expected cost of supply, overtime and usual travel, on all scenarios or on `merged` ones."""
        own = self.instance if merged is None else merged
        if (key := (node, len(own.chances[node]), counts.tobytes())) not in self._costs:
            self._costs[key] = self._cost(own, node, counts) if self.fits(node, counts) else UNFIT
        return self._costs[key]

    def _cost(self, own: Instance, node: int, counts: Ints) -> float:
        data, size = with_copies(self.types, counts > 0), len(counts)
        net = network_of(data)._replace(empty_price=0.0, waiting_price=0.0)
        capacity: Floats = data.capacity[own.period[node]] * np.maximum(counts, 1)
        floor = (self.distance, np.arange(size)[None], np.zeros((size, size)), capacity)
        return float(route_layouts(net, *floor, own.chances[node], own.gross[node], 0)[BOUND, 0])

    def spread(self, node: int, counts: Ints, merged: Instance) -> float:
        """What all scenarios cost beyond the `merged` ones; 0 if an LP was not solved."""
        if len(merged.chances[node]) == len(self.instance.chances[node]):
            return 0.0
        return float(np.fmax(self.cost(node, counts) - self.cost(node, counts, merged), 0))
