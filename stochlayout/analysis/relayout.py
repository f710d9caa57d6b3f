"""Plans that differ in when they move, and the price of a move at which moving stops paying."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from stochlayout.analysis.results import Figure
from stochlayout.analysis.trials import NO_TIME, priced, saving, solved
from stochlayout.costs.equipment import owned_before
from stochlayout.costs.relocation import relocate
from stochlayout.model.instance import Instance
from stochlayout.model.placement import starting_layouts
from stochlayout.model.plan import Plan
from stochlayout.model.plant.fields import changed
from stochlayout.model.problem_data import ProblemData
from stochlayout.solving.dispatch import with_caps
from stochlayout.support.arrays import Floats, Ints
from stochlayout.support.errors import InfeasibleError, InputError
from stochlayout.support.run import Run

_ROUNDS = 12
_NEARLY_FREE = 1e-6  # the least factor on move costs; at 0, a plan would not show what its moves cost


def today(instance: Instance, run: Run) -> Plan:
    """Today's layout, kept throughout."""
    if (layouts := instance.unchanged()) is None:
        raise InputError("the plant has no `current_layout`.")
    return priced(with_caps(instance, run)[0], layouts, "today", run)


def reconfigurable(instance: Instance, run: Run) -> Plan:
    """In each node, the layout that is best for that period alone, counting the move into it."""
    instance, notes = with_caps(instance, run)
    quick, data, searching = replace(instance, simulation=0.0), instance.data, run.portion(0.8)
    layouts = starting_layouts(instance, replace(run, start=None))
    spent = np.zeros((len(instance) + 1, 3))  # money, moves and capital up to each node; row -1 is today
    for node, parent in enumerate(instance.parent):
        before = instance.before(layouts, node)
        caps = None if instance.caps is None else instance.caps[node : node + 1]
        alone = _with_budget_left(replace(quick.alone(node, before), caps=caps), spent[parent])
        try:
            plan = solved(alone, replace(searching.portion(1 / (len(instance) - node)), start=None))
            layouts[node] = data.numbered(plan.nodes[0].layout, plan.nodes[0].placements)
        except InfeasibleError:
            if parent < 0 or not data.stocks:
                raise
            layouts[node] = layouts[parent]  # it needs stock, and so has no best of its own
        moves = relocate(data, before, layouts[node])
        outlay = data.equipment.outlay(owned_before(alone), data.counts(layouts[node]))
        spent[node] = spent[parent] + [moves.price.sum(), moves.moved.sum(), outlay]
    return replace(priced(instance, layouts, "reconfigurable", run), notes=notes)


def _with_budget_left(instance: Instance, spent: Floats) -> Instance:
    if (capital := instance.data.plant.rules.capital_budget) and capital.money_total and spent[2]:
        left = capital.to_dict() | {"money_total": max(capital.money_total - float(spent[2]), 0.0)}
        instance = instance.variant(rules=instance.data.plant.rules.to_dict() | {"capital_budget": left})
    plant, budget = instance.data.plant, instance.data.plant.rules.relocation_budget
    if budget is None or not spent.any():
        return instance
    money = None if budget.money_total is None else max(budget.money_total - float(spent[0]), 0.0)
    moves = None if budget.moves_total is None else budget.moves_total - int(spent[1])
    rules = changed(plant.rules, relocation_budget=changed(budget, money_total=money, moves_total=moves))
    return replace(instance, data=ProblemData(changed(plant, rules=rules)))


class _Line(NamedTuple):
    """A plan's cost is `running + factor * moving`, when every move costs `factor` times its price."""

    running: float
    moving: float
    moves: float
    layouts: Ints


def break_even(instance: Instance, run: Run, known: list[Plan]) -> tuple[Figure, Figure]:
    """The factor on all move costs above which no paid move is worth making, and a move's mean cost there.

    `known` holds plans to start from, of which one must pay for no move. Each round solves the plant at the
    factor where the best moving plan so far ties with the best that stays (Dinkelbach's method).
    """
    if len(instance) == 1 and instance.current is None:
        return _neither("With one period and no `current_layout`, nothing moves.")
    base, plant = with_caps(instance, run)[0], instance.data.plant
    free = not any(machine.move_cost or machine.move_cost_per_distance for machine in plant.machines)
    if free:
        base = _repriced(base, None)
    lines = [_line(base, plan) for plan in known]
    if run.expired():
        return _neither(NO_TIME)
    if all(line.moving for line in lines):
        return _neither("No plan was found that keeps the rules without a move.")
    proven = False
    for _ in range(_ROUNDS):
        factor, stay, _ = _tie(lines)
        factor = max(factor, _NEARLY_FREE)
        plan = solved(_repriced(base, factor), replace(run.portion(0.4), start=stay.layouts))
        found = _line(base, plan)
        if not saving(stay.running, found.running + factor * found.moving):
            proven = plan.status == "optimal" and not plant.costs.waiting
            break
        lines.append(found)
        if run.expired():
            break
    factor, _, neighbourhood = _tie(lines)
    note = "" if neighbourhood else "No move was found that pays, even if it is free."
    cost = Figure(
        factor * neighbourhood.moving / neighbourhood.moves if neighbourhood else 0.0,
        estimate=not proven,
        note=note,
    )
    return Figure(None, note="The plant's moves are free.") if free else replace(cost, value=factor), cost


def _neither(why: str) -> tuple[Figure, Figure]:
    return Figure(None, note=why), Figure(None, note=why)


def _line(instance: Instance, plan: Plan) -> _Line:
    layouts = np.array([instance.data.numbered(node.layout, node.placements) for node in plan.nodes])
    moves = [relocate(instance.data, instance.before(layouts, n), layouts[n]) for n in range(len(instance))]
    moving, count = instance.weight @ [(each.price.sum(), (each.price > 0).sum()) for each in moves]
    return _Line(plan.cost.total - plan.cost.relocation, float(moving), float(count), layouts)


def _tie(lines: list[_Line]) -> tuple[float, _Line, _Line | None]:
    """The largest factor at which a plan that moves ties with the best that stays; and those two."""
    stay = min((line for line in lines if not line.moving), key=lambda line: line.running)
    ties = [(saving(stay.running, line.running) / line.moving, line) for line in lines if line.moving]
    factor, neighbourhood = max(ties, key=lambda tie: tie[0], default=(0.0, stay))
    return factor, stay, neighbourhood if factor else None


def _repriced(instance: Instance, factor: float | None) -> Instance:
    """Move costs, and with them the budgets in money, times a factor; or with None, 1 a move."""
    plant, budget = instance.data.plant, instance.data.plant.rules.relocation_budget
    machines = tuple(
        changed(m, move_cost=1.0)
        if factor is None
        else changed(
            m, move_cost=m.move_cost * factor, move_cost_per_distance=m.move_cost_per_distance * factor
        )
        for m in plant.machines
    )
    if budget:
        money = {key: getattr(budget, key) for key in ("money_per_period", "money_total")}
        budget = changed(
            budget, **{key: factor and each * factor for key, each in money.items() if each is not None}
        )
    rules = changed(plant.rules, relocation_budget=budget)
    return replace(instance, data=ProblemData(changed(plant, machines=machines, rules=rules)))
