"""The bound that `auto` takes from the stochastic program, where that tends to beat the search's own."""

from dataclasses import replace

import numpy as np

from stochlayout.model.features import features_of
from stochlayout.model.instance import Instance
from stochlayout.model.plan import Plan
from stochlayout.programs.parameters import RELAXED
from stochlayout.programs.relaxed_bound import relaxed_bound
from stochlayout.routing.capacity import require_capacity
from stochlayout.solving.choosing import choose
from stochlayout.support.run import Run

# With only these, the cost of a layout is convex in demand, and no cost is negative.
_CONVEX = {"sites", "periods", "choice", "load", "scrap", "components", "overtime_cost"}
_CONVEX |= {"apart", "close", "relocation_budget", "frozen_periods"}


def program_bound(instance: Instance, run: Run) -> float | None:
    """Spend a share of a time limit on a bound, if the plant is of the kind where that pays.

    Args:
        instance: The plant on its tree.
        run: The budget of the whole solve.

    Returns:
        A cost that no plan undercuts, or None.
    """
    data = instance.data
    if not RELAXED.least_seconds <= run.remaining() < np.inf or not features_of(instance) <= _CONVEX:
        return None
    # The program knows capacity better than the search's bound does, but it does not know empty travel.
    if data.forced or data.plant.costs.empty or np.isinf(data.capacity).all():
        return None
    if choose(instance, "auto")[0] != "search":
        return None
    require_capacity(instance)
    return relaxed_bound(instance, run.portion(RELAXED.share))


def with_bound(plan: Plan, bound: float | None) -> Plan:
    """Give a plan the greater of two bounds.

    Args:
        plan: The plan, with the bound of its method.
        bound: What `program_bound` returned.

    Returns:
        The plan, whose `details` say so if the program's bound is the greater.
    """
    if bound is None or bound <= (plan.lower_bound or 0):
        return plan
    from stochlayout.costs.price import OPTIMAL_GAP

    assert bound <= plan.cost.total * (1 + OPTIMAL_GAP), f"the program has a false bound, {bound}"
    bound = min(bound, plan.cost.total)
    status = "optimal" if plan.cost.total - bound <= OPTIMAL_GAP * plan.cost.total else plan.status
    details = plan.details | {"bound_from": "program"}
    return replace(plan, lower_bound=bound, status=status, details=details)
