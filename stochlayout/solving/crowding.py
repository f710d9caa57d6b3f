"""Copies that the cheapest flows fill, and what it would cost to cap their load."""

import math
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from stochlayout.costs.operation import Operation, operate
from stochlayout.model.equipped import equipped
from stochlayout.model.instance import Instance
from stochlayout.model.merging import sampled
from stochlayout.model.problem_data import ProblemData
from stochlayout.routing.capacity import even_loads, least_overload
from stochlayout.routing.levelling_effort import capped_scenarios
from stochlayout.routing.network import network_of
from stochlayout.routing.route_graph import work_of
from stochlayout.routing.scenario_cost import flow_cost, traffic_of
from stochlayout.support.arrays import Floats, Ints
from stochlayout.support.errors import InfeasibleError
from stochlayout.support.run import Run

CROWDED = 0.9  # of a copy's time, past which its queue grows steeply
CAP = 0.85  # the share that is suggested instead
_LEAST_RELIEF = 0.02  # a cap that lowers the load by less is not suggested


class Crowding(NamedTuple):
    """The types of machine with a copy that passes `CROWDED` in some scenario, the fullest first.

    Attributes:
        peaks: The utilisation of the busiest copy.
        caps: For those whose other copies have room, a `max_utilization` that demand fits.
        extra_cost: That of the flows under the caps, on the same layouts; None if none were found.
        scenarios: How many `extra_cost` was measured on.
    """

    peaks: dict[str, float]
    caps: dict[str, float]
    extra_cost: float | None
    scenarios: int


def crowding(instance: Instance, layouts: Ints, operation: Operation, run: Run) -> Crowding:
    """Find the crowded copies under these flows, and route the scenarios again with their types capped.

    Args:
        instance: The plant on its tree.
        layouts: The location of each copy in each node.
        operation: The flows and the stock.
        run: The seed and the budget.

    Returns:
        The crowded types, and what levelling them would cost.
    """
    data = instance.data
    made = [np.array([each.made for each in routings]) for routings in operation.routings]
    peak, even = np.zeros(data.size), np.zeros(data.size)
    for period, where, routings, units in zip(
        instance.period, layouts, operation.routings, made, strict=True
    ):
        time = np.where(data.available[period] > 0, data.available[period], np.inf)
        peak = np.maximum(peak, np.max([work_of(data, each) for each in routings], axis=0) / time)
        even = np.maximum(even, even_loads(equipped(data, where), period, units).max(axis=0) / time)
    peak, even = (np.maximum.reduceat(each, data.first_copy[:-1]) for each in (peak, even))
    kinds = [k for k in np.argsort(-peak.round(6), kind="stable").tolist() if peak[k] > CROWDED + 1e-6]
    peaks = {data.machine_names[kind]: float(peak[kind]) for kind in kinds}
    # With overtime any cap fits, so only an even share shows one that does not merely add overtime.
    paid = {data.machine_of(copy) for copy in np.flatnonzero(data.max_overtime).tolist()}
    shared, caps = _sharing_types(data) - paid, {}
    for kind, name in zip(kinds, peaks, strict=True):
        cap = CAP if name in shared else max(math.ceil(100 * even[kind] - 1e-6) / 100, CAP)
        if cap < min(peaks[name] - _LEAST_RELIEF, 1):
            caps[name] = cap
    if shared & caps.keys():
        caps = _raised_to_fit(instance, layouts, made, caps, peaks, shared)
    extra = None
    if caps:
        instance, operation = _sample(instance, operation)
        with suppress(InfeasibleError):
            rerouted = operate(_capped(instance, caps), layouts, run)
            extra = max(_cost(instance, layouts, rerouted) - _cost(instance, layouts, operation), 0.0)
    return Crowding(peaks, caps, extra, sum(map(len, instance.chances)))


def _capped(instance: Instance, caps: dict[str, float]) -> Instance:
    rules = instance.data.plant.rules.to_dict()
    return instance.variant(rules=rules | {"max_utilization": rules.get("max_utilization", {}) | caps})


def _sharing_types(data: ProblemData) -> set[str]:
    """The types that have a step in common with another type. For the rest, an even share is the best."""
    kinds, starts = data.kind[data.routes.copy], data.routes.first_option[:-1]
    mixed = np.minimum.reduceat(kinds, starts) != np.maximum.reduceat(kinds, starts)
    return {data.machine_names[kind] for kind in np.unique(kinds[mixed[data.owners[0]]])}


def _raised_to_fit(
    instance: Instance,
    layouts: Ints,
    made: list[Floats],
    caps: dict[str, float],
    peaks: dict[str, float],
    shared: set[str],
) -> dict[str, float]:
    """Raise the caps of the `shared` types in steps until every scenario fits. Drop those of no use."""
    caps, data = dict(caps), _capped(instance, caps).data
    for period, where, units in zip(instance.period, layouts, made, strict=True):
        own = equipped(data, where)
        for row in units[(even_loads(own, period, units) > own.capacity[period]).any(axis=1)]:
            while (free := shared & caps.keys()) and (over := least_overload(own, period, row)).any():
                short = {data.machine_of(copy) for copy in np.flatnonzero(over).tolist()}
                for name in free & short or free:
                    caps[name] = round(caps[name] + 0.05, 2)
                    if caps[name] >= peaks[name] - _LEAST_RELIEF:
                        del caps[name]
                own = equipped(data := _capped(instance, caps).data, where)
    return caps


def _sample(instance: Instance, operation: Operation) -> tuple[Instance, Operation]:
    """Of a large tree, scenarios at even quantiles of each node's total demand. Stock needs them all."""
    count = capped_scenarios(instance)
    if instance.data.stocks or instance.caps is not None:
        return instance, operation
    instance, picked = sampled(instance, count)
    routings = [[flows[row] for row in rows] for flows, rows in zip(operation.routings, picked, strict=True)]
    return instance, Operation(routings, operation.stock)


def _cost(instance: Instance, layouts: Ints, operation: Operation) -> float:
    """The expected cost of the flows and the stock."""
    data, net = instance.data, network_of(instance.data)
    costs: Floats = operation.stock @ np.nan_to_num(data.holding_cost, posinf=0)
    for node, routings in enumerate(operation.routings):
        distance, period = data.geometry.distances(layouts[node]), instance.period[node]
        costs[node] += instance.chances[node] @ [
            flow_cost(data, period, distance, traffic_of(net, distance, data.chart(period), each), each).total
            for each in routings
        ]
    return float(instance.weight @ costs)
