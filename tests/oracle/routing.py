"""Plan production on given layouts by a program with a column for each whole path."""

import itertools
import math
from collections import Counter, defaultdict

import numpy as np
from scipy.optimize import milp

from oracle.costs import charted


class Program:
    """A dense mixed-integer program. A linear form is `{column: coefficient}`."""

    def __init__(self):
        self.tops, self.whole, self.rows = [], [], []

    def column(self, top=math.inf, whole=False):
        self.tops.append(top)
        self.whole.append(whole)
        return len(self.tops) - 1

    def row(self, form, low=-math.inf, high=math.inf):
        self.rows.append((form, low, high))

    def gate(self, columns, most):
        """A binary that is 1 if any of the columns, which add up to at most `most`, is positive."""
        switch = self.column(1, True)
        self.row(dict.fromkeys(columns, 1) | {switch: -most}, high=0)
        return switch

    def minimise(self, cost):
        """The least cost and the columns' values; infinity and None if there are none."""
        self.column(0)  # so that an empty program is one too
        table = np.zeros((len(self.rows) + 1, len(self.tops)))
        for line, form in zip(table, [cost, *(form for form, _, _ in self.rows)], strict=True):
            line[list(form)] = list(form.values())
        sides = [[row[k] for row in self.rows] for k in (1, 2)]
        result = milp(
            table[0] * 1e3 / (table[0].max() or 1),
            constraints=(table[1:], *sides) if self.rows else None,
            integrality=self.whole,
            bounds=(0, self.tops),
            options={"mip_rel_gap": 0, "presolve": False},
        )
        if result.status == 2:
            return math.inf, None
        assert result.success, result.message
        return float(table[0] @ result.x), result.x


def most_started(factory, demand):
    """The units of each product that are started if nothing is bought."""

    def started(name):
        users = [(user, each.get("components", {}).get(name)) for user, each in factory.products.items()]
        wanted = demand.get(name, 0) + sum(units * started(user) for user, units in users if units)
        return wanted / factory.survivors(name)[-1]

    return {name: started(name) for name in factory.products}


def add_scenario(program, factory, layout, period, demand, stock=None, later=None):
    """The running cost, and the column of each (product, path); the path None is buying.

    A path's column counts the units that are started. `stock` has for each product the form of what is drawn
    from stock, and `later` the most that is handed on.
    """
    cost, columns = {}, {}
    loads, work, visits = defaultdict(Counter), defaultdict(Counter), defaultdict(list)
    most = most_started(factory, Counter(demand) + Counter(later))
    supply = {name: dict((stock or {}).get(name, {})) for name in factory.products}
    for name, product in factory.products.items():
        stations, own = factory.stations(layout, name), {}
        route, (*alive, good) = factory.route(name), factory.survivors(name)
        rate = factory.prices["loaded"] * product.get("handling_cost", 1)
        for path in itertools.product(*stations) if most[name] else ():
            own[path] = column = program.column()
            far = sum(
                factory.floor.distance(layout, *leg) * alive[k + 1] / route[k]["load"]
                for k, leg in enumerate(itertools.pairwise(path))
            )
            cost[column], supply[name][column] = good * product.get("unit_cost", 0) + rate * far, good
            for component, units in product.get("components", {}).items():
                supply[component][column] = -units
            for step, share, times, at in zip(route, alive, stations, path, strict=True):
                loads[at][column] += share * times[at]
                work[step["do"], at][column] += share * times[at]
            for at in set(path):
                visits[at].append(column)
        if factory.in_lots(name):
            lots = [program.gate([column], most[name]) for column in own.values()]
            cost |= dict.fromkeys(lots, product.get("setup_cost", 0))
            program.row(dict.fromkeys(lots, 1), high=product.get("max_sublots", math.inf))
        if price := factory.split_price(name):
            for step, times in enumerate(stations):
                used = [
                    program.gate([c for p, c in own.items() if p[step] == at], most[name]) for at in times
                ]
                extra = program.column(0 if price == math.inf else math.inf)
                cost[extra] = 0 if price == math.inf else price
                program.row(dict.fromkeys(used, 1) | {extra: -1}, high=1)
        if "subcontract_cost" in product:
            own[None] = program.column()
            cost[own[None]], supply[name][own[None]] = product["subcontract_cost"], 1
        columns |= {(name, path): column for path, column in own.items()}

    for name, form in supply.items():
        program.row(form, *[demand.get(name, 0)] * 2)
    for at, machine in layout.items():
        if beyond := factory.overtime(machine, period):
            extra = program.column(beyond)
            cost[extra], loads[at][extra] = factory.machines[machine]["overtime_cost"], -1
        program.row(loads[at], high=factory.capacity(machine, period))
        if price := factory.rules.get("activation_cost", {}).get(machine):
            switch = program.gate(visits[at], sum(most.values()))
            program.row({switch: 1}, low=float(at in charted(factory, layout, period)))
            cost[switch] = price
    if balance := factory.spec.get("workload_balance"):
        for capability in {each for each, _ in work}:
            able = factory.able(layout, capability)
            total = sum((work[capability, at] for at in able), Counter())
            for at in able:
                program.row(
                    {c: work[capability, at][c] - balance * t / len(able) for c, t in total.items()}, 0
                )
    return cost, columns


def route(factory, layout, period, demand):
    """The flows, lots and purchases of least linear cost, as in a plan file; None if demand does not fit."""
    program = Program()
    cost, columns = add_scenario(program, factory, layout, period, demand)
    _, values = program.minimise(cost)
    if values is None:
        return None
    scenario = {"flows": [], "subcontracted": {}, "lots": []}
    most = most_started(factory, demand)
    for (name, path), column in columns.items():
        if (units := values[column]) <= 1e-7 * most[name] or not most[name]:
            continue
        if path is None:
            scenario["subcontracted"][name] = units
            continue
        if factory.in_lots(name):
            scenario["lots"].append({"product": name, "units": units, "path": list(path)})
        for step, (origin, target) in enumerate(itertools.pairwise((None, *path)), 1):
            arriving = units * factory.survivors(name)[step - 1]
            scenario["flows"].append(
                {"product": name, "step": step, "from": origin, "to": target, "units": arriving}
            )
    return scenario


def plan_production(factory, nodes, layouts, caps=None):
    """The least expected cost of running and of stock over a tree, given a layout for each node."""
    program, total = Program(), Counter()
    held = [name for name, product in factory.products.items() if "holding_cost" in product]
    stocks, reach = {None: {}}, {None: 1}
    for node, layout, cap in zip(nodes, layouts, caps or [math.inf] * len(nodes), strict=True):
        reach[node["name"]] = chance = reach[node["parent"]] * node["probability"]
        chance *= factory.worth(node["period"])
        below = [
            s["demand"] for other in nodes if other["period"] > node["period"] for s in other["scenarios"]
        ]
        ahead = most_started(factory, sum(map(Counter, below), Counter()))
        later = {name: ahead[name] for name in held}
        stocks[node["name"]] = kept = {name: program.column(later[name]) for name in held}
        total.update({kept[name]: chance * factory.products[name]["holding_cost"] for name in held})
        drawn = {name: {kept[name]: -1} for name in held}
        for name, column in stocks[node["parent"]].items():
            drawn[name][column] = 1
        running = {}
        for scenario in node["scenarios"]:
            cost, _ = add_scenario(program, factory, layout, node["period"], scenario["demand"], drawn, later)
            running |= {column: scenario["probability"] * price for column, price in cost.items()}
        program.row(running, high=cap * (1 + 1e-9))
        total.update({column: chance * price for column, price in running.items()})
    return program.minimise(total)[0]


def forced(factory, layout):
    """Whether there is only one way to meet any demand."""
    return all(
        not product.keys() & {"subcontract_cost", "holding_cost"}
        and all(len(step) == 1 for step in factory.stations(layout, name))
        for name, product in factory.products.items()
    )
