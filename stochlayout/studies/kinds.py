"""The kinds of layout that a study can measure: those of `compare`, and three that change by period.

Lahmar and Benjaafar's functional, partly distributed and random layouts are of the second sort.
"""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np

from stochlayout.analysis import patterns
from stochlayout.analysis.comparing import KINDS
from stochlayout.analysis.trials import priced
from stochlayout.costs.layout_rules import breaches, layout_cost
from stochlayout.costs.operation import operate
from stochlayout.costs.relayout_graph import Relayouts
from stochlayout.costs.running import running_cost
from stochlayout.files.plan_arrays import layouts_of
from stochlayout.model.instance import Instance
from stochlayout.model.placement import random_layout
from stochlayout.model.plan import Plan
from stochlayout.solving.dispatch import with_caps
from stochlayout.support.arrays import Floats, Ints
from stochlayout.support.errors import InfeasibleError
from stochlayout.support.run import Run

Make = Callable[[Instance, Run], Plan]

_STREAM = 223
_RANDOM_PLANS = 100


def kinds_of(groups: int = 2) -> dict[str, Make]:
    """List the kinds.

    Args:
        groups: In how many groups a partly distributed layout keeps the copies of each type.

    Returns:
        The function that makes each, by its name.
    """
    partly = partial(patterns.partly_distributed, groups=groups)
    return {name: recipe.make for name, recipe in KINDS.items()} | {
        "partly_distributed": partly,
        "changing_functional": partial(changing, patterns.functional),
        "changing_partly_distributed": partial(changing, partly),
        "changing_random": changing_random,
    }


def changing(pattern: Make, instance: Instance, run: Run) -> Plan:
    """Keep a pattern in every node, but move machines wherever that pays.

    The candidates are the pattern's best layout for all nodes, and its best for each node after the one
    before. Each node may take any of them.

    Args:
        pattern: Makes the best plan that keeps one layout of the pattern throughout.
        instance: The plant on its tree.
        run: The seed and the budget.

    Returns:
        The cheapest plan found, which is never dearer than the one that keeps its layout.

    Raises:
        InputError: The pattern means nothing for the plant.
        InfeasibleError: No single layout of the pattern keeps the rules.
    """
    instance, notes = with_caps(instance, run)
    kept = pattern(instance, run.portion(1 / (len(instance) + 1)))
    static, quick = layouts_of(instance.data, kept), replace(instance, simulation=0.0)
    layouts, plans = static.copy(), [kept]
    for node in range(len(instance)):
        with suppress(InfeasibleError):  # it needs stock, and so has no best of its own
            alone = quick.alone(node, instance.before(layouts, node))
            plan = pattern(alone, run.portion(1 / (len(instance) - node + 1)))
            layouts[node] = instance.data.numbered(plan.nodes[0].layout, plan.nodes[0].placements)
    candidates = np.unique(np.vstack([static, layouts]), axis=0)
    costs = np.transpose([_running(instance, instance.throughout(each), run) for each in candidates])
    graph = Relayouts(instance, [candidates] * len(instance))
    with suppress(InfeasibleError):  # the moves break a rule
        plans.append(priced(instance, graph.layouts(graph.recursion(list(costs))[1]), kept.method, run))
    return replace(min(plans, key=lambda plan: plan.cost.total), notes=notes)


def changing_random(instance: Instance, run: Run) -> Plan:
    """Draw a layout for each node, a hundred times over, and pay for the moves between them.

    Args:
        instance: The plant on its tree.
        run: The seed and the budget.

    Returns:
        The cheapest of those plans, or of as many as the time allows.

    Raises:
        InfeasibleError: Each of them breaks a rule.
    """
    instance, notes = with_caps(instance, run)
    random, searching = run.random(_STREAM), run.portion(0.8)
    drawn: list[tuple[bool, float, Ints]] = []
    for _ in range(_RANDOM_PLANS):
        if drawn and searching.expired():
            break
        layouts = np.array([random_layout(instance.data, random) for _ in range(len(instance))])
        cost = instance.weight @ _running(instance, layouts, run) + layout_cost(instance, layouts)
        drawn.append((any(breaches(instance, layouts)), float(cost), layouts))
    return replace(priced(instance, min(drawn, key=lambda each: each[:2])[2], "random", run), notes=notes)


def _running(instance: Instance, layouts: Ints, run: Run) -> Floats:
    """What the flows of each node cost on its layout."""
    routings = operate(instance, layouts, run).routings
    return np.array([running_cost(instance, n, layouts[n], routings[n]) for n in range(len(instance))])
