"""Layouts that follow a pattern and stand for all periods: grouped, spread out, or random.

Each function returns a priced plan. It raises `InfeasibleError` if it finds no layout that keeps the rules,
and `InputError` if the pattern means nothing for the plant.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import permutations, takewhile
from typing import Any

import numpy as np

from stochlayout.analysis.given_copies import filler_of, with_static_counts
from stochlayout.analysis.trials import priced
from stochlayout.costs.adjacency import adjacency_cost
from stochlayout.costs.layout_rules import breaches
from stochlayout.costs.operation import estimate, needs_planning, route_node
from stochlayout.costs.price import pricing_seconds
from stochlayout.costs.relocation import relocate
from stochlayout.costs.running import running_cost
from stochlayout.model.floors.filling import GAP, Filler
from stochlayout.model.instance import Instance
from stochlayout.model.merging import static_instance
from stochlayout.model.placement import first_layout, random_layout
from stochlayout.model.plan import Plan
from stochlayout.routing.capacity import overloaded
from stochlayout.solving.dispatch import with_caps
from stochlayout.support.arrays import Ints
from stochlayout.support.errors import InfeasibleError, InputError
from stochlayout.support.run import Run

_STREAM = 211
_STEPS = 40  # orders that are tried for each iteration of the budget
_ITERATIONS = 50  # where the run has no number of its own
_LISTED = 6  # up to so many blocks are tried in every order
_FINALISTS = 4

Measure = Callable[[Ints], float]
Rank = tuple[int, float]  # the rules that are broken, and then a cost
Key = tuple[Any, ...]  # a layout
Ranks = dict[Key, Rank]


def functional(instance: Instance, run: Run) -> Plan:
    """The best layout found that keeps all copies of each type in one compact group."""
    instance = _with_copies(instance, run, 2, "so any layout is a functional one")
    return _grouped(instance, run, 1, "functional")


def partly_distributed(instance: Instance, run: Run, groups: int = 2) -> Plan:
    """The best layout found that keeps the copies of each type in so many compact groups."""
    instance = _with_copies(instance, run, groups + 1, f"so {groups} groups of each are single machines")
    return _grouped(instance, run, groups, "partly_distributed")


def maximally_distributed(instance: Instance, run: Run) -> Plan:
    """The layout, found without regard to demand, in which each machine is nearest to every other type."""
    instance = _with_copies(instance, run, 2, "so there is nothing to distribute")
    data, counts = instance.data, instance.data.equipment.fewest
    fill, present = filler_of(data, len(counts)), data.leading(counts)
    starts = (np.cumsum(counts) - counts)[counts > 0]

    def remoteness(where: Ints) -> float:
        distances = data.geometry.distances(where)[np.ix_(present, present)]
        return float(np.minimum.reduceat(distances, starts, axis=1).sum())

    place = (np.arange(data.size) - data.first_copy[data.kind] + 0.5) / counts.clip(1)[data.kind]
    blocks = list(fill.loose[np.argsort(place[fill.loose], kind="stable")][:, None])  # the types take turns
    found = _arrange(instance, fill, blocks, remoteness, run, effort=4)
    return _cheapest(instance, found[:1], "maximally_distributed", run)


def best_random(instance: Instance, run: Run, count: int = 100) -> Plan:
    """The cheapest of so many random layouts, or of as many as the time allows: `details["layouts"]`."""
    instance = with_static_counts(instance, run)
    data, random, searching = instance.data, run.random(_STREAM), _before_pricing(instance, run)
    fill = None if data.geometry.fixed_distances else data.geometry.filler(data.allowed, 1)
    cost, ranks, tried = _cost_on(instance, every_scenario=False), Ranks(), 0
    while tried < count and not (tried and searching.expired()):
        tried += 1
        where = (
            fill.layout(random.permutation([*fill.loose, *[GAP] * fill.gaps]))
            if fill
            else random_layout(data, random)
        )
        _rank(instance, where, cost, ranks)
    found = _on_every_scenario(instance, sorted(ranks, key=ranks.__getitem__), searching)
    return replace(_cheapest(instance, found, "random", run), details={"layouts": tried})


def _on_every_scenario(instance: Instance, found: list[Key], run: Run) -> list[Key]:
    """Layouts in their order on mean demand, ranked again as far as the time allows."""
    if instance.data.forced and not (instance.data.plant.costs.empty or instance.data.plant.costs.waiting):
        return found  # the cost is linear in demand
    cost, ranks = _cost_on(instance, every_scenario=True), Ranks()
    for where in found:
        if run.expired():
            break
        _rank(instance, np.array(where), cost, ranks)
    return sorted(ranks, key=ranks.__getitem__) or found


def _with_copies(instance: Instance, run: Run, least: int, otherwise: str) -> Instance:
    first_layout(instance.data)
    instance = with_static_counts(instance, run)
    if instance.data.equipment.fewest.max() < least:
        raise InputError(f"no type of machine has {least} or more copies, {otherwise}.")
    return instance


def _grouped(instance: Instance, run: Run, groups: int, name: str) -> Plan:
    data = instance.data
    fill = filler_of(data, -(-int(data.equipment.fewest.max()) // groups))
    types = [np.intersect1d(copies, fill.loose) for copies in data.copies.values()]
    parts = [[block for block in np.array_split(copies, groups) if len(block)] for copies in types]
    blocks, cost = [block for each in parts for block in each], _cost_on(instance, every_scenario=False)
    guide = _even_travel(instance, parts, groups) if groups > 1 else None  # one group is shared unevenly
    found = _arrange(instance, fill, blocks, cost, run.portion(0.85), guide=guide)
    found = _on_every_scenario(instance, found[: 4 * _FINALISTS], _before_pricing(instance, run))
    return _cheapest(instance, found, name, run)


def _even_travel(instance: Instance, parts: list[list[Ints]], groups: int) -> Measure:
    """Travel without routing: work is shared evenly within a group, and stays with like-numbered groups."""
    mean, data = _mean_period(instance, every_scenario=False), instance.data
    arcs, between = route_node(mean, 0, first_layout(data))[0].arcs(), np.zeros((len(parts), len(parts)))
    np.add.at(
        between,
        (data.kind[arcs.origin], data.kind[arcs.target]),
        arcs.units * data.step_table.trips[data.step_of(arcs)],
    )
    trips = mean.data.chart(mean.period[0]).copy()
    for group in range(groups):
        shares = np.zeros((data.size, len(parts)))
        for kind, (blocks, copies) in enumerate(zip(parts, data.copies.values(), strict=True)):
            block = blocks[group % len(blocks)] if blocks else copies
            shares[block, kind] = 1 / len(block)
        trips = trips + shares @ between @ shares.T / groups
    return lambda where: float((trips * data.geometry.distances(where)).sum())


def _arrange(
    instance: Instance,
    fill: Filler,
    blocks: list[Ints],
    measure: Measure,
    run: Run,
    effort: int = 1,
    guide: Measure | None = None,
) -> list[Key]:
    """The layouts met in a search over the order of the blocks and the gaps, the best first.

    The search starts from an order that is good by the `guide`, which is far quicker than the `measure`.
    """
    if fill.gaps:
        blocks = blocks + np.array_split(np.full(fill.gaps, GAP), min(fill.gaps, max(len(blocks), 2)))
    ranks, order = Ranks(), list(range(len(blocks)))
    run, random = _before_pricing(instance, run), run.random(_STREAM, len(blocks))

    def laid(order: Sequence[int]) -> Ints:
        return fill.layout(np.concatenate([np.zeros(0, np.int64), *(blocks[each] for each in order)]))

    def rank(order: Sequence[int]) -> Rank:
        return _rank(instance, laid(order), measure, ranks)

    rank(order)
    if len(blocks) <= _LISTED:
        for listed in takewhile(lambda _: not run.expired(), permutations(order)):
            rank(listed)
    else:
        steps = effort * _STEPS * (run.iterations or _ITERATIONS)
        if guide:
            order = _reorder(order, lambda each: (0, guide(laid(each))), 2 * steps, random, run.portion(0.5))
        _reorder(order, rank, steps, random, run)
    return sorted(ranks, key=ranks.__getitem__)


def _rank(instance: Instance, where: Ints, measure: Measure, ranks: Ranks) -> Rank:
    """The number of rules that a layout breaks, and its measure. Both are kept in `ranks`."""
    floor = instance.data.geometry
    numbers = floor.place_numbers(where, floor.distinct_places(where))
    where = where[np.lexsort((numbers, instance.data.kind))]  # like copies are interchangeable
    if (key := tuple(map(tuple, where.tolist()) if where.ndim > 1 else where.tolist())) not in ranks:
        broken = sum(1 for _ in breaches(instance.alone(0, instance.current), where[None]))
        ranks[key] = broken, measure(where)
    return ranks[key]


def _mean_period(instance: Instance, *, every_scenario: bool) -> Instance:
    merged = static_instance(instance)
    if every_scenario and not overloaded(merged.data, merged.period[0], merged.demand[0]).any():
        return merged  # else it needs stock
    return replace(merged, chances=(np.ones(1),), demand=((merged.chances[0] @ merged.demand[0])[None],))


def _cost_on(instance: Instance, *, every_scenario: bool) -> Measure:
    """A quick measure of what a layout costs over all periods, on every scenario or on mean demand."""
    merged = _mean_period(instance, every_scenario=every_scenario)
    data, periods = merged.data, instance.period_weight.sum()

    def cost(where: Ints) -> float:
        if data.geometry.fixed_distances:
            running = estimate(merged, 0, where[None]).cost[0]
        else:
            running = running_cost(merged, 0, where, route_node(merged, 0, where))
        moving = relocate(instance.data, instance.current, where).price.sum()
        return float(periods * (running + adjacency_cost(data, where)) + moving)

    return cost


def _before_pricing(instance: Instance, run: Run) -> Run:
    return replace(
        run, deadline=run.deadline - min(pricing_seconds(instance), 0.7 * run.remaining())
    ).portion(0.9)


def _cheapest(instance: Instance, ranked: list[Key], name: str, run: Run) -> Plan:
    """Price the first of the ranked layouts, and a few more where the ranking left out a cost."""
    instance, notes = with_caps(instance, run)
    data, plans, errors = instance.data, list[Plan](), list[InfeasibleError]()
    for where in ranked[: _FINALISTS if needs_planning(instance) else 1]:
        if (plans or errors) and run.expired():
            break
        layouts = instance.throughout(
            data.numbered(data.named(np.array(where)), data.placed(np.array(where)))
        )
        try:
            plans.append(priced(instance, layouts, name, run))
        except InfeasibleError as error:
            errors.append(error)
    if not plans:
        raise errors[0]
    return replace(min(plans, key=lambda plan: plan.cost.total), notes=notes)


def _reorder(
    order: list[int], rank: Callable[[Sequence[int]], Rank], steps: int, random: np.random.Generator, run: Run
) -> list[int]:
    """The best order met by late acceptance, which takes one that is no worse than that of some steps ago."""
    best = (held := rank(order)), order
    history = [held] * (1 + min(steps // (10 * len(order)), 1000))
    for step in range(steps):
        if run.expired():
            break
        tried, (one, other) = order.copy(), random.choice(len(order), 2, replace=False)
        if step % 3:
            tried[one], tried[other] = tried[other], tried[one]
        else:
            tried.insert(other, tried.pop(one))
        if (value := rank(tried)) <= max(held, history[step % len(history)]):
            order, held, best = tried, value, min(best, (value, tried))
        history[step % len(history)] = held
    return best[1]
