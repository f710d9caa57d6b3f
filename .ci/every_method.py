"""Run every method once through the installed command, in one process and in the current folder."""

import json
from contextlib import redirect_stdout
from io import StringIO
from pathlib import Path

from stochlayout.cli import main
from stochlayout.solving.methods import METHODS

FLOORS = {
    "sites": {"grid": {"rows": 1, "columns": 3}},
    "bays": {"bays": [{"name": f"bay {k}", "width": 1, "length": 2, "position": k} for k in (0, 1)]},
}


def command(*words: str) -> None:
    try:
        with redirect_stdout(StringIO()):
            main(words)
    except SystemExit as ending:
        assert not ending.code, f"stochlayout {' '.join(words)} ended with status {ending.code}"


def plant_for(features: frozenset[str]) -> dict[str, object]:
    floor = "sites" if "sites" in features else "bays"
    area = {"area": 1} if floor == "bays" else {}
    product = {
        "name": "shaft",
        "route": ["saw", {"mill": 1}, "oven"],
        "demand": {"uniform": {"low": 2, "high": 9}},
    }
    return {
        "floor": FLOORS[floor],
        "machines": [
            {"name": name, "capacity": 6 if "choice" in features else 9} | area
            for name in ("saw", "mill", "oven")
        ],
        "products": [product | ({"subcontract_cost": 9} if "choice" in features else {})],
    }


command("--help")
for name, method in METHODS.items():
    Path(f"{name}.json").write_text(json.dumps(plant_for(method.honours)))
    command("solve", f"{name}.json", "--method", name, "--scenarios", "3", "--iterations", "1", "--out", name)
    plan = json.loads(Path(name, "plan.json").read_text())
    assert plan["method"] == name and plan["cost"]["total"] > 0, plan
    print(f"{name}: {plan['cost']['total']:.2f}, {plan['status']}")
