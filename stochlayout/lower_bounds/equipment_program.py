"""The copies of each type in each node, chosen by a program that knows no layouts.

Like copies pool their time, and a unit has a given price of travel wherever it is made. With the least such
prices, the program's bound holds for every plan. With usual ones, its counts are where a method starts.
"""

from typing import NamedTuple

import numpy as np

from stochlayout.costs.equipment import capital_limits, owned_before
from stochlayout.model.instance import Instance
from stochlayout.model.problem_data import ProblemData
from stochlayout.support.arrays import Floats, Ints
from stochlayout.support.highs import Program


class Chosen(NamedTuple):
    """A row of counts for each node, if any were found, and a bound that is infinite if none exist."""

    counts: Ints | None
    bound: float
    cost: float = np.inf  # in the program, before any rounding


class _Offers(NamedTuple):
    """Each step with each type that can do it."""

    step: Ints
    product: Ints
    kind: Ints
    time: Floats
    shared: Ints  # the offers of steps that several types can do


def _offers(data: ProblemData) -> _Offers:
    leading = np.isin(data.routes.copy, data.first_copy)
    step, product = (each[leading] for each in data.owners)
    shared = np.flatnonzero(np.bincount(step)[step] > 1)
    return _Offers(step, product, data.kind[data.routes.copy[leading]], data.routes.time[leading], shared)


def scenario_size(data: ProblemData) -> int:
    """About how many columns the program has for each scenario."""
    return 1 + 2 * len(data.product_names) + len(data.machine_names) + len(_offers(data).shared)


class EquipmentProgram:
    """`making` is the price of a unit of each product that is made, with its travel."""

    def __init__(self, instance: Instance, making: Floats, whole: bool = True) -> None:
        self.instance, self.making, self.offers = instance, making, _offers(instance.data)
        self.program = program = Program()
        equipment, weight = instance.data.equipment, instance.weight[:, None]
        self.counts = program.columns(weight * equipment.upkeep_cost, equipment.most, whole)
        least = program.rows(np.tile(equipment.fewest, len(instance)), np.inf)
        program.put(least, self.counts.ravel(), 1)
        self._add_trades()
        if instance.data.geometry.fixed_distances:
            self._add_room()
        for node in range(len(instance)):
            for chance, gross in zip(instance.chances[node], instance.gross[node], strict=True):
                self.add_scenario(node, chance, gross)

    def solve(self, seconds: float, gap: float, nodes: int | None) -> Chosen:
        """Within a time, a relative gap and a number of branch-and-bound nodes. Fractions are rounded up."""
        values, bound = self.program.solve(seconds, gap, nodes)
        if values is None:
            return Chosen(None, bound)
        counts = np.ceil(values[self.counts] - 1e-6).astype(np.int64)
        return Chosen(counts, bound, float(self.program.costs @ values))

    def _add_trades(self) -> None:
        instance, program, equipment = self.instance, self.program, self.instance.data.equipment
        owned, root, weight = owned_before(instance), (instance.parent < 0)[:, None], instance.weight[:, None]
        more = np.maximum(equipment.most - np.where(root, owned, equipment.fewest), 0)
        fewer = np.maximum(np.where(root, owned, equipment.most) - equipment.fewest, 0)
        bought = program.columns(weight * equipment.purchase_cost, more)
        sold = program.columns(-weight * equipment.resale_value, fewer)
        rows = program.rows((owned * root).ravel(), (owned * root).ravel()).reshape(bought.shape)
        for columns, sign in ((self.counts, 1), (bought, -1), (sold, 1)):
            program.put(rows, columns, sign)
        program.put(rows[1:], self.counts[instance.parent[1:]], -1)
        paths: dict[int, list[int]] = {-1: []}
        prices = equipment.purchase_cost / (dearest := equipment.purchase_cost.max() or 1.0)
        for node, limits in enumerate(capital_limits(instance)):
            paths[node] = [*paths[instance.parent[node]], node]
            for nodes, limit in zip(([node], paths[node]), limits, strict=True):
                if limit < np.inf:
                    program.put(program.rows(-np.inf, limit / dearest), bought[nodes], prices)

    def _add_room(self) -> None:
        """Each copy has a location. Those that suit the same types are one place with room for several."""
        data, program = self.instance.data, self.program
        suits, room = np.unique(
            np.logical_or.reduceat(data.allowed, data.first_copy[:-1]), False, False, True, 1
        )
        kind, place = np.nonzero(suits)
        for counts in self.counts:
            standing, placed = program.columns(np.zeros(len(kind))), program.rows(0, 0, len(counts))
            program.put(placed, counts, -1)
            program.put(placed[kind], standing, 1)
            program.put(program.rows(-np.inf, room)[place], standing, 1)

    def add_scenario(self, node: int, chance: float, gross: Floats) -> None:
        """Let a node supply this demand. Quantities are shares of it."""
        data, program, (step, product, kind, time, shared) = self.instance.data, self.program, self.offers
        weight, counts, bill = self.instance.weight[node] * chance, self.counts[node], data.bill
        size = np.where(gross > 0, gross, 1.0)
        made = program.columns(weight * gross * self.making, 1)
        supply = program.rows(outside := (bill.net(gross) / size).clip(min=0), outside, len(gross))
        program.put(supply, made, 1)
        built_in = gross[bill.assembly] * bill.units / size[bill.component]
        program.put(supply[bill.component], made[bill.assembly], -built_in)
        buyable = np.flatnonzero(data.buyable)
        program.put(
            supply[buyable], program.columns(weight * gross[buyable] * data.subcontract_cost[buyable]), 1
        )

        done = made[product]
        done[shared] = program.columns(np.zeros(len(shared)))
        steps, firsts, group = np.unique(step[shared], return_index=True, return_inverse=True)
        division = program.rows(0, 0, len(steps)) if len(steps) else steps
        program.put(division[group], done[shared], 1)
        program.put(division, made[product[shared[firsts]]], -1)
        if len(
            optional := np.flatnonzero(data.equipment.fewest[kind] == 0)
        ):  # even a step of no time needs a copy
            needs = program.rows(-np.inf, 0, len(optional))
            program.put(needs, done[optional], 1)
            program.put(needs, counts[kind[optional]], -1)

        first, period = data.first_copy[:-1], self.instance.period[node]
        capacity, work = data.capacity[period, first], gross[product] * time
        tight = np.bincount(kind, work, len(first)) > capacity * np.maximum(data.equipment.fewest, 1)
        for each in np.flatnonzero(tight):
            row, own, copy = program.rows(-np.inf, 0), kind == each, first[each]
            program.put(row, done[own], work[own] / (capacity[each] or work[own].max()))
            program.put(row, counts[each], -float(capacity[each] > 0))
            if capacity[each] and data.max_overtime[copy]:
                overtime = program.columns(weight * capacity[each] * data.overtime_cost[copy])
                program.put(row, overtime, -1)
                if data.max_overtime[copy] < np.inf:
                    program.put(
                        program.rows(-np.inf, 0), [overtime, counts[each]], [1, -data.max_overtime[copy]]
                    )
