"""One period's scenarios, sampled given those of the period before."""

from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr, ndtri

from stochlayout.model.plant.plant import Plant
from stochlayout.model.scenarios.correlation import ScoreProcess, scores
from stochlayout.model.scenarios.period_demand import at_levels, in_slices, ranks_of
from stochlayout.model.scenarios.strata import quadrature
from stochlayout.support.arrays import Floats

_POINTS = 256  # at which a node's quantiles are read, over all slices
_KNOTS = 48  # at which its distribution is worked out
_SCORES = np.linspace(-7, 7, 1401)  # at which a period's demand is tabulated


class Sample(NamedTuple):
    """Equally likely rows of normal scores, and the demand that each stands for before events scale it.

    Attributes:
        scores: A row for each scenario, and a column for each product.
        demand: The same shape.
    """

    scores: Floats
    demand: Floats


class PeriodSampler:
    """Samples the nodes of one period.

    Args:
        plant: The plant.
        process: How its scores persist.
        period: The period, from 1.
        count: The scenarios of a node.
        stratified: Whether a scenario is the mean of a slice of each distribution, or a random draw.
    """

    def __init__(
        self, plant: Plant, process: ScoreProcess, period: int, count: int, stratified: bool
    ) -> None:
        self._plant, self._process, self._period = plant, process, period
        self._count, self._stratified = count, stratified

    def sample(self, before: Floats | None, rng: np.random.Generator) -> Sample:
        """Sample one node.

        Args:
            before: The scores of the scenarios that lead to it, or None at the root.
            rng: The source of random numbers.

        Returns:
            Its scenarios.
        """
        plant, count = self._plant, self._count
        if before is None:
            drawn = scores(plant, count, rng, tidy=self._stratified)
        else:
            rows = np.resize(rng.permutation(len(before)), count)
            drawn = self._process.step(before[rows], rng, tidy=self._stratified)
        if not self._stratified:
            return Sample(drawn, at_levels(plant, self._period, ndtr(drawn)))
        ranks = ranks_of(drawn)
        if before is None:
            slices = -np.diff(np.exp(-(ndtri(np.linspace(0, 1, count + 1)) ** 2) / 2))
            return Sample(_with_moments(slices[ranks], 0.0, 1.0), in_slices(plant, self._period, ranks))
        centres, spread = before * self._process.persistence, self._process.noise_spread
        sliced, demand = (np.take_along_axis(each, ranks, axis=0) for each in self._slices(centres, spread))
        if not (persists := self._process.persistence > 0).all():
            demand[:, ~persists] = np.take_along_axis(self._own_slices, ranks, axis=0)[:, ~persists]
        # The means of slices vary a little less than the whole, and the loss would add up over the periods.
        whole = np.sqrt(centres.var(axis=0) + spread**2)
        return Sample(_with_moments(sliced, centres.mean(axis=0), whole), demand)

    def _slices(self, centres: Floats, spread: Floats) -> Sample:
        """The means of equally likely slices of a mixture of normal scores, with one part for each centre."""
        offsets, weights = quadrature(-(-_POINTS // self._count))
        wanted = ndtri((np.arange(self._count)[:, None] + offsets) / self._count)
        knots = np.linspace(centres.min(axis=0) - 5 * spread, centres.max(axis=0) + 5 * spread, _KNOTS)
        # On the normal scale the distribution function is nearly straight, so a few knots give it closely.
        reached = ndtri(np.array([ndtr((knot - centres) / spread).mean(axis=0) for knot in knots]))
        means = Sample(*np.zeros((2, self._count, len(spread))))
        for column, table in enumerate(self._by_score):
            points = np.interp(wanted, reached[:, column], knots[:, column])
            values = np.interp(points, _SCORES, table)
            means.scores[:, column] = points @ weights
            means.demand[:, column] = np.minimum(np.maximum(values @ weights, values[:, 0]), values[:, -1])
        return means

    @cached_property
    def _by_score(self) -> Floats:
        levels = np.broadcast_to(ndtr(_SCORES)[:, None], (len(_SCORES), len(self._plant.products)))
        return np.ascontiguousarray(at_levels(self._plant, self._period, levels).T)

    @cached_property
    def _own_slices(self) -> Floats:
        return in_slices(self._plant, self._period, np.indices((self._count, len(self._plant.products)))[0])


def _with_moments(table: Floats, mean: Floats | float, spread: Floats | float) -> Floats:
    return mean + (table - table.mean(axis=0)) * spread / np.maximum(table.std(axis=0), 1e-12)
