"""The flows of one scenario, as arrays over copies.

Their units are the good ones at the end of the route, so they are the same at every step, whatever the scrap.
"""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from stochlayout.support.arrays import Floats, Ints


class Arcs(NamedTuple):
    """The `units` of `product` that go from copy `origin` to copy `target` for `step`.

    Steps are counted from 0 within a route, and step 0 has the origin -1.
    """

    product: Ints
    step: Ints
    origin: Ints
    target: Ints
    units: Floats

    def paths(self, steps: Ints) -> list[tuple[int, float, list[int]]]:
        """The flows as rows of product, units and path, given the number of `steps` of each product.

        Each path empties an arc, and what rounding leaves is dropped.
        """
        onward: dict[tuple[int, int, int], dict[int, float]] = defaultdict(dict)
        for product, step, origin, target, units in zip(*(column.tolist() for column in self), strict=True):
            if units > 0:
                onward[product, step, origin][target] = units
        rows = []
        for product in sorted(set(self.product.tolist())):
            while onward[product, 0, -1]:
                path = [-1]
                forks: list[dict[int, float]] = []
                while len(forks) < steps[product] and (fork := onward[product, len(forks), path[-1]]):
                    forks.append(fork)
                    path.append(max(fork, key=fork.__getitem__))
                taken = list(zip(forks, path[1:], strict=True))
                units = min(fork[copy] for fork, copy in taken)
                for fork, copy in taken:
                    fork[copy] -= units
                    if fork[copy] <= 0:
                        del fork[copy]
                if len(forks) == steps[product]:
                    rows.append((product, units, path[1:]))
        return rows


class Routing(NamedTuple):
    """Each row of `paths` is the copy of each step, padded with -1, that so many `units` of a `product` take.

    For a product made in sublots, each row is one. `bought` holds the subcontracted units of each product.
    """

    product: Ints
    units: Floats
    paths: Ints
    bought: Floats

    def arcs(self) -> Arcs:
        """The same flows, summed by arc and sorted by product and step."""
        row, step = np.nonzero(self.paths >= 0)
        origin = np.where(step > 0, self.paths[row, step - 1], -1)
        keys = (self.product[row], step, origin + 1, self.paths[row, step])
        shape = tuple(int(key.max(initial=0)) + 1 for key in keys)
        distinct, group = np.unique(np.ravel_multi_index(keys, shape), return_inverse=True)
        product, step, origin, target = map(np.ascontiguousarray, np.unravel_index(distinct, shape))
        units = np.bincount(group, self.units[row], len(distinct)).astype(float)
        return Arcs(product, step, origin - 1, target, units)

    @property
    def made(self) -> Floats:
        """The units that are made of each product."""
        return np.bincount(self.product, self.units, len(self.bought)).astype(float)

    def merged(self) -> "Routing":
        """A copy of these flows with one row for each path in use."""
        keys = np.column_stack([self.product, self.paths])[self.units > 0]
        order = np.lexsort(keys.T[::-1])
        keys, fresh = keys[order], np.ones(len(keys), bool)
        fresh[1:] = (keys[1:] != keys[:-1]).any(axis=1)
        units = np.bincount(np.cumsum(fresh) - 1, self.units[self.units > 0][order]).astype(float)
        return Routing(keys[fresh, 0], units, np.ascontiguousarray(keys[fresh, 1:]), self.bought.copy())
