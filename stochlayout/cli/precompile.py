"""While a first run compiles its own kernels, compile those of the search on another core.

The two processes share nothing but the cache, which takes writers side by side and outlasts a sudden end. The
command never waits for the child, and its plan does not depend on it.
"""

import os
import subprocess
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress

import stochlayout
from stochlayout.support import clock, parallel

_LOOK_SECONDS = 0.05
# A from-to chart needs no routing, whose kernels the command is likely to be compiling itself.
_PLANT = {
    "name": "precompile",
    "periods": 2,
    "floor": {"grid": {"rows": 2, "columns": 3}},
    "machines": [{"name": f"m{each}", "move_cost": 1} for each in range(5)],
    "from_to": [[[(row * step + column) % 4 for column in range(5)] for row in range(5)] for step in (1, 2)],
}


@contextmanager
def on_spare_core(workers: int | None) -> Iterator[None]:
    """Start the child once the block compiles a kernel, and end it with the block."""
    ended = threading.Event()
    keeper = threading.Thread(target=_keep_child, args=[ended], daemon=True)
    if workers != 1 and parallel.cores() > 1 and parallel.ranks() == 1 and not hasattr(sys, "frozen"):
        keeper.start()
    try:
        yield
    finally:
        ended.set()
        if keeper.is_alive():
            keeper.join()


def _keep_child(ended: threading.Event) -> None:
    while not clock.compiling():
        if ended.wait(_LOOK_SECONDS):
            return
    command, quiet = [sys.executable, "-P", "-m", __name__], subprocess.DEVNULL
    environment = {**os.environ, "PYTHONPATH": os.pathsep.join(sys.path)}
    with (
        suppress(OSError),
        subprocess.Popen(
            command, stdin=subprocess.PIPE, stdout=quiet, stderr=quiet, env=environment
        ) as child,
    ):
        ended.wait()
        child.kill()


def _end_with_parent() -> None:
    os.read(0, 1)  # returns when the parent's end of the pipe closes, however the parent ended
    os._exit(0)


def _compile() -> None:
    if hasattr(os, "nice"):
        os.nice(10)
        # Not on Windows, where a thread that waits for standard input can block the loading of libraries.
        threading.Thread(target=_end_with_parent, daemon=True).start()
    from stochlayout.search.sites.neighbourhood import SwapNeighbourhood
    from stochlayout.solving.entry import instance_of

    plant = stochlayout.Plant.from_dict(_PLANT)
    SwapNeighbourhood(
        instance_of(plant, None, None, 0)
    ).compile()  # the largest kernel goes first, as time may be short
    stochlayout.solve(plant, method="search", iterations=1, workers=1)


if __name__ == "__main__":
    _compile()
