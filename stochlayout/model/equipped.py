"""A plant as it runs on one layout, where that lacks some of the copies which the plant may own.

The copies keep their numbers. One that is absent has no capacity and is no option of any step, so that code
which routes on a single layout needs to know nothing of buying and selling.
"""

from collections.abc import Iterator
from copy import copy
from dataclasses import replace
from functools import lru_cache

import numpy as np

from stochlayout.model.instance import Instance
from stochlayout.model.problem_data import ProblemData, Routes
from stochlayout.support.arrays import Bools, Ints


def equipped(data: ProblemData, where: Ints) -> ProblemData:
    """The data with only the copies that stand in a layout."""
    return with_copies(data, data.geometry.present(where)) if data.equipment.traded else data


def with_copies(data: ProblemData, present: Bools) -> ProblemData:
    """The data with only some of its copies."""
    return data if np.array_equal(present, data.present) else _restricted(data, present.tobytes())


def equipped_instance(instance: Instance, where: Ints) -> Instance:
    """The instance with only the copies of one layout, in all its nodes."""
    data = equipped(instance.data, where)
    return instance if data is instance.data else replace(instance, data=data)


def by_equipment(data: ProblemData, layouts: Ints) -> Iterator[tuple[ProblemData, Ints]]:
    """The rows of the layouts that hold the same copies, each with the data for them."""
    if not data.equipment.traded:
        yield data, np.arange(len(layouts))
        return
    present = data.geometry.present(layouts)
    packed = np.ascontiguousarray(np.packbits(present, axis=1))
    group = np.unique(packed.view(f"V{packed.shape[1]}").ravel(), return_inverse=True)[1]
    order = np.argsort(group, kind="stable")
    for rows in np.split(order, np.flatnonzero(np.diff(group[order])) + 1) if len(order) else ():
        yield with_copies(data, present[rows[0]]), rows


def undoable(data: ProblemData) -> Bools:
    """The steps that no copy on the floor can do."""
    return ~data.present[data.routes.copy[data.routes.first_option[:-1]]]


@lru_cache(maxsize=256)
def _restricted(data: ProblemData, flags: bytes) -> ProblemData:
    """A step that no copy can do keeps one option, which takes time where there is none."""
    present, routes, step = np.frombuffer(flags, bool), data.routes, data.owners[0]
    kept, starts = present[routes.copy], routes.first_option[:-1]
    kept[starts[np.bincount(step, kept, len(starts)) == 0]] = True
    own = copy(data)
    own.present, copies = present, routes.copy[kept]
    first_option = np.append(0, np.cumsum(kept))[routes.first_option]
    own.routes = Routes(routes.first_step, first_option, copies, routes.time[kept])
    own.routes.time[~present[copies] & (own.routes.time == 0)] = 1
    own.owners = step[kept], data.owners[1][kept]
    own.able = {name: able[present[able] | ~present[able].any()] for name, able in data.able.items()}
    for name in ("available", "capacity", "most_work"):
        setattr(own, name, np.where(present, getattr(data, name), 0.0))
    return own
