"""Prune the listed layouts: bound them all, and price only those that can still lie on the best path."""

from typing import NamedTuple

import numpy as np

from stochlayout.costs.equipment import least_owning_cost
from stochlayout.costs.relayout_graph import Relayouts
from stochlayout.costs.running import RoutedCosts
from stochlayout.enumeration.listing import first_images
from stochlayout.enumeration.parameters import PARAMETERS
from stochlayout.enumeration.path_bounds import PathBounds
from stochlayout.support.arrays import Array, Floats, Ints
from stochlayout.support.parallel import share
from stochlayout.support.run import Run

_EXACT = 3  # the tier that routes for empty travel too
_CLOSED = 1e-9  # the relative gap at which the proof is complete


class Pruned(NamedTuple):
    """The best plan, a bound, and for each node (row) and listed layout a bound on its running cost."""

    layouts: Ints
    bound: float
    closed: bool
    bounds: Floats
    priced: int


def best_of(values: Floats, count: int) -> Ints:
    """The positions of the least values, in rising order."""
    chosen = np.argpartition(values, count)[:count] if count < len(values) else np.arange(len(values))
    return chosen[np.argsort(values[chosen], kind="stable")]


def _screen(shared: tuple[RoutedCosts, Run], layouts: Array) -> Floats:
    running, run = shared
    return np.zeros((len(running.instance), len(layouts))) if run.expired() else running.screen(layouts)


def _bound(shared: tuple[RoutedCosts, Run], task: tuple[int, int, Array, Floats]) -> Floats | None:
    return None if shared[1].expired() else shared[0].bound(*task)


class _RunningBounds:
    """For each node and listed layout, a bound on its running cost and the tier that it comes from.

    Mirror images share one column.
    """

    def __init__(self, running: RoutedCosts, listed: Array, run: Run, known: Floats | None) -> None:
        self.running, self.run, self.last = running, run, running.tiers - 1
        mirrors = first_images(running.instance.data, listed) if self.last else np.arange(len(listed))
        distinct, self.column = np.unique(mirrors, return_inverse=True)
        self.layouts, self.scenarios = listed[distinct], np.array(list(map(len, running.instance.chances)))
        if known is None:
            chunks = np.array_split(self.layouts, 1 + len(distinct) // PARAMETERS.chunk)
            self.values = np.concatenate(share(_screen, (running, run), chunks, run.workers), axis=1)
        else:
            self.values = known[:, distinct]
        self.effort = 0  # in routings
        self.tiers = np.zeros(self.values.shape, np.int8)

    def of(self, rows: list[Ints]) -> list[Floats]:
        return [values[self.column[each]] for values, each in zip(self.values, rows, strict=True)]

    def tier(self, node: int, rows: Ints) -> Array:
        return self.tiers[node, self.column[rows]]

    def refine(self, wanted: list[Ints], room: list[Floats] | None = None) -> None:
        """Raise some rows of each node to the last tier; or by one tier, as far as their `room` to rise."""
        tasks = []
        for node, rows in enumerate(wanted):
            columns, back = np.unique(self.column[rows], return_inverse=True)
            cutoffs = np.zeros(len(columns))
            np.maximum.at(cutoffs, back, np.inf if room is None else room[node])
            cutoffs += self.values[node, columns]
            tiers = self.tiers[node, columns]
            levels = np.maximum(tiers + 1, self.last if room is None else 0)
            for level in range(1, self.last + 1):
                chosen = np.flatnonzero(levels == level)
                weight = PARAMETERS.exact_weight if level == _EXACT else 1
                routings = len(chosen) * weight * (self.scenarios[node] if level > 1 else 1)
                self.effort += routings * weight
                parts = np.array_split(chosen, 1 + routings // PARAMETERS.task_routings)
                tasks += [(level, node, columns[part], cutoffs[part]) for part in parts if len(part)]
        tasks.sort(key=lambda task: task[0])  # the quick tiers first, in case time runs out
        jobs = [(level, node, self.layouts[part], cutoffs) for level, node, part, cutoffs in tasks]
        found = share(_bound, (self.running, self.run), jobs, self.run.workers)
        for (level, node, part, cutoffs), values in zip(tasks, found, strict=True):
            if values is not None:
                self.values[node, part] = np.maximum(self.values[node, part], values)
                # A layout that stopped at its cutoff may have to go on later.
                self.tiers[node, part] = level - ((level == _EXACT) & (values >= cutoffs))


def prune(
    running: RoutedCosts,
    listed: Array,
    run: Run,
    fallback: Ints,
    effort: float = np.inf,
    known: Floats | None = None,
) -> Pruned:
    """The best plan for the costs that `running` can prove; `fallback` if time runs out first.

    Without a time limit, it ends after an `effort` in routings. `known` bounds replace the first tier.
    """
    instance, nodes = running.instance, range(len(running.instance))
    run.report(f"Bounding {len(listed):,} layouts")
    bounds = _RunningBounds(running, listed, run, known)
    passes, alive = PathBounds(instance, listed), [np.arange(len(listed))] * len(instance)
    best, upper, lower = fallback, np.inf, float(instance.weight @ bounds.values.min(axis=1))
    lower += least_owning_cost(instance)
    pairs, batch, closed = PARAMETERS.first_pairs, PARAMETERS.first_batch, False
    most = len(listed) * 1000
    if bounds.last == _EXACT and run.deadline < np.inf:  # even rounds, since time may run out in any
        batch = most = max(batch * PARAMETERS.batch_growth, int(PARAMETERS.open_batch * len(listed)))
    while not run.expired() or (upper < np.inf and not run.stop[0]):  # a last pass takes in the last round
        pairs = min(pairs, PARAMETERS.last_round_pairs) if run.expired() else pairs
        through, path = passes.bounds(alive, bounds.of(alive), pairs)
        lower = max(lower, min(upper, max(values.min() for values in through)))
        if run.expired() or (run.deadline == np.inf and bounds.effort > effort):
            break
        picked = [alive[node][path[node]] for node in nodes]
        short = [
            np.unique(
                [
                    *alive[node][best_of(through[node], PARAMETERS.shortlist)],
                    *picked[max(0, node - PARAMETERS.window) : node + PARAMETERS.window + 1],
                ]
            )
            for node in nodes
        ]
        bounds.refine(short)
        if run.expired():
            break
        graph = Relayouts(instance, [listed[rows] for rows in short])
        value, choice = graph.shortest_path(bounds.of(short))
        if value < upper:
            upper, best = value, graph.layouts(choice)
            run.offer(best)
        kept = [values < upper - _CLOSED * abs(upper) for values in through]
        if closed := not all(each.any() for each in kept):
            lower = upper - _CLOSED * abs(upper)
            break
        wanted, room = [], []
        goal = lower + (PARAMETERS.reach if instance.data.plant.costs.waiting else 1) * (upper - lower)
        for node in nodes:
            alive[node], hope = alive[node][kept[node]], through[node][kept[node]]
            chosen = _next_batch(bounds.tier(node, alive[node]), hope, bounds.last, batch)
            chosen = chosen[hope[chosen] < goal] if bounds.last == _EXACT else chosen
            wanted.append(alive[node][chosen])
            room.append((goal - hope[chosen]) / max(instance.weight[node], 1e-100))
        run.report(f"Pruning {sum(map(len, alive)):,} layouts", best=upper)
        bounds.refine(wanted, room)
        pairs = min(pairs * 2, PARAMETERS.most_pairs if any(map(len, wanted)) else PARAMETERS.last_pairs)
        batch = min(batch * PARAMETERS.batch_growth, most)
    priced = int((bounds.tiers == bounds.last)[:, bounds.column].sum())
    return Pruned(best, lower, closed, bounds.values[:, bounds.column], priced)


def _next_batch(tiers: Array, hope: Floats, last: int, batch: int) -> Ints:
    """The most promising layouts that can still rise by a tier. Fewer of them go to the dearer tiers."""
    rough = np.flatnonzero(tiers < last)
    chosen = rough[best_of(hope[rough], batch)]
    for tier, part in enumerate(PARAMETERS.dear_shares if last == _EXACT else (), 1):
        dear = tiers[chosen] == tier
        chosen = chosen[~dear | (np.cumsum(dear) <= part * batch)]
    return chosen
