"""Whether loads are levelled, and how long that takes. Asking loads no kernel."""

import numpy as np

from stochlayout.costing.route_graph import arc_count
from stochlayout.instance import Instance
from stochlayout.plant.shop import Shop

MOST_ARCS = 3_000_000  # of the route graph; the flows of a larger plant are left as they are
_ROUTED_STEPS = 12_000  # route steps times scenarios, to measure what a cap costs


def can_level(shop: Shop) -> bool:
    """Whether work has a choice of copies that the cost may leave open. A price on waiting settles it."""
    routes = shop.routes
    choice = np.diff(routes.first_option)[shop.owners[0]] > 1
    return bool(routes.time[choice].any()) and not shop.plant.costs.waiting and arc_count(shop) <= MOST_ARCS


def levelling_seconds(instance: Instance) -> float:
    """A rough forecast of the time to level a plan, price it again and try a cap on its loads."""
    shop, scenarios = instance.shop, sum(map(len, instance.chances))
    if not can_level(shop):
        return 0.0
    steps, capped = len(shop.step_capability), min(scenarios, len(instance) * capped_scenarios(instance))
    routing = 3e-9 * shop.size**2 * steps * (3 if shop.plant.costs.empty else 1)
    return scenarios * (3e-3 + 2.5e-5 * steps * max(1, shop.size / 120)) + capped * routing


def capped_scenarios(instance: Instance) -> int:
    """The most scenarios of one node that are routed again to measure what a cap costs."""
    return max(1, _ROUTED_STEPS // (len(instance) * len(instance.shop.step_capability)))
