"""Fit the copies into the bays: within their room, without gaps, and on the slots that they may take."""

from functools import lru_cache

import numpy as np

from stochlayout.model.floors.bays import Bays
from stochlayout.model.problem_data import ProblemData
from stochlayout.support.arrays import Bools, Floats, Ints
from stochlayout.support.errors import InfeasibleError
from stochlayout.support.highs import Program

_TRIES = 12  # of the greedy packing, before the integer program
_SECONDS = 20  # for the integer program


def bays_of(data: ProblemData) -> Bays:
    """The geometry, for code that takes bays alone."""
    assert isinstance(data.geometry, Bays)
    return data.geometry


@lru_cache(maxsize=4)
def homes(data: ProblemData) -> Bools:
    """The bays (columns) that each copy may stand in and would fit alone."""
    floor = bays_of(data)
    return data.allowed.reshape(data.size, -1, data.size).any(axis=2) & (floor.area[:, None] <= floor.room)


def seated(data: ProblemData, bay: Ints, rank: Floats) -> Ints | None:
    """The layout with these bays, ordered by `rank` as far as the allowed slots permit, or None."""
    order, where = np.lexsort((rank, bay)), np.empty(data.size, np.int64)
    slots = bay[order] * data.size + np.arange(data.size) - np.searchsorted(bay[order], bay[order])
    where[order] = slots
    if data.allowed[order, slots].all():
        return where
    from scipy.optimize import linear_sum_assignment

    fits = data.allowed[:, slots] & (bay[:, None] == bay[order])
    try:
        return slots[linear_sum_assignment(np.where(fits, (where[:, None] - slots) ** 2, np.inf))[1]]
    except ValueError:
        return None


def filled(data: ProblemData, order: Ints, liking: Floats) -> Ints | None:
    """Give each copy in turn the bay (column) that it likes best among those with room left, if one has."""
    floor, bay = bays_of(data), np.empty(data.size, np.int64)
    room, area = floor.room.tolist(), floor.area.tolist()
    choices, may = np.argsort(-liking, axis=1, kind="stable").tolist(), homes(data).tolist()
    for copy in order.tolist():
        home = next((each for each in choices[copy] if may[copy][each] and area[copy] <= room[each]), None)
        if home is None:
            return None
        bay[copy], room[home] = home, room[home] - area[copy]
    return bay


def packed(data: ProblemData, random: np.random.Generator) -> Ints:
    """A random layout. Raises `InfeasibleError` if there is none."""
    floor, may = bays_of(data), homes(data)
    _require_room(data)
    for attempt in range(_TRIES):
        order = np.lexsort((-floor.area * random.uniform(0.7, 1, data.size), may.sum(axis=1)))
        # Scatter the copies at first; later fill one bay after another, which wastes less room.
        liking = random.random(may.shape) * (attempt < _TRIES / 3) + 0.1 * random.random(len(floor.bays))
        bay = filled(data, order, liking)
        if bay is not None and (where := seated(data, bay, random.random(data.size))) is not None:
            return where
    where = seated(data, _exact(data), random.random(data.size))
    assert where is not None
    return where


def _require_room(data: ProblemData) -> None:
    floor, may = bays_of(data), homes(data)
    for copy in np.flatnonzero(~may.any(axis=1))[:1]:
        raise InfeasibleError(
            f"a copy of {data.machine_of(copy)!r} has an area of {floor.area[copy]:g}, and no bay that it "
            "may stand in has that much room. Enlarge a bay, or check its `area`, `fixed_at` and "
            "`allowed_at`."
        )
    for bays in (np.ones(len(floor.bays), bool), *(may if not may.all() else ())):
        inside = ~may[:, ~bays].any(axis=1)
        if (need := floor.area[inside].sum()) > (room := floor.room[bays].sum()):
            names = ", ".join(repr(floor.bays[each].name) for each in np.flatnonzero(bays))
            kinds = ", ".join(map(repr, dict.fromkeys(map(data.machine_of, np.flatnonzero(inside).tolist()))))
            who = "the machines" if bays.all() else f"the copies of {kinds} that can stand only in {names}"
            raise InfeasibleError(
                f"{who} need an area of {need:.7g}, and the bays have room for {room:.7g} of it. "
                "Enlarge or add a bay, or remove copies."
            )


@lru_cache(maxsize=4)
def _exact(data: ProblemData) -> Ints:
    """A bay for each copy, by an integer program that counts like copies by bay or, if confined, by slot."""
    floor, size, machines = bays_of(data), data.size, data.plant.machines
    fixed = (
        np.arange(size) - data.first_copy[data.kind]
        < np.array([len(m.fixed_at) for m in machines])[data.kind]
    )
    confined = fixed | np.array([m.allowed_at is not None for m in machines])[data.kind]
    keys = np.column_stack([floor.area, np.where(fixed, -1 - np.arange(size), confined * (1 + data.kind))])
    _, leaders, group = np.unique(keys, axis=0, return_index=True, return_inverse=True)
    group, mouths = group.ravel(), np.arange(len(floor.names)) % size == 0
    owner, location = np.nonzero(np.where(confined[leaders, None], data.allowed[leaders], mouths))
    (bay, slot), counts, program = np.divmod(location, size), np.bincount(group), Program()
    columns = program.columns(np.zeros(len(owner)), counts[owner], whole=True)
    program.put(program.rows(counts, counts)[owner], columns, 1)
    # Large coefficients keep the solver's tolerance below that of the floor.
    filled = 1e5 * floor.area[leaders][owner] / floor.room[bay]
    program.put(program.rows(-np.inf, 1e5, len(floor.bays))[bay], columns, filled)
    exact = confined[leaders][owner]
    for taken in np.unique(location[exact]):  # a slot holds one copy, and its bay enough others to reach it
        here, (held, reached) = exact & (location == taken), program.rows(-np.inf, [1, 0])
        program.put(held, columns[here], 1)
        program.put(reached, columns[here], slot[here] + 1)
        program.put(reached, columns[bay == taken // size], -1)
    found = program.solve(_SECONDS)
    if found.values is not None:
        homed = np.empty(size, np.int64)
        homed[np.argsort(group, kind="stable")] = np.repeat(bay, np.round(found.values).astype(int))
        if (np.bincount(homed, floor.area, len(floor.bays)) <= floor.room).all():
            return homed
    verdict = "there is no way" if found.bound == np.inf else "no way was found, though one may exist,"
    slots = ", with `fixed_at` and `allowed_at` kept and no gap in a row" if confined.any() else ""
    raise InfeasibleError(
        f"{verdict} to divide the machines among the bays so that the areas fit{slots}. They need "
        f"{floor.area.sum():.7g} of the {floor.room.sum():.7g} that the bays hold, but a machine cannot be "
        f"split. Enlarge a bay{', or loosen those keys' if confined.any() else ''}."
    )
