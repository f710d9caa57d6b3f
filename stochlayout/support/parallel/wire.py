"""Messages between ranks. MPI's own waiting spins a core, so ranks look for messages and sleep in turn."""

import os
import pickle
import sys
import time
import traceback
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from queue import Empty, Queue
from typing import Any

from mpi4py import MPI

from stochlayout.support.errors import StochlayoutError
from stochlayout.support.parallel import local

GRACE_SECONDS = 3.0  # for a task to stop when the job ends
_SHORTEST_SLEEP, _LONGEST_SLEEP = 1e-4, 1e-2
_SLEEP_SHARE = 0.03  # of the time waited so far, which is thus the most that sleeping adds to it


class Wire:
    """Joins the other ranks and this rank's own worker pool into one source of messages."""

    def __init__(self, world: Any, done: Queue[tuple[Any, ...]]) -> None:
        self.world, self._done = world, done
        self._sending: list[Any] = []

    def send(self, rank: int, *message: Any) -> None:
        """Returns at once, so that two ranks can send to each other."""
        self._sending.append(self.world.Isend(pickle.dumps(message, pickle.HIGHEST_PROTOCOL), rank))

    def flush(self) -> None:
        """Wait until all that was sent is on its way."""
        while self._busy():
            time.sleep(_SHORTEST_SLEEP)

    def receive(self, *, urgent: bool = True) -> tuple[int, tuple[Any, ...]]:
        """The next message, after its rank. It is `urgent` if another rank may be waiting for an answer."""
        began, status = time.monotonic(), MPI.Status()
        while True:
            # A probe that finds nothing may be the one that fetches the message.
            if self.world.Iprobe(status=status) or self.world.Iprobe(status=status):
                data = bytearray(status.Get_count())
                self.world.Recv(data, status.source)
                return status.source, pickle.loads(data)
            sleep = _SLEEP_SHARE * (time.monotonic() - began) if urgent else _LONGEST_SLEEP
            sleep = _SHORTEST_SLEEP if self._busy() else min(max(sleep, _SHORTEST_SLEEP), _LONGEST_SLEEP)
            with suppress(Empty):
                return self.world.rank, self._done.get(timeout=sleep)

    def run_together(self, work: local.Work, shared: Any, count: int) -> Any:
        """This rank's part in work that has a communicator of the first `count` ranks."""
        group = self.world.group.Incl(range(count))
        team = self.world.Create_group(group)
        local.enter()
        result = work(shared, team)
        local.enter(False)
        team.Free()
        group.Free()
        return result

    @contextmanager
    def aborting(self) -> Iterator[None]:
        """End the whole job on an error, as the other ranks would wait for this one for ever."""
        try:
            yield
        except KeyboardInterrupt:
            self._abort("", 130)
        except StochlayoutError as error:
            self._abort(f"error: {error}\n", error.exit_status)
        except BaseException:
            self._abort(f"{traceback.format_exc()}error: rank {self.world.rank} failed.\n", 1)

    def _abort(self, message: str, status: int) -> None:
        with suppress(OSError, ValueError):
            sys.stderr.write(message)
            sys.stderr.flush()
        time.sleep(0.2)  # for the launcher to pass the message on
        MPI.COMM_WORLD.Abort(status)
        os._exit(status)

    def _busy(self) -> bool:
        self._sending = [request for request in self._sending if not request.Test()]
        return bool(self._sending)
