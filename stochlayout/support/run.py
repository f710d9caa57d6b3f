"""The terms under which a method runs: its seed, its budget and its audience."""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from stochlayout.support.arguments import whole_number
from stochlayout.support.arrays import Bools, Ints
from stochlayout.support.clock import now
from stochlayout.support.errors import InputError


class Progress(NamedTuple):
    """What a long call is doing.

    Attributes:
        task: The current step, in words.
        done: The share of it that is done, or None if that is unknown.
        best: The best value so far, or None if there is none.
    """

    task: str
    done: float | None = None
    best: float | None = None


@dataclass(frozen=True, eq=False)
class Run:
    """Handed to every method. It can be pickled, without its callback, for other ranks."""

    seed: int = 0
    deadline: float = np.inf  # on the clock of `clock.now`
    iterations: int | None = None
    workers: int | None = None
    start: Ints | None = None  # layouts to start from, a row for each node
    progress: Callable[[Progress], None] | None = None
    stop: Bools = field(default_factory=lambda: np.zeros(1, bool))  # set by Ctrl-C; kernels can read it

    def __getstate__(self) -> dict[str, object]:
        return self.__dict__ | {"progress": None, "deadline": self.deadline - now()}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__.update(state, deadline=state["deadline"] + now())  # each process has its own clock

    def remaining(self) -> float:
        """Seconds until the method must return its best plan."""
        return 0.0 if self.stop[0] else max(0.0, self.deadline - now())

    def expired(self) -> bool:
        """Whether the time is up, or the user has asked for the best plan so far."""
        return self.remaining() == 0

    def portion(self, share: float) -> "Run":
        """The same run, with only a share of the time that is left."""
        return replace(self, deadline=now() + share * self.remaining())

    def random(self, *stream: int) -> np.random.Generator:
        """A generator that depends on the seed and the numbers of the stream alone."""
        return np.random.default_rng(self.sequence(*stream))

    def sequence(self, *stream: int) -> np.random.SeedSequence:
        """The seed of a stream."""
        return np.random.SeedSequence(self.seed, spawn_key=stream)

    def report(self, task: str, done: float | None = None, best: float | None = None) -> None:
        """Tell whoever watches."""
        if self.progress:
            self.progress(Progress(task, done, best))


def run_of(
    seed: int,
    time_limit: float | None,
    iterations: int | None,
    workers: int | None,
    progress: Callable[[Progress], None] | None,
) -> Run:
    """Check the arguments that every solving function of the API takes, and start the clock."""
    seconds: object = np.inf if time_limit is None else time_limit
    if isinstance(seconds, bool) or not isinstance(seconds, Real) or not float(seconds) >= 0:
        raise InputError(f"`time_limit` is {time_limit!r}. Give a number of seconds, 0 or more.")
    return Run(
        seed=whole_number("seed", seed, 0),
        deadline=now() + float(seconds),
        iterations=None if iterations is None else whole_number("iterations", iterations, 1),
        workers=None if workers is None else whole_number("workers", workers, 1),
        progress=progress,
    )


@contextmanager
def interruptible(run: Run) -> Iterator[None]:
    """Let a first Ctrl-C ask for the best plan so far, and a second one abort."""
    if threading.current_thread() is not threading.main_thread() or not signal.getsignal(signal.SIGINT):
        yield
        return

    def interrupt(*_: object) -> None:
        if run.stop[0]:
            raise KeyboardInterrupt
        run.stop[0] = True

    previous = signal.signal(signal.SIGINT, interrupt)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, previous)
