"""What a plan costs on scenarios that it was not made for."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from stochlayout.analysis.futures import World, every_path
from stochlayout.analysis.intervals import TAIL, mean_of, share_of, tail_terms
from stochlayout.analysis.policy import PlanPolicy
from stochlayout.analysis.results import Figure
from stochlayout.analysis.trials import bill, reseeded
from stochlayout.support.arrays import Floats, Ints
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


class PathCosts(NamedTuple):
    """Several policies on the same paths of demand."""

    costs: Floats  # by policy, path and period, as they are paid; NaN where demand exceeds capacity
    nodes: Ints  # the same shape: the node that the policy is in
    chances: Floats  # of each path
    discount: Floats  # the factor that makes each period's cost a present value
    exact: bool  # the paths are every outcome

    @property
    def present(self) -> Floats:
        """The present cost by policy and path; NaN for a path that exceeds capacity in some period."""
        return (self.costs * self.discount).sum(axis=-1)


def fresh_costs(world: World, count: int, run: Run) -> Fresh:
    """The figures of the world's own plan."""
    found = costs_on_same_demand(world, [world.policy], count, run)
    return _summary(found.present[0], found.chances, found.exact, bool(world.source.data.plant.costs.waiting))


def costs_on_same_demand(world: World, policies: Sequence[PlanPolicy], count: int, run: Run) -> PathCosts:
    """Price `count` fresh paths, or as many as the time allows; or every outcome, if there are fewer.

    The paths do not depend on the policies. Each policy follows its own triggers along them. The plant's
    rules on layouts are not checked.
    """
    source, data = world.source, world.source.data
    if not world.branches and (paths := every_path(source, count)):
        costs, nodes = _priced(world, policies, paths.nodes, paths.demand(source), reseeded(run, _STREAM))
        return PathCosts(costs, nodes, paths.chances, source.period_weight, True)
    size = int(np.clip(_BATCH_STEPS / (data.plant.periods * len(data.step_capability) + 1), 2, 200))
    batches = [(first, min(size, count - first)) for first in range(0, count, size)]
    done = filter(None, share(_batch, (world, policies, run), batches, run.workers))
    costs, nodes = (np.concatenate(each, axis=1) for each in zip(*done, strict=True))
    return PathCosts(costs, nodes, np.full(costs.shape[1], 1 / costs.shape[1]), source.period_weight, False)


def _batch(
    shared: tuple[World, Sequence[PlanPolicy], Run], batch: tuple[int, int]
) -> tuple[Floats, Ints] | None:
    (world, policies, run), (first, size) = shared, batch
    if first and run.expired():
        return None
    run = reseeded(run, _STREAM, first)
    return _priced(world, policies, *world.sample(size, run.random()), run)


def _priced(
    world: World, policies: Sequence[PlanPolicy], drawn: Ints, demand: Floats, run: Run
) -> tuple[Floats, Ints]:
    followed = np.array([world.follow(policy, drawn, demand) for policy in policies])
    costs = np.zeros(followed.shape)
    for policy, nodes, paid in zip(policies, followed, costs, strict=True):
        for source, node in np.unique([drawn.ravel(), nodes.ravel()], axis=1).T.tolist():
            here = (drawn == source) & (nodes == node)
            paid[here] = _node_costs(policy, node, demand[here], reseeded(run, source))
    return costs, followed


def _node_costs(policy: PlanPolicy, node: int, demand: Floats, run: Run) -> Floats:
    need, row = np.unique(policy.need(node, demand), axis=0, return_inverse=True)
    found = policy.on_each(node, need, lambda alone, layouts: bill(alone, layouts, run, False).scenarios[0])
    held = policy.stock[node] > 0
    holding = policy.stock[node, held] @ policy.instance.data.holding_cost[held]
    return np.array(found, float)[row.ravel()] + holding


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
