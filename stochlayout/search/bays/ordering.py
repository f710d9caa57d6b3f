"""From an assignment of copies to bays, to layouts."""

from dataclasses import replace

import numpy as np

from stochlayout.model.floors.bay_packing import bays_of, seated
from stochlayout.model.instance import Instance
from stochlayout.search.annealing import Annealer
from stochlayout.search.bays.neighbourhood import BayNeighbourhood
from stochlayout.search.evaluator import Candidate
from stochlayout.search.method import evaluator_for, router_for, search
from stochlayout.search.parameters import COOLING, SHIFTS
from stochlayout.support.arrays import Ints
from stochlayout.support.run import Run


def order_bays(instance: Instance, run: Run, bay_of_copy: Ints) -> Ints:
    """Order the bays of each node (row), rerouting on the way.

    Like copies may change places. Otherwise the assignment changes only if no order of it is found that keeps
    the rules, and `InfeasibleError` is raised if none is found that way either.
    """
    layouts = _seated(instance, np.asarray(bay_of_copy, np.int64))
    if layouts is not None:
        best = _held(instance, run, layouts)
        if not best.broken:
            return best.layouts
        layouts = best.layouts
    return search(instance, replace(run, start=layouts)).layouts


def _seated(instance: Instance, bay_of_copy: Ints) -> Ints | None:
    """Layouts with this assignment that keep the order of the layout before, as far as they can."""
    data, floor, layouts = instance.data, bays_of(instance.data), np.zeros_like(bay_of_copy)
    pinned = np.where(data.allowed.sum(axis=1) == 1, data.allowed.argmax(axis=1) // data.size, -1)
    for node, given in enumerate(bay_of_copy):
        before = instance.before(layouts, node)
        old, depth = (given, np.zeros(data.size)) if before is None else floor.spots(before)
        bay = np.full(data.size, -1)
        for copies in data.copies.values():  # deal a type's bays to its fixed copies, then to those that stay
            left = given[copies].tolist()
            for wish in (pinned, old):
                for copy in copies:
                    if bay[copy] < 0 and wish[copy] in left:
                        bay[copy] = left.pop(left.index(wish[copy]))
            bay[copies[bay[copies] < 0]] = left
        where = seated(data, bay, np.where(bay == old, depth, np.inf))
        if where is None or floor.faults(where):
            return None
        layouts[node] = where
    return layouts


def _held(instance: Instance, run: Run, start: Ints) -> Candidate:
    """The best plan that is found with each bay keeping its machines."""
    neighbourhood, router = BayNeighbourhood(instance, held=True), router_for(instance, start, run)
    evaluator, random = evaluator_for(router, start, run), run.random(3)
    best = evaluator(start)
    if not neighbourhood.work or run.expired():
        return best
    run.report("Ordering the bays")
    early = run.portion(SHIFTS.held_share)
    sweeps = SHIFTS.held_sweeps * instance.data.size
    weights = instance.weight
    annealer = Annealer(neighbourhood, router).fitted(start, random, early.portion(COOLING.fitting_share))
    runs = int(
        np.clip(SHIFTS.held_work / (2 * sweeps * neighbourhood.work + router.full_work), 2, SHIFTS.held_runs)
    )
    for _ in range(min(runs, run.iterations or runs)):
        if early.expired():
            break
        found = evaluator(
            annealer.anneal(best.layouts, random.uniform(*SHIFTS.held_heat), sweeps, weights, random, early)
        )
        best, weights = found if found.beats(best) else best, np.minimum(weights * 2**found.regretted, 1e4)
        if set(found.broken) - {"max_regret"}:
            annealer = replace(
                annealer, schedule=annealer.schedule._replace(penalty=2 * annealer.schedule.penalty)
            )
    return neighbourhood.reordered(evaluator, best, annealer.schedule.penalty, run)
