"""A plan's own flows and stock as a proposal, so that a solve which starts from it can never do worse."""

import numpy as np

from stochlayout.files.plan_arrays import arcs_of, layouts_of
from stochlayout.model.flows import Routing
from stochlayout.model.instance import Instance, Proposal
from stochlayout.model.plan import Plan, ScenarioPlan
from stochlayout.model.problem_data import ProblemData
from stochlayout.support.arrays import Floats, Ints
from stochlayout.support.errors import InputError


def as_proposal(instance: Instance, plan: Plan) -> Proposal | None:
    """Turn a plan's layouts, flows and stock into arrays.

    Args:
        instance: The plant on its tree.
        plan: The plan.

    Returns:
        None unless the plan was made on the same tree, with flows that the plant's routes allow.
    """
    data = instance.data
    try:
        own, layouts = Instance.build(data, plan.tree), layouts_of(data, plan)
        if own.names != instance.names or not all(map(np.array_equal, own.demand, instance.demand)):
            return None
        routings = [
            [_routing(data, where, scenario) for scenario in node.scenarios]
            for node, where in zip(plan.nodes, layouts, strict=True)
        ]
    except InputError:
        return None
    stock = np.array([_by_product(data, node.stock) for node in plan.nodes])
    last = instance.period == instance.period.max()
    if (stock < 0).any() or stock[:, np.isinf(data.holding_cost)].any() or stock[last].any():
        return None
    return Proposal(layouts, routings, stock)


def _by_product(data: ProblemData, units: dict[str, float]) -> Floats:
    return np.array([units.get(name, 0.0) for name in data.product_names])


def _routing(data: ProblemData, where: Ints, scenario: ScenarioPlan) -> Routing:
    steps = np.diff(data.routes.first_step)
    rows = arcs_of(data, where, scenario).paths(steps)
    if scenario.lots:
        # The flows do not say which units travel together, so the lots stand in for them.
        copy = {at: number for number, at in enumerate(data.geometry.locations(where))}
        number = {name: each for each, name in enumerate(data.product_names)}
        routes = data.routes
        rows = [row for row in rows if not data.in_lots[row[0]]]
        for lot in scenario.lots:
            product, path = number.get(lot.product, -1), [copy.get(at, -1) for at in lot.path]
            if product < 0 or len(path) != steps[product]:
                raise InputError("a lot has no such route")
            for step, each in enumerate(path, routes.first_step[product]):
                if each not in routes.copy[routes.first_option[step] : routes.first_option[step + 1]]:
                    raise InputError("a lot visits a machine that cannot do its step")
            if data.in_lots[product]:
                rows.append((product, lot.units / data.step_table.arrivals[routes.first_step[product]], path))
    paths = np.full((len(rows), steps.max(initial=1)), -1)
    for target, (_, _, path) in zip(paths, rows, strict=True):
        target[: len(path)] = path
    products, units = np.array([row[0] for row in rows], np.int64), np.array([row[1] for row in rows], float)
    return Routing(products, units, paths, _by_product(data, scenario.subcontracted))
