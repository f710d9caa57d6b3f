"""`assess`, against closed forms and brute force."""

import itertools
import json
import math

import numpy as np
import pytest
from scipy import stats

import stochlayout as sl
from oracle import brute_force, named_plant, random_plant
from stochlayout.analysis import intervals, values
from stochlayout.analysis.assessing import assess
from support import built

QUICK = {"iterations": 8, "workers": 1, "replications": 2}
UNIFORM = {"uniform": {"low": 0, "high": 100}}
BOOM = {"name": "boom", "probability": 0.25, "scale": {"gear": 3}}


def row(shafts=UNIFORM, gears=40, lathe=None, **keys):
    """With the lathe by the door a period costs 2 a shaft and 4 a gear, and with the mill there 4 and 2."""
    chances = [{"probability": p} if "mix" in keys else {} for p in (0.75, 0.25)]
    return sl.Plant.from_dict(
        {
            "floor": {"grid": {"rows": 1, "columns": 3}},
            "machines": [
                {"name": "door", "fixed_at": ["A1"]},
                {"name": "lathe", "move_cost": 5} | (lathe or {}),
                {"name": "mill", "move_cost": 5},
            ],
            "products": [
                {"name": "shaft", "route": ["door", {"lathe": 1}, "door"], "demand": shafts} | chances[0],
                {"name": "gear", "route": ["door", {"mill": 1}, "door"], "demand": gears} | chances[1],
            ],
        }
        | keys
    )


def forecast(**demand):
    scenarios = [{"probability": 1, "demand": demand}]
    node = {"name": "1", "parent": None, "period": 1, "probability": 1, "scenarios": scenarios}
    return sl.Tree.from_dict({"nodes": [node]})


def covers(figure, truth):
    return figure.low <= truth <= figure.high


def test_uniform_demand_has_a_closed_form():
    plant = row()
    found = assess(plant, sl.solve(plant), scenarios=2000, **QUICK | {"replications": 5})
    assert covers(found.cost, 2 * 50 + 160)
    assert found.cost.high - found.cost.value == pytest.approx(1.96 * 200 / math.sqrt(12 * 2000), rel=0.05)
    assert covers(found.worst_cost, 2 * 97.5 + 160)
    assert found.over_capacity.value == found.value_of_stochastic_solution.value == 0
    assert found.value_of_perfect_information.value == pytest.approx(2 * 40**2 / 200)
    assert (found.optimality_gap.high, found.optimality_gap.estimate) == (0, False)
    assert found.advice.startswith("No more scenarios are needed")


def test_the_gap_of_a_plan_for_a_misleading_sample_calls_for_more_scenarios():
    plant = row()
    found = assess(plant, sl.solve(plant, forecast(shaft=10, gear=40)), **QUICK | {"replications": 10})
    assert covers(found.optimality_gap, 280 - 260)
    assert found.optimality_gap.value == pytest.approx(20, abs=0.5)
    assert "More scenarios are needed: solve again with 20" in found.advice


@pytest.mark.parametrize("search_fails", [False, True])
def test_a_poor_plan_is_not_blamed_on_its_scenarios(search_fails, monkeypatch):
    plant = row()
    poor = sl.evaluate(plant, sl.solve(plant, forecast(shaft=10, gear=40)), scenarios=5)
    if search_fails:  # on the plan's own tree, so that only the fresh trees show the better layout
        solve = values._solved
        monkeypatch.setattr(values, "_solved", lambda *a: poor if len(a[0].chances[0]) == 5 else solve(*a))
    assert "costs 20.00 less" in assess(plant, poor, scenarios=10, **QUICK).proven


def test_scenarios_over_capacity_are_counted_and_left_out_of_the_cost():
    plant = row(lathe={"capacity": 90})
    found = assess(plant, sl.solve(plant, scenarios=2), scenarios=2000, **QUICK)
    assert covers(found.over_capacity, 0.1)
    assert covers(found.cost, 2 * 45 + 160)
    assert max(found.costs) <= 2 * 90 + 160
    assert len(found.costs) == round(2000 * (1 - found.over_capacity.value))


def test_the_outcomes_of_an_event_are_priced_exactly():
    outcomes = [BOOM, {"name": "calm", "probability": 0.75}]
    plant = row(50, 20, periods=2, events=[{"name": "market", "period": 2, "outcomes": outcomes}])
    found = assess(plant, sl.solve(plant), **QUICK)
    assert (found.scenarios, found.cost.low) == (2, None)
    assert found.cost.value == pytest.approx(180 + 0.75 * 180 + 0.25 * (320 + 10))
    assert found.worst_cost.value == pytest.approx(180 + 320 + 10)
    assert found.value_of_stochastic_solution.value == pytest.approx(0.25 * (340 - 330))
    assert found.value_of_perfect_information.value == found.optimality_gap.value == 0


def test_one_product_at_a_time():
    plant = row(mix="one-at-a-time")
    found = assess(plant, sl.solve(plant, scenarios=4), **QUICK)
    assert covers(found.cost, 0.75 * 100 + 0.25 * 160)
    assert np.mean(np.array(found.costs) == 160) == pytest.approx(0.25, abs=0.04)
    assert found.value_of_perfect_information.value == pytest.approx(0.25 * 80)


@pytest.mark.parametrize("name", ["stock", "setups", "adjacency", "moves_total", "frozen_periods"])
def test_certain_demand_costs_what_was_planned(name):
    plant, tree = named_plant(name)
    plan = sl.solve(*built(plant, tree), iterations=8, workers=1)
    found = assess(sl.Plant.from_dict(plant), plan, **QUICK)
    assert found.cost.value == found.worst_cost.value == pytest.approx(brute_force(plant, tree))
    assert found.optimality_gap.value == found.value_of_perfect_information.value == 0


def test_the_price_of_max_regret_is_no_reason_to_solve_again():
    plant, tree = named_plant("max_regret")
    plan = sl.solve(*built(plant, tree), iterations=8, workers=1)
    found = assess(sl.Plant.from_dict(plant), plan, **QUICK)
    price = brute_force(plant, tree) - brute_force(*named_plant("max_regret", feature=False))
    assert found.optimality_gap.value == pytest.approx(price)
    assert "max_regret" in found.advice


def paths(tree):
    """Each way that demand can turn out, as its chance and a tree of its own."""
    named = {node["name"]: node for node in tree["nodes"]}
    for leaf in named.keys() - {node["parent"] for node in tree["nodes"]}:
        line = [named[leaf]]
        while line[0]["parent"]:
            line.insert(0, named[line[0]["parent"]])
        for picks in itertools.product(*(node["scenarios"] for node in line)):
            nodes = [
                node | {"probability": 1, "scenarios": [pick | {"probability": 1}]}
                for node, pick in zip(line, picks, strict=True)
            ]
            yield math.prod(each["probability"] for each in (*line, *picks)), {"nodes": nodes}


@pytest.mark.parametrize(("seed", "features"), [(1, {}), (2, {}), (3, {"bays": True}), (4, {"stock": True})])
def test_perfect_information_matches_brute_force(seed, features):
    plant, tree = random_plant(seed, periods=2, scenarios=2, branching=True, spare=False, **features)
    plan = sl.solve(*built(plant, tree), iterations=8, workers=1)
    found = assess(sl.Plant.from_dict(plant), plan, **QUICK | {"replications": 10})
    foresight = sum(chance * brute_force(plant, path) for chance, path in paths(tree))
    assert found.cost.value == pytest.approx(brute_force(plant, tree))
    assert found.value_of_perfect_information.value == pytest.approx(found.cost.value - foresight, abs=1e-4)


def test_simulated_waiting_makes_every_cost_an_estimate():
    plant = row(period_length=400, costs={"waiting": 1})
    found = assess(plant, sl.solve(plant, scenarios=2), scenarios=20, **QUICK)
    for figure in (found.cost, found.value_of_stochastic_solution, found.optimality_gap):
        assert figure.estimate
    assert found.value_of_perfect_information.estimate


def test_the_intervals_are_scipys():
    sample = np.random.default_rng(0).exponential(size=12)
    assert intervals.mean_of(sample).high == pytest.approx(
        stats.ttest_1samp(sample, 0).confidence_interval()[1]
    )
    for hits in (0, 3, 50):
        share = intervals.share_of(hits, 50)
        assert (share.low, share.high) == pytest.approx(tuple(stats.binomtest(hits, 50).proportion_ci()))


def test_workers_change_nothing_and_the_seed_does():
    plant = row(periods=2)
    plan = sl.solve(plant, scenarios=3)
    one, two, other = (
        assess(plant, plan, scenarios=300, **QUICK | keys) for keys in ({}, {"workers": 2}, {"seed": 1})
    )
    assert one == two
    assert one.costs != other.costs


def test_without_time_the_figures_say_so():
    plant = row()
    found = assess(plant, sl.solve(plant), time_limit=0)
    assert 0 < found.scenarios < 1000
    assert found.optimality_gap.value is None
    assert "time ran out" in found.optimality_gap.note


def test_bad_arguments_are_refused():
    plant = row()
    plan = sl.solve(plant, scenarios=1)
    for keys in ({"scenarios": 1}, {"replications": 10**6}, {"time_limit": -1}):
        with pytest.raises(sl.InputError, match=next(iter(keys))):
            assess(plant, plan, **keys)
    with pytest.raises(sl.InputError, match="does not fit the plant"):
        assess(row(periods=2), plan)
    with pytest.raises(sl.InfeasibleError, match="apart"):
        assess(row(rules={"apart": [{"machines": ["door", "lathe"], "distance": 2}]}), plan)


def test_the_command_adds_to_the_folder_of_the_plan(command, small_plant, tmp_path):
    command("solve", small_plant(), "--out", "result")
    before = (tmp_path / "result/plan.json").read_bytes()
    done = command("assess", small_plant(), "result/plan.json", "--json", "--out", "result")
    assert json.loads(done.out) == json.loads((tmp_path / "result/assessment.json").read_text("utf-8"))
    assert json.loads(done.out)["cost"]["value"] == 100 + 80 + 10
    assert (tmp_path / "result/plan.json").read_bytes() == before
    assert "How far to trust the plan" in (tmp_path / "result/report.html").read_text("utf-8")
    assert "190.00" in command("assess", small_plant(), "result/plan.json").out
    assert (tmp_path / "out/shop-assessed/plan.xlsx").exists()
