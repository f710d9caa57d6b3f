"""What relayout can be worth: Lahmar and Benjaafar's bounds, and the best layout that never changes."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from stochlayout.analysis.trials import priced, solved
from stochlayout.files.plan_arrays import layouts_along
from stochlayout.lower_bounds.by_floor import general_bound
from stochlayout.model.instance import Instance
from stochlayout.model.merging import merges_exactly, static_instance
from stochlayout.model.plan import Plan
from stochlayout.model.plant.fields import changed
from stochlayout.model.plant.plant import Plant
from stochlayout.model.problem_data import ProblemData
from stochlayout.model.scenarios.tree import Tree
from stochlayout.solving.dispatch import with_caps
from stochlayout.solving.entry import instance_of
from stochlayout.support.arrays import Ints
from stochlayout.support.errors import InfeasibleError
from stochlayout.support.run import Progress, Run, interruptible, run_of


class Bound(NamedTuple):
    """A figure, and whether it is `proven` to hold or only estimated. It is None where none was found."""

    value: float | None
    proven: bool


@dataclass(frozen=True)
class Bounds:
    """Two bounds below the cost of the best plan and two above it.

    Each has a `value`, which is None where none was found, and says whether it is `proven` to hold.

    Attributes:
        lb1: Each node on its own best layout, with free moves.
        lb2: The quick bound, which pairs heavy flows with short distances and needs no search.
        ub1: The layouts of `lb1`, with their moves paid for.
        ub2: The best layout that never changes.
        robustness_gap: `(ub2 - lb1) / lb1`, the most that never changing the layout can lose.
    """

    lb1: Bound
    lb2: Bound
    ub1: Bound
    ub2: Bound
    robustness_gap: Bound


def bounds(
    plant: Plant,
    tree: Tree | None = None,
    *,
    scenarios: int | None = None,
    branching: Sequence[int] | None = None,
    seed: int = 0,
    time_limit: float | None = None,
    iterations: int | None = None,
    workers: int | None = None,
    progress: Callable[[Progress], None] | None = None,
) -> Bounds:
    """Bound the cost of the best plan, and what relayout could save.

    Args:
        plant: The plant.
        tree: The scenarios to work on. Without it, they are sampled from the plant's demand.
        scenarios: How many scenarios to sample in each node: 20 by default, or 1 where demand is certain. It
            cannot be given together with `tree`.
        branching: Where demand persists, the groups that each period's nodes are split into, as in
            `sample_tree`. It cannot be given with a `tree`.
        seed: Decides every random number.
        time_limit: Seconds for all of the work. There is no limit by default.
        iterations: A budget for each solve, under which the result depends on neither the clock nor
            `workers`.
        workers: The cores to use: all by default, or one for each rank under MPI.
        progress: A function that is called now and then with a `Progress`.

    Returns:
        Lahmar and Benjaafar's four bounds and their robustness gap.

    Raises:
        InputError: An argument is out of range, or the tree does not match the plant.
        InfeasibleError: No plan fits the plant.
    """
    run = run_of(seed, time_limit, iterations, workers, progress)
    instance = instance_of(plant, tree, scenarios, seed, branching)
    with interruptible(run):
        return bounds_of(instance, run)


def bounds_of(instance: Instance, run: Run) -> Bounds:
    """`bounds`, for an instance that is already built."""
    instance, doubts = with_caps(instance, run)
    exact = not (doubts or instance.data.plant.costs.waiting)  # a simulated cost proves nothing
    layouts, lb1 = best_by_node(instance, run.portion(0.6))
    try:
        ub1 = Bound(priced(instance, layouts, "by node", run).cost.total, exact)
    except InfeasibleError:  # the moves break a rule
        ub1 = Bound(None, False)
    try:
        ub2 = Bound(best_static(instance, run).cost.total, exact)
    except InfeasibleError:  # no one layout keeps the rules in every node
        ub2 = Bound(None, False)
    assert lb1.value is not None
    lowest = min(each.value for each in (lb1, ub1, ub2) if each.value is not None)
    lb1, gap = lb1._replace(value=lowest), Bound(None, False)
    if ub2.value is not None and (lowest > 0 or ub2.value == lowest):
        gap = Bound((ub2.value - lowest) / (lowest or 1.0), lb1.proven and ub2.proven)
    return Bounds(lb1, Bound(general_bound(instance), True), ub1, ub2, gap)


def best_by_node(instance: Instance, run: Run) -> tuple[Ints, Bound]:
    """The best layout found for each node if moves were free, and their cost: LB1."""
    plant = instance.data.plant
    machines = [changed(m, move_cost=0.0, move_cost_per_distance=0.0) for m in plant.machines]
    rules = changed(plant.rules, relocation_budget=None, frozen_periods=(), max_regret=None)
    data = ProblemData(changed(plant, machines=tuple(machines), rules=rules, current_layout=None))
    free = replace(instance, data=data, current=None, caps=None)
    if data.stocks or data.equipment.traded:  # which ties the nodes together
        parts, weights = [free], np.ones(1)
    else:
        parts, weights = [free.alone(node) for node in range(len(free))], free.weight
    plans = [
        solved(part, replace(run.portion(1 / (len(parts) - number)), start=None))
        for number, part in enumerate(parts)
    ]
    layouts = np.array([data.numbered(node.layout, node.placements) for plan in plans for node in plan.nodes])
    proven = all(plan.status == "optimal" for plan in plans)
    values = [plan.lower_bound if proven else plan.cost.total for plan in plans]
    return layouts, Bound(float(weights @ np.array(values)), proven)


def best_static(instance: Instance, run: Run) -> Plan:
    """The best plan found that keeps one layout in all nodes, routed and priced node by node.

    The move from today's layout is paid for. `details["best_static"]` says if no other such plan is cheaper.
    """
    instance, notes = with_caps(instance, run)
    merged, exact = static_instance(instance), merges_exactly(instance)
    run = replace(run, start=None if run.start is None else run.start[:1])
    try:
        plan = solved(merged, run.portion(0.9 if exact else 0.5))
        layouts = instance.throughout(layouts_along(merged, plan)[0])
    except InfeasibleError:  # stock may yet make it fit
        if exact or instance.data.equipment.traded:
            raise
        layouts = None
    if layouts is not None and (exact or instance.data.equipment.traded):  # a frozen period may still trade
        kept = priced(instance, layouts, "static", run)
    else:
        plant = instance.data.plant
        frozen = sorted({*plant.rules.frozen_periods, *range(2, plant.periods + 1)})
        rigid = instance.variant(rules=plant.rules.to_dict() | {"frozen_periods": frozen})
        kept = plan = solved(rigid, replace(run, start=layouts))
    details = {"best_static": plan.status == "optimal" and (exact or kept is plan)}
    return replace(kept, method="static", status="feasible", lower_bound=None, details=details, notes=notes)
