"""Hand tasks to whichever workers there are: ranks, processes, threads, or this thread alone."""

from collections.abc import Callable, Iterator, Sequence
from typing import TypeVar

from stochlayout.support.parallel import launcher, local
from stochlayout.support.parallel.job import free_leader, ranks

Shared = TypeVar("Shared")
Task = TypeVar("Task")
Result = TypeVar("Result")


def share(
    work: Callable[[Shared, Task], Result], shared: Shared, tasks: Sequence[Task], workers: int | None = None
) -> list[Result]:
    """Return `work(shared, task)` for each task, in order."""
    if len(tasks) > 1 and (leader := free_leader()):
        results = dict(leader.deal(work, shared, tasks, _threads(workers), batches=True))
        return [results[index] for index in range(len(tasks))]
    count = min(width(workers), len(tasks))
    if count <= 1:
        return [work(shared, task) for task in tasks]
    return local.in_order(work, shared, tasks, count)


def stream(
    work: Callable[[Shared, Task], Result],
    shared: Shared,
    tasks: Sequence[Task],
    workers: int | None = None,
    *,
    processes: bool = False,
) -> Iterator[tuple[int, Result]]:
    """Yield the index of each task with its result, as soon as it is done.

    `processes` is for work that holds the interpreter's lock. Ranks are processes already, and start no more.
    """
    count = min(width(workers), len(tasks))
    if count <= 1:
        yield from ((index, work(shared, task)) for index, task in enumerate(tasks))
    elif leader := free_leader():
        yield from leader.deal(work, shared, tasks, _threads(workers), batches=False)
    elif processes and launcher.size() == 1:
        from stochlayout.support.parallel.children import in_processes

        yield from in_processes(work, shared, tasks, count)
    else:
        yield from local.as_done(work, shared, tasks, count)


def width(workers: int | None = None) -> int:
    """The number of tasks that run at once."""
    return 1 if local.inside() else ranks() * _threads(workers)


def _threads(workers: int | None) -> int:
    return workers or (local.cores() if launcher.size() == 1 else 1)
