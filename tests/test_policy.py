"""A plan that reacts to demand: what its triggers say is what is followed, and never with foresight."""

import json
import re
from dataclasses import replace

import numpy as np
import openpyxl
import pytest
from scipy import stats

import stochlayout as sl
from oracle import check
from stochlayout.analysis.fresh import costs_on_same_demand
from stochlayout.analysis.fresh_flows import on_fresh_demand
from stochlayout.analysis.futures import World, every_path
from stochlayout.analysis.policy import PlanPolicy
from stochlayout.analysis.trials import own_instance
from stochlayout.model.triggers import acting_triggers
from stochlayout.simulation.replay import _futures
from stochlayout.support.run import Run

YEARS, MOVE = ("2027", "2028", "2029"), 20
TENDER = {
    "name": "tender",
    "period": 3,
    "outcomes": [
        {"name": "won", "probability": 0.3, "scale": {"frame": 1.5}},
        {"name": "lost", "probability": 0.7},
    ],
}
# The machine beside the dock should be that of the larger demand.
PLANT = sl.Plant(
    periods=3,
    period_names=YEARS,
    period_length=100,
    persistence=0.9,
    floor={"grid": {"rows": 1, "columns": 3}},
    machines=[
        {"name": "dock", "fixed_at": ["A1"]},
        *({"name": n, "move_cost": MOVE} for n in ("lathe", "mill")),
    ],
    products=[
        {
            "name": "shaft",
            "route": ["dock", {"lathe": 0.01}],
            "demand": {"normal": {"mean": 1000, "sd": 200}},
        },
        {"name": "frame", "route": ["dock", {"mill": 0.01}], "demand": 1020},
    ],
    current_layout={"A1": "dock", "B1": "mill", "C1": "lathe"},
)
QUICK = {"method": "enumerate", "workers": 1}


@pytest.fixture(scope="module")
def plan():
    return sl.solve(PLANT, **QUICK)


def world_of(plant, plan):
    return World.build(own_instance(plant, plan), plan)


def holds(sentence, shafts, outcome):
    """Read a trigger as a planner would."""
    found = re.findall(
        r"(\d{4})'s demand for shaft is (?:above ([\d,.]*\d))?(?: but )?(?:at most ([\d,.]*\d))?", sentence
    )
    assert len(found) == sentence.count("demand for")
    return all(each == outcome for each in re.findall(r"tender turns out '(\w+)'", sentence)) and all(
        float(low.replace(",", "") or "-inf")
        < shafts[YEARS.index(year)]
        <= float(high.replace(",", "") or "inf")
        for year, low, high in found
    )


def test_the_plan_states_its_triggers_and_keeps_them_in_its_file(plan, tmp_path):
    assert re.fullmatch(
        r"If 2027's demand for shaft is above 1,\d\d\d, then at the start of 2028 move lathe from C1 to B1 "
        r"and move mill from B1 to C1\.",
        plan.triggers["2 c"],
    )
    assert any("`--branching 3,2` was chosen" in note for note in plan.notes)
    sl.write_plan(plan, tmp_path / "plan.json")
    check(PLANT.to_dict(), json.loads((tmp_path / "plan.json").read_text("utf-8")))
    again = sl.read_plan(tmp_path / "plan.json")
    assert (again.triggers, again.tree) == (plan.triggers, sl.sample_tree(PLANT))


def test_the_words_are_the_rule_that_is_followed():
    plant = PLANT.replace(events=[TENDER])
    plan = sl.solve(plant, **QUICK)
    world, stated = world_of(plant, plan), acting_triggers(plant, plan.nodes)
    drawn, demand = world.sample(200, np.random.default_rng(0))
    demand[:50, 0, 0] = plan.nodes[1].when[0].up_to  # on the very threshold
    for nodes, path in zip(world.follow(world.policy, drawn, demand), demand, strict=True):
        seen = path[:, 0], "won" if path[2, 1] > 1020 else "lost"
        assert [
            n for n, node in enumerate(plan.nodes) if not n or holds(node.trigger, *seen)
        ] == nodes.tolist()
        done = [
            (YEARS[plan.nodes[n].period - 1], len(plan.nodes[n].moves))
            for n in nodes[1:]
            if plan.nodes[n].moves
        ]
        assert [(each.period, len(each.actions)) for each in stated if holds(each.sentence, *seen)] == done


def test_a_decision_never_depends_on_demand_that_is_still_to_come(plan):
    world, random = world_of(PLANT, plan), np.random.default_rng(0)
    drawn, demand = world.sample(300, random)
    nodes = world.follow(world.policy, drawn, demand)
    for period in range(3):
        other = demand.copy()
        other[:, period:] = random.permutation(demand)[:, period:]
        changed = world.follow(world.policy, drawn, other)
        assert (changed[:, : period + 1] == nodes[:, : period + 1]).all()
        assert period == 2 or (changed[:, period + 1] != nodes[:, period + 1]).any()


def test_the_saving_on_fresh_demand_is_that_of_the_closed_form():
    plant = PLANT.replace(periods=2, period_names=YEARS[:2], discount_rate=0.1)
    plan = sl.solve(plant, branching=[3], **QUICK)
    assert list(plan.moves) == ["2 c"]
    world, level = world_of(plant, plan), (plan.nodes[-1].when[0].above - 1000) / 200
    today = PlanPolicy.by_period(world.policy.instance, np.tile(world.source.current, (2, 1)))
    found = costs_on_same_demand(world, [world.policy, today], 1000, Run(workers=1))
    saved = found.present[1] - found.present[0]
    exact = (0.9 * 200 * stats.norm.pdf(level) - (20 + 2 * MOVE) * stats.norm.sf(level)) / 1.1
    assert saved.mean() == pytest.approx(exact, abs=3 * stats.sem(saved))
    assert (found.costs[0, :, 0] == found.costs[1, :, 0]).all()
    assert (saved[found.nodes[0, :, 1] < 3] == 0).all()
    assert saved.min() < -2 * MOVE  # which foresight would never let happen


def test_assess_follows_the_triggers_on_fresh_demand_and_on_a_hold_out_tree(plan):
    quick = {"scenarios": 400, "replications": 2, "iterations": 2, "workers": 1}
    fresh = sl.assess(PLANT, plan, **quick)
    assert "following the plan's triggers" in fresh.demand
    assert "sampled from the plant's demand" in fresh.demand
    assert fresh.cost.low - 30 < plan.cost.total < fresh.cost.high + 30
    assert 0 <= fresh.optimality_gap.value < 0.01 * plan.cost.total
    held = sl.assess(PLANT, plan, tree=sl.Tree.from_array([[[1600, 1020]]] * 3, ["shaft", "frame"]), **quick)
    assert held.cost.value == pytest.approx(2 * 1600 + 1020 + 2 * MOVE + 2 * (1600 + 2 * 1020))


def test_paths_through_the_tree_keep_to_after():
    small = sl.solve(PLANT, scenarios=4, branching=[2, 2], **QUICK)
    paths = every_path(own_instance(PLANT, small), 100)
    for nodes, rows in zip(paths.nodes, paths.rows, strict=True):
        assert all(row in small.nodes[child].after for row, child in zip(rows, nodes[1:], strict=False))
    assert paths.chances == pytest.approx([1 / 64] * 64)


def test_simulate_follows_the_triggers_on_fresh_demand(plan):
    routed, futures = on_fresh_demand(PLANT, plan, 30, np.random.default_rng(0), Run(workers=1))
    for path in futures:
        scenarios = [routed.nodes[node].scenarios[row] for node, row in path]
        shafts = [each.demand["shaft"] for each in scenarios]
        assert holds(plan.nodes[path[-1, 0]].trigger, shafts, None)
        assert [max(f.units for f in s.flows if f.product == "shaft") for s in scenarios] == pytest.approx(
            shafts
        )
    assert len({routed.nodes[0].scenarios[row].demand["shaft"] for row in futures[:, 0, 1]}) == 30
    tight = PLANT.replace(period_length=13)
    result = sl.simulate(tight, plan, replications=40, workers=1)
    assert result.fresh_demand
    assert result.replications == round(40 * (1 - result.over_capacity)) < 40


def test_evaluate_keeps_the_triggers_on_other_scenarios(plan):
    assert sl.evaluate(PLANT, plan, workers=1).cost.total == pytest.approx(plan.cost.total)
    assert sl.evaluate(PLANT, plan, scenarios=2, seed=5, workers=1).triggers == plan.triggers
    with pytest.raises(sl.InputError, match="other demand leads to the node"):
        sl.evaluate(PLANT, plan, sl.sample_tree(PLANT, scenarios=7, sampling="monte-carlo"))


def test_triggers_that_leave_demand_out_are_refused(plan):
    first = plan.nodes[1]
    edited = replace(first, when=(first.when[0].replace(up_to=500),))
    with pytest.raises(sl.InputError, match="lead to none of the nodes that follow '1'"):
        sl.assess(
            PLANT, replace(plan, nodes=(plan.nodes[0], edited, *plan.nodes[2:])), iterations=1, workers=1
        )


def test_the_page_and_the_workbook_give_the_triggers_and_what_was_assumed(plan, tmp_path):
    plant = PLANT.replace(period_names=["<b>", *YEARS[1:]])
    sl.write_report(plant, plan, tmp_path / "report.html")
    page, threshold = (tmp_path / "report.html").read_text("utf-8"), f"{plan.nodes[3].when[0].above:,.0f}"
    drawing, table = re.search(r'id="policy">(.*?)</svg>(.*?)</section>', page, re.S).groups()
    assert f">is above {threshold}<" in drawing
    assert ">Move lathe from C1 to B1<" in drawing
    assert f"&lt;b&gt;&#39;s demand for shaft is above {threshold}</td>" in table
    assert "<b>" not in drawing
    assert "with a persistence of 0.9." in page
    sl.write_plan_workbook(PLANT, plan, tmp_path / "plan.xlsx")
    rows = list(openpyxl.load_workbook(tmp_path / "plan.xlsx")["Triggers"].values)
    assert len(rows) == len(plan.nodes)
    assert rows[3][3:] == (
        f"2027's demand for shaft is above {threshold}",
        "move lathe from C1 to B1; move mill from B1 to C1",
    )


def test_a_tree_without_conditions_is_taken_as_the_true_demand():
    data = sl.sample_tree(PLANT, scenarios=2, branching=[2]).to_dict()
    for node in data["nodes"]:
        node.pop("when", None)
    plan = sl.solve(PLANT, sl.Tree.from_dict(data), **QUICK)
    assert "2027's demand is as in one of its scenarios" in plan.triggers["2 b"]
    assessed = sl.assess(PLANT, plan, iterations=1, workers=1)
    assert (assessed.scenarios, assessed.cost.value) == (8, pytest.approx(plan.cost.total))
    futures = _futures(plan, np.random.default_rng(0).random((50, 3, 2)))
    assert all(path[0, 1] in plan.nodes[path[1, 0]].after for path in futures)


def test_commands_and_studies_take_a_branching(command, tmp_path):
    sl.write_plant(PLANT, path := tmp_path / "plant.yaml")
    words = ("solve", str(path), "--scenarios", "4", "--workers", "1", "--out", str(tmp_path / "out"))
    printed = " ".join(command(*words, "--branching", "2").out.split())
    assert "1. If 2027's demand for shaft is above 1,000, then at the start of 2028 move" in printed
    assert "such as 3,2" in command(*words, "--branching", "2x2").err
    spec = {"plant": str(path), "settings": {"scenarios": 4}, "factors": {"branching": [[1], [2]]}}
    (tmp_path / "spec.json").write_text(json.dumps(spec | {"measures": ["moves"], "replications": 1}))
    moves = sl.run_study(tmp_path / "spec.json", tmp_path / "study", workers=1).to_frame("runs")["moves"]
    assert moves.tolist() == pytest.approx([0, 1])
