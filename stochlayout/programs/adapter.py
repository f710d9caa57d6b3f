"""The one door to mpi-sppy and the solvers, with every workaround that they need."""

import importlib
import io
import logging
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, redirect_stdout
from subprocess import TimeoutExpired
from types import ModuleType
from typing import Any, NamedTuple

import highspy
import numpy as np
import pyomo.environ as pyo
from pyomo.common.tempfiles import TempfileManager
from pyomo.repn.plugins.standard_form import LinearStandardFormCompiler, StandardFormFormat

from stochlayout.support.errors import InputError, suggest
from stochlayout.support.highs import NO_HEURISTICS, NO_PRESOLVE, loaded, run_on_one_thread
from stochlayout.support.run import Run

Model = Any  # a Pyomo model or block
_ONE_THREAD = threading.RLock()  # for what changes the state of the whole process

# Pyomo has no common name for the relative gap, and its common time limit does not reach every solver.
_GAP_AND_TIME = {
    "highs": ("mip_rel_gap", None),
    "gurobi": ("MIPGap", "TimeLimit"),
    "cplex": ("mip_tolerances_mipgap", "timelimit"),
    "xpress": ("miprelstop", "maxtime"),
    "scip": ("limits/gap", "limits/time"),
    "cbc": ("ratioGap", None),
    "glpk": ("mipgap", None),
}
_NAMED_SHARE = 0.9  # of the time, for a solver that may run as a program. It is killed if it stops late.

# From a good start, our programs need few branches. HiGHS would spend its time on heuristics and on cuts.
FROM_A_GOOD_START: dict[str, Any] = NO_HEURISTICS | {
    "mip_heuristic_effort": 0.0,
    "mip_find_analytic_centre": False,
    "mip_allow_cut_separation_at_nodes": False,
    "mip_pool_soft_limit": 1,
}


class SolverResult(NamedTuple):
    """If a solution was `found`, the variables hold it. `closed` says that the gap was reached."""

    found: bool = False
    closed: bool = False
    infeasible: bool = False
    bound: float | None = None


def sppy(name: str) -> ModuleType:
    """Import `mpisppy.<name>` without its banner, its log files and its log handlers."""
    if module := sys.modules.get(f"mpisppy.{name}"):
        return module
    with _ONE_THREAD, logging_kept(), redirect_stdout(io.StringIO()), _broken_mpi_hidden():
        package: Any = importlib.import_module("mpisppy")
        package.tt_timer.ostream = None
        log: Any = importlib.import_module("mpisppy.log")
        setup_logger, log.setup_logger = log.setup_logger, lambda *args, **options: None
        try:
            return importlib.import_module(f"mpisppy.{name}")
        finally:
            log.setup_logger = setup_logger


@contextmanager
def logging_kept() -> Iterator[None]:
    """Take back the handlers that mpi-sppy adds, on import and whenever it logs to the root."""
    loggers = [logging.getLogger(), logging.getLogger("mpisppy")]
    before = [(logger.handlers[:], logger.level) for logger in loggers]
    try:
        yield
    finally:
        for logger, (handlers, level) in zip(loggers, before, strict=True):
            logger.handlers[:] = handlers
            logger.setLevel(level)


@contextmanager
def _broken_mpi_hidden() -> Iterator[None]:
    """mpi4py without an MPI library raises RuntimeError, and mpi-sppy only falls back on ImportError."""
    modules: dict[str, Any] = sys.modules
    try:
        importlib.import_module("mpi4py.MPI")
    except (ImportError, RuntimeError):
        modules["mpi4py.MPI"] = None
    try:
        yield
    finally:
        if modules.get("mpi4py.MPI") is None:
            modules.pop("mpi4py.MPI", None)


def attach(model: Model, probability: float, stages: Sequence[tuple[str, float, Any]]) -> None:
    """Make a scenario of a model. A stage is a node's name, chance given its parent, and variables."""
    node = sppy("scenario_tree").ScenarioNode
    model._mpisppy_probability = probability
    model._mpisppy_node_list = [
        node(name, chance, stage, 0, [shared], model, parent_name=name.rpartition("_")[0] or None)
        for stage, (name, chance, shared) in enumerate(stages, 1)
    ]


def set_chances(model: Model, chances: dict[str, float]) -> None:
    """Hedging weighs a scenario by its nodes' chances. Unless they fit the scenarios', its bound is false."""
    for node in model._mpisppy_node_list:
        node.cond_prob = chances[node.name]


def extensive_form(count: int, scenario: Callable[[int], Model]) -> Model:
    """All scenarios in one model, built by this process alone. They are numbered in depth-first order.

    mpi-sppy's class `ExtensiveForm` would keep only this rank's share of them.
    """
    names = {f"scen{number}": number for number in range(count)}
    create = sppy("utils.sputils").create_EF
    return create(list(names), lambda name: scenario(names[name]), suppress_warnings=True)


def require_solver(name: str) -> None:
    """Refuse a solver that Pyomo does not know or cannot find."""
    if name == "highs":
        return
    if name not in pyo.SolverFactory:
        raise InputError(f"{name!r} is not a solver that Pyomo knows. {suggest(name, pyo.SolverFactory)}")
    if not pyo.SolverFactory(name).available(exception_flag=False):
        raise InputError(f"the solver {name!r} is not installed. Install it, or use 'highs'.")


def minimise(
    model: Model,
    run: Run,
    task: str,
    *,
    solver: str = "highs",
    gap: float = 0.0,
    improved: Callable[[], None] | None = None,
    **highs_options: float,
) -> SolverResult:
    """Solve within the run's time, from the values that the integer variables hold.

    Running out of time is no error, and can lose the start: callers keep their own. HiGHS calls `improved`
    whenever the integer variables hold a better solution.
    """
    if run.expired():
        return SolverResult()
    run.report(task)
    if solver == "highs":
        return _by_highs(
            model, run, task, {"mip_rel_gap": float(gap), "mip_abs_gap": 0.0} | highs_options, improved
        )
    return _by_name(model, run, solver, gap)


def _by_highs(
    model: Model, run: Run, task: str, options: dict[str, float], improved: Callable[[], None] | None
) -> SolverResult:
    # Pyomo's own interface takes over the process's output while it solves, and cannot be told to stop.
    with _ONE_THREAD:
        highs, variables = _load(model)
    if run.expired():
        return SolverResult()
    for key, value in (NO_PRESOLVE | options | {"time_limit": run.remaining()}).items():
        highs.setOptionValue(key, value)
    start = {
        k: each.value for k, each in enumerate(variables) if each.is_integer() and each.value is not None
    }
    if start:
        highs.setSolution(len(start), np.array(list(start), np.int32), np.array(list(start.values()), float))
    closed_share = 0.0

    def watch(event: Any) -> None:
        nonlocal closed_share
        if (share := 1 - event.data_out.mip_gap) > closed_share + 0.005:
            run.report(task, closed_share := share)
        if run.expired():
            event.interrupt()

    def take(event: Any) -> None:
        for variable, value in zip(variables, event.data_out.mip_solution, strict=True):
            if variable.is_integer():
                variable.set_value(round(value), skip_validation=True)
        if improved:
            improved()
        run.report(task, closed_share)

    highs.cbMipInterrupt.subscribe(watch)
    if improved:
        highs.cbMipImprovingSolution.subscribe(take)
    run_on_one_thread(highs)

    status, info, statuses = highs.getModelStatus(), highs.getInfo(), highspy.HighsModelStatus
    if status in (statuses.kInfeasible, statuses.kUnbounded, statuses.kUnboundedOrInfeasible):
        return SolverResult(infeasible=True)
    closed = status == statuses.kOptimal
    if found := info.primal_solution_status == highspy.kSolutionStatusFeasible:
        for variable, value in zip(variables, highs.getSolution().col_value, strict=True):
            variable.set_value(value, skip_validation=True)
    if info.mip_node_count < 0:  # no search took place
        return SolverResult(found, closed, bound=info.objective_function_value if closed else None)
    return SolverResult(found, closed, bound=_finite(info.mip_dual_bound))


def _load(model: Model) -> tuple[Any, list[Any]]:
    """A new solver each time, because the time limit of one solver counts all its solves together."""
    form = LinearStandardFormCompiler().write(model, format=StandardFormFormat.MIXED_STANDARD_FORM)
    sense, sides = np.array([row.bound_type for row in form.rows]), np.array(form.rhs, float)
    bounds = [each.bounds for each in form.columns]
    lower = [-np.inf if low is None else low for low, _ in bounds]
    upper = [np.inf if high is None else high for _, high in bounds]
    rows = np.where(sense > 0, -np.inf, sides), np.where(sense < 0, np.inf, sides)
    cost, whole = form.c.toarray()[0], [each.is_integer() for each in form.columns]
    return loaded(cost, form.A.tocsc(), (lower, upper), rows, whole, float(form.c_offset[0])), form.columns


def _by_name(model: Model, run: Run, name: str, gap: float) -> SolverResult:
    solver = pyo.SolverFactory(name)
    gap_option, time_option = next((v for k, v in _GAP_AND_TIME.items() if k in name), (None, None))
    if gap_option:
        solver.options[gap_option] = gap
    if name.endswith("_persistent"):
        solver.set_instance(model)
    options: dict[str, Any] = {"load_solutions": False}
    if np.isfinite(run.remaining()):
        options["timelimit"] = max(1, int(_NAMED_SHARE * run.remaining()))
        if time_option:
            solver.options[time_option] = options["timelimit"]
    if getattr(solver, "warm_start_capable", bool)():
        options["warmstart"] = True
    try:
        results = solver.solve(model, **options)
    except TimeoutExpired:
        TempfileManager.pop()  # the solve has left its files
        return SolverResult()
    ending, endings = results.solver.termination_condition, pyo.TerminationCondition
    if ending in (endings.infeasible, endings.unbounded, endings.infeasibleOrUnbounded):
        return SolverResult(infeasible=True)
    closed = ending == endings.optimal
    if found := len(results.solution) > 0 and (closed or _finite(results.problem.upper_bound) is not None):
        results.solver.status = pyo.SolverStatus.ok  # or Pyomo prints a warning after a time limit
        model.solutions.load_from(results)
    return SolverResult(found, closed, bound=_finite(results.problem.lower_bound))


def _finite(value: Any) -> float | None:
    return float(value) if isinstance(value, int | float) and abs(value) < 1e20 else None
