"""The MPI job: rank 0 runs the program, and the other ranks serve it."""

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any, TypeVar

from stochlayout.support.parallel import launcher, local

if TYPE_CHECKING:
    from stochlayout.support.parallel.leader import Leader

Shared = TypeVar("Shared")
Result = TypeVar("Result")

_leaders: list["Leader"] = []  # holds one on rank 0, inside `on_ranks`


def on_ranks(main: Callable[[], Result]) -> Result | None:
    """Run `main` once, with every rank of the MPI job sharing the work of what it solves or simulates.

    Call it on all ranks. Without a launcher such as `mpiexec`, it simply runs `main`.

    Args:
        main: The script's work, as a function without arguments.

    Returns:
        The result of `main` on rank 0, and None on the other ranks, which help until it returns.

    Raises:
        InputError: `mpiexec` started several ranks, but mpi4py is missing or belongs to another MPI.
    """
    return run_job(main, preload=())


def run_job(main: Callable[[], Result], preload: Sequence[str]) -> Result | None:
    """`on_ranks`, whose helpers import the modules in `preload` while they wait for their first task."""
    if _leaders or local.inside() or launcher.size() == 1:
        return main()
    world = launcher.join()
    if world is None:
        return None if launcher.rank() else main()
    if world.rank:
        from stochlayout.support.parallel.follower import Follower

        Follower(world).serve(preload)
        return None
    from stochlayout.support.parallel.leader import Leader

    _leaders.append(Leader(world))
    try:
        return main()
    finally:
        _leaders.pop().dismiss()


def ranks() -> int:
    """The number of ranks that a call from here can use."""
    leader = free_leader()
    return leader.size if leader else 1


def together(work: Callable[[Shared, Any], Result], shared: Shared, count: int) -> Result:
    """Run `work(shared, communicator)` on the first `count` ranks at once, and return the result of rank 0.

    `count` is at most `ranks()`. The ranks may wait for each other, so an error on one aborts the job.
    """
    leader = free_leader()
    assert leader, "there are no ranks"
    return leader.together(work, shared, count)


def free_leader() -> "Leader | None":
    """The leader of the job, if a call from here can use its ranks."""
    return _leaders[0] if _leaders and not local.inside() and _leaders[0].free() else None
