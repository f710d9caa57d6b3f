"""The running cost of many layouts at once, with flows from the routing LP or fixed beforehand.

Each class bounds it in tiers of rising effort. The last tier is exact for supply and loaded travel, and under
fixed flows for empty travel too.
"""

from collections import defaultdict
from itertools import permutations, product
from math import factorial, prod

import numpy as np

from stochlayout.costs.operation import estimate, route_node, scenario_costs
from stochlayout.model.bill import Bill
from stochlayout.model.flows import Routing
from stochlayout.model.instance import Instance
from stochlayout.model.merging import averaged
from stochlayout.routing.network import Network, cheapest_path, network_of
from stochlayout.routing.scenario_cost import flow_cost, traffic_of
from stochlayout.routing.traffic import add_routing_matrix
from stochlayout.support.arrays import Array, Floats, Ints, inplace_kernel


def unit_costs(net: Network, travel: Floats, layouts: Ints) -> Floats:
    """For each layout (row) and product, the cost of a unit if capacity never binds."""
    costs = np.empty((len(layouts), len(net.unit_cost)))
    cost_to, back = np.empty(len(net.copy)), np.empty(len(net.copy), np.int64)
    _set_unit_costs(
        net, travel, layouts, np.zeros((2, layouts.shape[1], layouts.shape[1])), cost_to, back, costs
    )
    return costs


def finished_costs(net: Network, bill: Bill, travel: Floats, layouts: Ints) -> Floats:
    """`unit_costs`, with the components in each unit."""
    if not bill:
        return unit_costs(net, travel, layouts)
    making = unit_costs(net._replace(subcontract_cost=np.full(len(net.unit_cost), np.inf)), travel, layouts)
    return np.minimum(making + bill.parts_cost(making, net.subcontract_cost), net.subcontract_cost)


@inplace_kernel
def _set_unit_costs(
    net: Network, travel: Floats, layouts: Ints, zeros: Floats, cost_to: Floats, back: Ints, costs: Floats
) -> None:
    distance, trip_penalty, dual_price = zeros[0], zeros[1], zeros[1, 0]
    for layout in range(len(layouts)):
        for origin in range(len(distance)):
            for target in range(len(distance)):
                distance[origin, target] = travel[layouts[layout, origin], layouts[layout, target]]
        for each in range(costs.shape[1]):
            made = cost_to[cheapest_path(net, each, distance, trip_penalty, dual_price, cost_to, back)]
            costs[layout, each] = min(made, net.subcontract_cost[each])


def flow_matrix_of(
    instance: Instance, node: int, where: Ints, routings: list[Routing], net: Network
) -> Floats:
    """What each unit of distance from copy to copy costs in a node while its flows stay."""
    data, flow_matrix = instance.data, np.zeros((len(where), len(where)))
    distance, chart = data.geometry.distances(where), data.chart(instance.period[node])
    for chance, routing in zip(instance.chances[node], routings, strict=True):
        add_routing_matrix(
            net, distance, routing.product, routing.units, routing.paths, chart, chance, flow_matrix
        )
    return flow_matrix


def running_cost(instance: Instance, node: int, where: Ints, routings: list[Routing]) -> float:
    """The expected cost of a node's flows, but for waiting."""
    data, net = instance.data, network_of(instance.data)
    period, distance = instance.period[node], data.geometry.distances(where)
    chart = data.chart(period)
    costs = [
        flow_cost(data, period, distance, traffic_of(net, distance, chart, r), r).total for r in routings
    ]
    return float(instance.chances[node] @ costs)


def walked(instance: Instance, node: int, where: Ints, routings: list[Routing]) -> tuple[float, float]:
    """`running_cost`, and an estimate of the cost of waiting."""
    cost, wait = instance.chances[node] @ scenario_costs(instance, node, where, routings)
    return cost, wait


def partial_travel(instance: Instance, layouts: Ints, routings: list[list[Routing]]) -> dict[str, float]:
    """The weighted trips times each of the floor's `partial_distances`."""
    data, totals = instance.data, defaultdict[str, float](float)
    for node, weight in enumerate(instance.weight):
        for key, far in data.geometry.partial_distances(layouts[node]).items():
            totals[key] += float(weight * (data.chart(instance.period[node]) * far).sum())
            for chance, routing in zip(instance.chances[node], routings[node], strict=True):
                arcs = routing.arcs()
                carried = arcs.units * data.handling[data.step_of(arcs)]
                totals[key] += float(weight * chance * carried @ far[arcs.origin, arcs.target])
    return dict(totals)


def _flat_distances(instance: Instance, layouts: Array) -> Floats:
    travel, rows = instance.data.sites.travel, layouts.astype(np.int64)
    return travel.take(rows[:, :, None] * len(travel) + rows[:, None, :]).reshape(len(rows), -1)


class RoutedCosts:
    """Flows from the routing LP, repriced for empty travel and waiting."""

    tiers = 3

    def __init__(self, instance: Instance) -> None:
        self.instance, self.means, self.net = instance, averaged(instance), network_of(instance.data)
        self.complete = not (instance.data.plant.costs.empty or instance.data.plant.costs.waiting)

    def screen(self, layouts: Array) -> Floats:
        """The first tier, for every node (row) at once: capacity is left out."""
        instance, data = self.instance, self.instance.data
        means = np.array([c @ d for c, d in zip(instance.chances, instance.demand, strict=True)])
        costs = means @ finished_costs(self.net, data.bill, data.sites.travel, layouts.astype(np.int64)).T
        if data.plant.charts:
            charts = np.array([data.chart(period).ravel() for period in instance.period])
            costs += data.plant.costs.loaded * charts @ _flat_distances(instance, layouts).T
        return costs

    def bound(self, tier: int, node: int, layouts: Array, cutoffs: Floats | None = None) -> Floats:
        """The LP for mean demand, and then for every scenario. No bound need pass its layout's cutoff."""
        return estimate(self.means if tier == 1 else self.instance, node, layouts, 0).bound

    def rough(self, node: int, layouts: Array) -> Floats:
        """A quick guess at the full running cost."""
        return estimate(self.means, node, layouts, 2).cost

    def labelled(self, node: int, layouts: Array) -> Ints:
        """The layouts, with like copies in the order that suits the flows."""
        return layouts.astype(np.int64)

    def costs(self, node: int, layouts: Ints) -> tuple[Floats, Floats]:
        """For labelled layouts: the running cost but for waiting, and an estimate of that."""
        cost, waiting, _ = estimate(self.instance, node, layouts)
        return cost - waiting, waiting

    def routings(self, node: int, where: Ints) -> list[Routing]:
        """The flows of each scenario."""
        return route_node(self.instance, node, where)


class FixedCosts(RoutedCosts):
    """Flows between numbered copies that are the same on every layout."""

    tiers = 1

    def __init__(self, instance: Instance, flows: list[list[Routing]], where: Ints) -> None:
        """`where` is any layout."""
        data, net = instance.data, network_of(instance.data)
        self.instance, self.flows, self.complete = instance, flows, not data.plant.costs.waiting
        linear = net._replace(waiting_price=0.0)
        self.flow_matrix = np.array(
            [flow_matrix_of(instance, node, where, each, linear) for node, each in enumerate(flows)]
        )
        distance = data.geometry.distances(where)
        self.supply = np.array([walked(instance, node, where, each)[0] for node, each in enumerate(flows)])
        self.supply = np.maximum(0, self.supply - (self.flow_matrix * distance).sum(axis=(1, 2)))
        busy = self.flow_matrix.sum(axis=(0, 1)) + self.flow_matrix.sum(axis=(0, 2)) > 0
        self.groups = [group for group in data.like_groups if len(group) > 1 and busy[group].any()]

    @property
    def labellings(self) -> int:
        """The number of ways to deal the flows of like copies to their locations."""
        return prod(factorial(len(group)) for group in self.groups)

    def _orders(self) -> Ints:
        orders = np.tile(np.arange(self.instance.data.size), (self.labellings, 1))
        for order, choice in zip(orders, product(*map(permutations, self.groups)), strict=True):
            for group, shuffled in zip(self.groups, choice, strict=True):
                order[group] = shuffled
        return orders

    def _by_order(self, node: int, distances: Floats, orders: Ints) -> Floats:
        inverse = np.argsort(orders, axis=1)
        return (
            distances
            @ self.flow_matrix[node][inverse[:, :, None], inverse[:, None, :]].reshape(len(orders), -1).T
        )

    def screen(self, layouts: Array) -> Floats:
        distances, orders = _flat_distances(self.instance, layouts), self._orders()
        travel = [
            self._by_order(node, distances, orders).min(axis=1) for node in range(len(self.flow_matrix))
        ]
        return np.array(travel) + self.supply[:, None]

    def rough(self, node: int, layouts: Array) -> Floats:
        return self.screen(layouts)[node]

    def labelled(self, node: int, layouts: Array) -> Ints:
        orders = self._orders()
        best = self._by_order(node, _flat_distances(self.instance, layouts), orders).argmin(axis=1)
        return np.take_along_axis(layouts.astype(np.int64), orders[best], axis=1)

    def costs(self, node: int, layouts: Ints) -> tuple[Floats, Floats]:
        cost, wait = np.array([walked(self.instance, node, where, self.flows[node]) for where in layouts]).T
        return cost, wait

    def routings(self, node: int, where: Ints) -> list[Routing]:
        return self.flows[node]
