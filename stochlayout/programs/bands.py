"""Flows that rise with demand. Demand is cut into bands, and each band adds its paths to those below it."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from stochlayout.model.flows import Routing
from stochlayout.model.problem_data import ProblemData
from stochlayout.programs.peaks import Peak
from stochlayout.routing.arc_program import routing_of
from stochlayout.support.arrays import Floats

Shares = dict[tuple[int, int], float]  # of one step, by origin and target copy; the first has the origin -1
Paths = list[tuple[float, tuple[int, ...]]]  # shares that add up to 1, and the copy of each step

_NOTHING = 1e-8


class Band(NamedTuple):
    """The units of a product from `low` up to `high`, of which `expected` are made on average."""

    product: int
    low: float
    high: float
    expected: float


def cut_bands(peak: Peak, made: Floats, chances: Floats, most: int) -> list[Band]:
    """Up to `most` bands for each product, ending at its rising demand levels, and then up to the peak."""
    bands = []
    for product in np.flatnonzero(peak.units).tolist():
        units = made[peak.scenarios, product]
        levels = np.unique(units[units > 0])
        tops = [0.0, peak.units[product]]
        if most > 1 and len(levels):
            tops += np.quantile(levels, np.arange(1, most + 1) / most, method="inverted_cdf").tolist()
        for low, high in pairwise(np.unique(tops).tolist()):
            bands.append(
                Band(product, low, high, chances[peak.scenarios] @ np.clip(units - low, 0, high - low))
            )
    return bands


def plain_paths(data: ProblemData, peak: Peak, product: int) -> Paths:
    """Paths found without a program, by pairing off the copies of each step in order."""
    steps = data.options_of(product)
    ends = [np.cumsum(peak.shares[step]) / peak.shares[step].sum() for step in steps]
    paths = []
    for low, high in pairwise(np.unique(np.concatenate([[0], *ends]))):
        if high - low > _NOTHING:
            options = [
                step[np.searchsorted(end, (low + high) / 2)] for step, end in zip(steps, ends, strict=True)
            ]
            paths.append((high - low, tuple(data.routes.copy[options].tolist())))
    return _whole(paths)


def trace_paths(steps: list[Shares]) -> Paths:
    """Split conserved flows into paths, using them up."""
    paths: Paths = []
    while steps[0]:
        arcs, here = [], -1
        for shares in steps:
            onward = [arc for arc in shares if arc[0] == here]
            if not onward:
                break
            arcs.append(max(onward, key=shares.__getitem__))
            here = arcs[-1][1]
        if len(arcs) < len(steps):  # rounding has left a dead end
            del steps[len(arcs) - 1][arcs[-1]]
            continue
        share = min(shares[arc] for shares, arc in zip(steps, arcs, strict=True))
        if share > _NOTHING:
            paths.append((share, tuple(target for _, target in arcs)))
        for shares, arc in zip(steps, arcs, strict=True):
            shares[arc] -= share
            if shares[arc] <= 0:
                del shares[arc]
    return _whole(paths)


def fill(data: ProblemData, bands: list[tuple[Band, Paths]], made: Floats, demand: Floats) -> Routing:
    """The routing of one scenario, which fills each product's bands from the bottom."""
    units: dict[tuple[int, tuple[int, ...]], float] = {}
    for band, paths in bands:
        if (amount := min(made[band.product], band.high) - band.low) > 0:
            for share, path in paths:
                units[band.product, path] = units.get((band.product, path), 0) + share * amount
    return routing_of(data, [(product, each, path) for (product, path), each in units.items()], demand - made)


def _whole(paths: Paths) -> Paths:
    total = sum(share for share, _ in paths)
    return [(share / total, path) for share, path in paths]
