"""The ways that demand may turn out: paths through a tree, and fresh draws from the plant."""

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise, product
from typing import NamedTuple

import numpy as np

from stochlayout.analysis.policy import PlanPolicy
from stochlayout.model.instance import Instance
from stochlayout.model.plan import Plan
from stochlayout.model.plant.fields import changed
from stochlayout.model.plant.persistence import persistence_of
from stochlayout.model.scenarios.events import Branch, branches_of, event_nodes
from stochlayout.model.scenarios.period_demand import uncertain_in
from stochlayout.model.scenarios.sampling import Draws, draw, draw_paths, made_alone, sample_tree
from stochlayout.model.scenarios.tree import Tree
from stochlayout.support.arrays import Floats, Ints
from stochlayout.support.errors import InputError

# The paths that are drawn to fill a tree with triggers: for each scenario of a leaf, and at most.
_PATHS_PER_SCENARIO, _MOST_FIGURES = 10, 2_000_000


class Paths(NamedTuple):
    """For each path (row) and period (column), a node and one of its scenarios."""

    nodes: Ints
    rows: Ints
    chances: Floats

    def demand(self, instance: Instance) -> Floats:
        """By path, period and product."""
        table = np.zeros((*self.nodes.shape, len(instance.data.product_names)))
        for node in np.unique(self.nodes):
            table[self.nodes == node] = instance.demand[node][self.rows[self.nodes == node]]
        return table


def _lines(instance: Instance) -> Ints:
    """The nodes from the root to each leaf (row)."""
    line = [np.flatnonzero(instance.period == instance.period.max())]
    while instance.parent[line[0][0]] >= 0:
        line.insert(0, instance.parent[line[0]])
    return np.array(line).T


def likeliest_line(instance: Instance) -> Ints:
    """The nodes from the root to the likeliest leaf."""
    lines = _lines(instance)
    return lines[instance.probability[lines[:, -1]].argmax()]


def _leading_to(instance: Instance, node: int, child: int) -> Floats:
    """The chance of each scenario of a node, given the child that follows; or given nothing, for -1."""
    chances = instance.chances[node]
    if child < 0 or not instance.arrivals or (after := instance.arrivals[child].after) is None:
        return chances
    given = np.bincount(np.array(after, np.int64), chances[list(after)], len(chances))
    return given / (given.sum() or 1)


def every_path(instance: Instance, most: int) -> Paths | None:
    """All paths that can happen, unless there are more than `most`."""
    found, probability = [], instance.probability
    for line in _lines(instance):
        given = [_leading_to(instance, node, child) for node, child in pairwise([*line, -1])]
        for rows in product(*(np.flatnonzero(each * probability[line[-1]]) for each in given)):
            chances = [each[row] for each, row in zip(given, rows, strict=True)]
            found.append((line, rows, probability[line[-1]] * np.prod(chances)))
            if len(found) > most:
                return None
    nodes, scenarios, weights = map(np.array, zip(*found, strict=True))
    return Paths(nodes, scenarios, weights / weights.sum())


def random_paths(instance: Instance, count: int, random: np.random.Generator) -> Paths:
    """Independent paths."""
    lines = _lines(instance)
    nodes = lines[_picks(instance.probability[lines[:, -1]], count, random)]
    rows, children = np.zeros_like(nodes), np.full_like(nodes, -1)
    if instance.arrivals:
        children[:, :-1] = nodes[:, 1:]
    for node, child in np.unique([nodes.ravel(), children.ravel()], axis=1).T.tolist():
        here = (nodes == node) & (children == child)
        rows[here] = _picks(_leading_to(instance, node, child), int(here.sum()), random)
    return Paths(nodes, rows, np.full(count, 1 / count))


def _picks(chances: Floats, count: int, random: np.random.Generator) -> Ints:
    return random.choice(len(chances), count, p=chances / chances.sum())


def chain(instance: Instance, demand: Floats) -> Instance:
    """The plant with one certain row of demand for each period."""
    periods = np.arange(len(demand))
    names, ones = tuple(map(str, periods + 1)), np.ones((len(demand), 1))
    return replace(
        instance,
        names=names,
        parent=periods - 1,
        period=periods,
        branch_probability=ones[:, 0],
        chances=tuple(ones),
        demand=tuple(demand[:, None]),
        caps=None,
        hints=(),
        arrivals=(),
    )


@dataclass(frozen=True, eq=False)
class World:
    """The demand that a plan is tested on.

    Paths are drawn through `source`. `instance` is the same demand as a tree in whose nodes the plan has one
    decision each. They differ only where the plan's triggers split the nodes of `source`.
    """

    source: Instance
    events: Ints  # each node of `source`, as a number among the plant's `branches_of`; or -1
    branches: tuple[Branch, ...]  # to draw from; none where `source` holds every outcome
    from_plant: bool
    policy: PlanPolicy
    instance: Instance

    @classmethod
    def build(cls, own: Instance, plan: Plan) -> "World":
        """The plant's demand; or the plan's `own` tree, where that holds what the plant does not describe."""
        plant, policy, branches = own.data.plant, PlanPolicy.of(own, plan), branches_of(own.data.plant)
        stated = Instance.build(own.data, sample_tree(plant, scenarios=1))
        uncertain = any(uncertain_in(plant, each.period, each.scale).any() for each in branches)
        richer = policy.has_triggers or max(map(len, own.chances)) > max(map(len, stated.chances))
        alike = {(n.name, n.parent) for n in plan.nodes} == {(b.name, b.parent) for b in branches}
        if not (alike or policy.has_triggers or len(own) == plant.periods) or (richer and not uncertain):
            return cls(own, event_nodes(branches, plan.nodes), (), False, policy, own)
        events, shaped = np.arange(len(branches)), own if policy.has_triggers else stated
        return cls(stated, events, branches if uncertain else (), True, policy, shaped)

    @classmethod
    def held_out(cls, own: Instance, plan: Plan, tree: Tree) -> "World":
        """The demand of a hold-out tree. It has the plan's branches, unless the plan has none or triggers."""
        source, policy = Instance.build(own.data, tree), PlanPolicy.of(own, plan)
        world = cls(source, event_nodes(branches_of(own.data.plant), tree.nodes), (), False, policy, source)
        if not policy.has_triggers or (source.names, source.arrivals) == (own.names, own.arrivals):
            policy.nodes_like(source)
            return world
        random, size = np.random.default_rng(0), max(map(len, source.chances))
        return replace(world, instance=world._regrouped(size, random) or own)

    @cached_property
    def layouts(self) -> Ints:
        """The plan's layout in each node of `instance`."""
        return self.policy.layouts[self.policy.nodes_like(self.instance)]

    def follow(self, policy: PlanPolicy, nodes: Ints, demand: Floats) -> Ints:
        """The node of a policy for each path (row) and period, given the paths' nodes of `source`."""
        if not policy.has_triggers:
            return policy.nodes_like(self.source)[nodes]
        for node in np.flatnonzero(self.events < 0)[:1]:
            raise InputError(
                f"the plan's triggers cannot be followed in the tree's node {self.source.names[node]!r}, "
                "which is no outcome of the plant's events. Use a tree that was sampled from this plant."
            )
        return policy.follow(self.events[nodes], demand)

    def sample(self, count: int, random: np.random.Generator) -> tuple[Ints, Floats]:
        """Independent fresh paths: their nodes of `source`, and their demand by period and product."""
        paths, plant = random_paths(self.source, count, random), self.source.data.plant
        if self.branches and persistence_of(plant).any():
            scale = np.array([branch.scale for branch in self.branches])
            return paths.nodes, draw_paths(plant, count, random) * scale[paths.nodes]
        demand, together = paths.demand(self.source), changed(plant, mix="together")
        for node in np.unique(paths.nodes) if self.branches else ():
            branch, here = self.branches[node], paths.nodes == node
            visits = int(here.sum())
            table = draw(together, branch.period, branch.scale, visits, random, "monte-carlo").demand
            if (chances := made_alone(plant, branch.period)) is not None:
                table = table * (_picks(chances, visits, random)[:, None] == np.arange(len(chances)))
            demand[here] = table
        return paths.nodes, demand

    def tree(self, count: int, random: np.random.Generator) -> Instance | None:
        """A fresh `instance`, less the scenarios that exceed capacity. None if a node is left with none."""
        if self.policy.has_triggers:
            return self._regrouped(count, random)
        plant = self.instance.data.plant
        return self._fitting(
            self.instance, [draw(plant, b.period, b.scale, count, random) for b in self.branches]
        )

    def _regrouped(self, count: int, random: np.random.Generator) -> Instance | None:
        """The plan's own tree, with the chances and up to `count` scenarios of fresh paths in each node."""
        own = self.policy.instance
        figures = own.data.plant.periods * max(1, len(own.data.product_names))
        paths = max(count, min(_PATHS_PER_SCENARIO * count * len(_lines(own)), _MOST_FIGURES // figures))
        drawn, demand = self.sample(paths, random)
        nodes, draws = self.follow(self.policy, drawn, demand), []
        visits = np.bincount(nodes.ravel(), minlength=len(own))
        for node, period in enumerate(own.period.tolist()):
            table = demand[nodes[:, period] == node, period] if visits[node] else own.demand[node]
            if len(table) > count:  # evenly through the totals from a random start, which favours no row
                places = (np.arange(count) + random.random()) * len(table) / count
                table = table[np.argsort(table.sum(axis=1))[places.astype(int)]]
            draws.append(Draws(np.full(len(table), 1 / len(table)), table))
        before = np.where(own.parent < 0, paths, visits[own.parent])
        shares = np.where(before > 0, visits / np.maximum(before, 1), own.branch_probability)
        return self._fitting(replace(own, branch_probability=shares, arrivals=()), draws)

    def _fitting(self, shape: Instance, draws: list[Draws]) -> Instance | None:
        chances, demand = [], []
        for node, drawn in zip(self.policy.nodes_like(shape), draws, strict=True):
            fits = self.policy.fits(node, self.policy.need(node, drawn.demand))
            if not fits.any():
                return None
            chances.append(np.minimum(drawn.chances[fits] / drawn.chances[fits].sum(), 1))
            demand.append(drawn.demand[fits])
        return replace(shape, chances=tuple(chances), demand=tuple(demand))
