"""The places over which the program spreads the copies: locations, or whole bays."""

from typing import NamedTuple

import numpy as np

from stochlayout.model.floors.bays import Bays
from stochlayout.model.problem_data import ProblemData
from stochlayout.support.arrays import Floats, Ints


class Places(NamedTuple):
    """On bays, distances leave out what depends on the order within a bay, so they are never too long."""

    bays: Bays | None
    slots: int  # locations in one place
    travel: Floats
    moving: Floats
    fewest: Ints  # copies of each type (row) in each place
    most: Ints
    depth: Floats  # half the length that a copy of each type (row) takes in each place; 0 without bays


def places_of(data: ProblemData) -> Places:
    """The places of a plant's floor."""
    first, floor = data.first_copy[:-1], data.geometry
    bays = floor if isinstance(floor, Bays) else None
    slots = data.size if bays else 1
    allowed = np.logical_or.reduceat(data.allowed, first).reshape(len(first), -1, slots)
    most = np.minimum(allowed.sum(axis=2), np.diff(data.first_copy)[:, None])
    fewest = np.zeros_like(most)
    for kind, machine in enumerate(data.plant.machines):
        for name in machine.fixed_at:
            fewest[kind, floor.index[name] // slots] += 1
    if bays is None:
        return Places(None, 1, data.sites.travel, data.sites.moving, fewest, most, np.zeros(most.shape))
    spine = along_spine(bays)
    depth = bays.area[first, None] / np.array([bay.width for bay in bays.bays]) / 2
    return Places(bays, slots, bays.spine_weight * spine, spine, fewest, most, depth)


def along_spine(bays: Bays) -> Floats:
    """The length of spine between each two bays."""
    position = np.array([bay.position for bay in bays.bays], float)
    return np.abs(position[:, None] - position)
