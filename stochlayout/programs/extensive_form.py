"""The extensive form, with the rules that reach across its subproblems."""

from dataclasses import replace
from typing import Any

import numpy as np
import pyomo.environ as pyo

from stochlayout.costs.equipment import capital_limits
from stochlayout.costs.layout_rules import breaches, budget_table
from stochlayout.programs import adapter
from stochlayout.programs.building import Terms, at_most, equate, scaled
from stochlayout.programs.decomposition import cut
from stochlayout.programs.flows import FlowBlock
from stochlayout.programs.layout import read_layout
from stochlayout.programs.model import build_subproblem
from stochlayout.programs.structure import ModelStructure
from stochlayout.support.arrays import Ints
from stochlayout.support.parallel.portable import Portable
from stochlayout.support.run import Run


class ExtensiveForm:
    """`blocks` has a block for each node, and `flows` the flows of each of its `structure.demands`."""

    def __init__(
        self,
        structure: ModelStructure,
        start: Ints,
        run: Run,
        *,
        together: bool = False,
        extension: Portable | None = None,
    ) -> None:
        """Raises `OutOfTimeError` when the run's time is over."""
        self.structure, self.instance = structure, structure.instance
        subproblems = cut(structure)
        models = [
            build_subproblem(structure, subproblem, start, run, extension) for subproblem in subproblems
        ]
        self.program = adapter.extensive_form(len(models), models.__getitem__)
        self.rows = self.program.across = pyo.ConstraintList()
        owners = {}
        dealt: dict[int, FlowBlock] = {}  # a subproblem holds the very arrays of `structure.demands`
        for subproblem, model in zip(subproblems, models, strict=True):
            for stage in subproblem.stages:
                block = model.node[stage.node]
                dealt |= {id(flows.units): flows for flows in block.account.flows}
                if stage.weight is not None:
                    owners[stage.node] = block
        self.blocks = [owners[node] for node in range(len(self.instance))]
        self.flows: list[list[FlowBlock]] = [[dealt[id(d.units)] for d in each] for each in structure.demands]
        self._limit_moves()
        self._limit_capital()
        self._limit_regret()
        if together:
            self._keep_together()

    def travel(self, node: int) -> Terms:
        """The expected cost of loaded travel in a node."""
        return self.blocks[node].account.chart + self._expected(node, [f.travel for f in self.flows[node]])

    def supply(self, node: int) -> Terms:
        """The rest of a node's expected running cost, beyond `structure.fixed_cost`."""
        return self._expected(node, [flows.supply for flows in self.flows[node]])

    def _expected(self, node: int, costs: list[Terms]) -> Terms:
        demands = zip(self.structure.demands[node], costs, strict=True)
        return [term for demand, terms in demands for term in scaled(terms, demand.chance)]

    def _cap(self, terms: Terms, limit: float, spent: float = 0.0) -> None:
        """Add a row, scaled so that the solver's tolerance is a tiny share of the whole limit."""
        if np.isfinite(limit):
            factor = 1e3 / (abs(limit) or max((price for price, _ in terms), default=0) or 1e3)
            at_most(self.rows, scaled([term for term in terms if term[0]], factor), (limit - spent) * factor)

    def _limit_moves(self) -> None:
        for node, (money, number, all_money, all_number) in enumerate(budget_table(self.instance)):
            path = [self.blocks[each].account.moves for each in self._path(node)]
            self._cap(path[-1].money, money)
            self._cap(path[-1].number, number)
            if not self.instance.children(node):
                self._cap([term for moves in path for term in moves.money], all_money)
                self._cap([term for moves in path for term in moves.number], all_number)

    def _limit_capital(self) -> None:
        for node, (own, total) in enumerate(capital_limits(self.instance)):
            self._cap(self.blocks[node].account.outlay, own)
            if total < np.inf and not self.instance.children(node):
                self._cap(
                    [term for each in self._path(node) for term in self.blocks[each].account.outlay], total
                )

    def _limit_regret(self) -> None:
        for node, cap in enumerate(() if self.instance.caps is None else self.instance.row_caps):
            self._cap(self.travel(node) + self.supply(node), cap, self.structure.fixed_cost(node))

    def _keep_together(self) -> None:
        homes = self.program.homes = pyo.VarList(within=pyo.Binary)
        for block in self.blocks:
            for (kind, _), copies in block.at.items():
                equate(self.rows, [copies], [homes.add()] * int(self.structure.counts[kind]))

    def _path(self, node: int) -> list[int]:
        return [] if node < 0 else [*self._path(int(self.instance.parent[node])), node]

    def places(self) -> Ints:
        """The place of each copy (column) in each node (row) in the solution."""
        return np.array([read_layout(block, self.structure) for block in self.blocks])

    def minimise(
        self, run: Run, task: str, *, solver: str, gap: float, **tuning: Any
    ) -> adapter.SolverResult:
        """Solve, until the solution keeps the relocation budget as it is priced.

        The rows count the fewest moves, and the cheapest matching can have more where a detour is shorter
        than the direct way. Such a sequence of layouts is ruled out, and the program is solved again.
        """
        bound = None
        offer = (
            (lambda: run.offer(self.places())) if run.keeper and not self.structure.places.shared else None
        )
        while True:
            outcome = adapter.minimise(
                self.program, run, task, solver=solver, gap=gap, improved=offer, **tuning
            )
            bound = max((each for each in (bound, outcome.bound) if each is not None), default=None)
            if not outcome.found or self.structure.places.shared or (node := self._first_breach()) is None:
                return outcome._replace(bound=bound)
            places = [x for each in self._path(node) for x in self.blocks[each].at.values()]
            signs = [(1.0 if x.value > 0.5 else -1.0, x) for x in places]
            at_most(self.rows, signs, sum(sign > 0 for sign, _ in signs) - 1)

    def _first_breach(self) -> int | None:
        instance, layouts = self.instance, self.places()
        if not any(breaches(instance, layouts)):
            return None
        names, parent, period = instance.names, instance.parent, instance.period
        for count in range(1, len(instance)):
            head = replace(instance, names=names[:count], parent=parent[:count], period=period[:count])
            if any(breaches(head, layouts)):
                return count - 1
        return len(instance) - 1

    def polish(self, solver: str) -> None:
        """Fix the integers and solve again, so that no flow slips through a gate that is almost shut."""
        for variable in self.program.component_data_objects(pyo.Var):
            if variable.is_integer() and variable.value is not None:
                whole = round(variable.value)
                variable.set_value(whole, skip_validation=True)
                variable.domain, variable.bounds = pyo.Reals, (whole, whole)
        adapter.minimise(self.program, Run(), "", solver=solver, primal_feasibility_tolerance=1e-9)
