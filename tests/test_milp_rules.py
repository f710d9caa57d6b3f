"""The method `milp` under the rules of a plant and with production planning, against brute force."""

import pytest

import stochlayout as sl
from oracle import FEATURES, NAMED, brute_force, check, named_plant, random_plant
from stochlayout.support.errors import InfeasibleError
from support import as_file, solved


def assert_optimal(plant, tree, **options):
    best = brute_force(plant, tree)
    if best is None:
        with pytest.raises(InfeasibleError):
            solved(plant, tree, "milp", **options)
        return None
    plan = solved(plant, tree, "milp", gap=0, workers=1, **options)
    assert (plan.cost.total, plan.status) == (pytest.approx(best, rel=1e-6), "optimal")
    return plan


@pytest.mark.parametrize("name", NAMED)
def test_each_feature_changes_the_answer_and_is_solved_exactly(name):
    plan = assert_optimal(*named_plant(name))
    plain = solved(*named_plant(name, feature=False), "milp")
    assert plan.cost.total != pytest.approx(plain.cost.total)

    def decisions(each):
        return [(node.layout, node.stock, [s.flows for s in node.scenarios]) for node in each.nodes]

    assert decisions(plan) != decisions(plain)
    # The oracle, too, tells the two plants apart.
    feature, cheaper = (True, plain) if plan.cost.total > plain.cost.total else (False, plan)
    with pytest.raises(AssertionError):
        check(named_plant(name, feature)[0], as_file(cheaper))


@pytest.mark.parametrize("feature", [name for name in FEATURES if name != "bays"])
def test_each_feature_on_a_random_plant(feature):
    assert_optimal(*random_plant(2, **{feature: True}))


@pytest.mark.parametrize(
    ("seed", "features"),
    [
        (1, "stock sublots subcontracting"),
        (3, "stock balance activation_cost"),
        (5, "stock branching relocation_budget"),
        (6, "stock max_regret"),
        (7, "splitting adjacency apart"),
        (8, "from_to activation_cost close"),
    ],
)
def test_features_together(seed, features):
    assert assert_optimal(*random_plant(seed, **dict.fromkeys(features.split(), True)))


def test_stock_is_decided_before_demand_is_seen():
    plant, tree = named_plant("stock")
    tree["nodes"][1]["scenarios"] = [{"probability": 0.5, "demand": {"shaft": units}} for units in (6, 24)]
    first, second = assert_optimal(plant, tree).nodes
    # 4 units must be made ahead for the high demand, and the low demand can use up no more than 6.
    assert first.stock == {"shaft": pytest.approx(6)}
    made = [sum(flow.units for flow in each.flows if flow.step == 1) for each in second.scenarios]
    assert made == pytest.approx([0, 18])


def test_moves_are_counted_on_the_cheapest_matching():
    # From a and b to b and c, one move would do. Two short ones are cheaper, and so they are what is counted.
    far = [[0, 1, 9, 9], [1, 0, 1, 9], [9, 1, 0, 9], [9, 9, 9, 0]]
    travel = [[0, 1, 1, 9], [1, 0, 1, 2], [1, 1, 0, 1], [9, 2, 1, 0]]
    plant, tree = named_plant("splitting", feature=False)
    plant["floor"] = {"locations": list("abcd"), "distances": travel, "relocation_distances": far}
    plant["machines"][0]["fixed_at"], plant["machines"][1]["move_cost_per_distance"] = ["d"], 1
    plant["current_layout"] = {"a": "lathe", "b": "lathe", "d": "door"}
    assert len(assert_optimal(plant, tree).moves["1"]) == 2
    limited = assert_optimal(plant | {"rules": {"relocation_budget": {"moves_total": 1}}}, tree)
    assert sum(map(len, limited.moves.values())) <= 1


def test_a_conflict_names_only_the_rules_that_cause_it():
    plant, tree = named_plant("frozen_periods")
    plant["rules"] = {
        "frozen_periods": [1, 3],
        "apart": [
            {"machines": ["door", "lathe"], "distance": 1},
            {"machines": ["mill", "lathe"], "distance": 2},
        ],
        "relocation_budget": {"moves_total": 5},
    }
    expected = r"^`frozen_periods` \(period 1\) and `apart` \('mill' and 'lathe', 2\) cannot be met together"
    with pytest.raises(InfeasibleError, match=expected):
        solved(plant, tree, "milp")


def test_a_conflict_between_rules_on_flows():
    plant, tree = named_plant("no_splitting")
    with pytest.raises(InfeasibleError, match=r"^`workload_balance` and `splitting` cannot"):
        solved(plant | {"workload_balance": 1}, tree, "milp")


def test_too_little_capacity_even_with_stock():
    plant, tree = named_plant("stock")
    tree["nodes"][1]["scenarios"][0]["demand"]["shaft"] = 40
    with pytest.raises(InfeasibleError, match="even with stock"):
        solved(plant, tree, "milp")


def test_a_start_that_breaks_a_rule_is_never_returned():
    start = solved(*named_plant("apart", feature=False), "milp")
    assert_optimal(*named_plant("apart"), start=start)
    with pytest.raises(InfeasibleError, match=r"time ran out .* breaks `apart`"):
        solved(*named_plant("apart"), "milp", start=start, time_limit=0)


def test_without_time_a_start_that_keeps_the_rules_is_planned_and_priced():
    plan = solved(*named_plant("sublots"), "milp", time_limit=0)
    assert (plan.status, plan.lower_bound) == ("feasible", None)


def test_a_benefit_can_make_the_cost_and_its_bound_negative():
    plant, tree = named_plant("adjacency")
    plant["rules"]["adjacency"][0]["benefit"] = 500
    assert assert_optimal(plant, tree).lower_bound == pytest.approx(50 - 500)


def test_together_needs_bays():
    with pytest.raises(sl.InputError, match="no bays"):
        solved(*named_plant("apart"), "milp", together=True)


@pytest.mark.parametrize("factor", [1e-3, 1e6])
def test_the_size_of_a_unit_does_not_matter(factor):
    plant, tree = named_plant("stock")
    plant["workload_balance"] = 0.3
    for product in plant["products"]:
        product["setup_cost"] = 2
    best = brute_force(plant, tree)
    plant["machines"][1]["capacity"] *= factor
    for product in plant["products"]:
        product["setup_cost"] *= factor
        for node in tree["nodes"]:
            node["scenarios"][0]["demand"][product["name"]] *= factor
    assert solved(plant, tree, "milp", gap=0).cost.total == pytest.approx(factor * best, rel=1e-6)


def test_a_scenario_without_a_chance_is_still_supplied():
    plant, tree = named_plant("setups")
    tree["nodes"][0]["scenarios"].append({"probability": 0, "demand": {"shaft": 19}})
    assert_optimal(plant, tree)
