"""Tasks on processes of this machine, for work that holds the interpreter's lock."""

import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor, as_completed
from concurrent.futures.process import BrokenProcessPool
from typing import Any

from stochlayout.support.errors import StochlayoutError
from stochlayout.support.parallel import local
from stochlayout.support.parallel.packing import pack, stop_runs, unpack

_MOST_ON_WINDOWS = 61  # the executor refuses more, as Windows can wait for only so many handles

_job: list[Any] = []  # in a child: the work, and what it shares


def in_processes(
    work: local.Work, shared: Any, tasks: Sequence[Any], count: int
) -> Iterator[tuple[int, Any]]:
    """The index and the result of each task. No child outlives the stream, or this process."""
    if sys.platform == "win32":
        count = min(count, _MOST_ON_WINDOWS)
    context = multiprocessing.get_context("spawn")  # a fork would inherit locks that other threads hold
    watched, lifeline = context.Pipe(duplex=False)
    pool = ProcessPoolExecutor(count, context, _begin, (watched, pack((work, shared))))
    try:
        indices = {pool.submit(_work, task): index for index, task in enumerate(tasks)}
        for future in as_completed(indices):
            yield indices.pop(future), future.result()
        pool.shutdown()
    except BrokenProcessPool as error:
        raise StochlayoutError(
            "a worker process ended suddenly. If memory ran out, use fewer workers. In a script, "
            "put the call under `if __name__ == '__main__':`."
        ) from error
    finally:
        lifeline.close()
        pool.shutdown()
        watched.close()


def _begin(watched: Any, job: bytes) -> None:
    signal.signal(signal.SIGINT, stop_runs)
    threading.Thread(target=_end_with, args=[watched], daemon=True).start()
    local.enter()
    _job[:] = unpack(job)


def _end_with(watched: Any) -> None:
    try:
        watched.poll(None)  # returns when the parent's end closes
    finally:
        os._exit(1)


def _work(task: Any) -> Any:
    work, shared = _job
    return work(shared, task)
