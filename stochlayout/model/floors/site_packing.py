"""Give each copy a location that it may take, or name the copies that compete for too few."""

import numpy as np

from stochlayout.model.problem_data import ProblemData
from stochlayout.support.arrays import Ints
from stochlayout.support.errors import InfeasibleError


def on_locations(data: ProblemData, random: np.random.Generator) -> Ints:
    """A random layout. Raises `InfeasibleError` if there is none."""
    locations = len(data.geometry.names)
    if data.size > locations:
        raise InfeasibleError(
            f"there are {data.size} machine copies and only {locations} locations. "
            "Add locations to the floor, or remove copies."
        )
    where = np.full(data.size, -1)
    free = np.ones(locations, bool)
    for copy in np.argsort(data.allowed.sum(axis=1), kind="stable"):
        choices = np.flatnonzero(data.allowed[copy] & free)
        if not len(choices):
            return _matched(data, random)
        where[copy] = random.choice(choices)
        free[where[copy]] = False
    return where


def _matched(data: ProblemData, random: np.random.Generator) -> Ints:
    from scipy.optimize import linear_sum_assignment

    copies, where = linear_sum_assignment(random.random(data.allowed.shape) + data.size * ~data.allowed)
    crowded = ~data.allowed[copies, where]
    if not crowded.any():
        return where
    for _ in range(data.size):  # gather the copies that compete with those left out
        wanted = data.allowed[crowded].any(axis=0)
        crowded |= wanted[where] & data.allowed[copies, where]
    machines = ", ".join(map(repr, dict.fromkeys(map(data.machine_of, np.flatnonzero(crowded).tolist()))))
    locations = ", ".join(data.geometry.names[each] for each in np.flatnonzero(wanted)) or "none"
    raise InfeasibleError(
        f"{crowded.sum()} copies of {machines} have only {wanted.sum()} locations to stand on ({locations}). "
        "Widen their `allowed_at` or change a `fixed_at`."
    )
