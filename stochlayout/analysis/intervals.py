"""Figures with 95% confidence intervals, from independent samples."""

import numpy as np
from scipy.special import betaincinv, stdtrit

from stochlayout.analysis.results import Figure
from stochlayout.support.arrays import Floats

TAIL = 0.05


def margin(sample: Floats, level: float = 0.975) -> float:
    """Student's t at this level, times the standard error of the mean."""
    return float(stdtrit(len(sample) - 1, level) * sample.std(ddof=1) / np.sqrt(len(sample)))


def mean_of(sample: Floats) -> Figure:
    """The mean, with an interval unless the sample is a single value."""
    mean = float(sample.mean())
    return Figure(mean, mean - margin(sample), mean + margin(sample)) if len(sample) > 1 else Figure(mean)


def share_of(hits: int, count: int) -> Figure:
    """A proportion, with Clopper and Pearson's interval."""
    low = betaincinv(hits, count - hits + 1, 0.025) if hits else 0.0
    high = betaincinv(hits + 1, count - hits, 0.975) if hits < count else 1.0
    return Figure(hits / count, float(low), float(high))


def tail_terms(costs: Floats, chances: Floats) -> Floats:
    """Terms whose expectation is the mean of the dearest 5% of the costs (Rockafellar and Uryasev)."""
    order = np.argsort(-costs)
    edge = costs[order[np.searchsorted(np.cumsum(chances[order]), TAIL)]]
    return edge + np.maximum(costs - edge, 0) / TAIL
