"""The places over which the program spreads the copies, for each kind of floor: locations, or whole bays."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from stochlayout.model.floors.bay_packing import bays_of
from stochlayout.model.floors.bays import TOLERANCE
from stochlayout.model.problem_data import ProblemData
from stochlayout.support.arrays import Floats, Ints


class Places(NamedTuple):
    """Where places are `shared`, distances leave out the order within one, so they are never too long."""

    shared: bool  # a place can hold several copies
    slots: int  # locations in one place
    travel: Floats
    moving: Floats
    fewest: Ints  # copies of each type (row) in each place
    most: Ints
    depth: Floats  # half the length that a copy of each type (row) takes in each shared place
    length: Floats  # that each shared place holds
    names: Sequence[str]


def _counts(data: ProblemData, slots: int) -> tuple[Ints, Ints]:
    """The fewest and the most copies of each type in places of so many locations."""
    first = data.first_copy[:-1]
    allowed = np.logical_or.reduceat(data.allowed, first).reshape(len(first), -1, slots)
    most = np.minimum(allowed.sum(axis=2), np.diff(data.first_copy)[:, None])
    fewest = np.zeros_like(most)
    for kind, machine in enumerate(data.plant.machines):
        for name in machine.fixed_at:
            fewest[kind, data.geometry.index[str(name)] // slots] += 1
    return fewest, most


def _sites(data: ProblemData) -> Places:
    fewest, most = _counts(data, 1)
    return Places(
        False,
        1,
        data.sites.travel,
        data.sites.moving,
        fewest,
        most,
        np.zeros(most.shape),
        np.zeros(0),
        data.geometry.names,
    )


def _bays(data: ProblemData) -> Places:
    floor = bays_of(data)
    spine = np.abs(floor.position[:, None] - floor.position)
    width, length = np.array([(bay.width, bay.length + TOLERANCE) for bay in floor.bays]).T
    names = [bay.name for bay in floor.bays]
    depth = floor.area[data.first_copy[:-1], None] / width / 2
    return Places(
        True, data.size, floor.spine_weight * spine, spine, *_counts(data, data.size), depth, length, names
    )


_PLACES = {"sites": _sites, "bays": _bays}


def places_of(data: ProblemData) -> Places:
    """The places of a plant's floor."""
    return _PLACES[data.geometry.kind](data)
