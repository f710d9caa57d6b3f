"""Check a plan against its plant."""

import itertools
import math
from collections import Counter

from oracle.brute import regret_caps
from oracle.costs import extra_copies, scenario_cost
from oracle.equipment import may_buy, owned, trading, upkeep
from oracle.factory import Factory
from oracle.hall import placed
from oracle.rules import adjacency, may_move, spaced

RUNNING = ("loaded", "production", "subcontracting", "setup", "splitting", "activation", "overtime")
TERMS = (*RUNNING, "empty", "relocation", "holding", "adjacency", "equipment", "upkeep")


def check(plant: dict, plan: dict) -> dict:
    """Assert that the plan is feasible and that it states its costs truly; return them, waiting aside.

    The rule `max_regret` is checked against brute force, which needs a tiny plant.
    """
    factory = Factory(plant)
    cost = dict.fromkeys(TERMS, 0.0)
    layouts, reach = {None: placed(plant)}, {None: 1.0}
    stocks, spent, capital = {None: {}}, {None: (0, 0)}, {None: (0,)}
    parents = {node["parent"] for node in plan["nodes"]}
    for node, cap in zip(plan["nodes"], regret_caps(plant, plan), strict=True):
        before, layout = layouts[node["parent"]], placed(plant, node)
        chance = reach[node["parent"]] * node["probability"]
        layouts[node["name"]], reach[node["name"]] = layout, chance
        chance *= factory.worth(node["period"])
        assert factory.permits(layout), f"node {node['name']}: the layout {layout} is not permitted"
        _check_moves(factory, before, layout, node)
        paid, earned = trading(factory, before, layout)
        capital[node["name"]] = may_buy(factory, node["period"], *capital[node["parent"]], paid)
        assert capital[node["name"]], f"node {node['name']}: the purchases break the budget"
        cost["equipment"] += chance * (paid - earned)
        cost["upkeep"] += chance * upkeep(factory, layout)
        assert spaced(factory, layout), f"node {node['name']}: the layout breaks `apart` or `close`"
        moving = factory.moving(before, layout)
        spent[node["name"]] = may_move(factory, node["period"], spent[node["parent"]], moving)
        assert spent[node["name"]], f"node {node['name']}: the moves break a rule"
        cost["relocation"] += chance * moving[0]
        cost["adjacency"] += chance * adjacency(factory, layout)
        stocks[node["name"]] = stock = node.get("stock", {})
        for name, units in stock.items():
            assert units >= 0 and "holding_cost" in factory.products[name], f"{name} cannot be stocked"
            assert node["name"] in parents or not units, f"{name} is left in stock at the end"
            cost["holding"] += chance * units * factory.products[name]["holding_cost"]
        drawn = {name: stocks[node["parent"]].get(name, 0) - stock.get(name, 0) for name in factory.products}
        running = 0
        for scenario in node["scenarios"]:
            check_flows(factory, layout, node["period"], scenario, drawn)
            for term, value in scenario_cost(factory, layout, node["period"], scenario).items():
                cost[term] += chance * scenario["probability"] * value
                running += scenario["probability"] * value * (term in RUNNING)
        assert running <= cap * (1 + 1e-4) + 1e-9, (
            f"node {node['name']} costs {running}, past its cap of {cap}"
        )

    stated = plan["cost"]
    total = sum(cost.values()) + stated.get("waiting", 0)
    for term, value in (cost | {"total": total}).items():
        assert _near(stated.get(term, 0), value, 1e-3 * sum(map(abs, cost.values()))), (
            f"{term} is {value}, not {stated.get(term)}"
        )
    bound = plan.get("lower_bound")
    assert bound is None or bound <= total + 1e-6 * abs(total) + 1e-9, "the bound is above the cost"
    if plan.get("status") == "optimal":
        assert bound is not None and total - bound <= 1.001e-4 * abs(total) + 1e-9, "optimality is not proven"
    return cost


def _near(one, other, size):
    return math.isclose(one, other, rel_tol=1e-6, abs_tol=1e-6 * abs(size))


def _check_moves(factory, before, after, node):
    moves, purchases, sales = (node.get(key, ()) for key in ("moves", "purchases", "sales"))
    had, has = owned(factory, before), owned(factory, after)
    assert Counter(each["machine"] for each in purchases) == has - had, "the purchases are not the net change"
    assert Counter(each["machine"] for each in sales) == had - has, "the sales are not the net change"
    if before is None:
        assert not moves, "the first layout has moves"
        return
    old, new, paid = dict(before), dict(after), 0
    for each in purchases:
        assert new.pop(each["to"], None) == each["machine"], f"{each} ends on another machine"
    for each in sales:
        assert old.pop(each["from"], None) == each["machine"], f"{each} has nothing to sell"
    for move in moves:
        assert old.pop(move["from"], None) == move["machine"], f"{move} has nothing to move"
        assert new.pop(move["to"], None) == move["machine"], f"{move} ends on another machine"
        paid += factory.move_price(move["machine"], before, move["from"], after, move["to"])
    # In a bay, a copy that stays can get another number.
    assert all(
        any(old[a] == new[b] and factory.floor.shift(before, a, after, b) is None for a in old) for b in new
    ), "the moves do not lead to the layout"
    assert _near(paid, factory.relocation(before, after), 0), "the moves are not the cheapest"


def check_flows(factory, layout, period, scenario, drawn=None):
    stations = {name: factory.stations(layout, name) for name in factory.products}
    size = max([1, *scenario["demand"].values()])
    routes = {name: factory.route(name) for name in factory.products}
    size = max([size, *(flow["units"] for flow in scenario.get("flows", ()))])
    made, surplus, load, work = Counter(), Counter(), Counter(), Counter()
    for flow in scenario.get("flows", ()):
        name, step, target, units = flow["product"], flow["step"], flow["to"], flow["units"]
        assert units >= 0, f"{flow} is negative"
        assert 1 <= step <= len(stations[name]), f"{flow} is not on the route"
        assert target in stations[name][step - 1], f"{flow} goes to a machine that cannot do the step"
        assert (flow["from"] is None) == (step == 1), f"{flow} has the wrong origin"
        load[target] += units * stations[name][step - 1][target]
        work[factory.capabilities(name)[step - 1], target] += units * stations[name][step - 1][target]
        if step == 1:
            made[name] += units * factory.survivors(name)[-1]
            for component, each in factory.products[name].get("components", {}).items():
                made[component] -= units * each
        else:
            surplus[name, step - 1, flow["from"]] -= units
        if step < len(stations[name]):
            surplus[name, step, target] += units * (1 - routes[name][step - 1]["scrap"])
    for place, units in surplus.items():
        assert _near(units, 0, size), f"{units} units are left over at {place}"
    for name, product in factory.products.items():
        bought = scenario.get("subcontracted", {}).get(name, 0)
        assert bought == 0 or (bought > 0 and "subcontract_cost" in product), f"{name} cannot be bought"
        supplied = made[name] + bought + (drawn or {}).get(name, 0)
        assert _near(supplied, scenario["demand"].get(name, 0), size), f"{name} misses its demand"
        if factory.in_lots(name):
            _check_lots(product, factory.survivors(name), scenario, size)
    for name in extra_copies(scenario):
        assert math.isfinite(factory.split_price(name)), f"{name} is split among copies"
    for capability in {each for each, _ in work}:
        shares = [work[capability, at] for at in factory.able(layout, capability)]
        least = factory.spec.get("workload_balance", 0) * sum(shares) / len(shares)
        assert min(shares) >= least * (1 - 1e-6) - 1e-6, f"the work on {capability} is not balanced"
    for location, time in load.items():
        most = factory.capacity(layout[location], period) + factory.overtime(layout[location], period)
        assert time <= most * (1 + 1e-6) + 1e-6, f"{location} is overloaded"


def _check_lots(product, survivors, scenario, size):
    lots = [lot for lot in scenario.get("lots", ()) if lot["product"] == product["name"]]
    assert len(lots) <= product.get("max_sublots", math.inf), f"{product['name']} has too many sublots"
    left = Counter()
    for flow in scenario.get("flows", ()):
        if flow["product"] == product["name"]:
            left[flow["step"], flow["from"], flow["to"]] += flow["units"]
    for lot in lots:
        for step, leg in enumerate(itertools.pairwise((None, *lot["path"])), 1):
            left[step, *leg] -= lot["units"] * survivors[step - 1]
    assert all(_near(units, 0, size) for units in left.values()), f"the lots {lots} differ from the flows"
