"""Whether loads are levelled, and how long that takes. Asking loads no kernel."""

import numpy as np

from stochlayout.model.instance import Instance
from stochlayout.model.problem_data import ProblemData
from stochlayout.routing.route_graph import arc_count

MOST_ARCS = 3_000_000  # of the route graph; the flows of a larger plant are left as they are
_ROUTED_STEPS = 12_000  # route steps times scenarios, to measure what a cap costs


def can_level(data: ProblemData) -> bool:
    """Whether work has a choice of copies that the cost may leave open. A price on waiting settles it."""
    routes = data.routes
    choice = np.diff(routes.first_option)[data.owners[0]] > 1
    return bool(routes.time[choice].any()) and not data.plant.costs.waiting and arc_count(data) <= MOST_ARCS


def levelling_seconds(instance: Instance) -> float:
    """A rough forecast of the time to level a plan, price it again and try a cap on its loads."""
    data, scenarios = instance.data, sum(map(len, instance.chances))
    if not can_level(data):
        return 0.0
    steps, capped = len(data.step_capability), min(scenarios, len(instance) * capped_scenarios(instance))
    routing = 3e-9 * data.size**2 * steps * (3 if data.plant.costs.empty else 1)
    return scenarios * (3e-3 + 2.5e-5 * steps * max(1, data.size / 120)) + capped * routing


def capped_scenarios(instance: Instance) -> int:
    """The most scenarios of one node that are routed again to measure what a cap costs."""
    return max(1, _ROUTED_STEPS // (len(instance) * len(instance.data.step_capability)))
