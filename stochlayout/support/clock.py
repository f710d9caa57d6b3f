"""The clock of time limits. It stands still while kernels compile or load, so that a run loses nothing."""

import threading
import time
from functools import cache


class _Stopwatch:
    """Stands still for as long as any thread holds it."""

    def __init__(self) -> None:
        self.holds, self._began, self._lost = 0, 0.0, 0.0
        self._lock = threading.RLock()

    def read(self) -> float:
        with self._lock:
            return (self._began if self.holds else time.monotonic()) - self._lost

    def hold(self) -> None:
        with self._lock:
            if not self.holds:
                self._began = time.monotonic()
            self.holds += 1

    def release(self) -> None:
        with self._lock:
            self.holds -= 1
            if not self.holds:
                self._lost += time.monotonic() - self._began


_CLOCK, _COMPILER = _Stopwatch(), _Stopwatch()


def now() -> float:
    """Seconds on this process's clock."""
    return _CLOCK.read()


def compiling() -> bool:
    """Whether a kernel is being compiled at this moment, and not just loaded."""
    return _COMPILER.holds > 0


@cache
def watch_compiler() -> None:
    """Start to follow numba. It takes its lock to compile a kernel, and also to load one from the cache."""
    from numba.core import event

    class Watcher(event.Listener):
        def __init__(self, watch: _Stopwatch) -> None:
            self.watch = watch

        def on_start(self, _: object) -> None:
            self.watch.hold()

        def on_end(self, _: object) -> None:
            self.watch.release()

    event.register("numba:compiler_lock", Watcher(_CLOCK))
    event.register("numba:compile", Watcher(_COMPILER))
