"""The small plant that `stochlayout new` writes. All its figures are made up."""

from typing import Any


def _estimates(*likely: int) -> list[dict[str, Any]]:
    return [{"pert": {"low": each * 7 // 10, "likely": each, "high": each * 14 // 10}} for each in likely]


def _step(do: str, time: int, setup: int) -> dict[str, Any]:
    return {"do": do, "time": time, "setup": setup}


TEMPLATE: dict[str, Any] = {
    "format": 1,
    "name": "My plant",
    "periods": 2,
    "period_length": 9600,
    "currency": "EUR",
    "floor": {"grid": {"rows": 2, "columns": 4, "cell": [8, 6], "blocked": ["D2"]}},
    "machines": [
        {"name": "dock", "fixed_at": ["A1"]},
        {"name": "saw", "move_cost": 300},
        {"name": "lathe", "count": 2, "can": ["turning"], "move_cost": 500},
        {"name": "mill", "move_cost": 800},
        {"name": "drill", "move_cost": 200},
    ],
    "products": [
        {
            "name": "shaft",
            "route": ["dock", {"saw": 4}, _step("turning", 18, 60), _step("mill", 6, 30), "dock"],
            "load": 10,
            "batch": 100,
            "demand": _estimates(600, 300),
        },
        {
            "name": "bracket",
            "route": ["dock", {"saw": 3}, {"drill": 5}, _step("mill", 4, 30), "dock"],
            "load": 10,
            "batch": 100,
            "demand": _estimates(200, 900),
        },
        {
            "name": "bush",
            "route": ["dock", _step("turning", 6, 45), {"drill": 2}, "dock"],
            "load": 10,
            "batch": 50,
            "demand": 250,
        },
    ],
    "current_layout": {"A1": "dock", "B1": "lathe", "C1": "mill", "D1": "saw", "A2": "drill", "C2": "lathe"},
    "costs": {"loaded": 1},
}


def _box(x: float, y: float, width: float, depth: float) -> dict[str, float]:
    return {"x": x, "y": y, "width": width, "depth": depth}


_FOOTPRINTS: dict[str, dict[str, Any]] = {
    "dock": {"width": 4, "depth": 5, "fixed_at": [_box(0, 9.5, 4, 5)]},
    "saw": {"width": 6, "depth": 2, "clearance": 0.5, "allowed_at": ["extraction"]},
    "lathe": {"width": 4, "depth": 2, "clearance": 0.5},
    "mill": {"width": 4, "depth": 3, "clearance": 1},
    "drill": {"width": 2, "depth": 1.5, "clearance": 0.5},
}
HALL_TEMPLATE: dict[str, Any] = TEMPLATE | {
    "floor": {
        "hall": {
            "width": 30,
            "depth": 16,
            "obstacles": [{"name": "pillar"} | _box(x, 3.75, 0.5, 0.5) for x in (9.75, 19.75)]
            + [{"name": "office"} | _box(24, 11, 6, 5)],
            "zones": [{"name": "extraction"} | _box(0, 0, 30, 6.5)],
        },
        "junctions": [{"name": "west", "x": 0, "y": 8}, {"name": "east", "x": 30, "y": 8}],
        "aisles": [{"path": ["west", "east"], "width": 3}],
    },
    "machines": [each | _FOOTPRINTS[each["name"]] for each in TEMPLATE["machines"]],
    "current_layout": {
        "dock": {"machine": "dock"} | _box(0, 9.5, 4, 5),
        "saw": {"machine": "saw"} | _box(22, 4.5, 6, 2),
        "lathe 1": {"machine": "lathe"} | _box(6, 9.5, 4, 2),
        "lathe 2": {"machine": "lathe"} | _box(13, 4.5, 4, 2),
        "mill": {"machine": "mill"} | _box(17, 9.5, 4, 3),
        "drill": {"machine": "drill"} | _box(3, 5, 2, 1.5),
    },
}
