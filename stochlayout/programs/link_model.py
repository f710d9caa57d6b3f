"""One scenario of Zhao and Wallace's program: links between copies first, then flows along them."""

from collections import defaultdict
from itertools import pairwise
from typing import Any

import numpy as np
import pyomo.environ as pyo

from stochlayout.model.problem_data import ProblemData
from stochlayout.programs.adapter import Model
from stochlayout.programs.bands import Band
from stochlayout.programs.building import Terms, equate, keep_time, linear
from stochlayout.support.arrays import Floats
from stochlayout.support.run import Run

Link = tuple[int, int]  # two copies, the lower first
Arcs = list[dict[tuple[int, int], Any]]  # for each step, the share of a band by origin and target copy


def link(one: int, other: int) -> Link:
    """A link carries work both ways."""
    return min(one, other), max(one, other)


def possible_links(data: ProblemData, products: list[int]) -> set[Link]:
    """The pairs of copies that can follow each other on these products' routes."""
    return {
        link(origin, target)
        for product in products
        for before, after in pairwise(data.options_of(product))
        for origin in data.routes.copy[before].tolist()
        for target in data.routes.copy[after].tolist()
        if origin != target
    }


def add_bands(model: Model, data: ProblemData, capacity: Floats, bands: list[Band], run: Run) -> list[Arcs]:
    """Route each band along `model.link`. Flows rise with demand, so capacity binds at the peak alone."""
    model.share, model.rows = pyo.VarList(bounds=(0, 1)), pyo.ConstraintList()
    loads: dict[int, Terms] = defaultdict(list)
    carried: dict[tuple[int, int, Link], Terms] = defaultdict(list)
    peak = {band.product: band.high for band in bands}
    times = {
        product: [
            dict(zip(data.routes.copy[step].tolist(), data.routes.time[step], strict=True))
            for step in data.options_of(product)
        ]
        for product in peak
    }
    flows = []
    for product, low, high, _ in bands:
        keep_time(run)
        steps: Arcs = []
        origins, earlier = [-1], [-1]
        for number, step in enumerate(times[product]):
            arcs = {(a, b): model.share.add() for a in origins for b in step}
            for a in origins:
                arrived = [steps[-1][z, a] for z in earlier] if steps else []
                equate(model.rows, (arcs[a, b] for b in step), arrived, 0 if steps else 1)
            for (a, b), share in arcs.items():
                if step[b] and np.isfinite(capacity[b]):
                    loads[b].append(((high - low) * step[b] / (capacity[b] or 1), share))
                if steps and a != b:
                    carried[product, number, link(a, b)].append(((high - low) / peak[product], share))
            steps.append(arcs)
            origins, earlier = list(step), origins
        flows.append(steps)
    for copy, terms in loads.items():
        model.rows.add((None, linear(terms), float(capacity[copy] > 0)))

    for product, route in times.items():
        # The largest share of the peak that each copy could do of each step.
        most = [
            {c: min(1, capacity[c] / (t * peak[product])) if t else 1 for c, t in s.items()} for s in route
        ]
        for number, (before, after) in enumerate(pairwise(most), 1):
            limits: dict[Link, float] = defaultdict(float)
            for a in before:
                for b in after.keys() - {a}:
                    limits[link(a, b)] += min(before[a], after[b])
            for pair, limit in limits.items():
                terms = [*carried[product, number, pair], (-min(1, limit), model.link[pair])]
                model.rows.add((None, linear(terms), 0))
            if not before.keys() & after:
                # Each of the copies that a step needs has a link of its own, which the relaxation misses.
                needed = max(np.ceil(1 / max(side.values()) - 1e-6) for side in (before, after))
                model.rows.add((float(needed), linear((1, model.link[pair]) for pair in limits), None))
    return flows


def scatter(data: ProblemData, bands: list[Band], flows: list[Arcs]) -> Terms:
    """The expected flow, priced higher on later copies: least when it gathers on few links of the first."""
    rank = np.arange(data.size) - data.first_copy[data.kind]
    return [
        (band.expected * (data.handling[step] * (a != b) * (1 + rank[a] + rank[b])), share)
        for band, steps in zip(bands, flows, strict=True)
        for step, arcs in enumerate(steps[1:], data.routes.first_step[band.product] + 1)
        for (a, b), share in arcs.items()
    ]
