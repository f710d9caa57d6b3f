"""What layouts alone decide: what they cost before any flow, and whether they keep the plant's rules."""

from collections.abc import Iterable, Iterator

import numpy as np

from stochlayout.costs.adjacency import adjacency_cost
from stochlayout.costs.equipment import overspending, owning_costs
from stochlayout.costs.relocation import relocate, relocation_costs
from stochlayout.model.floors.geometry import SLACK
from stochlayout.model.instance import Instance
from stochlayout.model.plant.rules import Spacing
from stochlayout.model.problem_data import ProblemData
from stochlayout.support.arrays import Floats, Ints
from stochlayout.support.errors import InfeasibleError

BUDGETS = ("money_per_period", "moves_per_period", "money_total", "moves_total")
_SPELT_OUT = 8  # of the breaches of today's layout, in one message

Breach = tuple[str, str]  # the key of what is broken, and how


def layout_cost(instance: Instance, layouts: Ints, nodes: Iterable[int] | None = None) -> float:
    """The weighted cost of relocation, adjacency, equipment and upkeep, in some nodes or in all."""
    data, weight, cost = instance.data, instance.weight, 0.0
    owning = np.add(*owning_costs(instance, data.counts(layouts)))
    for node in range(len(instance)) if nodes is None else nodes:
        moves = relocation_costs(data, instance.before(layouts, node), layouts[node][None])[0]
        cost += weight[node] * (moves + owning[node] + adjacency_cost(data, layouts[node]))
    return float(cost)


def spacings(data: ProblemData) -> list[tuple[str, Spacing]]:
    """The rules on distances, each with its key: `apart` or `close`."""
    return [(key, rule) for key in ("apart", "close") for rule in getattr(data.plant.rules, key)]


def spacing_excess(key: str, rule: Spacing, distances: Floats) -> Floats:
    """How far each pair misses the rule, in the worse of its two directions; 0 where it keeps it."""
    excess = (distances - rule.distance) * (-1 if key == "apart" else 1)
    excess = np.maximum(excess, excess.T)
    return excess * (excess > SLACK * rule.distance)


def layout_breaches(data: ProblemData, where: Ints) -> Iterator[Breach]:
    """How one layout breaks the floor's limits or the rules on distances, which hold in both directions."""
    yield from data.geometry.breaches(data, where)
    present = data.geometry.present(where)
    for machine, count in zip(data.plant.machines, data.counts(where).tolist(), strict=True):
        if data.equipment.traded and count not in machine.counts:
            key = "max_count" if count > machine.counts[-1] else "min_count"
            yield key, f"{machine.name!r} stands {count} times"
    for key, rule in spacings(data):
        first, second = (data.copies[name] for name in rule.machines)
        excess = spacing_excess(key, rule, data.geometry.distances(where))[first[:, None], second]
        pairs = (first[:, None] != second) & present[first, None] & present[second]
        if worst := excess[pairs].max(initial=0):
            gap = rule.distance + (-worst if key == "apart" else worst)
            yield key, f"{rule.machines[0]!r} and {rule.machines[1]!r} stand {gap:g} apart"


def todays_breaches(instance: Instance) -> list[str]:
    """How today's layout breaks the plant's limits, on a floor that prices it nevertheless."""
    if instance.current is None or not instance.data.geometry.lenient:
        return []
    return [how for _, how in layout_breaches(instance.data, instance.current)]


def breaches_text(faults: list[str]) -> str:
    """The first few of `todays_breaches`, as part of a sentence."""
    return "; ".join(
        faults[:_SPELT_OUT] + [f"and {len(faults) - _SPELT_OUT} more"] * (len(faults) > _SPELT_OUT)
    )


def require_mendable(instance: Instance) -> None:
    """Raise `InfeasibleError` if today's layout has breaches, and the rules let nothing change at first."""
    data, (money, moves) = instance.data, budget_table(instance)[0].reshape(2, 2).min(axis=0)
    barred = moves < 1 or money < data.move_cost.min()
    if barred and not data.equipment.traded and (faults := todays_breaches(instance)):
        frozen = instance.period[0] + 1 in data.plant.rules.frozen_periods
        raise InfeasibleError(
            f"`{'frozen_periods' if frozen else 'relocation_budget'}` lets nothing move at the start, and "
            f"today's layout must be mended: {breaches_text(faults)}. Loosen that rule, or change the plant "
            "so that it allows today's layout."
        )


def kept_as_it_is(instance: Instance, layouts: Ints) -> bool:
    """Whether these layouts keep today's throughout, with breaches that do not stop it from being priced."""
    if instance.current is None or not todays_breaches(instance):
        return False
    if (instance.data.counts(layouts) != instance.data.counts(instance.current)).any():
        return False
    return not any(relocate(instance.data, instance.current, where).moved.any() for where in layouts)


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
    if data.plant.rules.capital_budget:
        yield from (
            ("capital_budget", how) for how in overspending(instance, data.counts(layouts[: len(instance)]))
        )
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
