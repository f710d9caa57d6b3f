"""An instance as the location-indexed program sees it: by machine type, with no copy told apart."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from stochlayout.model.instance import Instance
from stochlayout.programs.places import places_of
from stochlayout.routing.capacity import least_overtime_cost
from stochlayout.support.arrays import Bools, Floats, Ints


class Demand(NamedTuple):
    """The gross units of each product in one scenario, and its chance within its node."""

    chance: float
    units: Floats


class ModelStructure:
    """The data of the program, its size, and the unit of money in which it is solved."""

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self.data = data = instance.data
        self.first = data.first_copy[:-1]  # a copy of each type
        self.counts = np.diff(data.first_copy)  # the most that a type ever has
        self.traded: Bools = np.array([machine.traded for machine in data.plant.machines])
        self.places = places_of(data)
        self.open: Bools = self.places.most > 0  # type by place
        self.spots: list[list[int]] = [np.flatnonzero(row).tolist() for row in self.open]
        routes, kinds = data.routes, data.kind[data.routes.copy].tolist()
        times = [
            dict(zip(kinds[a:b], routes.time[a:b], strict=True)) for a, b in pairwise(routes.first_option)
        ]
        # For each product and step, the time on each type that can do it.
        self.steps: list[list[dict[int, float]]] = [times[a:b] for a, b in pairwise(routes.first_step)]
        # The time that a unit of each product (row) puts on a type, if the type does all that it can.
        self.work: Floats = np.zeros((len(self.steps), len(self.counts)))
        for product, route in enumerate(self.steps):
            for step in route:
                self.work[product, list(step)] += list(step.values())
        self.later = self._later()
        self.ahead = data.bill.explode(self.later)  # the same, with what is built into assemblies
        stocked = np.asarray(self.later.any(axis=0))
        self.in_stock = data.bill.below(stocked)  # the components of stocked assemblies
        # The products whose gross demand is all made in its own period.
        open_to_choice = data.buyable | self.later.any(axis=0)
        self.plain: Bools = ~(open_to_choice | data.bill.below(open_to_choice))
        rivals = np.array([sum(self.counts[list(s)].sum() - 1 for s in route) for route in self.steps], int)
        activated = data.activation_cost[self.first] > 0
        # The products that can take one path only, and bring no cost or limit with them but travel.
        self.forced: Bools = self.plain & (rivals == 0) & ~data.in_lots & (not data.plant.workload_balance)
        self.forced &= np.array(
            [not any((activated | self.traded)[list(s)].any() for s in r) for r in self.steps], bool
        )
        # Any division of each step among its copies can be run in a sublot for each rival copy, and one more.
        in_several = data.in_lots & np.isfinite(data.split_cost)
        self.sublots: Ints = np.where(in_several, np.minimum(data.max_sublots, rivals + 1), 1).astype(
            np.int64
        )
        self.unit_cost: Floats = data.unit_cost + data.step_table.by_product(data.carry_cost * self._depths())
        # Whether the flows differ from those of a linear program for each scenario on its own.
        self.planned = bool(
            instance.caps is not None
            or data.plant.workload_balance
            or any(each.any() for each in (self.later, data.in_lots, data.split_cost, activated))
        )
        self.demands = [self._demands(node) for node in range(len(instance))]
        self.means = [
            chances @ units for chances, units in zip(instance.chances, instance.gross, strict=True)
        ]
        self.unit = self._unit()

    def choices(self, product: int) -> list[int]:
        """The steps of a product that several copies can do."""
        return [k for k, step in enumerate(self.steps[product]) if self.counts[list(step)].sum() > 1]

    def fixed_cost(self, node: int) -> float:
        """The part of a node's running cost that no decision changes."""
        instance, cost = self.instance, (self.means[node] * self.plain) @ self.unit_cost
        if self.data.max_overtime.any():
            forced = instance.gross[node] * self.forced
            cost += instance.chances[node] @ least_overtime_cost(self.data, instance.period[node], forced)
        return float(cost)

    def capacity(self, node: int) -> Floats:
        """The time of one copy of each type."""
        return self.data.capacity[self.instance.period[node], self.first]

    def chart(self, node: int) -> Floats:
        """The price per distance between single machines: from-to trips, and the products that are forced."""
        data = self.data
        trips = data.chart(self.instance.period[node])[self.first[:, None], self.first]
        for product in np.flatnonzero(self.forced):
            legs = pairwise(self.steps[product])
            for step, ((origin,), (target,)) in enumerate(legs, data.routes.first_step[product] + 1):
                trips[origin, target] += self.means[node][product] * data.handling[step]
        return data.trip_cost * trips

    def variables(self) -> float:
        """About how many variables the extensive form has."""
        spots = self.open.sum(axis=1).astype(float)
        widths = [
            [min(self.open.shape[1], spots[list(step)].sum()) for step in route] for route in self.steps
        ]
        arcs = np.array([sum(row) + sum(a * b for a, b in pairwise(row)) for row in widths])
        arcs = arcs * ~self.forced * self.sublots
        moves = (spots**2)[self.data.move_rate[self.first] > 0].sum()
        total = (
            spots.sum()
            * self.instance.period.max()
            * np.sum(self.instance.period == self.instance.period.max())
        )
        for node, demands in enumerate(self.demands):
            chart = self.chart(node)
            total += spots @ (np.triu(chart + chart.T, 1) > 0) @ spots + spots.sum() + moves * (node > 0)
            total += sum(arcs @ (demand.units + self.ahead[node] > 0) + spots.sum() for demand in demands)
            if total > 1e9:
                break
        return float(total)

    def _later(self) -> Floats:
        """The most that each node (row) can hand on of each product: it must be used up whatever happens."""
        instance = self.instance
        later = np.zeros((len(instance), len(self.steps)))
        for node in reversed(range(len(instance))):
            if children := instance.children(node):
                later[node] = np.min([instance.gross[c].min(axis=0) + later[c] for c in children], axis=0)
        return later * np.isfinite(self.data.holding_cost)

    def _depths(self) -> Floats:
        """The least travel inside bays on the way to each step: half the length of each of two machines."""
        half = self.places.depth.min(axis=1)
        legs = (leg for route in self.steps for leg in pairwise([route[0], *route]))
        return np.array(
            [0 if a.keys() & b else half[list(a)].min() + half[list(b)].min() for a, b in legs], float
        )

    def _demands(self, node: int) -> list[Demand]:
        """A node's scenarios. Cost is linear in demand where no capacity can bind, so those become one."""
        chances, units = self.instance.chances[node], self.instance.gross[node]
        slack = (units @ self.work <= self.capacity(node)).all(axis=1) & (not self.planned)
        demands = [Demand(float(c), row) for c, row in zip(chances[~slack], units[~slack], strict=True)]
        if (chance := chances[slack].sum()) > 0:
            demands.append(Demand(float(chance), chances[slack] @ units[slack] / chance))
        return demands

    def _unit(self) -> float:
        """Money that puts the least plausible cost near 1,000, unless some price would then be too large.

        Solvers' tolerances are absolute, so that tiny costs would vanish in them.
        """
        data, instance = self.data, self.instance
        units = instance.weight @ np.array(self.means)
        trips = units @ data.step_table.by_product(data.handling)
        trips += sum(
            weight * data.chart(t).sum() for weight, t in zip(instance.weight, instance.period, strict=True)
        )
        travel = data.trip_cost * trips * self.places.travel
        least = travel[travel > 0].min() if travel.any() else 0.0
        bought = units * np.nan_to_num(data.subcontract_cost, posinf=0)
        prices = np.concatenate(
            [
                [travel.max()],
                bought,
                units * self.unit_cost,
                units * np.nan_to_num(data.holding_cost, posinf=0),
                np.nan_to_num(data.split_cost, posinf=0),
                data.setup_cost,
                units @ self.work * data.overtime_cost[self.first],
                data.activation_cost,
                data.equipment.upkeep_cost,
                np.maximum(data.equipment.purchase_cost, data.equipment.resale_value) * self.traded,
                [rule.benefit for rule in data.plant.rules.adjacency],
                data.move_price(self.places.moving.max()),
            ]
        )
        if not prices.any():
            return 1.0
        return float(max((least or prices[prices > 0].min()) / 1e3, prices.max() / 1e12))
