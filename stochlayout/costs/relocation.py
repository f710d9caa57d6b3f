"""The price of going from one layout to another: for each type, the cheapest matching of its copies."""

from typing import NamedTuple

import numpy as np

from stochlayout.model.instance import Instance
from stochlayout.model.problem_data import ProblemData
from stochlayout.support.arrays import Bools, Floats, Ints
from stochlayout.support.assignment import assign


class Relocation(NamedTuple):
    """For each copy of the new layout: which old copy it is, whether it moved, and the price.

    A copy that is bought was an absent one, and a copy that is sold becomes one. Neither moves.
    """

    source: Ints
    moved: Bools
    price: Floats


def relocate(data: ProblemData, before: Ints | None, after: Ints) -> Relocation:
    """The cheapest way from one layout to the next and, among those, one with the fewest moves."""
    source = np.arange(data.size)
    if before is None or np.array_equal(before, after):
        return Relocation(source, np.zeros(data.size, bool), np.zeros(data.size))
    moved, distance = data.geometry.shifts(before, after)
    old, new = data.geometry.present(before)[:, None], data.geometry.present(after)
    moved, traded = moved & old & new, old != new
    price = moved * data.move_price(distance)
    for kind in np.flatnonzero(np.diff(data.first_copy) > 1):
        group = slice(*data.first_copy[kind : kind + 2])
        dearest = price[group, group].max() or 1.0  # on each trade, so that only the net change is traded
        extra = dearest * (1e-11 * moved[group, group] + traded[group, group])
        source[group] = group.start + assign(price[group, group] + extra)
    own = np.arange(data.size)
    return Relocation(source, moved[source, own], price[source, own])


def relocation_costs(data: ProblemData, before: Ints | None, layouts: Ints) -> Floats:
    """The price from one layout to each of some others. A first layout, with none before it, is free."""
    return (
        np.zeros(len(layouts))
        if before is None
        else data.geometry.relocation_table(data, before[None], layouts)[0]
    )


def names_along(instance: Instance, layouts: Ints) -> list[list[str]]:
    """The `locations` in each node. A label goes with its copy, by the cheapest matching."""
    data, floor = instance.data, instance.data.geometry
    if not floor.labelled:
        return [floor.locations(where) for where in layouts]
    labels, present = np.empty(layouts.shape[:2], np.int64), floor.present(layouts)
    used = np.zeros((len(layouts) + 1, data.size), bool)  # the labels up to each node; row -1 is today
    used[-1] = False if instance.current is None else floor.present(instance.current)
    for node, parent in enumerate(instance.parent.tolist()):
        source = relocate(data, before := instance.before(layouts, node), layouts[node]).source
        labels[node] = source if parent < 0 else labels[parent, source]
        # A new copy takes the first label of its type that is free, and that of a sold one only at need.
        new = np.arange(data.size) if before is None else np.flatnonzero(~floor.present(before)[source])
        free = labels[node, new]
        takers = new[np.lexsort((~present[node, new], data.kind[new]))]
        labels[node, takers] = free[np.lexsort((free, used[parent, free], data.kind[free]))]
        used[node] = used[parent]
        used[node, labels[node, present[node]]] = True
    return np.where(present, np.array(floor.names, object)[labels], "").tolist()
