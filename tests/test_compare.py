"""`compare`, against closed forms and brute force."""

import copy
import itertools
import json
from dataclasses import replace

import networkx as nx
import pytest

import stochlayout as sl
from oracle import brute_force, check, named_plant, random_plant
from stochlayout.analysis import comparing, relayout
from stochlayout.analysis.comparing import compare
from support import as_file, built

QUICK = {"iterations": 8, "workers": 1}


def static(plant):
    rules = plant.get("rules", {})
    frozen = {*rules.get("frozen_periods", ()), *range(2, plant["periods"] + 1)}
    return plant | {"rules": rules | {"frozen_periods": sorted(frozen)}}


def repriced(plant, factor):
    plant = copy.deepcopy(plant)
    for machine, key in itertools.product(plant["machines"], ("move_cost", "move_cost_per_distance")):
        machine[key] = factor * machine.get(key, 0)
    return plant


def swing(move_cost):
    """The periods cost 52, 52 and 46 with the lathe by the door; with the mill, as today, 86, 32 and 68."""
    plant, tree = named_plant("frozen_periods", feature=False)
    return repriced(plant, move_cost / 2) | {"floor": {"grid": {"rows": 1, "columns": 3}}}, tree


def test_a_plant_that_can_be_worked_out_by_hand():
    found = compare(*built(*swing(6)), **QUICK)
    assert found["today"].cost.total == 86 + 32 + 68
    assert found["robust"].cost.total == found["random"].cost.total == 12 + 52 + 52 + 46
    assert found["dynamic"].cost.total == 12 + 52 + 52 + 46
    assert found["reconfigurable"].cost.total == 3 * 12 + 52 + 32 + 46  # each swap pays in its own period
    assert (found["reconfigurable"].moves, found.best.name) == (6, "robust")
    assert found.robustness_gap.value == pytest.approx(162 / (52 + 32 + 46) - 1)
    assert found.break_even_move_cost.value == pytest.approx((186 - 150) / 2)
    assert found.break_even_factor.value == pytest.approx(3)
    assert not found.robustness_gap.estimate
    assert found["functional"].plan is None
    assert "Does not apply" in found["functional"].note


def test_free_moves_have_a_break_even_cost_and_no_factor():
    found = compare(*built(*swing(0)), **QUICK)
    assert (found.break_even_factor.value, found.break_even_move_cost.value) == (None, pytest.approx(18))


@pytest.mark.parametrize("seed", range(4))
def test_the_figures_match_brute_force(seed):
    plant, tree = random_plant(seed, periods=2, spare=False, current_layout=seed % 2 == 0)
    for machine in plant["machines"]:
        machine["move_cost"] = 1 + machine.get("move_cost", 0)
    found = compare(*built(plant, tree), **QUICK)
    robust, free = brute_force(static(plant), tree), brute_force(repriced(plant, 0), tree)
    assert found["dynamic"].cost.total == pytest.approx(brute_force(plant, tree))
    assert found["robust"].cost.total == pytest.approx(robust)
    assert found.robustness_gap.value == pytest.approx(robust / free - 1, abs=2e-4)
    factor, still = found.break_even_factor.value, brute_force(repriced(plant, 1e9), tree)
    assert brute_force(repriced(plant, 1.001 * factor), tree) == pytest.approx(still)
    assert factor == 0 or brute_force(repriced(plant, 0.99 * factor), tree) < still


@pytest.mark.parametrize(
    "feature", ["bays", "stock", "sublots", "max_regret", "relocation_budget", "apart", "frozen_periods"]
)
def test_every_kind_keeps_the_rules_and_states_its_cost(feature):
    plant, tree = random_plant(7, periods=2, scenarios=2, copies=True, spare=False, **{feature: True})
    found = compare(*built(plant, tree), **QUICK)
    assert found["dynamic"].cost.total == pytest.approx(brute_force(plant, tree))
    for kind in found.kinds:
        assert kind.plan or kind.note
        if kind.plan:
            check(plant, as_file(kind.plan))
            moves_later = any(node.moves for node in kind.plan.nodes[1:])
            assert kind.name in ("dynamic", "reconfigurable") or not moves_later


def groups(layout, machine):
    """The number of connected groups in which the copies of a machine stand on a grid."""
    cells = [(ord(at[0]) - 65, int(at[1]) - 1) for at, name in layout.items() if name == machine]
    return nx.number_connected_components(nx.grid_2d_graph(4, 4).subgraph(cells))


def test_the_patterns_look_as_they_are_named():
    names = ["saw", "lathe", "mill", "drill"]
    plant = {
        "floor": {"grid": {"rows": 4, "columns": 4}},
        "machines": [{"name": name, "count": 4, "capacity": 10} for name in names],
        "products": [{"name": "part", "route": [{name: 1} for name in names], "demand": 40}],
    }
    found = compare(sl.Plant.from_dict(plant), **QUICK)
    layouts = {kind.name: kind.plan.nodes[0].layout for kind in found.kinds if kind.plan}
    for name in names:
        assert groups(layouts["functional"], name) == 1
        assert groups(layouts["partly_distributed"], name) <= 2
        assert groups(layouts["maximally_distributed"], name) >= 3
    assert found["functional"].cost.total == 3 * 40 * 2  # four squares, each step two cells on
    assert found["partly_distributed"].cost.total < found["functional"].cost.total
    assert found["random"].label == "Best of 100 random layouts"
    assert found["today"].plan is found.break_even_move_cost.value is None


def test_a_dynamic_plan_that_is_replaced_keeps_its_bound_and_the_cost_of_today(monkeypatch):
    def poor(instance, run):
        return replace(relayout.today(instance, run), lower_bound=100.0, details={"current_layout_cost": 186})

    monkeypatch.setitem(comparing.KINDS, "dynamic", comparing.KINDS["dynamic"]._replace(make=poor))
    plan = compare(*built(*swing(6)), **QUICK)["dynamic"].plan
    assert (plan.cost.total, plan.lower_bound, plan.details) == (162, 100, {"current_layout_cost": 186})


def test_workers_change_nothing():
    plant, tree = built(*random_plant(5, periods=2, copies=True))
    assert compare(plant, tree, **QUICK).to_dict() == compare(plant, tree, iterations=8, workers=2).to_dict()


def test_without_time_the_kinds_say_so():
    found = compare(*built(*swing(6)), time_limit=0)
    assert found.best.name == "dynamic"
    assert "time ran out" in found["robust"].note


def test_the_command_writes_the_dynamic_plan_and_its_report(command, small_plant, tmp_path):
    done = command("compare", small_plant(), "--json")
    folder = tmp_path / "out/shop-compared"
    assert json.loads(done.out) == json.loads((folder / "comparison.json").read_text("utf-8"))
    assert sl.read_plan(folder / "plan.json").cost.total == 100 + 80 + 10
    assert "saves 30 against one robust layout" in " ".join(
        (folder / "report.html").read_text("utf-8").split()
    )
    assert "The cheapest kind found: dynamic plan" in command("compare", small_plant()).out
    assert command("compare", small_plant(("columns: 3", "columns: 2"))).status == 3
