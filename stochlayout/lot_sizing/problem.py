"""One request to plan production, and the price of an answer."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from stochlayout.lot_sizing.horizon import horizon_of, most_stock, needs
from stochlayout.lot_sizing.uncapacitated import Relaxed, relax
from stochlayout.model.flows import Routing
from stochlayout.model.instance import Instance
from stochlayout.routing.network import network_of
from stochlayout.routing.route_graph import work_of
from stochlayout.routing.scenario_cost import flow_cost, flow_faults, overtime_cost, traffic_of
from stochlayout.support.arrays import Floats, Ints


class ProductionPlan(NamedTuple):
    """The flows of some cells, and the stock of every node."""

    routings: list[Routing]
    stock: Floats


class LotSizingData:
    """What planning needs of an instance, whatever the layouts. A *cell* is one scenario of one node.

    A cell's *need* is gross: its demand and its change of stock, with the components in both.
    """

    def __init__(self, instance: Instance) -> None:
        data = instance.data
        self.instance, self.data, self.weight = instance, data, instance.weight
        self.net, self.horizon = network_of(data), horizon_of(instance)
        self.node: Ints = np.repeat(np.arange(len(instance)), np.diff(self.horizon.first))  # of each cell
        self.most_stock = most_stock(self.horizon)
        self.capacity = data.capacity[instance.period]
        self.charts = [data.chart(period) for period in range(max(1, len(data.plant.charts)))]
        charted = np.array([chart.any(axis=0) | chart.any(axis=1) for chart in self.charts])
        self.activation = data.activation_cost * ~charted[instance.period % len(charted)]  # that can be saved
        self.limit = np.where(np.isinf(data.split_cost), 1, data.max_sublots)  # on each product's paths
        self.penalty = np.nan_to_num(data.split_cost, posinf=0)
        # Whether the need for some component depends on what is bought or stocked of an assembly.
        self.coupled = bool((data.buyable | self.most_stock.any(axis=0))[data.bill.assembly].any())

    def needs(self, stock: Floats) -> Floats:
        """The need of each cell (row), with this stock."""
        return needs(self.horizon, self.data.bill.explode(stock))

    def own_stock(self, sized: Floats) -> Floats:
        """Stock that was `sized` for each product alone, less what the stock of its assemblies holds."""
        return self.data.bill.uncovered(sized) if self.coupled else sized

    @cached_property
    def path_counts(self) -> Floats:
        """The number of paths of each product, up to a figure that is too large to list."""
        sums: Floats = np.cumsum([0, *np.log(np.diff(self.net.first_option))])
        return np.round(np.exp(np.diff(sums[self.net.first_step]).clip(max=30)))

    @cached_property
    def charged(self) -> bool:
        """Whether a fixed price or a limit on paths makes the problem more than an LP."""
        fixed = self.data.setup_cost.any() or self.penalty.any() or self.activation.any()
        return bool(fixed or (self.limit < self.path_counts).any())

    def copies(self, options: Ints) -> Ints:
        """Paths of options as paths of copies."""
        return np.where(options >= 0, self.net.copy[options], -1)


@dataclass(frozen=True, eq=False)
class LotSizingProblem:
    """The inputs, with the distances of some layouts."""

    inputs: LotSizingData
    distances: Floats

    @cached_property
    def relaxed(self) -> Relaxed:
        """The plan without capacities."""
        inputs = self.inputs
        relaxed = relax(inputs.net, inputs.horizon, self.distances, inputs.activation)
        return relaxed._replace(stock=inputs.own_stock(relaxed.stock))

    def relaxed_routing(self, cell: int, need: Floats) -> Routing:
        """Each product in one lot along its cheapest path, or bought if that costs less."""
        data, node = self.inputs.data, self.inputs.node[cell]
        wanted = np.flatnonzero(need)
        units = need[wanted]
        making = data.setup_cost[wanted] + self.relaxed.unit[node, wanted] * units
        made, bought = wanted[making <= data.subcontract_cost[wanted] * units], need.copy()
        bought[made] = 0
        return Routing(made, need[made], self.inputs.copies(self.relaxed.options[node, made]), bought)

    def chart(self, node: int) -> Floats:
        """The from-to trips of a node."""
        return self.inputs.charts[self.inputs.instance.period[node] % len(self.inputs.charts)]

    def traffic(self, cell: int, routing: Routing) -> Floats:
        """The traffic of a cell's flows."""
        node = self.inputs.node[cell]
        return traffic_of(self.inputs.net, self.distances[node], self.chart(node), routing)

    def fits(self, cell: int, need: Floats, routing: Routing) -> bool:
        """Whether flows supply the need within the plant's limits."""
        data, period = self.inputs.data, self.inputs.instance.period[self.inputs.node[cell]]
        return not any(flow_faults(data, period, data.bill.net(need), self.traffic(cell, routing), routing))

    def unhindered(self, cell: int, need: Floats, routing: Routing) -> bool:
        """Whether flows that are best for each product alone fit, and are also best for all together."""
        inputs = self.inputs
        if inputs.coupled or not self.fits(cell, need, routing):
            return False
        period = inputs.instance.period[inputs.node[cell]]
        works_overtime = inputs.data.max_overtime.any()
        return not (works_overtime and overtime_cost(inputs.data, period, work_of(inputs.data, routing)))

    def running(self, cell: int, routing: Routing) -> float:
        """The running cost of a cell's flows."""
        inputs, node, traffic = self.inputs, self.inputs.node[cell], self.traffic(cell, routing)
        return flow_cost(
            inputs.data, inputs.instance.period[node], self.distances[node], traffic, routing
        ).running

    def running_by_node(self, routings: list[Routing]) -> Floats:
        """The expected running cost of each node, given flows for every cell."""
        costs = [self.running(cell, routing) for cell, routing in enumerate(routings)]
        return np.bincount(self.inputs.node, self.inputs.horizon.chance * costs).astype(float)

    def cost(self, production: ProductionPlan) -> float:
        """The expected running and holding cost of a production plan for every cell."""
        holding = production.stock @ self.inputs.horizon.holding_cost
        return float(self.inputs.weight @ (self.running_by_node(production.routings) + holding))

    def past_caps(self, routings: list[Routing]) -> Ints:
        """The nodes whose running cost breaks `max_regret`."""
        if (instance := self.inputs.instance).caps is None:
            return np.zeros(0, np.int64)
        return np.flatnonzero(instance.over_cap(self.running_by_node(routings)))
