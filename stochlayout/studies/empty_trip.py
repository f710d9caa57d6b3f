"""Çelik, Efeoğlu and Süral's measure of empty travel, which is for one trip."""

import numpy as np

from stochlayout.model.instance import Instance
from stochlayout.model.plan import Plan
from stochlayout.routing.network import network_of
from stochlayout.routing.scenario_cost import traffic_of
from stochlayout.routing.traffic import DROPPED, empty_distance
from stochlayout.solving.reuse import as_proposal


def empty_trip(instance: Instance, plan: Plan) -> float:
    """Take Fu and Kaku's formula at a speed of 1.

    Args:
        instance: The plant on its tree.
        plan: A plan that was made on it.

    Returns:
        The expected length of one empty trip, as a mean over the scenarios and periods that have trips.
    """
    data, proposal, lengths, chances = instance.data, as_proposal(instance, plan), [], []
    assert proposal and proposal.routings
    for node, reached in enumerate(instance.probability):
        distance, chart = data.geometry.distances(proposal.layouts[node]), data.chart(instance.period[node])
        for chance, routing in zip(instance.chances[node], proposal.routings[node], strict=True):
            traffic = traffic_of(network_of(data), distance, chart, routing)
            if (trips := traffic[DROPPED].sum()) > 0:
                lengths.append(empty_distance(distance, traffic) / trips)
                chances.append(reached * chance)
    return float(np.average(lengths, weights=chances)) if sum(chances) else 0.0
