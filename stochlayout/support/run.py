"""The terms under which a method runs: its seed, its budget and its audience."""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from numbers import Real
from typing import Any, NamedTuple, Protocol

import numpy as np

from stochlayout.support.arguments import whole_number
from stochlayout.support.arrays import Bools, Ints
from stochlayout.support.clock import now
from stochlayout.support.errors import InputError


class _ProgressFields(NamedTuple):
    task: str
    done: float | None = None
    best: float | None = None


class Progress(_ProgressFields):
    """What a long call is doing. The function given as `progress` is called with one now and then.

    Attributes:
        task: The current step, in words.
        done: The share of it that is done, or None if that is unknown.
        best: The best value so far, as the method estimates it, or None if there is none.
    """

    _stop: Bools | None = None
    _plan: Callable[[], Any] | None = None

    @property
    def plan(self) -> Any:
        """The best `Plan` that `solve` has so far, or None. It is priced when it is first read."""
        return self._plan() if self._plan else None

    def stop(self) -> None:
        """Ask the call to end soon with its best result so far. `simulate` takes no notice."""
        if self._stop is not None:
            self._stop[0] = True

    def __reduce__(self) -> tuple[Any, ...]:
        return Progress, tuple(self)


class PlanKeeper(Protocol):
    """Holds the best layouts so far for `Progress.plan`."""

    def begin(self, instance: Any, method: str, extended: bool) -> None: ...
    def offer(self, layouts: Ints) -> None: ...
    def pending(self) -> Callable[[], Any]: ...


@dataclass(frozen=True, eq=False)
class Run:
    """Handed to every method. It can be pickled, without its callback, for other ranks."""

    seed: int = 0
    deadline: float = np.inf  # on the clock of `clock.now`
    iterations: int | None = None
    workers: int | None = None
    start: Ints | None = None  # layouts to start from, a row for each node
    progress: Callable[[Progress], None] | None = None
    keeper: PlanKeeper | None = None  # only where `progress` watches a solve
    stop: Bools = field(default_factory=lambda: np.zeros(1, bool))  # set by Ctrl-C; kernels can read it

    def __getstate__(self) -> dict[str, object]:
        return self.__dict__ | {"progress": None, "keeper": None, "deadline": self.deadline - now()}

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

    def offer(self, layouts: Ints) -> None:
        """Note the best layouts so far, a row for each node, which later reports then show as a plan."""
        if self.keeper and self.progress:
            self.keeper.offer(layouts)

    def report(self, task: str, done: float | None = None, best: float | None = None) -> None:
        """Tell whoever watches."""
        if self.progress:
            step = Progress(task, done, best)
            vars(step).update(_stop=self.stop, _plan=self.keeper.pending() if self.keeper else None)
            self.progress(step)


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
    if progress is not None and not callable(progress):
        raise InputError(f"`progress` is {progress!r}. Give a function that takes a `Progress`.")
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
