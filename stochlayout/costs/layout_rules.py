"""What layouts alone decide: whether they keep the plant's rules, and the benefit of adjacency."""

from collections.abc import Iterator

import numpy as np

from stochlayout.costs.relocation import relocate
from stochlayout.model.instance import Instance
from stochlayout.model.plant.rules import Adjacency
from stochlayout.model.problem_data import ProblemData
from stochlayout.support.arrays import Floats, Ints

SLACK = 1e-9  # relative, on a distance or a budget
BUDGETS = ("money_per_period", "moves_per_period", "money_total", "moves_total")

Breach = tuple[str, str]  # the key of what is broken, and how


def adjacency_cost(data: ProblemData, where: Ints) -> float:
    """Minus the benefit of the like copies that stand next to each other."""
    return -sum(rule.benefit * _adjacent_pairs(data, rule, where) for rule in data.plant.rules.adjacency)


def _adjacent_pairs(data: ProblemData, rule: Adjacency, where: Ints) -> int:
    if rule.within is None:
        near = data.geometry.neighbours(where)
    else:
        near = data.geometry.distances(where) <= rule.within * (1 + SLACK)
    copies = data.copies[rule.machine]
    return int(np.triu((near | near.T)[copies[:, None], copies], 1).sum())


def layout_breaches(data: ProblemData, where: Ints) -> Iterator[Breach]:
    """How one layout breaks the floor's limits or the rules on distances, which hold in both directions."""
    names, rules = data.geometry.names, data.plant.rules
    if len(set(where.tolist())) < len(where):
        yield "floor", "two copies share a location"
    yield from (("floor", fault) for fault in data.geometry.faults(where))
    for machine in data.plant.machines:
        if machine.fixed_at or machine.allowed_at is not None:
            held = [names[each] for each in where[data.copies[machine.name]]]
            for name in (name for name in machine.fixed_at if name not in held):
                yield "fixed_at", f"{machine.name!r} does not stand at {name!r}"
            for name in (name for name in held if name not in (machine.allowed_at or held)):
                yield "allowed_at", f"{machine.name!r} stands at {name!r}"
    for key, sign, spacings in (("apart", -1, rules.apart), ("close", 1, rules.close)):
        for rule in spacings:
            first, second = (data.copies[name] for name in rule.machines)
            excess = sign * (data.geometry.distances(where) - rule.distance)
            excess = np.maximum(excess, excess.T)[first[:, None], second][first[:, None] != second]
            if excess.max(initial=0) > SLACK * rule.distance:
                gap = rule.distance + sign * excess.max()
                yield key, f"{rule.machines[0]!r} and {rule.machines[1]!r} stand {gap:g} apart"


def budget_table(instance: Instance) -> Floats:
    """For each node (row), the limit under each of `BUDGETS`. A frozen period allows no moves."""
    rules = instance.data.plant.rules
    limits = [getattr(rules.relocation_budget, key, None) for key in BUDGETS]
    table = np.tile([np.inf if limit is None else float(limit) for limit in limits], (len(instance), 1))
    table[np.isin(instance.period + 1, rules.frozen_periods), 1] = 0
    return table


def breaches(instance: Instance, layouts: Ints) -> Iterator[Breach]:
    """How a layout for each node breaks the plant's limits and rules."""
    data, budgets = instance.data, budget_table(instance)
    spent = np.zeros((len(instance) + 1, 2))  # row -1 is before the root
    for node, (name, parent) in enumerate(zip(instance.names, instance.parent, strict=True)):
        yield from ((key, f"in node {name!r}, {how}") for key, how in layout_breaches(data, layouts[node]))
        if np.isinf(budgets).all():
            continue
        moves = relocate(data, instance.before(layouts, node), layouts[node])
        own = np.array([moves.price.sum(), moves.moved.sum()])
        spent[node] = spent[parent] + own
        if own[1] and instance.period[node] + 1 in data.plant.rules.frozen_periods:
            yield "frozen_periods", f"{own[1]:g} copies move in node {name!r}"
            continue
        for key, used, limit in zip(BUDGETS, (*own, *spent[node]), budgets[node], strict=True):
            if used > limit * (1 + SLACK):
                yield "relocation_budget", f"in node {name!r}, {key} reaches {used:g}, of {limit:g}"
