"""Layouts and their flows, as the published methods hold them: routed by loaded travel, without waiting."""

from collections.abc import Iterator, Sequence
from itertools import count
from typing import Any, NamedTuple

import numpy as np

from stochlayout.baselines.moves import LayoutRows
from stochlayout.costs.operation import route_node
from stochlayout.costs.running import flow_matrix_of
from stochlayout.model.floors.site_kernels import moving_of, relocation_cost
from stochlayout.model.flows import Routing
from stochlayout.model.instance import Instance, Proposal
from stochlayout.model.placement import random_layout
from stochlayout.routing.network import network_of
from stochlayout.routing.route_graph import work_of
from stochlayout.routing.scenario_cost import overtime_cost
from stochlayout.support.arrays import Floats, Ints
from stochlayout.support.errors import InputError
from stochlayout.support.run import Run

_CELLS = 50_000_000  # nodes times the square of the locations

Flows = dict[int, list[Routing]]  # of each scenario, by node


class Found(NamedTuple):
    """Layouts, the flows that go with them, and their cost."""

    cost: float
    layouts: Ints
    flows: Flows


class Solution:
    """A row of layouts for each node of the tree or, if given, one row that serves all of some `nodes`.

    That one row pays for the move from today's layout only if it serves the whole tree.
    """

    def __init__(self, instance: Instance, nodes: Sequence[int] | None = None) -> None:
        data, travel = instance.data, instance.data.sites.travel
        if len(instance) * len(travel) ** 2 > _CELLS:
            raise InputError(
                f"{len(instance)} nodes of {len(travel)} locations are too many for a published method: the "
                f"nodes times the square of the locations may be {_CELLS:,}. Use the method 'search'."
            )
        self.instance, self.net, self.weight = instance, network_of(data), instance.weight
        self.members = [[node] for node in range(len(instance))] if nodes is None else [list(nodes)]
        rows, size = len(self.members), data.size
        parent = instance.parent.astype(np.int64) if nodes is None else np.full(1, -1)
        first_child, sibling, move_weight = np.full(rows, -1), np.full(rows, -1), self.weight[:rows].copy()
        for row in range(1, rows):
            sibling[row], first_child[parent[row]] = first_child[parent[row]], row
        move_weight[0] = instance.current is not None and (nodes is None or len(nodes) == len(instance))
        ways = np.array([travel] if np.array_equal(travel, travel.T) else [travel, travel.T])
        rematched = (data.move_rate > 0) & (np.diff(data.first_copy) > 1)[data.kind]
        prices = np.column_stack([data.move_cost, data.move_rate]) * ~rematched[:, None]
        self.parent = parent
        self.state = LayoutRows(
            where=np.zeros((rows + 1, size), np.int64),
            at=np.full((rows + 1, len(travel)), size),
            links=np.column_stack([parent, first_child, sibling]),
            weight=move_weight,
            flow_matrix=np.zeros((rows, len(ways), size + 1, size + 1)),
            travel=ways,
            allowed=np.vstack([data.allowed, np.ones(len(travel), bool)]),
            kind=np.append(data.kind, -1),
            prices=np.vstack([prices, [0, 0]]),
            rematched=np.append(rematched, False),
            moving=moving_of(data),
        )
        if instance.current is not None:
            self.state.where[-1] = instance.current
            self.state.at[-1, instance.current] = np.arange(size)
        self.flows: Flows = {}
        self.supply = np.zeros(rows)
        self._routed_on = np.full((rows, size), -1)

    @property
    def layouts(self) -> Ints:
        """The layout of each row."""
        return self.state.where[:-1]

    def place(self, layouts: Ints) -> None:
        """Set the layouts, and route them."""
        self.layouts[:], self.state.at[:-1] = layouts, self.instance.data.size
        np.put_along_axis(self.state.at[:-1], self.layouts, np.arange(self.instance.data.size), axis=1)
        self.reroute()

    def scatter(self, random: np.random.Generator) -> None:
        """Set a random layout in each row, and route it."""
        self.place(np.array([random_layout(self.instance.data, random) for _ in self.members]))

    def reroute(self, run: Run | None = None) -> None:
        """Solve the routing LP of each row that has changed, until `run` expires."""
        instance, net, data = self.instance, self.net, self.instance.data
        if self.flows and data.forced:
            return
        price = np.nan_to_num(net.subcontract_cost, posinf=0)
        for row in np.flatnonzero((self._routed_on != self.layouts).any(axis=1)):
            if run and run.expired():
                return
            where, flow_matrix, self.supply[row] = self.layouts[row], np.zeros((data.size,) * 2), 0
            for node in self.members[row]:
                flows = self.flows[node] = route_node(instance, node, where, 0)
                flow_matrix += self.weight[node] * flow_matrix_of(instance, node, where, flows, net)
                paid = np.array(
                    [each.units @ net.unit_cost[each.product] + each.bought @ price for each in flows]
                )
                if data.max_overtime.any():
                    period = instance.period[node]
                    paid += [overtime_cost(data, period, work_of(data, each)) for each in flows]
                self.supply[row] += self.weight[node] * (instance.chances[node] @ paid)
            both = (
                [flow_matrix + flow_matrix.T] if len(self.state.travel) == 1 else [flow_matrix, flow_matrix.T]
            )
            self.state.flow_matrix[row, :, :-1, :-1], self._routed_on[row] = both, where

    def running(self) -> Floats:
        """The expected cost of supply and travel in each row, under the flows that it has."""
        state, where = self.state, self.layouts
        travel = state.flow_matrix[:, 0, :-1, :-1] * state.travel[0][where[:, :, None], where[:, None, :]]
        return self.supply + travel.sum(axis=(1, 2)) * len(state.travel) / 2

    def cost(self) -> float:
        """The expected cost with relocation, worked out afresh."""
        state = self.state
        moves = sum(
            weight * relocation_cost(state.moving, state.where[parent], where, np.inf)
            for weight, parent, where in zip(state.weight, self.parent, self.layouts, strict=True)
            if weight
        )
        return float(self.running().sum() + moves)

    def found(self) -> Found:
        """A record of the present state."""
        return Found(self.cost(), self.layouts.copy(), dict(self.flows))

    def exchanges(self, row: int) -> tuple[Ints, Ints]:
        """The copy and the location of every allowed move in a row, with each exchange once."""
        state, copies = self.state, np.arange(self.instance.data.size)
        at, where = state.at[row], state.where[row]
        possible = state.allowed[:-1] & state.allowed[at[None, :], where[:, None]] & (copies[:, None] < at)
        copies, locations = np.nonzero(possible)
        return copies.copy(), locations.copy()


def without_waiting(instance: Instance) -> tuple[Instance, tuple[str, ...]]:
    """The problem that the papers pose, and a note if that leaves something out."""
    plant = instance.data.plant
    if not plant.costs.waiting:
        return instance, ()
    note = "As published, this method chose the layouts without regard to waiting. The cost includes it."
    return instance.variant(costs=plant.costs.to_dict() | {"waiting": 0}), (note,)


def attempts(run: Run, restarts: bool) -> Iterator[int]:
    """The number of each attempt: only the first or, with `restarts`, more until the time is up."""
    if restarts and run.deadline == np.inf:
        raise InputError("the option 'restarts' goes on until the time limit, and there is none. Give one.")
    for attempt in count():
        yield attempt
        if not restarts or run.expired():
            return


def proposal_of(best: Found, bound: float, notes: tuple[str, ...], **details: Any) -> Proposal:
    """Hand in a record of the whole tree, with its own flows."""
    routings = [best.flows[node] for node in range(len(best.layouts))]
    return Proposal(best.layouts, routings, lower_bound=bound, details=details, notes=notes)
