"""The benefit of like copies that stand next to each other, as a cost below zero."""

import numpy as np

from stochlayout.model.floors.geometry import SLACK, Geometry
from stochlayout.model.plant.rules import Adjacency
from stochlayout.model.problem_data import ProblemData
from stochlayout.support.arrays import Bools, Ints


def adjacent(rule: Adjacency, floor: Geometry, where: Ints | None = None) -> Bools:
    """Which two copies of a layout are near enough for the rule; or, without one, which two locations."""
    where = np.arange(len(floor.names)) if where is None else where
    within = rule.within
    near = floor.neighbours(where) if within is None else floor.distances(where) <= within * (1 + SLACK)
    return (near | near.T) & ~np.eye(len(near), dtype=bool)


def adjacency_cost(data: ProblemData, where: Ints) -> float:
    """Minus the benefit that a layout earns."""
    benefit = 0.0
    for rule in data.plant.rules.adjacency:
        copies = data.copies[rule.machine]
        copies = copies[data.geometry.present(where)[copies]]
        benefit += rule.benefit * (adjacent(rule, data.geometry, where)[copies[:, None], copies].sum() // 2)
    return float(0.0 - benefit)


def most_benefit(data: ProblemData) -> float:
    """The most that any layout can earn."""
    benefit = 0.0
    for rule in data.plant.rules.adjacency:
        count = len(data.copies[rule.machine])
        neighbours = np.full(count, count - 1)
        if data.geometry.fixed_distances:
            neighbours = np.minimum(np.sort(adjacent(rule, data.geometry).sum(axis=1))[-count:], neighbours)
        benefit += rule.benefit * (neighbours.sum() // 2)
    return float(benefit)
