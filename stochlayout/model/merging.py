"""Smaller instances: all periods merged into one node, or like scenarios into their mean."""

from dataclasses import replace

import numpy as np

from stochlayout.model.instance import Instance
from stochlayout.model.plant.fields import changed, in_period
from stochlayout.model.plant.parts import Machine
from stochlayout.model.problem_data import ProblemData
from stochlayout.support.arrays import Floats, Ints


def static_instance(instance: Instance) -> Instance:
    """One node that holds every scenario of the tree, each to be routed on its own: the mean period.

    Moves and trades are charged a period's share, so a layout's cost here, times the sum of `period_weight`,
    is the cost of keeping it throughout. Unless `merges_exactly`, that is only near: each copy has its
    largest capacity, the from-to charts are averaged, nothing is stocked, and `max_regret` is off.
    """
    if len(instance) == 1:
        return instance
    plant, periods = instance.data.plant, float(instance.period_weight.sum())

    def merged(machine: Machine) -> Machine:
        capacity = machine.capacity
        return changed(
            machine,
            capacity=None
            if capacity is None
            else max(in_period(capacity, p + 1) for p in range(plant.periods)),
            move_cost=machine.move_cost / periods,
            move_cost_per_distance=machine.move_cost_per_distance / periods,
            purchase_cost=machine.purchase_cost / periods,
            resale_value=machine.resale_value / periods,
        )

    if budget := plant.rules.relocation_budget:
        money = {key: getattr(budget, key) for key in ("money_per_period", "money_total")}
        budget = changed(budget, **{key: each / periods for key, each in money.items() if each is not None})
    if capital := plant.rules.capital_budget:
        first, total = in_period(capital.money_per_period, 1), capital.money_total
        limits = [each / periods for each in (first, total) if each is not None]
        capital = changed(capital, money_per_period=None, money_total=min(limits, default=None))
    frozen = (1,) if 1 in plant.rules.frozen_periods else ()
    by_chart = instance.period_weight if len(plant.charts) > 1 else None
    one_period = changed(
        plant,
        periods=1,
        events=(),
        mix="together",  # the scenarios stand in for all that the plant says of demand
        correlations=(),
        products=tuple(changed(product, demand=0.0, probability=None) for product in plant.products),
        machines=tuple(map(merged, plant.machines)),
        from_to=tuple(map(tuple, np.average(plant.charts, 0, by_chart).tolist())) if plant.charts else None,
        rules=changed(
            plant.rules,
            relocation_budget=budget,
            capital_budget=capital,
            frozen_periods=frozen,
            max_regret=None,
        ),
    )
    weights = np.concatenate([r * c for r, c in zip(instance.weight, instance.chances, strict=True)])
    demand, group = np.unique(np.vstack(instance.demand), axis=0, return_inverse=True)
    chances = np.bincount(group.ravel(), weights) / weights.sum()
    return replace(
        instance.alone(0, instance.current),
        data=ProblemData(one_period),
        chances=(np.minimum(chances, 1),),
        demand=(demand,),
    )


def merges_exactly(instance: Instance) -> bool:
    """Whether `static_instance` prices every layout as the tree does."""
    data, plant = instance.data, instance.data.plant
    same_capacity = (data.forced and not data.max_overtime.any()) or (data.capacity == data.capacity[0]).all()
    nonlinear = plant.costs.empty or plant.costs.waiting or plant.rules.activation_cost  # in the chart
    linked = data.stocks or plant.rules.max_regret is not None
    differs = not same_capacity or (nonlinear and len(set(plant.charts)) > 1)
    return len(instance) == 1 or not (differs or linked)


def like_scenarios(chances: Floats, demand: Floats, slices: int) -> list[Ints]:
    """The scenarios that can happen, in about so many groups of like size and mix."""
    alone = (demand > 0).sum(axis=1) == 1
    mixes = np.where(alone, (demand > 0) @ np.arange(1, demand.shape[1] + 1), 0)
    order = np.argsort(demand.sum(axis=1), kind="stable")
    order = order[chances[order] > 0]
    kinds = np.unique(mixes[order])
    return [
        group
        for mix in kinds
        for group in np.array_split(order[mixes[order] == mix], min(len(order), max(1, slices // len(kinds))))
        if len(group)
    ]


def averaged(instance: Instance, slices: int = 1) -> Instance:
    """The instance with like scenarios merged into their mean, leaving about so many `slices` in a node.

    Scenarios that each ask for a different single product stay apart. The routing LP is convex in demand, so
    its value here is a bound on its value there (Jensen).
    """
    chances, demand = [], []
    for weights, table in zip(instance.chances, instance.demand, strict=True):
        groups = like_scenarios(weights, table, slices)
        chances.append(np.array([weights[group].sum() for group in groups]))
        demand.append(np.array([np.average(table[group], 0, weights[group]) for group in groups]))
    return replace(instance, chances=tuple(chances), demand=tuple(demand))


def sampled(instance: Instance, count: int) -> tuple[Instance, list[Ints]]:
    """At most so many scenarios of each node, at even quantiles of its total demand; and which they are."""
    chances, picked = [], []
    for weights, table in zip(instance.chances, instance.demand, strict=True):
        rows = np.arange(len(weights))
        if len(rows) > count:
            order = np.argsort(table.sum(axis=1), kind="stable")
            picks = order[np.searchsorted(np.cumsum(weights[order]), (np.arange(count) + 0.5) / count)]
            rows, times = np.unique(picks, return_counts=True)
            weights = times / count
        chances.append(weights)
        picked.append(rows)
    demand = tuple(table[rows] for table, rows in zip(instance.demand, picked, strict=True))
    return replace(instance, chances=tuple(chances), demand=demand), picked
