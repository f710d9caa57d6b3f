"""Every layout of a floor, with like copies not told apart."""

from math import comb

import numpy as np

from stochlayout.model.floors.symmetry import symmetries
from stochlayout.model.problem_data import ProblemData
from stochlayout.support.arrays import Array, Ints


def count_layouts(data: ProblemData) -> int:
    """The number of layouts; with `allowed_at`, a number that they do not exceed."""
    count, free = 1, len(data.geometry.names)
    for group in data.like_groups:
        count *= comb(max(0, min(free, int(data.allowed[group[0]].sum()))), len(group))
        free -= len(group)
    return count


def list_layouts(data: ProblemData) -> Array:
    """A row for each layout: the location of each copy, rising within each group of like copies."""
    locations = np.arange(len(data.geometry.names), dtype=np.int16)
    layouts = np.zeros((1, data.size), np.int16)
    placed: list[int] = []
    for group in data.like_groups:
        for rank, copy in enumerate(group.tolist()):
            free = np.tile(data.allowed[copy], (len(layouts), 1))
            np.put_along_axis(free, layouts[:, placed], False, axis=1)
            if rank:
                free &= locations > layouts[:, copy - 1, None]
            if rank < len(group) - 1:  # leave room for the rest of the group
                free &= np.cumsum(free[:, ::-1], axis=1, dtype=np.int16)[:, ::-1] >= len(group) - rank
            rows, chosen = np.nonzero(free)
            layouts = layouts[rows]
            layouts[:, copy] = chosen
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
        mirrored = image.astype(listed.dtype)[listed]
        for group in data.like_groups:
            mirrored[:, group] = np.sort(mirrored[:, group], axis=1)
        rows = order[np.searchsorted(keys, mirrored @ salt, sorter=order).clip(max=len(order) - 1)]
        same = (listed[rows] == mirrored).all(axis=1)
        first = np.where(same, np.minimum(first, rows), first)
    return first
