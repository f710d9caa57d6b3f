"""The time that units wait in one period, for pricing layouts."""

import numpy as np

from stochlayout.model.flows import Arcs
from stochlayout.model.problem_data import ProblemData
from stochlayout.simulation.engine import WAITING
from stochlayout.simulation.queueing_system import QueueingSystem, require_short
from stochlayout.simulation.unit_routes import unit_routes, workload
from stochlayout.support.arrays import Floats


def waiting_time(
    data: ProblemData,
    distances: Floats,
    arcs: Arcs,
    chart: Floats,
    seed: np.random.SeedSequence,
    replications: int,
    period: int = 0,
) -> float:
    """The mean total time that units wait for machines and vehicles, in a period that starts empty.

    `distances` and `chart` run from copy to copy. With one `seed`, every layout meets the same arrivals and
    the same draws for processing and routing, so that differences between layouts are sharp.
    """
    require_short(workload(data, arcs, chart), replications)
    model, network = QueueingSystem.build(data, distances[None]), unit_routes(data, arcs, chart, period)
    layouts = np.zeros(1, np.int64)
    seeds = seed.generate_state(replications, np.uint64)
    return float(sum(model.replicate(network, layouts, each)[0, WAITING] for each in seeds) / replications)
