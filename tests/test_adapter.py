"""Each workaround of the adapter, against the behaviour of the library that calls for it."""

import os
import random
import shutil
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import highspy
import pyomo.environ as pyo
import pytest
from pyomo.common.tempfiles import TempfileManager

from stochlayout.programs import adapter
from stochlayout.support.clock import now
from stochlayout.support.errors import InputError
from stochlayout.support.highs import Program
from stochlayout.support.run import Run

# Order 2, 4 or 6 units at 1 each before the demand is seen, or at 4 each after: 6 first is best.
NEWSVENDOR = """
import pyomo.environ as pyo
from stochlayout.programs import adapter
from stochlayout.support.run import Run

def scenario(number):
    model = pyo.ConcreteModel()
    model.early = pyo.Var(within=pyo.NonNegativeIntegers)
    model.late = pyo.Var(within=pyo.NonNegativeReals)
    model.enough = pyo.Constraint(expr=model.early + model.late >= 2 * number + 2)
    model.cost = pyo.Objective(expr=model.early + 4 * model.late)
    adapter.attach(model, 1 / 3, [("ROOT", 1.0, model.early)])
    return model

outcome = adapter.minimise(adapter.extensive_form(3, scenario), Run(), "")
assert outcome.closed and abs(outcome.bound - 6) < 1e-9, outcome
"""


def python(code, folder, *launcher, **environment):
    command = [*launcher, sys.executable, "-c", code]
    done = subprocess.run(
        command, cwd=folder, env=os.environ | environment, capture_output=True, text=True, timeout=120
    )
    assert done.returncode == 0, done.stderr
    return done.stdout + done.stderr


def cover():
    """Reach a weight of 7 from weights 3, 4 and 5 at prices 4, 5 and 7, on top of 10: the best is 19."""
    model = pyo.ConcreteModel()
    model.take = pyo.Var(range(3), within=pyo.Binary)
    model.enough = pyo.Constraint(expr=3 * model.take[0] + 4 * model.take[1] + 5 * model.take[2] >= 7)
    model.cost = pyo.Objective(expr=10 + 4 * model.take[0] + 5 * model.take[1] + 7 * model.take[2])
    return model


def market_split():
    """Equations with a planted solution that branch and bound does not find in any short time."""
    rng = random.Random(0)
    planted = [rng.randint(0, 1) for _ in range(60)]
    model = pyo.ConcreteModel()
    model.take, model.rows = pyo.Var(range(60), within=pyo.Binary), pyo.ConstraintList()
    for _ in range(7):
        weights = [rng.randint(1, 99) for _ in planted]
        total = sum(w * on for w, on in zip(weights, planted, strict=True))
        model.rows.add(sum(w * model.take[k] for k, w in enumerate(weights)) == total)
    model.cost = pyo.Objective(expr=sum(model.take.values()))
    return model, planted


def test_mpi_sppy_prints_nothing_and_leaves_files_and_logging_alone(tmp_path):
    (tmp_path / "hub.log").write_text("mine")
    more = """
import logging, mpisppy
adapter.sppy("cylinders.hub"), adapter.sppy("utils.xhat_eval")
mpisppy.global_toc("a timing")
assert not logging.getLogger("mpisppy").handlers and not logging.getLogger().handlers
"""
    assert python(NEWSVENDOR + more, tmp_path) == ""
    assert {file.name: file.read_text() for file in tmp_path.iterdir()} == {"hub.log": "mine"}


def test_mpi4py_without_an_mpi_library_falls_back_to_one_process(tmp_path):
    (tmp_path / "mpi4py").mkdir()
    (tmp_path / "mpi4py" / "__init__.py").touch()
    (tmp_path / "mpi4py" / "MPI.py").write_text("raise RuntimeError('cannot load MPI library')")
    assert (
        python(NEWSVENDOR + "import stochlayout.programs.hedging, mpisppy; print(mpisppy.haveMPI)", tmp_path)
        == "False\n"
    )


def test_every_rank_holds_all_scenarios(tmp_path):
    mpiexec = shutil.which("mpiexec", path=Path(sys.executable).parent)
    if not mpiexec:
        pytest.skip("needs the mpi extra")
    code = NEWSVENDOR + "from mpi4py import MPI; print(MPI.COMM_WORLD.size, end='')"
    assert python(code, tmp_path, mpiexec, "-n", "2") == "22"


@pytest.mark.parametrize("solver", ["highs", "appsi_highs"])
def test_solution_and_bound(solver, capfd):
    model = cover()
    adapter.require_solver(solver)
    assert adapter.minimise(model, Run(), "", solver=solver) == (True, True, False, pytest.approx(19))
    assert [round(each.value) for each in model.take.values()] == [1, 1, 0]
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize("solver", ["highs", "appsi_highs"])
def test_infeasible(solver):
    model = cover()
    model.few = pyo.Constraint(expr=sum(model.take.values()) <= 1)
    assert adapter.minimise(model, Run(), "", solver=solver) == adapter.SolverResult(infeasible=True)


def test_a_linear_program_is_its_own_bound():
    model = cover()
    model.take.domain = pyo.UnitInterval
    model.few = pyo.Constraint(expr=model.take[0] <= 0.5)
    assert adapter.minimise(model, Run(), "").bound == pytest.approx(10 + 2 + 5 + 7 * 0.3)


@pytest.mark.parametrize("threads", [0, 3])
def test_other_users_of_highs_keep_their_own_threads(threads):
    def other():
        highs = highspy.Highs()
        highs.silent()
        highs.setOptionValue("threads", threads)
        highs.minimize(highs.addIntegral(lb=1.5))
        return highs.getModelStatus() == highspy.HighsModelStatus.kOptimal

    program = Program()
    program.put(program.rows(1.5, 9), program.columns([1.0], whole=True), 1)
    highspy.Highs.resetGlobalScheduler(True)
    assert other()
    assert adapter.minimise(cover(), Run(), "").bound == pytest.approx(19)
    assert other()
    assert program.solve().bound == pytest.approx(2)


@pytest.mark.parametrize("solver", ["highs", "appsi_highs"])
def test_running_out_of_time_is_neither_an_error_nor_infeasibility(solver):
    model, planted = market_split()
    outcome = adapter.minimise(model, Run(deadline=now() + 0.3), "", solver=solver)
    assert outcome[:3] == (False, False, False)
    assert outcome.bound is None or outcome.bound <= sum(planted)
    assert adapter.minimise(cover(), Run(deadline=now() + 60), "").closed


@pytest.mark.parametrize("solver", ["highs", "appsi_highs"])
def test_the_start_and_the_gap_reach_the_solver(solver):
    model, planted = market_split()
    model.take.set_values(dict(enumerate(planted)))
    outcome = adapter.minimise(model, Run(deadline=now() + 60), "", solver=solver, gap=0.9)
    assert outcome.found and outcome.closed
    assert outcome.bound < pyo.value(model.cost) == pytest.approx(sum(planted))


def test_an_interrupt_ends_the_search_and_keeps_the_incumbent():
    model, planted = market_split()
    model.take.set_values(dict(enumerate(planted)))
    run = Run(progress=lambda progress: run.stop.fill(progress.done is not None))
    outcome = adapter.minimise(model, run, "")
    assert outcome.found and not outcome.closed


@pytest.mark.parametrize(("name", "option"), [("gurobi_direct", "TimeLimit"), ("cbc", "ratioGap")])
def test_a_named_solver_gets_the_time_limit_and_may_be_killed_for_passing_it(monkeypatch, name, option):
    def solve(model, timelimit, **_):
        TempfileManager.push()
        raise subprocess.TimeoutExpired(name, timelimit)

    solver = SimpleNamespace(options={}, solve=solve)
    monkeypatch.setattr(pyo, "SolverFactory", lambda _: solver)
    assert adapter.minimise(cover(), Run(deadline=now() + 60), "", solver=name) == adapter.SolverResult()
    assert solver.options[option] < 60


def test_an_unknown_solver_is_refused():
    with pytest.raises(InputError, match="Did you mean 'highs'"):
        adapter.require_solver("higs")
