"""Whether demand fits the machines. That does not depend on where they stand."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from stochlayout.model.equipped import equipped_instance, undoable, with_copies
from stochlayout.model.instance import Instance
from stochlayout.model.plan import NodePlan
from stochlayout.model.plant.labels import period_name
from stochlayout.model.problem_data import ProblemData
from stochlayout.model.scenarios.events import branches_of
from stochlayout.model.scenarios.sampling import draw
from stochlayout.routing.arc_program import add_capacity_rows
from stochlayout.support.arrays import Bools, Floats, Ints
from stochlayout.support.errors import InfeasibleError
from stochlayout.support.highs import Program

_TOLERANCE = 1e-8
_DRAWN = 2e5  # figures of demand, for a chance. Each quantile of a Beta takes microseconds.
_STEEPEST = 1e9  # times its capacity that a step counts for at most, as the solver refuses far more


def even_loads(data: ProblemData, period: int, demand: Floats) -> Floats:
    """The work on each copy (column) by row of units made, with steps shared in proportion to capacity."""
    routes, (step, product) = data.routes, data.owners
    weight = np.clip(data.capacity[period, routes.copy], 1e-30, 1e30) / np.maximum(routes.time, 1e-30)
    work = np.zeros((len(data.product_names), data.size))
    np.add.at(work, (product, routes.copy), routes.time * weight / np.bincount(step, weight)[step])
    return demand @ work


def least_overload(data: ProblemData, period: int, demand: Floats) -> Floats:
    """The work past capacity and overtime on each copy, when a row of units made is shared out at best."""
    routes, (step, product) = data.routes, data.owners
    capacity = data.most_work[period]
    program = Program()
    shares = program.columns(np.zeros(len(step)))
    program.put(program.rows(1, 1, len(routes.first_option) - 1)[step], shares, 1)
    limits, scale = add_capacity_rows(program, capacity)
    excess, work = program.columns(scale), routes.time * demand[product]
    program.put(limits[routes.copy], shares, np.minimum(work / scale[routes.copy], _STEEPEST))
    program.put(limits, excess, -1)
    values = program.solve().values
    assert values is not None
    over = np.bincount(routes.copy, work * values[shares], data.size) - capacity
    return np.where(values[excess] > _TOLERANCE, np.maximum(over, values[excess] * scale), 0.0)


def least_overtime_cost(data: ProblemData, period: int, made: Floats) -> Floats:
    """For each row of units made, the price of the overtime that no routing avoids.

    It counts the steps that only one type can do, against the capacity of all its copies.
    """
    routes, first = data.routes, data.routes.first_option[:-1]
    kinds = data.kind[routes.copy]
    own = np.minimum.reduceat(kinds, first) == np.maximum.reduceat(kinds, first)
    work = np.zeros((len(data.product_names), len(data.machine_names)))
    np.add.at(work, (data.step_table.product, kinds[first]), routes.time[first] * own)
    capacity = np.add.reduceat(data.capacity[period], data.first_copy[:-1])
    return np.maximum(made @ work - capacity, 0) @ data.overtime_cost[data.first_copy[:-1]]


def _maybe_overloaded(data: ProblemData, period: int, needed: Floats) -> Bools:
    loads = even_loads(data, period, needed)
    return (loads > data.most_work[period] * (1 + _TOLERANCE) + 1e-20).any(axis=1)


def overloaded(data: ProblemData, period: int, demand: Floats) -> Bools:
    """Which rows of demand cannot be made in a period, leaving out the products that can be bought in."""
    return _beyond_capacity(data, period, data.must_make(demand))


def _beyond_capacity(data: ProblemData, period: int, needed: Floats) -> Bools:
    over = _maybe_overloaded(data, period, needed)
    step, _ = data.owners
    kinds = data.kind[data.routes.copy]
    if np.array_equal(kinds, kinds[data.routes.first_option[step]]):
        return over  # every step has one type, so the even split is the best one
    for row in np.flatnonzero(over):
        over[row] = least_overload(data, period, needed[row]).any()
    return over


def require_capacity(instance: Instance) -> None:
    """Raise `InfeasibleError` for a scenario that can be neither made, bought nor taken from stock.

    Every machine that may be bought counts.
    """
    fullest = replace(instance, data=best_equipped(instance.data))
    for node in range(len(instance)):
        _require_in_node(fullest, node)


def best_equipped(data: ProblemData) -> ProblemData:
    """The data with the most copies that a layout may hold."""
    return with_copies(data, data.leading(data.equipment.most))


def require_equipment(instance: Instance, layouts: Ints) -> None:
    """`require_capacity`, with the copies that the layout of each node holds."""
    for node, where in enumerate(layouts):
        _require_in_node(equipped_instance(instance, where), node)


def _require_in_node(instance: Instance, node: int) -> None:
    data = instance.data
    stocked = np.isfinite(data.holding_cost) & (instance.parent[node] >= 0)
    demand = data.must_make(instance.demand[node], stocked)
    for scenario in np.flatnonzero(_beyond_capacity(data, instance.period[node], demand))[:1]:
        raise InfeasibleError(shortage(instance, node, scenario, demand[scenario]))


def shortage(instance: Instance, node: int, scenario: int, demand: Floats) -> str:
    """Say which machines lack how much capacity to make these units."""
    data, period = instance.data, instance.period[node]
    missing = np.bincount(data.kind, least_overload(data, period, demand))
    held = np.bincount(data.kind, data.most_work[period])
    lacks = "; ".join(
        f"{data.machine_names[kind]!r} lacks {missing[kind]:.6g} beyond its capacity of {held[kind]:.6g}"
        + " with overtime" * bool(data.max_overtime[data.first_copy[kind]])
        for kind in np.flatnonzero(missing)
    )
    for step in np.flatnonzero(undoable(data) & (demand[data.step_table.product] > 0))[:1]:
        lacks = f"no machine on the floor does {data.step_capability[step]!r}"
    capped = [name for name in data.plant.rules.max_utilization if missing[data.machine_names.index(name)]]
    where = f"{period_name(data.plant, period + 1)} (node {instance.names[node]!r}, scenario {scenario + 1})"
    return (
        f"the demand of {where} does not fit{' under the rule max_utilization' if capped else ''}: "
        f"{lacks or 'it is just past'}. Add capacity, overtime or copies, or give the products a "
        "`subcontract_cost` as the price of lost demand."
    )


def overload_chances(
    whole: ProblemData, random: np.random.Generator, nodes: Sequence[NodePlan] = ()
) -> Floats:
    """For each period, the chance that its demand cannot be made in it, from a sample.

    The machines are those that the `nodes` of a plan hold then, or without a plan all that may be bought.
    """
    data = best_equipped(whole)
    plant = data.plant
    probability: dict[str | None, float] = {None: 1.0}
    chances, branches = np.zeros(plant.periods), branches_of(plant)
    if np.isinf(whole.most_work).all() or np.isfinite(data.subcontract_cost).all():
        return chances
    cells = len(branches) * len(data.product_names) ** (1 if plant.mix == "together" else 2)
    count = int(np.clip(_DRAWN / cells, 10, 1000))
    for branch in branches:
        probability[branch.name] = probability[branch.parent] * branch.probability
        weights, demand = draw(plant, branch.period, branch.scale, count, random)
        if nodes and whole.equipment.traded:
            own = [n for n in nodes if n.name == branch.name] or [
                n for n in nodes if n.period == branch.period
            ]
            counts = np.max([whole.counts(whole.numbered(n.layout, n.placements)) for n in own], axis=0)
            data = with_copies(whole, whole.leading(counts))
        over = _maybe_overloaded(data, branch.period - 1, data.must_make(demand))
        if over.any():  # an exact test can take an LP, so a sample of the suspects stands for them all
            tried = np.flatnonzero(over)[:: 1 + over.sum() * len(branches) // 200]
            confirmed = np.average(overloaded(data, branch.period - 1, demand[tried]), weights=weights[tried])
            chances[branch.period - 1] += probability[branch.name] * weights[over].sum() * confirmed
    return chances


def shortage_warnings(
    data: ProblemData, random: np.random.Generator, nodes: Sequence[NodePlan] = ()
) -> tuple[str, ...]:
    """A warning if the plant's distributions reach beyond its capacity."""
    chances = overload_chances(data, random, nodes)
    if not chances.any():
        return ()
    share = float(f"{100 * chances.max():.2g}")
    stock = " without stock" if data.stocks else ""
    more = " or more" * (data.equipment.traded and len(nodes) > len(branches_of(data.plant)))
    return (
        f"Warning: the scenarios fit, but demand can exceed capacity{stock}. The chance is highest in "
        f"{period_name(data.plant, int(chances.argmax()) + 1)}, at about {share:g}%{more}. "
        "Overtime or a `subcontract_cost` prices that.",
    )
