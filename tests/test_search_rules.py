"""The method `search` under a plant's rules, against brute force; and what other methods do with them."""

import json

import pytest

import stochlayout as sl
from oracle import brute_force, named_plant, random_plant
from stochlayout.solving.methods import METHODS
from stochlayout.support.errors import InfeasibleError
from support import built, solved

RULED = (
    *("max_regret", "max_utilization", "splitting", "no_splitting", "adjacency", "activation_cost"),
    *(
        "money_per_period",
        "money_total",
        "moves_per_period",
        "moves_total",
        "apart",
        "close",
        "frozen_periods",
    ),
)


def named(name, bays, feature=True):
    """A named plant; in `bays`, its row of locations is one bay, with a spacer for each empty location."""
    plant, tree = named_plant(name, feature)
    if bays:
        length, used = plant["floor"]["grid"]["columns"], sum(m.get("count", 1) for m in plant["machines"])
        plant["floor"] = {"bays": [{"name": "row", "width": 1, "length": length, "position": 0}]}
        plant["machines"] = [m | {"area": 1} for m in [*plant["machines"], {"name": "spacer"}]]
        plant["machines"][0]["fixed_at"] = ["row/1"]
        assert length == used + 1
        if today := plant.get("current_layout"):
            plant["current_layout"] = {f"row/{k}": m for k, m in enumerate([*today.values(), "spacer"], 1)}
    return plant, tree


def assert_best(plant, tree, method="search"):
    best, plan = brute_force(plant, tree), solved(plant, tree, method, iterations=16, workers=1)
    assert plan.cost.total == pytest.approx(best)
    assert plan.lower_bound <= best + 1e-6
    return plan


@pytest.mark.parametrize("bays", [False, True], ids=["grid", "bay"])
@pytest.mark.parametrize("name", RULED)
def test_each_rule_changes_the_answer_and_the_search_finds_it(name, bays):
    plan = assert_best(*named(name, bays))
    assert plan.cost.total != pytest.approx(brute_force(*named(name, bays, feature=False)))
    assert (plan.cost.adjacency < 0, plan.cost.activation > 0) == (
        name == "adjacency",
        name == "activation_cost",
    )


@pytest.mark.parametrize("name", RULED)
def test_milp_keeps_each_rule_in_a_bay(name):
    assert_best(*named(name, bays=True), "milp")


def test_a_penalty_that_is_worth_paying_is_its_own_term():
    plant, tree = named_plant("splitting")
    plant["rules"]["splitting"]["penalty"] = 1
    assert assert_best(plant, tree).cost.splitting == pytest.approx(1)


@pytest.mark.parametrize("bays", [False, True], ids=["sites", "bays"])
@pytest.mark.parametrize(
    ("seed", "features"),
    [
        (1, "max_regret relocation_budget"),
        (2, "branching relocation_budget current_layout"),
        (3, "frozen_periods apart current_layout"),
        (5, "adjacency close max_utilization"),
        (7, "splitting activation_cost"),
    ],
)
def test_rules_together_on_random_plants(seed, features, bays):
    assert_best(*random_plant(seed, bays=bays, periods=2, **dict.fromkeys(features.split(), True)))


def spacing(first, second, distance):
    return {"machines": [first, second], "distance": distance}


CONFLICTS = {
    "`frozen_periods` (period 1) and `apart` ('mill' and 'lathe', 2)": {
        "frozen_periods": [1, 3],
        "apart": [spacing("door", "lathe", 1), spacing("mill", "lathe", 2)],
        "relocation_budget": {"moves_total": 5},
    },
    "`max_regret` and `relocation_budget` ('moves_total')": {
        "max_regret": 1,
        "relocation_budget": {"moves_total": 3, "money_total": 99},
    },
    "`apart` ('mill' and 'lathe', 2) and `close` ('lathe' and 'mill', 1)": {
        "apart": [spacing("mill", "lathe", 2)],
        "close": [spacing("door", "mill", 3), spacing("lathe", "mill", 1)],
    },
}


@pytest.mark.parametrize(
    ("method", "bays"), [("search", False), ("milp", False), ("search", True), ("milp", True)]
)
@pytest.mark.parametrize("words", CONFLICTS, ids=["frozen", "regret", "spacing"])
def test_a_conflict_exits_with_3_and_names_only_its_rules(words, method, bays, command, tmp_path):
    plant, tree = named("frozen_periods", bays)
    plant["rules"] = CONFLICTS[words]
    assert brute_force(plant, tree) is None
    (tmp_path / "shop.json").write_text(json.dumps(plant))
    done = command("solve", "shop.json", "--method", method, "--iterations", 8, "--out", "result")
    message = " ".join(done.err.split())
    assert done.status == 3
    assert words in message
    assert message.count("`") == words.count("`")
    assert not (tmp_path / "result" / "plan.json").exists()


@pytest.mark.parametrize("method", ["search", "milp"])
def test_a_conflict_between_rules_on_flows_is_named(method):
    plant, tree = named_plant("no_splitting")
    plant["rules"]["max_utilization"] = {"lathe": 0.76}
    with pytest.raises(InfeasibleError, match=r"`splitting`.*`max_utilization`"):
        solved(plant, tree, method, iterations=8)


@pytest.mark.parametrize("name", RULED)
def test_other_methods_refuse_a_rule_by_name(name):
    if name == "max_utilization":  # it only scales capacity, which they all honour
        assert_best(*named_plant(name), "enumerate")
        return
    for method in sorted(set(METHODS) - {"search", "milp"}):
        plant, tree = named(name, bays=method == "alternate")
        [key] = plant["rules"]
        with pytest.raises(
            sl.InputError, match=f"'{method}' cannot take .* the rule `{key}`.* search or milp"
        ):
            sl.solve(*built(plant, tree), method=method)


@pytest.mark.parametrize("name", ["max_regret", "apart", "frozen_periods", "moves_total"])
def test_evaluate_refuses_layouts_that_break_a_rule(name):
    plain = solved(*named_plant(name, feature=False), "enumerate")
    plant, tree = built(*named_plant(name))
    with pytest.raises(InfeasibleError, match=f"break `{plant.rules.given[0]}`"):
        sl.evaluate(plant, plain, tree)
