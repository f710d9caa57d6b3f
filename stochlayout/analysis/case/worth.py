"""What each change of a plan is worth. The changes are put in order, and each stopping point is priced."""

from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from stochlayout.analysis.case.appraising import outlays
from stochlayout.analysis.case.parameters import PARAMETERS
from stochlayout.analysis.case.partial_layouts import PartialLayouts
from stochlayout.analysis.case.results import ChangeGroup
from stochlayout.analysis.trials import bill
from stochlayout.costs.price import pricing_seconds
from stochlayout.model.equipped import equipped
from stochlayout.model.instance import Instance
from stochlayout.model.merging import averaged
from stochlayout.model.plan import Plan
from stochlayout.model.triggers import actions_of
from stochlayout.routing.capacity import overloaded
from stochlayout.support.arrays import Bools, Ints
from stochlayout.support.errors import InfeasibleError
from stochlayout.support.run import Run

_NEEDED = "Needed to meet demand."
_UNPAID = "Does not pay by itself. It serves a rule or a later change, or the search left it in."
_REST = "The remaining changes, which were not valued one by one."
_EARLIER = "With the changes of earlier periods, which there was no time to value apart."


class StoppingPoint(NamedTuple):
    """Some of the plan's changes, and no others. `cost` includes the `outlay`; it is infinite if unfit."""

    layout: Ints
    outlay: float
    cost: float
    machines: int
    note: str = ""


def value_changes(own: Instance, plan: Plan, layouts: Ints, run: Run) -> tuple[tuple[ChangeGroup, ...], str]:
    """The groups, and what their figures rest on. `own` is the plant on the plan's tree."""
    if own.current is None or not any(map(actions_of, plan.nodes)):
        return (), ""
    way = PartialLayouts(own, layouts[0])
    valuation = Valuation(own, way, run)
    points = _worthwhile(valuation.ordered())
    groups = [_group(1, way.in_words(one.layout, two.layout), one, two) for one, two in pairwise(points)]
    note = (
        "Each line is what its changes add to the lines above it, if nothing else is ever changed, so you "
        "can stop after any line. They are priced on the plan's own scenarios"
        + ", with like ones merged" * valuation.merged
        + ", so their sum differs somewhat from the value on fresh demand."
    )
    if not valuation.counted.all():
        note += " A line leaves out the periods and branches whose demand needs the changes below it."
    groups += valuation.later(plan, layouts)
    if any(change.endswith(" for now") for group in groups for change in group.changes):
        note += " A move “for now” is made only if you stop before the line that takes that machine further."
    return tuple(groups), note


def _group(period: int, changes: tuple[str, ...], one: StoppingPoint, two: StoppingPoint) -> ChangeGroup:
    outlay, net = two.outlay - one.outlay, one.cost - two.cost
    saving = net + outlay if np.isfinite(net) else None
    why = _NEEDED if saving is None else _UNPAID * (net < -PARAMETERS.rounding * abs(two.cost))
    note = f"{two.note} {why}".strip()
    return ChangeGroup(
        period=period, changes=changes, outlay=outlay, saving=saving, machines=two.machines, note=note
    )


def _worthwhile(points: list[StoppingPoint]) -> list[StoppingPoint]:
    """Without the points at which nobody would stop, as an earlier one is no dearer."""
    kept = points[:1]
    for point in points[1:]:
        if point is points[-1] or point.cost < kept[-1].cost - PARAMETERS.rounding * abs(point.cost):
            kept.append(point)
    return kept


def _merit(outlay: float, net: float) -> float:
    """The gain for each unit of outlay; or the loss, if there is no gain."""
    return net / max(outlay, 1e-9 * net) if net > 0 else net


class Valuation:
    """Prices stopping points, over the nodes that are `counted`: those whose demand can then be met."""

    def __init__(self, own: Instance, way: PartialLayouts, run: Run) -> None:
        self.own, self.instance, self.way, self.run = own, own, way, run
        steps = min(int(way.differing(way.start, way.goal).sum()), PARAMETERS.most_groups)
        effort = (PARAMETERS.tries * steps + own.data.plant.periods) * pricing_seconds(own)
        if effort > PARAMETERS.valuing_effort:
            slices = PARAMETERS.valuing_effort / effort * np.mean(list(map(len, own.chances)))
            self.instance = averaged(own, max(1, int(slices)))
        self.merged = sum(map(len, self.instance.chances)) < sum(map(len, own.chances))
        self._trades: dict[bytes, float] = {}  # the merit of some purchases and sales, when last priced
        self._fitting: dict[tuple[int, bytes], bool] = {}  # by node and counts
        self.counted = self._fits(own.throughout(way.goal))

    def _fits(self, layouts: Ints) -> Bools:
        """The nodes whose machines can meet every scenario. Merged scenarios would hide the peaks."""
        own, keys = self.own, [(n, each.tobytes()) for n, each in enumerate(self.own.data.counts(layouts))]
        if not own.data.equipment.traded or own.data.stocks:  # stock may meet a peak, as pricing will tell
            return np.ones(len(own), bool)
        for node, counts in (key for key in keys if key not in self._fitting):
            over = overloaded(equipped(own.data, layouts[node]), own.period[node], own.demand[node])
            self._fitting[node, counts] = not over.any()
        return np.array([self._fitting[key] for key in keys])

    def priced(self, layouts: Ints) -> StoppingPoint:
        """The point of a layout for each node."""
        demand = tuple(each * kept for each, kept in zip(self.instance.demand, self.counted, strict=True))
        instance, (paid, machines) = replace(self.instance, demand=demand), outlays(self.own, layouts)
        point = StoppingPoint(layouts[0], float(instance.weight @ paid), np.inf, machines)
        if not self._fits(layouts)[self.counted].all():
            return point
        try:
            costs = bill(instance, layouts, self.run.portion(0.1), checked=False).scenarios
        except InfeasibleError:
            return point
        means = [chances @ each for chances, each in zip(instance.chances, costs, strict=True)]
        return point._replace(cost=float(instance.weight @ np.where(self.counted, means, paid)))

    def _kept(self, layout: Ints) -> StoppingPoint:
        return self.priced(self.instance.throughout(layout))

    def ordered(self) -> list[StoppingPoint]:
        """From today's layout to the plan's first, each time by the changes that gain most for their cost."""
        way = self.way
        points = [self._kept(way.start)]
        while way.differing(points[-1].layout, way.goal).any():
            if len(points) > PARAMETERS.most_groups or self.run.expired():
                points.append(self._kept(way.goal)._replace(note=_REST))
            else:
                points.append(self._step(points[-1]) or self._kept(way.goal))
        return points

    def _step(self, last: StoppingPoint) -> StoppingPoint | None:
        """The best next point. Moves are ranked with the flows held, and only the first few are priced."""
        way = self.way
        if not np.isfinite(last.cost):
            return self._equipped(last)
        flow_matrix = way.flow_matrix(last.layout)
        base, ranked = way.rough_costs(last.layout, flow_matrix), []
        for layout in way.next_to(last.layout):
            trades = way.traded & way.differing(last.layout, layout)
            if trades.any():
                ranked.append((self._trades.get(trades.tobytes(), np.inf), trades.tobytes(), layout))
            else:
                moves, travel = way.rough_costs(layout, flow_matrix) - base
                ranked.append((_merit(moves, -moves - travel), b"", layout))
        ranked.sort(key=lambda each: -each[0])
        found: list[tuple[float, StoppingPoint]] = []
        tries = PARAMETERS.tries + sum(merit == np.inf for merit, _, _ in ranked)
        for _, trades_key, layout in (each for each in ranked if way.allowed(each[2])):
            point = self._kept(layout)
            self._trades[trades_key] = _merit(point.outlay - last.outlay, last.cost - point.cost)
            found += [(self._trades[trades_key], point)] * bool(np.isfinite(point.cost))
            if len(found) >= tries or self.run.expired():
                break
        return max(found, key=lambda each: each[0])[1] if found else None

    def _equipped(self, last: StoppingPoint) -> StoppingPoint | None:
        """Make the purchases one by one, until demand can be met."""
        way, layout = self.way, last.layout
        bought = way.traded & way.floor.present(way.goal)
        while more := [e for e in way.next_to(layout) if (bought & way.differing(layout, e)).any()]:
            layout = min(more, key=lambda each: way.differing(last.layout, each).sum())
            if way.allowed(layout) and np.isfinite((point := self._kept(layout)).cost):
                return point
        return None

    def later(self, plan: Plan, layouts: Ints) -> list[ChangeGroup]:
        """A group for the changes of each later period, on all its branches."""
        own, reach, groups, changes = self.own, plan.reach, [], list[str]()
        acting = [node for node in plan.nodes[1:] if actions_of(node)]
        before, periods = own.throughout(layouts[0]), sorted({node.period for node in acting})
        for period in periods:
            here, merged = [node for node in acting if node.period == period], bool(changes)
            distinct = {actions_of(node) for node in here}
            by_branch = [f"on branch “{node.name}”, {each}" for node in here for each in actions_of(node)]
            changes += distinct.pop() if len(distinct) == 1 else by_branch
            if self.run.expired() and period != periods[-1]:
                continue
            after = layouts.copy()
            for node in np.flatnonzero(own.period >= period):
                after[node] = after[own.parent[node]]
            self.counted, chance = self._fits(after), sum(reach[node.name] for node in here)
            note = f"Made with a chance of {100 * chance:.3g}%." * (chance < 1 - 1e-9)
            point = self.priced(after)._replace(note=_EARLIER if merged else note)
            groups.append(_group(period, tuple(changes), self.priced(before), point))
            before, changes = after, []
        return groups
