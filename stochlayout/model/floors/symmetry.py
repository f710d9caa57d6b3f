"""The mirror images of a floor: the permutations of its locations that keep every distance."""

from collections.abc import Iterator
from itertools import islice

import numpy as np

from stochlayout.support.arrays import Bools, Floats, Ints

_MOST = 8
_TRIES = 200


def symmetries(travel: Floats, allowed: Bools) -> Ints:
    """A row for each of a few symmetries that also keep where each copy may stand. The identity is first."""
    rounded = np.round(travel / (travel.max() or 1), 9)
    profile = np.column_stack([np.sort(rounded, axis=1), allowed.T])
    alike = np.unique(profile, axis=0, return_inverse=True)[1].ravel()
    tries = iter(range(_TRIES))

    def images(possible: Bools) -> Iterator[Ints]:
        """Pin the location with the most possible images to each in turn."""
        counts = possible.sum(axis=1)
        if counts.max() == counts.min() == 1:
            image = possible.argmax(axis=1)
            if len(set(image.tolist())) == len(image) and np.array_equal(rounded[image][:, image], rounded):
                yield image
        elif counts.min() > 0:
            pinned = counts.argmax()
            for target, _ in zip(np.flatnonzero(possible[pinned]), tries, strict=False):
                narrowed = possible & (rounded[pinned][:, None] == rounded[target])
                narrowed[pinned], narrowed[:, target], narrowed[pinned, target] = False, False, True
                yield from images(narrowed)

    identity = np.arange(len(travel))
    found = (each for each in images(alike[:, None] == alike) if not np.array_equal(each, identity))
    return np.array([identity, *islice(found, _MOST - 1)])
