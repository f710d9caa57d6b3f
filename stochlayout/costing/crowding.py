"""Copies that the cheapest flows fill, and what it would cost to cap their load."""

from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from stochlayout.arrays import Floats, Ints
from stochlayout.costing.capacity import even_loads
from stochlayout.costing.network import network_of
from stochlayout.costing.operation import Operation, operate
from stochlayout.costing.route_graph import work_of
from stochlayout.costing.terms import flow_cost, traffic_of
from stochlayout.errors import InfeasibleError
from stochlayout.instance import Instance
from stochlayout.run import Run

CROWDED = 0.9  # of a copy's time, past which its queue grows steeply
CAP = 0.85  # the share that is suggested instead
_ROUTED_STEPS = 12_000  # route steps times scenarios, past which a sample of the scenarios is routed again


class Crowding(NamedTuple):
    """The types of machine with a copy that passes `CROWDED` in some scenario, the fullest first."""

    peaks: dict[str, float]  # the utilisation of the busiest copy
    caps: dict[str, float]  # for those whose other copies have room: a `max_utilization` that demand fits
    extra_cost: float | None  # of the flows under the caps, on the same layouts; None if none were found
    scenarios: int  # that `extra_cost` was measured on


def crowding(instance: Instance, layouts: Ints, operation: Operation, run: Run) -> Crowding:
    """Find the crowded copies under these flows, and route the scenarios again with their types capped."""
    shop = instance.shop
    peak, even = np.zeros(shop.size), np.zeros(shop.size)
    for period, routings in zip(instance.period, operation.routings, strict=True):
        time = np.where(shop.available[period] > 0, shop.available[period], np.inf)
        made = np.array([each.made for each in routings])
        peak = np.maximum(peak, np.max([work_of(shop, each) for each in routings], axis=0) / time)
        even = np.maximum(even, even_loads(shop, period, made).max(axis=0) / time)
    peak, even = (np.maximum.reduceat(each, shop.first_copy[:-1]) for each in (peak, even))
    least = np.maximum(np.ceil(100 * even - 1e-6) / 100, CAP)
    kinds = [
        kind for kind in np.argsort(-peak.round(6), kind="stable").tolist() if peak[kind] > CROWDED + 1e-6
    ]
    peaks = {shop.machine_names[kind]: float(peak[kind]) for kind in kinds}
    caps = {shop.machine_names[kind]: float(least[kind]) for kind in kinds if least[kind] < peak[kind] - 0.02}
    extra = None
    if caps:
        instance, operation = _sample(instance, operation)
        rules = shop.plant.rules.to_dict()
        capped = instance.variant(rules=rules | {"max_utilization": rules.get("max_utilization", {}) | caps})
        with suppress(InfeasibleError):
            rerouted = operate(capped, layouts, run)
            extra = max(_cost(instance, layouts, rerouted) - _cost(instance, layouts, operation), 0.0)
    return Crowding(peaks, caps, extra, sum(map(len, instance.chances)))


def _sample(instance: Instance, operation: Operation) -> tuple[Instance, Operation]:
    """Of a large tree, scenarios at even quantiles of each node's total demand. Stock needs them all."""
    count = max(1, _ROUTED_STEPS // (len(instance) * len(instance.shop.step_capability)))
    if instance.shop.stocks or instance.caps is not None:
        return instance, operation
    chances, demand, routings = [], [], []
    for weights, table, flows in zip(instance.chances, instance.demand, operation.routings, strict=True):
        rows = np.arange(len(weights))
        if len(rows) > count:
            order = np.argsort(table.sum(axis=1), kind="stable")
            picks = order[np.searchsorted(np.cumsum(weights[order]), (np.arange(count) + 0.5) / count)]
            rows, times = np.unique(picks, return_counts=True)
            weights = times / count
        chances.append(weights)
        demand.append(table[rows])
        routings.append([flows[row] for row in rows])
    return replace(instance, chances=tuple(chances), demand=tuple(demand)), Operation(
        routings, operation.stock
    )


def _cost(instance: Instance, layouts: Ints, operation: Operation) -> float:
    """The expected cost of the flows and the stock."""
    shop, net = instance.shop, network_of(instance.shop)
    costs: Floats = operation.stock @ np.nan_to_num(shop.holding_cost, posinf=0)
    for node, routings in enumerate(operation.routings):
        distance, chart = shop.geometry.distances(layouts[node]), shop.chart(instance.period[node])
        costs[node] += instance.chances[node] @ [
            flow_cost(shop, distance, chart, traffic_of(net, distance, chart, each), each).total
            for each in routings
        ]
    return float(instance.reach @ costs)
