"""Prune the listed layouts: bound them all, and price only those that can still lie on the best path."""

from typing import NamedTuple

import numpy as np

from stochlayout.costs.relayout_graph import Relayouts
from stochlayout.costs.running import RoutedCosts
from stochlayout.enumeration.parameters import PARAMETERS
from stochlayout.enumeration.path_bounds import PathBounds
from stochlayout.support.arrays import Array, Floats, Ints
from stochlayout.support.parallel import share
from stochlayout.support.run import Run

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


def _bound(shared: tuple[RoutedCosts, Run], task: tuple[int, int, Array]) -> Floats | None:
    return None if shared[1].expired() else shared[0].bound(*task)


def prune(running: RoutedCosts, listed: Array, run: Run, fallback: Ints) -> Pruned:
    """The best plan for the costs that `running` can prove; `fallback` if time runs out first."""
    instance, nodes = running.instance, range(len(running.instance))
    run.report(f"Bounding {len(listed):,} layouts")
    chunks = np.array_split(listed, 1 + len(listed) // PARAMETERS.chunk)
    bounds = np.concatenate(share(_screen, (running, run), chunks, run.workers), axis=1)
    tier, last = np.zeros(bounds.shape, np.int8), running.tiers - 1

    def refine(wanted: list[Ints], up_to: int) -> None:
        tasks = [
            (level, node, part)
            for node, rows in enumerate(wanted)
            for level, chosen in _by_next_tier(rows, tier[node, rows], last, up_to)
            for part in np.array_split(
                chosen,
                1 + len(chosen) * len(instance.chances[node]) ** (level - 1) // PARAMETERS.task_routings,
            )
        ]
        jobs = [(level, node, listed[part]) for level, node, part in tasks]
        for (level, node, part), values in zip(
            tasks, share(_bound, (running, run), jobs, run.workers), strict=True
        ):
            if values is not None:
                bounds[node, part], tier[node, part] = np.maximum(bounds[node, part], values), level

    passes, alive = PathBounds(instance, listed), [np.arange(len(listed))] * len(instance)
    best, upper, lower = fallback, np.inf, float(instance.weight @ bounds.min(axis=1))
    pairs, batch, closed = PARAMETERS.first_pairs, PARAMETERS.first_batch, False
    while not closed and not run.expired():
        through, path = passes.bounds(alive, [bounds[node, alive[node]] for node in nodes], pairs)
        lower = max(lower, min(upper, max(values.min() for values in through)))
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
        refine(short, last)
        if run.expired():
            break
        graph = Relayouts(instance, [listed[rows] for rows in short])
        value, choice = graph.shortest_path([bounds[node, short[node]] for node in nodes])
        if value < upper:
            upper, best = value, graph.layouts(choice)
            run.offer(best)
        kept = [values < upper * (1 - _CLOSED) for values in through]
        if closed := not all(each.any() for each in kept):
            lower = upper * (1 - _CLOSED)
            break
        wanted = []
        for node in nodes:
            alive[node], hope = alive[node][kept[node]], through[node][kept[node]]
            rough = np.flatnonzero(tier[node, alive[node]] < last)
            wanted.append(alive[node][rough[best_of(hope[rough], batch)]])
        run.report(f"Pruning {sum(map(len, alive)):,} layouts", best=upper)
        refine(wanted, 0)
        pairs = min(pairs * 2, PARAMETERS.most_pairs if any(map(len, wanted)) else PARAMETERS.last_pairs)
        batch *= PARAMETERS.batch_growth
    return Pruned(best, lower, closed, bounds, int((tier == last).sum()))


def _by_next_tier(rows: Ints, tiers: Array, last: int, up_to: int) -> list[tuple[int, Ints]]:
    """The rows by the tier to which they rise: the next one, or `up_to` if that is higher."""
    levels = np.maximum(tiers + 1, up_to)
    return [(level, rows[levels == level]) for level in range(1, last + 1) if (levels == level).any()]
