"""A hall. Its layouts are `Placed`, and a rectangle is a dict of x, y, width and depth."""

import itertools
import math
import random

EPS = 1e-6
SIZE = {"x": "width", "y": "depth"}
OTHER = {"x": "y", "y": "x"}


class Placed(dict):
    """`{label: machine}`, with the rectangle of each label in `at`."""

    def __init__(self, layout, placements):
        super().__init__(layout)
        assert set(layout) == set(placements), "the layout and the placements have different labels"
        self.at, self.ways = placements, None

    def __eq__(self, other):
        return dict(self) == other and self.at == other.at

    def __ne__(self, other):
        return not self == other


def placed(plant, node=None):
    """The layout of a node of a plan file, or today's; on any kind of floor."""
    layout = plant.get("current_layout") if node is None else node["layout"]
    if "hall" not in plant["floor"] or layout is None:
        return layout
    if node is None:
        return Placed({label: each["machine"] for label, each in layout.items()}, layout)
    return Placed(layout, node["placements"])


def middle(r, axis):
    return r[axis] + r[SIZE[axis]] / 2


def between(a, b, axis):
    return abs(middle(a, axis) - middle(b, axis)) - (a[SIZE[axis]] + b[SIZE[axis]]) / 2


def apart(a, b, room):
    return any(between(a, b, axis) >= room - EPS for axis in SIZE)


def inside(a, b, room=0):
    return all(
        b[axis] + room - EPS <= a[axis] and a[axis] + a[side] <= b[axis] + b[side] - room + EPS
        for axis, side in SIZE.items()
    )


def alike(a, b):
    return inside(a, b) and inside(b, a)


def shaped(machine, r):
    if "area" not in machine:
        options = [(machine["width"], machine["depth"])]
        options += [options[0][::-1]] if machine.get("rotate", True) else []
        return any(abs(r["width"] - w) <= EPS and abs(r["depth"] - d) <= EPS for w, d in options)
    short, long = sorted((r["width"], r["depth"]))
    return (
        math.isclose(short * long, machine["area"], rel_tol=EPS)
        and short >= machine.get("min_side", 0) - EPS
        and long / short <= machine.get("max_aspect", math.inf) * (1 + EPS)
    )


class Hall:
    def __init__(self, plant):
        floor = plant["floor"]
        self.spec, self.straight = floor["hall"], floor.get("metric") == "straight"
        self.machines = {machine["name"]: machine for machine in plant["machines"]}
        self.junctions = {each["name"]: each for each in floor.get("junctions", ())}
        self.stretches = []  # the axis, the start, the end, the strip, and whether it is one-way
        for aisle in floor.get("aisles", ()):
            for start, end in itertools.pairwise(map(self.junctions.get, aisle["path"])):
                axis = "x" if start["y"] == end["y"] else "y"
                strip = {
                    axis: min(start[axis], end[axis]),
                    SIZE[axis]: abs(start[axis] - end[axis]),
                    OTHER[axis]: start[OTHER[axis]] - aisle["width"] / 2,
                    SIZE[OTHER[axis]]: aisle["width"],
                }
                self.stretches.append((axis, start, end, strip, aisle.get("one_way", False)))

    def clearance(self, *machines):
        return max(self.machines[each].get("clearance", 0) for each in machines)

    def doors(self, machine, r):
        """The points of the centre lines at which a footprint is served."""
        reach = self.spec.get("reach", self.clearance(machine))
        return [
            {axis: middle(r, axis), OTHER[axis]: start[OTHER[axis]]}
            for axis, start, _, strip, _ in self.stretches
            if abs(middle(r, axis) - middle(strip, axis)) <= strip[SIZE[axis]] / 2 + EPS
            and between(r, strip, OTHER[axis]) <= reach + EPS
        ]

    def may_stand(self, name, r):
        machine, room = self.machines[name], self.clearance(name)
        zones = [zone for zone in self.spec.get("zones", ()) if zone["name"] in machine.get("allowed_at", ())]
        return (
            shaped(machine, r)
            and inside(r, self.spec | {"x": 0, "y": 0}, room)
            and all(apart(r, each, room) for each in self.spec.get("obstacles", ()))
            and ("allowed_at" not in machine or any(inside(r, zone) for zone in zones))
            and all(apart(r, strip, 0) for _, _, _, strip, _ in self.stretches)
            and (not self.stretches or bool(self.doors(name, r)))
        )

    def holds(self, layout):
        return (
            all(self.may_stand(name, layout.at[label]) for label, name in layout.items())
            and all(
                apart(layout.at[a], layout.at[b], self.clearance(layout[a], layout[b]))
                for a, b in itertools.combinations(layout, 2)
            )
            and all(
                any(layout[label] == name and alike(layout.at[label], spot) for label in layout)
                for name, machine in self.machines.items()
                for spot in machine.get("fixed_at", ())
            )
        )

    def next_to(self, layout, one, other):
        least, most = sorted(between(layout.at[one], layout.at[other], axis) for axis in SIZE)
        return least < -EPS and most <= self.clearance(layout[one], layout[other]) + EPS

    def _ways(self, layout):
        """By Floyd and Warshall, over the junctions and the doors."""
        doors = [(label, door) for label in layout for door in self.doors(layout[label], layout.at[label])]
        points = [door for _, door in doors] + list(self.junctions.values())
        way = [[math.inf] * len(points) for _ in points]
        for axis, start, end, strip, one_way in self.stretches:
            on = [
                (k, point[axis])
                for k, point in enumerate(points)
                if abs(point[OTHER[axis]] - start[OTHER[axis]]) <= EPS
                and abs(point[axis] - middle(strip, axis)) <= strip[SIZE[axis]] / 2 + EPS
            ]
            for (a, here), (b, there) in itertools.product(on, on):
                if not one_way or (there - here) * math.copysign(1, end[axis] - start[axis]) >= -EPS:
                    way[a][b] = abs(there - here)
        for via, row in itertools.product(range(len(points)), way):
            row[:] = [min(direct, row[via] + onward) for direct, onward in zip(row, way[via], strict=True)]
        stubs = [sum(abs(door[axis] - middle(layout.at[at], axis)) for axis in SIZE) for at, door in doors]
        ways = dict.fromkeys(itertools.product(layout, layout), math.inf)
        for a, b in itertools.product(range(len(doors)), repeat=2):
            pair = doors[a][0], doors[b][0]
            ways[pair] = min(ways[pair], stubs[a] + way[a][b] + stubs[b])
        return ways

    def distance(self, layout, origin, target):
        if self.stretches and origin != target:
            layout.ways = layout.ways or self._ways(layout)
            return layout.ways[origin, target]
        legs = [abs(middle(layout.at[origin], axis) - middle(layout.at[target], axis)) for axis in SIZE]
        return math.hypot(*legs) if self.straight else sum(legs)

    def shift(self, before, origin, after, target):
        old, new = before.at[origin], after.at[target]
        return None if alike(old, new) else sum(abs(middle(old, axis) - middle(new, axis)) for axis in SIZE)


def in_a_hall(plant, seed, *, aisles=False, today=True):
    """A plant of `random_plant` on a random hall. Today's layout keeps every limit of the floor."""
    draw = random.Random(seed)
    size = 14 + 2 * sum(each.get("max_count", each.get("count", 1)) for each in plant["machines"])
    hall = {
        "width": size,
        "depth": size - 2,
        "zones": [{"name": "south", "x": 0, "y": 0, "width": size, "depth": 9}],
    }
    hall["obstacles"] = [
        {
            "name": f"pillar {k}",
            "x": draw.uniform(0, size - 1),
            "y": draw.uniform(0, size - 3),
            "width": 0.6,
            "depth": 0.4,
        }
        for k in range(3)
    ]
    floor = {"hall": hall} | ({"metric": "straight"} if not aisles and draw.random() < 0.3 else {})
    if aisles:
        corners = {"a": (4, 4.5), "b": (size - 4, 4.5), "c": (size - 4, size - 6), "d": (4, size - 6)}
        corners |= {"e": (size / 2, 4.5), "f": (size / 2, size - 6)}
        floor["junctions"] = [{"name": name, "x": x, "y": y} for name, (x, y) in corners.items()]
        floor["aisles"] = [
            {"path": list("abcda"), "width": 2, "one_way": draw.random() < 0.5},
            {"path": draw.sample("ef", 2), "width": 1.5, "one_way": draw.random() < 0.5},
        ]
        hall |= {"reach": 1} if draw.random() < 0.4 else {}
    machines = []
    for machine in plant["machines"]:
        own = {key: value for key, value in machine.items() if key not in ("fixed_at", "allowed_at", "area")}
        own |= draw.choice(
            [
                {"width": draw.uniform(1, 4), "depth": draw.uniform(1, 3)},
                {"width": 3, "depth": 1.5, "rotate": False},
                {"area": draw.uniform(2, 8), "max_aspect": 3},
                {"area": 4, "min_side": 1.2},
            ]
        )
        own |= {"clearance": draw.choice([0, 0.5, 0.8])} | (
            {"allowed_at": ["south"]} if draw.random() < 0.2 else {}
        )
        machines.append(own)
    made = {key: value for key, value in plant.items() if key not in ("current_layout", "copy_names")}
    made |= {"floor": floor, "machines": machines}
    layout = _any_layout(Hall(made), draw)
    if layout and draw.random() < 0.6:
        spot = dict(draw.choice(list(layout.values())))
        name = spot.pop("machine")
        next(each for each in machines if each["name"] == name)["fixed_at"] = [spot]
    return made | ({"current_layout": layout} if today else {})


def _any_layout(hall, draw):
    layout = {}
    for name, machine in sorted(hall.machines.items(), key=lambda pair: "allowed_at" not in pair[1]):
        side = machine.get("area", 0) ** 0.5
        for _ in range(machine.get("count", 1)):
            while True:
                r = {axis: draw.uniform(0, hall.spec[SIZE[axis]]) for axis in SIZE}
                r |= {"width": machine.get("width", side), "depth": machine.get("depth", side)}
                if hall.stretches:
                    axis, _, _, strip, _ = draw.choice(hall.stretches)
                    across = OTHER[axis]
                    r[across] = strip[across] + draw.choice([strip[SIZE[across]], -r[SIZE[across]]])
                if hall.may_stand(name, r) and all(
                    apart(r, each, hall.clearance(name, each["machine"])) for each in layout.values()
                ):
                    break
            layout[f"M{len(layout) + 1}"] = r | {"machine": name}
    return layout
