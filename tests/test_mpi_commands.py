"""Commands and scripts under `mpiexec`, against the same in one process."""

import json
import os
import subprocess
import sys
from types import SimpleNamespace

import pytest
from test_mpi import launch

from oracle import brute_force, check, random_plant
from stochlayout.support.parallel import children, launcher, on_ranks

COMMAND = ("-m", "stochlayout")


def write_problem(folder, plant, tree):
    for name, content in (("plant", plant), ("tree", tree)):
        (folder / f"{name}.json").write_text(json.dumps(content))


def test_solve_and_simulate_print_once_and_match_one_process(tmp_path, command):
    plant, tree = random_plant(4)
    plant.setdefault("period_length", 1000)
    write_problem(tmp_path, plant, tree)
    words = ["solve", "plant.json", "--tree", "tree.json", "--method", "enumerate", "--out", "out"]
    status, out, _ = launch(2, *COMMAND, *words, folder=tmp_path)
    plan = json.loads((tmp_path / "out" / "plan.json").read_text())
    check(plant, plan)
    assert status == 0 and out.count("Method: enumerate") == 1
    assert plan["cost"]["total"] == pytest.approx(brute_force(plant, tree))

    words = ["simulate", "plant.json", "out/plan.json", "--replications", "20", "--json"]
    status, out, _ = launch(2, *COMMAND, *words, folder=tmp_path)
    assert status == 0 and json.loads(out) == json.loads(command(*words).out)


def test_a_refusal_is_given_once_with_its_status(tmp_path, command):
    words = ["solve", "missing.yaml"]
    assert launch(2, *COMMAND, *words, folder=tmp_path) == (2, "", command(*words).err)


def test_without_mpi4py_several_ranks_are_refused(tmp_path):
    (tmp_path / "mpi4py.py").write_text("raise ImportError")
    status, out, err = launch(2, *COMMAND, "examples", folder=tmp_path)
    assert (status, out) == (2, "") and err.count("pip install mpi4py") == 1


def test_ranks_that_cannot_reach_each_other_are_refused():
    pytest.importorskip("mpi4py")
    other_launcher = {"OMPI_COMM_WORLD_SIZE": "2", "OMPI_COMM_WORLD_RANK": "0"}
    done = subprocess.run(
        [sys.executable, *COMMAND, "examples"],
        env=os.environ | other_launcher,
        capture_output=True,
        text=True,
    )
    assert (done.returncode, done.stdout) == (2, "") and "cannot reach each other" in done.stderr


SLURM = {"SLURM_STEP_NUM_TASKS": "4", "SLURM_PROCID": "0"}


@pytest.fixture
def launched(monkeypatch):
    """A function that sets a launcher's variables, on a plain install."""
    monkeypatch.setitem(sys.modules, "mpi4py", None)
    monkeypatch.setattr(launcher, "_place", launcher._place.__wrapped__)
    return lambda variables: [monkeypatch.setenv(*each) for each in variables.items()]


def test_slurm_tasks_without_mpi_leave_the_work_to_the_first(launched, caplog):
    launched(SLURM)
    assert on_ranks(lambda: "done") == "done" and "works alone" in caplog.text
    launched({"SLURM_PROCID": "3"})
    assert on_ranks(lambda: "done") is None


@pytest.mark.parametrize(
    ("terminal", "more", "size"), [(True, {}, 1), (False, {}, 4), (True, {"MPI_LOCALNRANKS": "4"}, 4)]
)
def test_a_command_in_a_slurm_shell_is_one_process(launched, monkeypatch, tmp_path, terminal, more, size):
    launched(SLURM | {"SLURM_PTY_PORT": "1", "PMI_SIZE": "4", "PMI_RANK": "0"} | more)
    monkeypatch.setattr(os, "ctermid", lambda: os.devnull if terminal else tmp_path / "none")
    assert launcher.size() == size


def test_windows_gets_no_more_processes_than_it_allows(monkeypatch):
    def executor(count, *_):
        raise LookupError(count)

    monkeypatch.setattr(children, "sys", SimpleNamespace(platform="win32"))
    monkeypatch.setattr(children, "ProcessPoolExecutor", executor)
    with pytest.raises(LookupError, match="61"):
        next(children.in_processes(max, 0, range(128), 128))


def test_a_plain_script_solves_on_each_rank_by_itself(tmp_path):
    plant, tree = random_plant(4)
    write_problem(tmp_path, plant, tree)
    code = """
import sys, stochlayout as sl
plan = sl.solve(sl.read_plant("plant.json"), sl.read_tree("tree.json"))
sys.stdout.write(f"{plan.cost.total} ")
assert "mpi4py" not in sys.modules
"""
    status, out, _ = launch(2, "-c", code, folder=tmp_path)
    assert status == 0 and list(map(float, out.split())) == pytest.approx([brute_force(plant, tree)] * 2)
