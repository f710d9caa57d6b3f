"""The copies that a pattern of layout is made of: the `fewest`, which are all unless machines are traded."""

from dataclasses import replace

import numpy as np

from stochlayout.model.floors.filling import GAP, Filler
from stochlayout.model.floors.geometry import ABSENT
from stochlayout.model.instance import Instance
from stochlayout.model.plant.fields import changed
from stochlayout.model.problem_data import ProblemData
from stochlayout.search.equipment.start import static_counts
from stochlayout.support.arrays import Ints
from stochlayout.support.run import Run


def with_static_counts(instance: Instance, run: Run) -> Instance:
    """The instance whose `min_count` are the copies that suit one layout throughout."""
    plant = instance.data.plant
    if not instance.data.equipment.traded:
        return instance
    counts = zip(plant.machines, static_counts(instance, run.portion(0.2)).tolist(), strict=True)
    machines = tuple(changed(machine, min_count=count) for machine, count in counts)
    return replace(instance, data=ProblemData(changed(plant, machines=machines)))


def filler_of(data: ProblemData, group: int) -> Filler:
    """The floor's filler for those copies."""
    copies = np.flatnonzero(data.leading(data.equipment.fewest))
    fill = data.geometry.filler(data.allowed[copies], group)
    if len(copies) == data.size:
        return fill

    def layout(sequence: Ints) -> Ints:
        places = fill.layout(np.where(sequence == GAP, GAP, np.searchsorted(copies, sequence)))
        where = np.full((data.size, *places.shape[1:]), ABSENT)
        where[copies] = places
        return where

    return Filler(copies[fill.loose], fill.gaps, layout)
