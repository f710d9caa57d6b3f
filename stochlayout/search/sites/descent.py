"""The last stage of the search where production is planned: swaps that are priced by planning afresh.

Annealing moves machines for the flows that it has. It misses a swap that pays only once the lots, the stock
or the buying have followed it.
"""

from collections.abc import Iterator
from zlib import crc32

import numpy as np

from stochlayout.costs.layout_rules import layout_cost
from stochlayout.lower_bounds.lot_sizing import least_cost
from stochlayout.model.instance import Instance
from stochlayout.search.evaluator import Candidate, Evaluator
from stochlayout.search.lot_sizing_router import LotSizingRouter
from stochlayout.search.parameters import SWAPS
from stochlayout.support.arrays import Bools, Ints
from stochlayout.support.run import Run


def refined(evaluator: Evaluator, plans: list[Candidate], run: Run) -> list[Candidate]:
    """The plans, and what descents from them reach within the run's time and iterations, best first."""
    router, plans = evaluator.router, sorted(plans, key=lambda plan: plan.rank)
    if not isinstance(router, LotSizingRouter):
        return plans
    run.report("Refining the best plans")
    descent = _Descent(evaluator, router, run)
    reached = [better for plan in plans if (better := descent.descend(plan)) is not plan]
    return sorted(plans + reached, key=lambda plan: plan.rank)


class _Descent:
    """Descents that share a budget, and try no layouts twice."""

    def __init__(self, evaluator: Evaluator, router: LotSizingRouter, run: Run) -> None:
        self.evaluator, self.router, self.run, self.random = evaluator, router, run, run.random(4)
        self.trials = (
            min(SWAPS.trials * run.iterations, SWAPS.trial_work / router.full_work)
            if run.iterations
            else np.inf
        )
        self.seen: set[int] = set()

    def descend(self, plan: Candidate) -> Candidate:
        while self._lasts() and (better := self._step(plan)):
            plan = better
        return plan

    def _lasts(self) -> bool:
        return self.trials > 0 and not self.run.expired()

    def _least(self, layouts: Ints) -> float:
        instance = self.router.instance
        running = least_cost(self.router.full.inputs, instance.data.geometry.all_distances(layouts))
        return running + layout_cost(instance, layouts)

    def _step(self, plan: Candidate) -> Candidate | None:
        """The first better plan nearby. Only layouts whose bound gives hope are planned."""
        worth, least = np.inf if plan.broken else plan.cost, self._least(plan.layouts)
        if not (self.router.tiny or plan.broken):
            worth = least + SWAPS.relief * max(plan.cost - least, 0)
        for layouts in _nearby(self.router.instance, plan.layouts, self.random):
            if not self._lasts():
                break
            if (key := crc32(layouts.tobytes())) in self.seen:
                continue
            self.seen.add(key)
            self.trials -= 1
            if self._least(layouts) < worth and (trial := self.evaluator(layouts)).beats(plan):
                return trial
        return None


def _nearby(instance: Instance, layouts: Ints, random: np.random.Generator) -> Iterator[Ints]:
    """In random order: two locations swap their machines, or one node's layout is kept, over some nodes."""
    data, stretches = instance.data, _stretches(instance)
    pairs, copies = np.transpose(np.triu_indices(data.allowed.shape[1], 1)), np.arange(data.size)
    moves = len(stretches) * (len(pairs) + 2)
    for move in random.choice(moves, min(moves, SWAPS.most_moves), replace=False):
        (pair, stretch), moved = divmod(move, len(stretches)), layouts.copy()
        rows = moved[nodes := stretches[stretch]]
        if pair < len(pairs):
            one, other = pairs[pair]
            moved[nodes] = np.where(rows == one, other, np.where(rows == other, one, rows))
        else:
            moved[nodes] = rows[len(pairs) - pair]  # the first layout, or the last
        if data.allowed[copies, moved].all():
            yield moved


def _stretches(instance: Instance) -> list[Bools]:
    """Each node with those that follow from it, up to each later period, unless that moves when frozen."""
    below = np.eye(len(instance), dtype=bool)
    for node in range(len(instance) - 1, 0, -1):
        below[instance.parent[node]] |= below[node]
    period = instance.period
    frozen = np.isin(period + 1, instance.data.plant.rules.frozen_periods)
    frozen[0] &= instance.current is not None
    every = (row & (period <= last) for row in below for last in np.unique(period[row]))
    return [each for each in every if not (frozen & (each != np.append(each, False)[instance.parent])).any()]
