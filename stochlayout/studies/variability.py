"""Lahmar and Benjaafar's measures of how much demand changes from each period to the next."""

from itertools import pairwise

import numpy as np

from stochlayout.model.instance import Instance


def mix_variability(instance: Instance) -> float:
    """Take their measure (32).

    Args:
        instance: The plant on its tree.

    Returns:
        The mean change in a product's share of demand. With P products it is at most 2 / P.
    """
    demand = instance.mean_demand
    if len(demand) == 1 or not demand.size:
        return 0.0
    totals = demand.sum(axis=1, keepdims=True)
    return float(np.abs(np.diff(demand / np.where(totals, totals, 1), axis=0)).mean())


def routing_variability(instance: Instance) -> float:
    """Take their measure (33).

    Args:
        instance: The plant on its tree.

    Returns:
        Of the trips from one type to another in two periods, the share that only one has.
    """
    plant, trips = instance.data.plant, []
    names = [machine.name for machine in plant.machines]
    for period, demand in enumerate(instance.mean_demand):
        made = [product for product, units in zip(plant.products, demand, strict=True) if units > 0]
        pairs = {(a.capability, b.capability) for each in made for a, b in pairwise(each.steps)}
        if plant.charts:
            chart = plant.charts[period % len(plant.charts)]
            pairs |= {(names[origin], names[target]) for origin, target in np.argwhere(chart)}
        trips.append(pairs)
    changes = [len(one ^ other) / (len(one | other) or 1) for one, other in pairwise(trips)]
    return float(np.mean(changes)) if changes else 0.0
