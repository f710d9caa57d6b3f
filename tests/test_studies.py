"""What a study measures and writes, against brute force, SciPy and sums done by hand."""

import csv
import json
import shutil
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

import stochlayout as sl
from oracle import brute_force
from stochlayout.studies import plots
from stochlayout.studies.keys import build
from stochlayout.studies.measures import MEASURES, Trial
from stochlayout.studies.reading import read_design
from stochlayout.studies.running import run_study
from stochlayout.studies.spec import spec_document
from stochlayout.studies.summary import marginal

FIXTURES = Path(__file__).with_name("format_1")


@pytest.fixture
def no_plots(monkeypatch):
    monkeypatch.setattr(plots, "write_plots", lambda *_: None)


def rows(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def test_factors_set_the_keys_of_a_plant(small_plant, tmp_path, no_plots):
    factors = {"machines.*.move_cost": [0, 5, 500], "demand_factor": np.array([1, 0.5])}
    spec = {"plant": small_plant(), "replications": 1, "factors": factors, "measures": ["cost", "moves"]}
    runs = run_study(spec, tmp_path / "out", workers=1).runs
    assert len(runs) == 6
    for run in runs:
        plant = sl.read_plant(small_plant(("move_cost: 5", f"move_cost: {run['machines.*.move_cost']}")))
        tree = sl.sample_tree(plant).to_dict()
        for scenario in (node["scenarios"][0] for node in tree["nodes"]):
            scenario["demand"] = {name: run["demand_factor"] * n for name, n in scenario["demand"].items()}
        assert run["cost"] == pytest.approx(brute_force(plant.to_dict(), tree))
        assert run["moves"] == (0 if run["machines.*.move_cost"] == 500 else 2) and not run["unproven"]


def test_a_path_reaches_names_with_dots_and_null_removes_a_key(small_plant):
    plant = sl.read_plant(small_plant(("mill", "lathe.2")))
    keys = {"machines.lathe.2.servers": 3, "machines.door.fixed_at": None, "transport.speed": 4}
    changed, _ = build(plant, keys | {"rules.splitting.ban": None}, 0)
    assert [machine.servers for machine in changed.machines] == [1, 3, 1]
    assert not changed.machines[2].fixed_at and changed.transport.speed == 4 and not changed.rules.given


def test_every_measure_of_a_plant_that_can_be_worked_out_by_hand(small_plant):
    trial = Trial(*build(sl.read_plant(small_plant()), {"simulations": 2}, 0), 0)
    found = {name: trial.measure(name).value for name in [*MEASURES, "relocation/cost", "cost/empty"]}
    # Each product travels 2 on its own layout and 3 on the other's. The swap costs 10.
    expected = {"cost": 190, "loaded": 180, "relocation": 10, "moves": 2, "lower_bound": 190}
    expected |= {"lb1": 180, "ub1": 190, "ub2": 220, "robust_cost": 220, "robustness_gap": 40 / 180}
    expected |= {"break_even_move_cost": 20, "vss": 0, "evpi": 0, "relocation/cost": 10 / 190}
    expected |= {"mix_variability": 1, "routing_variability": 1}
    assert {name: found[name] for name in expected} == pytest.approx(expected, rel=1e-4)
    assert found["today_cost"] is found["functional_cost"] is found["cost/empty"] is None
    assert found["lb2"] <= 180 and found["wip"] > 0


def test_the_value_of_the_stochastic_solution_is_that_of_brute_force():
    plant = {
        "floor": {"grid": {"rows": 1, "columns": 4}},
        "machines": [
            {"name": "in", "fixed_at": ["A1"]},
            {"name": "saw", "count": 2, "capacity": 50},
            {"name": "oven"},
        ],
        "products": [
            {"name": "a", "route": ["in", {"saw": 1}], "demand": {"uniform": {"low": 0, "high": 100}}},
            {"name": "b", "route": ["in", "oven"], "demand": 5},
        ],
    }
    trial = Trial(*build(sl.Plant(**plant), {"scenarios": 2}, 0), 0)
    tree = sl.sample_tree(trial.plant, scenarios=2).to_dict()
    # For a demand of 50 the second saw is idle, and goes behind the oven. Demand is 25 or 75.
    for_the_mean = (25 + (50 + 3 * 25)) / 2 + 2 * 5
    assert trial.measure("vss").value == pytest.approx(for_the_mean - brute_force(plant, tree))
    assert trial.measure("vss").value > 0


def test_a_tie_on_mean_demand_is_no_value_of_the_stochastic_solution():
    # For a demand of 50 one saw is idle and may stand anywhere, so the best layout is among those that tie.
    for door in ("A1", "B1", "C1", "D1", "E1"):
        plant = {
            "floor": {"grid": {"rows": 1, "columns": 5}},
            "machines": [{"name": "in", "fixed_at": [door]}, {"name": "saw", "count": 2, "capacity": 50}],
            "products": [
                {"name": "a", "route": ["in", {"saw": 1}], "demand": {"uniform": {"low": 0, "high": 100}}}
            ],
        }
        assert Trial(*build(sl.Plant(**plant), {"scenarios": 2}, 0), 0).measure("vss").value == 0


def test_a_run_can_be_repeated_from_its_seed(tmp_path, no_plots):
    spec = {"plant": "gearbox", "replications": 2, "settings": {"scenarios": 2, "sampling": "monte-carlo"}}
    spec["settings"] |= {"method": "search", "iterations": 2, "costs.waiting": 0}
    first, second = run_study(spec, tmp_path, workers=1).runs
    plant = sl.read_plant("gearbox")
    plant = plant.replace(costs=plant.costs.to_dict() | {"waiting": 0})
    tree = sl.sample_tree(plant, scenarios=2, sampling="monte-carlo", seed=second["seed"])
    plan = sl.solve(plant, tree, method="search", iterations=2, seed=second["seed"], workers=1)
    assert plan.cost.total == pytest.approx(second["cost"]) and first["cost"] != second["cost"]


def test_the_summary_has_students_intervals_and_paired_changes(tmp_path, no_plots):
    spec = {"generator": "lahmar", "replications": 5, "settings": {"copies": 1, "move_cost": 0}}
    spec |= {"factors": {"costs.loaded": [1, 3], "periods": [1, 2]}, "baseline": {"costs.loaded": 1}}
    run_study(spec, tmp_path, workers=1)
    runs, summary = rows(tmp_path / "results.csv"), rows(tmp_path / "summary.csv")
    assert len(summary) == 4 and len({run["seed"] for run in runs}) == 5
    for row in summary:
        costs = [float(r["cost"]) for r in runs if all(r[name] == row[name] for name in spec["factors"])]
        interval = stats.t.interval(0.95, 4, np.mean(costs), stats.sem(costs))
        assert [float(row[key]) for key in ("low", "high")] == pytest.approx(interval)
        # Each plant costs exactly three times as much, however much the plants differ.
        change = [float(row[key]) for key in ("change", "change_low", "change_high")]
        assert change == pytest.approx([int(row["costs.loaded"]) - 1] * 3)


def test_other_factors_are_averaged_within_each_replication():
    design, _ = read_design(spec_document(FIXTURES / "study.yaml"), "paper", None)
    values = np.random.default_rng(0).random((3, 2, 3))
    assert marginal(design, values, ["moving"]) == pytest.approx(values.mean(axis=0))
    assert marginal(design, values, ["moving", "shared_trips"]) == pytest.approx(values.swapaxes(0, 1))
    assert design.settings == {"copies": 2, "costs.loaded": 2}


def test_a_plot_shows_the_figures_of_the_summary(tmp_path, monkeypatch):
    drawn = []
    monkeypatch.setattr(plots.Figure, "savefig", lambda figure, *_, **__: drawn.extend(figure.axes))
    shutil.copy(FIXTURES / "study" / "journal.jsonl", tmp_path)
    panels = [{"x": "shared_trips", "y": "cost", "by": "moving", "change": each} for each in (False, True)]
    spec = spec_document(FIXTURES / "study.yaml").data | {"plots": [*panels, {"y": "cost"}]}
    costs = [row for row in run_study(spec, tmp_path, workers=1).summary if row["measure"] == "cost"]
    for ax, key in zip(drawn, ("mean", "change"), strict=False):
        for line, level in zip(ax.containers, ("cheap", "never"), strict=True):
            assert list(line[0].get_ydata()) == pytest.approx([r[key] for r in costs if r["moving"] == level])
    assert drawn[2].patches[0].get_width() == pytest.approx(np.mean([row["mean"] for row in costs]))


def test_a_failed_run_is_recorded_and_the_rest_go_on(small_plant, tmp_path, command):
    small_plant()
    spec = {"plant": "shop.yaml", "replications": 1, "factors": {"demand_factor": [1, 100, 2]}}
    (tmp_path / "spec.json").write_text(json.dumps(spec))
    status, out, err = command("study", "spec.json", "--workers", 1)
    runs = rows(tmp_path / "out" / "spec-quick" / "results.csv")
    assert status == 0 and "1 failed" in out and "1 run failed" in err
    assert [run["cost"] for run in runs] == ["190", "", "370"] and "capacity" in runs[1]["error"]
    assert (tmp_path / "out" / "spec-quick" / "plots.png").read_bytes().startswith(b"\x89PNG")

    (tmp_path / "spec.json").write_text(json.dumps(spec | {"factors": {"demand_factor": [100]}}))
    status, out, err = command("study", "spec.json", "--out", "none")
    assert (status, out) == (3, "") and "every run failed" in err


def test_the_names_of_levels_stay_text(small_plant, tmp_path, command):
    small_plant()
    names = ["=1+1", "$\\bad$ 日本", "[red]\x1b[2J"]
    spec = {"plant": "shop.yaml", "replications": 1, "factors": {"case": {name: {} for name in names}}}
    (tmp_path / "spec.json").write_text(json.dumps(spec))
    status, out, err = command("study", "spec.json", "--workers", 1, "--out", "out")
    assert (status, err) == (0, "") and "[red]\\x1b" in out and "\x1b" not in out
    assert [run["case"] for run in rows(tmp_path / "out" / "results.csv")] == ["'=1+1", *names[1:]]


def test_a_study_of_format_1_still_resumes(tmp_path):
    shutil.copy(FIXTURES / "study" / "journal.jsonl", tmp_path)
    assert run_study(FIXTURES / "study.yaml", tmp_path, workers=1).resumed == 8
    for name in ("results.csv", "summary.csv"):
        assert rows(tmp_path / name) == rows(FIXTURES / "study" / name)
