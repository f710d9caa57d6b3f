"""Rank 0: its calling thread deals the tasks and does all the talking, while its worker pool works."""

import itertools
import logging
import threading
from collections import deque
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from stochlayout.support.parallel.local import Work, WorkerPool
from stochlayout.support.parallel.packing import pack, unpack
from stochlayout.support.parallel.wire import GRACE_SECONDS, Wire

_BATCH_SECONDS = 0.01  # quicker tasks travel in batches
_KEPT = 16  # shared objects that the ranks remember
_SMALL_BYTES = 1000  # an object below this size is cheaper to send again


class _Kept(NamedTuple):
    value: Any  # held so that no other object can take its id
    holders: set[int]


class Leader:
    """Hands out work to the other ranks, which run `Follower.serve`."""

    def __init__(self, world: Any) -> None:
        self.size: int = world.size
        self._pool = WorkerPool()
        self._wire = Wire(world, self._pool.done)
        self._thread, self._dealing = threading.get_ident(), False
        self._calls = itertools.count()
        self._kept: dict[int, _Kept] = {}  # by id, the most recently used last

    def free(self) -> bool:
        """Whether the caller may hand out work."""
        return not self._dealing and threading.get_ident() == self._thread

    def deal(
        self, work: Work, shared: Any, tasks: Sequence[Any], threads: int, *, batches: bool
    ) -> Iterator[tuple[int, Any]]:
        """Give each thread of each rank its next tasks when it is free, and yield results as they come."""
        call, packed, told = next(self._calls), dict[int, bytes](), {0}
        slots = threads * self.size
        idle = deque(rank for _ in range(threads) for rank in range(self.size))
        dealt = finished = 0
        seconds = 0.0

        def hand_out() -> None:
            nonlocal dealt
            while idle and dealt < len(tasks):
                rank, count = idle.popleft(), 1
                if batches and finished:
                    quick = int(_BATCH_SECONDS * finished / (seconds + 1e-9))
                    count = max(1, min(quick, (len(tasks) - dealt) // (2 * slots)))
                label, some = (call, dealt), [tasks[index] for index in range(dealt, dealt + count)]
                dealt += count
                if rank:
                    brief = None if rank in told else self._brief(rank, work, shared, packed)
                    self._wire.send(rank, "tasks", label, brief, pack(some), threads)
                    told.add(rank)
                else:
                    self._pool.start(label, work, shared, some, threads)

        self._dealing = True
        try:
            hand_out()
            while finished < len(tasks):
                rank, (label, outcome, spent) = self._receive(urgent=len(told) > 1)
                if label[0] != call:  # left over from a call that failed
                    continue
                if isinstance(outcome := unpack(outcome) if rank else outcome, BaseException):
                    raise outcome
                finished, seconds = finished + len(outcome), seconds + spent
                idle.append(rank)
                hand_out()
                yield from enumerate(outcome, label[1])
        finally:
            self._dealing = False
            if finished < len(tasks):  # a rank may have failed to unpack what it was to keep
                self._kept.clear()

    def together(self, work: Work, shared: Any, count: int) -> Any:
        """See `parallel.together`."""
        job = pack((work, shared))
        with self._wire.aborting():
            for rank in range(1, count):
                self._wire.send(rank, "together", job, count)
            self._wire.flush()
            return self._wire.run_together(work, shared, count)

    def dismiss(self) -> None:
        """Let the other ranks go, and drop what they still send."""
        with self._wire.aborting():
            serving = set(range(1, self.size))
            for rank in serving:
                self._wire.send(rank, "end")
            while serving:
                rank, message = self._receive()
                if message == ("ended",):
                    serving.remove(rank)
            self._wire.flush()
            self._pool.close(GRACE_SECONDS)

    def _receive(self, *, urgent: bool = True) -> tuple[int, tuple[Any, ...]]:
        while True:
            rank, message = self._wire.receive(urgent=urgent)
            if message[0] != "log":
                return rank, message
            logging.getLogger(message[1]).log(message[2], "%s", message[3])

    def _brief(self, rank: int, work: Work, shared: Any, packed: dict[int, bytes]) -> tuple[Any, ...]:
        """What a rank needs for a call: the work, the parts of `shared` that it lacks, and what to keep."""
        split = type(shared) is tuple
        parts = {id(part): part for part in (shared if split else [shared])}
        fresh = {}
        for key, part in parts.items():
            kept = self._kept.pop(key, None) or _Kept(part, set())
            if rank not in kept.holders:
                fresh[key] = packed[key] = packed.get(key) or pack(part)
                if len(fresh[key]) < _SMALL_BYTES:
                    continue
            kept.holders.add(rank)
            self._kept[key] = kept
        for key in list(self._kept)[: -max(_KEPT, len(parts))]:
            del self._kept[key]
        keys = [id(part) for part in shared] if split else id(shared)
        return pack(work), keys, fresh, list(self._kept)
