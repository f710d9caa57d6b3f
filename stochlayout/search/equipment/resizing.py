"""Layouts with other counts, on a floor of fixed locations."""

from collections.abc import Iterator

import numpy as np

from stochlayout.model.floors.geometry import ABSENT
from stochlayout.model.floors.site_packing import on_locations
from stochlayout.model.instance import Instance
from stochlayout.model.problem_data import ProblemData
from stochlayout.support.arrays import Bools, Floats, Ints


def spare_copies(data: ProblemData, where: Ints, kind: int) -> Ints:
    """The copies of a type that stand in a layout, and are not fixed."""
    copies = np.arange(
        data.first_copy[kind] + len(data.plant.machines[kind].fixed_at), data.first_copy[kind + 1]
    )
    return copies[where[copies] != ABSENT]


def free_locations(data: ProblemData, where: Ints, kind: int) -> Bools:
    """The empty locations that one more copy of a type may take."""
    free = data.allowed[data.first_copy[kind + 1] - 1].copy()
    free[where[where != ABSENT]] = False
    return free


def with_copy(data: ProblemData, where: Ints, kind: int, location: int) -> Ints:
    """The layout with one more copy of a type."""
    more, first = where.copy(), data.first_copy[kind]
    more[first + np.flatnonzero(where[first : data.first_copy[kind + 1]] == ABSENT)[0]] = location
    return more


def without_copy(where: Ints, copy: int) -> Ints:
    """The layout with one copy fewer."""
    return np.where(np.arange(len(where)) == copy, ABSENT, where)


def resizings(data: ProblemData, where: Ints) -> Ints:
    """Every layout with one copy fewer, one more, or one in the place of another."""
    counts, equipment = data.counts(where), data.equipment

    def additions(base: Ints, among: Bools) -> Iterator[Ints]:
        for kind in np.flatnonzero(counts < equipment.most).tolist():
            for location in np.flatnonzero(free_locations(data, base, kind) & among).tolist():
                yield with_copy(data, base, kind, location)

    locations = np.arange(len(data.geometry.names))
    found = list(additions(where, locations >= 0))
    for kind in np.flatnonzero(counts > equipment.fewest).tolist():
        for copy in spare_copies(data, where, kind).tolist():
            found += [fewer := without_copy(where, copy), *additions(fewer, locations == where[copy])]
    return np.array(found, np.int64).reshape(-1, len(where))


def resized(data: ProblemData, where: Ints, counts: Ints, wanted: Ints, random: np.random.Generator) -> Ints:
    """The layout with these counts. A type's last copies go, and new ones prefer its `wanted` places."""
    where = where.copy()
    for kind in np.flatnonzero(data.counts(where) > counts).tolist():
        where[spare_copies(data, where, kind)[counts[kind] - data.counts(where)[kind] :]] = ABSENT
    travel = data.sites.travel + data.sites.travel.T
    for kind in np.repeat(np.arange(len(counts)), counts - data.counts(where)).tolist():
        free, own = free_locations(data, where, kind), wanted[data.kind == kind]
        if not free.any():
            return on_locations(data, random, counts)
        location = next((at for at in own.tolist() if at != ABSENT and free[at]), None)
        if location is None:
            location = int(np.where(free, travel[where[where != ABSENT]].sum(axis=0), np.inf).argmin())
        where = with_copy(data, where, kind, location)
    return where


def along_tree(
    instance: Instance, base: Ints, counts: Ints, random: np.random.Generator, worth: Floats | None = None
) -> Ints:
    """A layout for each row of counts, all like `base`. Of its copies, those of least `worth` stand least."""
    data, layouts = instance.data, instance.throughout(base)
    if worth is not None:
        base = base[np.lexsort((np.where(data.leading(_fixed(data)), -np.inf, -worth), data.kind))]
    for node, parent in enumerate(instance.parent.tolist()):
        layouts[node] = resized(data, base if parent < 0 else layouts[parent], counts[node], base, random)
    return layouts


def _fixed(data: ProblemData) -> Ints:
    return np.array([len(machine.fixed_at) for machine in data.plant.machines])
