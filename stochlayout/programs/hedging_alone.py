"""Run progressive hedging in one process. Unlike mpi-sppy's hub and spokes, that needs no mpi4py."""

from typing import Any

from stochlayout.programs import adapter
from stochlayout.programs.hedging_rounds import Findings, Hedging, Job, settings


def alone(job: Job) -> Findings:
    """All subproblems in this process, whatever other ranks there may be."""
    with adapter.logging_kept():
        hedging = Hedging(**settings(job), mpicomm=_Alone())
        hedging.ph_main()
    return hedging.findings()


class _Alone:
    """A communicator of one process that needs no MPI, and so cannot use up MPI's communicators."""

    def Get_rank(self) -> int:
        return 0

    def Get_size(self) -> int:
        return 1

    def Split(self, **_: Any) -> "_Alone":
        return self

    def Barrier(self) -> None:
        pass

    def Allreduce(self, sent: Any, received: Any, **_: Any) -> None:
        source, target = (each[0] if isinstance(each, list | tuple) else each for each in (sent, received))
        target[:] = source

    def allreduce(self, value: Any, **_: Any) -> Any:
        return value

    def bcast(self, value: Any, **_: Any) -> Any:
        return value

    def allgather(self, value: Any, **_: Any) -> list[Any]:
        return [value]

    gather = allgather
