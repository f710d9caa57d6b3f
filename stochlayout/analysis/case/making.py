"""`business_case`: its parts, one after the other, within one time limit."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import fields, replace
from typing import Any

import numpy as np

from stochlayout.analysis.assessing import assess
from stochlayout.analysis.case.appraising import PLAN, UNCHANGED, Appraised, appraise, policy_of
from stochlayout.analysis.case.parameters import PARAMETERS
from stochlayout.analysis.case.results import BusinessCase
from stochlayout.analysis.case.worth import value_changes
from stochlayout.analysis.comparing import compare_on
from stochlayout.analysis.futures import World
from stochlayout.analysis.results import Assessment, Comparison
from stochlayout.analysis.simulating import simulate
from stochlayout.analysis.trials import DEFAULT_SECONDS, own_instance
from stochlayout.costs.layout_rules import breaches, kept_as_it_is
from stochlayout.costs.waiting import route_steps
from stochlayout.files.given_layouts import Layouts
from stochlayout.model.instance import Instance
from stochlayout.model.plan import Plan
from stochlayout.model.plant.plant import Plant
from stochlayout.model.problem_data import ProblemData
from stochlayout.model.scenarios.tree import Tree
from stochlayout.simulation.results import Simulation
from stochlayout.solving.entry import instance_of, solve
from stochlayout.solving.notebook_plant import with_plant
from stochlayout.support import limits
from stochlayout.support.arguments import require_a, whole_number
from stochlayout.support.errors import InfeasibleError, InputError, StochlayoutError
from stochlayout.support.run import Progress, Run, interruptible, run_of


def business_case(
    plant: Plant,
    plan: Plan | None = None,
    *,
    proposals: Mapping[str, Layouts] | None = None,
    tree: Tree | None = None,
    scenarios: int | None = None,
    branching: Sequence[int] | None = None,
    draws: int = 1000,
    brief: bool = False,
    seed: int = 0,
    time_limit: float | None = None,
    iterations: int | None = None,
    workers: int | None = None,
    progress: Callable[[Progress], None] | None = None,
) -> BusinessCase:
    """Find what a plan costs now and saves later, against changing nothing, on the same fresh demand.

    Args:
        plant: The plant.
        plan: A plan for that plant. Without it, the plant is solved first.
        proposals: Your own, by name, besides the plant's `proposals`. Each is a plan, or layouts in any form
            that `evaluate` takes.
        tree: The scenarios to solve on, as in `solve`. It cannot be given with a `plan`.
        scenarios: How many to sample in each node, as in `solve`. It cannot be given with a `plan`.
        branching: How the sample branches, as in `solve`. It cannot be given with a `plan`.
        draws: How many fresh paths of demand to price. Each has a demand for every period.
        brief: Leave out the assessment, the comparison and the simulation.
        seed: Decides every random number.
        time_limit: Seconds for all of the work. The default is 90, or no limit if `iterations` is given.
        iterations: A budget for each solve, under which the result depends on neither the clock nor
            `workers`.
        workers: The cores to use: all by default, or one for each rank under MPI.
        progress: A function that is called now and then with a `Progress`.

    Returns:
        The plan with its outlay, savings, payback and risk, the worth of each change, and the proposals.

    Raises:
        InputError: An argument is out of range, or the plan or a proposal is for another plant.
        InfeasibleError: No plan fits, or the given plan breaks a rule of the plant.
    """
    seconds = PARAMETERS.seconds if time_limit is None and iterations is None else time_limit
    run, notes = run_of(seed, seconds, iterations, workers, progress), list[str]()
    draws = whole_number("draws", draws, 2, limits.SCENARIOS)
    require_a(Plant, plant)
    rivals, given = _all_proposals(plant, proposals), plan is not None
    demand: dict[str, Any] = {"tree": tree, "scenarios": scenarios, "branching": branching}
    if plan is None:
        plan = _solved(plant, demand, rivals, _budget(run, PARAMETERS.solving * (1 + 0.5 * brief)))
    for key in (key for key, value in demand.items() if given and value is not None):
        raise InputError(f"a plan has its own scenarios, so `{key}` has no use. Give one of the two.")
    require_a(Plan, plan)
    own = own_instance(plant, plan)
    world = World.build(own, plan)
    policies = {name: policy_of(own, name, layouts, world) for name, layouts in rivals.items()}
    for key, how in () if kept_as_it_is(own, world.policy.layouts) else breaches(own, world.policy.layouts):
        raise InfeasibleError(f"the plan breaks `{key}`: {how}. Solve the plant again, or change the rule.")

    with interruptible(run):
        comparison = None if brief else _comparison(plant, plan, run, notes)
        if comparison and (cheapest := comparison["dynamic"].plan) and not given and cheapest is not plan:
            plan = with_plant(cheapest, plant)
            world = World.build(own, plan)
        quiet = replace(run, progress=None)
        run.report("Pricing fresh demand")
        found = appraise(world, policies, draws, quiet.portion(PARAMETERS.appraising * (1 + 0.5 * brief)))
        run.report("Valuing each change")
        valuing = quiet.portion(PARAMETERS.valuing * (1 + brief))
        groups, groups_note = value_changes(own, plan, world.policy.layouts, valuing)
    if not found.exact and found.draws < draws:
        notes.append(f"The time allowed {found.draws:,} of the {draws:,} draws of demand.")
    if own.data.stocks and plant.periods > 1 and (found.unchanged or found.proposals):
        notes.append("Each layout may hold other stock, which shifts cost from one period to another.")
    if plant.costs.waiting:
        notes.append("Waiting is simulated on the same random numbers for all. Its noise widens the spread.")
    return BusinessCase(
        **{each.name: getattr(found.plan, each.name) for each in fields(found.plan)},
        plan=plan,
        seed=run.seed,
        draws=found.draws,
        demand=_demand(world, found),
        unchanged=found.unchanged,
        groups=groups,
        groups_note=groups_note,
        proposals=found.proposals,
        comparison=comparison,
        simulation=None if brief else _simulation(own, plan, run, notes),
        assessment=None if brief else _assessment(plant, plan, draws, run, notes),
        notes=tuple(notes),
    )


def _budget(run: Run, share: float) -> dict[str, Any]:
    """The arguments with which a function of the API takes a share of the time that is left."""

    def relay(step: Progress) -> None:
        run.report(*step)
        if run.stop[0]:
            step.stop()

    seconds = share * run.remaining() if np.isfinite(run.remaining()) else None
    same = {key: getattr(run, key) for key in ("seed", "iterations", "workers")}
    return same | {"time_limit": seconds, "progress": relay if run.progress else None}


def _all_proposals(plant: Plant, given: Mapping[str, Layouts] | None) -> dict[str, Layouts]:
    given = {} if given is None else given
    named = isinstance(given, Mapping) and all(isinstance(name, str) and name for name in given)
    if not named or any(isinstance(each, str) for each in given.values()):
        raise InputError("`proposals` must give each proposal a name, as in {'mine': layout}.")
    for name in sorted(given.keys() & plant.proposals.keys()):
        raise InputError(f"the plant already has a proposal {name!r}. Give this one another name.")
    if len(given) + len(plant.proposals) > limits.PROPOSALS:
        raise InputError(f"the proposals are past the limit of {limits.PROPOSALS}. Give fewer.")
    for name in sorted({PLAN, UNCHANGED} & {*given, *plant.proposals}):
        raise InputError(f"a proposal is called {name!r}, as a row of the business case is. Rename it.")
    return {**plant.proposals, **given}


def _solved(plant: Plant, demand: dict[str, Any], rivals: dict[str, Layouts], budget: dict[str, Any]) -> Plan:
    if rivals:  # they are checked now, so that a slip does not cost a whole solve
        sampled = instance_of(plant, seed=budget["seed"], **demand)
        for name, layouts in rivals.items():
            policy_of(sampled, name, layouts)
    return solve(plant, **demand, **budget)


def _comparison(plant: Plant, plan: Plan, run: Run, notes: list[str]) -> Comparison | None:
    """On the plan's seed, which gives the plan's random numbers where waiting is simulated."""
    instance = Instance.build(ProblemData(plant), plan.tree)
    try:
        own = replace(run.portion(PARAMETERS.comparing), seed=plan.seed)
        return compare_on(instance, own, DEFAULT_SECONDS, plan)
    except InfeasibleError as error:
        notes.append(f"The kinds of layout were not compared: {error}")
        return None


def _simulation(own: Instance, plan: Plan, run: Run, notes: list[str]) -> Simulation | None:
    plant, lacking = own.data.plant, "The queues were not simulated:"
    steps = (plant.periods + 2) * route_steps(own) / sum(map(len, own.chances))
    count = min(int(PARAMETERS.simulated_steps / (steps + 1)), PARAMETERS.most_replications)
    if plant.period_length is None:
        notes.append(f"{lacking} the plant has no `period_length`.")
    elif count < 2 or run.expired():
        notes.append(f"{lacking} there was not enough time. `stochlayout simulate` does it.")
    else:
        try:
            watched: dict[str, Any] = {"workers": run.workers, "progress": run.progress}
            return simulate(plant, plan, replications=count, seed=run.seed, **watched)
        except StochlayoutError as error:
            notes.append(f"{lacking} {error}")
    return None


def _assessment(plant: Plant, plan: Plan, draws: int, run: Run, notes: list[str]) -> Assessment | None:
    if run.expired():
        notes.append("The plan was not assessed: the time ran out. `stochlayout assess` does it.")
        return None
    try:
        return assess(plant, plan, scenarios=draws, **_budget(run, PARAMETERS.assessing))
    except InfeasibleError as error:
        notes.append(f"The plan was not assessed: {error}")
        return None


def _demand(world: World, found: Appraised) -> str:
    source = "the plant's demand" if world.from_plant else "the plan's own tree"
    if found.exact:
        return f"every outcome of {source}" if found.draws > 1 else "one forecast, which is taken as certain"
    fresh = "fresh " * bool(world.branches)
    follows = ", along which the plan follows its triggers" * world.policy.has_triggers
    return f"{found.draws:,} {fresh}draws of {source}{follows}"
