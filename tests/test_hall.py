"""A hall's keys, distances, breaches and messages, and the commands and analyses on one."""

import copy
import json

import openpyxl
import pytest

import stochlayout as sl
from oracle import check
from stochlayout.report.figures import Survey
from support import as_file


def at(x, y, width=4, depth=2, **more):
    return {"x": x, "y": y, "width": width, "depth": depth, **more}


# A one-way ring, whose centre lines run from (5, 5) to (25, 5), (25, 15), (5, 15) and back.
RING = {
    "periods": 2,
    "period_length": 1000,
    "floor": {
        "hall": {
            "width": 30,
            "depth": 20,
            "obstacles": [at(15, 1, 1, 1, name="pillar")],
            "zones": [at(0, 16, 30, 4, name="flue")],
        },
        "junctions": [
            {"name": name, "x": x, "y": y}
            for name, x, y in (("sw", 5, 5), ("se", 25, 5), ("ne", 25, 15), ("nw", 5, 15))
        ],
        "aisles": [{"path": ["sw", "se", "ne", "nw", "sw"], "width": 2, "one_way": True}],
    },
    "machines": [
        {"name": "dock", "width": 4, "depth": 2, "fixed_at": [at(6, 2)]},
        {"name": "lathe", "count": 2, "width": 4, "depth": 2, "clearance": 0.5, "move_cost": 30},
        {"name": "oven", "area": 8, "max_aspect": 2, "allowed_at": ["flue"], "move_cost_per_distance": 2},
    ],
    "products": [{"name": "pin", "route": ["dock", {"lathe": 1}, "oven"], "demand": 10}],
    "current_layout": {
        "D": at(6, 2, machine="dock"),
        "L1": at(18, 2, machine="lathe"),
        "L2": at(10, 12, machine="lathe"),
        "O": at(20, 16, machine="oven"),
    },
}
QUICK = {"iterations": 3, "workers": 1}


def ring(*changes):
    """The plant with some paths of keys set to other values; None removes a key."""
    plant = copy.deepcopy(RING)
    for *path, last, value in changes:
        part = plant
        for key in path:
            part = part[key]
        part.pop(last) if value is None else part.__setitem__(last, value)
    return plant


@pytest.fixture(scope="module")
def plant():
    return sl.Plant.from_dict(RING)


@pytest.fixture(scope="module")
def plan(plant):
    return sl.solve(plant, **QUICK)


def test_travel_follows_the_one_way_aisles(plant):
    """To L1 it is 2 + 12 + 2, and on to the oven 2 + 5 + 10 + 3 + 2."""
    today = sl.evaluate(plant, workers=1)
    assert today.cost.total == pytest.approx(2 * 10 * (16 + 22))
    assert today.nodes[1].placements["L2"] == (10, 12, 4, 2)
    check(RING, as_file(today))


def test_today_is_priced_as_it_is_and_mended():
    """L1 borders no aisle, and joins at (16, 5), 4 away. The oven stands on the aisle, 1 from its line."""
    broken = ring(("current_layout", "L1", at(14, 0, machine="lathe")), ("current_layout", "O", "y", 15))
    plant = sl.Plant.from_dict(broken)
    today = sl.evaluate(plant, workers=1)
    assert today.cost.total == pytest.approx(2 * 10 * ((2 + 8 + 4) + (4 + 9 + 10 + 3 + 1)))
    assert today.details["current_layout_breaches"] == [
        "'L1' stands 0 from a wall, within the clearance of 0.5",
        "'L1' overlaps the obstacle 'pillar'",
        "'O' does not lie within one of its zones, 'flue'",
        "'O' stands on the aisle from 'nw' to 'ne'",
        "'L1' borders no aisle within its reach of 0.5",
    ]
    assert today.notes[0].startswith("Warning: today's layout is priced as it is")
    broken["machines"][1]["move_cost"] = broken["machines"][2]["move_cost"] = 1e5
    plan = sl.solve(sl.Plant.from_dict(broken), **QUICK)
    check(broken, as_file(plan))
    assert {move.origin for move in plan.nodes[0].moves} == {"L1", "O"} and not plan.nodes[1].moves
    assert plan.details["current_layout_cost"] == pytest.approx(today.cost.total)


def test_like_copies_keep_their_labels_and_never_swap(plant):
    swapped = RING["current_layout"] | {"L1": at(10, 12, machine="lathe"), "L2": at(18, 6, machine="lathe")}
    plan = sl.evaluate(plant, [RING["current_layout"], swapped], workers=1)
    assert plan.moves == {"2": (("lathe", "L1", "L1"),)}
    assert plan.nodes[1].placements["L1"] == (18, 6, 4, 2)
    assert Survey(plant, plan).stage(2).steps[0][:3] == ("lathe L1", "x 18, y 2, 4 × 2", "x 18, y 6, 4 × 2")
    check(RING, as_file(plan))


def test_layouts_may_have_other_labels_and_come_by_node(plant):
    layout = {f"new {label}": each for label, each in plant.current_layout.items()}
    plan = sl.evaluate(plant, {"1": layout, "2": RING["current_layout"]}, workers=1)
    assert not plan.moves and list(plan.nodes[0].layout) == ["D", "L1", "L2", "O"]


def test_a_start_that_overlaps_is_mended_and_one_to_price_is_refused(plant):
    layout = RING["current_layout"] | {"L2": at(19, 2, machine="lathe")}
    with pytest.raises(sl.InfeasibleError, match="'L1' overlaps 'L2'"):
        sl.evaluate(plant, layout)
    check(RING, as_file(sl.solve(plant, start=layout, **QUICK)))


@pytest.mark.parametrize(
    ("layout", "message"),
    [
        ({"D": "dock"}, "a hall needs to know where each copy stands"),
        (RING["current_layout"] | {"O": {"machine": "oven", "x": 1}}, "'O': y: this key is missing"),
        (RING["current_layout"] | {"O": at(1, 1, machine="lathe")}, "'lathe' is placed 3 times"),
    ],
)
def test_a_wrong_layout_is_refused(plant, layout, message):
    with pytest.raises(sl.InputError, match=message):
        sl.evaluate(plant, layout)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (("machines", 1, "depth", None), "needs a `width` and a `depth`, or an `area`"),
        (("machines", 2, "width", 3), "the solver chooses the sides"),
        (("machines", 2, "min_side", 3), "an area of 8 cannot have two sides of 3"),
        (("machines", 1, "max_aspect", 3), "these are fixed"),
        (("machines", 2, "allowed_at", ["flu"]), "no zone 'flu'. Did you mean 'flue'"),
        (("machines", 0, "fixed_at", ["A1"]), "'A1' is not a rectangle"),
        (("machines", 0, "fixed_at", [at(6, 2, 3)]), "this is 3 × 2, and the machine is 4 × 2"),
        (("floor", "aisles", 0, "width", None), "needs a `width`"),
        (("floor", "aisles", 0, "path", ["sw", "ne"]), "runs along neither x nor y"),
        (("floor", "aisles", 0, "path", ["sw", "se", "ne"]), "no way from 'se' to 'sw'"),
        (("floor", "junctions", 1, "x", 31), "outside the hall"),
        (("floor", "spine_weight", 2), "a hall has its own distances"),
        (("floor", "hall", "width", 1e9), "past the limit"),
        (("current_layout", "D", "dock"), "a hall needs to know where it stands"),
        (("current_layout", "D", "depht", 1), "Did you mean 'depth'"),
        (("floor", {"grid": {"rows": 2, "columns": 2}}), "only a hall has footprints"),
    ],
)
def test_a_fault_in_the_plant_is_named(change, message):
    with pytest.raises(sl.InputError, match=message):
        sl.Plant.from_dict(ring(change))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (("machines", 1, "count", 70), "the machines need an area of 576, and the hall has 483 free"),
        (("machines", 1, "count", 55), "with their clearances, the machines need an area of 634.75"),
        (("machines", 2, "count", 16), "must stand in 'flue' need an area of 128, and that has 120 free"),
        (("machines", 1, "width", 31), "'lathe', which is 31 × 2 .* does not fit between the walls"),
        (("machines", 2, "area", 40), r"'oven', .* fits none of its zones \('flue'\)"),
        (("machines", 1, {"name": "lathe", "width": 9, "depth": 9}), "'lathe', .* can border no aisle"),
        (("machines", 0, "fixed_at", [at(6, 3)]), "at its `fixed_at`, 'dock' stands on the aisle"),
        (("machines", 1, {"name": "lathe", "count": 4, "width": 7, "depth": 7}), "'lathe' found no room"),
    ],
)
def test_why_the_machines_do_not_fit(change, message):
    with pytest.raises(sl.InfeasibleError, match=message):
        sl.solve(sl.Plant.from_dict(ring(change, ("current_layout", None))), **QUICK)


def test_a_method_that_cannot_take_a_hall_says_so(plant):
    with pytest.raises(sl.InputError, match="cannot take a plant with a `hall`"):
        sl.solve(plant, method="enumerate")


def test_files_keep_the_hall_and_the_placements(plant, plan, tmp_path):
    sl.write_plant(plant, tmp_path / "plant.yaml")
    sl.write_plan(plan, tmp_path / "plan.json")
    assert sl.read_plant(tmp_path / "plant.yaml") == plant
    assert sl.read_plan(tmp_path / "plan.json").nodes == plan.nodes
    assert sl.evaluate(plant, plan, workers=1).cost.total == pytest.approx(plan.cost.total)
    assert list(plan.to_frame("layouts").iloc[0])[2:] == ["D", "dock", 6, 2, 4, 2]


def test_the_commands_show_where_each_copy_stands(tmp_path, command):
    (source := tmp_path / "ring.json").write_text(json.dumps(RING))
    assert "a hall of 30 × 20" in command("check", source).out
    lines = command("evaluate", source, "--out", tmp_path, "--workers", 1).out.splitlines()
    assert ["lathe", "L1", "18.00", "2.00", "4.00", "2.00"] in map(str.split, lines)
    assert "The hall is drawn to scale" in (tmp_path / "report.html").read_text("utf-8")
    rows = list(openpyxl.load_workbook(tmp_path / "plan.xlsx")["Layouts"].values)
    assert rows[0][-4:] == ("X", "Y", "Width", "Depth") and rows[1][-4:] == (6, 2, 4, 2)


def test_the_analyses_take_a_hall(plant, plan):
    assert (
        sl.simulate(plant, plan, replications=2, workers=1).copy_utilization.keys()
        == plan.nodes[0].layout.keys()
    )
    for kind in sl.compare(plant, iterations=1, workers=1).kinds:
        if kind.plan is not None:
            check(RING, as_file(kind.plan))
