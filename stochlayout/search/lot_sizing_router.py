"""The router for plants whose production is planned: stock, sublots, balance, or rules on the flows."""

from dataclasses import replace
from typing import NamedTuple
from zlib import crc32

import numpy as np

from stochlayout.lot_sizing.estimate import Limits, LotEstimate, estimate_lots
from stochlayout.lot_sizing.planner import plan_production
from stochlayout.lot_sizing.problem import LotSizingData, LotSizingProblem
from stochlayout.lot_sizing.repair import Effort
from stochlayout.lot_sizing.repricing import full_cost
from stochlayout.lot_sizing.uncapacitated import price_paths, relax, size_lots
from stochlayout.model.instance import Instance
from stochlayout.model.merging import averaged
from stochlayout.model.placement import first_layout
from stochlayout.routing.repricing import rounds_for
from stochlayout.routing.scenario_cost import balance_of
from stochlayout.search.parameters import ROUTERS
from stochlayout.search.routers import GuidingFlows, Router
from stochlayout.support.arrays import Floats, Ints
from stochlayout.support.run import Run


class _Policy(NamedTuple):
    """Stock is given, or else sized with this dual price on the work of each node's copies, or with none."""

    stock: Floats | None = None
    dual_price: Floats | None = None


class _LotEstimator:
    """Estimates of the plan for one instance. `span` is a long distance on its floor."""

    def __init__(self, instance: Instance, span: float) -> None:
        inputs, data = LotSizingData(instance), instance.data
        self.inputs, net, horizon = inputs, inputs.net, inputs.horizon
        mixed = not (inputs.charged or data.plant.workload_balance)
        self.limits = Limits(
            inputs.capacity,
            inputs.activation,
            data.activation_cost.sum() - inputs.activation.sum(axis=1),
            np.array(inputs.charts),
            instance.period % len(inputs.charts),
            inputs.penalty,
            inputs.limit,
            float(data.plant.workload_balance),
            *balance_of(data),
            min(rounds_for(net), ROUTERS.planned_rounds) if mixed else 0,
        )
        # Demand that must be made and does not fit costs far more than any way of making it.
        least = np.where(horizon.demand > 0, horizon.demand, np.inf).min(axis=0)
        table, (step, _) = data.step_table, data.owners
        each = span * np.maximum.reduceat(net.carry_cost + net.empty_price * table.trips, net.first_step[:-1])
        overtime = np.zeros(len(table.product))
        np.maximum.at(overtime, step, data.overtime_cost[net.copy] * net.time)
        travel = each * np.diff(net.first_step) + table.by_product(overtime)
        dear = net.unit_cost + travel + horizon.holding_cost * data.plant.periods + data.setup_cost / least
        lost = (1e6 if net.waiting_price else 10) * (dear + 1)
        self.net = net._replace(
            subcontract_cost=np.where(np.isinf(net.subcontract_cost), lost, net.subcontract_cost)
        )

    def __call__(self, distances: Floats, policy: _Policy, dearer: Floats | float = 1.0) -> LotEstimate:
        """The estimate under one way of choosing the stock, with buying and holding so much `dearer`."""
        net, lenient = (
            n._replace(subcontract_cost=n.subcontract_cost * dearer) for n in (self.inputs.net, self.net)
        )
        horizon = self.inputs.horizon._replace(holding_cost=self.inputs.horizon.holding_cost * dearer)
        relaxed = relax(net, horizon, distances, self.inputs.activation)
        stock = self.inputs.own_stock(relaxed.stock) if policy.stock is None else policy.stock
        if policy.dual_price is not None:
            unit, options = np.empty_like(relaxed.unit), np.empty_like(relaxed.options[0])
            for node, fee in enumerate(policy.dual_price[:, net.copy] * net.time):
                price_paths(net, distances[node], np.ascontiguousarray(fee), unit[node], options)
            stock = self.inputs.own_stock(size_lots(horizon, unit, net.subcontract_cost))
        return estimate_lots(
            lenient, horizon, self.limits, distances, relaxed, stock, self.inputs.needs(stock)
        )

    def best(self, distances: Floats, anchor: Floats | None) -> tuple[LotEstimate, _Policy]:
        """Where capacity binds, stock is also sized with capacity priced, and taken from the `anchor`."""
        found, instance, policies = [(self(distances, _Policy()), _Policy())], self.inputs.instance, []
        if anchor is not None and found[0][0].strained:
            policies += [_Policy(dual_price=found[0][0].dual_price), _Policy(stock=anchor)]
        if anchor is not None and instance.caps is not None:
            policies.append(_Policy(stock=0 * anchor))
        found += [(self(distances, policy), policy) for policy in policies]
        return min(
            found,
            key=lambda each: (instance.over_cap(each[0].cost).any(), self.inputs.weight @ each[0].cost),
        )


class LotSizingRouter(Router):
    """Flows from lot sizing, mended cheaply where capacity or balance binds."""

    exact = False

    def __init__(self, instance: Instance) -> None:
        super().__init__(instance)
        data, widths = instance.data, np.diff(instance.data.routes.first_option)
        distances = data.geometry.all_distances(instance.throughout(first_layout(data)))
        self.span = float(distances.max())
        self.full = _LotEstimator(instance, self.span)
        inputs = self.full.inputs
        self.separable = not inputs.most_stock.any()
        self.anchor = None  # stock with which every scenario fits, as it then does on any layouts
        if not self.separable:
            problem = LotSizingProblem(LotSizingData(replace(instance, caps=None)), distances)
            self.anchor = plan_production(problem, Run(), Effort(exact=False, tries=0)).stock
        paths = ((inputs.horizon.demand > 0) @ inputs.path_counts).sum()
        self.tiny = bool(paths <= ROUTERS.tiny_paths and data.size <= ROUTERS.tiny_copies)
        self._known: dict[bytes, Floats] = {}  # the values of a tiny plant, which has few layouts

        each = 300 + inputs.net.rows**2 + 1.5 * (widths @ widths + 8 * len(widths))
        self.guide = _LotEstimator(
            averaged(instance, max(1, int(ROUTERS.guiding_work / each / len(instance)))), self.span
        )
        self.work = 1e4 + each * (len(instance) + len(self.guide.inputs.node))
        self.full_work = 1e4 + each * (len(instance) + len(inputs.node))

    def route(self, layouts: Ints, warm: GuidingFlows | None) -> GuidingFlows:
        """The first few warm reroutings see shaken prices.

        A product that is bought, or drawn from stock, adds nothing to the flow matrix, so annealing would
        never come to the layouts on which it is worth making.
        """
        distances = self.instance.data.geometry.all_distances(layouts)
        products = len(self.guide.inputs.limit)
        if warm is None:
            random = np.random.default_rng(crc32(layouts.tobytes()))
            spread = np.exp(random.uniform(*np.log(ROUTERS.shakes)))
            policy, shake, age = _Policy(), spread * random.normal(ROUTERS.shake_mean, 1, products), 0
        else:
            policy, shake, age = warm.state
        if age % ROUTERS.policy_life:
            found = self.guide(distances, policy, np.exp(shake * max(0, 1 - age / ROUTERS.policy_life)))
        else:
            found, policy = self.guide.best(distances, self.anchor)
        return GuidingFlows(found.cost, found.flow_matrix, (policy, shake, age + 1))

    def value(self, layouts: Ints) -> Floats:
        distances = self.instance.data.geometry.all_distances(layouts)
        if not self.tiny:
            return self.full.best(distances, self.anchor)[0].cost
        if (key := distances.tobytes()) not in self._known:
            self._known[key] = _planned(LotSizingProblem(self.full.inputs, distances))
        return self._known[key].copy()

    def node_costs(self, node: int, layouts: Ints) -> Floats:
        alone, costs = _LotEstimator(self.instance.alone(node), self.span), []
        for distance in self.instance.data.geometry.all_distances(layouts)[:, None]:
            if not self.tiny:
                costs.append(alone(distance, _Policy()).cost[0])
                continue
            if (key := b"%d:" % node + distance.tobytes()) not in self._known:
                self._known[key] = _planned(LotSizingProblem(alone.inputs, distance))
            costs.append(self._known[key][0])
        return np.array(costs)


def _planned(problem: LotSizingProblem) -> Floats:
    """The cost of each node under the full plan, with an estimate of waiting."""
    inputs, (routings, stock) = problem.inputs, plan_production(problem, Run())
    costs = [full_cost(problem, cell, routing) for cell, routing in enumerate(routings)]
    return np.bincount(inputs.node, inputs.horizon.chance * costs) + stock @ inputs.horizon.holding_cost
