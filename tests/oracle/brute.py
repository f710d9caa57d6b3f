"""The optimum of a tiny plant, by trying everything."""

import math
from functools import cache

from oracle.costs import scenario_cost
from oracle.equipment import every_set_of_copies, may_buy, trading, upkeep
from oracle.factory import Factory
from oracle.routing import forced, plan_production, route
from oracle.rules import adjacency, may_move, spaced


def every_layout(factory):
    every = (each for copies in every_set_of_copies(factory) for each in factory.floor.arrangements(copies))
    distinct = sorted({tuple(sorted(each.items())) for each in every})
    return [layout for layout in map(dict, distinct) if factory.permits(layout) and spaced(factory, layout)]


def _expected(factory, layout, node):
    """The running cost of a node without stock, and the empty travel of its flows if they are forced."""
    total = empty = 0.0
    for scenario in node["scenarios"]:
        routed = route(factory, layout, node["period"], scenario["demand"])
        if routed is None:
            return math.inf, 0
        cost = scenario_cost(factory, layout, node["period"], routed)
        empty += scenario["probability"] * cost.pop("empty", 0)
        total += scenario["probability"] * sum(cost.values())
    return total, empty * forced(factory, layout)


def running_cost(factory, layout, node):
    """The expected cost of a node's scenarios under one layout; infinite if one of them does not fit."""
    return sum(_expected(factory, layout, node))


def regret_caps(plant: dict, tree: dict) -> list[float]:
    """For each node, `max_regret` times its least running cost without stock. Infinite without the rule."""
    factory = Factory(plant)
    if "max_regret" not in factory.rules:
        return [math.inf] * len(tree["nodes"])
    layouts = _unlike(factory, every_layout(factory)).values()
    return [
        factory.rules["max_regret"]
        * min((_expected(factory, each, node)[0] for each in layouts), default=math.inf)
        for node in tree["nodes"]
    ]


def _shape(factory, layout):
    """The copies and the distances between them, which are all that production sees of a layout."""
    order = sorted(layout, key=layout.get)
    return (*map(layout.get, order), *(factory.floor.distance(layout, a, b) for a in order for b in order))


def _unlike(factory, layouts):
    return {_shape(factory, layout): layout for layout in layouts}


def brute_force(plant: dict, tree: dict) -> float | None:
    """The least expected cost, or None if no plan fits.

    Waiting is left out, and so is empty travel unless the flows are forced. The value is then a lower bound.
    """
    listing = _Listing(plant, tree)
    stocked = any("holding_cost" in product for product in listing.factory.products.values())
    value = listing.with_stock() if stocked else listing.without_stock()
    return float(value) if math.isfinite(value) else None


class _Listing:
    def __init__(self, plant, tree):
        self.factory = factory = Factory(plant)
        self.nodes, self.caps = tree["nodes"], regret_caps(plant, tree)
        self.layouts = layouts = every_layout(factory)
        self.shapes = [_shape(factory, layout) for layout in layouts]
        self.unlike = _unlike(factory, layouts)
        self.benefit = [adjacency(factory, layout) + upkeep(factory, layout) for layout in layouts]
        self.moving = cache(
            lambda old, new: factory.moving(
                plant.get("current_layout") if old is None else layouts[old], layouts[new]
            )
        )
        self.trading = cache(
            lambda old, new: trading(factory, None if old is None else layouts[old], layouts[new])
        )

    def steps(self, node, before, spent):
        """Each layout that a node may take, with the cost of taking it and what is then spent."""
        for k in range(len(self.layouts)):
            paid, earned = self.trading(before, k)
            after = may_move(self.factory, node["period"], spent[:2], self.moving(before, k))
            if after and (capital := may_buy(self.factory, node["period"], spent[2], paid)):
                yield k, self.moving(before, k)[0] + self.benefit[k] + paid - earned, after + capital

    def without_stock(self):
        nodes = self.nodes

        @cache
        def running(number, shape):
            cost, empty = _expected(self.factory, self.unlike[shape], nodes[number])
            return cost + empty if cost <= self.caps[number] * (1 + 1e-9) else math.inf

        @cache
        def onward(number, layout, spent):
            """The cost from a node on, once its layout stands."""
            if running(number, self.shapes[layout]) == math.inf:
                return math.inf
            return running(number, self.shapes[layout]) + sum(
                child["probability"] * self.factory.worth(2) * best(k, layout, spent)
                for k, child in enumerate(nodes)
                if child["parent"] == nodes[number]["name"]
            )

        def best(number, before, spent):
            ways = self.steps(nodes[number], before, spent)
            return min((cost + onward(number, k, after) for k, cost, after in ways), default=math.inf)

        return best(0, None, (0, 0, 0))

    def with_stock(self):
        """Stock ties the nodes together, so production is planned anew for each sequence of layouts."""
        sequences = [({None: (None, (0, 0, 0), 1)}, 0)]
        for node in self.nodes:
            longer = []
            for chosen, paid in sequences:
                before, spent, reach = chosen[node["parent"]]
                reach *= node["probability"] * (self.factory.worth(2) if node["parent"] else 1)
                for k, cost, after in self.steps(node, before, spent):
                    longer.append((chosen | {node["name"]: (k, after, reach)}, paid + reach * cost))
            sequences = longer

        @cache
        def production(shapes):
            layouts, charts, caps = [self.unlike[shape] for shape in shapes], [], []
            for node, layout, cap in zip(self.nodes, layouts, self.caps, strict=True):
                charts.append(scenario_cost(self.factory, layout, node["period"], {})["loaded"])
                caps.append(cap - charts[-1])
            reach = (sequences[0][0][node["name"]][2] for node in self.nodes)
            fixed = sum(chance * chart for chance, chart in zip(reach, charts, strict=True))
            return fixed + plan_production(self.factory, self.nodes, layouts, caps)

        best = math.inf
        for chosen, paid in sorted(sequences, key=lambda sequence: sequence[1]):
            if paid < best:
                best = min(
                    best, paid + production(tuple(self.shapes[chosen[n["name"]][0]] for n in self.nodes))
                )
        return best
