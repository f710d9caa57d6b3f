"""The caps of `rules.max_regret`. Each takes a solve of its own, for the best running cost of one node."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from stochlayout.model.features import features_of
from stochlayout.model.instance import Instance
from stochlayout.model.placement import first_layout
from stochlayout.model.plan import Plan
from stochlayout.solving.methods import METHODS
from stochlayout.support.errors import InfeasibleError
from stochlayout.support.run import Run


def capped(
    instance: Instance, run: Run, method: str, solve: Callable[..., Plan]
) -> tuple[Instance, tuple[str, ...]]:
    """Solve each node alone for its cap.

    Args:
        instance: The plant on its tree.
        run: The seed and the budget.
        method: The method that will keep the caps.
        solve: The function that solves an instance by a named method.

    Returns:
        The instance with a cap for each node, and a note if the caps are not proven.

    Raises:
        InfeasibleError: The first period has no feasible layout.
    """
    plant, data = instance.data.plant, instance.data
    dropped = ("max_regret", "adjacency", "relocation_budget", "frozen_periods")
    rules = {key: value for key, value in plant.to_dict()["rules"].items() if key not in dropped}
    lean, share = instance.variant(costs={"loaded": plant.costs.loaded}, rules=rules), run.portion(0.4)
    caps, layouts = np.full(len(instance), np.inf), instance.throughout(first_layout(data))
    proven = True
    for node in range(len(instance)):
        alone = lean.alone(node)
        exact = method == "milp" and not features_of(alone) <= METHODS["enumerate"].honours
        exact &= (
            data.geometry.fixed_distances
        )  # or else the program is a relaxation, and the search does better
        portion = replace(share.portion(1 / (len(instance) - node)), start=None)
        try:
            best = solve(alone, portion, "milp", gap=0) if exact else solve(alone, portion, "auto")
        except InfeasibleError:
            if instance.parent[node] < 0:
                raise
            proven &= bool(data.stocks) and not portion.expired()  # or else it may only have lacked the time
            layouts[node] = layouts[instance.parent[node]]  # it needs stock, and so has no best of its own
            continue
        caps[node] = (plant.rules.max_regret or 1) * (best.cost.total - best.cost.upkeep)
        layouts[node] = data.numbered(best.nodes[0].layout, best.nodes[0].placements)
        proven &= best.status == "optimal"
    from stochlayout.costs.price import UNPROVEN_CAPS

    found = replace(instance, caps=caps, caps_proven=proven, hints=(layouts,))
    return found, () if proven else (UNPROVEN_CAPS,)
