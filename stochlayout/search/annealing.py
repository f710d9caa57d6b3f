"""One run of the search: anneal the layouts against the flow matrix, rerouting on the way."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from stochlayout.model.instance import Instance
from stochlayout.search.neighbourhood import Neighbourhood, Swept
from stochlayout.search.parameters import COOLING
from stochlayout.search.routers import Router
from stochlayout.support.arrays import Floats, Ints
from stochlayout.support.clock import now
from stochlayout.support.run import Run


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
        neighbourhood, instance = self.neighbourhood, self.neighbourhood.instance
        flow_matrix = self.router.route(layouts, None).flow_matrix * instance.weight[:, None, None]
        top, hot_rises = _dearest_move(instance, layouts[0], flow_matrix.sum(axis=0)), COOLING.hot_rises
        repeats = COOLING.level_work * len(instance) / neighbourhood.work
        count = repeats = int(np.clip(repeats, 1, COOLING.most_repeats))
        levels: list[float] = []
        rises: list[float] = []
        allowance = run.remaining() / COOLING.levels
        while len(levels) < 2 * COOLING.levels:
            # Sweeps that take nearly every move are slow in a large plant, and tell nothing.
            melted = len(rises) < 2 or rises[-1] > COOLING.still_rising * rises[-2]
            too_hot = melted and max(rises, default=0) < hot_rises
            step = COOLING.hurried_step if too_hot and repeats < COOLING.few_repeats else COOLING.step
            levels.append((levels[-1] if levels else top) * step)
            began, temperatures = now(), np.full(count, levels[-1])
            swept = neighbourhood.sweep(layouts, flow_matrix, temperatures, top, seed_from(random))
            layouts, count = (
                swept.layouts,
                int(np.clip(count * allowance / (now() - began + 1e-9), 1, repeats)),
            )
            rises.append(swept.rises.mean())
            if run.expired() and rises[-1] > hot_rises / 3:  # the rest of the cooling can only be guessed
                hot = levels[-1] * min(1.0, hot_rises / rises[-1]) ** 2
                return replace(self, schedule=CoolingSchedule(hot, hot / COOLING.guessed_span, top))
            frozen = max(rises) > 0 and max(rises[-COOLING.frozen_levels :]) < COOLING.frozen_rises
            if run.expired() or (frozen and len(rises) > COOLING.fewest_levels):
                break
        lively = np.array(rises)
        hot = levels[np.flatnonzero(lively >= min(hot_rises, COOLING.hot_share * lively.max()))[-1]]
        cold = levels[np.flatnonzero(lively >= min(COOLING.cold_rises, lively.max()))[-1]]
        cold = min(cold, hot / COOLING.least_span)
        return replace(self, schedule=CoolingSchedule(hot, cold, COOLING.penalty * hot))

    def sweep(
        self, layouts: Ints, flow_matrix: Floats, temperatures: Floats, penalty: float, seed: int
    ) -> Swept:
        """The neighbourhood's sweeps, as a run makes them."""
        return self.neighbourhood.sweep(layouts, flow_matrix, temperatures, penalty, seed)

    def anneal(
        self, layouts: Ints, heat: float, sweeps: int, weights: Floats, random: np.random.Generator, run: Run
    ) -> Ints:
        """Cool from `heat`, 1 being hot and 0 cold, and hurry if the run's time would not suffice."""
        neighbourhood, router, (hot, cold, penalty) = self.neighbourhood, self.router, self.schedule
        stride = round(COOLING.call_work / neighbourhood.work)
        if router.fixed:  # a short run looks at the clock more often, or its cold end would be cut off
            brief = max(COOLING.least_call_work, run.remaining() * COOLING.call_work_per_second)
            stride = round(min(stride, brief / neighbourhood.work))
        else:
            layouts = neighbourhood.relabelled(layouts)
            pause = router.work + COOLING.call_overhead + neighbourhood.least_call_work
            stride = min(stride, sweeps // COOLING.fewest_reroutings, round(pause / neighbourhood.work))

        def sweep(start: Ints, temperatures: Floats, firmness: float) -> Swept:
            weighted = flows.flow_matrix * weights[:, None, None]
            return self.sweep(start, weighted, temperatures, penalty * firmness, seed_from(random))

        flows, best, energy, least = router.route(layouts, None), layouts, 0.0, np.inf
        for shares in cooling(sweeps, max(1, stride), run):
            firmness = COOLING.firmness if router.fixed else COOLING.firming ** shares[-1]
            swept = sweep(layouts, cold * (hot / cold) ** (heat * (1 - shares)), firmness)
            layouts = swept.layouts
            if not router.fixed:
                best, flows = swept.best, router.route(layouts, flows)
            elif energy - swept.gain < least:
                best, least = swept.best, energy - swept.gain
            energy += swept.change

        for _ in range(COOLING.descents):  # with the rules all but hard
            flows = flows if router.fixed else router.route(best, flows)
            swept = sweep(best, np.zeros(3), COOLING.hardness)
            best = swept.best
            if swept.gain <= 1e-9 * hot or run.expired():
                break
        return best


def _dearest_move(instance: Instance, where: Ints, flow_matrix: Floats) -> float:
    """About the most that one move can add to the cost."""
    data, span = instance.data, instance.data.geometry.distances(where).max() or 1.0
    travel = (flow_matrix.sum(axis=0) + flow_matrix.sum(axis=1)).max() * span
    moves = data.move_price(span).max() * (len(instance) > 1 or instance.current is not None)
    benefit = sum(rule.benefit for rule in data.plant.rules.adjacency) * instance.weight.sum()
    return float(travel + 2 * moves + 4 * benefit) or 1.0


class Refiner(Annealer):
    """Improves by the neighbourhood's other method, for fixed flows, and anneals if it has none."""

    def anneal(
        self, layouts: Ints, heat: float, sweeps: int, weights: Floats, random: np.random.Generator, run: Run
    ) -> Ints:
        flow_matrix = self.router.route(layouts, None).flow_matrix
        stride = max(1, round(3 * COOLING.call_work / self.neighbourhood.work))
        for done in range(0, sweeps, stride):
            steps = min(stride, sweeps - done)
            better = self.neighbourhood.refine(
                layouts, flow_matrix, steps, COOLING.firmness * self.schedule.penalty, seed_from(random)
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
