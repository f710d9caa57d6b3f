"""A study gives the same results however it is shared out, stopped and resumed."""

import json
import signal
import subprocess
import sys
from contextlib import suppress

import pytest
from test_mpi import launch

from stochlayout.studies import plots, running
from stochlayout.studies.running import run_study
from stochlayout.support.errors import InputError

SPEC = {
    "generator": "lahmar-routing",
    "replications": 3,
    "settings": {"iterations": 2, "shared_trips": 1},
    "factors": {"copies": [1, 2]},
}
# It kills itself, with no chance to tidy up, once two runs have ended.
KILLED = """
import os
from stochlayout.studies.running import run_study
run_study("spec.json", "out", workers=1, progress=lambda at: at.done > 0.3 and os.kill(os.getpid(), 9))
"""


def results(folder):
    return [(folder / name).read_bytes() for name in ("results.csv", "summary.csv")]


@pytest.fixture(scope="module")
def whole(tmp_path_factory):
    """The folder of the study, run in one go on one worker."""
    folder = tmp_path_factory.mktemp("whole")
    run_study(SPEC, folder, workers=1)
    return folder


@pytest.fixture
def done(monkeypatch):
    """The positions that are run from here on. Nothing is drawn, to save time."""
    positions, run_one = [], running.run_one
    monkeypatch.setattr(running, "run_one", lambda design, at: positions.append(at) or run_one(design, at))
    monkeypatch.setattr(plots, "write_plots", lambda *_: None)
    return positions


def test_two_ranks_print_once_and_give_the_same_results(whole, tmp_path):
    (tmp_path / "spec.json").write_text(json.dumps(SPEC))
    status, out, _ = launch(2, "-m", "stochlayout", "study", "spec.json", "--out", "out", folder=tmp_path)
    assert status == 0 and out.count("6 runs") == 1
    assert results(tmp_path / "out") == results(whole)


def test_two_workers_give_the_same_results(whole, tmp_path):
    run_study(SPEC, tmp_path, workers=2)
    assert results(tmp_path) == results(whole)


def test_a_killed_study_loses_and_repeats_nothing(whole, tmp_path, done):
    (tmp_path / "spec.json").write_text(json.dumps(SPEC))
    assert subprocess.run([sys.executable, "-c", KILLED], cwd=tmp_path).returncode != 0
    assert run_study(SPEC, tmp_path / "out", workers=1).resumed == 2
    assert done == [(0, 1), (1, 1), (0, 2), (1, 2)] and results(tmp_path / "out") == results(whole)


@pytest.mark.parametrize(
    ("damage", "lost"),
    [
        (lambda text: text[:-1], 0),
        (lambda text: text[:-9], 1),
        (lambda text: text[:-9] + b"\0" * 4096, 1),
        (lambda text: text.replace(b'"values"', b'"val\xff', 1), 1),
        (lambda text: text.replace(b"\n", b"\r\n"), 0),
        (lambda text: text[:40], 6),
    ],
    ids=["no line end", "torn line", "zeros", "damaged line", "windows", "torn first line"],
)
def test_only_the_runs_that_a_journal_lost_are_done_again(whole, tmp_path, done, damage, lost):
    (tmp_path / "journal.jsonl").write_bytes(damage((whole / "journal.jsonl").read_bytes()))
    for _ in range(2):
        run_study(SPEC, tmp_path, workers=1)
        assert len(done) == lost and results(tmp_path) == results(whole)


def test_replications_can_be_added_and_plots_changed(whole, tmp_path, done):
    run_study(SPEC, tmp_path, replications=1, workers=1)
    run_study(SPEC | {"name": "renamed", "plots": [{"y": "cost"}]}, tmp_path, workers=1)
    assert len(done) == 6 and results(tmp_path) == results(whole)
    assert len(run_study(SPEC, tmp_path, replications=2, workers=1).runs) == 4
    assert run_study(SPEC, tmp_path, workers=1).resumed == 6


@pytest.mark.parametrize(
    "change",
    [
        {"seed": 1},
        {"factors": {"copies": [2, 1]}},
        {"settings": {"iterations": 3, "shared_trips": 1}},
        {"measures": ["moves"]},
    ],
)
def test_a_changed_spec_is_refused_and_nothing_is_touched(whole, change):
    before = {path: path.read_bytes() for path in whole.iterdir()}
    with pytest.raises(InputError, match=rf"6 finished runs .* in `{next(iter(change))}`\. "):
        run_study(SPEC | change, whole)
    assert before == {path: path.read_bytes() for path in whole.iterdir()}


def test_a_changed_plant_is_refused_but_not_a_comment_in_it(small_plant, tmp_path, done):
    spec = {"plant": small_plant(), "replications": 1}
    run_study(spec, tmp_path / "out")
    small_plant(("periods: 2", "periods: 2  # years"))
    assert run_study(spec, tmp_path / "out").resumed == 1
    small_plant(("[50, 0]", "[51, 0]"))
    with pytest.raises(InputError, match="`plant`"):
        run_study(spec, tmp_path / "out")


@pytest.mark.parametrize("text", ["my notes", "my\nnotes\n", '{"format": 2, "study": {}}\n'])
def test_a_journal_of_something_else_is_left_alone(tmp_path, text):
    (tmp_path / "journal.jsonl").write_text(text)
    with pytest.raises(InputError, match=r"not the journal|later release"):
        run_study(SPEC, tmp_path)
    assert (tmp_path / "journal.jsonl").read_text() == text


def test_a_folder_in_use_is_refused(whole, tmp_path, done):
    def intrude(_):
        with pytest.raises(InputError, match="another process"):
            run_study(SPEC, tmp_path, workers=1)

    run_study(SPEC, tmp_path, workers=1, progress=intrude)
    assert len(done) == 6 and results(tmp_path) == results(whole)


def test_a_run_that_met_a_bug_is_repeated_only_on_request(whole, tmp_path, done, monkeypatch):
    build = running.build
    with monkeypatch.context() as patch:
        patch.setattr(running, "build", lambda *given: build(*given) if len(done) != 2 else 1 / 0)
        errors = [run["error"] for run in run_study(SPEC, tmp_path, workers=1).runs if run["error"]]
    assert errors == ["ZeroDivisionError: division by zero"]
    assert run_study(SPEC, tmp_path, workers=1).resumed == 6
    run_study(SPEC, tmp_path, retry_failed=True, workers=1)
    assert done[6:] == [(1, 0)] and results(tmp_path) == results(whole)


def test_a_mended_spec_takes_over_a_folder_whose_runs_all_failed(whole, tmp_path, done):
    broken = SPEC | {"settings": {"options.sweps": 1}}
    assert all("sweps" in run["error"] for run in run_study(broken, tmp_path, workers=1).runs)
    run_study(SPEC, tmp_path, workers=1)
    assert results(tmp_path) == results(whole)


def test_a_run_that_swallowed_ctrl_c_is_not_recorded(tmp_path, done, monkeypatch):
    build = running.build

    def interrupted(*given):
        if len(done) == 2:
            with suppress(KeyboardInterrupt):
                signal.raise_signal(signal.SIGINT)
        return build(*given)

    monkeypatch.setattr(running, "build", interrupted)
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            run_study(SPEC, tmp_path, workers=1)
    finally:
        signal.signal(signal.SIGINT, previous)
    assert run_study(SPEC, tmp_path, workers=1).resumed == 1
