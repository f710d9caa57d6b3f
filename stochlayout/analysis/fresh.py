"""What a plan costs on scenarios that it was not made for."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from stochlayout.analysis.futures import World, every_path
from stochlayout.analysis.intervals import TAIL, mean_of, share_of, tail_terms
from stochlayout.analysis.results import Figure
from stochlayout.analysis.trials import bill, reseeded
from stochlayout.routing.capacity import overloaded
from stochlayout.support.arrays import Floats, Ints
from stochlayout.support.errors import InfeasibleError
from stochlayout.support.parallel import share
from stochlayout.support.run import Run

_STREAM = 201
_BATCH_STEPS = 20_000  # route steps in one batch of scenarios; the clock is read between batches
_FEWEST_FOR_TAIL = 5 / TAIL  # fewer scenarios give no interval on the worst 5%


class Fresh(NamedTuple):
    """The figures from `count` scenarios, and the cost and chance of each that fits."""

    count: int  # type: ignore[assignment]
    exact: bool  # every outcome was priced
    cost: Figure
    worst: Figure
    over: Figure
    costs: Floats
    chances: Floats


def fresh_costs(world: World, count: int, run: Run) -> Fresh:
    """Price `count` fresh scenarios, or as many as the time allows; or every outcome, if there are fewer."""
    instance, data = world.instance, world.instance.data
    if not world.branches and (paths := every_path(instance, count)):
        costs = _path_costs(world, paths.nodes, paths.demand(instance), reseeded(run, _STREAM))
        return _summary(costs, paths.chances, True, bool(data.plant.costs.waiting))
    size = int(np.clip(_BATCH_STEPS / (data.plant.periods * len(data.step_capability) + 1), 2, 200))
    batches = [(first, min(size, count - first)) for first in range(0, count, size)]
    costs = np.concatenate(share(_batch, (world, run), batches, run.workers))
    return _summary(costs, np.full(len(costs), 1 / len(costs)), False, bool(data.plant.costs.waiting))


def _batch(shared: tuple[World, Run], batch: tuple[int, int]) -> Floats:
    (world, run), (first, size) = shared, batch
    if first and run.expired():
        return np.zeros(0)
    run = reseeded(run, _STREAM, first)
    return _path_costs(world, *world.sample(size, run.random()), run)


def _path_costs(world: World, nodes: Ints, demand: Floats, run: Run) -> Floats:
    """The present cost of each path; NaN for one that exceeds capacity."""
    instance, data, costs = world.instance, world.instance.data, np.zeros(nodes.shape)
    for node in np.unique(nodes).tolist():
        need, row = np.unique(world.need(node, demand[nodes == node]), axis=0, return_inverse=True)
        found, fits = np.full(len(need), np.nan), ~overloaded(data, instance.period[node], need)
        found[fits] = _node_costs(world, node, need[fits], reseeded(run, node))
        held = world.stock[node] > 0
        costs[nodes == node] = found[row.ravel()] + world.stock[node, held] @ data.holding_cost[held]
    return (costs * instance.period_weight).sum(axis=1)


def _node_costs(world: World, node: int, need: Floats, run: Run) -> Floats:
    if not len(need):
        return np.zeros(0)
    alone = world.instance.alone(node, world.instance.before(world.layouts, node))
    alone = replace(alone, chances=(np.full(len(need), 1 / len(need)),), demand=(need,))
    try:
        return bill(alone, world.layouts[node : node + 1], run).scenarios[0]
    except InfeasibleError:  # whole lots, or a ban on splitting, keep some scenario from fitting
        if len(need) == 1:
            return np.full(1, np.nan)
        return np.concatenate([_node_costs(world, node, half, run) for half in np.array_split(need, 2)])


def _summary(costs: Floats, chances: Floats, exact: bool, simulated: bool) -> Fresh:
    count, fits = len(costs), ~np.isnan(costs)
    over = Figure(float(chances[~fits].sum())) if exact else share_of(int((~fits).sum()), count)
    costs, chances = costs[fits], chances[fits] / chances[fits].sum()
    if not fits.any():
        cost = worst = Figure(None, note="No scenario fits the plant's capacity.")
        return Fresh(count, exact, cost, worst, over, costs, chances)
    terms = tail_terms(costs, chances)
    cost = Figure(float(chances @ costs)) if exact else mean_of(costs)
    worst = Figure(float(chances @ terms)) if exact or len(costs) < _FEWEST_FOR_TAIL else mean_of(terms)
    cost, worst = (replace(each, estimate=simulated) for each in (cost, worst))
    return Fresh(count, exact, cost, worst, over, costs, chances)
