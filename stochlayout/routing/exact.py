"""Route for loaded and empty travel together, with a proof.

The cost is a linear term and a few squares (`empty_squares.py`). Over a box, a concave square is at least its
chord, and a convex one at least any tangent, so one routing LP bounds the box. Boxes are split as by Falk and
Soland, and tangents are moved as by Frank and Wolfe. The LP is not confined to its box, since a chord only
overstates the cost outside it. All scenarios and layouts advance together, one LP for each open box.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from stochlayout.model.flows import Arcs, Routing
from stochlayout.model.instance import Instance
from stochlayout.routing.arc_program import routing_of
from stochlayout.routing.empty_squares import directions, squares
from stochlayout.routing.network import Network, network_of
from stochlayout.routing.priced_trips import PricedCases, chart_ends, route_priced, trip_ends
from stochlayout.routing.route_graph import arc_count, route_graph
from stochlayout.support.arrays import Floats, Ints


@dataclass
class ExactParameters:
    """Users set none of these."""

    gap: float = 1e-6  # the share of a scenario's cost that its bound may fall short
    most_squares: int = 8  # the work grows about threefold with each
    most_arcs: int = 1000  # of the route graph
    most_copies: int = 24
    most_scenarios: int = 250  # of a tree whose flows are all to be exact
    lps: int = 4000  # for a scenario on a layout, on average
    sweeps: int = 120  # over the open boxes
    range_rounds: int = 20  # of Dinkelbach's method, for the range of an axis


PARAMETERS = ExactParameters()
_LINEAR, _TRIPS, _AXES = range(3)  # the columns of a point; its flows may follow the axes


class _Boxes(NamedTuple):
    problem: Ints  # a layout and a scenario
    low: Floats  # of each axis, over the trips; for a convex square both limits are the tangent's point
    high: Floats
    bound: Floats
    point: Floats  # the best mix of flows so far, under the box's chords
    last: Floats  # the flows of the latest LP


def routes_exactly(instance: Instance) -> bool:
    """Whether empty travel bears on a choice of flows that is small enough to search in full."""
    data = instance.data
    if not data.plant.costs.empty or data.forced or data.buyable[data.bill.assembly].any():
        return False
    if data.size > PARAMETERS.most_copies or arc_count(data) > PARAMETERS.most_arcs:
        return False
    asked = np.unique(np.vstack(instance.gross) > 0, axis=0)[-64:].astype(float)
    return directions(data, asked, chart_ends(data.chart(0))).basis.shape[2] <= PARAMETERS.most_squares


class ExactRouting:
    """The scenarios of a node on some layouts, each given by the distances between its copies.

    Afterwards `bounds` and `costs` hold the running cost but for waiting, by layout (row) and scenario.
    """

    def __init__(
        self,
        instance: Instance,
        node: int,
        distances: Floats,
        cutoffs: Floats | None = None,
        limits: tuple[Network, Floats] | None = None,
    ) -> None:
        """With `cutoffs` only the bounds are wanted, and each only until its expectation gets that far.

        `limits` are a network and capacities in place of the plant's own.
        """
        self.data = data = instance.data
        self.net = limits[0] if limits else network_of(data)
        self.capacity: Floats = limits[1] if limits else data.capacity[instance.period[node]]
        self.distances, self.demand = np.ascontiguousarray(distances), instance.gross[node]
        chart, chances = data.chart(instance.period[node]), instance.chances[node]
        self.ends, self.charted = trip_ends(data), chart_ends(chart)
        self.chart_cost = self.net.trip_cost * (distances * chart).sum(axis=(1, 2))
        self.terms = squares(directions(data, self.demand, self.charted), self.net.empty_price * distances)
        count, self.width = self.terms.curvature.shape
        flows = len(self.ends) if cutoffs is None else 0
        self.best, self.least = np.zeros((count, _AXES + self.width + flows)), np.full(count, np.inf)

        boxes, settled, lps = self._roots(), np.full(count, np.inf), PARAMETERS.lps * count
        for sweep in range(PARAMETERS.sweeps):
            boxes, lps = self._tighten(boxes, first=sweep == 0), lps - len(boxes.problem)
            bounds = settled.copy()
            np.minimum.at(bounds, boxes.problem, boxes.bound)
            done = boxes.bound >= self.least[boxes.problem] * (1 - PARAMETERS.gap) - 1e-12
            done |= ~np.isfinite(boxes.point[:, _LINEAR])  # its LP failed, so it keeps the bound that it had
            if cutoffs is not None:
                done |= (bounds.reshape(len(distances), -1) @ chances >= cutoffs)[self._layout(boxes.problem)]
            np.minimum.at(settled, boxes.problem[done], boxes.bound[done])
            if done.all() or lps <= 0:
                break
            boxes = self._split(_Boxes._make(each[~done] for each in boxes))
        self.bounds = np.minimum(bounds, self.least).reshape(len(distances), -1)
        self.costs = self.least.reshape(len(distances), -1)

    def routing(self, layout: int, scenario: int) -> Routing:
        """The flows that have the cost in `costs`, if that is finite and there were no `cutoffs`."""
        graph, demand = route_graph(self.data), self.demand[scenario]
        units = self.best[layout * len(self.demand) + scenario, _AXES + self.width :]
        arcs = Arcs(graph.product, graph.depth, graph.origin, graph.target, units)
        rows = arcs.paths(np.diff(self.data.routes.first_step))
        made = routing_of(self.data, [row for row in rows if row[1] > 1e-10 * demand[row[0]]], demand)
        short = demand - made.made
        buys = np.isfinite(self.net.subcontract_cost) & (short > 1e-9 * demand)
        return made._replace(bought=np.where(buys, short, 0.0))

    def _layout(self, problem: Ints) -> Ints:
        return problem // len(self.demand)

    def _solve(self, net: Network, problem: Ints, prices: Floats) -> tuple[Floats, Floats, Floats]:
        """The least cost under prices on the ends of all trips, with those ends and the flows."""
        cases = PricedCases(self._layout(problem), problem % len(self.demand), prices)
        values, arcs = route_priced(self.data, net, self.distances, self.capacity, self.demand, cases)
        return values + prices @ self.charted, arcs @ self.ends + self.charted, arcs

    def _roots(self) -> _Boxes:
        """One box for each problem, as wide as each concave axis can range."""
        net, (count, width), size = self.net, self.terms.curvature.shape, self.data.size
        free = net._replace(
            carry_cost=0 * net.carry_cost,
            unit_cost=0 * net.unit_cost,
            overtime_cost=0 * net.overtime_cost,
            subcontract_cost=np.where(np.isinf(net.subcontract_cost), np.inf, 0.0),
        )
        concave = np.nonzero(self.terms.curvature < 0)
        problem, axes = np.tile(concave[0], 2), self.terms.axes[concave]
        axes = np.vstack([axes, -axes])
        # Each ratio falls from one that no flows pass, until an LP finds none that is lower.
        least = axes[:, :size].min(axis=1) + axes[:, size:].min(axis=1)
        ratio, rows = axes[:, :size].max(axis=1) + axes[:, size:].max(axis=1), np.arange(len(axes))
        graph = route_graph(self.data)  # if all flows have the same trips, one round is enough
        steady = np.isinf(net.subcontract_cost).all() and (graph.origin != graph.target).all()
        for _ in range(PARAMETERS.range_rounds):
            prices = axes[rows] - ratio[rows, None] * (np.arange(2 * size) < size)
            values, ends, _ = self._solve(free, problem[rows], prices)
            trips = np.maximum(ends[:, :size].sum(axis=1), 1e-300)
            lower = values < -1e-10 * trips - 1e-12
            ratio[rows] += np.where(lower, values / trips, 0)
            found = rows[~np.isnan(values) & (steady | ~lower)]
            least[found], rows = ratio[found] - 1e-9, rows[lower & (not steady)]
            if not len(rows):
                break
        low, high, point = np.zeros((count, width)), np.zeros((count, width)), np.zeros_like(self.best)
        low[concave], high[concave] = least[: len(least) // 2], -least[len(least) // 2 :]
        return _Boxes(np.arange(count), low, high, np.zeros(count), point, point)

    def _tighten(self, boxes: _Boxes, first: bool) -> _Boxes:
        """Solve the LP of each box, and mix its flows into the box's point."""
        problem, low, high = boxes[:3]
        linear, curvature, axes = (each[problem] for each in self.terms)
        prices = linear + np.einsum("ba,bae->be", curvature * (low + high), axes)
        prices[:, : self.data.size] -= (curvature * low * high).sum(axis=1, keepdims=True)
        values, ends, arcs = self._solve(self.net, problem, prices)
        values += self.chart_cost[self._layout(problem)]
        found = np.column_stack(
            [
                values + ((linear - prices) * ends).sum(axis=1),
                ends[:, : self.data.size].sum(axis=1),
                np.einsum("bae,be->ba", axes, ends),
                arcs[:, : self.best.shape[1] - _AXES - self.width],
            ]
        )
        point = self._offered(problem, found)
        if not first and (curvature > 0).any():
            # A step towards a mix of the last two LPs ends the zigzag between them.
            last = self._best_mix(boxes, boxes.last, found)
            mixes = [self._best_mix(boxes, boxes.point, each) for each in (last, found)]
            first_wins = np.less_equal(*(self._relaxed(boxes, each) for each in mixes))
            point = self._offered(problem, np.where(first_wins[:, None], *mixes))
        return boxes._replace(bound=np.fmax(boxes.bound, values), point=point, last=found)

    def _place(self, point: Floats) -> Floats:
        """Where a point lies on each axis."""
        return point[:, _AXES : _AXES + self.width] / np.maximum(point[:, _TRIPS, None], 1e-9)

    def _cost(self, problem: Ints, point: Floats) -> Floats:
        bent = (self.terms.curvature[problem] * self._place(point) ** 2).sum(axis=1)
        return point[:, _LINEAR] + point[:, _TRIPS] * bent

    def _offered(self, problem: Ints, point: Floats) -> Floats:
        """Keep each point that is the cheapest so far for its problem, and hand them all back."""
        cost = self._cost(problem, point)
        np.fmin.at(self.least, problem, cost)
        best = cost == self.least[problem]
        self.best[problem[best]] = point[best]
        return point

    def _chord_errors(self, boxes: _Boxes, point: Floats) -> Floats:
        """How far each chord lies below its square at a point."""
        place, concavity = self._place(point), np.maximum(-self.terms.curvature[boxes.problem], 0)
        return point[:, _TRIPS, None] * concavity * (place - boxes.low) * (boxes.high - place)

    def _relaxed(self, boxes: _Boxes, point: Floats) -> Floats:
        return self._cost(boxes.problem, point) - self._chord_errors(boxes, point).sum(axis=1)

    def _best_mix(self, boxes: _Boxes, start: Floats, end: Floats) -> Floats:
        """The least relaxed cost between two points, by parabolas, which is exact if the trips are equal."""
        share = np.full(len(start), 0.5)
        for reach in (0.5, 0.05, 0.002, 0.0001):
            middle = share.clip(reach, 1 - reach)
            before, at, after = (
                self._relaxed(boxes, start + (middle + side * reach)[:, None] * (end - start))
                for side in (-1, 0, 1)
            )
            bend = np.maximum(before - 2 * at + after, 1e-14 * (1 + np.abs(at)))
            share = (middle + reach * (before - after) / (2 * bend)).clip(0, 1)
        return start + share[:, None] * (end - start)

    def _split(self, boxes: _Boxes) -> _Boxes:
        """Move the tangents to each box's point, and split it there unless they are what falls short."""
        place, errors = self._place(boxes.point), self._chord_errors(boxes, boxes.point)
        convex = self.terms.curvature[boxes.problem] > 0
        slack = (self._relaxed(boxes, boxes.point) - boxes.bound) * convex.any(axis=1)
        rows = np.flatnonzero(errors.max(axis=1, initial=0) > np.maximum(slack, 0))
        boxes.low[convex] = boxes.high[convex] = place[convex]
        if not len(rows):
            return boxes
        axis, upper = errors[rows].argmax(axis=1), _Boxes._make(each[rows] for each in boxes)
        boxes.high[rows, axis] = upper.low[np.arange(len(rows)), axis] = place[rows, axis]
        return _Boxes._make(map(np.concatenate, zip(boxes, upper, strict=True)))
