"""Tasks on the threads of this process."""

import os
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import contextmanager
from functools import partial
from queue import Queue
from typing import Any

Work = Callable[[Any, Any], Any]

_thread = threading.local()


def cores() -> int:
    """The number of cores that this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def inside() -> bool:
    """Whether this thread is one of several that work on tasks."""
    return getattr(_thread, "inside", False)


def enter(working: bool = True) -> None:
    """Mark this thread as one that works on tasks."""
    _thread.inside = working


def in_order(work: Work, shared: Any, tasks: Sequence[Any], count: int) -> list[Any]:
    """The results of all tasks."""
    with _pool(count) as pool:
        return list(pool.map(partial(work, shared), tasks))


def as_done(work: Work, shared: Any, tasks: Sequence[Any], count: int) -> Iterator[tuple[int, Any]]:
    """The index and the result of each task."""
    with _pool(count) as pool:
        indices = {pool.submit(work, shared, task): index for index, task in enumerate(tasks)}
        for future in as_completed(indices):
            yield indices.pop(future), future.result()


@contextmanager
def _pool(count: int) -> Iterator[ThreadPoolExecutor]:
    pool = ThreadPoolExecutor(count, initializer=enter)
    try:
        yield pool
    finally:
        pool.shutdown(cancel_futures=True)


class WorkerPool:
    """The threads of one rank. Unlike those of an executor, they do not hold up the end of a failed job."""

    def __init__(self) -> None:
        # Not a SimpleQueue: in Python 3.11, its `get` can wait for ever if a short timeout passes early.
        self.done: Queue[tuple[Any, ...]] = Queue()
        self._jobs: Queue[tuple[Any, ...] | None] = Queue()
        self._threads: list[threading.Thread] = []

    def start(self, label: Any, work: Work, shared: Any, tasks: Sequence[Any], threads: int) -> None:
        """Work on some tasks in turn. `done` gets the label, the results or an error, and the seconds."""
        while len(self._threads) < threads:
            self._threads.append(threading.Thread(target=self._work, daemon=True))
            self._threads[-1].start()
        self._jobs.put((label, work, shared, tasks))

    def close(self, seconds: float) -> None:
        """End the threads, and wait no longer than this for those that are busy."""
        deadline = time.monotonic() + seconds
        for _ in self._threads:
            self._jobs.put(None)
        for thread in self._threads:
            thread.join(max(0.0, deadline - time.monotonic()))

    def _work(self) -> None:
        enter()
        while job := self._jobs.get():
            label, work, shared, tasks = job
            began = time.monotonic()
            outcome: list[Any] | BaseException
            try:
                outcome = [work(shared, task) for task in tasks]
            except SystemExit:
                outcome = RuntimeError(f"{work.__name__} tried to end the process")
            except BaseException as error:
                outcome = error
            self.done.put((label, outcome, time.monotonic() - began))
