"""Fit persistence to past demand, with an interval.

The plain autocorrelation of a short history is far too low: twelve periods of a persistence of 0.8 show about
0.45. So the fit is the persistence whose own histories, of the same length, typically show what this one does
(Andrews's median-unbiased estimate), and the interval holds those that could well show it.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from stochlayout.support.arrays import Floats

_LATEST = 240  # past periods that count
_SAMPLES = 600  # simulated histories for each persistence that is tried
_TRIED = np.array([*np.arange(0, 0.96, 0.05), 0.99])
_HIGHEST = 0.95  # that is fitted; the interval may reach further


class PersistenceFit(NamedTuple):
    """The `value`, its 95% interval, and the numbers of `products` and of past `periods` that it rests on."""

    value: float
    low: float
    high: float
    products: int
    periods: int


@lru_cache(maxsize=4096)
def fit_persistence(histories: tuple[tuple[float, ...], ...]) -> PersistenceFit:
    """One persistence for all of these histories, none of which may be constant. Each runs oldest first.

    They are cut to their median length, and shorter ones are left out.
    """
    periods = min(sorted(map(len, histories))[(len(histories) - 1) // 2], _LATEST)
    scores = _normal_scores(np.array([each[-periods:] for each in histories if len(each) >= periods]))
    scores = scores[scores.any(axis=1)]
    if not len(scores):
        return PersistenceFit(0.0, 0.0, float(_TRIED[-1]), len(histories), periods)
    # Products that move together repeat each other's evidence, and count as fewer.
    independent = max(1, round(len(scores) ** 2 / np.square(scores.T @ scores).sum()))
    shown = float(_autocorrelation(scores).mean())
    high, value, low = (float(np.interp(shown, each, _TRIED)) for each in _quantiles(periods, independent))
    return PersistenceFit(round(min(value, _HIGHEST), 2), round(low, 2), round(high, 2), len(scores), periods)


def _normal_scores(series: Floats) -> Floats:
    """The scores of the ranks along the last axis, with a mean of 0 and a length of 1, or all 0."""
    from scipy.special import ndtri
    from scipy.stats import rankdata

    scores = ndtri(rankdata(series, axis=-1) / (series.shape[-1] + 1))
    scores -= scores.mean(axis=-1, keepdims=True)
    return scores / np.maximum(np.linalg.norm(scores, axis=-1, keepdims=True), 1e-9)


def _autocorrelation(scores: Floats) -> Floats:
    return (scores[..., 1:] * scores[..., :-1]).sum(axis=-1)


@lru_cache(maxsize=64)
def _quantiles(periods: int, products: int) -> Floats:
    """The 2.5%, 50% and 97.5% points (rows) of what so many histories show, for each persistence tried."""
    random = np.random.default_rng(0)
    series = np.tile(random.standard_normal((_SAMPLES, periods)), (len(_TRIED), 1, 1))
    keeps = _TRIED[:, None]
    for period in range(1, periods):
        series[..., period] = keeps * series[..., period - 1] + np.sqrt(1 - keeps**2) * series[..., period]
    shown = _autocorrelation(_normal_scores(series))
    if products > 1:
        shown = shown[:, random.integers(_SAMPLES, size=(_SAMPLES, products))].mean(axis=-1)
    return np.maximum.accumulate(np.quantile(shown, [0.025, 0.5, 0.975], axis=1), axis=1)
