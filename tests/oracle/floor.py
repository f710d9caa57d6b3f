"""Floors. A layout is `{location: machine}`; distances take it, since on some floors they depend on it."""

import itertools
import math
import string

from oracle.hall import Hall


def _column(number):
    return (_column(number // 26 - 1) if number >= 26 else "") + string.ascii_uppercase[number % 26]


class Sites:
    """A grid or a list of locations."""

    def __init__(self, plant):
        self.spec = spec = plant["floor"]
        if "grid" in spec:
            grid = spec["grid"]
            width, depth = grid.get("cell", (1, 1))
            cells = itertools.product(range(grid["rows"]), range(grid["columns"]))
            points = {f"{_column(c)}{r + 1}": (c * width, r * depth) for r, c in cells}
            self.points = {name: at for name, at in points.items() if name not in grid.get("blocked", ())}
        else:
            self.points = dict(
                (each["name"], (each["x"], each["y"])) if isinstance(each, dict) else (str(each), None)
                for each in spec["locations"]
            )
        self.names = list(self.points)
        self.number = {name: k for k, name in enumerate(self.names)}

    def holds(self, layout):
        return set(layout) <= set(self.names)

    def arrangements(self, copies):
        for places in itertools.permutations(self.names, len(copies)):
            yield dict(zip(places, copies, strict=True))

    def next_to(self, layout, one, other):
        """Whether one of two locations is the nearest to the other, empty locations included."""

        def gap(a, b):
            return min(self.distance(layout, a, b), self.distance(layout, b, a))

        return any(
            gap(a, b) <= min(gap(a, c) for c in self.names if c != a) + 1e-9
            for a, b in ((one, other), (other, one))
        )

    def distance(self, layout, origin, target):
        if "distances" in self.spec:
            return self.spec["distances"][self.number[origin]][self.number[target]]
        one, other = self.points[origin], self.points[target]
        if self.spec.get("metric") == "straight":
            return math.dist(one, other)
        return abs(one[0] - other[0]) + abs(one[1] - other[1])

    def shift(self, before, origin, after, target):
        """How far a copy is carried, or None if it stays."""
        if origin == target:
            return None
        if "relocation_distances" in self.spec:
            return self.spec["relocation_distances"][self.number[origin]][self.number[target]]
        return self.distance(after, origin, target)


class Bays:
    """Rows of machines that start at a spine."""

    def __init__(self, plant):
        self.bays = {bay["name"]: bay for bay in plant["floor"]["bays"]}
        self.weight = plant["floor"].get("spine_weight", 1)
        self.area = {machine["name"]: machine["area"] for machine in plant["machines"]}
        size = sum(machine.get("count", 1) for machine in plant["machines"])
        self.names = [f"{bay}/{slot}" for bay in self.bays for slot in range(1, size + 1)]

    def _spot(self, layout, location):
        """The bay, and the depths of the machine's centre and far end."""
        bay, _, slot = location.rpartition("/")
        row = [self.area[layout[f"{bay}/{k}"]] / self.bays[bay]["width"] for k in range(1, int(slot) + 1)]
        return bay, sum(row) - row[-1] / 2, sum(row)

    def holds(self, layout):
        try:
            ends = [self._spot(layout, location) for location in layout]
        except KeyError:  # a gap, or no such bay
            return False
        return set(layout) <= set(self.names) and all(
            end <= self.bays[bay]["length"] + 1e-9 for bay, _, end in ends
        )

    def arrangements(self, copies):
        for order in set(itertools.permutations(copies)):
            for bays in itertools.combinations_with_replacement(self.bays, len(copies)):
                yield {f"{bay}/{k - bays.index(bay) + 1}": order[k] for k, bay in enumerate(bays)}

    def next_to(self, layout, one, other):
        (bay, _, slot), (other_bay, _, other_slot) = one.rpartition("/"), other.rpartition("/")
        return bay == other_bay and abs(int(slot) - int(other_slot)) == 1

    def along_spine(self, origin, target):
        one, other = (self.bays[each.rpartition("/")[0]]["position"] for each in (origin, target))
        return abs(one - other)

    def _between(self, before, origin, after, target, weight):
        (bay, depth, _), (other_bay, other_depth, _) = self._spot(before, origin), self._spot(after, target)
        if bay == other_bay:
            return abs(depth - other_depth)
        return depth + weight * self.along_spine(origin, target) + other_depth

    def distance(self, layout, origin, target):
        return self._between(layout, origin, layout, target, self.weight)

    def shift(self, before, origin, after, target):
        far = self._between(before, origin, after, target, 1)
        return far if far > 1e-9 else None


def floor_of(plant):
    if "hall" in plant["floor"]:
        return Hall(plant)
    return Bays(plant) if "bays" in plant["floor"] else Sites(plant)
