"""The routers of a plant whose layouts hold different copies."""

from dataclasses import replace

import numpy as np

from stochlayout.costs.operation import UNFIT
from stochlayout.model.equipped import by_equipment, equipped_instance, with_copies
from stochlayout.model.instance import Instance
from stochlayout.routing.batch import COST, Cases, WarmStarts, new_warm_starts, route_cases
from stochlayout.routing.compact import compact_network
from stochlayout.search.equipment.parameters import EQUIPPING
from stochlayout.search.equipment.pooled import Pooled
from stochlayout.search.routers import GuidingFlows, LinearRouter, Router
from stochlayout.support.arrays import Floats, Ints
from stochlayout.support.errors import InfeasibleError


class EquippedRouter(LinearRouter):
    """Routes each layout among its own copies. A warm start needs the same copies as before.

    Merged scenarios hide the peaks for which machines are bought. So a cost here gains what `pooled`, on all
    scenarios, finds beyond the merged ones, and it is `UNFIT` if any of them cannot be supplied.
    """

    def __init__(self, instance: Instance, pooled: Pooled | None = None) -> None:
        data, equipment = instance.data, instance.data.equipment
        usual = data.leading(equipment.owned.clip(np.maximum(equipment.fewest, 1), equipment.most))
        super().__init__(instance, with_copies(data, usual))
        self.full_work *= EQUIPPING.buying_work if data.buyable.any() else 1
        self.pooled = pooled or Pooled(instance)

    def on(self, merged: Instance) -> "EquippedRouter":
        return EquippedRouter(merged, self.pooled)

    def _room(self, slots: int) -> dict[int, WarmStarts]:
        """The bases differ in size, so each run of layouts with the same copies makes its own."""
        return {}

    def _run(
        self,
        layouts: Ints,
        cases: Cases,
        kept: dict[int, WarmStarts],
        rounds: int,
        warm: bool,
        flow_matrix: Floats,
    ) -> Floats:
        costs, ends = np.zeros(len(layouts)), np.searchsorted(cases.layout, np.arange(len(layouts) + 1))
        distances, guiding = self.instance.data.geometry.all_distances(layouts), len(flow_matrix) > 0
        for data, rows in by_equipment(self.instance.data, layouts):
            net, copies = compact_network(data)
            charts = np.ascontiguousarray(self.charts[:, copies[:, None], copies])
            for part in np.split(rows, np.flatnonzero(np.diff(rows) > 1) + 1):
                own, cells = slice(ends[part[0]], ends[part[-1] + 1]), np.ix_(part, copies, copies)
                some = Cases._make([cases.layout[own] - part[0], *(column[own] for column in cases[1:])])
                if not warm:
                    kept[part[0]] = new_warm_starts(net, len(some.layout) if guiding else 1)
                flows = flow_matrix[cells] if guiding else flow_matrix
                floor = (distances[cells], charts, data.capacity.take(copies, axis=1))
                costs[part] = route_cases(net, *floor, some, kept[part[0]], rounds, warm, flows)[COST]
                if guiding:
                    flow_matrix[cells] = flows
        return np.minimum(costs, UNFIT)

    def vehicle_price(self, layouts: Ints) -> float:
        """That of the first node."""
        if not (self.net.waiting_price and self.net.pace):
            return 0.0
        return LinearRouter(equipped_instance(self.instance.alone(0), layouts[0])).vehicle_price(layouts[:1])

    def _spread(self, node: int, counts: Ints) -> float:
        return self.pooled.spread(node, counts, self.instance) if self.pooled.fits(node, counts) else UNFIT

    def value(self, layouts: Ints) -> Floats:
        counts = self.instance.data.counts(layouts)
        return super().value(layouts) + list(map(self._spread, range(len(counts)), counts))

    def node_costs(self, node: int, layouts: Ints) -> Floats:
        costs = np.array([self._spread(node, counts) for counts in self.instance.data.counts(layouts)], float)
        costs[costs < UNFIT] += super().node_costs(node, layouts[costs < UNFIT])
        return costs


class EquippedLotRouter(Router):
    """Where production is planned: each node is priced alone, and the routing LP guides the annealing."""

    exact = False

    def __init__(self, instance: Instance) -> None:
        super().__init__(instance)
        self.linear = EquippedRouter(instance)
        self.work, self.full_work = self.linear.work, 4 * self.linear.full_work
        self._routers: dict[tuple[int, bytes], Router] = {}

    def route(self, layouts: Ints, warm: GuidingFlows | None) -> GuidingFlows:
        return self.linear.route(layouts, warm)

    def value(self, layouts: Ints) -> Floats:
        return np.array([self._cost(node, where) for node, where in enumerate(layouts)])

    def node_costs(self, node: int, layouts: Ints) -> Floats:
        return np.array([self._cost(node, where) for where in layouts], float)

    def _cost(self, node: int, where: Ints) -> float:
        from stochlayout.search.lot_sizing_router import LotSizingRouter

        data = self.instance.data
        if not self.linear.pooled.fits(node, counts := data.counts(where)):
            return UNFIT
        where = where[np.lexsort((~data.geometry.present(where), data.kind))]
        try:
            if (key := (node, counts.tobytes())) not in self._routers:
                alone = equipped_instance(replace(self.instance.alone(node), simulation=0.0), where)
                self._routers[key] = LotSizingRouter(alone)
            return float(self._routers[key].value(where[None])[0])
        except InfeasibleError:  # whole lots, the balance or a ban on splitting need more machines
            return UNFIT
