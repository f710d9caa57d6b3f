"""A plant as arrays. Copies are numbered type by type, and periods from 0."""

from collections.abc import Mapping
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from stochlayout.model.bill import Bill
from stochlayout.model.equipment import Equipment
from stochlayout.model.floors.geometry import Rectangle
from stochlayout.model.floors.hall_keys import in_parts
from stochlayout.model.floors.sites import Sites
from stochlayout.model.flows import Arcs
from stochlayout.model.plant.fields import in_period
from stochlayout.model.plant.plant import Plant
from stochlayout.model.step_table import StepTable, step_table
from stochlayout.support.arrays import Bools, Floats, Ints


class Routes(NamedTuple):
    """Every step of every route, with the copies that may do it.

    Product `p` has the steps `first_step[p]` up to `first_step[p + 1]`, and step `s` has the options
    `first_option[s]` up to `first_option[s + 1]`. Option `o` is done by `copy[o]` in `time[o]` for each good
    unit at the end of the route, with its setups and the work on what is scrapped.
    """

    first_step: Ints
    first_option: Ints
    copy: Ints
    time: Floats


class ProblemData:
    """The arrays of a plant. They are made once and never changed.

    The coefficients of every cost term are here. Kernels, programs and bounds read them, and not the plant.
    """

    def __init__(self, plant: Plant) -> None:
        machines, products = plant.machines, plant.products
        self.plant = plant
        self.machine_names = tuple(machine.name for machine in machines)
        self.product_names = tuple(product.name for product in products)
        self.equipment, counts = Equipment(machines), [machine.slots for machine in machines]
        self.size = sum(counts)
        self.kind: Ints = np.repeat(np.arange(len(machines)), counts)  # the type of each copy
        self.first_copy: Ints = np.cumsum([0, *counts])  # of each type, and one past the last
        self.copies = {m.name: np.arange(*self.first_copy[k : k + 2]) for k, m in enumerate(machines)}
        today = in_parts(plant.current_layout or {})[0]
        self.geometry = plant.floor.geometry([machines[kind] for kind in self.kind.tolist()], today)

        # For each copy.
        self.present: Bools = np.ones(self.size, bool)  # see `equipped.py`
        self.servers: Ints = np.array([m.servers for m in machines])[self.kind]
        self.move_cost: Floats = np.array([m.move_cost for m in machines], float)[self.kind]
        self.move_rate: Floats = np.array([m.move_cost_per_distance for m in machines], float)[self.kind]
        self.activation_cost: Floats = self._by_copy(plant.rules.activation_cost, 0)
        self.availability: Floats = np.array([m.availability for m in machines], float)[self.kind]
        self.overtime_cost: Floats = np.array([m.overtime_cost or 0 for m in machines], float)[self.kind]
        shares = [0 if m.overtime_cost is None else m.max_overtime for m in machines]
        self.max_overtime: Floats = _or_infinite(shares)[self.kind]  # 0 for a copy that works none

        # For each product. What it may not do has an infinite price.
        self.unit_cost: Floats = np.array([p.unit_cost for p in products], float)
        self.subcontract_cost = _or_infinite([p.subcontract_cost for p in products])
        self.holding_cost = _or_infinite([p.holding_cost for p in products])
        self.setup_cost: Floats = np.array([p.setup_cost or 0 for p in products], float)
        self.max_sublots = _or_infinite([p.max_sublots for p in products])
        self.in_lots: Bools = np.array(
            [(p.setup_cost, p.max_sublots) != (None, None) for p in products], bool
        )

    @cached_property
    def discount(self) -> float:
        """What money is worth one period earlier."""
        return 1 / (1 + self.plant.discount_rate)

    @cached_property
    def step_table(self) -> StepTable:
        """The arrivals and the trips of each step, for one good unit."""
        return step_table(self.plant.products)

    @cached_property
    def bill(self) -> Bill:
        """The components in a good unit of each product."""
        return Bill(self.plant.products, self.step_table.arrivals[self.routes.first_step[:-1]])

    @cached_property
    def buyable(self) -> Bools:
        """The products that may be bought in."""
        return np.isfinite(self.subcontract_cost)

    def must_make(self, demand: Floats, optional: Bools | bool = False) -> Floats:
        """The units to make for outside demand, if none is made that is `buyable` or `optional`."""
        made = ~(self.buyable | optional)
        return np.maximum(self.bill.explode(demand, made), 0) * made

    def step_of(self, arcs: Arcs) -> Ints:
        """The step that each arc leads to, numbered through all routes."""
        return self.routes.first_step[arcs.product] + arcs.step

    @cached_property
    def trip_cost(self) -> float:
        """The price of a plain trip, such as one of a from-to chart, over a unit of distance."""
        return float(self.plant.costs.loaded)

    @cached_property
    def handling(self) -> Floats:
        """For each step, the plain trips that bringing it one good unit is worth; 0 for a first step."""
        factors = np.array([product.handling_cost for product in self.plant.products], float)
        return self.step_table.trips * factors[self.step_table.product]

    @cached_property
    def carry_cost(self) -> Floats:
        """For each step, the price of bringing it one good unit over a unit of distance."""
        return self.trip_cost * self.handling

    def move_price(self, distance: Floats | float, copies: Ints | int | slice = slice(None)) -> Floats:
        """The price of moving copies so far. The last axis of `distance` runs over the copies."""
        return self.move_cost[copies] + self.move_rate[copies] * distance

    @property
    def sites(self) -> Sites:
        """The geometry, for code that takes only fixed locations."""
        assert isinstance(self.geometry, Sites)
        return self.geometry

    @cached_property
    def available(self) -> Floats:
        """The time that each copy (column) has in each period (row), before any cap on its use."""
        length = self.plant.period_length or np.inf
        times = [m.servers * length if m.capacity is None else m.capacity for m in self.plant.machines]
        table = [[in_period(time, period + 1) for time in times] for period in range(self.plant.periods)]
        return np.ascontiguousarray(np.array(table, float)[:, self.kind] * self.availability)

    @cached_property
    def capacity(self) -> Floats:
        """The time that may be planned on each copy (column) in each period (row)."""
        shares = np.minimum(self.plant.max_utilization, self._by_copy(self.plant.rules.max_utilization, 1))
        return self.available * shares

    @cached_property
    def most_work(self) -> Floats:
        """`capacity` with all the overtime that is allowed. A copy without capacity works no overtime."""
        return self.capacity * np.where(self.capacity > 0, 1 + self.max_overtime, 1)

    @cached_property
    def able(self) -> dict[str, Ints]:
        """The copies that have each capability."""
        groups: dict[str, list[int]] = {}
        for machine in self.plant.machines:
            for capability in machine.capabilities:
                groups.setdefault(capability, []).extend(self.copies[machine.name])
        return {capability: np.array(group) for capability, group in groups.items()}

    @cached_property
    def step_capability(self) -> tuple[str, ...]:
        """The capability that each step of `routes` asks for."""
        return tuple(step.capability for product in self.plant.products for step in product.steps)

    @cached_property
    def routes(self) -> Routes:
        """The routes of all products."""
        first_option, copies, times = [0], [], []
        for product in self.plant.products:
            for capability, time in product.steps:
                for copy in self.able[capability].tolist():
                    own = time.get(self.machine_of(copy)) if isinstance(time, dict) else time
                    if own is not None:
                        copies.append(copy)
                        times.append(own)
                first_option.append(len(copies))
        first_step = np.cumsum([0, *(len(product.route) for product in self.plant.products)])
        table, step = self.step_table, np.repeat(np.arange(first_step[-1]), np.diff(first_option))
        work = table.arrivals[step] * (table.setup[step] + times)
        return Routes(first_step, np.array(first_option), np.array(copies, np.int64), work)

    @cached_property
    def owners(self) -> tuple[Ints, Ints]:
        """The step and the product of each option of `routes`."""
        routes = self.routes
        step = np.repeat(np.arange(len(routes.first_option) - 1), np.diff(routes.first_option))
        return step, self.step_table.product[step]

    def options_of(self, product: int) -> list[range]:
        """For each step of a product, its options in `routes`."""
        first, last = self.routes.first_step[product : product + 2]
        return [range(*ends) for ends in pairwise(self.routes.first_option[first : last + 1])]

    @cached_property
    def longest_route(self) -> int:
        """The most steps in any route."""
        return int(np.diff(self.routes.first_step).max(initial=1))

    @property
    def stocks(self) -> bool:
        """Whether some product may be kept for a later period."""
        return bool(np.isfinite(self.holding_cost).any())

    @property
    def forced(self) -> bool:
        """Whether demand alone decides the flows: one copy for each step, and nothing bought or stocked."""
        choices = np.isfinite(self.subcontract_cost) | np.isfinite(self.holding_cost)
        single = len(self.routes.copy) == len(self.routes.first_option) - 1
        return single and not (choices.any() or self.equipment.traded)

    @cached_property
    def split_cost(self) -> Floats:
        """For each product, the price of each copy beyond the first at one step; infinite under a ban."""
        rule = self.plant.rules.splitting
        if rule is None:
            return np.zeros(len(self.product_names))
        ruled = np.array(
            [rule.products is None or name in rule.products for name in self.product_names], bool
        )
        return np.where(ruled, np.inf if rule.ban else rule.penalty, 0.0)

    @cached_property
    def allowed(self) -> Bools:
        """Where each copy (row) may stand. A type's first copies hold its fixed locations."""
        return self.geometry.allowed(self)

    @cached_property
    def like_groups(self) -> list[Ints]:
        """The groups of copies that can stand in for each other, those with the fewest locations first."""
        groups = []
        for machine in self.plant.machines:
            copies, fixed = self.copies[machine.name], len(machine.fixed_at)
            groups += [*copies[:fixed, None], copies[fixed:]]
        return sorted((each for each in groups if len(each)), key=lambda each: self.allowed[each[0]].sum())

    @cached_property
    def current(self) -> Ints | None:
        """Today's layout."""
        layout = self.plant.current_layout
        return None if layout is None else self.numbered(*in_parts(layout))

    @cached_property
    def _charts(self) -> list[Floats]:
        return [np.array(chart, float)[self.kind[:, None], self.kind] for chart in self.plant.charts]

    def chart(self, period: int) -> Floats:
        """The from-to trips between copies in a period; zeros where the plant has no chart."""
        if not self._charts:
            return np.zeros((self.size, self.size))
        return self._charts[period if len(self._charts) > 1 else 0]

    def machine_of(self, copy: int) -> str:
        """The name of a copy's type."""
        return self.machine_names[self.kind[copy]]

    def numbered(self, layout: Mapping[str, str], placements: Mapping[str, Rectangle] | None = None) -> Ints:
        """The place of each copy, from `{location: machine}` that holds each once, and its `placements`."""
        return self.geometry.numbered(self, layout, placements or {})

    def counts(self, layouts: Ints) -> Ints:
        """The copies of each type that a layout holds, or that each of several does."""
        return np.add.reduceat(self.geometry.present(layouts), self.first_copy[:-1], -1, np.int64)

    def leading(self, counts: Ints) -> Bools:
        """Which copies are among the first so many of their type."""
        return np.arange(self.size) - self.first_copy[self.kind] < counts[..., self.kind]

    def named(self, where: Ints, locations: list[str] | None = None) -> dict[str, str]:
        """`{location: machine}`, in the order of the floor. The copies may be given other `locations`."""
        pairs = zip(locations or self.geometry.locations(where), self.kind.tolist(), strict=True)
        ranked = sorted((self.geometry.index[at], at, kind) for at, kind in pairs if at)
        return {at: self.machine_names[kind] for _, at, kind in ranked}

    def placed(self, where: Ints, locations: list[str] | None = None) -> dict[str, Rectangle]:
        """The placements that go with `named`: none, unless the floor is `labelled`."""
        pairs = zip(
            locations or self.geometry.locations(where), self.geometry.rectangles(where), strict=False
        )
        return dict(
            sorted((pair for pair in pairs if pair[0]), key=lambda pair: self.geometry.index[pair[0]])
        )

    def _by_copy(self, values: Mapping[str, float], default: float) -> Floats:
        return np.array([values.get(name, default) for name in self.machine_names], float)[self.kind]


def _or_infinite(values: list[float | None]) -> Floats:
    return np.array([np.inf if value is None else value for value in values], float)
