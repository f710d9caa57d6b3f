"""The parts of the papers' designs: mixed samples, kinds that change, given starts, and Çelik's measures."""

import json
import shutil
from itertools import pairwise, product

import numpy as np
import pytest

import stochlayout as sl
from oracle import check
from stochlayout.studies import running
from stochlayout.studies.generators import Celik, Lahmar, MixedSample
from stochlayout.studies.journal import Record
from stochlayout.studies.keys import build
from stochlayout.studies.measures import Trial
from stochlayout.studies.shipped import shipped


def trial_of(plant, **keys):
    return Trial(*build(sl.Plant(**plant), keys, 0), 0)


def in_a_row(routes, move_cost, count=2, **keys):
    """Three types on one row, and in each period one product of ten units with a route of its own."""
    demand = 10 * np.eye(len(routes))
    return keys | {
        "periods": len(routes),
        "floor": {"grid": {"rows": 1, "columns": 3 * count}},
        "machines": [{"name": name, "count": count, "move_cost": move_cost} for name in "abc"],
        "products": [
            {"name": f"p{n}", "route": list(route), "demand": demand[n].tolist()}
            for n, route in enumerate(routes)
        ],
    }


def made(plant, period):
    return [(each.demand[period], each.route) for each in plant.products if each.demand[period]]


def test_the_mixed_sample_covers_the_papers_sizes():
    plants = [MixedSample().plant(seed) for seed in range(40)]
    assert {len(plant.machines) for plant in plants} == {4, 5, 6, 7, 8}
    for plant in plants:
        assert 16 <= plant.copies == plant.floor.grid.rows * plant.floor.grid.columns <= 48


@pytest.mark.parametrize("generator", [Lahmar, MixedSample])
def test_new_routes_change_nothing_but_the_routes(generator):
    kept, new = (generator(new_routes=share).plant(3) for share in (0, 1))
    assert made(kept, 0) == made(new, 0) and len(new.products) == kept.periods * len(kept.products)
    for period in range(1, kept.periods):
        for one, other in zip(made(kept, period), made(new, period), strict=True):
            assert one[0] == other[0] and one[1] != other[1]


def test_without_door_trips_only_the_ends_of_the_routes_go():
    own, theirs = (Celik(door_trips=each).plant(2) for each in (True, False))
    assert own.machines == theirs.machines
    assert [each.route[1:-1] for each in own.products] == [each.route for each in theirs.products]


@pytest.mark.parametrize(("move_cost", "rules"), [(1, {}), (10, {}), (1, {"frozen_periods": [2]})])
def test_a_functional_layout_changes_where_that_pays(move_cost, rules, tmp_path):
    plant = in_a_row(["abc", "acb"], move_cost, rules=rules)
    plan = trial_of(plant, iterations=1).plan("changing_functional")
    sl.write_plan(plan, tmp_path / "plan.json")
    check(plant, json.loads((tmp_path / "plan.json").read_text("utf-8")))
    rows = ["".join(node.layout[at] for at in sorted(node.layout)) for node in plan.nodes]
    assert all(row[::2] == row[1::2] for row in rows)
    assert plan.cost.total == pytest.approx(best_grouped(plant["products"], 1e9 if rules else move_cost))
    assert bool(plan.moves) == (move_cost == 1 and not rules)


def best_grouped(products, move_cost):
    """The least cost of two periods, over all orders of three groups of two machines."""
    rows = [[name for name in order for _ in "12"] for order in ("abc", "acb", "bac", "bca", "cab", "cba")]

    def travel(row, route):
        paths = product(*([at for at, name in enumerate(row) if name == step] for step in route))
        return 10 * min(sum(abs(a - b) for a, b in pairwise(path)) for path in paths)

    first, second = (each["route"] for each in products)
    return min(
        travel(one, first) + travel(other, second) + move_cost * sum(map(str.__ne__, one, other))
        for one, other in product(rows, rows)
    )


def test_random_layouts_that_change_pay_for_their_moves():
    # 100 draws of 36 plans meet the best: each route in its order, for one swap.
    plan = trial_of(in_a_row(["abc", "acb"], 1, count=1)).plan("changing_random")
    assert (plan.cost.loaded, plan.cost.relocation) == (40, 2)


def test_groups_split_a_partly_distributed_layout():
    plant = in_a_row(["abc"], 0, count=4)
    costs = [trial_of(plant, groups=n, iterations=1).measure("partly_distributed_cost") for n in (2, 3, 4)]
    assert [each.value for each in costs] == [30, 20, None]


def test_a_start_is_the_same_in_all_cells_and_is_paid_for():
    cheap, dear = (trial_of(in_a_row(["abc", "acb"], cost), start="random") for cost in (1, 1000))
    assert cheap.plant.current_layout == dear.plant.current_layout == dear.plan().nodes[1].layout
    assert cheap.plan().nodes[0].moves and cheap.plan().cost.loaded < dear.plan().cost.loaded
    kept = trial_of(in_a_row(["abc", "acb"], 1000, count=1), start="first-period").plan()
    assert [node.cost.total for node in kept.nodes] == [20, 30]


def test_celiks_measures_by_hand():
    trial = trial_of(in_a_row(["abc", "ab"], 1000, count=1))
    # First the drop-offs are at 1 and 2 and the pick-ups at 0 and 1. Then the one trip is driven back.
    assert trial.measure("empty_trip").value == pytest.approx(((1 + 0 + 2 + 1) / 4 + 1) / 2)
    assert trial.measure("increasing_flow_loaded").value == pytest.approx(2 * 20)


@pytest.mark.parametrize("name", ["celik", "lahmar-kinds"])
def test_a_folder_of_an_earlier_shipped_spec_goes_on(name, tmp_path, monkeypatch, caplog):
    def run_one(design, at):
        return Record(**at._asdict(), values=dict.fromkeys(design.measures, 1.0))

    monkeypatch.setattr(running, "run_one", run_one)
    monkeypatch.setattr("stochlayout.studies.plots.write_plots", lambda *_: None)
    spec = shutil.copy(shipped()[name].parent / "earlier" / f"{name}.yaml", tmp_path)
    begun = sl.run_study(spec, tmp_path / "old", replications=1, workers=1)
    resumed = sl.run_study(name, tmp_path / "old", replications=2, workers=1)
    assert (resumed.resumed, resumed.measures) == (len(begun.runs), begun.measures)
    assert "earlier spec" in caplog.text
    assert sl.run_study(name, tmp_path / "new", replications=1, workers=1).measures != begun.measures


def test_a_study_reads_a_plant_with_its_own_encoding_and_headings(
    small_plant, tmp_path, command, monkeypatch
):
    monkeypatch.setattr("stochlayout.studies.plots.write_plots", lambda *_: None)
    small_plant(("lathe", "tokarka-ż"))
    assert command("convert", "shop.yaml", "tables").status == 0
    for path in (tmp_path / "tables").glob("*.csv"):
        path.write_bytes(path.read_text("utf-8-sig").replace("move_cost", "Przeprowadzka").encode("cp1250"))
    spec = "plant: tables\nreplications: 1\nsettings: {machines.tokarka-ż.count: 1}"
    (tmp_path / "spec.yaml").write_text(spec, "utf-8")
    flags = ["--encoding", "cp1250", "--heading", "Przeprowadzka=move_cost"]
    assert command("study", "spec.yaml").status == 2
    status, out, err = command("study", "spec.yaml", "--workers", "1", *flags)
    assert status == 0 and "190" in out, err
    status, _, err = command("study", "ozen", *flags)
    assert status == 2 and "reads none" in err
