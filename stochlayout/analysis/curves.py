"""Lay machines along a curve that fills the floor, so that neighbours in a sequence stand together."""

from collections.abc import Callable, Iterator, Sequence

import numpy as np

from stochlayout.model.floors.bays import TOLERANCE, Bays
from stochlayout.model.floors.geometry import Sites
from stochlayout.model.problem_data import ProblemData
from stochlayout.support.arrays import Floats, Ints
from stochlayout.support.run import Run

GAP = -1  # in a sequence of copies: leave a location empty, or go on to the next bay

Rank = tuple[int, float]  # the rules that are broken, and then a cost


def curve(sites: Sites, locations: Ints, group: int) -> Ints:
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


class Filler:
    """Turns a sequence of the `loose` copies, with `gaps` gaps among them, into a layout."""

    def __init__(self, data: ProblemData, group: int) -> None:
        self.data, geometry = data, data.geometry
        if isinstance(geometry, Bays):
            self.loose, self.gaps = np.arange(data.size), len(geometry.bays) - 1
            return
        fixed = data.allowed.sum(axis=1) == 1
        self.loose, self.home = np.flatnonzero(~fixed), data.allowed.argmax(axis=1)
        self.curve = curve(data.sites, np.setdiff1d(np.arange(len(geometry.names)), self.home[fixed]), group)
        self.gaps = len(self.curve) - len(self.loose)

    def __call__(self, sequence: Ints) -> Ints:
        data = self.data
        if isinstance(data.geometry, Bays):
            return _in_bays(data.geometry, sequence)
        where = self.home.copy()
        where[sequence[sequence != GAP]] = self.curve[sequence != GAP]
        if data.allowed[np.arange(data.size), where].all():
            return where
        from scipy.optimize import linear_sum_assignment

        # Keep `allowed_at` with the least displacement.
        return linear_sum_assignment(np.where(data.allowed, data.sites.travel[where], np.inf))[1]


def reorder(
    order: list[int], rank: Callable[[Sequence[int]], Rank], steps: int, random: np.random.Generator, run: Run
) -> list[int]:
    """The best order met by late acceptance, which takes one that is no worse than that of some steps ago."""
    best = (held := rank(order)), order
    history = [held] * (1 + min(steps // (10 * len(order)), 1000))
    for step in range(steps):
        if run.expired():
            break
        tried, (one, other) = order.copy(), random.choice(len(order), 2, replace=False)
        if step % 3:
            tried[one], tried[other] = tried[other], tried[one]
        else:
            tried.insert(other, tried.pop(one))
        if (value := rank(tried)) <= max(held, history[step % len(history)]):
            order, held, best = tried, value, min(best, (value, tried))
        history[step % len(history)] = held
    return best[1]


def _in_bays(floor: Bays, sequence: Ints) -> Ints:
    """Fill the bays in their order along the spine. A copy for which no bay has room overfills one."""
    order = np.argsort([bay.position for bay in floor.bays], kind="stable")
    room = np.array([floor.bays[bay].width * floor.bays[bay].length for bay in order])
    rows: list[list[int]] = [[] for _ in order]
    at = 0
    for copy in sequence.tolist():
        if copy == GAP:
            at = (at + 1) % len(rows)
            continue
        at = (at + int(np.roll(room + TOLERANCE >= floor.area[copy], -at).argmax())) % len(rows)
        rows[at].append(copy)
        room[at] -= floor.area[copy]
    where = np.zeros(len(floor.area), np.int64)
    for number, (bay, row) in enumerate(zip(order, rows, strict=True)):
        # Towards the spine in one bay and away from it in the next, so that a split group meets there.
        where[row if number % 2 else row[::-1]] = bay * len(floor.area) + np.arange(len(row))
    return where
