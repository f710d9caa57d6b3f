"""Make whole plans of the layouts that the subproblems propose, and keep the cheapest."""

from collections.abc import Iterable, Sequence

import numpy as np

from stochlayout.costs.operation import estimate
from stochlayout.costs.relayout_graph import Relayouts
from stochlayout.model.instance import Instance
from stochlayout.model.problem_data import ProblemData
from stochlayout.programs.extension import ExtensionProgram
from stochlayout.programs.parameters import HEDGING
from stochlayout.programs.structure import ModelStructure
from stochlayout.search.equipment.resizing import resizings
from stochlayout.support.arrays import Floats, Ints
from stochlayout.support.parallel.portable import Portable
from stochlayout.support.run import Run


class Incumbent:
    """The cheapest plan so far: `layouts` has a row for each node, and `cost` has waiting estimated."""

    def __init__(self, instance: Instance, start: Ints) -> None:
        self.instance = instance
        self._running: list[dict[bytes, float]] = [{} for _ in range(len(instance))]
        self._tried: set[bytes] = set()
        self.cost, self.layouts = self._cheapest(list(start[:, None]))

    def starts(self, proposals: Iterable[dict[int, Ints]], run: Run) -> list[Ints]:
        """The most promising new plans. A proposal has the layouts of one path; other nodes stay put."""
        fresh = {}
        for proposal in proposals:
            plan = self.layouts.copy()
            for node, parent in enumerate(self.instance.parent):
                plan[node] = proposal.get(node, plan[parent])
            if (key := plan.tobytes()) not in self._tried and not run.expired():
                self._tried.add(key)
                fresh[key] = self._cheapest(list(plan[:, None]))
        plans = [plan for _, plan in sorted(fresh.values(), key=lambda each: each[0])]
        self.recombine(plans)
        return plans[: HEDGING.descents]

    def recombine(self, plans: Sequence[Ints]) -> None:
        """Take each node's layout from whichever plan suits the others."""
        cost, layouts = self._cheapest(list(np.stack([self.layouts, *plans], axis=1)))
        if cost < self.cost * (1 - 1e-12 * np.sign(self.cost)):
            self.cost, self.layouts = cost, layouts

    def descend(self, plan: Ints, run: Run) -> Ints:
        """Exchange what stands at two locations, in any of the nodes at once, for as long as that pays."""
        instance = self.instance
        cost = self._cheapest(list(plan[:, None]))[0]
        pairs = np.transpose(np.triu_indices(len(instance.data.geometry.names), 1))
        batches = np.array_split(pairs, len(pairs) // HEDGING.neighbours + 1)
        step = stale = 0
        while stale < len(batches) and not run.expired():
            candidates = []
            for node, parent in enumerate(instance.parent):
                kin = plan[[node, parent if parent >= 0 else node, *instance.children(node)]]
                near = _exchanged(instance.data, plan[node], batches[step % len(batches)])
                if instance.data.equipment.traded and not step % len(batches):
                    near = np.vstack([resizings(instance.data, plan[node]), near])
                candidates.append(self._priced(node, np.vstack([kin, near]), run, plan[node]))
            lower, better = self._cheapest(candidates)
            step, stale = step + 1, stale + 1
            if lower < cost * (1 - 1e-9 * np.sign(cost)):
                cost, plan, stale = lower, better, 0
        return plan

    def _priced(self, node: int, layouts: Ints, run: Run, known: Ints) -> Ints:
        """A known layout, and as many of the others as there is time to price."""
        batch, done = max(1, HEDGING.routings // len(self.instance.chances[node])), 0
        while done < len(layouts) and not run.expired():
            self._costs(node, layouts[done : (done := done + batch)])
        return np.vstack([known, layouts[:done]])

    def _costs(self, node: int, layouts: Ints) -> Floats:
        known, keys = self._running[node], [row.tobytes() for row in layouts]
        if new := {key: row for row, key in enumerate(keys) if key not in known}:
            costs = estimate(self.instance, node, layouts[list(new.values())]).cost
            known.update(zip(new, costs.tolist(), strict=True))
        return np.array([known[key] for key in keys])

    def _cheapest(self, candidates: list[Ints]) -> tuple[float, Ints]:
        graph = Relayouts(self.instance, candidates)
        cost, choice = graph.recursion([self._costs(node, rows) for node, rows in enumerate(candidates)])
        return cost, graph.layouts(choice)


class ExtendedIncumbent(Incumbent):
    """The same under a user's extension, whose constraints every plan must keep and whose cost is added."""

    def __init__(self, instance: Instance, start: Ints, added: ExtensionProgram, run: Run) -> None:
        super().__init__(instance, added.nearest(start, run))
        self._added, self._run = added, run
        self.cost += added.cost(self.layouts)

    def starts(self, proposals: Iterable[dict[int, Ints]], run: Run) -> list[Ints]:
        """Try each path, with other nodes as other paths have them. Descents would ignore the extension."""
        paths = list(proposals)
        others = {node: layout for path in paths for node, layout in path.items()}
        self.recombine(
            [np.array([(others | path)[node] for node in range(len(self.instance))]) for path in paths]
        )
        return []

    def recombine(self, plans: Sequence[Ints]) -> None:
        """Try each plan, or the nearest one that keeps the constraints, and the cheapest mix of them all."""
        _, mixed = self._cheapest(list(np.stack([self.layouts, *plans], axis=1)))
        for plan in (*plans, mixed):
            if plan.tobytes() in self._tried or self._run.expired():
                continue
            self._tried.add(plan.tobytes())
            if np.isinf(added := self._added.cost(plan)):
                added = self._added.cost(plan := self._added.nearest(plan, self._run))
            if (cost := self._cheapest(list(plan[:, None]))[0] + added) < self.cost:
                self.cost, self.layouts = cost, plan


def incumbent_of(
    structure: ModelStructure, start: Ints, run: Run, extension: Portable | None, solver: str
) -> Incumbent:
    """The incumbent that begins with these layouts."""
    if extension is None:
        return Incumbent(structure.instance, start)
    return ExtendedIncumbent(
        structure.instance, start, ExtensionProgram(structure, extension, start, solver), run
    )


def _exchanged(data: ProblemData, layout: Ints, pairs: Ints) -> Ints:
    """The allowed layouts that differ from this one in a pair of locations, with like copies in order."""
    first, second = pairs[:, :1], pairs[:, 1:]
    rows = np.where(layout == first, second, np.where(layout == second, first, layout))
    rows = rows[data.geometry.permits(data, rows)]
    # Fixed copies keep their numbers, as they may stand nowhere else.
    group = np.where(data.allowed.sum(axis=1) > 1, data.kind, -1 - np.arange(data.size))
    for number in np.unique(group[group >= 0]):
        rows[:, group == number] = np.sort(rows[:, group == number], axis=1)
    return rows
