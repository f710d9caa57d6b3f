"""A small builder of linear and mixed-integer programs for HiGHS."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from stochlayout.support.arrays import Array, Floats, Ints

Limits = tuple[Floats | list[float], Floats | list[float]]  # the lower ones and the upper ones

# Where the slack of a row is near the solver's tolerance, presolve cuts off feasible solutions. It then
# proves a wrong optimum, or that there is none. Any limit of a plant can be such a row. Restarts presolve.
NO_PRESOLVE: dict[str, Any] = {"presolve": "off", "mip_allow_restart": False}
NO_HEURISTICS: dict[str, Any] = {
    f"mip_heuristic_run_{name}": False for name in ("feasibility_jump", "rins", "rens", "root_reduced_cost")
}
_UNSCALED = {"simplex_dual_edge_weight_strategy": 0, "simplex_scale_strategy": 0}


class ProgramSolution(NamedTuple):
    """The best values found, if any, and a proven bound; the bound is infinite if none can exist."""

    values: Floats | None
    bound: float


def loaded(
    cost: Floats, matrix: Any, columns: Limits, rows: Limits, whole: Iterable[Any] | None, offset: float = 0.0
) -> Any:
    """A new, quiet solver that holds this model. `matrix` is SciPy's, in compressed-column form."""
    import highspy

    model = highspy.HighsLp()
    model.num_row_, model.num_col_ = matrix.shape
    model.col_cost_, model.offset_ = cost, offset
    (model.col_lower_, model.col_upper_), (model.row_lower_, model.row_upper_) = columns, rows
    model.a_matrix_.start_, model.a_matrix_.index_ = matrix.indptr, matrix.indices
    model.a_matrix_.value_ = matrix.data
    if whole is not None:
        kinds = (highspy.HighsVarType.kContinuous, highspy.HighsVarType.kInteger)
        model.integrality_ = [kinds[int(flag)] for flag in whole]
    solver = highspy.Highs()
    solver.setOptionValue("output_flag", False)
    solver.passModel(model)
    return solver


def run_on_one_thread(solver: Any) -> None:
    """Solve without the threads that HiGHS would start, as the workers and ranks have the cores already."""
    solver.setOptionValue("threads", 1)
    # HiGHS fails in silence if `threads` differs from that of an earlier solve in this thread, whoever's.
    type(solver).resetGlobalScheduler(True)
    try:
        solver.run()
    finally:
        type(solver).resetGlobalScheduler(True)


class Program:
    """Columns from 0 upward, and rows between two limits. The cost is minimised."""

    def __init__(self) -> None:
        self.size = self._rows = 0
        self._columns: list[Array] = []
        self._limits: list[Array] = []
        self._entries: list[list[Array]] = []

    def columns(self, cost: ArrayLike, upper: ArrayLike = np.inf, whole: bool = False) -> Ints:
        """Add a column for each cost, and return their numbers in the same shape."""
        costs = np.asarray(cost, float)
        self._columns.append(np.stack([each.ravel() for each in np.broadcast_arrays(costs, upper, whole)]))
        self.size += costs.size
        return np.arange(self.size - costs.size, self.size).reshape(costs.shape)

    def rows(self, lower: ArrayLike, upper: ArrayLike, count: int | None = None) -> Ints:
        """Add empty rows, one for each pair of limits or `count` alike, and return their numbers."""
        limits = np.broadcast_arrays(lower, upper, np.zeros(1 if count is None else count))
        self._limits.append(np.stack(limits[:2]).astype(float))
        self._rows += len(limits[0])
        return np.arange(self._rows - len(limits[0]), self._rows)

    def put(self, rows: ArrayLike, columns: ArrayLike, values: ArrayLike) -> None:
        """Add to coefficients. The three arguments are broadcast against each other."""
        self._entries.append([each.ravel() for each in np.broadcast_arrays(rows, columns, values)])

    @property
    def costs(self) -> Floats:
        """The cost of each column."""
        return np.concatenate([block[0] for block in self._columns])

    def solve(
        self,
        seconds: float = np.inf,
        gap: float = 1e-7,
        nodes: int | None = None,
        lean: bool = False,
        unscaled: bool = False,
    ) -> ProgramSolution:
        """Solve on one thread, within a time, a relative gap and a number of branch-and-bound nodes.

        `lean` leaves out the devices that cost a small program more time than they save. `unscaled` suits an
        LP whose entries are all near 1: the simplex then neither scales it nor weighs its edges.
        """
        import highspy
        from scipy.sparse import csc_array

        cost, upper, whole = np.concatenate(self._columns, axis=1)
        lower_limit, upper_limit = np.concatenate(self._limits, axis=1)
        rows, columns, values = map(np.concatenate, zip(*self._entries, strict=True))
        matrix = csc_array((values.astype(float), (rows, columns)), shape=(self._rows, self.size))
        priced = np.abs(cost[cost != 0])
        scale = float(np.sqrt(priced.min() * priced.max())) if len(priced) else 1.0
        scale = max(scale, priced.max(initial=0) / 1e9)
        limits = (np.zeros(self.size), upper), (lower_limit, upper_limit)
        solver = loaded(cost / scale, matrix, *limits, whole if whole.any() else None)
        options: dict[str, Any] = {"time_limit": float(seconds), "mip_rel_gap": gap, "mip_abs_gap": 0.0}
        options |= {"mip_feasibility_tolerance": 1e-8} | ({"mip_max_nodes": nodes} if nodes else {})
        options |= NO_PRESOLVE if whole.any() else {}
        for option, value in (
            options | (NO_PRESOLVE | NO_HEURISTICS if lean else {}) | (_UNSCALED if unscaled else {})
        ).items():
            solver.setOptionValue(option, value)
        run_on_one_thread(solver)
        refusals = highspy.HighsModelStatus.kInfeasible, highspy.HighsModelStatus.kUnboundedOrInfeasible
        if solver.getModelStatus() in refusals and not (lean or whole.any()):
            solver.setOptionValue("presolve", "off")  # for the reason given at `NO_PRESOLVE`
            run_on_one_thread(solver)
        status, info = solver.getModelStatus(), solver.getInfo()
        if status in refusals:
            return ProgramSolution(None, np.inf)
        solved = status == highspy.HighsModelStatus.kOptimal
        bound = info.mip_dual_bound if whole.any() else info.objective_function_value if solved else -np.inf
        found = solved or info.primal_solution_status == highspy.kSolutionStatusFeasible
        return ProgramSolution(np.array(solver.getSolution().col_value) if found else None, bound * scale)


class GrowingProgram:
    """An LP with fixed rows that gains columns, and is solved again from its last basis."""

    def __init__(self, lower: Floats, upper: Floats) -> None:
        import highspy

        self._solver, self._optimal = highspy.Highs(), highspy.HighsModelStatus.kOptimal
        options = {"output_flag": False, "primal_feasibility_tolerance": 1e-9, "simplex_strategy": 0}
        for option, value in options.items():
            self._solver.setOptionValue(option, value)
        none = np.zeros(0, np.int32)
        self._solver.addRows(len(lower), lower, upper, 0, none, none, np.zeros(0))

    def add(self, columns: Any) -> None:
        """Add the columns of a SciPy matrix in compressed-column form."""
        zeros, starts = np.zeros(columns.shape[1]), columns.indptr[:-1].astype(np.int32)
        rows = columns.indices.astype(np.int32)
        self._solver.addCols(len(zeros), zeros, zeros, zeros, columns.nnz, starts, rows, columns.data)

    def solve(self, cost: Floats, upper: Floats) -> tuple[Floats, Floats]:
        """The best values between 0 and `upper`, and the duals of the rows. The LP must have an optimum."""
        solver, every = self._solver, np.arange(len(cost), dtype=np.int32)
        solver.changeColsCost(len(cost), every, cost)
        solver.changeColsBounds(len(cost), every, np.zeros(len(cost)), upper)
        run_on_one_thread(solver)
        if solver.getModelStatus() != self._optimal:  # a stale basis can be badly conditioned
            solver.clearSolver()
            run_on_one_thread(solver)
        solution = solver.getSolution()
        return np.array(solution.col_value), np.array(solution.row_dual)


class RowProgram:
    """An LP that gains rows, whose limits may change, and is solved again from its last basis."""

    def __init__(self, cost: Floats, lower: Floats, upper: Floats) -> None:
        import highspy

        self._solver, self._optimal = highspy.Highs(), highspy.HighsModelStatus.kOptimal
        options = {"output_flag": False, "primal_feasibility_tolerance": 1e-8, "presolve": "off"}
        for option, value in options.items():
            self._solver.setOptionValue(option, value)
        self.add_columns(cost, lower, upper)

    def add_columns(self, cost: Floats, lower: Floats | float = 0.0, upper: Floats | float = np.inf) -> Ints:
        """Add a column for each cost, and return their numbers."""
        first, none, zeros = self._solver.getNumCol(), np.zeros(0, np.int32), np.zeros(len(cost))
        self._solver.addCols(len(cost), cost, zeros + lower, zeros + upper, 0, none, none, np.zeros(0))
        return first + np.arange(len(cost))

    def add_rows(
        self, columns: Ints, values: ArrayLike, lower: Floats | float, upper: Floats | float = np.inf
    ) -> int:
        """Add a row for each of `columns`, to which the rest is broadcast. Returns the first one's number."""
        first, zeros = int(self._solver.getNumRow()), np.zeros(len(columns))
        if len(columns):
            starts = np.arange(0, columns.size, columns.shape[1], dtype=np.int32)
            entries = columns.astype(np.int32).ravel(), np.full(columns.shape, values, float).ravel()
            self._solver.addRows(len(columns), zeros + lower, zeros + upper, columns.size, starts, *entries)
        return first

    def limit_row(self, row: int, lower: float) -> None:
        """Give a row a lower limit, and no upper one."""
        self._solver.changeRowBounds(row, lower, np.inf)

    def solve(self, cutoff: float, seconds: float) -> tuple[float, Floats, Floats] | None:
        """The least cost, its values and the duals of the rows; None if none below `cutoff` is found."""
        solver = self._solver
        solver.setOptionValue("objective_bound", float(cutoff))
        solver.setOptionValue("time_limit", solver.getRunTime() + max(float(seconds), 0.0))
        run_on_one_thread(solver)
        if solver.getModelStatus() != self._optimal or solver.getObjectiveValue() >= cutoff:
            return None
        solution = solver.getSolution()
        return solver.getObjectiveValue(), np.array(solution.col_value), np.array(solution.row_dual)
