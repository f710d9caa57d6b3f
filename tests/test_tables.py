"""A plant goes into workbooks and CSV folders, and comes back the same."""

import csv
from pathlib import Path

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import stochlayout as sl
from stochlayout.files.tables.columns import TABLES
from stochlayout.files.tables.settings import SETTINGS
from stochlayout.model.plant import parts, rules
from stochlayout.model.plant.demand import Uncertain

FIXTURES = Path(__file__).with_name("format_1")
FORMS = ["plant.xlsx", "tables"]
DEMANDS = [
    0.1 + 0.2,
    {"beta": {"alpha": 3, "beta": 10, "low": 0, "high": 190}},
    {"pert": {"low": 1.125, "likely": 2, "high": 4}},
    {"uniform": {"low": 1e-7, "high": 1e15}},
    {"normal": {"mean": 5, "sd": 0}},
    {"discrete": {"values": [3, 1], "probabilities": [0.25, 0.75]}},
    {"history": {"values": [5, 7, 6, 9, 5], "high": 12}},
]
NAMED_DEMANDS = [
    {"lognormal": {"mean": 9, "sd": 4}},
    {"triangular": {"low": 1, "likely": 2, "high": 6}},
    {"poisson": {"mean": 3.5}},
]


def everything(a="saw", b="lathe", p="shaft", q="gear", at="north"):
    """A plant with every key that goes with a floor of listed locations."""
    chart = [[0, 0, 2.5], [0, 0, 0], [7, 0, 1]]
    return {
        "name": a,
        "periods": len(DEMANDS),
        "period_length": 480,
        "period_names": [p, *(f"the {n}, or so" for n in range(6))],
        "currency": "$",
        "discount_rate": 0.08,
        "floor": {
            "locations": [{"name": n, "x": -x, "y": 0.5} for x, n in enumerate([at, "L 2", "L 3", "L 4"])],
            "junctions": ["the lift", {"name": "the gate", "x": 1, "y": 0.5}],
            "aisles": [
                {"path": ["the gate", at, "L 4"], "one_way": True},
                {"path": ["L 4", "the lift"], "length": 3},
                {"path": ["the lift", "the gate"], "length": 0},
            ],
            "relocation_distances": [[0, 1, 2, 3], [4, 0, 5, 6], [7, 8, 0, 9], [1, 2, 3, 0]],
        },
        "machines": [
            {"name": a, "fixed_at": [at], "allowed_at": [at, "L 2"], "capacity": [1, 2, 3, 4, 5, 6, 7]},
            {"name": b, "count": 2, "can": ["to turn", a], "servers": 3, "capacity": 9, "move_cost": 1 / 3},
            {"name": "the mill", "can": ["to turn"], "move_cost_per_distance": 2}
            | {"availability": 0.9, "overtime_cost": 0, "max_overtime": 1.5},
        ],
        "products": [
            {
                "name": p,
                "route": [a, {"to turn": {b: 1, "the mill": 0}}, {a: 0}, {b: {b: 2}}],
                "demand": DEMANDS,
            },
            {
                "name": q,
                "route": [b],
                "demand": [*NAMED_DEMANDS, *DEMANDS[3:]],
                "handling_cost": 0,
                "subcontract_cost": 0,
            }
            | {"unit_cost": 2, "holding_cost": 3, "setup_cost": 4, "max_sublots": 5}
            | {"load": 20, "batch": 2.5, "components": {"a part": 2, p: 0.5}},
            {
                "name": "a part",
                "route": [
                    {"do": a, "load": 80},
                    {"do": "to turn", "time": {b: 1, "the mill": 2}, "setup": 9, "scrap": 0.04, "load": 80},
                    {"do": b, "time": 3, "load": 80},
                ],
            },
        ],
        "from_to": [chart] * 6 + [[[0] * 3] * 3],
        "correlations": [{"products": [q, p], "value": -0.5}],
        "events": [
            {
                "name": q,
                "period": 2,
                "outcomes": [
                    {"name": p, "probability": 0.5, "scale": {p: 2, q: 0}},
                    {"name": q, "probability": 0.5},
                ],
            }
        ],
        "current_layout": {at: a, "L 2": b, "L 3": b, "L 4": "the mill"},
        "proposals": {"mine": {at: a, "L 2": b, "L 3": "the mill", "L 4": b}},
        "copy_names": {"L 2": q, "L 3": "L-017"},
        "costs": {"loaded": 0, "empty": 2, "waiting": 3},
        "transport": {"vehicles": 2, "speed": 4},
        "processing": "constant",
        "max_utilization": 0.9,
        "workload_balance": 0.1,
        "rules": {
            "max_regret": 1.5,
            "max_utilization": {b: 0.5},
            "activation_cost": {a: 7},
            "splitting": {"ban": True, "products": [p, q]},
            "adjacency": [{"machine": b, "benefit": 1, "within": 2}],
            "relocation_budget": {
                "money_per_period": 1,
                "money_total": 2,
                "moves_per_period": 0,
                "moves_total": 4,
            },
            "apart": [{"machines": [a, b], "distance": 1}],
            "close": [{"machines": [b, b], "distance": 9}],
            "frozen_periods": [3, 1],
            "capital_budget": {"money_per_period": [1500.5, 0, 20000, 1, 2, 3, 4], "money_total": 9},
        },
    }


def small(floor, **keys):
    machines = [{"name": "007"}, {"name": "NO", "allowed_at": []}]
    return {"floor": floor, "machines": machines, "from_to": [[0, 1], [2, 0]]} | keys


PLANTS = {
    "everything": everything(),
    "grid": small(
        {"grid": {"rows": 2, "columns": 28, "cell": [1, 2], "blocked": ["AB2", "B1"]}, "metric": "straight"},
        current_layout={"AA1": "NO", "A2": "007"},
        copy_names={"A2": "the old one"},
    ),
    "grid with distances": small({"grid": {"rows": 1, "columns": 2}, "distances": [[0, 3], [4, 1]]}),
    "bare": small({"locations": ["2", "1"], "distances": [[0, 3], [4, 0]]}, from_to=[[[0, 1], [2, 0]]]),
    "bays": small(
        {"bays": [{"name": "west", "width": 2, "length": 9, "position": -1}], "spine_weight": 2},
        machines=[{"name": "007", "area": 3, "fixed_at": ["west/1"]}, {"name": "NO", "area": 4}],
        current_layout={"west/1": "007", "west/2": "NO"},
    ),
    "one at a time": small(
        {"grid": {"rows": 1, "columns": 2}},
        mix="one-at-a-time",
        products=[
            {"name": "1.10", "route": ["007"], "demand": [4], "probability": [0.25]},
            {"name": "1.1", "route": ["NO"], "demand": 4, "probability": 0.75},
        ],
        rules={"splitting": {"penalty": 2}},
    ),
}


def back(data, path):
    plant = sl.Plant.from_dict(data)
    sl.write_plant(plant, path)
    assert sl.read_plant(path) == plant


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("name", PLANTS)
def test_nothing_is_lost(name, form, tmp_path, caplog):
    back(PLANTS[name], tmp_path / form)
    assert not caplog.records


def test_every_key_has_a_place_in_the_tables():
    def keys(title):
        return {column.key for column in TABLES[title].columns}

    assert parts.Machine.model_fields.keys() <= keys("machines")
    assert parts.Product.model_fields.keys() <= keys("products") | TABLES.keys()
    assert parts.LongStep.model_fields.keys() - {"do"} <= keys("routes")
    kinds = {next(iter(each)) for each in DEMANDS[1:] + NAMED_DEMANDS}
    assert Uncertain.model_fields.keys() - {"scipy"} == kinds  # which no file holds
    assert rules.Rules.model_fields.keys() == PLANTS["everything"]["rules"].keys()
    assert sl.Plant.model_fields.keys() <= PLANTS["everything"].keys() | {each.key for each in SETTINGS}


AWKWARD = ["=1+1", "Total", "#N/A", ".", "x", "a, b", " a ", "A", "a", "1,5", "'a", "'=a", '"a"', "-", "a>b"]
AWKWARD += ["machine", "period 1", "_x0041_", "a\r\nb", "(none)", "a: 1", "@a", "TRUE", "a;b", '="1"', "free"]
NAMES = st.sampled_from(AWKWARD) | st.text("aA1 ,.;:>='\"\\#_x\t\né\u200b", min_size=1, max_size=6)


@settings(max_examples=15, deadline=None, derandomize=True, database=None)
@given(st.lists(NAMES, min_size=3, max_size=3, unique=True), st.sampled_from(["p.xlsx", "t", "t"]))
def test_any_name_survives(tmp_path_factory, names, form):
    a, b, c = names
    folder = tmp_path_factory.mktemp("names")
    back(everything(a, b, c, a, c), folder / form)
    machines = [{"name": a}, {"name": b}]
    back(
        small({"grid": {"rows": 1, "columns": 2}}, machines=machines, current_layout={"A1": a, "B1": b}),
        folder / form,
    )


def test_a_formula_for_a_name_stays_text(tmp_path):
    for form in FORMS:
        back(everything("=1+1", "@b", "+p", "-q"), tmp_path / form)
    cells = [
        c for sheet in openpyxl.load_workbook(tmp_path / "plant.xlsx") for row in sheet.rows for c in row
    ]
    assert "=1+1" in [cell.value for cell in cells]
    assert {cell.data_type for cell in cells} == {"s", "n"}
    for path in (tmp_path / "tables").iterdir():
        for row in csv.reader(path.read_text("utf-8-sig").splitlines()):
            assert all(text[:1] not in tuple("=+@-") or text[1].isdigit() for text in row)


@pytest.mark.parametrize("form", FORMS)
def test_the_tables_of_format_1_still_open(form):
    assert sl.read_plant(FIXTURES / form) == sl.read_plant(FIXTURES / "plant.yaml")


def test_a_folder_keeps_nothing_of_an_earlier_plant_and_spares_other_files(tmp_path):
    (tmp_path / "notes.csv").write_text("mine")
    back(PLANTS["everything"], tmp_path)
    back(PLANTS["bare"], tmp_path)
    assert (tmp_path / "notes.csv").read_text() == "mine"
    (tmp_path / "sales.csv").write_text("mine")
    with pytest.raises(sl.InputError, match=r"sales\.csv"):
        sl.write_plant(sl.Plant.from_dict(PLANTS["grid"]), tmp_path)


@pytest.mark.parametrize("form", FORMS)
def test_convert_does_not_overwrite_its_input(command, form):
    assert command("convert", "gearbox", form).status == 0
    done = command("convert", form, f"./{form}")
    assert (done.status, "overwrite the input" in done.err) == (2, True)
