"""One run of the search where flows are a choice: anneal with every swap priced after its flows follow."""

from dataclasses import dataclass

import numpy as np

from stochlayout.model.merging import averaged
from stochlayout.search.annealing import Annealer, cooling, seed_from
from stochlayout.search.equipment.parcels import among_present
from stochlayout.search.parameters import COOLING, PARAMETERS
from stochlayout.search.routers import LinearRouter
from stochlayout.search.sites.neighbourhood import SwapNeighbourhood
from stochlayout.search.sites.parcels import (
    NO_PARCELS,
    Parcels,
    parcels_of,
    stiffened,
    unassigned,
    with_vehicle_queues,
)
from stochlayout.search.sites.sweeps import anneal_swaps
from stochlayout.support.arrays import Floats, Ints
from stochlayout.support.run import Run


@dataclass(frozen=True, eq=False)
class ParcelAnnealer(Annealer):
    """Anneals on a floor of fixed locations, with the flows as `parcels`, and then briefly with the LP's."""

    neighbourhood: SwapNeighbourhood
    router: LinearRouter
    parcels: Parcels = NO_PARCELS

    @classmethod
    def like(cls, annealer: Annealer) -> "ParcelAnnealer | None":
        """One with the same parts and temperatures, if it can take the plant."""
        neighbourhood, router = annealer.neighbourhood, annealer.router
        if not isinstance(neighbourhood, SwapNeighbourhood) or not isinstance(router, LinearRouter):
            return None
        instance, data = neighbourhood.instance, neighbourhood.instance.data
        slices = PARAMETERS.modelled_steps // max(1, len(data.step_capability) * len(instance))
        parcels = parcels_of(averaged(instance, max(1, slices)), len(neighbourhood.own), PARAMETERS.parcels)
        return cls(neighbourhood, router, annealer.schedule, parcels) if len(parcels.buying) else None

    @property
    def work(self) -> float:
        nodes, copies = self.parcels.chart_trips.shape
        offers = len(self.parcels.offer)
        return self.neighbourhood.work * (1 + 3 * min(offers / nodes / copies, 20)) + 30 * offers

    def anneal(
        self, layouts: Ints, heat: float, sweeps: int, weights: Floats, random: np.random.Generator, run: Run
    ) -> Ints:
        neighbourhood = self.neighbourhood
        instance = self.neighbourhood.instance
        (hot, _, penalty) = self.schedule
        hot, cold = PARAMETERS.parcel_heat * hot, PARAMETERS.parcel_cold * hot
        layouts = neighbourhood.relabelled(layouts)
        parcels = with_vehicle_queues(self.parcels, queueing := self.router.vehicle_price(layouts))
        parcels, problem = among_present(instance.data, parcels, layouts), neighbourhood.problem_for(layouts)
        charts = np.array([instance.data.chart(period) for period in instance.period])
        charts *= (self.router.net.trip_cost + queueing) * instance.weight[:, None, None]
        flows, passes = unassigned(parcels), COOLING.first_passes
        state, firm = neighbourhood.state(layouts, charts, COOLING.firmness * penalty, seed_from(random)), 1.0
        stride = int(np.clip(COOLING.call_work / self.work, 1, sweeps // COOLING.fewest_reroutings + 1))
        for shares in cooling(sweeps, stride, run.portion(1 - PARAMETERS.finishing_share)):
            before, firm = firm, PARAMETERS.stiffening ** shares[-1]
            parcels = stiffened(parcels, flows, firm / before)
            temperatures = cold * (hot / cold) ** (heat * (1 - shares))
            anneal_swaps(
                problem,
                state,
                parcels,
                flows,
                temperatures,
                COOLING.firmness * penalty,
                passes,
                layouts,
                0 * shares,
            )
            passes = 1
        found = neighbourhood.layouts_in(state.place[:-1, :-1])
        last = max(COOLING.fewest_finishing, int(PARAMETERS.finishing_share * sweeps))
        return super().anneal(found, PARAMETERS.finishing_heat, last, weights, random, run)
