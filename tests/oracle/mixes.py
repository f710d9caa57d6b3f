"""The least running cost with empty travel, by trying very many ways to divide the work."""

import itertools

import numpy as np

from oracle.costs import scenario_cost


def least_over_mixes(factory, layout, node, tries=4000):
    """The expected cost of the best flows tried, and the least empty cost of any; infinite if none fit.

    Each product is divided between two of its ways, so the true optimum can only be lower. No product may
    have components.
    """
    rng, places, total, empty = np.random.default_rng(0), list(layout), 0.0, 0.0
    far = np.array([[factory.floor.distance(layout, a, b) for b in places] for a in places])
    limits = np.array([factory.capacity(layout[at], node["period"]) for at in places])
    extra = np.array([factory.overtime(layout[at], node["period"]) for at in places])
    wages = np.array([factory.machines[layout[at]].get("overtime_cost", 0) for at in places])
    for scenario in node["scenarios"]:
        # A row for each try: its linear cost, then the work, the drop-offs and the pick-ups of each place.
        sums = np.zeros((tries, 1 + 3 * len(places)))
        sums[:, 0] = scenario_cost(factory, layout, node["period"], {})["loaded"]
        for origin, target, trips in factory.chart(layout, node["period"]):
            sums[:, 1 + len(places) :] += trips * _ends(places, origin, target)
        for name, units in scenario["demand"].items():
            ways = np.array(list(_ways(factory, layout, name)))
            first, second = ways[rng.integers(len(ways), size=(2, tries))]
            share = (rng.random((tries, 1)) * 2).clip(max=1)
            sums += units * (share * first + (1 - share) * second)
        work, dropped, picked = np.split(sums[:, 1:], 3, axis=1)
        runs = (
            factory.prices["empty"] * (dropped @ far * picked).sum(axis=1) / dropped.sum(axis=1).clip(1e-300)
        )
        runs[(work > limits + extra).any(axis=1)] = np.inf
        sums[:, 0] += (work - limits).clip(min=0) @ wages
        total += scenario["probability"] * (sums[:, 0] + runs).min()
        empty += scenario["probability"] * runs.min()
    return total, empty


def _ends(places, origin, target):
    return np.array([at == end and origin != target for end in (target, origin) for at in places], float)


def _ways(factory, layout, name):
    """What one unit adds to a row, for each path and for buying it."""
    product, stations, places = factory.products[name], factory.stations(layout, name), list(layout)
    alive = factory.survivors(name)
    for path in itertools.product(*stations):
        row = np.zeros(1 + 3 * len(places))
        row[0] = product.get("unit_cost", 0)
        for step, at in enumerate(path):
            units = alive[step] / alive[-1]
            row[1 + places.index(at)] += units * stations[step][at]
            if step:
                trips = units / factory.route(name)[step - 1]["load"]
                rate = factory.prices["loaded"] * product.get("handling_cost", 1)
                row[0] += trips * rate * factory.floor.distance(layout, path[step - 1], at)
                row[1 + len(places) :] += trips * _ends(places, path[step - 1], at)
        yield row
    if "subcontract_cost" in product:
        yield [product["subcontract_cost"]] + [0] * 3 * len(places)
