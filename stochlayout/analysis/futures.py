"""The ways that demand may turn out: paths through a tree, and fresh draws from the plant."""

from dataclasses import dataclass, replace
from itertools import product
from typing import NamedTuple

import numpy as np

from stochlayout.files.plan_arrays import layouts_along, layouts_of
from stochlayout.model.instance import Instance
from stochlayout.model.plan import Plan
from stochlayout.model.plant.fields import changed
from stochlayout.model.scenarios.events import Branch, branches_of
from stochlayout.model.scenarios.sampling import draw, made_alone, sample_tree, uncertain_in
from stochlayout.model.scenarios.tree import Tree
from stochlayout.routing.capacity import overloaded
from stochlayout.support.arrays import Floats, Ints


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


def every_path(instance: Instance, most: int) -> Paths | None:
    """All paths that can happen, unless there are more than `most`."""
    found, probability = [], instance.probability
    for line in _lines(instance):
        for rows in product(
            *(np.flatnonzero(instance.chances[node] * probability[line[-1]]) for node in line)
        ):
            chances = [instance.chances[node][row] for node, row in zip(line, rows, strict=True)]
            found.append((line, rows, probability[line[-1]] * np.prod(chances)))
            if len(found) > most:
                return None
    nodes, scenarios, weights = map(np.array, zip(*found, strict=True))
    return Paths(nodes, scenarios, weights / weights.sum())


def random_paths(instance: Instance, count: int, random: np.random.Generator) -> Paths:
    """Independent paths."""
    lines = _lines(instance)
    nodes = lines[_picks(instance.probability[lines[:, -1]], count, random)]
    rows = np.zeros_like(nodes)
    for node in np.unique(nodes):
        rows[nodes == node] = _picks(instance.chances[node], int((nodes == node).sum()), random)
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
    )


def _stock(own: Instance, plan: Plan) -> Floats:
    stock = np.array([[node.stock.get(name, 0.0) for name in own.data.product_names] for node in plan.nodes])
    return stock * np.isfinite(own.data.holding_cost)


@dataclass(frozen=True, eq=False)
class World:
    """The demand that a plan is tested on, with the plan's decisions in each of its nodes."""

    instance: Instance
    layouts: Ints
    stock: Floats  # what each node (row) hands on of each product
    branches: tuple[Branch, ...]  # to draw from; none where the instance holds every outcome
    from_plant: bool

    @classmethod
    def build(cls, own: Instance, plan: Plan) -> "World":
        """The plant's demand; or the plan's `own` tree, where that holds what the plant does not describe."""
        data, plant = own.data, own.data.plant
        layouts, branches = layouts_of(data, plan), branches_of(plant)
        stock = _stock(own, plan)
        stated = Instance.build(data, sample_tree(plant, scenarios=1))
        uncertain = any(uncertain_in(plant, each.period, each.scale).any() for each in branches)
        richer = max(map(len, own.chances)) > max(map(len, stated.chances))
        alike = {(n.name, n.parent) for n in plan.nodes} == {(b.name, b.parent) for b in branches}
        if not (alike or len(own) == plant.periods) or (richer and not uncertain):
            return cls(own, layouts, stock, (), False)
        rows = [own.names.index(name) for name in stated.names] if alike else stated.period
        return cls(stated, layouts[rows], stock[rows], branches if uncertain else (), True)

    @classmethod
    def held_out(cls, own: Instance, plan: Plan, tree: Tree) -> "World":
        """The demand of a hold-out tree. It has the plan's branches, unless the plan has none."""
        instance = Instance.build(own.data, tree)
        layouts, chained = layouts_along(instance, plan), len(own) == own.data.plant.periods
        rows = instance.period if chained else [own.names.index(name) for name in instance.names]
        return cls(instance, layouts, _stock(own, plan)[rows], (), False)

    def need(self, node: int, demand: Floats) -> Floats:
        """Each row of demand with the plan's change of stock. Only assemblies draw a component below 0."""
        parent, bill = self.instance.parent[node], self.instance.data.bill
        wanted = demand + self.stock[node] - (self.stock[parent] if parent >= 0 else 0)
        return bill.net(np.maximum(bill.explode(wanted), 0))

    def sample(self, count: int, random: np.random.Generator) -> tuple[Ints, Floats]:
        """Independent fresh scenarios: their nodes, and their demand by period and product."""
        paths, plant = random_paths(self.instance, count, random), self.instance.data.plant
        demand, together = paths.demand(self.instance), changed(plant, mix="together")
        for node in np.unique(paths.nodes) if self.branches else ():
            branch, here = self.branches[node], paths.nodes == node
            visits = int(here.sum())
            table = draw(together, branch.period, branch.scale, visits, random, "monte-carlo").demand
            if (chances := made_alone(plant, branch.period)) is not None:
                table = table * (_picks(chances, visits, random)[:, None] == np.arange(len(chances)))
            demand[here] = table
        return paths.nodes, demand

    def tree(self, count: int, random: np.random.Generator) -> Instance | None:
        """A fresh tree, less the scenarios that exceed capacity. None if a node is left with none."""
        data, chances, demand = self.instance.data, [], []
        for node, branch in enumerate(self.branches):
            drawn = draw(data.plant, branch.period, branch.scale, count, random)
            fits = ~overloaded(data, branch.period - 1, self.need(node, drawn.demand))
            if not fits.any():
                return None
            chances.append(np.minimum(drawn.chances[fits] / drawn.chances[fits].sum(), 1))
            demand.append(drawn.demand[fits])
        return replace(self.instance, chances=tuple(chances), demand=tuple(demand))
