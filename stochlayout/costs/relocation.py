"""The price of going from one layout to another: for each type, the cheapest matching of its copies."""

from typing import NamedTuple

import numpy as np

from stochlayout.model.problem_data import ProblemData
from stochlayout.support.arrays import Bools, Floats, Ints
from stochlayout.support.assignment import assign


class Relocation(NamedTuple):
    """For each copy of the new layout: which old copy it is, whether it moved, and the price."""

    source: Ints
    moved: Bools
    price: Floats


def relocate(data: ProblemData, before: Ints | None, after: Ints) -> Relocation:
    """The cheapest way from one layout to the next and, among those, one with the fewest moves."""
    source = np.arange(data.size)
    if before is None or np.array_equal(before, after):
        return Relocation(source, np.zeros(data.size, bool), np.zeros(data.size))
    moved, distance = data.geometry.shifts(before, after)
    price = moved * data.move_price(distance)
    for kind in np.flatnonzero(np.diff(data.first_copy) > 1):
        group = slice(*data.first_copy[kind : kind + 2])
        nudge = 1e-11 * (price[group, group].max() or 1.0)
        source[group] = group.start + assign(price[group, group] + nudge * moved[group, group])
    own = np.arange(data.size)
    return Relocation(source, moved[source, own], price[source, own])


def relocation_costs(data: ProblemData, before: Ints | None, layouts: Ints) -> Floats:
    """The price from one layout to each of some others. A first layout, with none before it, is free."""
    return (
        np.zeros(len(layouts))
        if before is None
        else data.geometry.relocation_table(data, before[None], layouts)[0]
    )
