"""The running cost of one scenario, given as it stands in a plan file."""

import math
from collections import Counter


def extra_copies(scenario):
    """For each product, how many copies beyond the first do each of its steps."""
    used = {(f["product"], f["step"], f["to"]) for f in scenario.get("flows", ()) if f["units"] > 0}
    return Counter(each[0] for each in used) - Counter(name for name, _ in {each[:2] for each in used})


def charted(factory, layout, period):
    """The locations with from-to trips."""
    return {at for *ends, trips in factory.chart(layout, period) if trips for at in ends}


def busy_times(factory, layout, scenario):
    """The time that each location works."""
    stations, busy = {name: factory.stations(layout, name) for name in factory.products}, Counter()
    for flow in scenario.get("flows", ()):
        busy[flow["to"]] += flow["units"] * stations[flow["product"]][flow["step"] - 1][flow["to"]]
    return busy


def scenario_cost(factory, layout, period, scenario):
    cost = Counter()
    carried = [(origin, target, trips, 1) for origin, target, trips in factory.chart(layout, period)]
    for flow in scenario.get("flows", ()):
        product = factory.products[flow["product"]]
        if flow["step"] == 1:
            good = flow["units"] * factory.survivors(flow["product"])[-1]
            cost["production"] += good * product.get("unit_cost", 0)
        else:
            trips = flow["units"] / factory.route(flow["product"])[flow["step"] - 2]["load"]
            carried.append((flow["from"], flow["to"], trips, product.get("handling_cost", 1)))
    if any("overtime_cost" in machine for machine in factory.machines.values()):
        for at, time in busy_times(factory, layout, scenario).items():
            beyond = max(0, time - factory.capacity(layout[at], period))
            cost["overtime"] += beyond * factory.machines[layout[at]].get("overtime_cost", 0)
    for name, units in scenario.get("subcontracted", {}).items():
        cost["subcontracting"] += units * factory.products[name]["subcontract_cost"]
    for lot in scenario.get("lots", ()):
        cost["setup"] += factory.products[lot["product"]].get("setup_cost", 0)
    for name, extra in extra_copies(scenario).items():
        if math.isfinite(factory.split_price(name)):
            cost["splitting"] += extra * factory.split_price(name)
    used = {flow["to"] for flow in scenario.get("flows", ()) if flow["units"] > 0}
    for location in used | charted(factory, layout, period):
        cost["activation"] += factory.rules.get("activation_cost", {}).get(layout[location], 0)

    picked, dropped = Counter(), Counter()
    for origin, target, units, weight in carried:
        far = factory.floor.distance(layout, origin, target)
        cost["loaded"] += factory.prices["loaded"] * units * weight * far
        if origin != target:
            picked[origin] += units
            dropped[target] += units
    if trips := picked.total():
        cost["empty"] = factory.prices["empty"] * sum(
            dropped[here] * picked[there] / trips * factory.floor.distance(layout, here, there)
            for here in dropped
            for there in picked
        )
    return cost
