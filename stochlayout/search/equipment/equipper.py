"""Improve a plan by buying and selling: a copy more, a copy fewer, or one type in the place of another.

A change is offered to every node, and the shortest path decides in which of them it holds. It must pass three
tests of rising effort: with like copies pooled, routed on mean demand, and routed as plans are ranked.
"""

from collections.abc import Callable
from itertools import product

import numpy as np

from stochlayout.costs.operation import UNFIT
from stochlayout.model.merging import averaged
from stochlayout.search.equipment.parameters import EQUIPPING
from stochlayout.search.equipment.resizing import (
    along_tree,
    spare_copies,
    with_copy,
    without_copy,
)
from stochlayout.search.equipment.routers import EquippedLotRouter, EquippedRouter
from stochlayout.search.evaluator import Candidate, Evaluator
from stochlayout.support.arrays import Floats, Ints
from stochlayout.support.run import Run

_NONE = -1
Change = tuple[int, int]  # the type that gains a copy and the type that loses one; either may be `_NONE`
# From a node's layout, and the same after a sale: the best so many places for the copy that is bought.
Openings = Callable[[Ints, Ints, int], list[Ints]]


class Equipper:
    """Changes the counts of plans. A floor without fixed locations replaces `openings`."""

    def __init__(self, evaluator: Evaluator) -> None:
        router, self.evaluator, self.instance = evaluator.router, evaluator, evaluator.instance
        self.planned = isinstance(router, EquippedLotRouter)
        linear = router.linear if isinstance(router, EquippedLotRouter) else router
        assert isinstance(linear, EquippedRouter)
        self.pooled, self.rough, data = linear.pooled, linear.on(averaged(self.instance)), self.instance.data
        steps = np.zeros((len(data.machine_names), len(data.step_capability)), bool)
        steps[data.kind[data.routes.copy], data.owners[0]] = True
        self.rivals = steps @ steps.T  # the types that share some step
        kinds = np.flatnonzero(data.equipment.fewest < data.equipment.most).tolist()
        self.singles: list[Change] = [each for kind in kinds for each in ((kind, _NONE), (_NONE, kind))]
        self.pairs: list[Change] = [(one, other) for one, other in product(kinds, kinds) if one != other]

    def founder(self, like: Ints, random: np.random.Generator) -> Ints:
        """A random plan with the counts of another."""
        data, counts = self.instance.data, self.instance.data.counts(like)
        return along_tree(self.instance, data.geometry.random_layout(data, random, counts[0]), counts, random)

    def mutated(self, layouts: Ints, random: np.random.Generator) -> Ints:
        """Now and then, the plan with a random change in a random node and all that follow it."""
        instance, changes = (
            self.instance,
            self.singles if random.random() < 0.5 else self.singles + self.pairs,
        )
        if not changes or random.random() > EQUIPPING.mutation:
            return layouts
        change, flows = changes[random.integers(len(changes))], self._flows(layouts)
        pools, mutant = self._pools(layouts, change, flows), layouts.copy()
        inside, pick = {int(random.integers(len(instance)) * random.integers(2))}, random.random()
        for node, pool in enumerate(pools):
            if node in inside or instance.parent[node] in inside:
                inside.add(node)
                where = pool[min(1 + int(pick * (len(pool) - 1)), len(pool) - 1)]
                mutant[node] = where if self.pooled.fits(node, instance.data.counts(where)) else mutant[node]
        return mutant

    def improved(self, plan: Candidate, work: float, random: np.random.Generator, run: Run) -> Candidate:
        """Try the changes in random order, until none pays or the work or the time is spent."""
        settled = False
        while not settled and work > 0 and not run.expired():
            settled, flows, changes = True, self._flows(plan.layouts), self._changes(plan, random)
            rough = self.rough.value(plan.layouts)
            for change in changes:
                if work <= 0 or run.expired():
                    break
                trial, spent = self._tried(plan, change, flows, rough)
                work -= spent
                if trial and trial.beats(plan):
                    plan, settled = trial, False
                    flows, rough = self._flows(plan.layouts), self.rough.value(plan.layouts)
                    work -= 2 * self.rough.full_work
        return plan

    def _changes(self, plan: Candidate, random: np.random.Generator) -> list[Change]:
        """Types that share no step compete only for a full floor or for the budget."""
        data, pairs = self.instance.data, [self.pairs[each] for each in random.permutation(len(self.pairs))]
        full = data.counts(plan.layouts).sum(axis=1).max() >= len(data.geometry.names)
        others = [pair for pair in pairs if not self.rivals[pair]][: 2 * len(self.singles)]
        changes = self.singles + [pair for pair in pairs if self.rivals[pair]]
        changes = [changes[each] for each in random.permutation(len(changes))]
        return changes + others * bool(full or data.plant.rules.capital_budget)

    def _flows(self, layouts: Ints) -> Floats:
        return self.rough.route(layouts, None).flow_matrix

    def _tried(
        self, plan: Candidate, change: Change, flows: Floats, rough: Floats
    ) -> tuple[Candidate | None, float]:
        """The best plan with the change in some nodes, if it passes the tests; and their work."""
        data, evaluator, pools = self.instance.data, self.evaluator, self._pools(plan.layouts, change, flows)
        tried = [node for node, pool in enumerate(pools) if len(pool) > 1]
        if not tried:
            return None, 0
        work = EQUIPPING.node_work * len(pools)
        work += self.pooled.work * sum(len(self.pooled.instance.chances[node]) for node in tried)
        guesses = [np.full(len(pool), cost) for pool, cost in zip(pools, plan.running, strict=True)]
        if not self.planned and plan.cost < UNFIT / 1e50:
            for node in tried:
                old, new = (self.pooled.cost(node, counts) for counts in data.counts(pools[node][:2]))
                guesses[node][1:] += np.nan_to_num(new - old) - self._hope(
                    pools[node][0], change[0], flows[node]
                )
            hoped = evaluator.splice(pools, guesses)
            if not hoped.beats(plan):
                return None, work
            for node in tried:
                guesses[node][1:] = (
                    plan.running[node] + self.rough.node_costs(node, pools[node][1:]) - rough[node]
                )
                work += self.rough.full_work * (len(pools[node]) - 1) / len(pools)
            hoped = evaluator.splice(pools, guesses)
            if not hoped.beats(plan):
                return None, work
            pools = [
                np.array([old, new][: 1 + (old != new).any()])
                for old, new in zip(plan.layouts, hoped.layouts, strict=True)
            ]
        running = [
            np.append(plan.running[node], evaluator.router.node_costs(node, pool[1:]))
            for node, pool in enumerate(pools)
        ]
        work += evaluator.router.full_work * (sum(map(len, pools)) / len(pools) - 1)
        return evaluator.splice(pools, running), work

    def _hope(self, where: Ints, kind: int, flows: Floats) -> float:
        """The travel that a further copy of a type might save."""
        if kind == _NONE:
            return 0.0
        data = self.instance.data
        travel, rivals = (
            flows * data.geometry.distances(where),
            self.rivals[kind, data.kind] & data.geometry.present(where),
        )
        return float(EQUIPPING.hope * (travel[rivals].sum() + travel[:, rivals].sum()) / (rivals.sum() + 1))

    def _pools(self, layouts: Ints, change: Change, flows: Floats) -> list[Ints]:
        """For each node, its layout and some ways to make the change. All nodes prefer the same places."""
        instance, data, (gains, loses) = self.instance, self.instance.data, change
        counts, known = (
            data.counts(layouts),
            layouts if instance.current is None else np.vstack([layouts, instance.current[None]]),
        )
        leaving = None if loses == _NONE else self._least_needed(loses, flows, known)
        arriving = None if gains == _NONE else self.openings(layouts, gains, flows, known)
        pools = []
        for node, where in enumerate(layouts):
            ways = [where]
            if leaving is not None:
                spare = (
                    spare_copies(data, where, loses)
                    if counts[node, loses] > data.equipment.fewest[loses]
                    else data.kind[:0]
                )
                ways = [
                    without_copy(where, copy)
                    for copy in spare[np.argsort(leaving[node, spare])[: EQUIPPING.ways]]
                ]
            if arriving is not None:
                bases, ways = ways * bool(counts[node, gains] < data.equipment.most[gains]), []
                for base in bases:
                    places = arriving(where, base, 1 if leaving is not None else EQUIPPING.ways + 1)
                    ways += [with_copy(data, base, gains, place) for place in places]
            pools.append(np.array([where, *ways]))
        return pools

    def _held(self, kind: int, known: Ints) -> tuple[Ints, Floats]:
        """The number of each place of the known layouts; and by it, the share that have this type there."""
        data, floor = self.instance.data, self.instance.data.geometry
        numbers = floor.place_numbers(known, places := floor.distinct_places(known))
        return numbers, np.bincount(
            numbers[(data.kind == kind) & floor.present(known)], None, len(places)
        ) / len(known)

    def _least_needed(self, kind: int, flows: Floats, known: Ints) -> Floats:
        """A rank by node and copy. Those that are there only at times come first, then the least busy."""
        data, (numbers, held) = self.instance.data, self._held(kind, known)
        numbers, own = numbers[: len(flows)], (data.kind == kind) & data.geometry.present(known[: len(flows)])
        busy = (flows.sum(axis=1) + flows.sum(axis=2))[own]
        mean = np.bincount(numbers[own], busy, len(held)) / np.bincount(numbers[own], None, len(held)).clip(1)
        return (held + mean / (len(known) * (mean.max() or 1) * 2))[numbers]

    def openings(self, layouts: Ints, kind: int, flows: Floats, known: Ints) -> Openings:
        """First comes a location that a sale frees, then where the type stands at times, then by travel.

        The travel is that of the rival copy whose flows would gain most by going there.
        """
        data, weight, travel = self.instance.data, self.instance.weight, self.instance.data.sites.travel
        change = np.zeros(len(travel))
        for node, where in enumerate(layouts):
            rivals = np.flatnonzero(self.rivals[kind, data.kind] & data.geometry.present(where))
            there = flows[node, rivals] @ travel[:, where].T + flows[node][:, rivals].T @ travel[where]
            there = (
                there[there.any(axis=1)]
                - there[np.arange(len(rivals)), where[rivals]][there.any(axis=1), None]
            )
            change += weight[node] * (
                there.min(axis=0)
                if len(there)
                else travel[:, where[data.geometry.present(where)]].sum(axis=1)
            )
        held = self._held(kind, known)[1][: len(change)] > 0
        rank = np.argsort(np.argsort(change, kind="stable")) - len(change) * held

        def best(where: Ints, base: Ints, count: int) -> list[Ints]:
            free = np.flatnonzero(data.sites.free_locations(data, base, kind))
            return list(free[np.lexsort((rank[free], ~np.isin(free, where)))][:count])

        return best
