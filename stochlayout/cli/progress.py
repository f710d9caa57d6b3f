"""Progress on standard error: a live bar on a terminal, and a line now and then in a log."""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from stochlayout.cli import console
from stochlayout.cli.wording import figure
from stochlayout.support import clock

if TYPE_CHECKING:
    from stochlayout.support.run import Progress

Watcher = Callable[["Progress"], None]

LOG_SECONDS = 5.0  # between two lines of a log
_COMPILING = "Compiling numerical kernels, outside the time limit. Later runs reuse them."
_LOOK_SECONDS = 1.0  # between two looks at the compiler


@contextmanager
def watching(task: str) -> Iterator[Watcher]:
    """A callback that shows the progress of the work inside the block."""
    ended = threading.Event()
    threading.Thread(target=_tell_of_compiling, args=[ended], daemon=True).start()
    try:
        if console.screen(stderr=True).is_terminal:
            with _bar(task) as watcher:
                yield watcher
        else:
            yield _log()
    finally:
        ended.set()


def _tell_of_compiling(ended: threading.Event) -> None:
    """Each method has kernels of its own, so this may come in any run."""
    while not ended.wait(_LOOK_SECONDS):
        if clock.compiling():
            console.tell(_COMPILING)
            return


@contextmanager
def _bar(task: str) -> Iterator[Watcher]:
    from rich import progress as parts

    columns = parts.TextColumn("{task.description}", markup=False), parts.BarColumn(20)
    with parts.Progress(
        parts.SpinnerColumn(),
        *columns,
        parts.TimeElapsedColumn(),
        console=console.screen(stderr=True),
        transient=True,
        redirect_stdout=False,
        refresh_per_second=5,
    ) as bar:
        row = bar.add_task(task, total=None)

        def show(step: "Progress") -> None:
            bar.tasks[0].total = None if step.done is None else 1
            # A full bar would stop the clock, and another task may follow.
            bar.update(row, description=console.plain(_described(step)), completed=min(step.done or 0, 0.999))

        yield show


def _log() -> Watcher:
    started = last = time.monotonic()

    def show(step: "Progress") -> None:
        nonlocal last
        if (now := time.monotonic()) - last >= LOG_SECONDS:
            last = now
            console.tell(f"{now - started:4.0f} s  {_described(step)}")

    return show


def _described(step: "Progress") -> str:
    done = "" if step.done is None else f", {step.done:.0%}"
    return step.task + done + ("" if step.best is None else f", best so far {figure(step.best)}")
