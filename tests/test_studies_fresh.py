"""The measures on fresh demand, against costs that are worked out here; and the example that waits."""

from dataclasses import replace

import numpy as np
import pytest

import stochlayout as sl
from stochlayout.analysis.futures import World
from stochlayout.model.triggers import Trigger, acting_triggers, actions_of
from stochlayout.studies.keys import build
from stochlayout.studies.measures import Trial

LATHE = {"name": "lathe", "capacity": 100, "max_count": 2, "purchase_cost": 70}
PIN = {"name": "pin", "route": [{"lathe": 1}], "demand": {"uniform": {"low": 40, "high": 150}}}
SHOP = {
    "periods": 2,
    "discount_rate": 0.25,
    "persistence": 0.9,
    "floor": {"grid": {"rows": 1, "columns": 2}},
    "machines": [LATHE],
    "products": [PIN | {"subcontract_cost": 3}],
}


def trial_of(plant=SHOP, **keys):
    return Trial(*build(sl.Plant(**plant), {"branching": [3], "paths": 60} | keys, 0), 0)


@pytest.fixture
def drawn(monkeypatch):
    """The demand of each batch of fresh paths, by path and period."""
    batches, sample = [], World.sample

    def recording(*arguments):
        nodes, demand = sample(*arguments)
        batches.append(demand[:, :, 0])
        return nodes, demand

    monkeypatch.setattr(World, "sample", recording)
    return batches


@pytest.mark.parametrize(("price", "buys_now"), [(70, False), (58, True)])
def test_each_way_of_planning_is_priced_on_the_same_paths(drawn, price, buys_now):
    """One lathe falls short by 50² / 220 a period, which costs 61.4 in all. The mean of 95 fits it."""
    trial = trial_of(SHOP | {"machines": [LATHE | {"purchase_cost": price}]})
    found = {way: trial.measure(f"fresh_{way}cost") for way in ("", "fixed_", "mean_", "replanned_")}
    assert not any(each.estimate for each in found.values())
    assert all(np.array_equal(each, drawn[0]) for each in drawn)
    first, second = 3 * np.maximum(drawn[0] - 100, 0).T

    def buying_after(nodes):
        bought = np.zeros(len(first), bool)
        for (when,) in (node.when for node in nodes):
            bought |= (drawn[0][:, 0] > (when.above or 0)) & (drawn[0][:, 0] <= (when.up_to or np.inf))
        return (first + 0.8 * np.where(bought, price, second)).mean()

    root, *later = trial.plan().nodes
    means = [np.mean([each.demand["pin"] for each in node.scenarios]) for node in later]
    assert not root.purchases and any(node.purchases for node in later)
    assert found[""].value == pytest.approx(buying_after(node for node in later if node.purchases))
    assert found["mean_"].value == pytest.approx(buying_after([]))
    assert found["fixed_"].value == pytest.approx(price if buys_now else buying_after([]))
    worth_it = [node for node, mean in zip(later, means, strict=True) if 3 * (mean - 100) > price]
    assert worth_it and found["replanned_"].value == pytest.approx(buying_after(worth_it))
    assert trial.measure("value_of_adapting").value == pytest.approx(found["fixed_"].value - found[""].value)
    assert trial.measure("fresh_vss").value == pytest.approx(found["mean_"].value - found["fixed_"].value)


def test_a_plan_that_cannot_meet_fresh_demand_gets_no_figure():
    trial = trial_of(SHOP | {"products": [PIN]})
    assert trial.measure("fresh_cost").value == pytest.approx(70)
    missing = trial.measure("fresh_vss")
    assert missing.value is None and "exceed capacity" in missing.note
    assert "demand_factor" in trial_of(demand_factor=1.1).measure("fresh_cost").note


def test_in_the_example_waiting_beats_buying_now_and_never_buying():
    def trial(**keys):
        return Trial(*build(sl.read_plant("shaft-shop"), {"paths": 100} | keys, 0), 0)

    waiting = trial(scenarios=9, branching=[3])
    assert not waiting.plan().nodes[0].purchases
    assert "buy one lathe" in acting_triggers(waiting.plant, waiting.plan().nodes)[0].sentence
    for count in ({"machines.lathe.min_count": 2}, {"machines.lathe.max_count": 1}):
        rival = trial(scenarios=3, branching=[1], **count)
        assert waiting.measure("fresh_cost").value < 0.95 * rival.measure("fresh_cost").value


def test_a_long_trigger_keeps_every_trade():
    bought = [("mill", "A1"), ("mill", "A2"), ("oven", "A3")]
    node = replace(trial_of().plan().nodes[1], sales=[("saw", "A1")], purchases=bought)
    assert actions_of(node)[:2] == ("sell the saw at A1", "buy one mill for A1")
    node = replace(node, moves=[("lathe", "B1", "B2")] * 3)
    deeds = Trigger(node, (), 1, "2028", actions_of(node)).deeds
    assert deeds == "sell one saw, then buy 2 × mill and one oven, then make 3 moves"
