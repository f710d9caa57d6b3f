"""The commands, from their arguments to their output and exit status."""

import errno
import json
import os
import re
import subprocess
import sys
import time
from pathlib import Path

import pytest

import stochlayout as sl
from stochlayout.cli import COMMANDS
from stochlayout.examples import example_names


def test_solve_evaluate_and_simulate(command, small_plant):
    plant, plan = small_plant(), Path("out/shop/plan.json")
    done = command("solve", plant)
    # Each unit goes two cells if its first machine is next to the door, so both machines move, at 5 each.
    assert (done.status, sl.read_plan(plan).cost.total) == (0, pytest.approx(2 * 90 + 10))
    assert re.search(r"door . lathe . mill.*2 moves.*door . mill . lathe.*total +190.00", done.out, re.DOTALL)
    assert "optimal" in done.out

    dearer = small_plant(("move_cost: 5", "move_cost: 500"), name="dearer.yaml")
    assert command("evaluate", dearer, plan).status == 0
    assert sl.read_plan("out/dearer-evaluated/plan.json").cost.total == pytest.approx(2 * 90 + 1000)

    measures = json.loads(command("simulate", plant, plan, "--json", "--no-warm-up").out)
    assert measures["units"]["mean"] == pytest.approx(45, rel=0.05)
    assert f"{measures['wip']['mean']:.2f} ±" in command("simulate", plant, plan, "--no-warm-up").out

    before = plan.read_bytes()
    for words in (["solve", plant, "--start", plan], ["evaluate", plant, plan, "--out", plan.parent]):
        assert "overwrite the input" in command(*words).err
    assert plan.read_bytes() == before
    misfit = command("evaluate", small_plant(("mill", "drill")), plan)
    assert (misfit.status, "no machine 'mill'" in misfit.err) == (2, True)


def test_tree_and_convert(command):
    words = ["--scenarios", 3, "--seed", 4, "--sampling", "monte-carlo"]
    assert command("tree", "gearbox", *words, "--out", "new/tree.json").status == 0
    plant = sl.read_plant("gearbox")
    assert sl.read_tree("new/tree.json") == sl.sample_tree(plant, scenarios=3, seed=4, sampling="monte-carlo")
    assert command("convert", "gearbox", "own.json").status == 0
    assert sl.read_plant("own.json") == plant


def test_examples_methods_and_version(command):
    assert all(name in command("examples").out for name in example_names())
    Path("own.yaml").write_text(command("examples", "job-shop").out, "utf-8")
    assert sl.read_plant("own.yaml") == sl.read_plant("job-shop")
    assert "enumerate" in command("methods").out
    assert command("--version").out == f"stochlayout {sl.__version__}\n"


@pytest.mark.parametrize("name", COMMANDS)
def test_help(command, name):
    done = command(name, "--help")
    assert (done.status, f"stochlayout {name}" in done.out) == (0, True)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("solve gearbx", "Did you mean 'gearbox'?"),
        ("solve none.yaml", "no such file"),
        ("solve shop.yaml --tree shop.yaml --scenarios 3", "one of the two"),
        ("solve shop.yaml --tree none.json", "none.json"),
        ("solve shop.yaml --scenarios 0", "--scenarios"),
        ("solve shop.yaml --sampling stratifed", "stratified"),
        ("solve shop.yaml --time-limit nan", "--time-limit"),
        ("solve shop.yaml --method enumerat", "enumerate"),
        ("solve shop.yaml --option gap", "KEY=VALUE"),
        ("solve shop.yaml --option a=1 --option a=2", "twice"),
        ("solve shop.yaml --option seed=1", "not an option"),
        ("solve shop.yaml --option unheard=1", "unheard"),
        ("solve shop.yaml --out shop.yaml/results", "not a folder"),
        ("solve shop.yaml --x\x1b[2J", "control character"),
        ("evaluate shop.yaml", "current_layout"),
        ("tree shop.yaml --out shop.yaml", "overwrite the input"),
        ("convert shop.yaml ./shop.yaml", "overwrite the input"),
        ("convert shop.yaml shop.pdf", ".yaml"),
    ],
)
def test_bad_usage(command, small_plant, words, message):
    plant = small_plant()
    before = plant.read_bytes()
    done = command(*words.split(" "))
    assert (done.status, done.out) == (2, "")
    assert message in done.err
    assert (list(plant.parent.iterdir()), plant.read_bytes()) == ([plant], before)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (("columns: 3", "columns: 2"), ["3", "2", "location"]),
        (("[50, 0]", "[150, 0]"), ["lathe", "period 1", "120"]),
    ],
)
def test_no_feasible_plan(command, small_plant, change, words):
    done = command("solve", small_plant(change))
    assert (done.status, [word for word in words if word not in done.err]) == (3, [])
    assert not Path("out").exists()


def test_a_full_disk_keeps_the_earlier_plan(command, small_plant, monkeypatch):
    def full(descriptor):
        raise OSError(errno.ENOSPC, "No space left on device")

    Path("plan.json").write_text("earlier")
    monkeypatch.setattr(os, "fsync", full)
    done = command("solve", small_plant(), "--out", ".")
    assert (done.status, "no space left" in done.err) == (2, True)
    assert Path("plan.json").read_text() == "earlier"


def test_a_read_only_folder_sends_results_elsewhere(command, small_plant, monkeypatch, tmp_path):
    (tmp_path / "spare").mkdir()
    access = os.access
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path / "spare"))
    monkeypatch.setattr(os, "access", lambda path, mode: path != "." and access(path, mode))  # root may write
    done = command("solve", small_plant())
    (plan,) = tmp_path.glob("spare/*/shop/plan.json")
    assert (done.status, str(plan) in done.out, "read-only" in done.err) == (0, True, True)


def test_reading_counts_against_the_time_limit(command, small_plant, monkeypatch):
    clock, read, limits = [0.0], sl.read_plant, []

    def slow_read(source, **options):
        clock[0] += 4
        return read(source, **options)

    def solve(*arguments, time_limit, **keywords):
        limits.append(time_limit)
        raise KeyboardInterrupt

    monkeypatch.setattr(time, "monotonic", lambda: clock[0])
    monkeypatch.setattr(sl, "read_plant", slow_read)
    monkeypatch.setattr(sl, "solve", solve)
    assert command("solve", small_plant(), "--time-limit", 10).status == 130
    assert limits == [6]


@pytest.mark.parametrize(
    ("words", "unloaded"),
    [
        (["--help"], ["numpy", "pydantic"]),
        (["solve", "shop.yaml"], ["numba", "pyomo", "scipy", "matplotlib"]),
    ],
)
def test_help_and_refusals_load_nothing_heavy(small_plant, words, unloaded):
    folder = small_plant(("lathe: 4", "lath: 4")).parent
    launch = [sys.executable, "-X", "importtime", "-m", "stochlayout", *words]
    done = subprocess.run(launch, cwd=folder, capture_output=True, text=True)
    loaded = {line.rpartition("|")[2].strip().partition(".")[0] for line in done.stderr.splitlines()}
    assert "typer" in loaded
    assert not loaded & set(unloaded)


def test_every_public_name_exists():
    assert all(getattr(sl, name).__name__ == name for name in sl.__all__)
    assert not hasattr(sl, "slove")
