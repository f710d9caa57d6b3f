"""The Pyomo model in a user's hands, against every sequence of layouts."""

from functools import cache
from itertools import permutations, product

import highspy
import pyomo.environ as pyo
import pytest

import stochlayout as sl

PLANT = sl.Plant(
    periods=2,
    floor={"grid": {"rows": 1, "columns": 4}},
    machines=[
        {"name": "door", "fixed_at": ["A1"]},
        *({"name": name, "move_cost": 4} for name in ("saw", "mill", "oven")),
    ],
    products=[
        {"name": "a", "route": ["door", "saw", "mill"], "demand": [30, 5], "unit_cost": 2},
        {"name": "b", "route": ["door", "oven", "mill"], "demand": [5, 20]},
    ],
    events=[
        {
            "name": "news",
            "period": 2,
            "outcomes": [
                {"name": "up", "probability": 0.4, "scale": {"b": 2}},
                {"name": "down", "probability": 0.6, "scale": {"b": 0.1}},
            ],
        }
    ],
    current_layout={"A1": "door", "B1": "saw", "C1": "oven", "D1": "mill"},
)
TREE = sl.sample_tree(PLANT)
SPOTS = ("B1", "C1", "D1")


@cache
def plans():
    """Each plan as the order of the machines by node, with its cost worked out here."""
    found = []
    for orders in product(permutations(("saw", "mill", "oven")), repeat=3):
        cost = 0
        for node, order, before in zip(
            TREE.nodes, orders, [("saw", "oven", "mill"), orders[0], orders[0]], strict=True
        ):
            x, units = {name: at for at, name in enumerate(order, 1)}, node.scenarios[0].demand
            travel = sum(units[p] * (x[m] + abs(x[m] - x["mill"])) for p, m in (("a", "saw"), ("b", "oven")))
            moves = sum(one != other for one, other in zip(order, before, strict=True))
            cost += node.probability * (travel + 2 * units["a"] + 4 * moves)
        found.append((cost, orders))
    return found


def extend(node):
    """The saw may not stand at B1 in period 2, the oven earns 60 at C1, and each arrival at D1 costs 7."""
    if node.period == 2:
        node.block.noise = pyo.Constraint(expr=node.at["saw", "B1"] + node.at["saw", "A1"] == 0)
    node.block.arrives, node.block.rows = pyo.Var(within=pyo.NonNegativeReals), pyo.ConstraintList()
    for name in ("saw", "mill", "oven"):
        node.block.rows.add(node.block.arrives >= node.at[name, "D1"] - node.before[name, "D1"])
    return 7 * node.block.arrives - 60 * node.at["oven", "C1"]


def added(orders):
    steps = zip(TREE.nodes, orders, ["mill", orders[0][2], orders[0][2]], strict=True)
    return sum(
        node.probability * (7 * (order[2] != last) - 60 * (order[1] == "oven")) for node, order, last in steps
    )


def best_extended():
    return min(cost + added(orders) for cost, orders in plans() if "saw" not in (orders[1][0], orders[2][0]))


@pytest.mark.parametrize("periods", [1, 2])
def test_the_objective_is_the_expected_cost(periods):
    plant = PLANT
    if periods == 1:
        plant = PLANT.replace(
            periods=1, events=[], products=[each | {"demand": 9} for each in PLANT.to_dict()["products"]]
        )
    tree = sl.sample_tree(plant)
    model = sl.build_model(plant, tree)
    assert list(model.component_data_objects(pyo.Objective, active=True)) == [model.cost]
    pyo.SolverFactory("appsi_highs").solve(model)
    layouts = {node.name: {} for node in tree.nodes}
    for (node, machine, location), variable in model.at.items():
        if variable.value > 0.5:
            layouts[node][location] = machine
    assert pyo.value(model.cost) == pytest.approx(sl.evaluate(plant, layouts, tree).cost.total)
    assert periods == 1 or pyo.value(model.cost) == pytest.approx(min(plans())[0])


@pytest.mark.parametrize("suffix", ["lp", "mps"])
def test_a_changed_model_is_written(suffix, tmp_path):
    model = sl.build_model(PLANT, TREE, extend=extend)
    model.mine = pyo.Constraint(expr=model.at["1", "mill", "B1"] == 1)
    model.write(str(tmp_path / f"model.{suffix}"))
    highs = highspy.Highs()
    highs.silent()
    highs.readModel(str(tmp_path / f"model.{suffix}"))
    highspy.Highs.resetGlobalScheduler(True)
    highs.run()
    highspy.Highs.resetGlobalScheduler(True)
    kept = [c + added(o) for c, o in plans() if o[0][0] == "mill" and "saw" not in (o[1][0], o[2][0])]
    assert highs.getObjectiveValue() == pytest.approx(min(kept))


@pytest.mark.parametrize("method", ["milp", "hedging"])
def test_an_extension_gives_the_best_plan_that_keeps_it(method):
    plan = sl.solve(PLANT, TREE, method=method, extend=extend, workers=1)
    orders = tuple(tuple(node.layout[spot] for spot in SPOTS) for node in plan.nodes)
    assert plan.details["added_cost"] == pytest.approx(added(orders))
    assert plan.cost.total + added(orders) == pytest.approx(best_extended())
    assert "saw" not in (orders[1][0], orders[2][0])
    assert (plan.status, plan.lower_bound) == ("feasible", None)


@pytest.mark.parametrize("method", ["milp", "hedging"])
def test_a_wrong_extension_is_named(method):
    def impossible(node):
        node.block.row = pyo.Constraint(expr=node.at["saw", "A1"] == 1)

    def square(node):
        node.block.row = pyo.Constraint(expr=node.at["saw", "B1"] * node.at["mill", "C1"] == 0)

    def unbounded(node):
        node.block.free = pyo.Var()
        return node.block.free

    for function, error, message in (
        (impossible, sl.InfeasibleError, "constraints that `extend` adds"),
        (unbounded, sl.InfeasibleError, "variables have bounds"),
        (square, sl.InputError, "'row' of `extend` is not linear"),
        (lambda node: node.at["saw", "B1"] == 0, sl.InputError, "not a linear cost"),
        (lambda node: node.at["sae", "B1"], sl.InputError, "unknown machine, 'sae'. Did you mean 'saw'"),
        (lambda node: node.at["saw", "Z9"], sl.InputError, "unknown location, 'Z9'"),
        ("text", sl.InputError, "'extend' is 'text'"),
    ):
        with pytest.raises(error, match=message):
            sl.solve(PLANT, TREE, method=method, extend=function, workers=1)


def test_an_extension_counts_the_copies_in_a_bay():
    bays = [
        {"name": name, "position": at, "length": 9, "width": 1} for name, at in (("near", 0), ("far", 20))
    ]
    plant = sl.Plant(
        floor={"bays": bays},
        machines=[{"name": "saw", "area": 1, "count": 2}, {"name": "mill", "area": 1}],
        products=[{"name": "a", "route": ["saw", "mill"], "demand": 5}],
    )

    def apart(node):
        node.block.rows = pyo.Constraint(expr=node.at["saw", "far"] + node.at["mill", "near"] == 3)

    plan = sl.solve(plant, method="milp", extend=apart, workers=1)
    assert plan.details["spine_travel"] == 5 * 20 and plan.lower_bound is None


def test_a_plan_that_ran_out_of_time_never_breaks_the_extension():
    with pytest.raises(sl.InfeasibleError, match="allow more time"):
        sl.solve(PLANT, TREE, method="milp", extend=extend, time_limit=0)


def test_the_model_warns_of_what_it_leaves_out(caplog):
    keys = {"costs": {"empty": 1}, "transport": {"vehicles": 1, "speed": 100}, "period_length": 1000}
    sl.build_model(PLANT.replace(**keys), TREE)
    assert "leaves out empty travel" in caplog.text
