"""Solve the program of a hall.

Its rows have the leeway that a valid plan has, and its curves are tangents, so its bound is true. A plan is
made from each solution by fixing the binaries and solving again, without leeway and with closer tangents.
Those stay in the program, which is solved again until its bound meets the best plan.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
import pyomo.environ as pyo

from stochlayout.costs.layout_rules import breaches
from stochlayout.model.floors.hall_data import boxes_of
from stochlayout.model.floors.hall_keys import TOLERANCE
from stochlayout.programs import adapter
from stochlayout.programs.hall.form import HallForm
from stochlayout.programs.parameters import HALL_PROGRAM
from stochlayout.support.arrays import Ints
from stochlayout.support.run import Run


@contextmanager
def _held(variables: list[Any], values: Any, leeway: float = 0.0) -> Iterator[None]:
    """Keep variables at these values for a while, as continuous ones."""
    before = [(each.domain, each.bounds) for each in variables]
    for each, value in zip(variables, values, strict=True):
        each.domain, each.bounds = pyo.Reals, (float(value) - leeway, float(value) + leeway)
    try:
        yield
    finally:
        for each, (domain, bounds) in zip(variables, before, strict=True):
            each.domain, each.bounds = domain, bounds


class HallSolver:
    """`best` is the cheapest valid plan that the program has given, and `cost` is its objective."""

    def __init__(self, form: HallForm, solver: str, gap: float) -> None:
        self.form, self.model, self.solver, self.gap = form, form.program.model, solver, gap
        self.switches = list(self.model.switch.values())
        self.best: Ints | None = None
        self.cost = np.inf
        self._chosen: list[Any] = [None] * len(self.switches)  # the binaries of `best`

    def _minimise(self, run: Run, task: str, gap: float, **tuning: Any) -> adapter.SolverResult:
        return adapter.minimise(self.model, run, task, solver=self.solver, gap=gap, **tuning)

    def start_from(self, layouts: Ints, run: Run) -> None:
        """Find the binaries of a valid plan, and take the best plan that they allow."""
        edges = [edge for placement in self.form.placements for each in placement.edges for edge in each]
        with _held(edges, boxes_of(layouts).ravel(), TOLERANCE / 10):
            found = self._minimise(run, "Taking up the start", self.gap).found
        if found:
            self._make_plan(run)

    def solve(self, run: Run, task: str, **tuning: Any) -> adapter.SolverResult:
        """The bound of the result is in money."""
        bound, closed, solving = -np.inf, False, run.portion(HALL_PROGRAM.solving_share)
        for _ in range(HALL_PROGRAM.rounds):
            for switch, value in zip(self.switches, self._chosen, strict=True):
                switch.set_value(value, skip_validation=True)
            outcome = self._minimise(solving, task, self.gap, **tuning)
            if outcome.infeasible and self.best is None:
                return outcome
            bound = max(bound, -np.inf if outcome.bound is None else outcome.bound)
            if not outcome.found:
                break
            coarse = self.form.refine(HALL_PROGRAM.coarse_error)
            self._make_plan(run)
            near = self.cost - bound <= (self.gap + HALL_PROGRAM.tangent_gap) * abs(bound)
            closed = outcome.closed and self.best is not None and (near or not coarse)
            if closed or not (outcome.closed and coarse):
                break
        proven = float(bound * self.form.unit) if np.isfinite(bound) else None
        return adapter.SolverResult(self.best is not None, closed, bound=proven)

    def _make_plan(self, run: Run) -> None:
        """From the binaries of the solution, with the least leeway that they need."""
        chosen = [round(each.value or 0) for each in self.switches]
        with _held(self.switches, chosen):
            for self.model.leeway, self.model.margin in HALL_PROGRAM.leeways:
                if self._converged(run) and not any(
                    breaches(self.form.instance, layouts := self.form.layouts())
                ):
                    if (cost := pyo.value(self.model.cost)) < self.cost:
                        self.best, self.cost, self._chosen = layouts, cost, chosen
                        run.offer(layouts)
                    break
        self.model.leeway, self.model.margin = 1.0, 0.0

    def _converged(self, run: Run) -> bool:
        error = HALL_PROGRAM.fine_error + TOLERANCE * self.model.leeway.value
        for _ in range(HALL_PROGRAM.refinements):
            if not self._minimise(run, "Placing the machines", 0.0, primal_feasibility_tolerance=1e-9).found:
                return False
            if not self.form.refine(error):
                return True
        return False
