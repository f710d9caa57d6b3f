"""The price of waiting, by simulation."""

import numpy as np

from stochlayout.model.flows import Routing
from stochlayout.model.instance import Instance
from stochlayout.simulation.waiting import waiting_time
from stochlayout.support.arrays import Floats, Ints
from stochlayout.support.run import Run

# Streams of random numbers. Layouts are compared on the common one, and the winner is priced on the other.
COMMON, FRESH = 101, 102
_STEPS = {COMMON: 1e6, FRESH: 3e7}  # simulated for a whole plan, unless one replication takes more
_FINALISTS_STEPS = 4e7  # simulated for all the finalists of a method together
_MOST_REPLICATIONS = {COMMON: 40, FRESH: 400}


def route_steps(instance: Instance) -> float:
    """The number of route steps in one replication of every scenario, if everything is made."""
    data, table = instance.data, instance.data.step_table
    lengths = table.by_product(table.loads)
    return sum(
        float((demand @ lengths).sum() + 2 * len(demand) * data.chart(period).sum())
        for demand, period in zip(instance.gross, instance.period, strict=True)
    )


def replications(instance: Instance, stream: int) -> int:
    """How often each scenario is simulated."""
    share = instance.simulation if stream == FRESH else 1.0
    return max(1, int(share * min(_STEPS[stream] / (route_steps(instance) + 1), _MOST_REPLICATIONS[stream])))


def waiting_costs(
    instance: Instance, node: int, where: Ints, routings: list[Routing], run: Run, stream: int
) -> Floats:
    """The cost of waiting in each scenario of a node."""
    data, price = instance.data, instance.data.plant.costs.waiting
    if not price:
        return np.zeros(len(routings))
    distances, period = data.geometry.distances(where), instance.period[node]
    chart = data.chart(period)
    count = replications(instance, stream)
    return price * np.array(
        [
            waiting_time(
                data, distances, routing.arcs(), chart, run.sequence(stream, node, scenario), count, period
            )
            for scenario, routing in enumerate(routings)
        ]
    )


def simulation_rounds(instance: Instance) -> int:
    """How many whole plans can be simulated."""
    steps = route_steps(instance) * replications(instance, COMMON)
    return int(_FINALISTS_STEPS / (steps + 3e3 * sum(map(len, instance.chances))))
