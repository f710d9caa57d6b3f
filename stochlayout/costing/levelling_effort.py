"""Whether loads are levelled, and how long that takes. Asking loads no kernel."""

import numpy as np

from stochlayout.costing.route_graph import arc_count
from stochlayout.instance import Instance
from stochlayout.plant.shop import Shop

MOST_ARCS = 3_000_000  # of the route graph; the flows of a larger plant are left as they are


def can_level(shop: Shop) -> bool:
    """Whether work has a choice of copies that the cost may leave open. A price on waiting settles it."""
    routes = shop.routes
    choice = np.diff(routes.first_option)[shop.owners[0]] > 1
    return bool(routes.time[choice].any()) and not shop.plant.costs.waiting and arc_count(shop) <= MOST_ARCS


def levelling_seconds(instance: Instance) -> float:
    """A rough forecast of the time to level a plan and price it again, to keep back from a time limit."""
    shop, scenarios = instance.shop, sum(map(len, instance.chances))
    return scenarios * (3e-3 + 3e-5 * len(shop.step_capability)) if can_level(shop) else 0.0
