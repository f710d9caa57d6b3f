"""Fit a Beta distribution to past demand, and measure how well it fits."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from stochlayout.support.arrays import Floats

_RESAMPLES = 499


class BetaFit(NamedTuple):
    """A Beta(`alpha`, `beta`) distribution from `low` to `high`."""

    alpha: float
    beta: float
    low: float
    high: float


class Goodness(NamedTuple):
    """The Kolmogorov–Smirnov `distance`, and how often data that do follow such a Beta fit as badly."""

    distance: float
    p_value: float


def fit_beta(
    values: Sequence[float] | Floats, low: float | None = None, high: float | None = None
) -> BetaFit:
    """The Beta with the mean and the variance of the values.

    An end that is not given lies one mean gap beyond the values, and not below 0.
    """
    past = np.asarray(values, float)
    least, most = float(past.min()), float(past.max())
    if least == most:
        return BetaFit(1, 1, least, most)
    gap = (most - least) / (len(past) - 1)
    low, high = max(0, least - gap) if low is None else low, most + gap if high is None else high
    shares = (past - low) / (high - low)
    mean, variance = float(shares.mean()), max(float(shares.var(ddof=1)), 1e-300)
    # Values that crowd both ends vary more than any Beta can.
    weight = min(max(mean * (1 - mean) / variance - 1, 0.01), 1e12)
    return BetaFit(max(mean * weight, 1e-12), max((1 - mean) * weight, 1e-12), low, high)


def goodness(values: Sequence[float], low: float | None = None, high: float | None = None) -> Goodness:
    """Test the fit on samples that are drawn from it and fitted in turn, always the same ones.

    The usual table of the test would flatter it, since the Beta was chosen to suit these very values. But
    where the Beta piles up at an end, its own samples fit badly too. So the lower of the two p-values counts.
    """
    from scipy.stats import kstwo

    fit = fit_beta(values, low, high)
    if fit.low == fit.high:
        return Goodness(0, 1)
    own, random = _distance(np.array(values), fit), np.random.default_rng(0)
    worse = 0
    for _ in range(_RESAMPLES):
        sample = fit.low + (fit.high - fit.low) * random.beta(fit.alpha, fit.beta, len(values))
        worse += _distance(sample, fit_beta(sample, low, high)) >= own
    return Goodness(own, min((worse + 1) / (_RESAMPLES + 1), float(kstwo.sf(own, len(values)))))


def _distance(values: Floats, fit: BetaFit) -> float:
    from scipy.special import betainc

    if fit.low == fit.high:
        return 0.0
    levels = betainc(fit.alpha, fit.beta, np.clip((np.sort(values) - fit.low) / (fit.high - fit.low), 0, 1))
    steps = np.arange(len(values) + 1) / len(values)
    return float(max((steps[1:] - levels).max(), (levels - steps[:-1]).max()))
