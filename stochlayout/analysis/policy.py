"""A plan as a policy: its decisions, and the rule by which it picks a node from what has been seen."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TypeVar, cast

import numpy as np

from stochlayout.files.plan_arrays import layouts_of
from stochlayout.model.equipped import equipped
from stochlayout.model.instance import Instance
from stochlayout.model.plan import Plan
from stochlayout.model.plant.labels import period_name
from stochlayout.model.scenarios.conditions import DemandTotals
from stochlayout.model.scenarios.events import branches_of, event_nodes
from stochlayout.routing.capacity import overloaded
from stochlayout.support.arrays import Bools, Floats, Ints
from stochlayout.support.errors import InfeasibleError, InputError

Result = TypeVar("Result")


@dataclass(frozen=True, eq=False)
class PlanPolicy:
    """The nodes are those of `instance`, the plan's own tree."""

    instance: Instance
    layouts: Ints
    stock: Floats  # what each node (row) hands on of each product
    events: Ints | None = None  # if it has triggers: each node's number among the plant's `branches_of`
    line: Ints | None = None  # if only the period counts: the node of each

    @classmethod
    def of(cls, own: Instance, plan: Plan) -> "PlanPolicy":
        """The policy of a plan, where `own` is the plant on that plan's tree."""
        data, events = own.data, None
        stock = np.array([[node.stock.get(name, 0.0) for name in data.product_names] for node in plan.nodes])
        if len(own) == data.plant.periods:
            line = np.arange(len(own))
        else:
            line = None
            if all(node.when is not None for node in plan.nodes[1:]):
                events = event_nodes(branches_of(data.plant), plan.nodes)
        described = events is not None and events.min() >= 0
        stock = stock * np.isfinite(data.holding_cost)
        return cls(own, layouts_of(data, plan), stock, events if described else None, line)

    @classmethod
    def by_period(cls, own: Instance, layouts: Ints) -> "PlanPolicy":
        """A row of `layouts` for each period, with no stock. `own` is the plant on any tree."""
        line = [0]
        while following := own.children(line[-1]):
            line.append(following[0])
        stock = np.zeros((len(own), len(own.data.product_names)))
        return cls(own, layouts[own.period], stock, line=np.array(line))

    @property
    def has_triggers(self) -> bool:
        """Whether it can place demand that is not in its tree."""
        return self.events is not None

    def need(self, node: int, demand: Floats) -> Floats:
        """Each row of demand with the plan's change of stock. Only assemblies draw a component below 0."""
        parent, bill = self.instance.parent[node], self.instance.data.bill
        wanted = demand + self.stock[node] - (self.stock[parent] if parent >= 0 else 0)
        return bill.net(np.maximum(bill.explode(wanted), 0))

    def nodes_like(self, other: Instance) -> Ints:
        """Its node for each node of another tree: by period where only that counts, and else by name."""
        if self.line is not None:
            return self.line[other.period]
        own = self.instance
        rows = {key: row for row, key in enumerate(zip(own.names, own.period.tolist(), strict=True))}
        wanted = list(zip(other.names, other.period.tolist(), strict=True))
        for name, period in (key for key in wanted if key not in rows):
            raise InputError(
                f"the plan does not fit the tree: it has no node {name!r} in period {period + 1}. "
                "Use the tree that the plan was made on, or one with the same branches."
            )
        return np.array([rows[key] for key in wanted])

    def follow(self, events: Ints, demand: Floats) -> Ints:
        """The node that the triggers pick, for each path (row) and period.

        `events` are the paths' branches of events, and `demand` is by path, period and product. A period's
        node depends on its own events, which are known at its start, and on the demand of earlier periods.
        """
        nodes = np.zeros(events.shape, np.int64)
        for period in range(1, events.shape[1]):
            for node in np.unique(nodes[:, period - 1]).tolist():
                here = nodes[:, period - 1] == node
                nodes[here, period] = self._next(node, demand[here, period - 1], events[here, period])
        return nodes

    def _next(self, node: int, seen: Floats, events: Ints) -> Ints:
        own, children = self.instance, self.instance.children(node)
        assert self.events is not None
        taken = np.array(
            [
                (events == self.events[c]) & self._totals.meet(own.arrivals[c].when or (), seen)
                for c in children
            ]
        )
        if (counts := taken.sum(axis=0)).max() > 1 or not counts.all():
            raise InputError(
                f"some outcomes of {period_name(own.data.plant, int(own.period[node]) + 1)} lead to "
                f"{'several' if counts.all() else 'none'} of the nodes that follow {own.names[node]!r}. Make "
                "their `when` share out all demand for each outcome of the events, or solve the plant again."
            )
        return np.array(children)[taken.argmax(axis=0)]

    @cached_property
    def _totals(self) -> DemandTotals:
        return DemandTotals(self.instance.data.plant)

    def fits(self, node: int, need: Floats) -> Bools:
        """Which rows of `need` are within the capacity of the machines that stand in a node."""
        own = self.instance
        return ~overloaded(equipped(own.data, self.layouts[node]), own.period[node], need)

    def on_each(
        self, node: int, need: Floats, operate: Callable[[Instance, Ints], Iterable[Result]]
    ) -> list[Result | None]:
        """A result for each row of `need` in a node, or None for a row that does not fit.

        `operate` takes the node alone, with some of the rows as its scenarios, and its layout.
        """
        own, found = self.instance, cast(list[Result | None], [None] * len(need))
        alone = own.alone(node, own.before(self.layouts, node))
        waiting = [np.flatnonzero(self.fits(node, need))]
        while waiting:
            if not len(rows := waiting.pop()):
                continue
            part = replace(alone, chances=(np.full(len(rows), 1 / len(rows)),), demand=(need[rows],))
            try:
                for row, result in zip(rows, operate(part, self.layouts[node : node + 1]), strict=True):
                    found[row] = result
            except InfeasibleError:  # whole lots, or a ban on splitting, keep some scenario from fitting
                waiting += np.array_split(rows, 2) if len(rows) > 1 else []
        return found
