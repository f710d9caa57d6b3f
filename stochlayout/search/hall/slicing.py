"""Anneal slicing trees, which can rearrange areas in a hall too full for pushing copies aside."""

from dataclasses import dataclass, replace

import numpy as np

from stochlayout.model.floors.hall_data import boxes_of, encoded, gaps
from stochlayout.model.floors.hall_faults import own_faults
from stochlayout.model.floors.hall_keys import TOLERANCE
from stochlayout.model.floors.slicing import SlicingCosts, SlicingFloor, slicing_floor, state_near
from stochlayout.model.floors.slicing_kernels import anneal_tree
from stochlayout.search.annealing import Annealer, CoolingSchedule, cooling, seed_from
from stochlayout.search.hall.area_parameters import SLICING
from stochlayout.search.hall.neighbourhood import HallNeighbourhood
from stochlayout.search.hall.state import APART, CLOSE, NEXT_TO
from stochlayout.support.arrays import Bools, Floats, Ints
from stochlayout.support.run import Run


@dataclass(frozen=True, eq=False, kw_only=True)
class SlicingAnnealer(Annealer):
    """A run gives one layout to some nodes, and pays for the moves into the first of them."""

    neighbourhood: HallNeighbourhood
    floor: SlicingFloor

    @property
    def moves(self) -> int:
        """In a sweep."""
        return SLICING.moves * len(self.floor.need)

    @property
    def work(self) -> float:
        return self.moves * SLICING.move_work * len(self.floor.need)

    def _window(self, random: np.random.Generator) -> Bools:
        """All nodes, or one and those after it, or those before some period."""
        instance = self.neighbourhood.instance
        node = int(random.integers(len(instance))) * (random.random() > SLICING.throughout)
        if node and random.random() < 0.5:
            return instance.period < instance.period[node]
        window = np.arange(len(instance)) == node
        for each in range(node + 1, len(instance)):
            window[each] = window[instance.parent[each]]
        return window

    def _costs(self, layouts: Ints, flow_matrix: Floats, window: Bools, weights: Floats) -> SlicingCosts:
        own, top = self.neighbourhood, int(window.argmax())
        flow, kind = np.tensordot(weights * window, flow_matrix, 1), own.problem.kind
        flow = np.triu(flow + flow.T, 1)
        rows = [
            (one, two, limit * (rule == APART), np.inf if rule == APART else limit * (rule != NEXT_TO), worth)
            for low, high, rule, limit, worth in own.problem.rules.tolist()
            for one, two in np.argwhere(np.triu((kind[:, None] == low) & (kind == high), 1)).tolist()
            if worth or rule in (APART, CLOSE)
        ]
        rules = np.array(rows, float).reshape(-1, 5)
        costs = SlicingCosts(
            may_stay=np.zeros(len(kind), bool),
            pairs=np.argwhere(flow).astype(np.uint32, order="C"),
            flow=flow[flow != 0],
            ruled=rules[:, :2].astype(np.int64),
            limits=rules[:, 2:] * [1, 1, weights @ window],
        )
        if not own.priced[top] or (where := own.instance.before(layouts, top)) is None:
            return costs
        before, may_stay = boxes_of(where), np.ones(len(kind), bool)
        may_stay[[row for row, *_ in own_faults(own.hall, np.arange(len(kind)), before)]] = False
        room = gaps(before, self.floor.blocks) + TOLERANCE
        may_stay &= (room >= np.maximum(own.hall.data.clearance[:, None], self.floor.block_clearance)).all(
            axis=1
        )
        budget = np.minimum(own.budgets[top, :2], own.budgets[top, 2:])
        return costs._replace(
            may_stay=may_stay,
            before=before,
            prices=own.problem.prices,
            weight=float(weights[top]),
            budget=budget,
        )

    def _span(
        self, costs: SlicingCosts, where: Ints, random: np.random.Generator, run: Run
    ) -> CoolingSchedule:
        """The temperatures between which a quick cooling takes shape."""
        state, length = state_near(self.floor, boxes_of(where)), self.floor.whole[2:].mean()
        moving = costs.weight * (costs.prices[0] + length * costs.prices[1]).sum()
        top = float(costs.flow.sum() * length + moving + costs.limits[:, 2].sum()) / len(where) or 1.0
        hot = cold = top
        moves = min(SLICING.fitting_sweeps * self.moves, SLICING.fitting_moves)
        for _ in range(SLICING.fitting_levels):
            cold *= SLICING.fitting_step
            rises, _ = anneal_tree(self.floor, costs, state, cold, top, moves, seed_from(random))
            hot = cold if rises > SLICING.hot_rises else hot
            if rises < SLICING.cold_rises or run.expired():
                break
        return CoolingSchedule(hot, min(cold, hot / SLICING.least_span), top)

    def fitted(self, layouts: Ints, random: np.random.Generator, run: Run) -> Annealer:
        flow_matrix, weight = self.router.route(layouts, None).flow_matrix, self.neighbourhood.instance.weight
        costs = self._costs(layouts, flow_matrix, np.ones(len(layouts), bool), weight)
        return replace(self, schedule=self._span(costs, layouts[0], random, run))

    def anneal(
        self, layouts: Ints, heat: float, sweeps: int, weights: Floats, random: np.random.Generator, run: Run
    ) -> Ints:
        layouts, window = self.neighbourhood.relabelled(layouts), self._window(random)
        flows, top = self.router.route(layouts, None), int(window.argmax())
        costs, share = (
            self._costs(layouts, flows.flow_matrix, window, weights),
            weights @ window / weights.sum(),
        )
        hot, cold = self.schedule.hot * share, self.schedule.cold * share
        state, penalty = (
            state_near(self.floor, boxes_of(layouts[top])),
            self.schedule.penalty * share * SLICING.penalty,
        )
        penalty *= SLICING.penalty_spread ** random.uniform(-1, 1)
        stride = max(1, min(sweeps // SLICING.levels, round(SLICING.call_work / self.work)))
        found, rerouted, done = layouts.copy(), 0.0, 0.0
        for shares in cooling(sweeps, stride, run):
            temperature = float(cold * (hot / cold) ** (min(heat, 1) * (1 - shares[0])))
            moves, seed = self.moves * len(shares), seed_from(random)
            _, faults = anneal_tree(self.floor, costs, state, temperature, float(penalty), moves, seed)
            if faults and shares[0] > SLICING.firming_from:
                penalty *= SLICING.firming ** (shares[-1] - done)
            done = shares[-1]
            if state.record[0] < np.inf:
                found[window] = encoded(state.best)
                if not self.router.fixed and rerouted + SLICING.rerouting < done < 1 - SLICING.rerouting:
                    flows, rerouted = self.router.route(found, flows), done
                    costs, state.record[:] = self._costs(layouts, flows.flow_matrix, window, weights), np.inf
        return found


def with_slicing(pushing: Annealer) -> tuple[Annealer, ...]:
    """The annealers for a hall that slicing suits: one without aisles, whose footprints are mostly areas."""
    own = pushing.neighbourhood
    if not isinstance(own, HallNeighbourhood) or own.instance.data.equipment.traded:
        return ()
    data, floor = own.hall.data, slicing_floor(own.hall, np.arange(own.instance.data.size))
    if floor is None or data.area @ data.flexible < SLICING.least_areas * data.area.sum():
        return ()
    slicing = SlicingAnnealer(neighbourhood=own, router=pushing.router, floor=floor)
    return (slicing,) if floor.full and not own.priced.any() else (pushing, slicing)
