"""The order of moves, idle machines, and what the commands say of demand and of proof."""

import json
from dataclasses import replace

import numpy as np
import pytest
from openpyxl import load_workbook

import stochlayout as sl
from stochlayout.analysis.results import Figure
from stochlayout.analysis.standing import demand_basis
from stochlayout.report.figures import Survey
from stochlayout.report.idle import idle_copies
from stochlayout.report.move_order import OFF_THE_FLOOR

UNCERTAIN = ("demand: [50, 0]", "demand: [{uniform: {low: 40, high: 60}}, 0]")


def moved(keys, before, after):
    """The first stage of a plan that goes from one layout to another."""
    plan = sl.evaluate(sl.Plant.from_dict(keys | {"current_layout": after}))
    plant = sl.Plant.from_dict(keys | {"current_layout": before})
    return Survey(plant, sl.evaluate(plant, plan)).stages[0]


@pytest.mark.parametrize("spare", [0, 2])
@pytest.mark.parametrize("seed", range(8))
def test_every_target_is_free_and_each_cycle_is_parked_once(seed, spare):
    random, places = np.random.default_rng(seed), [f"{column}1" for column in "ABCDEFGHIJ"[: 8 + spare]]
    keys = {
        "floor": {"grid": {"rows": 1, "columns": len(places)}},
        "machines": [{"name": name, "count": 2 if name == "a" else 1} for name in "abcdefg"],
        "products": [{"name": "p", "route": list("abcdefg"), "demand": 1}],
    }
    before, after = (dict(zip(random.permutation(places).tolist(), "aabcdefg", strict=False)) for _ in "12")
    stage, floor = moved(keys, before, after), dict(before)
    for step in stage.steps:
        assert step.target not in floor
        assert floor.pop(step.origin) == step.machine
        floor[step.target] = step.machine
    assert floor == after
    assert not (spare and OFF_THE_FLOOR in [step.target for step in stage.steps])
    onward, cycles = {move.origin: move.target for move in stage.node.moves}, 0
    while onward:
        start, at = onward.popitem()
        while at in onward:
            at = onward.pop(at)
        cycles += at == start
    assert len(stage.steps) == len(stage.node.moves) + cycles


def test_the_cheapest_machine_is_parked_at_the_nearest_place_that_it_may_take():
    keys = {
        "floor": {"grid": {"rows": 1, "columns": 5}},
        "machines": [
            {"name": "press", "move_cost": 90},
            {"name": "saw", "allowed_at": ["A1", "B1", "D1", "E1"]},
        ],
        "from_to": [[0, 1], [0, 0]],
    }
    stage = moved(keys, {"A1": "press", "B1": "saw"}, {"A1": "saw", "B1": "press"})
    assert [step[:3] for step in stage.steps] == [
        ("saw", "B1", "D1"),
        ("press", "A1", "B1"),
        ("saw", "D1", "A1"),
    ]
    assert len(stage.node.moves) == 2


@pytest.mark.parametrize("seed", range(10))
def test_in_bays_no_machine_is_put_where_another_stands(seed):
    random, area = np.random.default_rng(seed), dict(zip("uvwxyz", (1, 2, 3, 1.5, 4, 2), strict=True))
    keys = {
        "floor": {"bays": [{"name": n, "width": 1, "length": 14, "position": p} for p, n in enumerate("ab")]},
        "machines": [{"name": name, "area": size} for name, size in area.items()],
        "products": [{"name": "p", "route": list(area), "demand": 1}],
    }

    def drawn():
        order, cut, layout, spans = random.permutation(list(area)).tolist(), random.integers(1, 6), {}, {}
        for bay, names in (("a", order[:cut]), ("b", order[cut:])):
            for slot, name in enumerate(names):
                start = sum(area[each] for each in names[:slot])
                layout[f"{bay}/{slot + 1}"], spans[name] = name, (bay, start, start + area[name])
        return layout, spans

    (before, standing), (after, wanted) = drawn(), drawn()
    for step in moved(keys, before, after).steps:
        del standing[step.machine]
        if step.kind != "park":
            bay, start, end = wanted[step.machine]
        elif step.target == OFF_THE_FLOOR:
            bay, start, end = step.machine, 0, 0
        else:  # in the innermost gap that is left at the far end
            bay = step.target.removeprefix("end of ")
            last = max([0, *(span[2] for span in wanted.values() if span[0] == bay)])
            for other, first, past in sorted(standing.values()):
                last = max(last, past) if other == bay and first < last + area[step.machine] else last
            start, end = last, last + area[step.machine]
            assert end <= 14
        assert not any(at == bay and first < end and start < past for at, first, past in standing.values())
        standing[step.machine] = bay, start, end
    assert standing == wanted


def test_a_machine_is_idle_only_if_it_never_works(command, tmp_path):
    plant = sl.Plant.from_dict(
        {
            "periods": 2,
            "floor": {"grid": {"rows": 1, "columns": 6}},
            "machines": [
                {"name": "dock", "fixed_at": ["A1"]},
                {"name": "lathe", "count": 3, "capacity": 10},
                {"name": "office", "fixed_at": ["F1"]},
            ],
            "products": [{"name": "p", "route": ["dock", {"lathe": 1}], "demand": [5, 15]}],
            "current_layout": {"A1": "dock", "B1": "lathe", "C1": "lathe", "D1": "lathe", "F1": "office"},
        }
    )
    plan = sl.evaluate(plant)
    assert idle_copies(Survey(plant, plan)) == [("lathe", "D1")]
    later = {"A1": "dock", "B1": "lathe", "D1": "lathe", "E1": "lathe", "F1": "office"}
    shifted = sl.evaluate(plant, replace(plan, nodes=(plan.nodes[0], replace(plan.nodes[1], layout=later))))
    assert idle_copies(Survey(plant, shifted)) == [("lathe", "C1")]  # it goes to E1, and D1 starts to work

    sl.write_plant(plant, tmp_path / "shop.yaml")
    printed = command("evaluate", "shop.yaml", "--out", "result").out
    summary = str(list(load_workbook(tmp_path / "result/plan.xlsx")["Summary"].values))
    for text in (printed, summary, (tmp_path / "result/report.html").read_text("utf-8")):
        assert "no work in any scenario: lathe at D1" in text
        assert "rules.max_utilization" in text
        assert "rest on the plant" in text


def test_the_page_says_no_bottleneck_only_where_no_copy_is_full(tmp_path):
    def page(**keys):
        # The lathes together are busiest in period 1, with even loads. In period 2 one of them is full.
        plant = sl.Plant.from_dict(
            {
                "periods": 2,
                "floor": {"grid": {"rows": 1, "columns": 4}},
                "machines": [
                    {"name": "lathe", "count": 2, "capacity": 10},
                    {"name": "saw"},
                    {"name": "dock"},
                ],
                "products": [
                    {"name": "p", "route": ["saw", {"lathe": 1}], "demand": [16, 0]},
                    {"name": "q", "route": ["dock", {"lathe": 1}], "demand": [0, 11]},
                ],
                "current_layout": {"A1": "lathe", "B1": "saw", "C1": "lathe", "D1": "dock"},
            }
            | keys
        )
        sl.write_report(plant, sl.evaluate(plant), tmp_path / "report.html")
        return (tmp_path / "report.html").read_text("utf-8")

    assert "lathe at C1</strong>: 100% busy" in page()
    assert "no bottleneck" not in page()
    assert 'id="uneven"' not in page(rules={"max_utilization": {"lathe": 0.85}})


def test_the_demand_behind_a_plan_is_named(small_plant):
    certain, plant = sl.read_plant(small_plant()), sl.read_plant(small_plant(UNCERTAIN))
    plan = sl.solve(plant, scenarios=3, seed=4)
    assert demand_basis(plant, plan).endswith("each period), sampled from the plant's demand with seed 4")
    assert "mean demand alone" in demand_basis(plant, sl.evaluate(plant, plan, scenarios=1))
    assert "exactly as it is stated" in demand_basis(certain, sl.evaluate(certain, plan))
    assert "a given tree" in demand_basis(certain, sl.evaluate(certain, plan, plan.tree))
    assert sl.evaluate(plant, plan, scenarios=3, seed=4).notes == ()
    assert f"where it cost {plan.cost.total:.2f}" in sl.evaluate(plant, plan, scenarios=5).notes[0]


def test_assess_saves_a_cheaper_plan_and_never_over_its_input(command, small_plant, tmp_path):
    path = small_plant(UNCERTAIN, ("products:", "current_layout: {A1: door, B1: mill, C1: lathe}\nproducts:"))
    plant = sl.read_plant(path)
    poor, best = sl.evaluate(plant, scenarios=3), sl.solve(plant, scenarios=3)
    sl.write_plan(poor, tmp_path / "better-plan.json")
    quick = ("--scenarios", 10, "--replications", 2, "--iterations", 100, "--workers", 1)
    done = command("assess", path, "better-plan.json", "--out", ".", *quick)
    assert f"costs {poor.cost.total - best.cost.total:.2f} less" in done.out
    assert "saved as better-plan-2.json" in done.out
    assert "10 new draws from the plant's demand" in done.out
    assert sl.read_plan(tmp_path / "better-plan-2.json").cost.total == pytest.approx(best.cost.total)
    assert sl.read_plan(tmp_path / "better-plan.json").cost == poor.cost
    assert "This plan is not the best" in (tmp_path / "report.html").read_text("utf-8").split("</header>")[0]

    again = command("assess", path, "better-plan-2.json", "--out", "again", "--json", *quick)
    assert json.loads(again.out)["better_saving"] == 0
    assert not (tmp_path / "again/better-plan.json").exists()


def test_an_unproven_gap_of_0_is_not_shown_as_one(command, tmp_path):
    machines = [f"m{number}" for number in range(12)]
    plant = sl.Plant.from_dict(
        {
            "floor": {"grid": {"rows": 3, "columns": 4}},
            "machines": [{"name": name} for name in machines],
            "from_to": np.random.default_rng(0).integers(0, 9, (12, 12)).tolist(),
        }
    )
    sl.write_plant(plant, tmp_path / "shop.yaml")
    sl.write_plan(sl.solve(plant, iterations=200_000, workers=1), tmp_path / "plan.json")
    out = command("assess", "shop.yaml", "plan.json", "--iterations", 10, "--workers", 1).out
    assert next(line for line in out.splitlines() if "Optimality gap" in line).split()[-2:] == [
        "none",
        "found",
    ]
    assert "no guarantee" in out
    assert [Figure(5.0, estimate=flag).shown(str) for flag in (False, True)] == ["5.0", "about 5.0"]
