"""Which kind of layout: the kinds side by side, on one tree."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

from stochlayout.analysis import patterns, relayout
from stochlayout.analysis.results import Comparison, Figure, Kind
from stochlayout.analysis.robustness import best_by_node, best_static
from stochlayout.analysis.standing import Standing, standing
from stochlayout.analysis.trials import DEFAULT_SECONDS, NO_TIME, budgeted, saving, solved
from stochlayout.costs.layout_rules import breaches_text, todays_breaches
from stochlayout.costs.price import pricing_seconds
from stochlayout.model.instance import Instance
from stochlayout.model.plan import Plan
from stochlayout.model.plant.plant import Plant
from stochlayout.model.scenarios.tree import Tree
from stochlayout.solving.dispatch import with_caps
from stochlayout.solving.entry import instance_of
from stochlayout.solving.finishing import finished
from stochlayout.support.errors import BreachError, InfeasibleError, InputError
from stochlayout.support.run import Progress, Run, interruptible


class Recipe(NamedTuple):
    """A kind of layout: its name for people, the function that makes it, and its weight in the time limit."""

    label: str
    make: Callable[[Instance, Run], Plan]
    weight: float


KINDS = {
    "today": Recipe("Today's layout", relayout.today, 0.5),
    "robust": Recipe("One robust layout", best_static, 4),
    "dynamic": Recipe("Dynamic plan", solved, 5),
    "reconfigurable": Recipe("Reconfigurable plan", relayout.reconfigurable, 3),
    "functional": Recipe("Functional layout", patterns.functional, 1.5),
    "partly_distributed": Recipe("Partly distributed layout", patterns.partly_distributed, 1.5),
    "maximally_distributed": Recipe("Maximally distributed layout", patterns.maximally_distributed, 1.5),
    "random": Recipe("Best of 100 random layouts", patterns.best_random, 1.5),
}
_MOVING = ("dynamic", "reconfigurable")
_FIGURES = 7  # the weight of the robustness gap and the break-even together
_FULL_SECONDS = 300  # a time limit that lets every plan's waiting be simulated as fully as in `solve`


def compare(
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
) -> Comparison:
    """Price each kind of layout on one tree, and find what moving machines is worth.

    Args:
        plant: The plant.
        tree: The scenarios to work on. Without it, they are sampled from the plant's demand.
        scenarios: How many scenarios to sample in each node: 20 by default, or 1 where demand is certain. It
            cannot be given together with `tree`.
        branching: Where demand persists, the groups that each period's nodes are split into, as in
            `sample_tree`. It cannot be given with a `tree`.
        seed: Decides every random number.
        time_limit: Seconds for all of the work. The default is 30, or no limit if `iterations` is given.
        iterations: A budget for each solve, under which the result depends on neither the clock nor
            `workers`.
        workers: The cores to use: all by default, or one for each rank under MPI.
        progress: A function that is called now and then with a `Progress`.

    Returns:
        A plan of each kind, the robustness gap, and the move cost at which moving stops paying.

    Raises:
        InputError: An argument is out of range, or the tree does not match the plant.
        InfeasibleError: No plan fits the plant.
    """
    run = budgeted(seed, time_limit, iterations, workers, progress)
    seconds = DEFAULT_SECONDS if time_limit is None or iterations else time_limit
    instance = instance_of(plant, tree, scenarios, seed, branching)
    return compare_on(instance, run, seconds)


def compare_on(instance: Instance, run: Run, seconds: float, made: Plan | None = None) -> Comparison:
    """Compare the kinds, with a plan that was `made` on this tree as the dynamic one.

    Args:
        instance: The plant on its tree.
        run: The seed and the budget.
        seconds: They decide how fully waiting is simulated.
        made: The plan, or None to solve.

    Returns:
        The comparison.

    Raises:
        InfeasibleError: No plan fits the plant.
    """
    plant = instance.data.plant
    instance = replace(instance, simulation=min(seconds / _FULL_SECONDS, 1.0))
    with interruptible(run):
        quiet = replace(run, progress=None)
        instance, notes = with_caps(instance, quiet.portion(0.3))
        kinds: dict[str, Kind] = {}
        whole = left = _FIGURES + sum(recipe.weight for recipe in KINDS.values())
        for name in sorted(KINDS, key=lambda name: name != "dynamic"):
            run.report(KINDS[name].label, 1 - left / whole)
            if made and name == "dynamic":
                kinds[name] = Kind(name, KINDS[name].label, made)
            else:
                kinds[name] = _made(name, instance, quiet, KINDS[name].weight / left)
            left -= KINDS[name].weight
        allowed = [name for name in kinds if name != "today" or not todays_breaches(instance)]
        _adopt(kinds, "robust", [kinds[name] for name in allowed if name not in _MOVING])
        _adopt(kinds, "dynamic", [kinds[name] for name in allowed])
        if (dynamic := kinds["dynamic"].plan) and dynamic is not made:  # the plan that the command writes
            kinds["dynamic"] = replace(kinds["dynamic"], plan=finished(instance, dynamic, quiet))
        run.report("Robustness gap", 1 - left / whole)
        gap = _robustness_gap(instance, kinds, quiet.portion(0.4))
        run.report("Break-even move cost", 1 - 0.6 * left / whole)
        known = [plan for name in ("today", "robust", *_MOVING) if (plan := kinds[name].plan)]
        factor, move_cost = relayout.break_even(instance, quiet, known)
    if notes:  # the caps of `max_regret` are not proven
        gap, factor, move_cost = (replace(each, estimate=True) for each in (gap, factor, move_cost))
    if plant.costs.waiting:
        gap = replace(gap, estimate=True)
        notes += (
            "Waiting is simulated on the same random numbers for every kind. Small differences are noise.",
        )
    proven, likely, advice = _standing(plant, kinds)
    return Comparison(
        seed=run.seed,
        kinds=tuple(kinds[name] for name in KINDS),
        robustness_gap=gap,
        break_even_factor=factor,
        break_even_move_cost=move_cost,
        notes=notes,
        proven=proven,
        likely=likely,
        advice=advice,
    )


def _standing(plant: Plant, kinds: dict[str, Kind]) -> Standing:
    dynamic = kinds["dynamic"].plan
    assert dynamic is not None
    proven = standing(dynamic, plant).proven
    if dynamic.status == "optimal":
        return Standing(f"The dynamic plan is the best of all kinds. {proven}")
    return Standing(
        proven,
        "Each cost is that of the best plan found for its kind, in a share of the time. Wide differences are "
        "likely to hold, but kinds that are close may change places.",
        "If the choice is close, compare again with a longer `--time-limit`. Then give `stochlayout solve` "
        "the whole time for the plan that you will carry out.",
    )


def _made(name: str, instance: Instance, run: Run, share: float) -> Kind:
    label, make, _ = KINDS[name]
    if name == "dynamic":  # if it finds nothing, there is nothing to compare
        return Kind(name, label, make(instance, run.portion(share)))
    if run.remaining() <= pricing_seconds(instance) / 2:
        return Kind(name, label, note=NO_TIME)
    try:
        plan = make(instance, run.portion(share))
    except InputError as error:
        return Kind(name, label, note=f"Does not apply: {error}")
    except InfeasibleError as error:
        why = error.fault if isinstance(error, BreachError) else str(error)
        return Kind(name, label, note=f"{'Not allowed' if name == 'today' else 'None was found'}: {why}")
    if name == "random":
        label = label.replace("100", str(plan.details["layouts"]))
    if name == "today" and (faults := todays_breaches(instance)):
        note = f"It is priced as it is, though {breaches_text(faults)}. The other kinds pay to mend that."
        return Kind(name, label, plan, note)
    return Kind(name, label, plan)


def _adopt(kinds: dict[str, Kind], name: str, rivals: list[Kind]) -> None:
    """Let a kind take the plan of a narrower kind, where that one's search did better."""
    for rival in rivals:
        held, plan = kinds[name].plan, rival.plan
        if plan and (held is None or saving(held.cost.total, plan.cost.total)):
            note = f"Taken from '{rival.label}', as its own search found nothing as cheap."
            if held:  # what was proven of the kind still holds
                bound = None if held.lower_bound is None else min(held.lower_bound, plan.cost.total)
                plan = replace(held, cost=plan.cost, nodes=plan.nodes, lower_bound=bound)
            kinds[name] = replace(kinds[name], plan=plan, note=note)


def _robustness_gap(instance: Instance, kinds: dict[str, Kind], run: Run) -> Figure:
    """(UB2 - LB1) / LB1, with the robust layout that is shown as UB2."""
    robust, dynamic = kinds["robust"].plan, kinds["dynamic"].plan
    if robust is None or dynamic is None:
        return Figure(None, note="There is no robust layout.")
    if run.expired():
        return Figure(None, note=NO_TIME)
    try:
        _, free = best_by_node(instance, run)
    except InfeasibleError as error:
        return Figure(None, note=f"No layout was found for some period: {error}")
    assert free.value is not None
    lowest = min(free.value, dynamic.cost.total - dynamic.cost.relocation)
    lost = saving(robust.cost.total, lowest)
    if lost and lowest <= 0:
        return Figure(None, note="With free moves the cost is 0 or less, so there is no share to take.")
    return Figure(lost and lost / lowest, estimate=not (free.proven and robust.details.get("best_static")))
