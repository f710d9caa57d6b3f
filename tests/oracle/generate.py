"""Tiny random plants and their trees."""

import random

from oracle.brute import every_layout
from oracle.factory import Factory
from oracle.features import FEATURES, add_bays, add_features
from oracle.routing import most_started
from oracle.shop import SHOP_KEYS, add_overtime, add_shop_keys

# The chance that each feature is on, unless the caller decides.
SWITCHES = {
    "copies": 0.7,
    "capabilities": 0.5,
    "machine_times": 0.5,
    "capacities": 0.7,
    "subcontracting": 0.4,
    "unit_costs": 0.4,
    "asymmetric": 0.5,
    "relocation_distances": 0.3,
    "fixed": 0.3,
    "allowed": 0.3,
    "spare": 0.4,
    "from_to": 0.2,
    "current_layout": 0.5,
    "branching": 0.35,
    "repeats": 0.5,
    "empty": 0.0,
}


def random_plant(seed, *, periods=None, scenarios=None, **switches):
    """A feasible plant of 3 to 5 locations, and a tree for it.

    Each of `SWITCHES` may be set to True or False. `from_to` rules out `copies`, and `branching` needs two
    periods. With `copies`, `capabilities` and `subcontracting` off, the flows are forced.

    Each of `FEATURES` and `SHOP_KEYS` is off unless it is set to True. A plant may then have no plan.
    """
    unknown = set(switches) - {*SWITCHES, *FEATURES, *SHOP_KEYS}
    assert not unknown, f"unknown switches: {unknown}"
    features = [name for name in FEATURES if switches.get(name)]
    rng = random.Random(seed)
    on = {name: rng.random() < chance for name, chance in SWITCHES.items()} | switches
    if switches.get("copies") and "from_to" not in switches:
        on["from_to"] = False
    if {"stock", "max_regret", "relocation_budget", "frozen_periods"} & set(features):
        periods = periods or 2
    if {"adjacency", "splitting", "no_splitting", "balance"} & set(features):
        on |= {"copies": True, "from_to": False} | switches
    if "stock" in features:  # brute force then lists whole sequences of layouts
        on |= {"spare": False} | switches
    periods = periods or rng.choice((2, 2, 3) if on["branching"] else (1, 2, 3))
    machines = _machines(rng, on)
    while "stock" in features and sum(machine["count"] for machine in machines) > 3:
        if (most := max(machines, key=lambda machine: machine["count"]))["count"] > 1:
            most["count"] -= 1
        else:
            machines.remove(min(machines, key=lambda machine: "can" in machine))
    size = sum(machine["count"] for machine in machines) + on["spare"]
    plant = {
        "format": 1,
        "periods": periods,
        "floor": _floor(rng, on, size),
        "machines": machines,
        "products": [_product(rng, on, f"p{k}", machines) for k in range(rng.randint(2, 3))],
        "costs": {"loaded": rng.choice((1, 1.5)), "empty": 0.7 if on["empty"] else 0},
    }
    if on["from_to"]:
        charts = [_matrix(rng, len(machines), diagonal=True) for _ in range(periods)]
        plant["from_to"] = rng.choice((charts, charts[0]))
    tree = _tree(rng, on, plant, scenarios)
    if "bays" in features:
        add_bays(rng, plant)
    _restrict(rng, on, plant)
    add_shop_keys(rng, plant, on)
    if on["capacities"] or on.get("overtime") or on.get("availability"):
        _limit(rng, plant, tree)
        add_overtime(rng, plant, on)
    add_features(rng, plant, features)
    return plant, tree


def _matrix(rng, size, diagonal=False):
    return [[rng.randint(1, 9) if diagonal or i != j else 0 for j in range(size)] for i in range(size)]


def _floor(rng, on, size):
    if on["asymmetric"]:
        distances = _matrix(rng, size, diagonal=rng.random() < 0.3)
        floor = {"locations": [f"L{k}" for k in range(size)], "distances": distances}
    elif rng.random() < 0.5:
        blocked = ["C2", "B2", "A2"][: 6 - size]
        floor = {"grid": {"rows": 2, "columns": 3, "cell": [rng.randint(1, 3), 2], "blocked": blocked}}
    else:
        cells = rng.sample(range(25), size)
        floor = {"locations": [{"name": f"L{k}", "x": c % 5, "y": c // 5} for k, c in enumerate(cells)]}
    if on["relocation_distances"]:
        floor["relocation_distances"] = _matrix(rng, size)
    return floor


def _machines(rng, on):
    if on["copies"] and not on["from_to"]:
        counts = rng.choice(((2, 1), (2, 2), (2, 1, 1), (1, 3)))
    else:
        counts = (1,) * (3 if on["spare"] else rng.randint(3, 4))
    machines = [
        {
            "name": f"m{k}",
            "count": count,
            "move_cost": rng.choice((0, 2, 8, 30)),
            "move_cost_per_distance": rng.choice((0, 1, 3)),
        }
        for k, count in enumerate(counts)
    ]
    if on["capabilities"]:
        for machine in rng.sample(machines, 2):
            machine["can"] = ["shared"]
    return machines


def _product(rng, on, name, machines):
    able = {machine["name"]: [machine["name"]] for machine in machines}
    if on["capabilities"]:
        able["shared"] = [machine["name"] for machine in machines if "can" in machine]
    asked = rng.sample(list(able), rng.randint(2, min(3, len(able))))
    if on["repeats"]:
        asked.append(rng.choice(asked))
    route = [
        {each: {m: rng.randint(1, 4) for m in able[each]} if on["machine_times"] else rng.randint(1, 4)}
        for each in asked
    ]
    product = {"name": name, "route": route, "demand": 10, "handling_cost": rng.choice((1, 1, 2, 0.5))}
    if on["subcontracting"] and rng.random() < 0.8:
        product["subcontract_cost"] = rng.randint(5, 30)
    if on["unit_costs"]:
        product["unit_cost"] = rng.randint(1, 5)
    return product


def _chances(rng, count):
    weights = [rng.randint(1, 4) for _ in range(count)]
    return [weight / sum(weights) for weight in weights]


def _tree(rng, on, plant, scenarios):
    nodes, parents = [], [None]
    for period in range(1, plant["periods"] + 1):
        first = len(nodes)
        for parent in parents:
            for chance in _chances(rng, 2 if on["branching"] and period == 2 else 1):
                peaks = {product["name"]: rng.choice((0, 3, 10, 30)) for product in plant["products"]}
                draws = [
                    {
                        "probability": p,
                        "demand": {k: round(rng.uniform(0.3, 1) * v, 1) for k, v in peaks.items()},
                    }
                    for p in _chances(rng, scenarios or rng.randint(1, 2))
                ]
                place = {"name": f"n{len(nodes)}", "parent": parent, "period": period}
                nodes.append(place | {"probability": chance, "scenarios": draws})
        parents = [node["name"] for node in nodes[first:]]
    return {"format": 1, "nodes": nodes}


def _restrict(rng, on, plant):
    """Fix and confine machines around one layout, which therefore stays possible."""
    factory = Factory(plant)
    layout = rng.choice(every_layout(factory))
    if on["fixed"]:
        location = rng.choice(list(layout))
        factory.machines[layout[location]]["fixed_at"] = [location]
    if on["allowed"]:
        machine = rng.choice(plant["machines"])
        barred = rng.choice([at for at in factory.floor.names if layout.get(at) != machine["name"]])
        machine["allowed_at"] = [at for at in factory.floor.names if at != barred]
    if on["current_layout"]:
        plant["current_layout"] = rng.choice(every_layout(factory))


def _limit(rng, plant, tree):
    """Give each copy little more time than it needs when each step is shared out evenly."""
    factory = Factory(plant)
    layout = every_layout(factory)[0]
    for location, name in layout.items():
        peaks = [1.0] * plant["periods"]
        for node in tree["nodes"]:
            for scenario in node["scenarios"]:
                load = sum(
                    units
                    * share
                    * step.get(location, 0)
                    / len(step)
                    * (0.6 if "subcontract_cost" in factory.products[p] else 1)
                    for p, units in most_started(factory, scenario["demand"]).items()
                    for step, share in zip(factory.stations(layout, p), factory.survivors(p), strict=False)
                )
                peaks[node["period"] - 1] = max(peaks[node["period"] - 1], load)
        times = [round(peak * rng.uniform(1.02, 1.3), 2) for peak in peaks]
        factory.machines[name]["capacity"] = rng.choice((times, times, max(times)))
