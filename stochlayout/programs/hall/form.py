"""The program of a hall on a tree: a placement for each node, its travel, its moves and the plant's rules.

A copy keeps its number through the plan, so the solver also finds the cheapest matching of like copies.
"""

from itertools import pairwise, product
from typing import Any

import numpy as np
import pyomo.environ as pyo

from stochlayout.costs.equipment import least_owning_cost
from stochlayout.costs.layout_rules import budget_table, spacings
from stochlayout.lower_bounds.relaxation import Relaxation
from stochlayout.model.floors.hall import hall_of
from stochlayout.model.floors.hall_data import boxes_of, centres_of, encoded
from stochlayout.model.floors.hall_faults import own_faults
from stochlayout.model.instance import Instance
from stochlayout.programs.building import Terms, keep_time, linear, scaled
from stochlayout.programs.hall.disjunctions import DisjunctiveModel, Inequality, equal
from stochlayout.programs.hall.distances import AisleDistances, CentreDistances
from stochlayout.programs.hall.placement import LayoutBlock
from stochlayout.programs.relocation import Moves
from stochlayout.support.arrays import Floats, Ints
from stochlayout.support.run import Run


def variables_of(instance: Instance) -> float:
    """About how many variables the program has."""
    hall, size = hall_of(instance.data), instance.data.size
    segments = len(hall.segments.axis)
    return (
        len(instance) * size * (8 + 4 * (len(hall.data.obstacles) + segments) + size * (3.5 + 2 * segments))
    )


class HallForm:
    """The objective of `program.model` is the expected cost, in `unit`s of money."""

    def __init__(self, instance: Instance, run: Run) -> None:
        """Raises `OutOfTimeError` when the run's time is over."""
        self.instance, self.hall, self.program = instance, hall_of(instance.data), DisjunctiveModel()
        self.placements: list[LayoutBlock] = []
        self.distances: list[CentreDistances] = []
        self.moved: dict[tuple[int, int], Any] = {}  # by node and copy, where that matters
        self.budgets, self._relaxed = budget_table(instance), Relaxation(instance)
        cost: Terms = []
        moves, constant = [], least_owning_cost(instance)
        for node, weight in enumerate(instance.weight):
            keep_time(run)
            self.placements.append(placement := LayoutBlock(self.program, self.hall))
            self.distances.append(
                (AisleDistances if len(self.hall.segments.axis) else CentreDistances)(placement)
            )
            moves.append(self._moves(node))
            self._keep_spacing(node)
            mean = instance.chances[node] @ instance.gross[node]
            cost += scaled(self._travel(node, mean, run) + moves[-1].money, weight)
            constant += weight * (mean @ instance.data.unit_cost + self._relaxed.least_overtime(node))
        self._limit_moves(moves)
        # Solvers' tolerances are absolute, so that tiny costs would vanish in them.
        sizes = [price * (each.lb or each.ub) for price, each in cost if price * each.ub > 0]
        self.unit = float(max(min(sizes) / 10, max(sizes) / 1e9)) if sizes else 1.0
        self.program.model.cost = pyo.Objective(
            expr=linear(scaled(cost, 1 / self.unit), float(constant) / self.unit)
        )

    def _travel(self, node: int, mean: Floats, run: Run) -> Terms:
        """No capacity binds where a step has several copies, so each product takes its one cheapest path."""
        data, distances, pool = self.instance.data, self.distances[node], self._relaxed.pool
        prices = data.trip_cost * data.chart(self.instance.period[node])
        if data.forced:
            prices = prices + self._relaxed.empty_prices(node)[pool[:, None], pool]
        terms: Terms = []
        for each in np.flatnonzero(mean).tolist():
            steps = [self._choice(data.routes.copy[options]) for options in data.options_of(each)]
            for step, (origins, targets) in enumerate(pairwise(steps), data.routes.first_step[each] + 1):
                if len(origins) == len(targets) == 1:
                    prices[*origins, *targets] += mean[each] * data.carry_cost[step]
                else:
                    terms.append((mean[each] * data.carry_cost[step], self._leg(distances, origins, targets)))
        for one, two in np.argwhere(prices * ~np.eye(len(prices), dtype=bool) > 0).tolist():
            keep_time(run)
            terms.append((prices[one, two], distances.between(one, two)))
        return terms

    def _choice(self, copies: Ints) -> dict[int, Terms]:
        """For each copy that can do a step, the binary that gives it the step, unless it is alone."""
        if len(copies) == 1:
            return {int(copies[0]): []}
        choice: dict[int, Terms] = {copy: [(1, self.program.switch())] for copy in copies.tolist()}
        self.program.choose([term for terms in choice.values() for term in terms])
        return choice

    def _leg(self, distances: CentreDistances, origins: dict[int, Terms], targets: dict[int, Terms]) -> Any:
        leg = self.program.amount(distances.nearest[np.ix_([*origins], [*targets])].min(), distances.furthest)
        for one, two in product(origins, targets):
            if one != two:
                given = origins[one] + targets[two]
                self.program.add(
                    [Inequality([(1, distances.between(one, two)), (-1, leg)], 0, 0)], given, len(given)
                )
        return leg

    def _moves(self, node: int) -> Moves:
        data, program, parent = self.instance.data, self.program, self.instance.parent[node]
        moves, placement, current = Moves([], []), self.placements[node], self.instance.current
        if parent < 0 and current is None:
            return moves
        today = None if parent >= 0 or current is None else boxes_of(current)
        unfit = (
            set()
            if today is None
            else {row for row, *_ in own_faults(self.hall, np.arange(data.size), today)}
        )
        for copy in range(data.size):
            if today is None:
                pairs = zip(placement.edges[copy], self.placements[parent].edges[copy], strict=True)
                stays = [row for new, old in pairs for row in equal([(1, new), (-1, old)], 0)]
            else:
                stays = placement.at(copy, today[copy])
            if data.move_cost[copy] or data.move_rate[copy] or np.isfinite(self.budgets).any():
                moved = self.moved[node, copy] = program.switch()
                program.add(stays, [(-1, moved)], 0)
                program.add([Inequality([(-1, moved)], -1, 0)] * (copy in unfit))
                moves.number.append((1, moved))
                moves.money.append((data.move_cost[copy], moved))
            for axis in range(2 * bool(data.move_rate[copy])):
                shift = placement.centre(copy, axis)
                shift += scaled(self.placements[parent].centre(copy, axis), -1) if today is None else []
                row = Inequality(shift, 0.0 if today is None else centres_of(today[copy])[axis])
                way = program.amount(0, np.abs(row.range()).max())
                program.add([each._replace(terms=[*each.terms, (-1, way)]) for each in (row, row.reversed())])
                moves.money.append((data.move_rate[copy], way))
        return moves

    def _limit_moves(self, moves: list[Moves]) -> None:
        so_far: list[Moves] = []
        for own, parent, limits in zip(moves, self.instance.parent, self.budgets, strict=True):
            before = so_far[parent] if parent >= 0 else Moves([], [])
            so_far.append(Moves(before.money + own.money, before.number + own.number))
            for terms, limit, money in zip((*own, *so_far[-1]), limits, (True, False) * 2, strict=True):
                if np.isfinite(limit):
                    self.program.add(
                        [Inequality([term for term in terms if term[0]], limit, 0, strict=money)]
                    )

    def _keep_spacing(self, node: int) -> None:
        data, placement = self.instance.data, self.placements[node]
        for key, rule in spacings(data):
            first, second = (data.copies[name].tolist() for name in rule.machines)
            for pair in sorted({(min(a, b), max(a, b)) for a, b in product(first, second) if a != b}):
                if key == "close":
                    ways = (self.distances[node].between(*ends) for ends in (pair, pair[::-1]))
                    self.program.add([Inequality([(1, way)], rule.distance, strict=True) for way in ways])
                else:
                    across, down = (placement.offset(*pair, axis) for axis in range(2))
                    ways = (scaled(across, x) + scaled(down, y) for x, y in product((1, -1), repeat=2))
                    self.program.one_of(
                        [[Inequality(way, rule.distance, strict=True).reversed()] for way in ways]
                    )

    def break_symmetry(self, start: Ints) -> None:
        """Of the mirror images of a plan in a bare hall, keep those that face as the start does."""
        hall, data = self.hall, self.hall.data
        marked = len(data.obstacles) or len(hall.segments.axis) or len(hall.fixed[0]) or data.zoned.any()
        if marked or self.instance.current is not None or len(data.area) < 2:
            return
        one, two = np.argsort(-data.area, kind="stable")[:2]
        centres = centres_of(boxes_of(start[0]))
        for axis, ahead in enumerate(centres[two] > centres[one]):
            row = Inequality(self.placements[0].offset(one, two, axis), 0)
            self.program.add([row.reversed() if ahead else row])

    def refine(self, error: float) -> bool:
        """Add tangents where the solution is off a curve by more than a share. Says whether it was."""
        parts: list[LayoutBlock | CentreDistances] = [*self.placements, *self.distances]
        return sum(each.refine(error) for each in parts) > 0

    def layouts(self) -> Ints:
        """Those of the solution. A copy that does not move keeps its very rectangle."""
        layouts = encoded(np.array([each.trimmed() for each in self.placements]))
        for (node, copy), moved in self.moved.items():
            before = self.instance.before(layouts, node)
            if before is not None and moved.value < 0.5:
                layouts[node, copy] = before[copy]
        return layouts
