"""A plant and a tree together, as arrays: what every method is given and what it hands back."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from stochlayout.model.flows import Routing
from stochlayout.model.problem_data import ProblemData
from stochlayout.model.scenarios.tree import Tree
from stochlayout.support import limits
from stochlayout.support.arrays import Floats, Ints
from stochlayout.support.errors import InputError, suggest


@dataclass(frozen=True, eq=False)
class Instance:
    """Nodes are numbered as in the tree, so a parent comes before its children."""

    data: ProblemData
    names: tuple[str, ...]
    parent: Ints  # -1 for the root
    period: Ints  # from 0
    probability: Floats  # given the parent
    chances: tuple[Floats, ...]  # of each node's scenarios
    demand: tuple[Floats, ...]  # of each node: a row for each scenario, a column for each product
    current: Ints | None  # the layout before the root
    caps: Floats | None = None  # the most that each node's running cost may be, under `rules.max_regret`
    hints: tuple[Ints, ...] = ()  # plans that a search should try
    simulation: float = 1.0  # the share of the usual simulating with which a plan's waiting is priced

    @classmethod
    def build(cls, data: ProblemData, tree: Tree) -> "Instance":
        """Check that the tree belongs to the plant, and number it."""
        nodes = tree.nodes
        if (last := max(node.period for node in nodes)) != data.plant.periods:
            raise InputError(
                f"the tree has {last} periods and the plant has {data.plant.periods}. "
                "Use a tree that was made for this plant."
            )
        if sum(len(node.scenarios) for node in nodes) * len(data.product_names) > limits.DEMAND_FIGURES:
            raise InputError(
                f"scenarios times products is past the limit of {limits.DEMAND_FIGURES}. Use fewer."
            )
        column = {name: number for number, name in enumerate(data.product_names)}
        demand = tuple(np.zeros((len(node.scenarios), len(column))) for node in nodes)
        for node, table in zip(nodes, demand, strict=True):
            for scenario, row in zip(node.scenarios, table, strict=True):
                for name, units in scenario.demand.items():
                    if name not in column:
                        raise InputError(
                            f"node {node.name!r} of the tree has demand for {name!r}, "
                            f"which is not a product of the plant. {suggest(name, column)}"
                        )
                    row[column[name]] = units
        names = tuple(node.name for node in nodes)
        return cls(
            data,
            names,
            parent=np.array([-1 if node.parent is None else names.index(node.parent) for node in nodes]),
            period=np.array([node.period - 1 for node in nodes]),
            probability=np.array([node.probability for node in nodes]),
            chances=tuple(np.array([each.probability for each in node.scenarios]) for node in nodes),
            demand=demand,
            current=data.current,
        )

    def __len__(self) -> int:
        return len(self.names)

    @property
    def reach(self) -> Floats:
        """The chance of reaching each node."""
        chances = self.probability.copy()
        for node in range(1, len(self)):
            chances[node] *= chances[self.parent[node]]
        return chances

    @property
    def mean_demand(self) -> Floats:
        """A row for each period, and a column for each product."""
        mean = np.zeros((self.data.plant.periods, len(self.data.product_names)))
        for node, reach in enumerate(self.reach):
            mean[self.period[node]] += reach * self.chances[node] @ self.demand[node]
        return mean

    def children(self, node: int) -> list[int]:
        """The nodes that follow this one."""
        return np.flatnonzero(self.parent == node).tolist()

    def before(self, layouts: Ints, node: int) -> Ints | None:
        """The layout from which a node starts, given a row of `layouts` for each node."""
        return self.current if self.parent[node] < 0 else layouts[self.parent[node]]

    def throughout(self, layout: Ints) -> Ints:
        """One layout in every node."""
        return np.tile(layout, (len(self), 1))

    def unchanged(self) -> Ints | None:
        """Today's layout in every node, if there is one."""
        return None if self.current is None else self.throughout(self.current)

    def variant(self, **keys: Any) -> "Instance":
        """The same tree, for the plant with other values under some keys. Its machines stay the same."""
        return replace(self, data=ProblemData(self.data.plant.replace(**keys)))

    def alone(self, node: int, current: Ints | None = None) -> "Instance":
        """One node as a problem of its own, which starts from `current` or from nothing."""
        one = slice(node, node + 1)
        return Instance(
            self.data,
            self.names[one],
            parent=np.array([-1]),
            period=self.period[one],
            probability=np.ones(1),
            chances=self.chances[one],
            demand=self.demand[one],
            current=current,
            simulation=self.simulation,
        )


@dataclass(frozen=True, eq=False)
class Proposal:
    """What a method found. Only `costing.price` turns it into costs."""

    layouts: Ints  # a row for each node: the location of each copy
    routings: list[list[Routing]] | None = None  # by node and scenario, where the method has its own flows
    stock: Floats | None = None  # with `routings`: what each node (row) hands on of each product
    lower_bound: float | None = None  # proven, on the total cost of every feasible plan
    exhaustive: bool = False  # every sequence of layouts was priced or ruled out
    details: dict[str, Any] = field(default_factory=dict)
    notes: tuple[str, ...] = ()
