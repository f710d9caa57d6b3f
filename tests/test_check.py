"""The commands `new`, `check` and `schema`."""

import json
from pathlib import Path

import numpy as np
import openpyxl
import pytest

import stochlayout as sl
from stochlayout.analysis.loads import machine_loads
from stochlayout.model.problem_data import ProblemData


def loads_of(machines, *routes, demand, **keys):
    products = [{"name": str(n), "route": route, "demand": demand} for n, route in enumerate(routes)]
    floor = {"grid": {"rows": 1, "columns": 4}}
    plant = sl.Plant(floor=floor, period_length=100, machines=machines, products=products, **keys)
    return machine_loads(ProblemData(plant), np.random.default_rng(0))


def test_loads_against_the_closed_form():
    outcomes = [{"name": "up", "probability": 0.25, "scale": {"0": 2}}, {"name": "same", "probability": 0.75}]
    loads = loads_of(
        [{"name": "saw", "count": 2}],
        [{"saw": 2}],
        demand={"uniform": {"low": 0, "high": 125}},
        periods=2,
        events=[{"name": "news", "period": 2, "outcomes": outcomes}],
    )
    assert loads.capacity[:, 0].tolist() == [200, 200]
    assert loads.work[:, 0] == pytest.approx([125, 156.25], rel=1e-3)
    assert loads.chance[:, 0] == pytest.approx([0.2, 0.75 * 0.2 + 0.25 * 0.6], abs=2e-3)


def test_shared_work_goes_to_the_machine_that_has_room():
    machines = [{"name": "mill", "can": ["cut"]}, {"name": "saw", "can": ["cut"]}]
    loads = loads_of(machines, [{"mill": 1}], [{"cut": 1}], demand=90)
    assert loads.work[0] == pytest.approx([90, 90])
    assert not loads.chance.any()


def test_the_template_is_one_sound_plant_in_every_form(command):
    for name in ("plant.xlsx", "tables", "plant.yaml"):
        assert command("new", name).status == 0
        assert sl.read_plant(name) == sl.read_plant("plant.xlsx")
        assert "already exists" in command("new", name).err
    book = openpyxl.load_workbook("plant.xlsx")
    assert all(
        cell.comment for title in ("machines", "products", "routes", "demand") for cell in book[title][1]
    )
    done = command("check", "tables")
    assert (done.status, done.err) == (0, "")
    # 610 shafts × (18 + 60 / 100) + 250 bushes × (6 + 45 / 50)
    assert "lathe 1 13,071 19,200 68% 0%" in " ".join(done.out.split())
    assert "bush 10 50 45" in " ".join(done.out.split())


def test_every_problem_is_listed_at_once(command, small_plant):
    unknown = ", ".join(f"tool{number}" for number in range(30))
    changes = (
        ("lathe: 4", "lahte: 4"),
        ("[0, 40]", "[0, -40]"),
        ("mill: 3", unknown),
        ("move_cost", "move_cots"),
    )
    done = command("check", small_plant(*changes))
    assert done.status == 2
    assert len(done.err.splitlines()) == 34
    assert "shop.yaml:12: products > 'shaft' > route > step 2" in done.err
    assert "Did you mean 'lathe'?" in done.err


def test_a_plant_that_cannot_work_is_told_why(command, small_plant):
    done = command("check", small_plant(("[50, 0]", "[500, 0]"), ("columns: 3", "columns: 2")))
    assert done.status == 3
    assert "417%" in done.out
    assert "only 2 locations" in done.err
    assert "'lathe' lacks 1520" in done.err


def test_the_fit_of_past_demand_is_shown(command, small_plant):
    done = command("check", small_plant(("[50, 0]", f"{{history: {{values: {[10, 11, 50, 51] * 8}}}}}")))
    assert [line.split()[-1] for line in done.out.splitlines() if "shaft" in line] == ["poor"]


def test_the_published_schema_is_current(command):
    """To renew it: stochlayout schema > docs/plant.schema.json"""
    schema = json.loads(command("schema").out)
    assert schema == json.loads((Path(__file__).parents[1] / "docs/plant.schema.json").read_text("utf-8"))
    assert schema["properties"].keys() == sl.Plant.model_fields.keys()
    assert schema["additionalProperties"] is False
