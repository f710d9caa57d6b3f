import signal

import pytest

import stochlayout as sl
from oracle import random_plant
from stochlayout.costs.price import price
from stochlayout.model.instance import Instance
from stochlayout.model.problem_data import ProblemData
from stochlayout.solving.reuse import as_proposal
from stochlayout.support.run import Run
from support import built, instance_of, solved


def data(demand=40, **keys):
    return sl.Plant(
        period_length=100,
        floor={"grid": {"rows": 2, "columns": 2}},
        machines=[{"name": "saw"}, {"name": "mill", "count": 2}],
        products=[{"name": "p", "route": [{"saw": 1}, {"mill": 4}], "demand": demand}],
        **keys,
    )


def test_one_scenario_equals_certain_demand():
    uncertain = sl.solve(data({"uniform": {"low": 35, "high": 45}}), scenarios=1)
    assert uncertain.cost.total == pytest.approx(sl.solve(data(40)).cost.total) == 40


def test_auto_says_what_it_picked():
    plan = sl.solve(data())
    assert plan.method == "enumerate"
    assert "auto picked enumerate" in plan.notes[0]


def test_a_scenario_past_capacity_names_the_machine_the_period_and_the_amount():
    with pytest.raises(sl.InfeasibleError, match=r"period 2 .*'mill' lacks 40 "):
        sl.solve(data([40, 60], periods=2))


def test_distributions_past_capacity_give_a_warning_with_the_chance():
    plan = sl.solve(data({"uniform": {"low": 2.5, "high": 52.5}}), scenarios=2)
    assert "at about 5%" in plan.notes[-1]
    assert not any("Warning" in note for note in sl.solve(data()).notes)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"method": "enumarate"}, "Did you mean 'enumerate'"),
        ({"method": "milp", "gapp": 1}, "Did you mean 'gap'"),
        ({"method": "milp", "gap": "wide"}, "'gap' is 'wide'"),
        ({"time_limit": float("nan")}, "time_limit"),
        ({"workers": 0}, "workers"),
    ],
)
def test_bad_arguments_are_named(arguments, message):
    with pytest.raises(sl.InputError, match=message):
        sl.solve(data(), **arguments)


def test_a_method_refuses_a_rule_that_it_would_ignore():
    with pytest.raises(sl.InputError, match="'enumerate' cannot take a plant with the rule `frozen_periods`"):
        sl.solve(data(periods=2, rules={"frozen_periods": [2]}), method="enumerate")


def test_evaluate_keeps_the_layouts_and_finds_the_same_cost():
    plant, tree = built(*random_plant(3, branching=True))
    plan = sl.solve(plant, tree)
    again = sl.evaluate(plant, plan, tree)
    assert [node.layout for node in again.nodes] == [node.layout for node in plan.nodes]
    assert again.cost.total == pytest.approx(plan.cost.total)
    assert (again.status, again.lower_bound) == ("feasible", None)


def test_evaluate_needs_a_layout():
    with pytest.raises(sl.InputError, match="current_layout"):
        sl.evaluate(data())


def test_ctrl_c_gives_a_plan():
    pressed, handler = [], signal.getsignal(signal.SIGINT)  # a background job starts with it ignored

    def press(_):
        if not pressed:
            pressed.append(True)
            signal.raise_signal(signal.SIGINT)

    plan = sl.solve(data(), progress=press)
    assert pressed
    assert len(plan.nodes[0].layout) == 3
    assert signal.getsignal(signal.SIGINT) is handler


@pytest.mark.parametrize("features", [{}, {"sublots": True, "stock": True}, {"no_splitting": True}])
def test_a_plan_keeps_its_cost_when_its_flows_are_read_back(features):
    plant, tree = random_plant(1, copies=True, capacities=True, subcontracting=True, **features)
    plan, instance = solved(plant, tree, "search", iterations=4), instance_of(plant, tree)
    again = price(instance, as_proposal(instance, plan), "start", Run())
    assert again.cost.terms == pytest.approx(plan.cost.terms)


def test_flows_made_for_other_demand_are_not_reused():
    plan = sl.solve(data(40))
    assert as_proposal(Instance.build(ProblemData(data(30)), sl.sample_tree(data(30))), plan) is None
    assert sl.solve(data(30), start=plan).cost.total == pytest.approx(30)
