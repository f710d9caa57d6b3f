"""What one demand scenario makes, buys and carries between places."""

from collections import defaultdict
from typing import Any

import numpy as np
import pyomo.environ as pyo

from stochlayout.model.floors.geometry import SLACK
from stochlayout.programs.adapter import Model
from stochlayout.programs.balance import Workload
from stochlayout.programs.building import Terms, at_most, keep_time, linear, scaled
from stochlayout.programs.lots import Limits, add_splitting, add_sublots, count_streams
from stochlayout.programs.streams import Stream, add_stream, arriving, largest_share
from stochlayout.programs.structure import ModelStructure
from stochlayout.support.arrays import Floats
from stochlayout.support.run import Run


class FlowBlock:
    """The variables and costs of the products that have a choice, in a block of their own.

    Quantities are shares of `most`: a product's gross demand, and all that stock could hold of it.
    """

    def __init__(
        self, block: Model, layout: Model, structure: ModelStructure, node: int, units: Floats
    ) -> None:
        self.block, self.layout, self.structure, self.node, self.units = block, layout, structure, node, units
        self.most = (units + structure.ahead[node]) * ~structure.forced
        taken, possible = (units * structure.forced) @ structure.work, self.most @ structure.work
        period = structure.instance.period[node]
        self.regular = _left(structure.capacity(node), taken)  # the time of a copy before overtime
        self.tight = possible > self.regular
        most_work = _left(structure.data.most_work[period, structure.first], taken)
        self.room = np.maximum(self.regular, np.minimum(most_work, possible))
        self.streams: dict[int, list[Stream]] = {}
        self.bought: dict[int, Any] = {}
        self.travel: Terms = []
        self.supply: Terms = []  # every other cost
        self._present = dict(layout.at.items())  # the copies that may be given work
        self._loads: dict[tuple[int, int], Terms] = defaultdict(list)
        self._workloads: dict[str, Workload] = defaultdict(Workload)

    def build(self, before: Model | None, run: Run) -> None:
        """Add everything to the block. `before` is the node whose stock comes in."""
        block = self.block
        block.share, block.rows = pyo.VarList(bounds=(0, 1)), pyo.ConstraintList()
        block.switch, block.amount = pyo.VarList(within=pyo.Binary), pyo.VarList(within=pyo.NonNegativeReals)
        self._activate()
        products = np.flatnonzero(self.most)
        for product in products[np.argsort(self.structure.data.bill.level[products], kind="stable")].tolist():
            keep_time(run)
            self._supply(product, before, self._make(product))
        for key, terms in self._loads.items():
            if len(terms) > 1:
                at_most(block.rows, [*terms, (-1, self._present[key])], 0)
            if self.room[key[0]] > self.regular[key[0]]:
                self._pay_overtime(*key, terms)
        for capability, workload in self._workloads.items():
            workload.balance(block, self.layout, self.structure, capability)

    def _pay_overtime(self, kind: int, spot: int, load: Terms) -> None:
        """`load` is a share of the room on a copy."""
        room, extra = self.room[kind], self.block.amount.add()
        at_most(
            self.block.rows, [*load, (-self.regular[kind] / room, self._present[kind, spot]), (-1, extra)], 0
        )
        self.supply.append((room * self.structure.data.overtime_cost[self.structure.first[kind]], extra))

    def _activate(self) -> None:
        """Let a copy with an `activation_cost` work only once that is paid."""
        structure, data = self.structure, self.structure.data
        if not data.activation_cost.any():
            return
        chart = data.chart(structure.instance.period[self.node])
        charted = (chart.sum(axis=0) + chart.sum(axis=1))[structure.first] > 0
        for (kind, spot), stands in self.layout.at.items():
            if price := data.activation_cost[structure.first[kind]]:
                if not charted[kind]:
                    active = self._present[kind, spot] = self.block.amount.add()
                    active.domain, active.bounds = pyo.Integers, (0, stands.ub)
                    at_most(self.block.rows, [(1, active), (-1, stands)], 0)
                self.supply.append((price, self._present[kind, spot]))

    def _make(self, product: int) -> Any:
        """Add a product's streams. Returns the binary of its first sublot, if it is made in sublots."""
        block, structure, data, most = self.block, self.structure, self.structure.data, self.most[product]
        count = count_streams(structure, product, self.tight)
        streams = self.streams[product] = [add_stream(block, structure, product) for _ in range(count)]
        limits: Limits = [
            {kind: largest_share(most, time, self.room[kind]) for kind, time in times.items()}
            for times in structure.steps[product]
        ]
        for step, shares in enumerate(limits):
            self._load(product, step, shares)
        rates = most * data.carry_cost[data.routes.first_step[product] + 1 :][: len(limits) - 1]
        for rate, arcs in (leg for stream in streams for leg in zip(rates, stream.legs, strict=True)):
            self.travel += [(rate * structure.places.travel[arc], share) for arc, share in arcs.items()]
        if data.split_cost[product]:
            self.supply += add_splitting(block, structure, product, streams, limits)
        if not data.in_lots[product]:
            return None
        setups = add_sublots(block, structure, product, streams, limits)
        self.supply += [(data.setup_cost[product], runs) for runs in setups]
        return setups[0]

    def _load(self, product: int, step: int, limits: dict[int, float]) -> None:
        """A step is done only where a copy stands, and counts against its capacity and its balance."""
        structure, data, most = self.structure, self.structure.data, self.most[product]
        streams, times = self.streams[product], structure.steps[product][step]
        for kind, time in times.items():
            for spot in structure.spots[kind]:
                shares = arriving(streams, step, kind, spot)
                at_most(self.block.rows, [*shares, (-limits[kind], self._present[kind, spot])], 0)
                if self.tight[kind] and time and limits[kind]:
                    self._loads[kind, spot] += scaled(shares, time * most / self.room[kind])
        if data.plant.workload_balance:
            workload = self._workloads[data.step_capability[data.routes.first_step[product] + step]]
            workload.most += most * max(times.values())
            for kind, time in times.items():
                for spot in structure.spots[kind]:
                    workload.work[kind, spot] += arriving(streams, step, kind, spot, time * most)

    def _supply(self, product: int, before: Model | None, runs: Any) -> None:
        """Demand, and what assemblies use, is made, bought or drawn from stock."""
        block, structure, most = self.block, self.structure, self.most[product]
        made = [term for stream in self.streams[product] for term in stream.size()]
        sources, demand = list(made), float(self.units[product] / most)
        if not structure.plain[product]:
            self.supply += scaled(made, most * structure.unit_cost[product])
        if np.isfinite(price := structure.data.subcontract_cost[product]):
            bought = self.bought[product] = block.share.add()
            sources.append((1, bought))
            self.supply.append((most * price, bought))
        if before is not None and product in before.stock:
            parent = structure.instance.parent[self.node]
            sources.append((structure.later[parent, product] / most, before.stock[product]))
        kept: Terms = []
        if product in self.layout.stock:
            kept = [(-structure.later[self.node, product] / most, self.layout.stock[product])]
        if runs is not None and not structure.in_stock[product]:
            # Otherwise a fraction of a setup would pay for all of this period's demand.
            at_most(block.rows, [*made, *kept, (-demand, runs)], 0)
        bill = structure.data.bill
        for entry in np.flatnonzero((bill.component == product) & ~structure.plain[bill.assembly]):
            assembly, share = bill.assembly[entry], bill.units[entry] / most
            demand -= float(share * self.units[assembly])
            for stream in self.streams.get(assembly, ()):
                sources += scaled(stream.size(), -share * self.most[assembly])
        block.rows.add((linear(sources + kept), demand))


def _left(time: Floats, taken: Floats) -> Floats:
    """What is left of some time, but no mere rounding error, by which rows would be divided."""
    return np.where(time - taken < SLACK * time, 0.0, time - taken)
