"""Choose among a few layouts for each node at their full cost, simulating only along the best path."""

from collections.abc import Sequence

import numpy as np

from stochlayout.costs.relayout_graph import Relayouts
from stochlayout.costs.running import RoutedCosts
from stochlayout.costs.waiting import COMMON, simulation_rounds, waiting_costs
from stochlayout.enumeration.parameters import PARAMETERS
from stochlayout.support.arrays import Floats, Ints
from stochlayout.support.parallel import share
from stochlayout.support.run import Run


def _costs(running: RoutedCosts, task: tuple[int, Ints]) -> tuple[Floats, Floats]:
    return running.costs(*task)


def _simulated(shared: tuple[RoutedCosts, Run], task: tuple[int, Ints]) -> float:
    (running, run), (node, where) = shared, task
    costs = waiting_costs(running.instance, node, where, running.routings(node, where), run, COMMON)
    return float(running.instance.chances[node] @ costs)


def _final(graph: Relayouts, costs: Sequence[Floats]) -> tuple[Ints, float]:
    """The layouts on the shortest path, and its length. Of very many candidates, most are ruled out first."""
    kept = [np.full(len(each), np.inf) for each in costs]
    for own, cost, best in zip(kept, costs, graph.recursion(costs)[1], strict=True):
        rows = [best, *np.argsort(cost)[: PARAMETERS.graph_width]]
        own[rows] = cost[rows]
    value, choice = graph.shortest_path(kept)
    return graph.layouts(choice), value


def choose(
    running: RoutedCosts, candidates: Sequence[Ints], run: Run, trust: bool = True
) -> tuple[Ints, float, bool]:
    """The best plan from labelled candidates, its cost, and whether every other was priced or ruled out.

    Waiting that is not yet simulated counts as its scaled estimate or, without `trust`, as nothing.
    """
    graph = Relayouts(running.instance, candidates)
    travel, guess = zip(*share(_costs, running, list(enumerate(candidates)), run.workers), strict=True)
    if not running.instance.data.plant.costs.waiting:
        return *_final(graph, travel), True
    known = [np.full(len(each), np.nan) for each in travel]
    priced, rounds = [a + b for a, b in zip(travel, guess, strict=True)], simulation_rounds(running.instance)
    choice = graph.recursion(priced)[1]
    for turn in range(rounds):
        fresh = [(node, row) for node, row in enumerate(choice) if np.isnan(known[node][row])]
        if not fresh:
            return *_final(graph, priced), not trust
        if run.expired():
            break
        run.report("Simulating the finalists", turn / rounds)
        tasks = [(node, candidates[node][row]) for node, row in fresh]
        for (node, row), cost in zip(
            fresh, share(_simulated, (running, run), tasks, run.workers), strict=True
        ):
            known[node][row] = cost
        priced = [a + np.nan_to_num(b, nan=np.inf) for a, b in zip(travel, known, strict=True)]
        hoped = []
        for cost, estimated, simulated in zip(travel, guess, known, strict=True):
            seen = ~np.isnan(simulated)
            scale = trust * PARAMETERS.optimism * simulated[seen].sum() / (estimated[seen].sum() or 1)
            hoped.append(cost + np.where(seen, simulated, scale * estimated))
        choice = graph.recursion(hoped)[1]
    return *_final(graph, priced), False
