"""How far to trust a plan."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

import numpy as np

from stochlayout.analysis import values
from stochlayout.analysis.assumptions import assumptions
from stochlayout.analysis.findings import findings, held_out_findings
from stochlayout.analysis.fresh import Fresh, fresh_costs
from stochlayout.analysis.futures import World
from stochlayout.analysis.results import Assessment, Figure
from stochlayout.analysis.standing import demand_basis, levels
from stochlayout.analysis.trials import NO_TIME, budgeted, own_instance, saving
from stochlayout.costs.layout_rules import breaches, kept_as_it_is
from stochlayout.costs.price import price
from stochlayout.files.plan_arrays import layouts_of
from stochlayout.model.instance import Instance, Proposal
from stochlayout.model.plan import Plan
from stochlayout.model.plant.plant import Plant
from stochlayout.model.problem_data import ProblemData
from stochlayout.model.scenarios.sampling import DEFAULT_SCENARIOS
from stochlayout.model.scenarios.tree import Tree, same_demand
from stochlayout.solving.dispatch import with_caps
from stochlayout.solving.finishing import finished
from stochlayout.support import limits
from stochlayout.support.arguments import require_a, whole_number
from stochlayout.support.arrays import Ints
from stochlayout.support.errors import InfeasibleError
from stochlayout.support.run import Progress, Run, interruptible

_PATHS = 4  # solved with foresight, for each replication


def assess(
    plant: Plant,
    plan: Plan,
    *,
    tree: Tree | None = None,
    scenarios: int = 1000,
    replications: int = 10,
    seed: int = 0,
    time_limit: float | None = None,
    iterations: int | None = None,
    workers: int | None = None,
    progress: Callable[[Progress], None] | None = None,
) -> Assessment:
    """Test how far a plan can be trusted on demand that it has not seen.

    Args:
        plant: The plant.
        plan: A plan for that plant.
        tree: A hold-out tree, whose demand is tested in place of fresh draws from the plant. It has the
            plan's branches, unless the plan has none or has triggers. The optimality gap is then what the
            best plan for this tree saves.
        scenarios: How many fresh scenarios to price. Each is one draw of the events, and of demand in every
            period.
        replications: How many fresh trees to solve for the optimality gap.
        seed: Decides every random number.
        time_limit: Seconds for all of the work. The default is 30, or no limit if `iterations` is given.
        iterations: A budget for each solve, under which the result depends on neither the clock nor
            `workers`.
        workers: The cores to use: all by default, or one for each rank under MPI.
        progress: A function that is called now and then with a `Progress`.

    Returns:
        The cost on fresh demand, the optimality gap, and advice on what to do next.

    Raises:
        InputError: An argument is out of range, or the plan or the tree is for another plant.
        InfeasibleError: The plan breaks a rule of the plant.
    """
    run = budgeted(seed, time_limit, iterations, workers, progress)
    scenarios = whole_number("scenarios", scenarios, 2, limits.SCENARIOS)
    replications = whole_number("replications", replications, 2, limits.ASSESSED_REPLICATIONS)
    require_a(Plant, plant)
    require_a(Plan, plan)
    own = own_instance(plant, plan)
    layouts = layouts_of(own.data, plan)
    for key, how in () if kept_as_it_is(own, layouts) else breaches(own, layouts):
        raise InfeasibleError(f"the plan breaks `{key}`: {how}. Solve the plant again, or change the rule.")
    if tree is not None:
        require_a(Tree, tree)
    world = World.build(own, plan) if tree is None else World.held_out(own, plan, tree)
    sampled = levels(plant, plan.tree)

    with interruptible(run):
        quiet = replace(run, progress=None)
        run.report("Pricing fresh scenarios", 0.0)
        fresh = fresh_costs(world, scenarios, quiet.portion(0.25))
        run.report(
            "Solving the plan's own tree", 0.2
        )  # first, as a cheaper plan matters more than any figure
        best, missing = _improved(own, layouts, quiet.portion(0.35))
        solved: list[values.Best] = []
        if world.branches:
            run.report("Solving fresh trees", 0.45)
            size = max(DEFAULT_SCENARIOS, sampled)
            gap, solved = values.sampling_gap(world, size, replications, quiet.portion(0.6))
        if best and not best.proven and (rival := _rival(own, world, solved)) is not None:
            with suppress(InfeasibleError):
                best = values.cheaper_of(own, best, rival, quiet)
        other = not world.branches and not _same_demand(own, world.instance)
        if other:
            truth, why = _improved(world.instance, world.layouts, quiet.portion(0.4))
        run.report("Planning for mean demand", 0.75)
        stochastic = missing
        if best:
            stochastic, best = values.stochastic_solution(own, best, quiet.portion(0.25))
        if not other:
            truth, why = best, missing
        if not world.branches:
            gap = Figure(truth.saved, estimate=not truth.proven) if truth else why
        if tree is not None:  # a plan that was fitted to the hold-out tree has not been tested by it
            other, truth = False, best
        better, saved = _better_plan(plant, plan, world.instance if other else own, truth, quiet.portion(0.3))
        run.report("Planning with foresight", 0.85)
        foresight = values.perfect_information(own, best, _PATHS * replications, quiet) if best else missing

    if gap.estimate:
        gap = replace(gap, note="This is what short searches found. The true gap may be larger.")
    cost = abs(fresh.cost.value or plan.cost.total)
    found = findings(plant, plan, gap, cost, best, saved, sampled)
    if tree is not None:
        found = held_out_findings(plant, found, gap, cost, saved)
    notes = _notes(plant, own, world, fresh, tree is not None)
    if not fresh.exact and fresh.count < scenarios:
        notes.append(f"The time allowed {fresh.count:,} of the {scenarios:,} fresh scenarios.")
    if 2 <= len(solved) < replications:
        notes.append(f"The gap rests on {len(solved)} of the {replications} replications.")
    return Assessment(
        seed=run.seed,
        planned_cost=plan.cost.total,
        scenarios=fresh.count,
        cost=fresh.cost,
        worst_cost=fresh.worst,
        over_capacity=fresh.over,
        value_of_stochastic_solution=stochastic,
        value_of_perfect_information=foresight,
        optimality_gap=gap,
        replications=len(solved),
        advice=found.next_step,
        proven=found.proven,
        likely=found.likely,
        demand=_demand(plant, plan, world, fresh, tree is not None),
        better_plan=better,
        better_saving=saved,
        notes=tuple(notes),
        costs=tuple(fresh.costs.tolist()),
        chances=tuple(fresh.chances.tolist()),
    )


def _rival(own: Instance, world: World, solved: list[values.Best]) -> Ints | None:
    """The best layouts of a fresh tree. If they win on the plan's own too, the solve was short."""
    if not solved or set(own.names) != set(world.instance.names):
        return None
    return max(solved, key=lambda each: each.saved).layouts[list(map(world.instance.names.index, own.names))]


def _improved(instance: Instance, layouts: Ints, run: Run) -> tuple[values.Best | None, Figure]:
    """The best plan for a tree; or None, and the figure that says why."""
    try:
        best = None if run.expired() else values.improve(instance, layouts, run)
        return best, Figure(None, note=NO_TIME)
    except InfeasibleError as error:
        return None, Figure(None, note=f"No plan fits: {error}")


def _better_plan(
    plant: Plant, plan: Plan, instance: Instance, best: values.Best | None, run: Run
) -> tuple[Plan | None, float]:
    """The best layouts as a plan under all of the plant's rules, and its saving, if it is still cheaper."""
    if best is None or not best.saved:
        return None, 0.0
    try:
        instance, notes = with_caps(replace(instance, data=ProblemData(plant)), run)
        # The plan's seed gives the plan's random numbers, where waiting is simulated.
        run = replace(run, seed=plan.seed)
        better = finished(instance, price(instance, Proposal(best.layouts, notes=notes), "assess", run), run)
    except InfeasibleError:
        return None, 0.0
    if (today := instance.unchanged()) is not None:
        with suppress(InfeasibleError):
            kept = price(instance, Proposal(today), "assess", run).cost.total
            better = replace(better, details=better.details | {"current_layout_cost": kept})
    if not same_demand(better.tree, plan.tree):
        return better, best.saved
    saved = saving(plan.cost.total, better.cost.total)
    return better if saved else None, saved


def _demand(plant: Plant, plan: Plan, world: World, fresh: Fresh, held_out: bool) -> str:
    source = "the plant's demand" if world.from_plant else "the plan's own tree"
    source = "the hold-out tree" if held_out else source
    tested = f"every outcome of {source}" if fresh.exact else f"{fresh.count:,} new draws from {source}"
    how = "following the plan's triggers" if world.policy.has_triggers else "with the same layouts"
    return (
        f"The plan's own cost rests on {demand_basis(plant, plan)}. The cost on fresh scenarios rests on "
        f"{tested}, each over all periods, {how}. Budget with the second."
    )


def _same_demand(one: Instance, other: Instance) -> bool:
    tables = [(each.parent, each.probability, *each.chances, *each.demand) for each in (one, other)]
    return len(one) == len(other) and all(map(np.array_equal, *tables))


def _notes(plant: Plant, own: Instance, world: World, fresh: Fresh, held_out: bool) -> list[str]:
    notes = (
        (
            held_out and _same_demand(own, world.instance),
            "The hold-out tree is the tree that the plan was made on, so it tests no new demand.",
        ),
        (
            not (world.from_plant or held_out),
            "The plan's tree has branches or scenarios that the plant does not describe, so the tree is "
            "taken as the true demand. Demand outside it was not tested.",
        ),
        (
            not (world.branches or held_out or _same_demand(own, world.instance)),
            "The plan was made for other demand than the plant gives. It was tested on the plant's.",
        ),
        (
            world.policy.has_triggers and (world.branches or held_out),
            "The gap compares plans with the same triggers. Other triggers, or more branches, may save more.",
        ),
        (fresh.exact, "Every outcome of demand was priced, so the costs have no interval."),
        (
            fresh.over.value,
            "The costs and the gap leave out scenarios over capacity. A `subcontract_cost` prices them.",
        ),
        (
            world.instance.data.stocks and plant.periods > 1,
            "Fresh scenarios keep the plan's stock, and what they leave unsold is lost. The gap judges the "
            "layouts, with stock planned anew.",
        ),
        (
            plant.rules.max_regret is not None,
            "`max_regret` is left out, as its caps belong to the plan's own scenarios.",
        ),
        (
            plant.costs.waiting,
            "Waiting is simulated, on the same random numbers for the plan and its rivals.",
        ),
    )
    return [*(note for holds, note in notes if holds), *(assumptions(plant) if world.branches else ())]
