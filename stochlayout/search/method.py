"""The method `search`."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from stochlayout.costs.layout_rules import layout_cost
from stochlayout.costs.operation import Operation, needs_planning, operate
from stochlayout.costs.waiting import COMMON, simulation_rounds, waiting_costs
from stochlayout.lower_bounds.by_floor import lower_bound
from stochlayout.model.flows import Routing
from stochlayout.model.instance import Instance, Proposal
from stochlayout.model.placement import stands, starting_layouts
from stochlayout.search.conflict import UnmetError, unmet
from stochlayout.search.equipment.parameters import EQUIPPING
from stochlayout.search.equipment.routers import EquippedLotRouter, EquippedRouter
from stochlayout.search.evaluator import Candidate, Evaluator
from stochlayout.search.evolution import Evolution
from stochlayout.search.parameters import PARAMETERS, TIME
from stochlayout.search.routers import FixedRouter, LinearRouter, Router
from stochlayout.search.stages import best_static_layouts, breeder_for, fitted, ranking_router
from stochlayout.support.arrays import Ints
from stochlayout.support.clock import now
from stochlayout.support.errors import BreachError
from stochlayout.support.parallel import width
from stochlayout.support.run import Run


def search(instance: Instance, run: Run) -> Proposal:
    """Anneal, cross and splice plans until the time or the iterations are spent."""
    start = starting_layouts(instance, run)
    bound = lower_bound(instance, run.remaining())
    try:
        return replace(_search(router_for(instance, start, run), start, run, bound), lower_bound=bound)
    except UnmetError as error:
        raise unmet(instance, run, _any_plan) from error


def _any_plan(instance: Instance, run: Run) -> Proposal:
    start = starting_layouts(instance, run)
    return _search(router_for(instance, start, run), start, run, np.inf)


def place(instance: Instance, run: Run, routings: list[list[Routing]]) -> Proposal:
    """The best layouts that are found for flows between numbered copies."""
    start = starting_layouts(instance, run)
    run = replace(run, iterations=run.iterations or TIME.placing_runs)
    return _search(FixedRouter(instance, routings, start[0]), start, run, 0.0)


def router_for(instance: Instance, layouts: Ints, run: Run) -> Router:
    """The quickest router that takes this instance."""
    if instance.data.equipment.traded:
        return (EquippedLotRouter if needs_planning(instance) else EquippedRouter)(instance)
    if needs_planning(instance):
        from stochlayout.search.lot_sizing_router import LotSizingRouter

        return LotSizingRouter(instance)
    if instance.data.forced and not instance.data.plant.costs.waiting:
        return FixedRouter(instance, operate(instance, layouts, run).routings, layouts[0])
    return LinearRouter(instance)


def evaluator_for(router: Router, start: Ints, run: Run) -> Evaluator:
    """The evaluator of plans, with a router of its own for the caps of `max_regret` where that is needed."""
    instance, costs = router.instance, router.instance.data.plant.costs
    lean = None
    if instance.caps is not None:
        plain = not (costs.empty or costs.waiting)
        lean = router if plain else router_for(instance.variant(costs={"loaded": costs.loaded}), start, run)
    return Evaluator(router, lean)


def _search(router: Router, start: Ints, run: Run, bound: float) -> Proposal:
    instance, data = router.instance, router.instance.data
    given = [start, *instance.hints]
    chosen = np.unique(given, axis=0)  # for their counts, which today's layout need not have
    if instance.current is not None and stands(data, instance.current):
        given.append(instance.throughout(instance.current))
    evaluator = evaluator_for(ranking_router(router), start, run)
    breeder, runs, evolution = breeder_for(evaluator), 0, None
    if (breeder.neighbourhood.work or breeder.equipper) and not run.expired():
        if run.deadline == np.inf and not run.iterations:
            affordable = np.clip(PARAMETERS.default_work / breeder.run_work(run), *PARAMETERS.default_runs)
            run = replace(run, iterations=int(affordable))
        rivals = breeder.equipper and len(chosen) > 1
        like = min(map(evaluator, chosen), key=lambda plan: plan.rank).layouts if rivals else start
        static, runs = best_static_layouts(router, like, run.portion(TIME.static))
        given += static
        early = run.portion(_searching_share(router, evaluator.router is router, [*static, start][0], run))
        early = early.portion(1 - breeder.neighbourhood.finishing_share)
        early = replace(early, iterations=run.iterations and run.iterations - runs)
        plans = [evaluator(each) for each in np.unique(given, axis=0)]
        if breeder.equipper:
            run.report("Weighing purchases and sales")
            best, weighing = min(plans, key=lambda plan: plan.rank), early.portion(EQUIPPING.first_share)
            work = EQUIPPING.first_work if run.deadline == np.inf else np.inf
            plans.append(breeder.equipper.improved(best, work, run.random(6), weighing))
        run.offer(min(plans, key=lambda plan: plan.rank).layouts)
        run.report("Fitting the temperatures")
        breeder = fitted(breeder, min(plans, key=lambda plan: plan.rank).layouts, early)
        evolution = Evolution(breeder, early, plans, bound if evaluator.router is router else -np.inf)
        plans = breeder.neighbourhood.finished(evaluator, evolution.evolve(), evolution.penalty, run)
    else:
        plans = [evaluator(each) for each in np.unique(given, axis=0)]
    ranked, began = evaluator.router is router, now()
    found = _final(router, plans, ranked, run.portion(TIME.pricing))
    if evolution and not router.exact and evolution.run.expired():
        # The time that was kept for planning production was a guess. What is left of it goes to the search.
        spare = replace(run, deadline=run.deadline - TIME.pricing_again * (now() - began))
        if not spare.expired():
            plans = evolution.resumed(spare.portion(TIME.resuming))
            plans = breeder.neighbourhood.finished(evaluator, plans, evolution.penalty, run)
            with suppress(UnmetError):
                again = _final(router, plans, ranked, run.portion(TIME.pricing))
                found = min(found, again, key=lambda each: each[0])
    _, layouts, operation = found
    runs += evolution.runs if evolution else 0
    return Proposal(layouts, operation.routings, operation.stock, details={"iterations": runs})


def _searching_share(router: Router, ranked: bool, layouts: Ints, run: Run) -> float:
    """The share of the time that the finalists leave. `ranked` plans are compared on all scenarios."""
    if not router.exact or router.instance.data.plant.costs.waiting:
        return TIME.searching_by_guess
    if ranked or not isinstance(router, LinearRouter) or not 0 < run.remaining() < np.inf:
        return TIME.searching
    pricing = router.value_seconds(layouts) / min(width(run.workers), len(layouts)) / run.remaining()
    least, most = TIME.searching_merged
    return max(least, most - min(pricing * PARAMETERS.finalists, max(TIME.finalists, pricing)))


def _final(router: Router, plans: list[Candidate], ranked: bool, run: Run) -> tuple[float, Ints, Operation]:
    """Of the best few plans, the one whose true cost is least, with waiting simulated; and that cost first.

    They are `ranked` if that was done on all scenarios.
    """
    instance, waiting = router.instance, router.instance.data.plant.costs.waiting
    count = 2 * PARAMETERS.finalists if not router.exact else 1 if ranked else PARAMETERS.finalists
    count = min(2 * PARAMETERS.finalists, simulation_rounds(instance)) if waiting else count
    settled: list[tuple[float, Ints, Operation]] = []
    failure, began, plans = None, now(), sorted(plans, key=lambda plan: plan.rank)
    for plan in (plan for plan in plans if set(plan.broken) <= {"max_regret"}):
        if settled and (len(settled) >= count or run.remaining() <= (now() - began) / len(settled) / 2):
            break
        run.report("Pricing the finalists")
        try:
            costs, operation = router.settle(plan.layouts, run)
        except BreachError as error:
            if error.key != "max_regret":
                raise
            failure = error
            continue
        for node, routings in enumerate(operation.routings if waiting and count > 1 else ()):
            costs[node] += instance.chances[node] @ waiting_costs(
                instance, node, plan.layouts[node], routings, run, COMMON
            )
        total = float(instance.weight @ costs) + layout_cost(instance, plan.layouts)
        settled.append((total, plan.layouts, operation))
    if not settled:
        raise UnmetError(f"no plan was found that keeps {', '.join(plans[0].broken)}.") from failure
    return min(settled, key=lambda each: each[0])
