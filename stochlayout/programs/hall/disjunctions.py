"""Rows that hold only if a binary says so. Their big M comes from the bounds of their variables."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import pyomo.environ as pyo

from stochlayout.model.floors.hall_keys import TOLERANCE
from stochlayout.programs.building import Terms, linear, scaled


class Inequality(NamedTuple):
    """The terms add up to no more than the limit."""

    terms: Terms
    limit: float
    tolerance: float = TOLERANCE  # by which a valid plan may pass it
    strict: bool = False  # a plan is checked against it so closely that rounding needs a margin

    def reversed(self) -> "Inequality":
        """The terms add up to no less than the limit."""
        return self._replace(terms=scaled(self.terms, -1), limit=-self.limit)

    def range(self) -> tuple[float, float]:
        """The least and the most by which the terms can pass the limit."""
        ends = [sorted((factor * each.lb, factor * each.ub)) for factor, each in self.terms]
        return sum(low for low, _ in ends) - self.limit, sum(high for _, high in ends) - self.limit


def equal(terms: Terms, value: float, tolerance: float = TOLERANCE) -> list[Inequality]:
    """The two rows of an equation."""
    row = Inequality(terms, value, tolerance)
    return [row, row.reversed()]


class DisjunctiveModel:
    """A Pyomo model. Rows get the share `leeway` of their tolerance, and strict ones keep a `margin`."""

    def __init__(self) -> None:
        self.model = model = pyo.ConcreteModel(name="stochlayout")
        model.amount, model.switch = pyo.VarList(), pyo.VarList(within=pyo.Binary)
        model.leeway, model.margin = (pyo.Param(initialize=each, mutable=True) for each in (1.0, 0.0))
        model.rows = pyo.ConstraintList()

    def amount(self, least: float, most: float) -> Any:
        """A new continuous variable."""
        variable = self.model.amount.add()
        variable.bounds = float(least), float(max(least, most))
        return variable

    def switch(self) -> Any:
        """A new binary."""
        return self.model.switch.add()

    def add(self, rows: Sequence[Inequality], given: Terms | None = None, needed: float = 1) -> None:
        """Add rows that hold always, or only if the `given` binaries add up to `needed`."""
        for row in rows:
            terms, limit = row.terms, row.limit
            if given is not None:
                if (most := row.range()[1]) <= 0:
                    continue
                terms, limit = terms + scaled(given, most), limit + needed * most
            room = self.model.leeway * float(row.tolerance)
            room -= self.model.margin * float(abs(row.limit) * row.strict)
            if terms:
                self.model.rows.add((None, linear(terms), float(limit) + room))

    def switches(self, options: Sequence[Sequence[Inequality]]) -> dict[int, Any]:
        """For each option that is possible, a binary that makes its rows hold."""
        found = {}
        for number, rows in enumerate(options):
            if all(row.range()[0] <= row.tolerance for row in rows):
                found[number] = self.switch()
                self.add(rows, [(1, found[number])])
        return found

    def choose(self, switches: Terms, total: float = 1) -> None:
        """The binaries add up to a total."""
        self.model.rows.add((linear(switches or [(1, self.amount(0, 0))]), float(total)))

    def one_of(self, options: Sequence[Sequence[Inequality]]) -> dict[int, Any]:
        """Some option holds. Gives their `switches`, or none if one option always holds."""
        if any(all(row.range()[1] <= 3 * row.tolerance for row in rows) for rows in options):
            return {}
        switches = self.switches(options)
        self.choose([(1, each) for each in switches.values()])
        return switches
