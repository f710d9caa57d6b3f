"""Every rank but 0: wait for tasks, and send back their results. It prints nothing."""

import logging
import signal
import threading
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from importlib import import_module
from typing import Any

from stochlayout.support.parallel.local import WorkerPool
from stochlayout.support.parallel.packing import pack, pack_error, stop_runs, unpack
from stochlayout.support.parallel.wire import GRACE_SECONDS, Wire


class Follower(logging.Handler):
    """Serves a `Leader`, and passes the library's warnings on to it."""

    def __init__(self, world: Any) -> None:
        super().__init__(logging.WARNING)
        self._pool = WorkerPool()
        self._wire = Wire(world, self._pool.done)
        self._kept: dict[int, Any] = {}
        self._job: tuple[Any, ...] = ()  # the work of the present call, and what it shares
        self._fault: Exception | None = None  # why there is no job
        self._room = 1  # for more tasks

    def serve(self, preload: Sequence[str]) -> None:
        """Returns when the leader is done."""
        wire, running = self._wire, 0
        with wire.aborting(), self._listening():
            for name in preload:
                import_module(name)
            while True:
                rank, message = wire.receive(urgent=running < self._room)
                if message[0] == "end":
                    break
                if message[0] == "log":
                    wire.send(0, *message)
                elif rank:
                    self._answer(*message)
                    running -= 1
                elif message[0] == "tasks":
                    self._start(*message[1:])
                    running += 1
                else:
                    work, shared = unpack(message[1])
                    wire.run_together(work, shared, message[2])
            stop_runs()
            wire.send(0, "ended")
            wire.flush()
            self._pool.close(GRACE_SECONDS)

    def emit(self, record: logging.LogRecord) -> None:
        """Called on any thread, so the record takes the way of the results."""
        self._pool.done.put(("log", record.name, record.levelno, record.getMessage()))

    def _start(self, label: Any, brief: tuple[Any, ...] | None, tasks: bytes, threads: int) -> None:
        self._room = threads
        try:
            if brief:
                self._fault = None
                self._prepare(*brief)
            if self._fault:
                raise self._fault
            work, shared = self._job
            self._pool.start(label, work, shared, unpack(tasks), threads)
        except Exception as error:
            self._fault = error
            self._pool.done.put((label, error, 0.0))

    def _prepare(self, work: bytes, keys: list[int] | int, fresh: dict[int, bytes], keep: list[int]) -> None:
        # The smallest first, so that a run's time is already ticking while the others import their modules.
        known = self._kept | {key: unpack(fresh[key]) for key in sorted(fresh, key=lambda k: len(fresh[k]))}
        self._kept = {key: known[key] for key in keep if key in known}
        self._job = unpack(work), known[keys] if isinstance(keys, int) else tuple(known[key] for key in keys)

    def _answer(self, label: Any, outcome: Any, seconds: float) -> None:
        try:
            if isinstance(outcome, BaseException):
                raise outcome
            data = pack(outcome)
        except BaseException as error:
            data = pack_error(error, self._wire.world.rank)
        self._wire.send(0, label, data, seconds)

    @contextmanager
    def _listening(self) -> Iterator[None]:
        """Launchers pass Ctrl-C to every rank. Here it stops the tasks, and rank 0 decides the rest."""
        logger = logging.getLogger("stochlayout")
        with ExitStack() as undo:
            if threading.current_thread() is threading.main_thread():
                undo.callback(signal.signal, signal.SIGINT, signal.signal(signal.SIGINT, stop_runs))
            for name, value in (("handlers", [self]), ("propagate", False)):
                undo.callback(setattr, logger, name, getattr(logger, name))
                setattr(logger, name, value)
            yield
