"""Lahmar and Benjaafar's branch and bound for one period: place type after type, lowest bound first."""

from dataclasses import replace
from heapq import heappop, heappush
from typing import NamedTuple

import numpy as np

from stochlayout.baselines.exchange import alternate, best_of_random
from stochlayout.baselines.solution import Solution, without_waiting
from stochlayout.costs.operation import estimate
from stochlayout.costs.relocation import relocation_costs
from stochlayout.lower_bounds.by_floor import lower_bound
from stochlayout.lower_bounds.gilmore_lawler import least_distances, pair_bound
from stochlayout.lower_bounds.relaxation import Relaxation
from stochlayout.model.instance import Instance, Proposal
from stochlayout.model.placement import starting_layouts
from stochlayout.routing.basis import new_basis
from stochlayout.routing.network import Network
from stochlayout.routing.simplex import solve_paths
from stochlayout.support import limits
from stochlayout.support.arrays import Bools, Floats, Ints, kernel
from stochlayout.support.errors import InputError
from stochlayout.support.run import Run

_OPEN_CELLS = 10_000_000  # open branches times copies; past that the search goes depth first, to spare memory
_CLOSE = 1 - 1e-9  # a branch whose bound reaches this share of the best cost is dropped

Branch = tuple[float, tuple[int, ...]]  # a bound, and the locations of the first copies in `BoundTerms.order`


class BoundTerms(NamedTuple):
    """What the bound of a branch needs."""

    order: Ints  # in which the copies are placed
    group: Ints  # of like copies, along `order`; their locations rise, so that no layout comes up twice
    allowed: Bools
    travel: Floats
    entry: Floats  # the least price of having a copy on a location, given today's layout
    pool: Ints  # with the next four: the terms of `Relaxation.pairs`
    counts: Ints
    constant: float
    weights: Floats
    both_ways: bool
    chart: Floats  # priced
    empty: float  # the least cost of empty travel
    capacity: Floats
    chances: Floats  # with `demand`: the mean scenarios; none where the flows are forced
    demand: Floats


@kernel
def _open_locations(terms: BoundTerms, placed: Ints) -> Bools:
    """Where each copy can still stand, once the first copies in the order are `placed`."""
    allowed, depth = terms.allowed.copy(), len(placed)
    for rank, copy in enumerate(terms.order):
        if rank < depth:
            for here in range(allowed.shape[1]):
                allowed[copy, here] = here == placed[rank]
            continue
        for here in placed:
            allowed[copy, here] = False
        if depth and terms.group[rank] == terms.group[depth - 1]:
            for here in range(placed[depth - 1]):
                allowed[copy, here] = False
    return allowed


@kernel
def branch_bound(net: Network, terms: BoundTerms, placed: Ints, cutoff: float) -> float:
    """A bound on every layout that begins so. It may stop short once it has reached `cutoff`."""
    allowed, moves = _open_locations(terms, placed), 0.0
    copies, locations = allowed.shape
    pooled = np.zeros((len(terms.counts), locations), np.bool_)
    for copy in range(copies):
        least = np.inf
        for here in range(locations):
            if allowed[copy, here]:
                least, pooled[terms.pool[copy], here] = min(least, terms.entry[copy, here]), True
        moves += least
    if moves == np.inf:
        return moves
    paired = pair_bound(terms.weights, terms.counts, pooled, terms.travel, terms.both_ways)
    bound = moves + terms.constant + paired
    if bound >= cutoff or not len(terms.chances):
        return bound
    distance, routed = least_distances(terms.travel, allowed), moves + terms.empty
    for copy in range(copies):
        for other in range(copies):
            if distance[copy, other] == np.inf:  # the two have only one location left
                return np.inf
            routed += terms.chart[copy, other] * distance[copy, other]
    basis, trip_penalty, dual_price = new_basis(net), np.zeros((copies, copies)), np.zeros(copies)
    for chance, demand in zip(terms.chances, terms.demand):  # noqa: B905 - numba has no `strict`
        routed += chance * solve_paths(
            net, distance, trip_penalty, dual_price, terms.capacity, demand, basis, False
        )
    return routed if routed > bound else bound  # an LP that was not solved gives NaN


@kernel
def _bound_branches(
    net: Network, terms: BoundTerms, placed: Ints, cutoff: float, first: int, bounds: Floats
) -> None:
    """Set the bound for each location of the next copy, from the `first` on. `placed` has room for it."""
    choices = _open_locations(terms, placed[:-1])[terms.order[len(placed) - 1]]
    for each in range(len(bounds)):
        placed[-1] = first + each
        bounds[each] = branch_bound(net, terms, placed, cutoff) if choices[first + each] else np.inf


def _branches(net: Network, terms: BoundTerms, branch: Branch, cutoff: float, run: Run) -> list[Branch]:
    """The branches that follow one and stay below `cutoff`. On a large floor the clock is read between."""
    (bound, placed), locations = branch, len(terms.travel)
    bounds, batch = np.zeros(locations), max(1, 50_000 // locations**2)
    for first in range(0, locations, batch):
        _bound_branches(net, terms, np.array((*placed, 0)), cutoff, first, bounds[first : first + batch])
        if first + batch < locations and run.expired():
            return [branch]
    return [(max(bound, each), (*placed, here)) for here, each in enumerate(bounds.tolist()) if each < cutoff]


def bound_terms(relaxed: Relaxation) -> BoundTerms:
    """Fixed copies come first, and then the types with the heaviest flows for each copy."""
    instance, data, travel = relaxed.instance, relaxed.instance.data, relaxed.travel
    constant, weights = relaxed.pairs(0)
    load = ((weights + weights.T).sum(axis=1) / relaxed.counts)[relaxed.pool]
    groups = sorted(data.like_groups, key=lambda group: (data.allowed[group[0]].sum() > 1, -load[group[0]]))
    entry = np.zeros(data.allowed.shape)
    if instance.current is not None:
        prices = data.move_price(data.sites.moving[instance.current].T).T
        prices[np.arange(data.size), instance.current] = 0
        entry = np.minimum.reduceat(prices, data.first_copy[:-1])[data.kind]
    scenarios = slice(0 if data.forced else None)
    return BoundTerms(
        order=np.concatenate(groups),
        group=np.repeat(np.arange(len(groups)), list(map(len, groups))),
        allowed=data.allowed,
        travel=travel,
        entry=entry,
        pool=relaxed.pool,
        counts=relaxed.counts,
        constant=constant,
        weights=weights,
        both_ways=np.array_equal(travel, travel.T),
        chart=relaxed.net.trip_cost * data.chart(instance.period[0]),
        empty=relaxed.least_empty(0),
        capacity=data.capacity[instance.period[0]],
        chances=relaxed.means.chances[0][scenarios],
        demand=relaxed.means.demand[0][scenarios],
    )


def branch_and_bound(instance: Instance, run: Run) -> Proposal:
    """The best layout of one period. An iteration is one branching."""
    if (locations := len(instance.data.sites.names)) > limits.BRANCHING_LOCATIONS:
        raise InputError(
            f"{locations} locations are too many for 'branch-and-bound', which takes "
            f"{limits.BRANCHING_LOCATIONS}. Use the method 'search'."
        )
    instance, notes = without_waiting(instance)
    relaxed = Relaxation(instance)
    terms, size = bound_terms(relaxed), instance.data.size

    def priced(where: Ints) -> tuple[float, float]:
        """The cost of a layout, and a bound on it under any flows."""
        cost, _, loaded = (float(each[0]) for each in estimate(instance, 0, where[None]))
        moves = relocation_costs(instance.data, instance.current, where[None])[0]
        return cost + moves, moves + (cost if instance.data.forced else loaded + terms.empty)

    run.report("Finding a first layout")
    first = best_of_random(Solution(instance), replace(run.portion(0.2), iterations=None), alternate, 5, 1)
    best = min(starting_layouts(instance, run)[0], first.layouts[0], key=lambda where: priced(where)[0])
    upper, floor, branchings = priced(best)[0], np.inf, 0
    heap: list[Branch] = [(lower_bound(instance), ())]
    stack: list[Branch] = []
    while (stack or (heap and heap[0][0] < upper * _CLOSE)) and not run.expired():
        if branchings == run.iterations:
            break
        bound, placed = stack.pop() if stack else heappop(heap)
        if bound >= upper * _CLOSE:
            continue
        if len(placed) == size:
            where = np.array(placed)[np.argsort(terms.order)]
            cost, proven = priced(where)
            floor = min(floor, max(bound, proven))
            if cost < upper:
                upper, best = cost, where
            continue
        if branchings % 2000 == 0:
            run.offer(best[None])
            run.report("Branching", best=upper)
        branchings += 1
        kept = _branches(relaxed.net, terms, (bound, placed), upper * _CLOSE, run)
        if stack or len(heap) * size > _OPEN_CELLS:
            stack += sorted(kept, reverse=True)
        else:
            for branch in kept:
                heappush(heap, branch)

    left = min((bound for bound, _ in (*heap[:1], *stack)), default=np.inf)
    closed = left >= upper * _CLOSE
    return Proposal(
        best[None],
        lower_bound=float(min(upper * _CLOSE, floor, left)),
        exhaustive=bool(closed) and not notes,
        details={"branchings": branchings},
        notes=notes if closed else (*notes, "The search was stopped with branches still open."),
    )
