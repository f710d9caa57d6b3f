"""What a plant file means."""

import math

from oracle.floor import floor_of


def spots(layout, machine):
    return [location for location, name in layout.items() if name == machine]


def _cheapest(tried):
    """Of some prices with their numbers of moves, the least price, and the fewest moves at that price."""
    least = min(tried)[0]
    return least, min(count for paid, count in tried if paid <= least * (1 + 1e-12))


class Factory:
    """A plant dict, with its defaults filled in. Periods count from 1."""

    def __init__(self, plant):
        self.spec = plant
        self.floor = floor_of(plant)
        self.machines = {machine["name"]: machine for machine in plant["machines"]}
        self.products = {product["name"]: product for product in plant.get("products", ())}
        self.prices = {"loaded": 1, "empty": 0} | plant.get("costs", {})
        self.copies = [name for name, each in self.machines.items() for _ in range(each.get("count", 1))]
        self.rules = plant.get("rules", {})

    def counts(self, name):
        """The numbers of copies that a layout may hold."""
        machine = self.machines[name]
        count = machine.get("count", 1)
        return range(machine.get("min_count", count), machine.get("max_count", count) + 1)

    def permits(self, layout):
        """Whether each type stands as often as it may, and where it may."""
        return (
            self.floor.holds(layout)
            and set(layout.values()) <= set(self.machines)
            and all(len(spots(layout, name)) in self.counts(name) for name in self.machines)
            and all(
                set(machine.get("fixed_at", ()))
                <= set(spots(layout, name))
                <= set(machine.get("allowed_at", layout))
                for name, machine in self.machines.items()
                if "hall" not in self.spec["floor"]  # whose `holds` sees to these
            )
        )

    def capacity(self, name, period):
        machine = self.machines[name]
        time = machine.get("capacity", machine.get("servers", 1) * self.spec.get("period_length", math.inf))
        share = min(self.spec.get("max_utilization", 1), self.rules.get("max_utilization", {}).get(name, 1))
        return (time[period - 1] if isinstance(time, list) else time) * share * machine.get("availability", 1)

    def overtime(self, name, period):
        """The most time that a copy may work beyond its capacity."""
        machine, capacity = self.machines[name], self.capacity(name, period)
        if "overtime_cost" not in machine or capacity in (0, math.inf):
            return 0
        return capacity * machine.get("max_overtime", math.inf)

    def worth(self, period):
        """The present value of a unit of money."""
        return (1 + self.spec.get("discount_rate", 0)) ** (1 - period)

    def route(self, product):
        """Each step in its long form, with every key."""
        blank = {"time": 0, "setup": 0, "scrap": 0, "load": self.products[product].get("load", 1)}
        steps = [{entry: 0} if isinstance(entry, str) else entry for entry in self.products[product]["route"]]
        return [blank | (s if len(s) > 1 else {"do": min(s), "time": s[min(s)]}) for s in steps]

    def survivors(self, product):
        """The share of the started units that reaches each step, and then the end."""
        shares = [1]
        for step in self.route(product):
            shares.append(shares[-1] * (1 - step["scrap"]))
        return shares

    def stations(self, layout, product):
        """For each step, the time that an arriving unit takes at each location that can do it."""
        steps, keys = [], self.products[product]
        for step in self.route(product):
            capability, time = step["do"], step["time"]
            able = [n for n, each in self.machines.items() if capability in (n, *each.get("can", ()))]
            times = time if isinstance(time, dict) else dict.fromkeys(able, time)
            times = {n: t + step["setup"] / keys.get("batch", keys.get("load", 1)) for n, t in times.items()}
            steps.append({at: times[name] for at, name in layout.items() if name in able and name in times})
        return steps

    def chart(self, layout, period):
        """The from-to trips, as (origin, target, trips)."""
        if "from_to" not in self.spec:
            return []
        charts = self.spec["from_to"]
        chart = charts[period - 1] if isinstance(charts[0][0], list) else charts
        places = [spots(layout, name)[0] for name in self.machines]
        return [(a, b, chart[i][j]) for i, a in enumerate(places) for j, b in enumerate(places)]

    def move_price(self, name, before, origin, after, target):
        machine, far = self.machines[name], self.floor.shift(before, origin, after, target)
        if far is None:
            return 0
        return machine.get("move_cost", 0) + machine.get("move_cost_per_distance", 0) * far

    def moving(self, before, after):
        """The price and the number of moves of the cheapest matching, built up over sets of partners."""
        if before is None:
            return 0, 0
        price = moves = 0
        for name in self.machines:
            olds, news = spots(before, name), spots(after, name)
            table = [
                [
                    (
                        self.move_price(name, before, a, after, b),
                        self.floor.shift(before, a, after, b) is not None,
                    )
                    for b in news
                ]
                for a in olds
            ]
            best = {frozenset(): (0, 0)}  # the rest of the longer side is bought or sold
            for row in table if len(olds) <= len(news) else zip(*table, strict=True):
                ways = {}
                for taken, (paid, count) in best.items():
                    for k in set(range(len(row))) - taken:
                        ways.setdefault(taken | {k}, []).append((paid + row[k][0], count + row[k][1]))
                best = {taken: _cheapest(tried) for taken, tried in ways.items()}
            paid, count = _cheapest(list(best.values()))
            price, moves = price + paid, moves + count
        return price, moves

    def relocation(self, before, after):
        return self.moving(before, after)[0]

    def able(self, layout, capability):
        """The locations of the machines that have a capability."""
        return [
            at for at, name in layout.items() if capability in (name, *self.machines[name].get("can", ()))
        ]

    def capabilities(self, product):
        return [step["do"] for step in self.route(product)]

    def in_lots(self, product):
        return bool(self.products[product].keys() & {"setup_cost", "max_sublots"})

    def split_price(self, product):
        """The price of each further copy at one step; infinite under a ban."""
        rule = self.rules.get("splitting", {})
        if product not in rule.get("products", self.products):
            return 0
        return math.inf if rule.get("ban") else rule.get("penalty", 0)
