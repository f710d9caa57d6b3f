"""Özen's simulated annealing with look-ahead and look-back: SALAB for given flows, DSALAB with rerouting."""

from math import log
from typing import Annotated, Literal, NamedTuple

import numpy as np
from pydantic import Field

from stochlayout.baselines.moves import TRIED, Annealing, anneal
from stochlayout.baselines.solution import Found, Solution, attempts, proposal_of, without_waiting
from stochlayout.lower_bounds.by_floor import lower_bound
from stochlayout.model.instance import Instance, Proposal
from stochlayout.model.placement import stands
from stochlayout.support.arrays import Ints
from stochlayout.support.clock import now
from stochlayout.support.run import Run

Cooling = Annotated[float, Field(gt=0, lt=1)] | None
Level = Annotated[int, Field(ge=1, le=10**12)] | None


class SalabSchedule(NamedTuple):
    """The temperature is multiplied by `cooling` after each `moves_per_level`, until `moves` were tried."""

    cooling: float
    moves_per_level: float
    moves: int

    def scaled(self, moves: int) -> "SalabSchedule":
        """The same fall in temperature over another number of moves."""
        return SalabSchedule(self.cooling, self.moves_per_level * moves / self.moves, moves)


# Table 3.1 of the thesis, by departments and periods.
_SCHEDULES = {
    (6, 5): SalabSchedule(0.997, 720, 3_000_000),
    (6, 10): SalabSchedule(0.997, 1_440, 5_000_000),
    (15, 5): SalabSchedule(0.998, 2_000, 10_000_000),
    (15, 10): SalabSchedule(0.998, 7_500, 30_000_000),
    (30, 5): SalabSchedule(0.998, 10_000, 50_000_000),
    (30, 10): SalabSchedule(0.998, 12_000, 60_000_000),
}
_WORSE, _CHANCE = 0.1, 0.25  # at first, a move that adds this share to the cost is accepted with this chance
_GRACE = 0.05  # the share of a time limit by which the schedule may lag before moves are left out


def salab(
    instance: Instance,
    run: Run,
    *,
    initial: Literal["random", "static", "periods"] = "random",
    look_ahead: bool = True,
    cooling: Cooling = None,
    moves_per_level: Level = None,
) -> Proposal:
    """SALAB-R, SALAB-1 (from the best `static` layout) or SALAB-2 (from the best of each of the `periods`).

    Without `look_ahead` it is the thesis's SA*.
    """
    return _solve(instance, run, schedule_for(instance, run, cooling, moves_per_level), initial, look_ahead)


def dsalab(
    instance: Instance,
    run: Run,
    *,
    look_ahead: bool = True,
    cooling: Cooling = None,
    moves_per_level: Level = None,
    restarts: bool | None = None,
) -> Proposal:
    """SALAB-R under fixed flows, which are routed afresh whenever the layouts are the best so far.

    One run depends much on its first flows, so `restarts` is on where a time limit is the only budget.
    """
    if restarts is None:
        restarts = run.deadline < np.inf and run.iterations is None
    schedule = schedule_for(instance, run, cooling, moves_per_level)
    return _solve(instance, run, schedule, "random", look_ahead, restarts)


def schedule_for(instance: Instance, run: Run, cooling: float | None, level: int | None) -> SalabSchedule:
    """The thesis's settings for the nearest size of plant, stretched to the run's iterations."""
    departments = min((6, 15, 30), key=lambda size: abs(size - instance.data.size))
    schedule = _SCHEDULES[departments, 5 if len(instance) <= 7 else 10]
    schedule = schedule.scaled(min(run.iterations or schedule.moves, 2**62))
    return SalabSchedule(cooling or schedule.cooling, level or schedule.moves_per_level, schedule.moves)


def _solve(
    instance: Instance,
    run: Run,
    schedule: SalabSchedule,
    initial: str,
    look_ahead: bool,
    restarts: bool = False,
) -> Proposal:
    instance, notes = without_waiting(instance)
    solution, bound = Solution(instance), lower_bound(instance)
    results: list[tuple[float, int]] = []
    for attempt in attempts(run, restarts):
        random = run.random(1, attempt)
        if not attempt and run.start is not None and stands(instance.data, run.start):
            solution.place(run.start)
        elif initial == "random":
            solution.scatter(random)
        else:
            solution.place(_prepared(instance, run.portion(0.5), schedule, initial))
        found, tried = _anneal(solution, run, schedule, look_ahead, random)
        if not attempt or found.cost < min(cost for cost, _ in results):
            best = found
        results.append((found.cost, tried))
    if results[0][1] < schedule.moves and instance.data.allowed.sum() > instance.data.size:
        notes += (f"Time allowed only {results[0][1]:,} of the schedule's {schedule.moves:,} moves.",)
    return proposal_of(
        best,
        bound,
        notes,
        cooling=schedule.cooling,
        moves_per_level=schedule.moves_per_level,
        moves=sum(tried for _, tried in results),
        attempts=len(results),
    )


def _prepared(instance: Instance, run: Run, schedule: SalabSchedule, initial: str) -> Ints:
    """The start of SALAB-1 or SALAB-2: SA* on all nodes at once or on each, with a node's share of moves."""
    nodes = list(range(len(instance)))
    groups, layouts = [nodes] if initial == "static" else [[node] for node in nodes], []
    short = schedule.scaled(max(1, schedule.moves // len(nodes)))
    for number, group in enumerate(groups):
        solution, random = Solution(instance, group), run.random(2, number)
        solution.scatter(random)
        found, _ = _anneal(solution, run.portion(1 / (len(groups) - number)), short, False, random)
        layouts += [found.layouts[0]] * len(group)
    return np.array(layouts)


def _anneal(
    solution: Solution, run: Run, schedule: SalabSchedule, look_ahead: bool, random: np.random.Generator
) -> tuple[Found, int]:
    """One annealing from the present solution: the best that it met, and the moves that it tried."""
    data, best = solution.instance.data, solution.found()
    copies, locations = np.nonzero(data.allowed & (data.allowed.sum(axis=1, keepdims=True) > 1))
    annealing = Annealing(
        first_temperature=float(-_WORSE * max(best.cost - solution.supply.sum(), 0) / log(_CHANCE)),
        cooling=schedule.cooling,
        moves_per_level=float(schedule.moves_per_level),
        look_ahead=look_ahead,
        copies=copies.copy(),
        locations=locations.copy(),
        counts=np.zeros(3, np.int64),
        waiting=np.zeros(len(best.layouts) + 1, np.int64),
        costs=np.full(2, best.cost),
        best=best.layouts.copy(),
    )
    began, seconds, left_out, batch = now(), run.remaining(), 0, 1000
    while len(copies) and (tried := int(annealing.counts[TRIED])) < schedule.moves and not run.expired():
        started = now()
        if anneal(solution.state, annealing, random, min(tried + batch, schedule.moves), not data.forced):
            best = _rerouted(solution, run, best)
            annealing.costs[:] = solution.cost(), min(best.cost, annealing.costs[1])
        else:
            batch = batch * 2 if now() - started < min(0.02, seconds / 1000) else max(100, batch // 2)
            run.offer(annealing.best)
            run.report("Annealing", annealing.counts[TRIED] / schedule.moves, annealing.costs[1])
        # A run that is cut off while it is hot has found nothing, so a time limit hurries the cooling.
        due = int(schedule.moves * ((now() - began) / seconds - _GRACE) / (1 - _GRACE))
        if run.iterations is None and due > annealing.counts[TRIED]:
            left_out, annealing.counts[TRIED] = left_out + due - int(annealing.counts[TRIED]), due
    if data.forced:
        solution.place(annealing.best)
        best = solution.found()
    return best, int(annealing.counts[TRIED]) - left_out


def _rerouted(solution: Solution, run: Run, best: Found) -> Found:
    """Take new flows for the best layouts so far, even if empty travel makes them dearer than the old."""
    before = solution.found()
    solution.reroute(run)
    return min(best, before, solution.found(), key=lambda found: found.cost)
