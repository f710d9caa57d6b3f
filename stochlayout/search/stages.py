"""From coarse to fine: one layout for mean demand comes first, and then the tree with merged scenarios."""

from dataclasses import replace

import numpy as np

from stochlayout.arrays import Ints
from stochlayout.costing.operation import operate
from stochlayout.run import Run
from stochlayout.search.annealing import Annealer, Refiner
from stochlayout.search.bays.mover import BayMover
from stochlayout.search.evolution import Breeder, Evolution
from stochlayout.search.flow_rules import averaged
from stochlayout.search.judging import Judge
from stochlayout.search.parameters import PARAMETERS
from stochlayout.search.parcel_annealing import ParcelAnnealer
from stochlayout.search.routers import FixedRouter, LinearRouter, Router
from stochlayout.search.static import static_instance
from stochlayout.search.swapper import Swapper


def ranking_router(router: Router) -> Router:
    """The router itself, or one for merged scenarios if it would take long to rank a plan on them all."""
    instance = router.instance
    if not isinstance(router, LinearRouter) or router.full_work <= PARAMETERS.ranking_work:
        return router
    slices = PARAMETERS.ranking_work / router.full_work * len(router.full.chance) / len(instance)
    merged = LinearRouter(averaged(instance, max(1, int(slices))))
    return merged if len(merged.full.chance) < len(router.full.chance) else router


def breeder_for(judge: Judge) -> Breeder:
    """A breeder with the annealers that suit the judge's plant. Their temperatures are yet to be fitted."""
    router, shop = judge.router, judge.instance.shop
    mover = BayMover(judge.instance) if shop.plant.floor.bays else Swapper(judge.instance)
    plain = Annealer(mover, router)
    if router.fixed:
        return Breeder((plain, Refiner(mover, router)), judge, np.arange(shop.size))
    with_parcels = ParcelAnnealer.like(plain)
    if with_parcels is None:
        return Breeder((plain,), judge, shop.kind)
    # Parcels are coarse beside a few products, and know queues only roughly. There the exact LP competes.
    small = len(shop.step_capability) * shop.size <= PARAMETERS.small_plant
    return Breeder((with_parcels, plain)[: 1 + bool(small or shop.plant.costs.waiting)], judge, shop.kind)


def fitted(breeder: Breeder, layouts: Ints, run: Run) -> Breeder:
    """The breeder with temperatures that suit its plant."""
    climate = breeder.annealers[0].fitted(layouts, run.random(2), run.portion(0.2)).climate
    return replace(breeder, annealers=tuple(replace(each, climate=climate) for each in breeder.annealers))


def best_static_layouts(router: Router, start: Ints, run: Run) -> tuple[list[Ints], int]:
    """Plans that keep one layout throughout, found on mean demand with a share of the run; and the runs."""
    instance, shop = router.instance, router.instance.shop
    frozen = instance.current is not None and 1 in shop.plant.rules.frozen_periods
    if frozen or (router.fixed and not shop.forced) or (len(instance) == 1 and router.exact):
        return [], 0
    share = PARAMETERS.static_share if isinstance(router, LinearRouter) else PARAMETERS.side_share
    iterations = run.iterations and int(share * run.iterations)
    if iterations == 0 or not share:
        return [], 0
    merged, first = averaged(static_instance(instance), PARAMETERS.static_scenarios), start[:1]
    own = replace(run.portion(share), iterations=iterations, seed=int(run.random(3).integers(2**62)))
    own = replace(own, progress=None)
    run.report("Searching for one layout throughout")
    if router.fixed:
        judge = Judge(FixedRouter(merged, operate(merged, first, own).routings, first[0]))
    else:
        judge = Judge(LinearRouter(merged))
    evolution = Evolution(fitted(breeder_for(judge), first, own), own, [judge(first)], -np.inf)
    plans = evolution.evolve()[: evolution.size]
    return [instance.throughout(plan.layouts[0]) for plan in plans], evolution.runs
