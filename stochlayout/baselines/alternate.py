"""The method `alternate` of Castillo and Peters: assign to bays and route in turn, then order each bay."""

from dataclasses import replace
from typing import Annotated

import numpy as np
from pydantic import Field

from stochlayout.costs.operation import operate
from stochlayout.lower_bounds.by_floor import lower_bound
from stochlayout.model.floors.bay_packing import bays_of
from stochlayout.model.instance import Instance, Proposal
from stochlayout.model.placement import starting_layouts
from stochlayout.model.problem_data import ProblemData
from stochlayout.search.annealing import Annealer
from stochlayout.search.bays.neighbourhood import BayNeighbourhood
from stochlayout.search.bays.ordering import order_bays
from stochlayout.search.evaluator import Candidate, Evaluator
from stochlayout.search.method import router_for
from stochlayout.support.arrays import Ints
from stochlayout.support.parallel import share
from stochlayout.support.run import Run

_BATCH = 16  # starts between two reports


def alternate(instance: Instance, run: Run, *, starts: Annotated[int, Field(ge=1)] = 50) -> Proposal:
    """Keep the best assignment from so many `starts`, priced as if every machine stood at the spine."""
    bound, data = lower_bound(instance), ProblemData(instance.data.plant)
    data.geometry = replace(bays_of(data), flat=True)
    flat = replace(instance, data=data)
    early = run.portion(0.6)
    starts = min(starts, run.iterations or starts)
    first = starting_layouts(instance, run)
    router = router_for(flat, first, run)
    annealer = Annealer(BayNeighbourhood(flat), router)
    found = [Evaluator(router)(first)]
    if annealer.neighbourhood.work and len(bays_of(data).bays) > 1:
        annealer = annealer.fitted(first, run.random(2), early.portion(0.2))
        for done in range(0, starts, _BATCH):
            if early.expired():
                break
            run.report("Assigning to bays", done / starts)
            tasks = list(range(done, min(done + _BATCH, starts)))
            found += filter(None, share(_descent, (annealer, first, early), tasks, run.workers))
    best = min(found, key=lambda each: each.rank)
    layouts = order_bays(instance, run.portion(0.9), best.layouts // data.size)
    routings, stock = operate(instance, layouts, run)
    details = {"starts": len(found) - 1, "starts_at_best": sum(not best.beats(each) for each in found[1:])}
    return Proposal(layouts, routings, stock, lower_bound=bound, details=details)


def _descent(shared: tuple[Annealer, Ints, Run], number: int) -> Candidate | None:
    """From one start: the best flows for the assignment and the best assignment for the flows, in turn."""
    annealer, layouts, run = shared
    if run.expired():
        return None
    neighbourhood, router, random = annealer.neighbourhood, annealer.router, run.random(1, number)
    if number:
        layouts = np.tile(neighbourhood.random(random), (len(layouts), 1))
    evaluator, schedule = Evaluator(router), annealer.schedule
    best, cooling = evaluator(layouts), np.geomspace(schedule.hot, schedule.cold, 4 * layouts.shape[1])
    stages = np.array_split(cooling, min(len(cooling), 1 + int(len(cooling) * neighbourhood.work / 1e7)))
    while not run.expired():
        flow_matrix = (
            router.route(best.layouts, None).flow_matrix * neighbourhood.instance.weight[:, None, None]
        )
        layouts = best.layouts
        for temperatures in (*stages, np.zeros(3)):
            if not run.expired():
                layouts = neighbourhood.sweep(
                    layouts, flow_matrix, temperatures, 0, int(random.integers(2**62))
                ).layouts
        if not (found := evaluator(layouts)).beats(best):
            break
        best = found
    return best
