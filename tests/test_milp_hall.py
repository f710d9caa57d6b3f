"""`milp` proves small halls, against brute force and closed forms, and refuses what it cannot state."""

import pyomo.environ as pyo
import pytest

import stochlayout as sl
from oracle import check
from oracle.hall_brute import best_in_whole_hall, whole_hall
from stochlayout.lower_bounds.by_floor import lower_bound
from support import as_file, instance_of


def proven(plant):
    plan = sl.solve(sl.Plant.from_dict(plant), method="milp", scenarios=2, search_first=False, workers=1)
    check(plant, as_file(plan))
    assert plan.status == "optimal" and plan.details["gap_reached"]
    return plan


def pair(first=(), second=(), **keys):
    """Ten units go from one square of side 2 to another."""
    square = {"width": 2, "depth": 2}
    return {
        "floor": {"hall": {"width": 12, "depth": 4}},
        "machines": [{"name": "a"} | (dict(first) or square), {"name": "b"} | (dict(second) or square)],
        "products": [{"name": "p", "route": ["a", "b"], "demand": 10}],
    } | keys


@pytest.mark.parametrize(("seed", "aisles"), [(1, False), (2, False), (3, False), (4, False), (1, True)])
def test_the_program_meets_brute_force_and_the_bound_stays_below(seed, aisles):
    plant = whole_hall(seed, aisles)
    best, plan = best_in_whole_hall(plant), proven(plant)
    assert plan.cost.total == pytest.approx(best, rel=2e-5)
    assert 0 < lower_bound(instance_of(plant, plan.tree.to_dict())) <= best


def test_an_area_is_as_thin_as_the_walls_allow():
    plant = pair({"area": 6}, {"area": 7, "max_aspect": 2})
    assert proven(plant).cost.total == pytest.approx(10 * (6 / 12 + 3.5**0.5) / 2, rel=1e-6)


def test_an_area_lies_flat_against_its_busier_partner():
    walls = {"west": (0, 1, 1, 8), "south": (1, 0, 8, 1)}
    plant = {
        "floor": {"hall": {"width": 9, "depth": 9}},
        "machines": [{"name": "store", "area": 75 / 4}]
        + [
            {"name": name, "width": w, "depth": d, "fixed_at": [{"x": x, "y": y, "width": w, "depth": d}]}
            for name, (x, y, w, d) in walls.items()
        ],
        "from_to": [[0, 4, 1], [0, 0, 0], [0, 0, 0]],
    }
    # A centre at (x, y) pays 4 (x - 0.5 + 5 - y) + (5 - x + y - 0.5), so y rises to 5, and x is least.
    assert proven(plant).cost.total == pytest.approx(3 * (1 + 75 / 4 / 8 / 2) + 7.5, rel=1e-5)


def test_a_straight_line_is_met_at_any_angle():
    corner = {"width": 2, "depth": 2, "fixed_at": [{"x": 0, "y": 0, "width": 2, "depth": 2}]}
    plant = pair(corner, {"width": 2, "depth": 2, "allowed_at": ["far"]})
    zones = [{"name": "far", "x": 7, "y": 1, "width": 5, "depth": 3}]
    plant["floor"] = {"hall": plant["floor"]["hall"] | {"zones": zones}, "metric": "straight"}
    assert proven(plant).cost.total == pytest.approx(10 * 50**0.5, rel=1e-6)


def test_empty_travel_counts_where_flows_are_forced():
    plan = proven(pair(costs={"empty": 0.5}))
    assert plan.cost.total == pytest.approx(30) and not plan.notes


def far_apart(**rules):
    machine = {"width": 2, "depth": 2, "move_cost": 5, "move_cost_per_distance": 1}
    today = {
        name: {"machine": name, "x": x, "y": 0, "width": 2, "depth": 2} for name, x in (("a", 0), ("b", 10))
    }
    return pair(machine, machine, periods=2, current_layout=today, rules=rules)


@pytest.mark.parametrize(
    ("rules", "cost"),
    [
        ({"apart": [{"machines": ["a", "b"], "distance": 3.3}]}, 5 + 6.7 + 2 * 33),
        ({"frozen_periods": [1]}, 100 + 5 + 8 + 20),
        ({"relocation_budget": {"money_total": 8}}, 8 + 2 * 70),
        ({"relocation_budget": {"moves_total": 0}}, 200),
    ],
)
def test_the_rules_hold_at_the_least_cost(rules, cost):
    assert proven(far_apart(**rules)).cost.total == pytest.approx(cost, rel=1e-5)


def test_rules_in_conflict_are_named():
    plant = far_apart(close=[{"machines": ["a", "b"], "distance": 4}], relocation_budget={"money_total": 9})
    with pytest.raises(sl.InfeasibleError, match=r"(?s)(?=.*close)(?=.*money_total).*cannot be met together"):
        proven(plant)


def test_a_layout_that_is_valid_only_within_the_tolerance_may_stay():
    plant = far_apart(frozen_periods=[1, 2])
    plant["current_layout"]["b"]["x"] = 2 - 7e-7
    assert proven(plant).cost.total == pytest.approx(40, rel=1e-5)


AISLE = {
    "hall": {"width": 12, "depth": 4},
    "junctions": [{"name": "w", "x": 0, "y": 3}, {"name": "e", "x": 12, "y": 3}],
    "aisles": [{"path": ["w", "e"], "width": 2}],
}


@pytest.mark.parametrize(
    ("plant", "name"),
    [
        (pair({"area": 4}, floor=AISLE), "aisles and a machine with an `area`"),
        (pair(floor=AISLE, rules={"apart": [{"machines": ["a", "b"], "distance": 5}]}), "`apart`"),
        (pair(products=[{"name": "p", "route": ["a"], "demand": 1, "subcontract_cost": 2}]), "subcontract"),
        (pair({"area": 4, "max_count": 2}), "buy or sell"),
        (
            pair(
                {"area": 4, "count": 2, "capacity": 6},
                products=[{"name": "p", "route": [{"a": 1}], "demand": 9}],
            ),
            "capacity may bind",
        ),
    ],
)
def test_what_is_not_linear_is_refused_by_name(plant, name):
    with pytest.raises(sl.InputError, match=f"'milp' cannot take a hall with .*{name}.* Use search instead"):
        proven(plant)


def test_the_model_of_a_hall_takes_a_constraint():
    plant = sl.Plant.from_dict(pair())
    model = sl.build_model(plant, tree := sl.sample_tree(plant))
    node = tree.nodes[0].name
    model.far = pyo.Constraint(expr=model.edge[node, "b", "left"] >= model.edge[node, "a", "right"] + 3)
    pyo.SolverFactory("highs").solve(model)
    assert pyo.value(model.cost) == pytest.approx(50)
    with pytest.raises(sl.InputError, match="'extend'"):
        sl.solve(plant, method="milp", extend=lambda node: None)


def test_periods_with_free_moves_are_proven_one_by_one():
    plant = whole_hall(0)
    for machine in plant["machines"]:
        machine |= {"move_cost": 0, "move_cost_per_distance": 0}
    tasks = set()
    plan = sl.solve(sl.Plant.from_dict(plant), method="milp", progress=lambda step: tasks.add(step.task))
    assert plan.status == "optimal" and "Solving the program" not in tasks
    assert plan.cost.total == pytest.approx(best_in_whole_hall(plant), rel=2e-5)
