"""`solve` and `evaluate`, as users call them."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

from stochlayout.files.given_layouts import Layouts, given_layouts
from stochlayout.files.saved_layouts import SavedLayout
from stochlayout.model.instance import Instance, Proposal
from stochlayout.model.plan import Plan
from stochlayout.model.plant.plant import Plant
from stochlayout.model.problem_data import ProblemData
from stochlayout.model.scenarios.branching import default_branching_note
from stochlayout.model.scenarios.greatest import OwnSample, greatest_demand
from stochlayout.model.scenarios.sampling import resample_tree, sample_tree
from stochlayout.model.scenarios.tree import Tree, same_demand
from stochlayout.routing.capacity import require_capacity, shortage_warnings
from stochlayout.routing.levelling_effort import levelling_seconds
from stochlayout.solving.auto_bound import program_bound, with_bound
from stochlayout.solving.best_so_far import BestSoFar
from stochlayout.solving.dispatch import solve_instance, with_caps
from stochlayout.solving.notebook_plant import with_plant
from stochlayout.solving.pins import require_buildable, solve_from
from stochlayout.solving.remedies import with_remedies
from stochlayout.solving.reuse import as_proposal
from stochlayout.solving.user_methods import method_named
from stochlayout.support.arguments import require_a
from stochlayout.support.errors import InfeasibleError, InputError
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
    branching: Sequence[int] | None = None,
    seed: int = 0,
    time_limit: float | None = None,
    iterations: int | None = None,
    workers: int | None = None,
    start: Layouts | None = None,
    progress: Callable[[Progress], None] | None = None,
    **options: Any,
) -> Plan:
    """Find a layout for each node of the tree, with its moves, flows and costs.

    Args:
        plant: The plant.
        tree: The scenarios to plan on. Without it, they are sampled.
        method: The name of a built-in, installed or registered method. `auto` picks one.
        scenarios: How many to sample in each node: 20 by default, and 1 where demand is certain. It cannot be
            given with a `tree`.
        branching: Where demand persists, the groups that each period's nodes are split into, as in
            `sample_tree`. It cannot be given with a `tree`.
        seed: Decides every random number.
        time_limit: Seconds, after which the best plan so far is returned. A first Ctrl-C does the same.
        iterations: A budget under which the plan depends on neither the clock nor `workers`.
        workers: The cores to use: all by default, or one for each rank under MPI.
        start: A plan to improve on, or layouts in any form that `evaluate` takes. In a hall, a copy with
            `pinned` stays where it is in every period.
        progress: A function that is called now and then with a `Progress`, through which it can read the
            best plan so far and stop the run.
        **options: The options of the method.

    Returns:
        The best plan that the method finds.

    Raises:
        InputError: An argument is wrong, the method cannot take the plant, or a method of your own returns
            something other than layouts of this plant.
        InfeasibleError: No plan fits, or the method found none.
    """
    run = run_of(seed, time_limit, iterations, workers, progress)
    if method != "auto":
        method_named(method)
    instance = instance_of(plant, tree, scenarios, seed, branching)
    given = None
    if start is not None:
        run = replace(run, start=given_layouts(instance, start))
        given = as_proposal(instance, start) if isinstance(start, Plan) else None
    if progress:
        run = replace(run, keeper=BestSoFar(run))
    working = replace(run, deadline=run.deadline - min(levelling_seconds(instance), run.remaining() / 8))
    with interruptible(run), with_remedies(instance):
        bound = program_bound(instance, working) if method == "auto" and not options else None
        if start is None or isinstance(start, Plan) or not instance.data.geometry.labelled:
            plan = with_bound(solve_instance(instance, working, method, given, **options), bound)
        else:
            plan = solve_from(instance, working, start, method, options)
        from stochlayout.solving.finishing import finished  # only now, so that refusals are quick

        plan = finished(instance, plan, run)
    warnings = shortage_warnings(instance.data, run.random(103), plan.nodes)
    chosen = default_branching_note(plan.nodes) if tree is None and branching is None else ()
    return with_plant(replace(plan, notes=(*plan.notes, *chosen, *warnings)), plant)


def evaluate(
    plant: Plant,
    plan: Layouts | None = None,
    tree: Tree | None = None,
    *,
    scenarios: int | None = None,
    branching: Sequence[int] | None = None,
    seed: int = 0,
    workers: int | None = None,
    progress: Callable[[Progress], None] | None = None,
) -> Plan:
    """Keep given layouts, and route and price them afresh.

    Args:
        plant: The plant.
        plan: A `Plan`; or one layout as `{location: machine}`; or a list with a layout for each period; or a
            dict with a layout for each node of the tree, by its name. The default is `current_layout`.
        tree: The scenarios to price on. Without it, they are sampled.
        scenarios: How many to sample in each node: 20 by default, and 1 where demand is certain. It cannot be
            given with a `tree`.
        branching: Where demand persists, the groups that each period's nodes are split into, as in
            `sample_tree`. A plan with triggers brings its own, and they are followed.
        seed: Decides every random number.
        workers: The cores to use: all by default, or one for each rank under MPI.
        progress: A function that is called now and then with a `Progress`.

    Returns:
        A plan with those layouts, and with their moves, flows and costs.

    Raises:
        InputError: There are no layouts, or they name an unknown machine or location, or they do not hold
            each copy once.
        InfeasibleError: The layouts break a rule of the plant, or the demand does not fit the machines.
    """
    run = run_of(seed, None, None, workers, progress)
    if isinstance(plan, Plan) and tree is None and branching is None and _can_follow(plant, plan):
        tree, scenarios = resample_tree(plant, plan.tree, scenarios, seed), None
    tree = _tree_of(plant, tree, scenarios, seed, branching)
    instance = Instance.build(ProblemData(plant), tree)
    if isinstance(plan, Plan):
        _require_same_triggers(plan, tree)
    today = instance.unchanged()
    layouts = today if plan is None else given_layouts(instance, plan)
    if layouts is None:
        raise InputError("there is no layout to price. Give a plan, or add `current_layout` to the plant.")
    if isinstance(plan, SavedLayout):
        require_buildable(instance, layouts, plan)
    with with_remedies(instance):
        require_capacity(instance)
    from stochlayout.costs.price import price
    from stochlayout.solving.finishing import finished

    instance, notes = with_caps(instance, run)
    if isinstance(plan, Plan) and not same_demand(plan.tree, tree):
        notes += (_OTHER_DEMAND.format(cost=plan.cost.total),)
    priced = finished(instance, price(instance, Proposal(layouts, notes=notes), "evaluate", run), run)
    if today is None:
        return with_plant(priced, plant)
    with suppress(InfeasibleError):
        kept = priced if layouts is today else price(instance, Proposal(today), "evaluate", run)
        priced = replace(priced, details=priced.details | {"current_layout_cost": kept.cost.total})
    return with_plant(priced, plant)


def _can_follow(plant: Plant, plan: Plan) -> bool:
    require_a(Plant, plant)
    return plant.mix == "together" and len(plan.nodes) > 1 and all(n.when is not None for n in plan.nodes[1:])


def _require_same_triggers(plan: Plan, tree: Tree) -> None:
    """Nodes are matched by name, and one name may stand for other demand in another tree."""
    conditions = {node.name: node.when for node in plan.nodes if node.when}
    for node in tree.nodes:
        if conditions.get(node.name, node.when) != node.when:
            raise InputError(
                f"the plan does not fit the tree: other demand leads to the node {node.name!r} in each. Give "
                "no tree, sampling or branching, so that the plan's triggers are followed; or use `assess`."
            )


def instance_of(
    plant: Plant, tree: Tree | None, scenarios: int | None, seed: int, branching: Sequence[int] | None = None
) -> Instance:
    """Put a plant on its tree.

    Args:
        plant: The plant.
        tree: Its scenarios, or None to sample them.
        scenarios: How many to sample in each node, if there is no tree.
        seed: The seed of the sample.
        branching: How the sample branches on demand that persists.

    Returns:
        The two together, as arrays.

    Raises:
        InputError: The tree does not fit the plant, or both `tree` and `scenarios` are given.
    """
    sampled = tree is None or isinstance(tree, OwnSample)
    tree = _tree_of(plant, tree, scenarios, seed, branching)
    instance = Instance.build(ProblemData(plant), tree)
    return replace(instance, greatest=greatest_demand(plant, tree)) if sampled else instance


def _tree_of(
    plant: Plant, tree: Tree | None, scenarios: int | None, seed: int, branching: Sequence[int] | None
) -> Tree:
    require_a(Plant, plant)
    if tree is not None:
        require_a(Tree, tree)
    if tree is not None and scenarios is not None:
        raise InputError("a tree has its own scenarios. Give either a tree or a number of scenarios.")
    if tree is not None and branching is not None:
        raise InputError("a tree has its own branches. Give either a tree or a branching.")
    return tree or sample_tree(plant, scenarios=scenarios, seed=seed, branching=branching)
