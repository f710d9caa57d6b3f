"""Rank whole plans during the search, and splice better ones from their layouts."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from stochlayout.costs.adjacency import adjacency_cost
from stochlayout.costs.equipment import capital_limits
from stochlayout.costs.layout_rules import breaches, budget_table, layout_breaches, layout_cost
from stochlayout.costs.operation import UNFIT
from stochlayout.costs.relayout_graph import Relayouts
from stochlayout.costs.relocation import relocate
from stochlayout.model.floors.geometry import SLACK
from stochlayout.search.routers import Router
from stochlayout.support.arrays import Bools, Floats, Ints

_BARRED = 1e150  # the cost of what breaks a rule; sums of it stay finite


class Candidate(NamedTuple):
    """A plan as the search sees it."""

    broken: tuple[str, ...]  # the key of a rule for each breach
    cost: float
    layouts: Ints
    running: Floats  # the router's cost of each node
    regretted: Bools  # the nodes that are past their cap

    @property
    def rank(self) -> tuple[int, float]:
        """Less is better."""
        return len(self.broken), self.cost

    def beats(self, other: "Candidate") -> bool:
        """Whether this one is better by more than rounding."""
        return (len(self.broken), self.cost + 1e-10 * abs(self.cost)) < other.rank


class Evaluator:
    """`lean` is the router for the costs that `rules.max_regret` caps, where the plant has that rule."""

    def __init__(self, router: Router, lean: Router | None = None) -> None:
        self.instance, self.router, self.lean = router.instance, router, lean
        rules = self.instance.data.plant.rules
        self.budgets, self.spaced = budget_table(self.instance), bool(rules.apart or rules.close)
        self.capital = capital_limits(self.instance).min(axis=1)

    def __call__(self, layouts: Ints, running: Floats | None = None) -> Candidate:
        instance, regretted = self.instance, np.zeros(len(layouts), bool)
        running = self.router.value(layouts) if running is None else running
        ruled = self.spaced or np.isfinite(self.budgets).any() or np.isfinite(self.capital).any()
        broken = [key for key, _ in breaches(instance, layouts)] if ruled else []
        broken += ["capacity"] * int((running >= UNFIT).sum() if instance.data.equipment.traded else 0)
        if self.lean:
            regretted = instance.over_cap(running if self.lean is self.router else self.lean.value(layouts))
        cost = float(instance.weight @ running) + layout_cost(instance, layouts)
        return Candidate((*broken, *["max_regret"] * regretted.sum()), cost, layouts, running, regretted)

    def splice(self, pools: Sequence[Ints], running: Sequence[Floats] | None = None) -> Candidate:
        """The best plan from a pool of layouts for each node, by the shortest path."""
        instance, data = self.instance, self.instance.data
        running = running or [self.router.node_costs(node, pool) for node, pool in enumerate(pools)]
        graph, costs = Relayouts(instance, pools), [each.copy() for each in running]
        for node, pool in enumerate(pools):
            if data.plant.rules.adjacency:
                costs[node] += [adjacency_cost(data, where) for where in pool]
            if self.spaced:
                costs[node] += [_BARRED * any(layout_breaches(data, where)) for where in pool]
            if self.lean:
                lean = running[node] if self.lean is self.router else self.lean.node_costs(node, pool)
                costs[node] += _BARRED * instance.over_cap(lean, node)
            money, moves = np.minimum(self.budgets[node, :2], self.budgets[node, 2:])
            before = pools[instance.parent[node]] if node else [instance.current]
            if moves < np.inf:
                counts = [[relocate(data, old, new).moved.sum() for new in pool] for old in before]
                graph.moves[node] += _BARRED * (np.array(counts) > moves)
            graph.moves[node] += _BARRED * (graph.moves[node] > money * (1 + SLACK))
            if self.capital[node] < np.inf:
                outlay = data.equipment.outlay(*graph.changes(node))
                graph.moves[node] += _BARRED * (outlay > self.capital[node] * (1 + SLACK))
        choice = graph.recursion(costs)[1]
        return self(
            graph.layouts(choice), np.array([cost[row] for cost, row in zip(running, choice, strict=True)])
        )
