"""Buying and selling machines, against the oracle."""

import copy
from pathlib import Path

import openpyxl
import pytest
import yaml

import stochlayout as sl
from oracle import brute_force, check, random_plant, with_equipment
from stochlayout.lower_bounds import equipment
from stochlayout.lower_bounds.by_floor import lower_bound
from stochlayout.solving.methods import METHODS
from support import as_file, built, instance_of, solved

PAGE = (Path(__file__).parents[1] / "docs" / "how-to" / "invest.md").read_text("utf-8")
OWN = ("enumerate", "milp", "search", "hedging")
SHOP = {
    "periods": 2,
    "period_length": 100,
    "discount_rate": 0.25,
    "floor": {"grid": {"rows": 1, "columns": 3}},
    "machines": [
        {"name": "door", "fixed_at": ["A1"]},
        {"name": "saw", "min_count": 0, "purchase_cost": 9, "resale_value": 5, "upkeep_cost": 1},
        {"name": "lathe", "count": 0, "max_count": 2, "purchase_cost": 40, "move_cost": 50},
    ],
    "current_layout": {"A1": "door", "B1": "saw"},
    "products": [{"name": "pin", "route": ["door", {"lathe": 10}], "demand": [10, 15]}],
}


def shop(**lathe):
    plant = copy.deepcopy(SHOP)
    plant["machines"][2] |= lathe
    return plant


def tiny(seed, budget=False, **switches):
    keys = {"periods": 2, "scenarios": 1, "spare": False, "from_to": False, "branching": False}
    plant, tree = random_plant(seed, **keys | switches)
    return with_equipment(seed, plant, budget), tree


def assert_best(plant, tree, methods):
    best = brute_force(plant, tree)
    for method in methods:
        plan = solved(plant, tree, method, workers=1, iterations={"search": 24, "hedging": 2}.get(method))
        assert plan.cost.total == pytest.approx(best, rel=1e-4), method
        assert plan.status == "optimal" or method not in ("enumerate", "milp")
    assert plan.purchases or plan.sales


@pytest.mark.parametrize("seed", [0, 3])
def test_every_method_finds_the_optimum_with_overtime_and_discounting(seed):
    assert_best(*tiny(seed, overtime=True, discount=True), OWN)


@pytest.mark.parametrize(("seed", "rule"), [(0, "apart"), (3, "activation_cost"), (5, "frozen_periods")])
def test_rules_and_the_capital_budget_hold(seed, rule):
    assert_best(*tiny(seed, True, **{rule: True}), ("milp", "search"))


def test_machines_are_bought_when_todays_cannot_meet_the_demand():
    plan = sl.solve(sl.Plant(**SHOP), workers=1)
    assert plan.sales == {"1": (("saw", "B1"),)}
    assert plan.purchases == {"1": (("lathe", "B1"),), "2": (("lathe", "C1"),)}
    assert (plan.cost.equipment, plan.cost.relocation) == pytest.approx((40 - 5 + 0.8 * 40, 0))
    assert "current_layout_cost" not in plan.details
    assert plan.to_frame("purchases").target.tolist() == ["B1", "C1"]
    assert plan.to_frame("sales").origin.tolist() == ["B1"]


def test_the_total_may_be_negative():
    plant = shop(purchase_cost=0) | {"costs": {"loaded": 0.01}}
    tree = sl.sample_tree(sl.Plant(**plant)).to_dict()
    assert brute_force(plant, tree) < 0
    assert_best(plant, tree, OWN)


def test_given_layouts_may_hold_other_counts(tmp_path):
    plant = sl.Plant(**SHOP)
    layouts = [{"A1": "door", "B1": "saw", "C1": "lathe"}, {"A1": "door", "B1": "lathe", "C1": "lathe"}]
    plan = sl.evaluate(plant, layouts, workers=1)
    assert check(SHOP, as_file(plan))["upkeep"] == 1
    sl.write_plan(plan, tmp_path / "plan.json")
    assert sl.read_plan(tmp_path / "plan.json").nodes == plan.nodes
    assert (
        sl.solve(plant, method="search", start=layouts, iterations=4, workers=1).cost.total < plan.cost.total
    )
    with pytest.raises(sl.InfeasibleError, match="'lathe' lacks 50"):
        sl.evaluate(plant, layouts[0])
    with pytest.raises(sl.InfeasibleError, match="no machine on the floor does 'lathe'"):
        sl.evaluate(plant)
    with pytest.raises(sl.InputError, match="allow 0 to 1"):
        sl.evaluate(plant, {"A1": "door", "B1": "saw", "C1": "saw"})


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"rules": {"capital_budget": {"money_per_period": [40, 39]}}}, "capital_budget"),
        ({"rules": {"capital_budget": {"money_total": 79}}}, "capital_budget"),
        ({"floor": {"grid": {"rows": 1, "columns": 2}}}, "too few locations"),
        (shop(max_count=1), "max_count: 2"),
    ],
)
def test_what_keeps_the_machines_from_being_bought_is_named(change, words):
    with pytest.raises(sl.InfeasibleError, match=words):
        sl.solve(sl.Plant(**SHOP | change), workers=1)


@pytest.mark.parametrize(
    ("plant", "words"),
    [
        (shop(max_count=None), "0 leaves no copy"),
        (shop(min_count=3), "3 is above the `max_count` of 2"),
        (shop(resale_value=41), "41 is above the `purchase_cost` of 40"),
        (SHOP | {"rules": {"max_regret": 1.1}}, "max_regret"),
        (SHOP | {"products": [SHOP["products"][0] | {"holding_cost": 1}]}, "holding_cost"),
        (SHOP | {"from_to": [[0, 1, 0], [0, 0, 0], [0, 0, 0]]}, "'saw' can be bought or sold"),
    ],
)
def test_faults_of_the_keys(plant, words):
    with pytest.raises(sl.InputError, match=words):
        sl.Plant(**plant)


@pytest.mark.parametrize("method", sorted(METHODS.keys() - set(OWN)))
def test_the_baselines_refuse_by_name(method):
    with pytest.raises(sl.InputError, match="machines to buy or sell"):
        sl.solve(sl.Plant(**SHOP), method=method)


def test_upkeep_alone_is_part_of_every_bound():
    plant, tree = random_plant(3, periods=2, scenarios=1)
    plant["machines"][0]["upkeep_cost"] = 1000
    best = brute_force(plant, tree)
    for method in OWN:
        plan = solved(plant, tree, method, workers=1, iterations=8)
        assert plan.cost.upkeep <= plan.lower_bound <= best * (1 + 1e-6), method


@pytest.mark.parametrize("name", ["plant.xlsx", "folder"])
def test_tables_keep_the_keys(name, tmp_path):
    plant = sl.Plant(**SHOP, rules={"capital_budget": {"money_per_period": 1500.5}})
    sl.write_plant(plant, tmp_path / name)
    assert sl.read_plant(tmp_path / name) == plant


def test_the_simulation_counts_a_copy_while_it_is_on_the_floor():
    plant = sl.Plant(
        **SHOP | {"period_length": 10_000, "products": [SHOP["products"][0] | {"demand": [500, 1200]}]}
    )
    first, second = sl.simulate(plant, sl.solve(plant, workers=1), replications=8, workers=1).periods
    assert first.machine_utilization["lathe"].mean == pytest.approx(0.5, abs=0.05)
    assert second.machine_utilization["lathe"].mean == pytest.approx(0.6, abs=0.05)
    assert list(first.copy_utilization) == ["A1", "B1"]
    assert list(second.copy_utilization) == ["A1", "B1", "bought for C1 in node 2"]


def test_purchases_and_sales_are_steps_in_every_output(command, tmp_path):
    (tmp_path / "shop.yaml").write_text(yaml.safe_dump(SHOP))
    printed = command("solve", "shop.yaml", "--out", "out", "--workers", 1).out
    assert "1 sale and 1 purchase" in printed and "no saving to give" in printed
    page = (tmp_path / "out" / "report.html").read_text("utf-8")
    assert "Sell 1 machine and buy 1 now, then buy 1 machine in period 2." in page
    assert "saw sold from B1" in page and "lathe at C1, bought" in page
    rows = [row[1:6] for row in openpyxl.load_workbook(tmp_path / "out" / "plan.xlsx")["Moves"].values][1:]
    assert rows[:2] == [("saw", "B1", "(sold)", None, -5), ("lathe", "(bought)", "B1", None, 40)]


def test_the_kinds_and_the_bounds_enclose_the_best_plan():
    plant = shop()
    plant["products"][0]["subcontract_cost"] = 30
    tree = sl.sample_tree(sl.Plant(**plant)).to_dict()
    best, found = brute_force(plant, tree), sl.bounds(*built(plant, tree), workers=1)
    assert found.lb2.value <= found.lb1.value <= best * (1 + 1e-6) < found.ub2.value
    kinds = {each.name: each.plan for each in sl.compare(*built(plant, tree), iterations=2, workers=1).kinds}
    for name in ("robust", "functional", "maximally_distributed", "random"):
        check(plant, as_file(kinds[name]))
        assert kinds[name].cost.total == pytest.approx(found.ub2.value), name


def test_the_manual_says_what_its_example_decides():
    plan = sl.solve(sl.Plant(**yaml.safe_load(PAGE.split("```")[1].removeprefix("yaml"))), workers=1)
    assert {name: {each.machine for each in own} for name, own in plan.purchases.items()} == {
        "2 won": {"laser", "lathe"}
    }
    assert plan.sales == {"2 won": (("saw", "B1"),)}


@pytest.mark.parametrize("seed", [0, 3])
def test_more_time_merges_fewer_scenarios_and_the_bound_stays_true(seed, monkeypatch):
    monkeypatch.setattr(
        equipment, "PARAMETERS", equipment.EquipmentBoundParameters(columns=1, whole_counts=0)
    )
    plant, tree = tiny(seed, scenarios=3, overtime=True, discount=True)
    hurried, patient = (lower_bound(instance_of(plant, tree), seconds) for seconds in (0, 60))
    assert hurried - 1e-6 <= patient <= brute_force(plant, tree) + 1e-6
