"""Plan production for given layouts.

The plan without capacities is tried first: where it fits, it is the best. Otherwise the whole tree is planned
at once if stock links its nodes, and each scenario that does not fit by itself if not.
"""

from contextlib import suppress

import numpy as np

from stochlayout.lot_sizing.model import ProductionModel
from stochlayout.lot_sizing.parameters import PARAMETERS
from stochlayout.lot_sizing.problem import LotSizingData, LotSizingProblem, ProductionPlan
from stochlayout.lot_sizing.repair import Effort, is_listed, repair
from stochlayout.lot_sizing.repricing import reprice, routed
from stochlayout.model.flows import Routing
from stochlayout.routing.repricing import rounds_for
from stochlayout.support.arrays import Floats
from stochlayout.support.errors import InfeasibleError
from stochlayout.support.run import Run


def effort_for(inputs: LotSizingData) -> Effort:
    """How hard to try. It depends on the size alone, so that a plan does not depend on the clock."""
    listed = (inputs.horizon.demand > 0) @ np.minimum(inputs.path_counts, PARAMETERS.listed_paths)
    exact = len(listed) <= PARAMETERS.exact_cells and listed.sum() <= PARAMETERS.exact_paths
    size = len(listed) * max(len(inputs.limit), PARAMETERS.fewest_products)
    tries = min(PARAMETERS.most_tries, PARAMETERS.work // size) if inputs.charged else 0
    return Effort(bool(exact), tries, PARAMETERS.pool if len(listed) <= PARAMETERS.pool_cells else 0)


def plan_production(problem: LotSizingProblem, run: Run, effort: Effort | None = None) -> ProductionPlan:
    """The best plan found for every cell. `problem.past_caps` says whether it keeps `max_regret`."""
    inputs = problem.inputs
    if not inputs.data.product_names:
        nothing, stock = np.zeros(0), inputs.most_stock
        return ProductionPlan(
            [problem.relaxed_routing(cell, nothing) for cell in range(len(inputs.node))], stock
        )
    production = _least_running(problem, effort or effort_for(inputs), run)
    if not rounds_for(inputs.net):
        return production
    need = inputs.needs(production.stock)
    repriced = [
        reprice(problem, cell, need[cell], routing) for cell, routing in enumerate(production.routings)
    ]
    for cell in np.flatnonzero(np.isin(inputs.node, problem.past_caps(repriced))):
        repriced[cell] = production.routings[cell]
    return ProductionPlan(repriced, production.stock)


def _least_running(problem: LotSizingProblem, effort: Effort, run: Run) -> ProductionPlan:
    inputs, stock = problem.inputs, problem.relaxed.stock
    if not inputs.most_stock.any():
        return _by_cell(problem, stock, effort, run)
    need, found = inputs.needs(stock), []
    routings = [problem.relaxed_routing(cell, row) for cell, row in enumerate(need)]
    if (
        all(map(problem.unhindered, range(len(need)), need, routings))
        and not problem.past_caps(routings).size
    ):
        if not inputs.activation.any():
            return ProductionPlan(routings, stock)
        found.append(ProductionPlan(routings, stock))

    def add_by_cell(*stocks: Floats) -> None:
        for each in stocks:
            with suppress(InfeasibleError):  # other stock may fit
                found.append(_by_cell(problem, each, effort, run))

    def kept() -> bool:
        return any(not problem.past_caps(each.routings).size for each in found)

    hindered = inputs.coupled or inputs.data.max_overtime.any()
    if large := need.size > (PARAMETERS.hindered_tree if hindered else PARAMETERS.whole_tree):
        stock = stock * ~inputs.data.bill.below(inputs.data.buyable)  # which a bought assembly leaves unused
        add_by_cell(stock, *([0 * stock] if stock.any() else []))
    if not large or not kept():
        found.append(repair(model := ProductionModel(problem), effort, run))
        if inputs.activation.any() and not is_listed(model, effort):
            add_by_cell(found[-1].stock)  # each scenario can then leave its own copies idle
    if not large and not kept():
        add_by_cell(0 * stock)
    return min(found, key=lambda each: (problem.past_caps(each.routings).size, problem.cost(each)))


def _by_cell(problem: LotSizingProblem, stock: Floats, effort: Effort, run: Run) -> ProductionPlan:
    need = problem.inputs.needs(stock)
    return ProductionPlan(
        [_plan_cell(problem, cell, row, effort, run) for cell, row in enumerate(need)], stock
    )


def _plan_cell(problem: LotSizingProblem, cell: int, need: Floats, effort: Effort, run: Run) -> Routing:
    inputs, hurried = problem.inputs, run.expired() or not (effort.exact or effort.tries)
    routing: Routing | None
    if problem.unhindered(cell, need, routing := problem.relaxed_routing(cell, need)):
        settled = not (inputs.activation[inputs.node[cell]].any() and need.any())
    else:
        routing, settled = routed(problem, cell, need, 0), not inputs.charged
    if routing is not None and (settled or hurried):
        return routing
    repaired = repair(ProductionModel(problem, cell, need), effort, run).routings[0]
    return (
        repaired if routing is None else min(repaired, routing, key=lambda each: problem.running(cell, each))
    )
