"""Halls like those that users bring: the plants of `works.py`, with footprints, aisles, pillars and a zone.

python experiments/halls.py 150 hall.yaml

Today the types stand one after another along the aisles, without regard to the pillars or the zone.
"""

import argparse
from collections.abc import Iterator
from itertools import count
from typing import Any

import numpy as np
from works import Works

import stochlayout as sl

_AISLE, _ROW, _PILLARS, _DOOR = 3, 7, 18, 4  # the width of an aisle, the depth of a row beside it, and so on
_PITCH = _AISLE + 2 * _ROW
_FRONTAGE = 6.5  # of aisle, for each machine


def hall_plant(works: Works, aisles: bool = True) -> sl.Plant:
    """The plant in a hall that is about half as wide again as it is deep."""
    plant, random = works.plant().to_dict(), np.random.default_rng([works.seed, works.machines])
    lines = max(2, round((works.machines * _FRONTAGE / 3 / _PITCH) ** 0.5))
    width, depth = round(works.machines * _FRONTAGE / 2 / lines) + 24, lines * _PITCH
    ys, xs = [_ROW + _AISLE / 2 + _PITCH * line for line in range(lines)], (5.5, width / 2, width - 5.5)
    doors, machines = plant["machines"][:2], plant["machines"][2:]
    for door, x, y in zip(doors, (0, width - _DOOR), (ys[0] + 2, ys[-1] - 8), strict=True):
        door |= {"width": _DOOR, "depth": 6, "fixed_at": [{"x": x, "y": y, "width": _DOOR, "depth": 6}]}
    for machine in machines:
        short, long = sorted((random.integers(3, 10) / 2, random.integers(4, 13) / 2))
        machine |= {"width": float(long), "depth": float(short), "clearance": 1 if long > 5 else 0.5}
    min(machines, key=lambda machine: machine.get("count", 1))["allowed_at"] = ["flue"]
    pillars = [
        {"name": f"pillar {x}/{y:g}", "x": x, "y": y, "width": 0.5, "depth": 0.5}
        for x in range(_PILLARS, width - 8, _PILLARS)
        for y in (each + 4.5 for each in ys)
    ]
    flue = {"name": "flue", "x": width / 3, "y": 0, "width": 2 * width / 3, "depth": _ROW}
    floor: dict[str, Any] = {"hall": {"width": width, "depth": depth, "obstacles": pillars, "zones": [flue]}}
    if aisles:
        names = [[f"j{column}-{line}" for column in range(3)] for line in range(lines)]
        floor["junctions"] = [
            {"name": name, "x": x, "y": y}
            for row, y in zip(names, ys, strict=True)
            for name, x in zip(row, xs, strict=True)
        ]
        floor["aisles"] = [{"path": row, "width": _AISLE} for row in names] + [
            {"path": [row[column] for row in names], "width": _AISLE, "one_way": column == 1}
            for column in range(3)
        ]
    today = {door["name"]: {"machine": door["name"], **door["fixed_at"][0]} for door in doors}
    today |= _in_rows(machines, xs, ys)
    return sl.Plant.from_dict(plant | {"name": "hall", "floor": floor, "current_layout": today})


def _in_rows(machines: list[dict[str, Any]], xs: tuple[float, ...], ys: list[float]) -> dict[str, Any]:
    def rows() -> Iterator[tuple[float, float, float, bool]]:
        for y in ys:
            for half in range(2):
                yield from ((xs[half] + 2, xs[half + 1] - 2, y, north) for north in (False, True))

    layout, free, numbers = {}, rows(), count(101)
    left, right, y, north = next(free)
    for machine in (each for each in machines for _ in range(each.get("count", 1))):
        width, depth = machine["width"], machine["depth"]
        if left + width > right:
            left, right, y, north = next(free)
        low = y + _AISLE / 2 if north else y - _AISLE / 2 - depth
        layout[f"M{next(numbers)}"] = {
            "machine": machine["name"],
            "x": left,
            "y": low,
            "width": width,
            "depth": depth,
        }
        left += width + 1
    return layout


if __name__ == "__main__":
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("machines", type=int)
    parser.add_argument("target")
    given = parser.parse_args()
    sl.write_plant(hall_plant(Works(given.machines, given.machines, move_cost=0.3)), given.target)
