"""A plan's own flows and stock as a proposal, so that a solve which starts from it can never do worse."""

import numpy as np

from stochlayout.arrays import Floats, Ints
from stochlayout.errors import InputError
from stochlayout.files.fit import arcs_of, layouts_of
from stochlayout.flows import Routing
from stochlayout.instance import Instance, Proposal
from stochlayout.plan import Plan, ScenarioPlan
from stochlayout.plant.shop import Shop


def as_proposal(instance: Instance, plan: Plan) -> Proposal | None:
    """None unless the plan was made on the same tree, with flows that the plant's routes allow."""
    shop = instance.shop
    try:
        own, layouts = Instance.build(shop, plan.tree), layouts_of(shop, plan)
        if own.names != instance.names or not all(map(np.array_equal, own.demand, instance.demand)):
            return None
        routings = [
            [_routing(shop, where, scenario) for scenario in node.scenarios]
            for node, where in zip(plan.nodes, layouts, strict=True)
        ]
    except InputError:
        return None
    stock = np.array([_by_product(shop, node.stock) for node in plan.nodes])
    last = instance.period == instance.period.max()
    if (stock < 0).any() or stock[:, np.isinf(shop.holding_cost)].any() or stock[last].any():
        return None
    return Proposal(layouts, routings, stock)


def _by_product(shop: Shop, units: dict[str, float]) -> Floats:
    return np.array([units.get(name, 0.0) for name in shop.product_names])


def _routing(shop: Shop, where: Ints, scenario: ScenarioPlan) -> Routing:
    steps = np.diff(shop.routes.first_step)
    rows = arcs_of(shop, where, scenario).paths(steps)
    if scenario.lots:
        # The flows do not say which units travel together, so the lots stand in for them.
        copy = {shop.geometry.names[at]: number for number, at in enumerate(where.tolist())}
        number = {name: each for each, name in enumerate(shop.product_names)}
        routes = shop.routes
        rows = [row for row in rows if not shop.in_lots[row[0]]]
        for lot in scenario.lots:
            product, path = number.get(lot.product, -1), [copy.get(at, -1) for at in lot.path]
            if product < 0 or len(path) != steps[product]:
                raise InputError("a lot has no such route")
            for step, each in enumerate(path, routes.first_step[product]):
                if each not in routes.copy[routes.first_option[step] : routes.first_option[step + 1]]:
                    raise InputError("a lot visits a machine that cannot do its step")
            if shop.in_lots[product]:
                rows.append((product, lot.units, path))
    paths = np.full((len(rows), steps.max(initial=1)), -1)
    for target, (_, _, path) in zip(paths, rows, strict=True):
        target[: len(path)] = path
    products, units = np.array([row[0] for row in rows], np.int64), np.array([row[1] for row in rows], float)
    return Routing(products, units, paths, _by_product(shop, scenario.subcontracted))
