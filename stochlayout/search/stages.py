"""From coarse to fine: one layout for mean demand comes first, and then the tree with merged scenarios."""

from dataclasses import replace

import numpy as np

from stochlayout.costs.operation import operate
from stochlayout.model.merging import averaged, static_instance
from stochlayout.search.annealing import Annealer, Refiner
from stochlayout.search.bays.neighbourhood import BayNeighbourhood
from stochlayout.search.equipment.equipper import Equipper
from stochlayout.search.equipment.routers import EquippedRouter
from stochlayout.search.equipment.static import static_equipment, throughout_with
from stochlayout.search.evaluator import Evaluator
from stochlayout.search.evolution import Breeder, Evolution
from stochlayout.search.hall.annealer import HallAnnealer
from stochlayout.search.hall.equipper import HallEquipper
from stochlayout.search.hall.neighbourhood import HallNeighbourhood
from stochlayout.search.hall.slicing import SlicingAnnealer, with_slicing
from stochlayout.search.neighbourhood import Neighbourhood
from stochlayout.search.parameters import COOLING, PARAMETERS
from stochlayout.search.routers import FixedRouter, LinearRouter, Router
from stochlayout.search.sites.neighbourhood import SwapNeighbourhood
from stochlayout.search.sites.parcel_annealing import ParcelAnnealer
from stochlayout.support.arrays import Ints
from stochlayout.support.run import Run

_NEIGHBOURHOODS: dict[str, type[Neighbourhood]] = {
    "sites": SwapNeighbourhood,
    "bays": BayNeighbourhood,
    "hall": HallNeighbourhood,
}
_EQUIPPERS = {"hall": HallEquipper}  # for the floors without fixed locations


def ranking_router(router: Router) -> Router:
    """The router itself, or one for merged scenarios if it would take long to rank a plan on them all."""
    instance = router.instance
    if not isinstance(router, LinearRouter) or router.full_work <= PARAMETERS.ranking_work:
        return router
    slices = PARAMETERS.ranking_work / router.full_work * len(router.full.chance) / len(instance)
    merged = router.on(averaged(instance, max(1, int(slices))))
    return merged if len(merged.full.chance) < len(router.full.chance) else router


def breeder_for(evaluator: Evaluator) -> Breeder:
    """A breeder with the annealers that suit the plant. Their temperatures are yet to be fitted."""
    if not evaluator.instance.data.equipment.traded:
        return _breeder(evaluator)
    equipper = _EQUIPPERS.get(evaluator.instance.data.geometry.kind, Equipper)(evaluator)
    return replace(_breeder(evaluator), crossing=False, equipper=equipper)


def _breeder(evaluator: Evaluator) -> Breeder:
    router, data = evaluator.router, evaluator.instance.data
    neighbourhood = _NEIGHBOURHOODS[data.geometry.kind](evaluator.instance)
    plain = Annealer(neighbourhood, router)
    own = HallAnnealer.like(plain) or (plain,)
    if sliced := with_slicing(own[0]):
        return Breeder(sliced, evaluator, np.arange(data.size) if router.fixed else data.kind, crossing=False)
    if router.fixed:
        return Breeder((own[0], Refiner(neighbourhood, router)), evaluator, np.arange(data.size))
    with_parcels = ParcelAnnealer.like(plain)
    if with_parcels is None:
        return Breeder(own, evaluator, data.kind)
    # Parcels are coarse beside a few products, and know queues only roughly. There the exact LP competes.
    small = len(data.step_capability) * data.size <= PARAMETERS.small_plant
    annealers = (with_parcels, plain) if small or data.plant.costs.waiting else (with_parcels,)
    return Breeder(annealers, evaluator, data.kind, crossing=False)


def fitted(breeder: Breeder, layouts: Ints, run: Run) -> Breeder:
    """The breeder with temperatures that suit its plant."""
    annealers: list[Annealer] = []
    for each in breeder.annealers:
        if annealers and not isinstance(each, SlicingAnnealer):  # which alone has moves of another kind
            annealers.append(replace(each, schedule=annealers[0].schedule))
        else:
            annealers.append(each.fitted(layouts, run.random(2), run.portion(COOLING.fitting_share)))
    return replace(breeder, annealers=tuple(annealers))


def best_static_layouts(router: Router, start: Ints, run: Run) -> tuple[list[Ints], int]:
    """Plans that keep one layout throughout, found on mean demand with a share of the run; and the runs."""
    instance, data = router.instance, router.instance.data
    frozen = instance.current is not None and 1 in data.plant.rules.frozen_periods
    if frozen or (router.fixed and not data.forced) or (len(instance) == 1 and router.exact):
        return [], 0
    share = PARAMETERS.static_share if isinstance(router, LinearRouter) else PARAMETERS.side_share
    iterations = run.iterations and int(share * run.iterations)
    if iterations == 0 or not share:
        return [], 0
    merged, first = averaged(static_instance(instance), PARAMETERS.static_scenarios), start[:1]
    if data.equipment.traded:
        if (held := static_equipment(merged, start, run.random(7))) is None:
            return [], 0
        merged, first = held
    own = replace(run.portion(share), iterations=iterations, seed=int(run.random(3).integers(2**62)))
    own = replace(own, progress=None)
    run.report("Searching for one layout throughout")
    if router.fixed:
        evaluator = Evaluator(FixedRouter(merged, operate(merged, first, own).routings, first[0]))
    else:
        evaluator = Evaluator((EquippedRouter if data.equipment.traded else LinearRouter)(merged))
    evolution = Evolution(fitted(breeder_for(evaluator), first, own), own, [evaluator(first)], -np.inf)
    plans = evolution.evolve()[: evolution.size]
    if data.equipment.traded:
        found = [
            throughout_with(instance, start, evaluator.router, plan.layouts, run.random(8)) for plan in plans
        ]
        return found, evolution.runs
    return [instance.throughout(plan.layouts[0]) for plan in plans], evolution.runs
