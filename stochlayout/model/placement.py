"""Layouts that put every copy where it may stand."""

import numpy as np

from stochlayout.model.instance import Instance
from stochlayout.model.problem_data import ProblemData
from stochlayout.support.arrays import Ints
from stochlayout.support.run import Run


def random_layout(data: ProblemData, random: np.random.Generator) -> Ints:
    """A random layout. Raises `InfeasibleError` if there is none."""
    return data.geometry.random_layout(data, random)


def first_layout(data: ProblemData) -> Ints:
    """Some layout, always the same one."""
    return random_layout(data, np.random.default_rng(0))


def starting_layouts(instance: Instance, run: Run) -> Ints:
    """The run's start; or else, in every node, today's layout if it is allowed or can be mended, or any."""
    data, layout = instance.data, instance.current
    if run.start is not None:
        if stands(data, run.start):
            return run.start
        starts = {where.tobytes(): where for where in run.start}
        repairs = {key: _mended(data, where) for key, where in starts.items()}
        if all(each is not None for each in repairs.values()):
            return np.array([repairs[where.tobytes()] for where in run.start])
    if layout is not None and not stands(data, layout):
        layout = _mended(data, layout)
    return instance.throughout(first_layout(data) if layout is None else layout)


def _mended(data: ProblemData, where: Ints) -> Ints | None:
    return data.geometry.mended(data, where) if data.equipment.allows(data.counts(where)) else None


def stands(data: ProblemData, layouts: Ints) -> bool:
    """Whether every copy stands where it may, and the floor holds them so."""
    return data.equipment.allows(data.counts(layouts)) and data.geometry.stands(data, layouts)
