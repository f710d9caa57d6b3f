"""Random plants whose limits are met exactly, where a solver's tolerance decides what is feasible."""

import random

from oracle.brute import every_layout
from oracle.factory import Factory
from oracle.generate import random_plant

LIMITS = ("max_regret", "capacity", "budget", "balance", "spacing")


def binding_plant(seed, limits, slack=0.0, **switches):
    """A plant and its tree, with each of the named `LIMITS` a share `slack` beyond what some plan needs."""
    rng = random.Random(seed)
    features = {"max_regret": "max_regret", "budget": "relocation_budget", "balance": "balance"}
    switches = {features[name]: True for name in limits if name in features} | switches
    if "spacing" in limits:  # the distances of these rules are those of a layout
        switches |= {"apart": True, "close": True}
    if "budget" in limits:
        switches["current_layout"] = True
    plant, tree = random_plant(seed, **switches)
    factory = Factory(plant)
    if "max_regret" in limits:
        plant["rules"]["max_regret"] = 1 + slack
        for product in plant["products"]:  # so low that buying competes with carrying
            if "subcontract_cost" in product:
                product["subcontract_cost"] = rng.randint(2, 6)
    if "balance" in limits:
        plant["workload_balance"] = 1 - slack
    if "budget" in limits:
        for machine in plant["machines"]:  # sums of tenths are rounded
            machine["move_cost"], machine["move_cost_per_distance"] = rng.choice((0.1, 0.7)), 0.1
        paid = factory.relocation(plant["current_layout"], rng.choice(every_layout(factory)))
        plant["rules"]["relocation_budget"] = {
            rng.choice(("money_total", "money_per_period")): round(paid, 9) * (1 + slack)
        }
    if "capacity" in limits:
        _fill(factory, tree, slack)
    return plant, tree


def _fill(factory, tree, slack):
    """Give each copy just the time that it needs when what cannot be bought is shared out evenly."""
    layout = every_layout(factory)[0]
    for location, name in layout.items():
        peaks = [0.01] * factory.spec["periods"]
        for node in tree["nodes"]:
            for scenario in node["scenarios"]:
                load = sum(
                    units * step.get(location, 0) / len(step)
                    for product, units in scenario["demand"].items()
                    if "subcontract_cost" not in factory.products[product]
                    for step in factory.stations(layout, product)
                )
                peaks[node["period"] - 1] = max(peaks[node["period"] - 1], load)
        factory.machines[name]["capacity"] = [peak * (1 + slack) for peak in peaks]
