"""`solve` and `evaluate`, as users call them."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import Any

from stochlayout.files.plan_arrays import layouts_along
from stochlayout.model.instance import Instance, Proposal
from stochlayout.model.plan import Plan
from stochlayout.model.plant.plant import Plant
from stochlayout.model.problem_data import ProblemData
from stochlayout.model.scenarios.sampling import sample_tree
from stochlayout.model.scenarios.tree import Tree, same_demand
from stochlayout.routing.capacity import require_capacity, shortage_warnings
from stochlayout.routing.levelling_effort import levelling_seconds
from stochlayout.solving.dispatch import solve_instance, with_caps
from stochlayout.solving.methods import METHODS
from stochlayout.solving.reuse import as_proposal
from stochlayout.support.arguments import require_a
from stochlayout.support.errors import InfeasibleError, InputError, suggest
from stochlayout.support.run import Progress, interruptible, run_of

_OTHER_DEMAND = (
    "The given plan was made on other scenarios, where it cost {cost:,.2f}. The same layouts cost another "
    "amount on other demand, so compare plans only on the same scenarios."
)


def solve(
    plant: Plant,
    tree: Tree | None = None,
    *,
    method: str = "auto",
    scenarios: int | None = None,
    seed: int = 0,
    time_limit: float | None = None,
    iterations: int | None = None,
    workers: int | None = None,
    start: Plan | None = None,
    progress: Callable[[Progress], None] | None = None,
    **options: Any,
) -> Plan:
    """Find a layout for each node of the tree, with its moves, flows and costs.

    Without a `tree`, one is sampled with so many `scenarios` in each node. At the `time_limit`, in seconds,
    or on Ctrl-C, the best plan so far is returned. `iterations` is a budget under which the plan does not
    depend on the clock or on the number of `workers`. `start` is a plan to improve on, and `options` go to
    the method.
    """
    run = run_of(seed, time_limit, iterations, workers, progress)
    if method != "auto" and method not in METHODS:
        raise InputError(f"there is no method {method!r}. {suggest(method, ['auto', *METHODS])}")
    instance = instance_of(plant, tree, scenarios, seed)
    given = None
    if start is not None:
        require_a(Plan, start)
        run, given = replace(run, start=layouts_along(instance, start)), as_proposal(instance, start)
    working = replace(run, deadline=run.deadline - min(levelling_seconds(instance), run.remaining() / 8))
    with interruptible(run):
        plan = solve_instance(instance, working, method, given, **options)
        from stochlayout.solving.finishing import finished  # only now, so that refusals are quick

        plan = finished(instance, plan, run)
    return replace(plan, notes=(*plan.notes, *shortage_warnings(instance.data, run.random(103))))


def evaluate(
    plant: Plant,
    plan: Plan | None = None,
    tree: Tree | None = None,
    *,
    scenarios: int | None = None,
    seed: int = 0,
    workers: int | None = None,
    progress: Callable[[Progress], None] | None = None,
) -> Plan:
    """Keep the layouts of `plan`, or the plant's current layout, and route and price them afresh.

    Without a `tree`, one is sampled with so many `scenarios` in each node.
    """
    run = run_of(seed, None, None, workers, progress)
    tree = _tree_of(plant, tree, scenarios, seed)
    instance = Instance.build(ProblemData(plant), tree)
    if plan is not None:
        require_a(Plan, plan)
    today = instance.unchanged()
    layouts = today if plan is None else layouts_along(instance, plan)
    if layouts is None:
        raise InputError("there is no layout to price. Give a plan, or add `current_layout` to the plant.")
    require_capacity(instance)
    from stochlayout.costs.price import price
    from stochlayout.solving.finishing import finished

    instance, notes = with_caps(instance, run)
    if plan is not None and not same_demand(plan.tree, tree):
        notes += (_OTHER_DEMAND.format(cost=plan.cost.total),)
    priced = finished(instance, price(instance, Proposal(layouts, notes=notes), "evaluate", run), run)
    if today is None:
        return priced
    with suppress(InfeasibleError):
        kept = priced if layouts is today else price(instance, Proposal(today), "evaluate", run)
        priced = replace(priced, details=priced.details | {"current_layout_cost": kept.cost.total})
    return priced


def instance_of(plant: Plant, tree: Tree | None, scenarios: int | None, seed: int) -> Instance:
    """The plant on its tree, which is sampled if none is given."""
    tree = _tree_of(plant, tree, scenarios, seed)
    return Instance.build(ProblemData(plant), tree)


def _tree_of(plant: Plant, tree: Tree | None, scenarios: int | None, seed: int) -> Tree:
    require_a(Plant, plant)
    if tree is not None:
        require_a(Tree, tree)
    if tree is not None and scenarios is not None:
        raise InputError("a tree has its own scenarios. Give either a tree or a number of scenarios.")
    return tree or sample_tree(plant, scenarios=scenarios, seed=seed)
