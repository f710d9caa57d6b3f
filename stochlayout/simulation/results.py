"""What a simulation reports, and the statistics behind it."""

from dataclasses import asdict, dataclass, field
from typing import Any

import numpy as np

from stochlayout.model.problem_data import ProblemData
from stochlayout.simulation.engine import BUSY, EMPTY, FLOW_TIME, IN_PLANT, LOADED, UNITS, WAITING
from stochlayout.support.arrays import Floats

CONFIDENCE = 0.95


@dataclass(frozen=True, slots=True)
class Estimate:
    """A mean over the replications, and half the width of its 95% confidence interval."""

    mean: float
    half_width: float


@dataclass(frozen=True, kw_only=True)
class Measures:
    """How the plant performs over one period, or over all of them."""

    units: Estimate  # that arrive in a period
    wip: Estimate
    flow_time: Estimate
    waiting_per_unit: Estimate
    loaded_utilization: Estimate
    empty_utilization: Estimate
    machine_utilization: dict[str, Estimate] = field(repr=False)  # by type
    copy_utilization: dict[str, Estimate] = field(repr=False)  # by the copy's location in period 1


@dataclass(frozen=True, kw_only=True)
class Simulation(Measures):
    """The measures of a whole plan. Each is an estimate, with a `mean` and a `half_width`.

    Attributes:
        units: The units that arrive in a period.
        wip: The mean number of units in the plant.
        flow_time: The time from a unit's arrival to the end of its last step.
        waiting_per_unit: The part of that time that is spent waiting.
        loaded_utilization: The share of a period that a vehicle runs loaded.
        empty_utilization: The share of a period that a vehicle runs empty.
        machine_utilization: The share of a period that a server is busy, by type of machine.
        copy_utilization: The same for each copy, by its location in period 1.
        replications: The number of runs.
        warm_up: Whether the runs had a warm-up.
        seed: The seed that was used.
        periods: The same measures for each period, in order.
        fresh_demand: Whether each run drew fresh demand and followed the plan's triggers.
        over_capacity: The share of those draws that did not fit the machines, and were not run.
    """

    replications: int
    warm_up: bool
    seed: int
    periods: tuple[Measures, ...] = field(repr=False)
    fresh_demand: bool = False
    over_capacity: float = 0.0

    def to_dict(self) -> dict[str, Any]:
        """Give the measures as plain data.

        Returns:
            A dict for JSON, in which each estimate is `{mean, half_width}`.
        """
        data = asdict(self)
        return data | {"periods": [{"period": n} | each for n, each in enumerate(data["periods"], 1)]}


def measure(
    data: ProblemData, locations: list[str], length: float, tally: Floats, present: Floats
) -> Measures:
    """The measures from a tally with a row for each replication. `locations` names the copies.

    `present` has the share of the time that each copy (column) is on the floor in each replication.
    """
    transport, starts = data.plant.transport, data.first_copy[:-1]
    spans = np.full(len(tally), length)
    (units,) = _ratios(tally[:, [UNITS]], np.ones(len(tally)))
    (wip,) = _ratios(tally[:, [IN_PLANT]], spans)
    flow_time, waiting = _ratios(tally[:, [FLOW_TIME, WAITING]], tally[:, UNITS])
    loaded, empty = _ratios(tally[:, [LOADED, EMPTY]], spans * (transport.vehicles if transport else 1))
    busy, time = tally[:, BUSY:] / data.servers * (present > 0), length * present
    by_type = _ratios(*(np.add.reduceat(each, starts, axis=1) for each in (busy, time)))
    by_copy = zip(locations, _ratios(busy, time), present.max(axis=0) > 0, strict=True)
    return Measures(
        units=units,
        wip=wip,
        flow_time=flow_time,
        waiting_per_unit=waiting,
        loaded_utilization=loaded,
        empty_utilization=empty,
        machine_utilization=dict(zip(data.machine_names, by_type, strict=True)),
        copy_utilization={location: share for location, share, stands in by_copy if stands},
    )


def _ratios(totals: Floats, bases: Floats) -> list[Estimate]:
    """Each column's sum over the sum of `bases`, with Student's interval by the delta method.

    A mean for each unit is such a ratio: a replication with few units, or none, counts for that much less.
    """
    from scipy.special import stdtrit

    count, bases = len(bases), bases.reshape(len(bases), -1)  # one column for all, or one for each
    base = np.where(bases.any(axis=0), bases.mean(axis=0), 1.0)
    means = totals.mean(axis=0) / base
    errors = (totals - bases * means).std(axis=0, ddof=1) / (base * np.sqrt(count))
    widths = stdtrit(count - 1, (1 + CONFIDENCE) / 2) * errors
    return [Estimate(*pair) for pair in zip(means.tolist(), widths.tolist(), strict=True)]
