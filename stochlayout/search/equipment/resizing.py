"""Layouts with other counts."""

from collections.abc import Iterator

import numpy as np

from stochlayout.model.floors.geometry import ABSENT
from stochlayout.model.instance import Instance
from stochlayout.model.problem_data import ProblemData
from stochlayout.support.arrays import Bools, Floats, Ints


def spare_copies(data: ProblemData, where: Ints, kind: int) -> Ints:
    """The copies of a type that stand in a layout, and are not fixed."""
    floor = data.geometry
    return np.flatnonzero((data.kind == kind) & floor.present(where) & ~floor.fixed_copies(data, where))


def with_copy(data: ProblemData, where: Ints, kind: int, place: Ints | int) -> Ints:
    """The layout with one more copy of a type."""
    more = where.copy()
    more[np.flatnonzero((data.kind == kind) & ~data.geometry.present(where))[0]] = place
    return more


def without_copy(where: Ints, copy: int) -> Ints:
    """The layout with one copy fewer."""
    fewer = where.copy()
    fewer[copy] = ABSENT
    return fewer


def resizings(data: ProblemData, where: Ints) -> Ints:
    """On fixed locations, every layout with one copy fewer, one more, or one in the place of another."""
    counts, equipment = data.counts(where), data.equipment

    def additions(base: Ints, among: Bools) -> Iterator[Ints]:
        for kind in np.flatnonzero(counts < equipment.most).tolist():
            for location in np.flatnonzero(data.sites.free_locations(data, base, kind) & among).tolist():
                yield with_copy(data, base, kind, location)

    locations = np.arange(len(data.geometry.names))
    found = list(additions(where, locations >= 0))
    for kind in np.flatnonzero(counts > equipment.fewest).tolist():
        for copy in spare_copies(data, where, kind).tolist():
            fewer = without_copy(where, copy)
            found += [fewer, *additions(fewer, locations == where[copy])]
    return np.array(found, np.int64).reshape(-1, len(where))


def resized(data: ProblemData, where: Ints, counts: Ints, wanted: Ints, random: np.random.Generator) -> Ints:
    """The layout with these counts. A type's last copies go, and new ones prefer its `wanted` places."""
    where = where.copy()
    for kind in np.flatnonzero(data.counts(where) > counts).tolist():
        where[spare_copies(data, where, kind)[counts[kind] - data.counts(where)[kind] :]] = ABSENT
    for kind in np.repeat(np.arange(len(counts)), counts - data.counts(where)).tolist():
        place = data.geometry.further_place(data, where, kind, wanted[data.kind == kind])
        if place is None:
            return data.geometry.random_layout(data, random, counts)
        where = with_copy(data, where, kind, place)
    return where


def along_tree(
    instance: Instance, base: Ints, counts: Ints, random: np.random.Generator, worth: Floats | None = None
) -> Ints:
    """A layout for each row of counts, all like `base`. Of its copies, those of least `worth` stand least."""
    data, layouts = instance.data, instance.throughout(base)
    if worth is not None:
        base = base[
            np.lexsort((np.where(data.geometry.fixed_copies(data, base), -np.inf, -worth), data.kind))
        ]
    for node, parent in enumerate(instance.parent.tolist()):
        layouts[node] = resized(data, base if parent < 0 else layouts[parent], counts[node], base, random)
    return layouts
