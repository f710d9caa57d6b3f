"""Buying and selling machines: what it costs, and random plants that do it."""

import itertools
import math
import random
from collections import Counter


def owned(factory, layout):
    """The copies of each type in a layout; before the first one, the `count`."""
    return Counter(factory.copies if layout is None else layout.values())


def trading(factory, before, after):
    """What is paid for the copies that are bought, and what is earned for those that are sold."""
    old, new, machines = owned(factory, before), owned(factory, after), factory.machines
    paid = sum(count * machines[name].get("purchase_cost", 0) for name, count in (new - old).items())
    return paid, sum(count * machines[name].get("resale_value", 0) for name, count in (old - new).items())


def upkeep(factory, layout):
    return sum(factory.machines[name].get("upkeep_cost", 0) for name in layout.values())


def may_buy(factory, period, spent, paid):
    """What counts against the total after a purchase, in a tuple of one; None if the budget forbids it."""
    budget = factory.rules.get("capital_budget", {})
    own = budget.get("money_per_period", math.inf)
    own = own[period - 1] if isinstance(own, list) else own
    if paid > own + 1e-9 or spent + paid > budget.get("money_total", math.inf) + 1e-9:
        return None
    return (spent + paid if "money_total" in budget else 0,)


def every_set_of_copies(factory):
    for counts in itertools.product(*map(factory.counts, factory.machines)):
        yield [name for name, count in zip(factory.machines, counts, strict=True) for _ in range(count)]


def with_equipment(seed, plant, budget=False):
    """A random plant, whose machines may now be bought and sold. It may then have no plan."""
    rng, today = random.Random(seed), plant.get("current_layout")
    for machine in plant["machines"]:
        machine["upkeep_cost"] = rng.choice((0, 2, 10, 40))
    for machine in [] if "from_to" in plant else rng.sample(plant["machines"], 2):
        count, price = machine["count"], rng.choice((0, 5, 20, 90))
        machine |= {"purchase_cost": price, "resale_value": price * rng.choice((0, 0.5, 1))}
        machine["max_count"] = min(3, count + rng.randint(0, 1))
        if rng.random() < 0.4 and not machine.get("fixed_at"):  # one copy is yet to be bought
            machine["count"] -= 1
            if today:
                del today[rng.choice([at for at in today if today[at] == machine["name"]])]
        machine["min_count"] = rng.randint(0, count)
    for product in plant["products"]:
        if rng.random() < 0.5:
            product.setdefault("subcontract_cost", rng.randint(10, 40))
        if rng.random() < 0.3:  # a step that takes no time still needs its machine
            product["route"].append(rng.choice(plant["machines"])["name"])
    if budget:
        each = [rng.choice((0, 20, 100)) for _ in range(plant["periods"])]
        limits = [("money_per_period", rng.choice((each, each[0]))), ("money_total", rng.choice((5, 25, 95)))]
        plant.setdefault("rules", {})["capital_budget"] = dict(rng.sample(limits, rng.randint(1, 2)))
    return plant
