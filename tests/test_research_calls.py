"""Layouts by name, trees from arrays, DataFrames, the progress callback, hold-out trees and notebooks."""

import base64
import dataclasses
import json
import pickle
import re
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest

import stochlayout as sl

LATHE_FIRST = {"A1": "door", "B1": "lathe", "C1": "mill"}
MILL_FIRST = {"A1": "door", "B1": "mill", "C1": "lathe"}
EVENT = {
    "name": "news",
    "period": 2,
    "outcomes": [
        {"name": "up", "probability": 0.25},
        {"name": "gone", "probability": 0.75, "scale": {"gear": 0}},
    ],
}


@pytest.fixture
def plant(small_plant):
    """A unit travels 2 if its first machine is next to the door, and else 3. A swap costs 10."""
    return sl.read_plant(small_plant())


@pytest.mark.parametrize(
    ("layouts", "cost"),
    [(LATHE_FIRST, 100 + 120), ([LATHE_FIRST, MILL_FIRST], 190), ({"2": LATHE_FIRST, "1": MILL_FIRST}, 280)],
)
def test_layouts_are_priced_and_started_from(plant, layouts, cost):
    assert sl.evaluate(plant, layouts).cost.total == cost
    assert sl.solve(plant, method="milp", start=layouts, time_limit=0).cost.total == cost


def test_a_layout_of_a_period_holds_in_all_its_branches(plant):
    plan = sl.evaluate(plant.replace(events=[EVENT]), [LATHE_FIRST, MILL_FIRST])
    assert plan.cost.total == 100 + 10 + 0.25 * 80


@pytest.mark.parametrize(
    ("layouts", "message"),
    [
        (LATHE_FIRST | {"B1": "lath"}, "no machine 'lath'. Did you mean 'lathe'"),
        (
            [LATHE_FIRST, {"A1": "door", "B1": "mill", "Z9": "lathe"}],
            "period 2, the floor has no location 'Z9'",
        ),
        ({"A1": "door", "B1": "mill"}, "'lathe' is placed 0 times"),
        ({"door": "A1", "lathe": "B1", "mill": "C1"}, "Turn it round"),
        (LATHE_FIRST | {"B1": ["lathe"]}, r"'B1': \['lathe'\] is not a pair of names"),
        ([LATHE_FIRST], "length 1, and `periods` is 2"),
        ([LATHE_FIRST, 7], "period 2, 7 is not a mapping"),
        ({"1": LATHE_FIRST}, "no layout for node '2'"),
        ({"1": LATHE_FIRST, "3": LATHE_FIRST}, "no node '3'"),
        (np.arange(3), r"not array\(\[0, 1, 2"),
    ],
)
def test_wrong_layouts_are_named(plant, layouts, message):
    for call in (lambda: sl.evaluate(plant, layouts), lambda: sl.solve(plant, start=layouts)):
        with pytest.raises(sl.InputError, match=message):
            call()


def test_a_tree_from_an_array(plant):
    demand = np.array([[[0, 10], [0, 30]], [[20, 0], [60, 0]]])
    for chances, cost in ((None, 40 + 120), ([0.75, 0.25], 30 + 90), ([[1, 0], [0, 1]], 20 + 180)):
        tree = sl.Tree.from_array(demand, np.array(["gear", "shaft"]), chances)
        assert sl.evaluate(plant, LATHE_FIRST, tree).cost.total == cost
    assert [(node.name, node.parent) for node in tree.nodes] == [("1", None), ("2", "1")]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"demand": [[1, 2]]}, r"`demand` has the shape \(1, 2\)"),
        ({"demand": np.zeros((1, 0, 2))}, "at least one period and one scenario"),
        ({"demand": [[[1, 2], [3]]]}, "`demand` is not an array of numbers"),
        ({"demand": [[[1, "many"]]]}, "`demand` is not an array of numbers"),
        ({"demand": [[[1, 2], [np.nan, 4]]]}, r"`demand\[0, 1, 0\]` is nan"),
        ({"demand": [[[1, -2], [3, 4]]]}, r"`demand\[0, 0, 1\]` is -2"),
        ({"products": ["a"]}, "2 products along its last axis, and `products` names 1"),
        ({"products": ["a", "a"]}, "names 'a' 2 times"),
        ({"products": "ab"}, "`products` is a str"),
        ({"probabilities": [1]}, r"`probabilities` has the shape \(1,\)"),
        ({"probabilities": [0.5, 0.4]}, "add up to 0.9"),
        ({"probabilities": [1.5, -0.5]}, r"`probabilities\[0\]` is 1.5"),
    ],
)
def test_a_bad_array_is_named(changes, message):
    with pytest.raises(sl.InputError, match=message):
        sl.Tree.from_array(**{"demand": [[[1, 2], [3, 4]]], "products": ["a", "b"]} | changes)


def test_frames(plant):
    plan = sl.evaluate(
        plant.replace(events=[EVENT]), {"1": LATHE_FIRST, "2 up": MILL_FIRST, "2 gone": LATHE_FIRST}
    )
    assert plan.to_frame("moves").sort_values("machine").to_dict("records") == [
        {"node": "2 up", "period": 2, "machine": "lathe", "origin": "B1", "target": "C1"},
        {"node": "2 up", "period": 2, "machine": "mill", "origin": "C1", "target": "B1"},
    ]
    layouts, flows, costs = map(plan.to_frame, ("layouts", "flows", "costs"))
    assert (
        layouts.pivot(index="node", columns="location", values="machine").loc["2 up"].to_dict() == MILL_FIRST
    )
    entering = flows[flows.origin.isna()]
    assert (entering.units * entering.probability).groupby(entering["product"]).sum().to_dict() == {
        "gear": 10,
        "shaft": 50,
    }
    assert costs.probability @ costs.total == plan.cost.total == 100 + 0.25 * 90
    assert list(costs.relocation) == [0, 10, 0]
    still = sl.evaluate(plant, LATHE_FIRST).to_frame("moves")
    assert (len(still), list(still)) == (0, ["node", "period", "machine", "origin", "target"])
    with pytest.raises(sl.InputError, match="Did you mean 'moves'"):
        plan.to_frame("move")


@pytest.mark.parametrize("method", ["milp", "hedging", "enumerate", "search", "a1"])
def test_progress_shows_the_best_plan_so_far(plant, method):
    seen = []
    keys = {"method": method, "start": MILL_FIRST, "iterations": 2, "workers": 1}
    plan = sl.solve(plant, progress=lambda step: seen.append((step.task, step.plan)), **keys)
    costs = [each.cost.total for _, each in seen]
    assert costs == sorted(costs, reverse=True)
    during = [each.cost.total for task, each in seen if not task.startswith(("Pricing", "Levelling"))]
    assert min(during) == plan.cost.total == 190
    assert plan.nodes == sl.solve(plant, **keys).nodes


def test_progress_stops_a_solve(plant):
    def stop(step):
        assert pickle.loads(pickle.dumps(step)) == step
        step.stop()

    assert sl.solve(plant, method="milp", start=MILL_FIRST, progress=stop).cost.total == 150 + 80
    assert sl.solve(plant, method="milp", start=MILL_FIRST, progress=lambda step: True).cost.total == 190


def test_a_hold_out_tree_is_the_demand_that_is_tested(plant, command):
    plan = sl.solve(plant, workers=1)
    tree = sl.Tree.from_array([[[10, 0], [30, 0]], [[20, 0], [40, 0]]], ["shaft", "gear"])
    found = sl.assess(plant, plan, tree=tree, iterations=1, workers=1)
    assert sorted(found.costs) == [20 + 10 + 60, 60 + 10 + 60, 20 + 10 + 120, 60 + 10 + 120]
    assert (found.cost.value, found.optimality_gap.value) == pytest.approx((140, 140 - 100))
    assert "hold-out tree" in found.demand and "hindsight" in found.likely and found.better_plan is None
    with pytest.raises(sl.InputError, match="the tree has 1 periods"):
        sl.assess(plant, plan, tree=sl.Tree.from_array([[[1]]], ["gear"]))
    sl.write_plan(plan, "plan.json")
    sl.write_tree(tree, "tree.json")
    done = command("assess", "shop.yaml", "plan.json", "--tree", "tree.json", "--workers", 1, "--json")
    assert json.loads(done.out)["cost"]["value"] == pytest.approx(140)


def labels(html):
    (encoded,) = re.findall(r'base64,([^"]+)"', html)
    return {each.text for each in ElementTree.fromstring(base64.b64decode(encoded)).findall(".//{*}text")}


def test_a_plant_and_a_plan_show_a_table_and_a_picture(small_plant, tmp_path):
    plant = sl.read_plant(small_plant(("mill", "<i>")))
    assert "<td>&lt;i&gt;</td>" in plant._repr_html_() and "lathe" not in labels(plant._repr_html_())
    plan = sl.solve(plant, workers=1)
    for shown in (plan, plant.replace(current_layout=plan.nodes[0].layout)):
        assert {"door", "lathe", "<i>"} <= labels(shown._repr_html_())
        assert "<i>" not in shown._repr_html_()
    json.dumps(dataclasses.asdict(plan))
    sl.write_plan(plan, tmp_path / "plan.json")
    assert "lathe at B1" in sl.read_plan(tmp_path / "plan.json")._repr_html_()


def test_the_notebook_runs(tmp_path):
    import nbformat
    from nbclient import NotebookClient

    notebook = nbformat.read(Path(__file__).parents[1] / "docs" / "researchers.ipynb", 4)
    assert not any(cell.get("outputs") for cell in notebook.cells)
    resources = {"metadata": {"path": tmp_path}}
    NotebookClient(notebook, timeout=600, resources=resources).execute()
    shown = [
        output.get("data", {}).get("text/html", "")
        for cell in notebook.cells
        for output in cell.get("outputs", ())
    ]
    assert sum("<img" in each for each in shown) >= 2
