"""Stand for a distribution by the means of its equally likely slices."""

from functools import lru_cache

import numpy as np

from stochlayout.model.plant.demand import Discrete, Distribution
from stochlayout.support.arrays import Floats

_POINTS = 512  # at which the quantiles are read, over all slices


def slice_means(distribution: Distribution, count: int) -> Floats:
    """The mean of each of `count` equally likely slices, in rising order. Their mean is the whole's."""
    if isinstance(distribution, Discrete):
        return _discrete_means(distribution, count)
    offsets, weights = _quadrature(-(-_POINTS // count))
    values = distribution.quantile((np.arange(count)[:, None] + offsets) / count)
    return np.clip(values @ weights, values[:, 0], values[:, -1])


@lru_cache
def _quadrature(points: int) -> tuple[Floats, Floats]:
    """Gauss–Legendre points and weights between 0 and 1."""
    offsets, weights = np.polynomial.legendre.leggauss(min(points, 100))
    return (offsets + 1) / 2, weights / 2


def _discrete_means(distribution: Discrete, count: int) -> Floats:
    order = np.argsort(distribution.values)
    values = np.array(distribution.values)[order]
    chances = np.array(distribution.probabilities)[order] / sum(distribution.probabilities)
    edges = np.linspace(0, 1, count + 1)
    areas = np.interp(edges, np.cumsum([0, *chances]), np.cumsum([0, *(chances * values)]))
    # A slice that lies within one value is that value, to the last digit.
    lowest, highest = distribution.quantile(edges[:-1] + 1e-12), distribution.quantile(edges[1:] - 1e-12)
    return np.clip(np.diff(areas) * count, lowest, highest)
