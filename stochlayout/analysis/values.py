"""The figures that take solving: the values of the stochastic solution and of foresight, and the gap."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from stochlayout.analysis.futures import World, chain, every_path, likeliest_line, random_paths
from stochlayout.analysis.intervals import margin, mean_of
from stochlayout.analysis.results import Figure
from stochlayout.analysis.trials import NO_TIME, ScenarioCosts, bill, reseeded, saving, solved
from stochlayout.files.plan_arrays import layouts_of
from stochlayout.model.instance import Instance
from stochlayout.model.plan import Plan
from stochlayout.support.arrays import Floats, Ints
from stochlayout.support.errors import InfeasibleError
from stochlayout.support.parallel import share, width
from stochlayout.support.run import Run

_FORESIGHT, _GAP = 202, 203  # streams of random numbers
_LEAST_SECONDS = 1.0  # for a trial


class Best(NamedTuple):
    """The best layouts found for a tree, and what they save over the layouts that the solve started from."""

    layouts: Ints
    bill: ScenarioCosts
    saved: float
    proven: bool


def _solved(instance: Instance, start: Ints, run: Run) -> Plan:
    """Only its layouts and its status are used, so its waiting is hardly simulated."""
    return solved(replace(instance, simulation=0.0), replace(run.portion(0.9), start=start))


def improve(instance: Instance, start: Ints, run: Run) -> Best:
    """Solve from `start`. Both are priced on the same random numbers."""
    kept = Best(start, bill(instance, start, run), 0.0, False)
    plan = _solved(instance, start, run)
    proven = plan.status == "optimal" and not instance.data.plant.costs.waiting
    return cheaper_of(instance, kept, layouts_of(instance.data, plan), run)._replace(proven=proven)


def cheaper_of(instance: Instance, held: Best, layouts: Ints, run: Run) -> Best:
    """The best so far, or these layouts if they cost less."""
    if np.array_equal(layouts, held.layouts):
        return held
    found = bill(instance, layouts, run)
    saved = saving(held.bill.total, found.total)
    return Best(layouts, found, held.saved + saved, False) if saved else held


def stochastic_solution(instance: Instance, best: Best, run: Run) -> tuple[Figure, Best]:
    """What the layouts that are best for each period's mean demand cost on the tree, beyond the best.

    If they cost less, they are returned as the new best.
    """
    if all(len(each) == 1 for each in instance.chances) and len(instance) == instance.data.plant.periods:
        return Figure(0.0, note="The plan's tree has one outcome."), best
    if run.expired():
        return Figure(None, note=NO_TIME), best
    try:
        # From the best plan, so that neither a tie nor a hurried solve passes for a cost of using the mean.
        means, start = chain(instance, instance.mean_demand), best.layouts[likeliest_line(instance)]
        plan = _solved(means, start, run)
        layouts = _unless_tied(means, layouts_of(instance.data, plan), start, run)[instance.period]
        found = bill(instance, layouts, run)
    except InfeasibleError as error:
        return Figure(None, note=f"Planning for mean demand fails: {error}"), best
    if not best.proven and (saved := saving(best.bill.total, found.total)):
        best = Best(layouts, found, best.saved + saved, False)
    proven = best.proven and plan.status == "optimal"
    return Figure(saving(found.total, best.bill.total), estimate=not proven), best


def _unless_tied(instance: Instance, layouts: Ints, start: Ints, run: Run) -> Ints:
    """The layouts if they cost less than `start`. A solve may return any of several that tie."""
    try:
        kept = bill(instance, start, run).total
    except InfeasibleError:
        return layouts
    return layouts if saving(kept, bill(instance, layouts, run).total) else start


def perfect_information(instance: Instance, best: Best, count: int, run: Run) -> Figure:
    """What a plan for each path of the tree saves over the best plan: on all paths, or on `count` of them."""
    listed = every_path(instance, count)
    if listed and len(listed.chances) == 1:
        return Figure(0.0, note="The plan's tree has one outcome.")
    paths = listed or random_paths(instance, count, run.random(_FORESIGHT))
    tasks = list(zip(paths.nodes, paths.rows, paths.demand(instance), strict=True))
    done = _trials(_foresee, (instance, best), tasks, reseeded(run, _FORESIGHT))
    savings = np.array([each.saved for each in done])
    if len(savings) < (len(tasks) if listed else 2):
        return Figure(None, note=NO_TIME)
    found = Figure(float(paths.chances @ savings)) if listed else mean_of(savings)
    low = None if found.low is None else max(found.low, 0.0)
    return replace(found, low=low, estimate=not all(each.proven for each in (best, *done)))


def _foresee(shared: tuple[Instance, Best], path: tuple[Ints, Ints, Floats], run: Run) -> Best:
    (instance, best), (nodes, rows, demand) = shared, path
    found = improve(chain(instance, demand), best.layouts[nodes], run)
    if not instance.data.stocks:
        return found
    paid = instance.period_weight @ [best.bill.scenarios[n][row] for n, row in zip(nodes, rows, strict=True)]
    return found._replace(saved=saving(paid, found.bill.total))  # foresight also chooses the stock


def sampling_gap(world: World, scenarios: int, replications: int, run: Run) -> tuple[Figure, list[Best]]:
    """Mak, Morton and Wood's one-sided interval, and the best plan of each fresh tree that it rests on.

    The optimum of a sampled tree is on average no dearer than the true one. So what it saves over the plan,
    on that same tree, is on average no less than the plan's true gap.
    """
    done = _trials(_replicate, world, [scenarios] * replications, reseeded(run, _GAP))
    gaps, proven = np.array([each.saved for each in done]), all(each.proven for each in done)
    if len(gaps) < 2:
        return Figure(None, note=NO_TIME if run.expired() else "Fresh trees do not fit capacity."), done
    mean = float(gaps.mean())
    return Figure(mean, 0.0, mean + margin(gaps, 0.95), estimate=not proven), done


def _replicate(world: World, scenarios: int, run: Run) -> Best | None:
    instance = world.tree(scenarios, run.random(_GAP))
    return None if instance is None else improve(instance, world.layouts, run)


Trial = Callable[[Any, Any, Run], Best | None]


def _trials(trial: Trial, shared: Any, tasks: Sequence[Any], run: Run) -> list[Best]:
    """The results of the trials that ended with one."""
    waves = np.ceil(np.arange(len(tasks), 0, -1) / width(run.workers))  # of trials, from each one on
    numbered = list(zip(range(len(tasks)), waves.tolist(), tasks, strict=True))
    return [each for each in share(_trial, (trial, shared, run), numbered, run.workers) if each is not None]


def _trial(given: tuple[Trial, Any, Run], task: tuple[int, float, Any]) -> Best | None:
    (trial, shared, run), (number, waves, argument) = given, task
    if run.expired():
        return None
    # A solve that is cut very short shows no saving, which would flatter the plan. Fewer trials are better.
    part = max(1 / waves, min(_LEAST_SECONDS / (run.remaining() or 1.0), 0.5))
    try:
        return trial(shared, argument, reseeded(run, number).portion(part))
    except InfeasibleError:
        return None
