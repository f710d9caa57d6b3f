"""Group a node's scenarios so that those in a group foretell a like future.

The groups are the leaves of a regression tree: each cut is a threshold on one product's demand, or on a
total. So a planner can read the rule, and it places demand that was never sampled.
"""

import math
from typing import NamedTuple

import numpy as np

from stochlayout.model.plant.families import correlated_sets, families_of
from stochlayout.model.plant.plant import Plant
from stochlayout.model.scenarios.conditions import Condition, DemandTotals
from stochlayout.model.scenarios.parameters import BRANCHING
from stochlayout.support.arrays import Bools, Floats, Ints

_Ranges = dict[int, tuple[float | None, float | None]]  # by signal: above, and up to


class _Cut(NamedTuple):
    gain: float
    signal: int
    threshold: float


class _Group(NamedTuple):
    rows: Ints
    ranges: _Ranges


class Grouping:
    """The totals that a plant's scenarios may be grouped by in one period.

    Args:
        plant: The plant.
        foretells: How much each product's demand in this period says about the next; 0 if it is certain.
    """

    def __init__(self, plant: Plant, foretells: Floats) -> None:
        names = [product.name for product in plant.products]
        totals = [Condition.model_construct(family=name) for name in families_of(plant)]
        totals += [
            Condition.model_construct(products=tuple(names[each] for each in members))
            for members, grouped in correlated_sets(plant)
            if not grouped
        ]
        reader = DemandTotals(plant)
        # The total of all comes first, and so wins a tie.
        totals = [Condition.model_construct(), *totals]
        totals = [each for each in totals if np.count_nonzero(foretells[reader.members(each)]) > 1]
        singles = [Condition.model_construct(products=(name,)) for name in names]
        self._signals: list[Condition] = []
        for kind in (totals, singles):
            told = np.array([foretells[reader.members(each)].sum() for each in kind])
            best = np.argsort(-told, kind="stable")[: BRANCHING.signals]
            self._signals += [kind[each] for each in best if told[each] > 0]
        self._members = [reader.members(each) for each in self._signals]
        self._merit = [
            BRANCHING.total_merit ** (np.count_nonzero(foretells[members]) > (1 if signal.family else 2))
            for signal, members in zip(self._signals, self._members, strict=True)
        ]

    def conditions(self, demand: Floats, forecast: Floats, count: int) -> list[tuple[Condition, ...]]:
        """Group equally likely scenarios.

        Args:
            demand: A row for each scenario.
            forecast: What each foretells. The groups explain as much of its variance as they can.
            count: The number of groups. There are fewer if the scenarios cannot be told apart.

        Returns:
            The conditions of each group. Any demand meets those of exactly one.
        """
        values = np.array([demand[:, members].sum(axis=1) for members in self._members])
        whole = _Group(np.arange(len(demand)), {})
        trials = [self._grown([whole], values, forecast, count)]
        # Cutting greedily halves the scenarios first, which is wrong for three groups.
        for signal, merit in enumerate(self._merit if count > 2 else ()):
            even = _evenly(whole, signal, values[signal], count)
            for groups in (even, _evenly(whole, signal, values[signal], count, first=True)):
                grown, explained = self._grown(groups, values, forecast, count)
                trials.append((grown, explained * (merit if groups is even else 1.0)))
        groups = max(trials, key=lambda trial: _rounded(trial[1]))[0]
        return [
            tuple(
                self._signals[signal].model_copy(update={"above": above, "up_to": up_to})
                for signal, (above, up_to) in group.ranges.items()
            )
            for group in groups
        ]

    def _grown(
        self, groups: list[_Group], values: Floats, forecast: Floats, count: int
    ) -> tuple[list[_Group], float]:
        """Cut until there are so many groups. Also gives the sum of squares that they explain."""
        groups, least = list(groups), max(1, int(len(forecast) * BRANCHING.least_share / count))
        cuts = [self._best_cut(g, values, forecast, least) for g in groups] if len(groups) < count else []
        while len(groups) < count and (cut := max(cuts)).gain > 0:
            at = cuts.index(cut)
            groups[at : at + 1] = halves = _halves(groups[at], cut.signal, values[cut.signal], cut.threshold)
            if len(groups) < count:
                cuts[at : at + 1] = [self._best_cut(each, values, forecast, least) for each in halves]
        mean = forecast.mean(axis=0)
        return groups, sum(
            len(g.rows) * np.square(forecast[g.rows].mean(axis=0) - mean).sum() for g in groups
        )

    def _best_cut(self, group: _Group, values: Floats, forecast: Floats, least: int) -> _Cut:
        size = len(group.rows)
        if size < 2 * least or not len(values):
            return _Cut(0.0, 0, 0.0)
        order = np.argsort(values[:, group.rows], axis=1, kind="stable")
        ordered, below = np.take_along_axis(values[:, group.rows], order, axis=1), np.arange(1, size)
        centred = forecast[group.rows] - forecast[group.rows].mean(axis=0)
        gains = np.array([np.square(centred[each[:-1]].cumsum(axis=0)).sum(axis=1) for each in order])
        gains *= np.outer(self._merit, size / (below * (size - below)))
        gains *= _apart(ordered) & (np.minimum(below, size - below) >= least)
        signal, last = map(int, np.argwhere(gains >= gains.max() * (1 - 1e-9))[0])
        return _Cut(_rounded(gains.max()), signal, round_between(*ordered[signal, last : last + 2]))


def _rounded(gain: float) -> float:
    """Two signals may cut alike. The last digits of their gains vary by processor, and must not choose."""
    return float(f"{gain:.9g}")


def _apart(ordered: Floats) -> Bools:
    """Where neighbouring values differ by more than rounding."""
    return np.diff(ordered) > 1e-9 * ordered[..., 1:]


def _halves(group: _Group, signal: int, values: Floats, threshold: float) -> list[_Group]:
    above, up_to = group.ranges.get(signal, (None, None))
    high = values[group.rows] > threshold
    return [
        _Group(group.rows[~high], group.ranges | {signal: (above, threshold)}),
        _Group(group.rows[high], group.ranges | {signal: (threshold, up_to)}),
    ]


def _evenly(whole: _Group, signal: int, values: Floats, count: int, first: bool = False) -> list[_Group]:
    """Groups of about equal size along one signal; or only the `first` of those cuts, from the top."""
    ordered = np.sort(values)
    gaps = np.flatnonzero(_apart(ordered))
    wanted = (len(values) * np.arange(1, count) / count - 1)[-1 if first else 0 :]
    groups = [whole]
    for last in np.unique(gaps[np.abs(gaps - wanted[:, None]).argmin(axis=1)]) if len(gaps) else ():
        groups[-1:] = _halves(groups[-1], signal, values, round_between(*ordered[last : last + 2]))
    return groups


def round_between(low: float, high: float) -> float:
    """Choose a threshold between two demands.

    Args:
        low: The greatest demand of one group.
        high: The least of the next.

    Returns:
        The roundest number in the middle half of the gap.
    """
    middle, room = float(low + high) / 2, float(high - low) / 4
    first = -math.ceil(math.log10(middle)) if middle > 0 else 0
    rounded = (round(middle, digits) for digits in range(first, first + 17))
    return next((each for each in rounded if abs(each - middle) <= room), middle)
