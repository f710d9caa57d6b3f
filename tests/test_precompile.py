"""The child that compiles the search's kernels beside a first run."""

import subprocess
import time

import pytest

import stochlayout as sl
from stochlayout.cli import precompile
from stochlayout.routing import batch as cases
from stochlayout.support import clock, parallel


@pytest.mark.parametrize(
    ("workers", "cores", "ranks", "compiling", "expected"),
    [
        (None, 2, 1, True, 1),
        (None, 2, 1, False, 0),
        (1, 2, 1, True, 0),
        (2, 1, 1, True, 0),
        (2, 2, 2, True, 0),
    ],
)
def test_a_child_runs_only_beside_a_compiler_and_ends_with_the_run(
    monkeypatch, workers, cores, ranks, compiling, expected
):
    children, start = [], subprocess.Popen
    monkeypatch.setattr(subprocess, "Popen", lambda *a, **k: children.append(start(*a, **k)) or children[-1])
    monkeypatch.setattr(clock, "compiling", lambda: compiling)
    monkeypatch.setattr(parallel, "cores", lambda: cores)
    monkeypatch.setattr(parallel, "ranks", lambda: ranks)
    with pytest.raises(KeyboardInterrupt), precompile.on_spare_core(workers):
        time.sleep(0.1)
        raise KeyboardInterrupt
    assert [child.returncode is not None for child in children] == [True] * expected


def test_the_child_leaves_routing_to_the_command(monkeypatch):
    monkeypatch.setattr(cases, "_route_cases", None)
    assert sl.solve(sl.Plant.from_dict(precompile._PLANT), method="search", iterations=1).cost.total > 0
