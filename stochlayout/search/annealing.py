"""One run of the search: anneal the layouts against the flow matrix, rerouting on the way."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from stochlayout.search.neighbourhood import Neighbourhood
from stochlayout.search.routers import Router
from stochlayout.support.arrays import Floats, Ints
from stochlayout.support.clock import now
from stochlayout.support.run import Run

_CALL_WORK = 3e6  # between two looks at the clock
_CALL_OVERHEAD = 1e4
_LEVELS = 50  # of temperature, among which the time for fitting is shared
# The share of moves that rise at the temperatures where order sets in, and where it is complete.
_HOT, _COLD = 0.06, 0.002


class CoolingSchedule(NamedTuple):
    """The temperatures between which a plant's layouts take shape, and the price of breaking a rule."""

    hot: float = 1.0
    cold: float = 1.0
    penalty: float = 1.0


@dataclass(frozen=True, eq=False)
class Annealer:
    """A neighbourhood and a router that work together."""

    neighbourhood: Neighbourhood
    router: Router
    schedule: CoolingSchedule = field(default_factory=CoolingSchedule)

    @property
    def work(self) -> float:
        """Of one sweep, with its share of rerouting."""
        return self.neighbourhood.work + (
            0 if self.router.fixed else min(self.router.work, self.neighbourhood.work)
        )

    def fitted(self, layouts: Ints, random: np.random.Generator, run: Run) -> "Annealer":
        """Find the cooling schedule by one quick cooling, from a heat at which nearly every move is taken."""
        instance, data = self.neighbourhood.instance, self.neighbourhood.instance.data
        flow_matrix = self.router.route(layouts, None).flow_matrix * instance.weight[:, None, None]
        pair_weights, span = flow_matrix.sum(axis=0), data.geometry.distances(layouts[0]).max() or 1.0
        moves = data.move_price(span).max() * (len(instance) > 1 or instance.current is not None)
        benefit = sum(rule.benefit for rule in data.plant.rules.adjacency) * instance.weight.sum()
        top = (
            float(
                (pair_weights.sum(axis=0) + pair_weights.sum(axis=1)).max() * span + 2 * moves + 4 * benefit
            )
            or 1.0
        )
        repeats = int(np.clip(2e4 * len(instance) / self.neighbourhood.work, 1, 200))
        levels: list[float] = []
        rises: list[float] = []
        allowance, count = run.remaining() / _LEVELS, repeats
        while len(levels) < 2 * _LEVELS:
            # Sweeps that take nearly every move are slow in a large plant, and tell nothing.
            hurry = repeats < 8 and (len(rises) < 2 or rises[-1] > 2 * _HOT or rises[-1] > 1.2 * rises[-2])
            levels.append((levels[-1] if levels else top) * (0.4 if hurry else 0.8))
            began = now()
            swept = self.neighbourhood.sweep(
                layouts, flow_matrix, np.full(count, levels[-1]), top, seed_from(random)
            )
            layouts = swept.layouts
            count = int(np.clip(count * allowance / (now() - began + 1e-9), 1, repeats))
            rises.append(swept.rises.mean())
            if run.expired() and rises[-1] > _HOT / 3:  # the rest of the cooling can only be guessed
                hot = levels[-1] * min(1.0, _HOT / rises[-1]) ** 2
                return replace(self, schedule=CoolingSchedule(hot, hot / 20, top))
            if run.expired() or (len(rises) > 8 and max(rises) > 0 and max(rises[-6:]) < _COLD / 4):
                break
        lively = np.array(rises)
        hot = levels[np.flatnonzero(lively >= min(_HOT, 0.6 * lively.max()))[-1]]
        cold = levels[np.flatnonzero(lively >= min(_COLD, lively.max()))[-1]]
        return replace(self, schedule=CoolingSchedule(hot, min(cold, hot / 3), 4 * hot))

    def anneal(
        self, layouts: Ints, heat: float, sweeps: int, weights: Floats, random: np.random.Generator, run: Run
    ) -> Ints:
        """Cool from `heat`, 1 being hot and 0 cold, and hurry if the run's time would not suffice."""
        neighbourhood, router, (hot, cold, penalty) = self.neighbourhood, self.router, self.schedule
        stride = max(1, round(_CALL_WORK / neighbourhood.work))
        if not router.fixed:
            layouts = neighbourhood.relabelled(layouts)
            stride = max(
                1, min(stride, sweeps // 8, round((router.work + _CALL_OVERHEAD) / neighbourhood.work))
            )
        flows, best, energy, least = router.route(layouts, None), layouts, 0.0, np.inf
        for shares in cooling(sweeps, stride, run):
            temperatures = cold * (hot / cold) ** (heat * (1 - shares))
            firmness = penalty * 30 ** shares[-1] if not router.fixed else penalty * 4
            swept = neighbourhood.sweep(
                layouts, flows.flow_matrix * weights[:, None, None], temperatures, firmness, seed_from(random)
            )
            layouts = swept.layouts
            if not router.fixed:
                best, flows = swept.best, router.route(layouts, flows)
            elif energy - swept.gain < least:
                best, least = swept.best, energy - swept.gain
            energy += swept.change

        for _ in range(12):  # descend, with the rules all but hard
            flows = flows if router.fixed else router.route(best, flows)
            swept = neighbourhood.sweep(
                best,
                flows.flow_matrix * weights[:, None, None],
                np.zeros(3),
                1e3 * penalty,
                seed_from(random),
            )
            best = swept.best
            if swept.gain <= 1e-9 * hot or run.expired():
                break
        return best


class Refiner(Annealer):
    """Improves by the neighbourhood's other method, for fixed flows, and anneals if it has none."""

    def anneal(
        self, layouts: Ints, heat: float, sweeps: int, weights: Floats, random: np.random.Generator, run: Run
    ) -> Ints:
        flow_matrix, stride = (
            self.router.route(layouts, None).flow_matrix,
            max(1, round(3 * _CALL_WORK / self.neighbourhood.work)),
        )
        for done in range(0, sweeps, stride):
            steps = min(stride, sweeps - done)
            better = self.neighbourhood.refine(
                layouts, flow_matrix, steps, 4 * self.schedule.penalty, seed_from(random)
            )
            if better is None:
                return super().anneal(layouts, heat, sweeps, weights, random, run)
            layouts = better
            if run.expired():
                break
        return layouts


def cooling(sweeps: int, stride: int, run: Run) -> Iterator[Floats]:
    """For some sweeps at a time, the share of the cooling that is done. It skips ahead if time is short."""
    began, seconds, done = now(), run.remaining(), 0
    while done < sweeps and not run.expired():
        done = max(done, int(sweeps * (now() - began) / seconds * 1.05))
        shares = np.minimum(np.arange(done, done + max(1, min(stride, sweeps - done))) / sweeps, 1)
        done += len(shares)
        yield shares


def seed_from(random: np.random.Generator) -> int:
    """A seed for a kernel."""
    return int(random.integers(2**62))
