"""Loads, setups, scrap, components, availability, overtime and discounting for random plants."""

import itertools

SHOP_KEYS = ("loads", "setups", "scrap", "components", "availability", "overtime", "discount")


def add_shop_keys(rng, plant, on):
    """The keys that decide how much work there is."""
    products = plant["products"]
    for product in products:
        if on.get("loads"):
            product["load"] = rng.choice((0.5, 2, 5))
        if on.get("setups") and rng.random() < 0.6:
            product["batch"] = rng.choice((4, 10))
        for number, step in enumerate(product["route"]):
            choices = {
                "loads": ("load", (1, 8)),
                "setups": ("setup", (3, 12)),
                "scrap": ("scrap", (0.05, 0.3)),
            }
            keys = {
                key: rng.choice(values)
                for switch, (key, values) in choices.items()
                if on.get(switch) and rng.random() < 0.5
            }
            if keys:
                ((capability, time),) = step.items()
                product["route"][number] = {"do": capability, "time": time} | keys
    if on.get("components"):
        pairs = itertools.combinations(rng.sample(products, len(products)), 2)
        for number, (assembly, component) in enumerate(pairs):
            if not number or rng.random() < 0.7:
                assembly.setdefault("components", {})[component["name"]] = rng.choice((0.5, 1, 2))
                if "subcontract_cost" in assembly:
                    assembly["subcontract_cost"] += rng.randint(0, 12)
    if on.get("discount"):
        plant["discount_rate"] = rng.choice((0.1, 0.6))


def add_overtime(rng, plant, on):
    """Take some capacity away, and sell it back as overtime; or raise it, and lose that to downtime."""
    for machine in plant["machines"]:
        factor = 1
        if on.get("availability"):
            machine["availability"] = rng.choice((0.6, 0.9))
            factor /= machine["availability"]
        if on.get("overtime") and (machine is plant["machines"][0] or rng.random() < 0.6):
            machine["overtime_cost"], most = rng.choice((0, 0.3, 1, 6)), rng.choice((None, 0.3, 1))
            machine |= {"max_overtime": most} if most else {}
            factor /= 1 + (most or 2)
        time = machine["capacity"]
        machine["capacity"] = [factor * each for each in time] if isinstance(time, list) else factor * time
