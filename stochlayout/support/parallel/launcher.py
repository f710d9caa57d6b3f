"""What a launcher such as `mpiexec` or `srun` tells a process. MPI starts only in `join`."""

import logging
import os
from functools import cache
from typing import Any

from stochlayout.support.errors import InputError

_LOG = logging.getLogger(__name__)

# The variables for size and rank of Open MPI, of MPICH and its kin, and of Slurm, which may hold the others.
_SLURM = "SLURM_STEP_NUM_TASKS", "SLURM_PROCID"
_VARIABLES = (("OMPI_COMM_WORLD_SIZE", "OMPI_COMM_WORLD_RANK"), ("PMI_SIZE", "PMI_RANK"), _SLURM)
_MPIEXEC = "OMPI_COMM_WORLD_SIZE", "MPI_LOCALNRANKS"  # which `mpiexec` sets, and `srun` does not


@cache
def _place() -> tuple[int, int, tuple[str, str] | None]:
    """The size, the rank, and the variables that say so."""
    for names in () if _in_slurm_shell() else _VARIABLES:
        count, number = (os.environ.get(name, "") for name in names)
        if count.isdecimal() and number.isdecimal():
            return max(int(count), 1), int(number), names
    return 1, 0, None


def _in_slurm_shell() -> bool:
    """Whether this command was typed into `srun --pty bash`, whose other tasks do not run it.

    The tasks of a further `srun` inherit that shell's variables, but not its terminal.
    """
    if "SLURM_PTY_PORT" not in os.environ or any(name in os.environ for name in _MPIEXEC):
        return False
    try:
        os.close(os.open(os.ctermid(), os.O_RDONLY))
    except OSError:
        return False
    return True


def size() -> int:
    """The number of processes that were started together."""
    return _place()[0]


def rank() -> int:
    """The number of this process among them."""
    return _place()[1]


def join() -> Any:
    """A communicator of all ranks. If there can be none, rank 0 raises and the others get None.

    Slurm's tasks need not be an MPI job, and so there rank 0 gets None too, and is to work alone.
    """
    try:
        from mpi4py import MPI
    except (ImportError, RuntimeError):  # the second where mpi4py finds no MPI library
        fault = "mpi4py or its MPI library is missing"
        fix = "Run `pip install mpi4py mpich`, without mpich where the site has its own MPI"
    else:
        if MPI.COMM_WORLD.size == size():
            return MPI.COMM_WORLD.Dup()
        fault, fix = "they cannot reach each other", "Use the launcher of the MPI library that mpi4py loads"
    if rank():
        return None
    if _place()[2] != _SLURM:
        raise InputError(f"{size()} ranks were started, but {fault}. {fix}, or start one process only.")
    _LOG.warning("Slurm has %d tasks, but %s, so the first works alone. %s.", size(), fault, fix)
    return None
