"""Stand for a distribution by the means of its equally likely slices."""

from functools import lru_cache

import numpy as np

from stochlayout.model.plant.demand import Distribution, SciPy
from stochlayout.support.arrays import Floats

_POINTS = 512  # at which the quantiles are read, over all slices


def slice_means(distribution: Distribution, count: int) -> Floats:
    """Cut a distribution into equally likely slices.

    Args:
        distribution: The distribution of demand.
        count: The number of slices.

    Returns:
        The mean of each slice, in rising order. Their mean is that of the whole.
    """
    edges = np.linspace(0, 1, count + 1)
    if (areas := distribution.partial_mean(edges)) is not None:
        # A slice that lies within one value is that value, to the last digit.
        lowest, highest = distribution.quantile(edges[:-1] + 1e-12), distribution.quantile(edges[1:] - 1e-12)
        return np.clip(np.diff(areas) * count, lowest, highest)
    offsets, weights = quadrature(-(-_POINTS // count))
    values = distribution.quantile((np.arange(count)[:, None] + offsets) / count)
    means = np.clip(values @ weights, values[:, 0], values[:, -1])
    if isinstance(distribution, SciPy) and distribution.frozen.support()[0] >= 0:
        # What quadrature misses of the mean lies far out in the upper tail.
        means[-1] = max(values[-1, 0], count * float(distribution.frozen.mean()) - means[:-1].sum())
    return means


@lru_cache
def quadrature(points: int) -> tuple[Floats, Floats]:
    """Lay out Gauss–Legendre quadrature between 0 and 1.

    Args:
        points: How many points to use. At most 100 are.

    Returns:
        The points and their weights.
    """
    offsets, weights = np.polynomial.legendre.leggauss(min(points, 100))
    return (offsets + 1) / 2, weights / 2
