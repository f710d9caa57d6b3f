"""How the search learns what layouts cost to run, and the flow matrix that guides its moves."""

from typing import Any, NamedTuple

import numpy as np

from stochlayout.costs.operation import Operation, operate
from stochlayout.costs.running import FixedCosts, running_cost
from stochlayout.model.flows import Routing
from stochlayout.model.instance import Instance
from stochlayout.model.merging import averaged
from stochlayout.model.problem_data import ProblemData
from stochlayout.routing.batch import COST, Cases, new_warm_starts, route_cases
from stochlayout.routing.network import network_of
from stochlayout.routing.repricing import rounds_for
from stochlayout.routing.traffic import driving_prices, empty_distance
from stochlayout.search.parameters import ROUTERS
from stochlayout.support.arrays import Floats, Ints
from stochlayout.support.clock import now
from stochlayout.support.run import Run


class GuidingFlows(NamedTuple):
    """For each node: its running cost, and what a unit of distance from copy to copy adds to that."""

    cost: Floats
    flow_matrix: Floats
    state: Any = None  # from which the router can start warm


class Router:
    """Costs here leave out relocation and adjacency, and hold an estimate of waiting.

    A router is shared among threads and pickled for ranks, so it keeps no state between calls.
    """

    fixed = False  # the flow matrix is the same on every layout
    exact = True  # `value` is what `settle` will find, but for waiting
    separable = True  # a node's cost depends on its own layout alone, and `node_costs` gives it
    work = 1.0  # of one `route`, in the time that it takes to weigh one swap in one node
    full_work = 1.0  # of one `value`

    def __init__(self, instance: Instance) -> None:
        self.instance = instance

    def route(self, layouts: Ints, warm: GuidingFlows | None) -> GuidingFlows:
        """Quick flows, which may be relaxed. `warm` is the result for similar layouts."""
        raise NotImplementedError

    def value(self, layouts: Ints) -> Floats:
        """The cost of each node, by which plans are ranked."""
        return self.route(layouts, None).cost

    def node_costs(self, node: int, layouts: Ints) -> Floats:
        """The cost of one node on each of some layouts."""
        raise NotImplementedError

    def settle(self, layouts: Ints, run: Run) -> tuple[Floats, Operation]:
        """The true cost of each node but for waiting, and the flows. Raises `InfeasibleError` if none fit."""
        operation = operate(self.instance, layouts, run)
        holding = operation.stock @ np.nan_to_num(self.instance.data.holding_cost, posinf=0)
        nodes = zip(range(len(layouts)), layouts, operation.routings, strict=True)
        return holding + [running_cost(self.instance, *each) for each in nodes], operation


class FixedRouter(Router):
    """Flows between numbered copies that do not follow the layout."""

    fixed = True

    def __init__(self, instance: Instance, routings: list[list[Routing]], where: Ints) -> None:
        super().__init__(instance)
        self.running = FixedCosts(instance, routings, where)
        self.work = self.full_work = len(instance) * len(where) ** 2 / 4

    def route(self, layouts: Ints, warm: GuidingFlows | None) -> GuidingFlows:
        travel = (self.running.flow_matrix * self.instance.data.geometry.all_distances(layouts)).sum(
            axis=(1, 2)
        )
        return GuidingFlows(travel + self.running.supply, self.running.flow_matrix)

    def node_costs(self, node: int, layouts: Ints) -> Floats:
        travel = (self.running.flow_matrix[node] * self.instance.data.geometry.all_distances(layouts)).sum(
            axis=(1, 2)
        )
        return travel + self.running.supply[node]

    def settle(self, layouts: Ints, run: Run) -> tuple[Floats, Operation]:
        stock = np.zeros((len(layouts), len(self.instance.data.product_names)))
        return self.value(layouts), Operation(self.running.flows, stock)


class LinearRouter(Router):
    """Flows from the routing LP, repriced for empty travel and waiting."""

    def __init__(self, instance: Instance, usual: ProblemData | None = None) -> None:
        """The work is reckoned for the `usual` copies on the floor, or for all."""
        super().__init__(instance)
        data, self.net = usual or instance.data, network_of(instance.data)
        self.charts = np.array([data.chart(period) for period in range(max(1, len(data.plant.charts)))])
        self.rounds, self.full = rounds_for(self.net), self._cases(instance)
        widths, size = np.diff(data.routes.first_option), int(data.present.sum())
        active = np.mean(self.full.demand > 0) if self.full.demand.size else 0.0
        each = (
            100
            + size**2 * (0.3 + 0.5 * bool(self.rounds))
            + 0.3 * (self.net.rows**2 - data.size**2)
            + 1.5 * active * (widths @ widths + 8 * len(widths))
        )
        self.guide = self._cases(averaged(instance, max(1, int(ROUTERS.guiding_work / each / len(instance)))))
        self.work = each * len(self.guide.chance) * (2 if self.net.waiting_price else 1)
        # A cold start takes as long as so many passes over the routes.
        pivots = min(30, 1 + size / 4) if np.isfinite(data.capacity).any() else 2
        self.full_work = each * len(self.full.chance) * (pivots + self.rounds * (1 + pivots / 6))

    @staticmethod
    def _cases(instance: Instance) -> Cases:
        nodes = np.repeat(np.arange(len(instance)), list(map(len, instance.chances)))
        return Cases(
            nodes, instance.period[nodes], np.concatenate(instance.chances), np.vstack(instance.gross)
        )

    def on(self, merged: Instance) -> "LinearRouter":
        """A router like this one, for the same plant with merged scenarios."""
        return LinearRouter(merged)

    def _room(self, slots: int) -> Any:
        return new_warm_starts(self.net, slots)

    def _run(
        self, layouts: Ints, cases: Cases, kept: Any, rounds: int, warm: bool, flow_matrix: Floats
    ) -> Floats:
        data = self.instance.data
        distances = data.geometry.all_distances(layouts)
        return route_cases(
            self.net, distances, self.charts, data.capacity, cases, kept, rounds, warm, flow_matrix
        )[COST]

    def route(self, layouts: Ints, warm: GuidingFlows | None) -> GuidingFlows:
        kept = warm.state if warm else self._room(len(self.guide.chance))
        flow_matrix = np.zeros((*layouts.shape[:2], layouts.shape[1]))
        rounds = (
            ROUTERS.waiting_rounds
            if self.net.waiting_price
            else 0
            if warm
            else min(self.rounds, ROUTERS.cold_rounds)
        )
        return GuidingFlows(
            self._run(layouts, self.guide, kept, rounds, warm is not None, flow_matrix), flow_matrix, kept
        )

    def value(self, layouts: Ints) -> Floats:
        return self._run(layouts, self.full, self._room(1), self.rounds, False, np.zeros((0, 0, 0)))

    def vehicle_price(self, layouts: Ints) -> float:
        """What one more unit of distance adds to the waiting for vehicles, in the mean."""
        if not (self.net.waiting_price and self.net.pace):
            return 0.0
        distances = self.instance.data.geometry.all_distances(layouts)
        traffic = self.route(layouts, None).state.traffic
        prices = [
            driving_prices(self.net, held, empty_distance(distances[node], held))[0]
            for node, held in zip(self.guide.layout, traffic[:, 0], strict=True)
        ]
        return float(np.average(prices, weights=self.guide.chance))

    def value_seconds(self, layouts: Ints) -> float:
        """The time that `value` takes, estimated from a few scenarios."""
        rows, room = np.unique(np.linspace(0, len(self.full.chance) - 1, 3).astype(int)), self._room(1)
        began = now()
        few = Cases._make(column[rows] for column in self.full)
        self._run(layouts, few, room, self.rounds, False, np.zeros((0, 0, 0)))
        return (now() - began) * len(self.full.chance) / len(rows)

    def node_costs(self, node: int, layouts: Ints) -> Floats:
        own = np.flatnonzero(self.full.layout == node)
        rows, full = np.tile(own, len(layouts)), self.full
        cases = Cases(
            np.arange(len(layouts)).repeat(len(own)), full.period[rows], full.chance[rows], full.demand[rows]
        )
        return self._run(layouts, cases, self._room(1), self.rounds, False, np.zeros((0, 0, 0)))
