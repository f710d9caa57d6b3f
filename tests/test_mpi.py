"""Sharing tasks among threads, processes and ranks. `mpiexec` runs this very file as its script."""

import logging
import os
import shutil
import signal
import subprocess
import sys
import threading
import time
from contextlib import suppress
from pathlib import Path
from queue import Empty

import numpy as np
import pytest

from stochlayout.support import parallel
from stochlayout.support.errors import InfeasibleError, InputError, StochlayoutError
from stochlayout.support.parallel import launcher
from stochlayout.support.parallel.local import WorkerPool
from stochlayout.support.run import Run


def start(ranks, *words, folder, **environment):
    """Start Python with these words under `mpiexec`."""
    mpiexec = shutil.which("mpiexec", path=Path(sys.executable).parent)
    if not mpiexec:
        pytest.skip("needs the mpi extra")
    command = [mpiexec, "-n", str(ranks), sys.executable, *map(str, words)]
    pipes = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    return subprocess.Popen(command, cwd=folder, env=os.environ | environment, text=True, **pipes)


def finish(job):
    """The exit status, the output and the errors. A job that hangs is ended, and fails the test."""
    try:
        out, err = job.communicate(timeout=300)
    finally:
        job.terminate()
    return job.returncode, out, err


def launch(ranks, *words, folder, **environment):
    return finish(start(ranks, *words, folder=folder, **environment))


class Parcel:
    """Counts how often its kind arrives in a process."""

    arrivals = 0

    def __init__(self, size):
        self.load = np.arange(size)

    def __setstate__(self, state):
        Parcel.arrivals += 1
        vars(self).update(state)


class Unreadable:
    def __reduce__(self):
        return int, ("no number",)


def square(offset, task):
    return offset + task * task


def nested(_, task):
    threads = parallel.share(lambda *_: threading.get_ident(), None, range(3), 3)
    return os.getpid(), parallel.width(4), set(threads) == {threading.get_ident()}


def look(shared, task):
    return launcher.rank(), Parcel.arrivals, len(shared[0].load) + shared[1]


def wait_for(folder, task):
    """Task 0 ends only after all others, so they must not be queued behind it."""
    while task == 0 and len(list(folder.iterdir())) < 9:
        time.sleep(0.01)
    (folder / str(task)).touch()
    return task


def fail(kind, task):
    if task != 1:
        return task
    if kind == "crash":
        signal.raise_signal(signal.SIGKILL)
    if kind == "warning":
        return logging.getLogger("stochlayout.test").warning("a word from %d", launcher.rank())
    if kind == "result":
        return threading.Lock()
    raise kind("it does not fit")


def until_stopped(run, task):
    Path(f"began-{task}").touch()
    while not run.expired():
        time.sleep(0.01)
    return "stopped"


def fail_together(kind, team):
    fail(kind, team.rank)
    team.Barrier()


@pytest.mark.parametrize("processes", [False, True])
def test_a_stream_yields_each_result_when_it_is_done(tmp_path, processes):
    order = []
    for index, result in parallel.stream(wait_for, tmp_path, range(10), 2, processes=processes):
        order.append(index)
        assert result == index
    assert sorted(order) == list(range(10)) and order.index(0) >= 8


def test_calls_inside_a_task_run_serially():
    assert parallel.width(4) == 4
    assert parallel.share(nested, None, range(4), 2) == [(os.getpid(), 1, True)] * 4
    for _, (process, width, serial) in parallel.stream(nested, None, range(2), 2, processes=True):
        assert process != os.getpid() and width == 1 and serial


@pytest.mark.parametrize(("kind", "text"), [(InputError, "does not fit"), ("crash", "ended suddenly")])
def test_a_failed_process_ends_the_stream(kind, text):
    with pytest.raises(StochlayoutError, match=text):
        list(parallel.stream(fail, kind, range(4), 2, processes=True))


def test_a_short_wait_for_results_always_ends():
    done = WorkerPool().done

    def poll():
        for _ in range(1000):
            done.put(())
            done.get()
            with suppress(Empty):
                done.get(timeout=1e-7)

    thread = threading.Thread(target=poll, daemon=True)
    thread.start()
    thread.join(60)
    assert not thread.is_alive()


def test_mpi_is_left_alone_without_a_launcher():
    code = (
        "import sys, stochlayout.support.parallel as p; print(p.on_ranks(p.ranks), 'mpi4py' in sys.modules)"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "1 False\n"


def shares():
    assert (parallel.ranks(), parallel.width(), parallel.width(2)) == (3, 3, 6)
    for workers in (None, 2):
        assert parallel.share(square, 5, range(3000), workers) == [5 + k * k for k in range(3000)]
    found = parallel.share(nested, None, range(3))
    assert len({process for process, *_ in found}) == 3 and {each[1:] for each in found} == {(1, True)}
    assert [index for index, _ in parallel.stream(wait_for, Path(), range(10))].index(0) >= 7

    parcel = Parcel(100_000)
    for extra in range(5):  # sent once, though each call wraps it anew
        expected = [(rank, min(rank, 1), 100_000 + extra) for rank in range(3)]
        assert parallel.share(look, (parcel, extra), range(3)) == expected
    for size in range(1000, 1040):  # new objects, which may take the id of old ones
        assert {each[2] for each in parallel.share(look, (Parcel(size), 0), range(3))} == {size}
    assert {each[2] for each in parallel.share(look, (parcel, 0), range(3))} == {100_000}

    for shared, error in [(InfeasibleError,) * 2, (KeyError,) * 2, (SystemExit, RuntimeError)]:
        with pytest.raises(error):
            parallel.share(fail, shared, range(3))
    with pytest.raises(TypeError, match="pickle"):
        parallel.share(fail, "result", range(3))
    with pytest.raises(ValueError, match="no number"):
        parallel.share(fail, Unreadable(), range(30))
    parallel.share(fail, "warning", range(3))
    assert parallel.share(square, 0, range(3)) == [0, 1, 4]
    print("done")


def test_ranks_share_tasks_and_survive_errors(tmp_path):
    assert launch(3, __file__, "shares", folder=tmp_path) == (0, "done\n", "a word from 1\n")


def bug():
    parallel.share(fail, KeyError, range(2))


def crash():
    parallel.share(fail, "crash", range(2))


def bug_together():
    parallel.together(fail_together, KeyError, 2)


def refusal_together():
    parallel.together(fail_together, InfeasibleError, 2)


@pytest.mark.parametrize(
    ("script", "text"),
    [("bug", "On rank 1"), ("crash", "BAD TERMINATION"), ("bug_together", "error: rank 1 failed")],
)
def test_a_failure_on_one_rank_ends_the_job(tmp_path, script, text):
    status, out, err = launch(2, __file__, script, folder=tmp_path)
    assert status != 0 and text in out + err


def test_a_refusal_keeps_its_status_while_other_ranks_wait(tmp_path):
    status, _, err = launch(2, __file__, "refusal_together", folder=tmp_path)
    assert status == 3 and err.count("error: it does not fit") == 1 and "Traceback" not in err


def interrupted():
    run = Run()
    signal.signal(signal.SIGINT, lambda *_: run.stop.fill(True))
    print(parallel.share(until_stopped, run, range(2)))


def test_ctrl_c_stops_the_runs_on_every_rank(tmp_path):
    job = start(2, __file__, "interrupted", folder=tmp_path)
    while len(list(tmp_path.iterdir())) < 2 and job.poll() is None:
        time.sleep(0.01)
    job.send_signal(signal.SIGINT)
    status, out, _ = finish(job)
    assert status == 0 and "['stopped', 'stopped']" in out


if __name__ == "__main__":
    parallel.on_ranks(globals()[sys.argv[1]])
