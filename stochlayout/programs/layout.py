"""The layout of one node: `block.at[type, place]` is the number of copies of the type that stand there."""

from collections import Counter

import numpy as np
import pyomo.environ as pyo

from stochlayout.model.floors.geometry import ABSENT
from stochlayout.programs.adapter import Model
from stochlayout.programs.building import at_most, equate, linear
from stochlayout.programs.structure import ModelStructure
from stochlayout.support.arrays import Ints


def add_layout(block: Model, structure: ModelStructure, start: Ints) -> None:
    """Every copy stands somewhere, and there is room for it. The variables take their values from `start`."""
    data, places = structure.data, structure.places
    block.at = pyo.Var(
        [(k, spot) for k, spots in enumerate(structure.spots) for spot in spots],
        within=pyo.NonNegativeIntegers if places.shared else pyo.Binary,
        bounds=lambda _, *key: (int(places.fewest[key]), int(places.most[key])),
    )
    block.placed = pyo.ConstraintList()
    for kind, machine in enumerate(data.plant.machines):
        copies, counts = [block.at[kind, spot] for spot in structure.spots[kind]], machine.counts
        if len(counts) == 1 and (copies or counts[0]):
            equate(block.placed, copies, (), counts[0])
        elif copies or counts[0]:
            block.placed.add((counts[0], linear((1, each) for each in copies), counts[-1]))
    for spot, column in enumerate(structure.open.T):
        kinds = np.flatnonzero(column).tolist()
        if places.shared:
            lengths = [(2 * places.depth[kind, spot], block.at[kind, spot]) for kind in kinds]
            at_most(block.placed, lengths, places.length[spot])
        elif kinds:
            here = linear((1, block.at[kind, spot]) for kind in kinds)
            block.placed.add(
                (1 if data.equipment.fewest.sum() == len(data.geometry.names) else None, here, 1)
            )
    taken = standing(structure, start)
    for key, variable in block.at.items():
        variable.set_value(taken[key], skip_validation=True)


def standing(structure: ModelStructure, where: Ints) -> Counter[tuple[int, int]]:
    """The copies of a layout, by type and place."""
    present = structure.data.geometry.present(where)
    kinds, spots = structure.data.kind[present], where[present] // structure.places.slots
    return Counter(zip(kinds.tolist(), spots.tolist(), strict=True))


def read_layout(block: Model, structure: ModelStructure) -> Ints:
    """The place of each copy in the solution. A type's first copies hold its fixed locations."""
    data, found = structure.data, []
    for kind, machine in enumerate(data.plant.machines):
        fixed = [data.geometry.index[str(name)] // structure.places.slots for name in machine.fixed_at]
        held = Counter({spot: round(block.at[kind, spot].value) for spot in structure.spots[kind]})
        found += [*fixed, *(held - Counter(fixed)).elements(), *[ABSENT] * (machine.slots - held.total())]
    return np.array(found, np.int64)
