"""The running cost of many layouts where empty travel has a price and the flows are a choice."""

from copy import copy

import numpy as np

from stochlayout.costs.operation import with_exact_flows
from stochlayout.costs.running import RoutedCosts, walked
from stochlayout.enumeration.parameters import PARAMETERS
from stochlayout.lower_bounds.empty_travel import Corners, TripEnds
from stochlayout.lower_bounds.queueing import with_queues
from stochlayout.model.flows import Routing
from stochlayout.model.instance import Instance
from stochlayout.routing.batch import BOUND, route_layouts
from stochlayout.routing.exact import ExactRouting, routes_exactly
from stochlayout.routing.network import network_of
from stochlayout.support.arrays import Array, Floats, Ints


class EmptyTravelCosts(RoutedCosts):
    """The three tiers gain the least empty travel of any flows. A fourth routes for both terms together."""

    def __init__(self, instance: Instance) -> None:
        super().__init__(instance)
        self.exact, ends, nodes = routes_exactly(instance), TripEnds(instance), range(len(instance))
        self.tiers, self.net = 3 + self.exact, ends.net
        self.coarse = [Corners(ends, node, 1) for node in nodes]
        self.fine = [Corners(ends, node, PARAMETERS.corner_slices) for node in nodes]
        self.limits = [(network_of(instance.data), instance.data.capacity[each]) for each in instance.period]

    def with_waiting(self) -> "EmptyTravelCosts":
        """The same tiers, with a bound on the expected cost of waiting in all but the first."""
        other = copy(self)
        other.limits = [with_queues(self.instance, node, net) for node, (net, _) in enumerate(self.limits)]
        return other

    def screen(self, layouts: Array) -> Floats:
        distances = self.coarse[0].distances(layouts)
        return super().screen(layouts) + np.array([each.least(distances) for each in self.coarse])

    def bound(self, tier: int, node: int, layouts: Array, cutoffs: Floats | None = None) -> Floats:
        instance, rows = self.means if tier == 1 else self.instance, layouts.astype(np.int64)
        data, chances, (net, capacity) = instance.data, instance.chances[node], self.limits[node]
        if tier == 3:
            distances = data.geometry.all_distances(rows)
            return ExactRouting(instance, node, distances, cutoffs, (net, capacity)).bounds @ chances
        net = net._replace(subcontract_cost=self.net.subcontract_cost, empty_price=0.0, waiting_price=0.0)
        floor = (data.sites.travel, rows, data.chart(instance.period[node]), capacity)
        loaded = route_layouts(net, *floor, chances, instance.gross[node], 0)[BOUND]
        return np.nan_to_num(loaded) + self.fine[node].least(self.fine[node].distances(layouts))

    def costs(self, node: int, layouts: Ints) -> tuple[Floats, Floats]:
        if not self.exact or len(layouts) > PARAMETERS.exact_finalists:
            return super().costs(node, layouts)
        cost, wait = np.array([walked(self.instance, node, w, self.routings(node, w)) for w in layouts]).T
        return cost, wait

    def routings(self, node: int, where: Ints) -> list[Routing]:
        routings = super().routings(node, where)
        return with_exact_flows(self.instance, node, where, routings) if self.exact else routings
