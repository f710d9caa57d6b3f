"""What the copies of a plan cost to buy, sell and keep, and whether the purchases keep their budget."""

from collections.abc import Iterator

import numpy as np

from stochlayout.model.floors.geometry import SLACK
from stochlayout.model.instance import Instance
from stochlayout.model.plant.fields import in_period
from stochlayout.model.trades import Purchase, Sale
from stochlayout.support.arrays import Floats, Ints


def owned_before(instance: Instance) -> Ints:
    """The copies of each type from which the root starts."""
    data = instance.data
    return data.equipment.owned if instance.current is None else data.counts(instance.current)


def counts_before(instance: Instance, counts: Ints) -> Ints:
    """The counts from which each node (row) starts, given those that it holds."""
    return np.vstack([counts, owned_before(instance)])[instance.parent]


def owning_costs(instance: Instance, counts: Ints) -> tuple[Floats, Floats]:
    """The terms `equipment` and `upkeep` of each node, given a row of counts for each."""
    equipment = instance.data.equipment
    return equipment.price(counts_before(instance, counts), counts), equipment.upkeep(counts)


def holding_rates(instance: Instance) -> Floats:
    """For each node (row) and type, the cost of holding a copy if it could be bought at its resale value.

    That is its upkeep, and its resale value less the present value of handing it on. What a plan pays beyond
    these rates is the markup on its purchases, less the resale value of the copies that it starts with.
    """
    equipment, parent = instance.data.equipment, instance.parent
    handed_on = np.bincount(parent[1:], instance.branch_weight[1:], len(instance))
    return equipment.upkeep_cost + np.outer(1 - handed_on, equipment.resale_value)


def capital_limits(instance: Instance) -> Floats:
    """For each node (row), the most that its own purchases may cost, and those along its path."""
    budget = instance.data.plant.rules.capital_budget
    limits = np.full((len(instance), 2), np.inf)
    if budget and budget.money_per_period is not None:
        limits[:, 0] = [in_period(budget.money_per_period, period + 1) for period in instance.period.tolist()]
    if budget and budget.money_total is not None:
        limits[:, 1] = budget.money_total
    return limits


def overspending(instance: Instance, counts: Ints) -> Iterator[str]:
    """How a row of counts for each node breaks `rules.capital_budget`."""
    outlay = instance.data.equipment.outlay(counts_before(instance, counts), counts)
    along = np.zeros(len(instance) + 1)  # the last is before the root
    for node, limits in enumerate(capital_limits(instance)):
        along[node] = along[instance.parent[node]] + outlay[node]
        for key, used, limit in zip(
            ("money_per_period", "money_total"), (outlay[node], along[node]), limits, strict=True
        ):
            if used > limit * (1 + SLACK):
                yield f"in node {instance.names[node]!r}, {key} reaches {used:g}, of {limit:g}"


def trades(
    instance: Instance, layouts: Ints, names: list[list[str]], node: int, source: Ints
) -> tuple[list[Purchase], list[Sale]]:
    """What a node buys and sells. `source` is from `relocate`, and `names` from `names_along`."""
    data, where, before = instance.data, layouts[node], instance.before(layouts, node)
    now, targets, parent = data.geometry.present(where), names[node], instance.parent[node]
    origins: list[str | None] = [None] * data.size
    if before is None:  # like copies are not told apart, so the last ones count as traded
        order = np.lexsort((~now, data.kind))
        now, then, targets = now[order], data.leading(data.equipment.owned), [targets[each] for each in order]
    else:
        then = data.geometry.present(before)[source]
        old = data.geometry.locations(before) if parent < 0 else names[parent]
        origins = [old[each] for each in source]
    return (
        [Purchase(data.machine_of(copy), targets[copy]) for copy in np.flatnonzero(now & ~then).tolist()],
        [Sale(data.machine_of(copy), origins[copy]) for copy in np.flatnonzero(then & ~now).tolist()],
    )


def least_owning_cost(instance: Instance) -> float:
    """A bound on the terms `equipment` and `upkeep` of every plan: all that may be sold is sold at once."""
    equipment = instance.data.equipment
    spare = np.maximum(owned_before(instance) - equipment.fewest, 0)
    return float(equipment.upkeep(equipment.fewest) * instance.weight.sum() - spare @ equipment.resale_value)
