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
