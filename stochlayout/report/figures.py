"""The figures behind the page, the workbook and the plots, worked out once from the plan's flows."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from stochlayout.analysis.standing import demand_basis
from stochlayout.files.plan_arrays import arcs_of, layouts_of
from stochlayout.model.flows import Arcs
from stochlayout.model.plan import Flow, Move, NodePlan, Plan, ScenarioPlan
from stochlayout.model.plant.plant import Plant
from stochlayout.model.problem_data import ProblemData
from stochlayout.report.changes import changes
from stochlayout.report.move_order import BOUGHT, SOLD, Lift, move_order
from stochlayout.report.wording import when
from stochlayout.support.arguments import require_a
from stochlayout.support.arrays import Floats, Ints
from stochlayout.support.errors import InputError, suggest
from stochlayout.support.wording import called


class Trips(NamedTuple):
    """The expected trips, as `units`, from one copy to another, the largest flow first."""

    origin: Ints
    target: Ints
    units: Floats


def trips_of(data: ProblemData, arcs: Arcs, period: int | None = None) -> Trips:
    """What some flows carry between different copies, with the from-to chart of a `period`, from 0."""
    origin, target, units = arcs.origin, arcs.target, arcs.units * data.step_table.trips[data.step_of(arcs)]
    if period is not None and data.plant.charts:
        chart = data.chart(period)
        rows, columns = np.nonzero(chart)
        origin, target = np.append(origin, rows), np.append(target, columns)
        units = np.append(units, chart[rows, columns])
    carried = (origin >= 0) & (origin != target) & (units > 1e-9)
    pairs, group = np.unique((origin * data.size + target)[carried], return_inverse=True)
    totals = np.bincount(group, units[carried], len(pairs)).astype(float)
    order = np.argsort(-totals, kind="stable")
    return Trips(pairs[order] // data.size, pairs[order] % data.size, totals[order])


@dataclass(frozen=True, eq=False)
class NodeFigures:
    """A node of the plan. Its expectations are over its scenarios, given that it is reached."""

    data: ProblemData
    node: NodePlan
    probability: float
    where: Ints
    before: Ints | None  # the layout that it starts from
    stock_before: dict[str, float]
    names_before: dict[str, str]  # of the copies that have one, by their locations

    @property
    def title(self) -> str:
        """Its period and branch."""
        return when(self.data.plant, self.node, self.probability)

    @cached_property
    def changes(self) -> str:
        """Its sales, moves and purchases, counted; empty if it has none."""
        return changes(self.node)

    @cached_property
    def chances(self) -> Floats:
        """The probability of each scenario."""
        return np.array([scenario.probability for scenario in self.node.scenarios])

    @cached_property
    def locations(self) -> list[str]:
        """Where each copy stands."""
        return self.data.geometry.locations(self.where)

    @cached_property
    def copy_names(self) -> list[str]:
        """What the reader is told to call each copy."""
        return [self.copy_name(self.data.machine_of(copy), at) for copy, at in enumerate(self.locations)]

    def copy_name(self, machine: str, location: str) -> str:
        """`lathe at B2`; or, where a plan lists the copies by their labels, `lathe 2`."""
        return called(machine, location) if self.data.geometry.labelled else f"{machine} at {location}"

    @property
    def distances(self) -> Floats:
        """From each copy (row) to each copy (column)."""
        return self.data.geometry.distances(self.where)

    @cached_property
    def _flows(self) -> tuple[Arcs, Ints, Ints, Floats]:
        """The arcs that any scenario uses; then the scenario, the arc and the units of every flow."""
        scenarios = self.node.scenarios
        seen: dict[tuple[str, int, str | None, str], int] = {}
        arc = np.array([seen.setdefault(f[:4], len(seen)) for s in scenarios for f in s.flows], np.int64)
        units = np.array([flow.units for s in scenarios for flow in s.flows], float)
        scenario = np.repeat(np.arange(len(scenarios)), [len(s.flows) for s in scenarios])
        named = {name: 0.0 for s in scenarios for name in (*s.demand, *s.subcontracted)} | self.node.stock
        # Each arc carries its own number as its units, so that it can be found again after sorting.
        flows = tuple(Flow(*key, number) for key, number in seen.items())
        arcs = arcs_of(self.data, self.where, ScenarioPlan(probability=1, demand=named, flows=flows))
        arrivals = self.data.step_table.arrivals[self.data.step_of(arcs)]
        arc = np.argsort(arcs.units * arrivals)[arc]
        units /= arrivals[arc]
        expected = np.bincount(arc, units * self.chances[scenario], len(seen)).astype(float)
        return arcs._replace(units=expected), scenario, arc, units

    @property
    def arcs(self) -> Arcs:
        """The expected flows, in good units."""
        return self._flows[0]

    def by_scenario(self, copy: Ints, weight: Floats) -> Floats:
        """Units times their arc's `weight`, summed by scenario (row) and by the arc's `copy` (column)."""
        _, scenario, arc, units = self._flows
        shape = len(self.chances), self.data.size
        cells = scenario * shape[1] + np.maximum(copy, 0)[arc]
        return np.bincount(cells, units * weight[arc], shape[0] * shape[1]).astype(float).reshape(shape)

    def trips(self, product: int | None = None) -> Trips:
        """What is carried between different copies: one product, or all with the from-to chart."""
        if product is None:
            return trips_of(self.data, self.arcs, self.node.period - 1)
        first, last = np.searchsorted(self.arcs.product, [product, product + 1])
        return trips_of(self.data, Arcs._make(column[first:last] for column in self.arcs))

    @cached_property
    def _moved(self) -> tuple[Ints, Ints]:
        """The copy that each of the node's moves takes: its number in `before`, and its number in `where`."""
        data = self.data
        before = self.where[:0] if self.before is None else self.before
        old = {(data.machine_of(c), at): c for c, at in enumerate(data.geometry.locations(before))}
        new = {(data.machine_of(copy), at): copy for copy, at in enumerate(self.locations)}
        for machine, origin, target in self.node.moves:
            if (machine, origin) not in old or (machine, target) not in new:
                raise InputError(
                    f"the plan does not fit the plant: node {self.node.name!r} moves {machine!r} from "
                    f"{origin!r} to {target!r}, but the layouts before and after do not have it there. "
                    "If `current_layout` has changed, price the plan again with `evaluate`."
                )
        pairs = [(old[machine, origin], new[machine, target]) for machine, origin, target in self.node.moves]
        copies = np.array(pairs, np.int64).reshape(-1, 2)
        return copies[:, 0], copies[:, 1]

    @cached_property
    def move_ends(self) -> list[tuple[str, str]]:
        """Where each of the node's moves starts and ends, as a reader is told."""
        if self.before is None:
            return []
        origins, targets = map(self.data.geometry.positions, (self.before, self.where))
        return [(origins[old], targets[new]) for old, new in zip(*self._moved, strict=True)]

    @cached_property
    def move_figures(self) -> list[tuple[float, float]]:
        """The distance and the cost of each of the node's moves."""
        data, (old, new) = self.data, self._moved
        if self.before is None or not len(old):
            return []
        distance = data.geometry.shifts(self.before, self.where)[1][old, new]
        cost = data.move_price(distance, new)
        return list(zip(distance.tolist(), cost.tolist(), strict=True))

    @cached_property
    def steps(self) -> list[Lift]:
        """The node's sales, moves and purchases in an order that can be done."""
        node, (old, new) = self.node, self._moved
        left, taken = self._positions(self.before), self._positions(self.where)
        sales = [
            Lift(
                self._called(Move(machine, at or "", "")), left.get(at or "", at or ""), SOLD, number, "sell"
            )
            for number, (machine, at) in enumerate(node.sales, len(old))
        ]
        purchases = [
            Lift(self._labelled(machine, target), BOUGHT, taken.get(target, target), number, "buy")
            for number, (machine, target) in enumerate(node.purchases, len(old) + len(sales))
        ]
        if self.before is None or not len(old):
            return sales + purchases
        moves = [
            Move(self._called(move), *ends)
            for move, ends in zip(self.node.moves, self.move_ends, strict=True)
        ]
        return sales + move_order(self.data, self.before, self.where, moves, old, new) + purchases

    def step_figures(self, step: Lift) -> tuple[float | None, float | None]:
        """The distance and the cost of a step. Those of a parked machine count when it is fetched."""
        if step.kind not in ("sell", "buy"):
            return (None, None) if step.kind == "park" else self.move_figures[step.move]
        equipment = self.data.equipment
        machine, _ = (*self.node.sales, *self.node.purchases)[step.move - len(self.node.moves)]
        prices = equipment.purchase_cost if step.kind == "buy" else 0.0 - equipment.resale_value
        return None, float(prices[self.data.machine_names.index(machine)])

    def _positions(self, where: Ints | None) -> dict[str, str]:
        floor = self.data.geometry
        return {} if where is None else dict(zip(floor.locations(where), floor.positions(where), strict=True))

    def _labelled(self, machine: str, location: str) -> str:
        return called(machine, location * self.data.geometry.labelled)

    def _called(self, move: Move) -> str:
        name = self.names_before.get(move.origin)
        return called(move.machine, name) if name else self._labelled(move.machine, move.origin)

    @property
    def names(self) -> dict[str, str]:
        """The names of the copies that have one, by their locations after the moves."""
        if self.before is None or not self.names_before:
            return {}
        before = self.data.geometry.locations(self.before)
        origins = (before[copy] if copy >= 0 else "" for copy in self.sources)
        pairs = zip(self.locations, origins, strict=True)
        return {at: self.names_before[origin] for at, origin in pairs if origin in self.names_before}

    @cached_property
    def arrivals(self) -> dict[str, tuple[int, str]]:
        """For each location that gets a machine: the step that brings it, from 1, and where it stood."""
        last = [(number, step) for number, step in enumerate(self.steps, 1) if step.kind in ("move", "fetch")]
        moved = {
            self.node.moves[step.move].target: (number, self.move_ends[step.move][0]) for number, step in last
        }
        first = len(self.steps) - len(self.node.purchases) + 1
        return moved | {each.target: (n, BOUGHT) for n, each in enumerate(self.node.purchases, first)}

    @property
    def sources(self) -> Ints:
        """The number that each copy has in the layout `before`; -1 for one that is new or absent."""
        assert self.before is not None
        kind, (old, new) = self.data.kind, self._moved
        stays = ~self.data.geometry.shifts(self.before, self.where)[0] & (kind[:, None] == kind)
        stays &= self.data.geometry.present(self.before)[:, None] & self.data.geometry.present(self.where)
        stays[old] = False
        sources = np.where(stays.any(axis=0), stays.argmax(axis=0), -1)
        sources[new] = old
        return sources


class Survey:
    """A plan that was checked against its plant, with a stage for each node."""

    def __init__(self, plant: Plant, plan: Plan) -> None:
        require_a(Plant, plant)
        require_a(Plan, plan)
        self.plant, self.plan, self.data = plant, plan, ProblemData(plant)
        reach = plan.reach
        self._named: dict[str, NodeFigures] = {}
        for node, where in zip(plan.nodes, layouts_of(self.data, plan), strict=True):
            parent = None if node.parent is None else self._named[node.parent]
            before, stock = (parent.where, parent.node.stock) if parent else (self.data.current, {})
            names = parent.names if parent else plant.copy_names
            self._named[node.name] = NodeFigures(
                self.data, node, reach[node.name], where, before, stock, names
            )
        self.stages = list(self._named.values())

    @cached_property
    def demand(self) -> str:
        """What the plan's figures rest on, as the end of a sentence."""
        return demand_basis(self.plant, self.plan)

    def stage(self, node: str | int | None) -> NodeFigures:
        """The node of that name, the likeliest node of that period, or the root."""
        if node is None:
            return self.stages[0]
        if isinstance(node, str):
            if node not in self._named:
                raise InputError(f"the plan has no node {node!r}. {suggest(node, self._named)}")
            return self._named[node]
        if node not in range(1, self.plant.periods + 1):
            raise InputError(f"the plan has no period {node!r}. Give one from 1 to {self.plant.periods}.")
        return max(
            (each for each in self.stages if each.node.period == node), key=lambda each: each.probability
        )

    def foremost(self, count: int) -> list[NodeFigures]:
        """The root, then nodes with changes, then the others, the likeliest first; in the plan's order."""
        ranked = sorted(self.stages[1:], key=lambda each: (not each.changes, -round(each.probability, 9)))
        chosen = {self.stages[0], *ranked[: count - 1]}
        return [stage for stage in self.stages if stage in chosen]
