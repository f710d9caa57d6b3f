"""Simulate a plan: on its own scenarios or, where it has triggers, on fresh demand."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from stochlayout.model.plan import Plan
from stochlayout.model.plant.plant import Plant
from stochlayout.model.triggers import reacts
from stochlayout.simulation.replay import DEFAULT_REPLICATIONS, replay, require_few
from stochlayout.simulation.results import Simulation
from stochlayout.support.arguments import require_a, whole_number
from stochlayout.support.run import Progress, run_of

_STREAM = 204


def simulate(
    plant: Plant,
    plan: Plan,
    *,
    replications: int = DEFAULT_REPLICATIONS,
    warm_up: bool = True,
    seed: int = 0,
    workers: int | None = None,
    progress: Callable[[Progress], None] | None = None,
) -> Simulation:
    """Run the plan's layouts and flows through the queues of the plant.

    Each replication draws a path through the plan's tree, and a scenario in each node. If the plan has
    triggers, it draws fresh demand instead, follows the triggers, and routes each period's demand anew.

    Args:
        plant: The plant.
        plan: A plan for that plant.
        replications: How many independent runs to make, 2 or more. Four times as many halve an interval.
        warm_up: Run the first and the last period twice and leave the outer two unmeasured, so that the plant
            is neither empty at the start nor draining at the end.
        seed: Decides every random number.
        workers: The cores to use: all by default, or one for each rank under MPI.
        progress: A function that is called now and then with a `Progress`.

    Returns:
        Work in process, flow time and utilisation, each with its 95% interval.

    Raises:
        InputError: The plant has no `period_length`, the plan is for another plant, or the run is past a
            limit.
        InfeasibleError: Fewer than two of the fresh paths of demand fit the plant's capacity.
    """
    require_a(Plant, plant)
    require_a(Plan, plan)
    replications, seed = whole_number("replications", replications, 2), whole_number("seed", seed, 0)
    workers = None if workers is None else whole_number("workers", workers, 1)
    if not reacts(plan.nodes):
        return replay(plant, plan, replications, warm_up, seed, workers, progress)
    from stochlayout.analysis.fresh_flows import on_fresh_demand  # only now, as it loads the solvers

    require_few(plant, replications)
    run = run_of(seed, None, None, workers, progress)
    fresh = on_fresh_demand(plant, plan, replications, np.random.default_rng(run.sequence(_STREAM)), run)
    if fresh is None:
        return replay(plant, plan, replications, warm_up, seed, workers, progress)
    routed, futures = fresh
    result = replay(plant, routed, len(futures), warm_up, seed, workers, progress, futures)
    return replace(result, fresh_demand=True, over_capacity=1 - len(futures) / replications)
