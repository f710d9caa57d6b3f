"""A plant and a tree together, as arrays: what every method is given and what it hands back."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from stochlayout.model.flows import Routing
from stochlayout.model.problem_data import ProblemData
from stochlayout.model.scenarios.conditions import Arrival
from stochlayout.model.scenarios.tree import Tree
from stochlayout.support import limits
from stochlayout.support.arrays import Bools, Floats, Ints
from stochlayout.support.errors import InputError, suggest

_CAP_TOLERANCE = 1e-6  # the share by which a running cost may pass its cap


@dataclass(frozen=True, eq=False)
class Instance:
    """Nodes are numbered as in the tree, so a parent comes before its children."""

    data: ProblemData
    names: tuple[str, ...]
    parent: Ints  # -1 for the root
    period: Ints  # from 0
    branch_probability: Floats  # of each node, given its parent
    chances: tuple[Floats, ...]  # of each node's scenarios
    demand: tuple[Floats, ...]  # of each node: a row for each scenario, a column for each product
    current: Ints | None  # the layout before the root
    caps: Floats | None = None  # the most that each node's running cost may be, under `rules.max_regret`
    caps_proven: bool = True  # or else the true caps may be lower
    hints: tuple[Ints, ...] = ()  # plans that a search should try
    simulation: float = 1.0  # the share of the usual simulating with which a plan's waiting is priced
    greatest: Floats | None = None  # possible demand by node and product; None if the user brought the tree
    arrivals: tuple[Arrival, ...] = ()  # how each node is reached, where the tree branches on demand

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
        numbers: dict[str | None, int] = {name: number for number, name in enumerate(names)}
        reacts = any(node.after is not None for node in nodes)
        return cls(
            data,
            names,
            parent=np.array([numbers.get(node.parent, -1) for node in nodes]),
            period=np.array([node.period - 1 for node in nodes]),
            branch_probability=np.array([node.probability for node in nodes]),
            chances=tuple(np.array([each.probability for each in node.scenarios]) for node in nodes),
            demand=demand,
            current=data.current,
            arrivals=tuple(map(Arrival.of, nodes)) if reacts else (),
        )

    def __len__(self) -> int:
        return len(self.names)

    @cached_property
    def gross(self) -> tuple[Floats, ...]:
        """`demand`, with the components that it takes if every assembly is made in its own period."""
        return tuple(map(self.data.bill.explode, self.demand))

    @property
    def probability(self) -> Floats:
        """The chance of reaching each node."""
        return self._along_paths[0].copy()

    @property
    def branch_weight(self) -> Floats:
        """The factor on each node's cost, as a share of that on its parent's."""
        return self.branch_probability * np.where(self.parent < 0, 1.0, self.data.discount)

    @property
    def weight(self) -> Floats:
        """The factor on each node's cost in the total: its probability, discounted to the root."""
        return self._along_paths[1].copy()

    @property
    def period_weight(self) -> Floats:
        """The factor on a cost that is certain, for each period from the root's on."""
        return self.data.discount ** np.arange(np.ptp(self.period) + 1, dtype=float)

    @cached_property
    def _along_paths(self) -> Floats:
        products = np.array([self.branch_probability, self.branch_weight])
        for period in np.unique(self.period)[1:]:
            nodes = np.flatnonzero(self.period == period)
            products[:, nodes] *= products[:, self.parent[nodes]]
        return products

    def over_cap(self, running: Floats | float, node: int | slice = slice(None)) -> Bools:
        """Which running costs, of one node or of each, break `rules.max_regret`."""
        return np.greater(running, self._caps(_CAP_TOLERANCE)[node] + 1e-9)

    @property
    def row_caps(self) -> Floats:
        """The caps for the rows of a program. They leave most of the tolerance to the solver."""
        return self._caps(_CAP_TOLERANCE / 100)

    def _caps(self, tolerance: float) -> Floats:
        return np.full(len(self), np.inf) if self.caps is None else self.caps * (1 + tolerance)

    @property
    def mean_demand(self) -> Floats:
        """A row for each period, and a column for each product."""
        mean = np.zeros((self.data.plant.periods, len(self.data.product_names)))
        for node, probability in enumerate(self.probability):
            mean[self.period[node]] += probability * self.chances[node] @ self.demand[node]
        return mean

    def children(self, node: int) -> list[int]:
        """The nodes that follow this one."""
        return list(self._children.get(node, ()))

    @cached_property
    def _children(self) -> dict[int, list[int]]:
        found: dict[int, list[int]] = {}
        for node, parent in enumerate(self.parent.tolist()):
            found.setdefault(parent, []).append(node)
        return found

    def before(self, layouts: Ints, node: int) -> Ints | None:
        """The layout from which a node starts, given a row of `layouts` for each node."""
        return self.current if self.parent[node] < 0 else layouts[self.parent[node]]

    def throughout(self, layout: Ints) -> Ints:
        """One layout in every node."""
        return np.repeat(layout[None], len(self), axis=0)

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
            branch_probability=np.ones(1),
            chances=self.chances[one],
            demand=self.demand[one],
            current=current,
            simulation=self.simulation,
            greatest=None if self.greatest is None else self.greatest[one],
        )


@dataclass(frozen=True, eq=False)
class Proposal:
    """What a method found. Only `costs.price` turns it into costs."""

    layouts: Ints  # a row for each node: the place of each copy
    routings: list[list[Routing]] | None = None  # by node and scenario, where the method has its own flows
    stock: Floats | None = None  # with `routings`: what each node (row) hands on of each product
    lower_bound: float | None = None  # proven, on the total cost of every feasible plan
    exhaustive: bool = False  # every sequence of layouts was priced or ruled out
    details: dict[str, Any] = field(default_factory=dict)
    notes: tuple[str, ...] = ()
