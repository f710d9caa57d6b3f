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
    """The run's start; or else, in every node, today's layout if it is allowed, or any that is."""
    if run.start is not None and stands(instance.data, run.start):
        return run.start
    layout = instance.current
    if layout is None or not stands(instance.data, layout):
        layout = first_layout(instance.data)
    return instance.throughout(layout)


def stands(data: ProblemData, layouts: Ints) -> bool:
    """Whether every copy stands where it may, and the floor holds them so."""
    allowed = data.allowed[np.arange(data.size), layouts].all()
    return bool(allowed) and not any(map(data.geometry.faults, np.atleast_2d(layouts)))
