"""The optimum of a tiny hall, by trying every whole position.

Given which copy lies on which side of what, the cost is least at a corner of a system of differences between
centres. If all sides are even and all other lengths whole, some optimum therefore has whole positions.
"""

import functools
import itertools
import random

import numpy as np

from oracle.hall import Hall, Placed, alike, apart, middle


def whole_hall(seed, aisles=False):
    """Three copies of even sides, and two periods of certain demand. Today's layout may break any limit."""
    draw = random.Random(f"whole {seed}")
    hall = {"width": 8, "depth": 7, "zones": [{"name": "west", "x": 0, "y": 0, "width": 4, "depth": 7}]}
    hall["zones"].append({"name": "south", "x": 3, "y": 0, "width": 5, "depth": 2})
    floor = {"hall": hall}
    if aisles:
        hall |= {"width": 10, "depth": 8}
        corners = {"a": (1, 3), "b": (9, 3), "c": (9, 7), "d": (1, 7)}
        floor["junctions"] = [{"name": name, "x": x, "y": y} for name, (x, y) in corners.items()]
        path = draw.choice(["abc", "abcda"])
        floor["aisles"] = [{"path": list(path), "width": 2, "one_way": len(path) > 3}]
    else:
        corner = {"x": draw.randint(3, 5), "y": draw.choice([0, 6])}
        hall["obstacles"] = [{"name": "pillar", "width": 1, "depth": 1} | corner]
    machines = [
        {"name": "a", "width": 4, "depth": 2, "rotate": draw.random() < 0.7},
        {"name": "b", "width": 2, "depth": 2, "clearance": draw.randint(0, 1) * (not aisles)},
        {"name": "c", "width": 2, "depth": 2},
    ]
    machines[2] |= draw.choice(
        [{"allowed_at": ["west", "south"]}, {"fixed_at": [{"x": 0, "y": 0, "width": 2, "depth": 2}]}]
    )
    if seed % 3 == 2:
        machines = [machines[0], machines[2] | {"count": 2}]
    for machine in machines:
        machine |= {"move_cost": draw.choice([0, 15, 60]), "move_cost_per_distance": draw.choice([0, 4])}
    names = [machine["name"] for machine in machines]
    plant = {"periods": 2, "discount_rate": 0.1, "floor": floor, "machines": machines}
    plant["products"] = [
        {"name": f"p{k}", "route": draw.sample(names, 2), "demand": draw.sample([0, 3, 20], 2)}
        for k in range(3)
    ]
    if seed % 4:
        plant["current_layout"] = {
            f"M{k}": {"machine": each["name"], "x": 3 * (2 - k) - 2 * (k == 0), "y": draw.choice([0, 4])}
            | {key: each[key] for key in ("width", "depth")}
            for k, each in enumerate(_copies(plant))
        }
    return plant


def _copies(plant):
    return [machine for machine in plant["machines"] for _ in range(machine.get("count", 1))]


def _places(hall, machine):
    sides = {(machine["width"], machine["depth"]), (machine["depth"], machine["width"])}
    every = itertools.product(range(hall.spec["width"]), range(hall.spec["depth"]), sorted(sides))
    found = ({"x": x, "y": y, "width": width, "depth": depth} for x, y, (width, depth) in every)
    return [r for r in found if hall.may_stand(machine["name"], r)]


def _move(machine, old, new):
    way = sum(abs(middle(old, axis) - middle(new, axis)) for axis in "xy")
    return 0 if alike(old, new) else machine["move_cost"] + machine["move_cost_per_distance"] * way


def best_in_whole_hall(plant):
    """Every table has an axis for each copy, along its places."""
    hall, copies = Hall(plant), _copies(plant)
    places, names = [_places(hall, each) for each in copies], [each["name"] for each in copies]
    index = np.ix_(*(range(len(each)) for each in places))

    def table(function, *own):
        values = [function(*rectangles) for rectangles in itertools.product(*(places[k] for k in own))]
        return np.reshape(values, [len(places[k]) for k in own])[tuple(index[k] for k in own)]

    @functools.cache
    def way(a, b):
        layout = {a: names[a], b: names[b]}
        return table(lambda r, s: hall.distance(Placed(layout, {a: r, b: s}), a, b), a, b)

    def like(name):
        return [k for k in range(len(copies)) if names[k] == name]

    valid = True
    for a, b in itertools.combinations(range(len(copies)), 2):
        valid = valid & table(functools.partial(apart, room=hall.clearance(names[a], names[b])), a, b)
    for machine in plant["machines"]:
        for spot in machine.get("fixed_at", ()):
            valid = valid & (sum(table(functools.partial(alike, spot), k) for k in like(machine["name"])) > 0)

    today = list(plant.get("current_layout", {}).values())
    cost = sum(table(functools.partial(_move, copies[k], old), k) for k, old in enumerate(today))
    for period in range(plant["periods"]):
        weight = (1 + plant["discount_rate"]) ** -period
        for k in range(len(copies) * (period > 0)):
            moves = weight * np.array(
                [[_move(copies[k], old, new) for new in places[k]] for old in places[k]]
            )
            cost = np.moveaxis((np.moveaxis(cost, k, -1)[..., None] + moves).min(axis=-2), -1, k)
        for product in plant["products"]:
            paths = itertools.product(*map(like, product["route"]))
            least = functools.reduce(np.minimum, itertools.starmap(way, paths))
            cost = cost + weight * product["demand"][period] * least
        cost = np.where(valid, cost, np.inf)
    return cost.min()
