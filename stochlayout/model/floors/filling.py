"""Lay machines along a curve that fills the floor, so that neighbours in a sequence stand together."""

from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from stochlayout.support.arrays import Bools, Floats, Ints

if TYPE_CHECKING:
    from stochlayout.model.floors.sites import Sites

GAP = -1  # in a sequence of copies: leave a location empty, or go on to the next bay


class Filler(NamedTuple):
    """`layout` turns a sequence of the `loose` copies, with `gaps` gaps among them, into a layout."""

    loose: Ints
    gaps: int
    layout: Callable[[Ints], Ints]


def _curve(sites: "Sites", locations: Ints, group: int) -> Ints:
    """The locations in an order in which any `group` in a row lie close together.

    It is the most compact of some serpentines through bands of the floor, and walks that need only distances.
    """
    if len(locations) < 3:
        return locations
    travel = (sites.travel + sites.travel.T)[locations[:, None], locations]
    orders = [] if sites.centres is None else list(_serpentines(sites.centres[locations], group))
    orders += [_walk(travel, memory) for memory in sorted({1, max(group - 1, 1)})]

    def spread(order: Ints) -> float:
        lags = range(1, min(max(group, 2), len(order)))
        return sum((group - lag + 1) * travel[order[:-lag], order[lag:]].sum() for lag in lags)

    return locations[min(orders, key=spread)]


def _serpentines(centres: Floats, group: int) -> Iterator[Ints]:
    """Sweep the bands back and forth, with a zigzag across each."""
    for axis in (0, 1):
        along, across = (
            np.unique(each, return_inverse=True)[1] for each in (centres[:, axis], centres[:, 1 - axis])
        )
        lines = across.max() + 1
        for depth in sorted(
            {min(each, lines) for each in (1, 2, 3, round(group**0.5), -(-lines // 2), lines)}
        ):
            band = across // depth
            ahead = np.where(band % 2, along.max() - along, along)
            for first in (0, 1):
                yield np.lexsort((np.where((ahead + first) % 2, -across, across), ahead, band))


def _walk(travel: Floats, memory: int) -> Ints:
    """From the remotest location, always on to the one nearest to the last few."""
    order, visited = [int(travel.sum(axis=1).argmax())], np.zeros(len(travel))
    while len(order) < len(travel):
        visited[order[-1]] = np.inf
        order.append(int((travel[order[-memory:]].sum(axis=0) + travel[order[-1]] + visited).argmin()))
    return np.array(order)


def along_curve(sites: "Sites", allowed: Bools, group: int) -> Filler:
    """The filler for fixed locations. A copy that may stand on only one of them stays there."""
    fixed, home = allowed.sum(axis=1) == 1, allowed.argmax(axis=1)
    path = _curve(sites, np.setdiff1d(np.arange(len(sites.names)), home[fixed]), group)

    def layout(sequence: Ints) -> Ints:
        where = home.copy()
        where[sequence[sequence != GAP]] = path[sequence != GAP]
        if allowed[np.arange(len(where)), where].all():
            return where
        from scipy.optimize import linear_sum_assignment

        # Keep `allowed_at` with the least displacement.
        return linear_sum_assignment(np.where(allowed, sites.travel[where], np.inf))[1]

    return Filler(np.flatnonzero(~fixed), len(path) - int((~fixed).sum()), layout)
