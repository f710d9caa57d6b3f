"""Every layout of a floor, with like copies not told apart."""

from collections import Counter
from itertools import product
from math import comb

import numpy as np

from stochlayout.model.floors.geometry import ABSENT
from stochlayout.model.floors.symmetry import symmetries
from stochlayout.model.problem_data import ProblemData
from stochlayout.support.arrays import Array, Ints


def _sizes(data: ProblemData, group: Ints) -> range:
    """How many of a group of like copies may stand in a layout."""
    kind, before = data.kind[group[0]], int(group[0] - data.first_copy[data.kind[group[0]]])
    least, most = (int(each[kind]) - before for each in (data.equipment.fewest, data.equipment.most))
    return range(min(least, len(group)), min(most, len(group)) + 1)


def count_layouts(data: ProblemData) -> int:
    """The number of layouts; with `allowed_at`, a number that they do not exceed."""
    ways = Counter({len(data.geometry.names): 1})  # by the locations that they leave free
    for group in data.like_groups:
        before, ways, allowed = ways, Counter(), int(data.allowed[group[0]].sum())
        for (free, count), size in product(before.items(), _sizes(data, group)):
            ways[max(0, free - size)] += count * comb(min(free, allowed), size)
    return ways.total()


def list_layouts(data: ProblemData) -> Array:
    """A row for each layout: the location of each copy, rising within each group of like copies.

    Those that are absent come last. They take the last column of the tables here.
    """
    locations = np.append(np.arange(len(data.geometry.names)), ABSENT).astype(np.int16)
    layouts = np.zeros((1, data.size), np.int16)
    placed: list[int] = []
    for group in data.like_groups:
        sizes = _sizes(data, group)
        for rank, copy in enumerate(group.tolist()):
            free = np.tile(np.append(data.allowed[copy] & (rank < sizes[-1]), False), (len(layouts), 1))
            np.put_along_axis(free, layouts[:, placed], False, axis=1)
            if rank:
                free &= locations > layouts[:, copy - 1, None]
                free[layouts[:, copy - 1] == ABSENT] = False
            if rank < sizes[0] - 1:  # leave room for the rest of the group
                free &= np.cumsum(free[:, ::-1], axis=1, dtype=np.int16)[:, ::-1] >= sizes[0] - rank
            free[:, ABSENT] = rank >= sizes[0]
            rows, chosen = np.nonzero(free)
            layouts = layouts[rows]
            layouts[:, copy] = locations[chosen]
            placed.append(copy)
    return layouts


def first_images(data: ProblemData, listed: Array) -> Ints:
    """For each listed layout, the first that mirrors it. The two cost the same to run."""
    first = np.arange(len(listed))
    images = symmetries(data.sites.travel, data.allowed)[1:]
    if not len(images):
        return first
    salt = np.random.default_rng(0).integers(1 << 56, size=data.size)
    keys = listed @ salt
    order = np.argsort(keys)
    for image in images:
        mirrored = np.append(image, ABSENT).astype(listed.dtype)[listed]
        for group in data.like_groups:
            mirrored[:, group] = np.sort(mirrored[:, group].astype(np.uint16), axis=1)  # the absent last
        rows = order[np.searchsorted(keys, mirrored @ salt, sorter=order).clip(max=len(order) - 1)]
        same = (listed[rows] == mirrored).all(axis=1)
        first = np.where(same, np.minimum(first, rows), first)
    return first
