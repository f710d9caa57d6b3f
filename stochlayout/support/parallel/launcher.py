"""What a launcher such as `mpiexec` or `srun` tells a process. MPI starts only in `join`."""

import os
from functools import cache
from typing import Any

from stochlayout.support.errors import InputError

# The variables for size and rank of Open MPI, of MPICH and its kin, and of Slurm, which may hold the others.
_VARIABLES = (
    ("OMPI_COMM_WORLD_SIZE", "OMPI_COMM_WORLD_RANK"),
    ("PMI_SIZE", "PMI_RANK"),
    ("SLURM_STEP_NUM_TASKS", "SLURM_PROCID"),
)


@cache
def _place() -> tuple[int, int]:
    for names in _VARIABLES:
        count, number = (os.environ.get(name, "") for name in names)
        if count.isdecimal() and number.isdecimal():
            return max(int(count), 1), int(number)
    return 1, 0


def size() -> int:
    """The number of processes that were started together."""
    return _place()[0]


def rank() -> int:
    """The number of this process among them."""
    return _place()[1]


def join() -> Any:
    """A communicator of all ranks. If there can be none, rank 0 raises and the others get None."""
    try:
        from mpi4py import MPI
    except (ImportError, RuntimeError):  # the second where mpi4py finds no MPI library
        fault = "mpi4py or its MPI library is missing. Run `pip install 'stochlayout[mpi]'`"
    else:
        if MPI.COMM_WORLD.size == size():
            return MPI.COMM_WORLD.Dup()
        fault = "they cannot reach each other. Use the launcher of the MPI library that mpi4py loads"
    if rank():
        return None
    raise InputError(f"{size()} ranks were started, but {fault}, or start one process only.")
