"""How busy the machines and the vehicles are."""

from typing import NamedTuple

import numpy as np

from stochlayout.model.equipped import equipped
from stochlayout.report.figures import NodeFigures, Survey
from stochlayout.support.arrays import Floats

BOTTLENECK = 0.85  # of the time that may be planned, in the busiest scenario


class Load(NamedTuple):
    """The working time of a copy in one node, or of the whole fleet, which has no `location`."""

    machine: str
    location: str | None
    expected: float
    peak: float  # in its busiest scenario
    available: float  # infinite where the plant sets no limit
    allowed: float  # what may be planned
    pooled: (
        float  # the share of their allowed time that all copies of its type take, in their busiest scenario
    )
    empty: float = 0.0  # the part of `expected` that vehicles drive empty
    overtime: float = 0.0  # the part of `expected` that is beyond what may be planned
    name: str = "Vehicles"  # such as `lathe at B2`

    @property
    def limited(self) -> bool:
        """Whether it has a utilisation."""
        return 0 < self.available < np.inf

    @property
    def pressure(self) -> float:
        """The share of its allowed time that the busiest scenario takes."""
        return self.peak / self.allowed if self.allowed else 0.0

    @property
    def bottleneck(self) -> bool:
        """Whether it is nearly full, and the other copies of its type could not relieve it."""
        return min(self.pressure, self.pooled) >= BOTTLENECK

    @property
    def uneven(self) -> bool:
        """Whether it is nearly full although the other copies of its type have room."""
        return self.limited and not self.bottleneck and self.peak > BOTTLENECK * self.available * (1 + 1e-6)


def loads(stage: NodeFigures) -> list[Load]:
    """Every copy in turn, and then the vehicles, if they take time."""
    data, arcs, period = equipped(stage.data, stage.where), stage.arcs, stage.node.period - 1
    routes = stage.data.routes
    options = stage.data.owners[0] * data.size + routes.copy
    order = np.argsort(options)
    wanted = (routes.first_step[arcs.product] + arcs.step) * data.size + arcs.target
    work = stage.by_scenario(arcs.target, routes.time[order[np.searchsorted(options, wanted, sorter=order)]])
    peak = np.add.reduceat(work, data.first_copy[:-1], axis=1).max(axis=0)
    allowed = np.add.reduceat(data.capacity[period], data.first_copy[:-1])
    pooled = (peak / np.where(allowed > 0, allowed, np.inf))[data.kind]
    columns = (stage.chances @ work, work.max(axis=0), data.available[period], data.capacity[period], pooled)
    beyond = work - data.capacity[period]
    overtime = stage.chances @ np.where((data.max_overtime > 0) & (beyond > 1e-7 * work), beyond, 0)
    rows = zip(stage.locations, np.column_stack(columns).tolist(), overtime.tolist(), strict=True)
    found = [
        Load(data.machine_of(c), at, *row)._replace(overtime=over, name=stage.copy_names[c])
        for c, (at, row, over) in enumerate(rows)
        if data.present[c]
    ]
    return found + _fleet(stage)


def _fleet(stage: NodeFigures) -> list[Load]:
    plant, arcs = stage.data.plant, stage.arcs
    if plant.transport is None:
        return []
    from stochlayout.routing.traffic import DROPPED, PICKED, ROWS, empty_distance

    distance, chart = stage.distances, stage.data.chart(stage.node.period - 1)
    chart = chart - np.diag(chart.diagonal())
    carried = (arcs.origin != arcs.target) * stage.data.step_table.trips[stage.data.step_of(arcs)]
    traffic: Floats = np.zeros((len(stage.chances), ROWS, len(chart)))
    traffic[:, PICKED] = stage.by_scenario(arcs.origin, carried) + chart.sum(axis=1)
    traffic[:, DROPPED] = stage.by_scenario(arcs.target, carried) + chart.sum(axis=0)
    loaded = stage.by_scenario(arcs.target, carried * distance[arcs.origin, arcs.target]).sum(axis=1)
    empty = np.array([empty_distance(distance, each) for each in traffic]) / plant.transport.speed
    busy = (loaded + (chart * distance).sum()) / plant.transport.speed + empty
    time = plant.transport.vehicles * (plant.period_length or np.inf)
    expected, peak = float(stage.chances @ busy), float(busy.max())
    return [Load("Vehicles", None, expected, peak, time, time, peak / time, float(stage.chances @ empty))]


def busiest(found: list[Load], count: int) -> list[Load]:
    """The vehicles, and so many copies that have work, the busiest first."""
    copies = [load for load in found if load.location is not None and load.peak > 0]
    copies.sort(key=lambda load: (-load.expected / (load.available or np.inf), -load.expected))
    return copies[:count] + [load for load in found if load.location is None]


class Pinch(NamedTuple):
    """A load, its node, and the mean expected utilisation there of the other copies of its type, if any."""

    load: Load
    stage: NodeFigures
    others: float | None


def tightest(survey: Survey) -> list[Pinch]:
    """Where each type of machine, and the fleet, comes nearest to its limit; the nearest first."""
    return _first_of_each(sorted(_pinches(survey), key=lambda pinch: _tightness(pinch.load)))


def uneven(survey: Survey) -> list[Pinch]:
    """The fullest copy of each type that is no bottleneck, if it is nearly full; the fullest first."""
    pinches = _pinches(survey)
    tight = {pinch.load.machine for pinch in pinches if pinch.load.bottleneck}
    found = [pinch for pinch in pinches if pinch.load.uneven and pinch.load.machine not in tight]
    found.sort(key=lambda pinch: -round(pinch.load.peak / pinch.load.available, 6))
    return _first_of_each(found)


def _pinches(survey: Survey) -> list[Pinch]:
    """The busiest copy of each type, and the fleet, in every node."""
    every = []
    for stage in survey.stages:
        types: dict[str | None, list[Load]] = {}
        for load in loads(stage):
            if load.limited:
                types.setdefault(load.location and load.machine, []).append(load)
        for copies in types.values():
            first, *rest = sorted(copies, key=_tightness)
            others = sum(load.expected / load.available for load in rest) / len(rest) if rest else None
            every.append(Pinch(first, stage, others))
    return [pinch for pinch in every if pinch.load.pressure > 0]


def _first_of_each(pinches: list[Pinch]) -> list[Pinch]:
    found: dict[str | None, Pinch] = {}
    for pinch in pinches:
        found.setdefault(pinch.load.location and pinch.load.machine, pinch)
    return list(found.values())


def _tightness(load: Load) -> tuple[float, float, float]:
    return -round(load.pooled, 6), -round(load.pressure, 6), -load.expected / load.available
