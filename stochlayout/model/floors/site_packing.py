"""Give each copy a location that it may take, or name the copies that compete for too few."""

import numpy as np

from stochlayout.model.floors.geometry import ABSENT
from stochlayout.model.problem_data import ProblemData
from stochlayout.support.arrays import Ints
from stochlayout.support.errors import InfeasibleError


def on_locations(data: ProblemData, random: np.random.Generator, counts: Ints | None = None) -> Ints:
    """A random layout of so many copies, or of the fewest. Raises `InfeasibleError` if there is none."""
    placed = np.flatnonzero(data.leading(data.equipment.fewest if counts is None else counts))
    locations = len(data.geometry.names)
    if len(placed) > locations:
        raise InfeasibleError(
            f"there are {len(placed)} machine copies and only {locations} locations. "
            "Add locations to the floor, or remove copies."
        )
    where = np.full(data.size, ABSENT)
    free = np.ones(locations, bool)
    for copy in placed[np.argsort(data.allowed[placed].sum(axis=1), kind="stable")]:
        choices = np.flatnonzero(data.allowed[copy] & free)
        if not len(choices):
            where[placed] = _matched(data, placed, random)
            break
        where[copy] = random.choice(choices)
        free[where[copy]] = False
    return where


def _matched(data: ProblemData, placed: Ints, random: np.random.Generator) -> Ints:
    from scipy.optimize import linear_sum_assignment

    allowed = data.allowed[placed]
    copies, where = linear_sum_assignment(random.random(allowed.shape) + data.size * ~allowed)
    crowded = ~allowed[copies, where]
    if not crowded.any():
        return where
    for _ in range(data.size):  # gather the copies that compete with those left out
        wanted = allowed[crowded].any(axis=0)
        crowded |= wanted[where] & allowed[copies, where]
    machines = ", ".join(map(repr, dict.fromkeys(map(data.machine_of, placed[crowded].tolist()))))
    locations = ", ".join(data.geometry.names[each] for each in np.flatnonzero(wanted)) or "none"
    raise InfeasibleError(
        f"{crowded.sum()} copies of {machines} have only {wanted.sum()} locations to stand on ({locations}). "
        "Widen their `allowed_at` or change a `fixed_at`."
    )
