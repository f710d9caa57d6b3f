"""The stage of one layout throughout, where the nodes hold different copies: it holds them all."""

from dataclasses import replace

import numpy as np

from stochlayout.model.instance import Instance
from stochlayout.model.plant.fields import changed
from stochlayout.model.problem_data import ProblemData
from stochlayout.search.equipment.resizing import along_tree, resized
from stochlayout.search.routers import Router
from stochlayout.support.arrays import Ints
from stochlayout.support.errors import InfeasibleError


def static_equipment(
    merged: Instance, plan: Ints, random: np.random.Generator
) -> tuple[Instance, Ints] | None:
    """The merged instance held to the most copies that the plan ever has, and a layout of them if any."""
    data, plant = merged.data, merged.data.plant
    counts = data.counts(plan).max(axis=0)
    try:
        where = resized(data, plan[0], counts, plan[-1], random)
    except InfeasibleError:
        return None
    held = ProblemData(changed(plant, rules=changed(plant.rules, capital_budget=None)))
    held.equipment.fewest = held.equipment.most = counts
    return replace(merged, data=held), where[None]


def throughout_with(
    instance: Instance, plan: Ints, router: Router, static: Ints, random: np.random.Generator
) -> Ints:
    """The `static` layout with the counts of the plan. New copies stand least, and then the least busy."""
    data, where, flows = instance.data, static[0], router.route(static, None).flow_matrix[0]
    worth = (busy := flows.sum(axis=0) + flows.sum(axis=1)) / (2 * busy.max() or 1)
    if instance.current is not None:
        stays = ~data.geometry.shifts(instance.current, where)[0]
        worth += (stays & (data.kind[:, None] == data.kind)).any(axis=0)
    worth[~data.geometry.present(where)] = -1
    return along_tree(instance, where, data.counts(plan), random, worth)
