"""Checks between the parts of a plant. Each yields every problem that it finds."""

from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import islice
from typing import Any

from stochlayout.model.floors.hall_keys import in_parts
from stochlayout.model.plant.by_floor import floor_checks
from stochlayout.model.plant.components import component_problems
from stochlayout.model.plant.demand import PROBABILITY_TOLERANCE
from stochlayout.model.plant.description import Description
from stochlayout.model.plant.equipment_checks import equipment_problems
from stochlayout.model.plant.families import correlation_problems
from stochlayout.model.plant.faults import Found, all_unknown, not_square, repeated, unknown
from stochlayout.model.plant.fields import in_period
from stochlayout.model.plant.parts import LongStep
from stochlayout.model.plant.persistence import persistence_problems
from stochlayout.model.plant.size_checks import size_problems
from stochlayout.support import limits
from stochlayout.support.errors import Place, Problem


def problems_of(plant: Description) -> list[Problem]:
    """Every fault between the parts of the plant."""
    if too_large := list(size_problems(plant)):
        return too_large
    checks = (_floor, _periods, _machines, _routes, _demand, _charts, _current_layout, _proposals, _rules)
    found = (problem for check in checks for problem in check(plant))
    return list(islice(found, limits.CHECKED_PROBLEMS + 1))  # a suggestion takes time


def _floor(plant: Description) -> Found:
    return floor_checks(plant).own_keys()


def _by_period(value: Any, plant: Description, place: Place) -> Found:
    if isinstance(value, tuple) and len(value) != plant.periods:
        yield Problem(
            f"there are {len(value)} values, and `periods` is {plant.periods}. "
            "Give one value, or one for each period.",
            place,
        )


def _periods(plant: Description) -> Found:
    if plant.period_names and len(plant.period_names) != plant.periods:
        message = (
            f"there are {len(plant.period_names)} values, and `periods` is {plant.periods}. Name each one."
        )
        yield Problem(message, ("period_names",))
    yield from repeated(plant.period_names, ("period_names",))


def _machines(plant: Description) -> Found:
    yield from repeated((machine.name for machine in plant.machines), ("machines",))
    yield from equipment_problems(plant)
    floor = floor_checks(plant)
    for position, machine in enumerate(plant.machines):
        here: Place = ("machines", position)
        yield from _by_period(machine.capacity, plant, (*here, "capacity"))
        yield from floor.machine(machine, here)
        if machine.max_overtime is not None and machine.overtime_cost is None:
            yield Problem("overtime needs a price. Add `overtime_cost`.", (*here, "max_overtime"))


def _routes(plant: Description) -> Found:
    if not plant.products and plant.from_to is None:
        yield Problem("nothing flows through this plant. Give `products` or `from_to`.")
    if plant.period_length is None and plant.costs.waiting:
        yield Problem("waiting needs the length of a period. Add `period_length`.", ("costs", "waiting"))
    yield from repeated((product.name for product in plant.products), ("products",))
    able: dict[str, list[str]] = {}
    for machine in plant.machines:
        for capability in machine.capabilities:
            able.setdefault(capability, []).append(machine.name)
    for position, product in enumerate(plant.products):
        for number, (capability, time) in enumerate(product.steps):
            here: Place = ("products", position, "route", number)
            long = isinstance(product.route[number], LongStep)
            yield from unknown(capability, able, "machine or capability", (*here, "do") if long else here)
            if capability in able and isinstance(time, dict):
                noun = f"machine for {capability!r} called"
                yield from all_unknown(time, able[capability], noun, (*here, "time" if long else capability))
    yield from component_problems(plant.products)


def _demand(plant: Description) -> Found:
    alone, chances = plant.mix == "one-at-a-time", list[Any]()
    components = {name for product in plant.products for name in product.components}
    for position, product in enumerate(plant.products):
        here: Place = ("products", position)
        yield from _by_period(product.demand, plant, (*here, "demand"))
        given = "demand" in product.model_fields_set
        if not given and product.name not in components:
            yield Problem("this key is missing. Add it.", (*here, "demand"))
        if product.probability is None:
            if alone and product.name in components and product.demand == 0:
                chances.append(0.0)
            elif alone:
                yield Problem("with `mix: one-at-a-time` each product needs a `probability`. Add it.", here)
        elif not alone:
            yield Problem("this needs `mix: one-at-a-time`. Add that, or remove it.", (*here, "probability"))
        elif wrong := list(_by_period(product.probability, plant, (*here, "probability"))):
            yield from wrong
        else:
            chances.append(product.probability)
    for period in range(1, plant.periods + 1) if chances and len(chances) == len(plant.products) else ():
        total = sum(in_period(chance, period) for chance in chances)
        if abs(total - 1) > PROBABILITY_TOLERANCE:
            message = f"their probabilities add up to {total:.7g} in period {period}. Make them add up to 1."
            yield Problem(message, ("products",))
    names = dict.fromkeys(product.name for product in plant.products)
    yield from correlation_problems(plant)
    yield from persistence_problems(plant)
    yield from repeated((event.name for event in plant.events), ("events",))
    for position, event in enumerate(plant.events):
        yield from _within_periods(event.period, plant, ("events", position, "period"))
        yield from repeated((outcome.name for outcome in event.outcomes), ("events", position, "outcomes"))
        for number, outcome in enumerate(event.outcomes):
            yield from all_unknown(
                outcome.scale, names, "product", ("events", position, "outcomes", number, "scale")
            )


def _within_periods(period: int, plant: Description, place: Place) -> Found:
    if period > plant.periods:
        yield Problem(
            f"period {period} is after the last, {plant.periods}. Lower it or raise `periods`.", place
        )


def _charts(plant: Description) -> Found:
    several = plant.charts is plant.from_to
    if several:
        yield from _by_period(plant.charts, plant, ("from_to",))
    for period, chart in enumerate(plant.charts):
        here: Place = ("from_to", period) if several else ("from_to",)
        if wrong := list(not_square(chart, len(plant.machines), "machine", here)):
            yield from wrong
            continue
        for position, machine in enumerate(plant.machines):
            single = machine.counts == range(1, 2) and machine.slots == 1
            if not single and (any(chart[position]) or any(row[position] for row in chart)):
                has = "can be bought or sold" if machine.traded else f"has {machine.count} copies"
                message = f"{machine.name!r} {has}. Give its trips as a product's route."
                yield Problem(message, (*here, position))


def _current_layout(plant: Description) -> Found:
    for location in plant.copy_names if plant.current_layout is not None else ():
        yield from unknown(location, plant.current_layout or (), "machine at", ("copy_names", location))
    for name, uses in Counter(plant.copy_names.values()).items():
        if uses > 1:
            last = [location for location, each in plant.copy_names.items() if each == name][-1]
            yield Problem(f"{name!r} is given twice. Rename one.", ("copy_names", last))
    if plant.current_layout is not None:
        counts = {machine.name: [machine.count] for machine in plant.machines}
        yield from _layout(plant, plant.current_layout, counts, ("current_layout",))


def _proposals(plant: Description) -> Found:
    counts = {machine.name: machine.counts for machine in plant.machines}
    for name, layout in plant.proposals.items():
        yield from _layout(plant, layout, counts, ("proposals", name))


def _layout(
    plant: Description, layout: Mapping[str, Any], counts: Mapping[str, Sequence[int]], here: Place
) -> Found:
    floor, machines = floor_checks(plant), in_parts(layout)[0]
    for location, entry in layout.items():
        yield from floor.standing(location, entry, here)
    for location, name in machines.items():
        yield from unknown(name, counts, "machine", (*here, location))
    placed = Counter(machines.values())
    for name, allowed in counts.items() if placed.keys() <= counts.keys() else ():
        if placed[name] not in allowed:
            fix = f"its `count` is {allowed[0]}. Place each copy once."
            if len(allowed) > 1:
                fix = f"`min_count` and `max_count` allow {allowed[0]} to {allowed[-1]}. Place so many."
            yield Problem(f"{name!r} is placed {placed[name]} times; {fix}", here)


def _rules(plant: Description) -> Found:
    rules, machines = plant.rules, {machine.name: machine for machine in plant.machines}
    for key in ("max_utilization", "activation_cost"):
        yield from all_unknown(getattr(rules, key), machines, "machine", ("rules", key))
    for name in rules.max_utilization:
        if name in machines and machines[name].capacity is None and plant.period_length is None:
            message = "this machine has no capacity to take a share of. Add `capacity` or `period_length`."
            yield Problem(message, ("rules", "max_utilization", name))
    if rules.splitting:
        products = dict.fromkeys(product.name for product in plant.products)
        yield from all_unknown(
            rules.splitting.products or (), products, "product", ("rules", "splitting", "products")
        )
    for position, adjacency in enumerate(rules.adjacency):
        yield from unknown(
            adjacency.machine, machines, "machine", ("rules", "adjacency", position, "machine")
        )
    for key in ("apart", "close"):
        for position, spacing in enumerate(getattr(rules, key)):
            yield from all_unknown(
                spacing.machines, machines, "machine", ("rules", key, position, "machines")
            )
    if rules.capital_budget:
        here = ("rules", "capital_budget", "money_per_period")
        yield from _by_period(rules.capital_budget.money_per_period, plant, here)
    for position, period in enumerate(rules.frozen_periods):
        yield from _within_periods(period, plant, ("rules", "frozen_periods", position))
