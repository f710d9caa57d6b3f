"""The method `milp`, against brute force."""

import copy
import itertools
import math
import random

import numpy as np
import pytest

from oracle import brute_force, random_plant
from oracle.brute import running_cost
from oracle.factory import Factory
from stochlayout.model.instance import Instance
from stochlayout.model.plant.plant import Plant
from stochlayout.model.problem_data import ProblemData
from stochlayout.model.scenarios.tree import Tree
from stochlayout.programs import adapter
from stochlayout.programs.decomposition import cut
from stochlayout.programs.milp import milp
from stochlayout.programs.model import build_subproblem
from stochlayout.programs.structure import ModelStructure
from stochlayout.support.errors import InfeasibleError, InputError
from stochlayout.support.run import Run


def build(plant, tree):
    return Instance.build(ProblemData(Plant.from_dict(plant)), Tree.from_dict(tree))


def one_node(*demands):
    scenarios = [{"probability": 1 / len(demands), "demand": demand} for demand in demands]
    return {"nodes": [{"name": "1", "parent": None, "period": 1, "probability": 1, "scenarios": scenarios}]}


def solve(plant, tree, run=None, **options):
    """The proposal, and the oracle's cost of its layouts."""
    instance, factory = build(plant, tree), Factory(plant)
    proposal = milp(instance, run or Run(), **options)
    layouts, total = {None: plant.get("current_layout")}, 0
    for node, where, weight in zip(tree["nodes"], proposal.layouts, instance.weight, strict=True):
        layouts[node["name"]] = layout = instance.data.named(where)
        assert factory.permits(layout)
        moving = factory.relocation(layouts[node["parent"]], layout)
        total += weight * (moving + running_cost(factory, layout, node))
    return proposal, total


def assert_optimal(plant, tree, **options):
    proposal, cost = solve(plant, tree, gap=0, **options)
    best = pytest.approx(brute_force(plant, tree), rel=1e-6, abs=0)
    assert (cost, proposal.lower_bound) == (best, best)
    assert proposal.details["gap_reached"] and not proposal.notes


def line(**lathe):
    return {
        "format": 1,
        "floor": {"grid": {"rows": 1, "columns": 4}},
        "machines": [{"name": "door", "fixed_at": ["A1"]}, {"name": "lathe", "capacity": 10} | lathe],
        "products": [{"name": "shaft", "route": ["door", {"lathe": 1}, "door"], "demand": 15}],
    }


@pytest.mark.parametrize("seed", range(12))
def test_equals_brute_force(seed):
    assert_optimal(*random_plant(seed))


@pytest.mark.parametrize("seed", range(4))
def test_relocation_on_a_branching_tree(seed):
    assert_optimal(*random_plant(seed, periods=3, branching=True, current_layout=True, copies=True))


def test_another_solver_by_name():
    assert_optimal(*random_plant(4), solver="appsi_highs")


def test_the_second_copy_takes_the_overflow():
    # 10 units go 1 out and back; at a demand of 15, 5 more go 2 out and back.
    proposal, _ = solve(line(count=2), one_node({"shaft": 10}, {"shaft": 15}))
    assert proposal.lower_bound == pytest.approx((20 + 40) / 2)


def test_one_scenario_is_the_quadratic_assignment_problem():
    rng, places = random.Random(1), range(6)
    trips, far = ([[rng.randint(0, 9) * (a != b) for a in places] for b in places] for _ in range(2))
    plant = {
        "format": 1,
        "floor": {"locations": [f"L{k}" for k in places], "distances": far},
        "machines": [{"name": f"m{k}"} for k in places],
        "from_to": trips,
    }
    best = min(
        sum(trips[i][j] * far[at[i]][at[j]] for i in places for j in places)
        for at in itertools.permutations(places)
    )
    proposal, cost = solve(plant, one_node({}), gap=0)
    assert (cost, proposal.lower_bound) == pytest.approx((best, best))


@pytest.mark.parametrize("seed", range(4))
def test_one_scenario_however_often_repeated_is_the_deterministic_model(seed):
    plant, tree = random_plant(seed, periods=1, scenarios=1, copies=True, capacities=True)
    demand = tree["nodes"][0]["scenarios"][0]["demand"]
    for repeats in (1, 3):
        proposal, _ = solve(plant, one_node(*[demand] * repeats), gap=0)
        assert proposal.lower_bound == pytest.approx(brute_force(plant, tree))


@pytest.mark.parametrize("factor", [1e-9, 1e9])
def test_the_unit_of_money_does_not_matter(factor):
    plant, tree = random_plant(2, periods=2, copies=True, subcontracting=False, unit_costs=False)
    scaled = copy.deepcopy(plant)
    scaled["costs"]["loaded"] *= factor
    for machine in scaled["machines"]:
        machine["move_cost"] *= factor
        machine["move_cost_per_distance"] *= factor
    assert_optimal(scaled, tree)


def test_a_plant_with_nothing_to_pay():
    assert_optimal(line(), one_node({"shaft": 0}))


@pytest.mark.parametrize("seed", range(3))
def test_subproblems_that_stand_alone_add_up_to_the_same_program(seed):
    plant, tree = random_plant(seed, periods=2, scenarios=2, branching=True)
    instance = build(plant, tree)
    structure, start = ModelStructure(instance), milp(instance, Run(deadline=0)).layouts
    models = [
        build_subproblem(structure, subproblem, start, Run())
        for subproblem in cut(structure, standalone=True)
    ]
    outcome = adapter.minimise(adapter.extensive_form(len(models), models.__getitem__), Run(), "")
    assert outcome.bound * structure.unit == pytest.approx(brute_force(plant, tree))


def test_subproblems_are_depth_first_with_chances_that_make_one():
    # The tree lists its nodes period by period, and its leaves in another order than their parents.
    plant, tree = line(count=2) | {"periods": 3}, one_node({"shaft": 15})
    family = [
        ("a", "1", 2, 0.25),
        ("b", "1", 2, 0.75),
        ("x", "a", 3, 0.5),
        ("y", "b", 3, 1),
        ("z", "a", 3, 0.5),
    ]
    keys = ("name", "parent", "period", "probability")
    tree["nodes"] += [tree["nodes"][0] | dict(zip(keys, node, strict=True)) for node in family]
    pieces = cut(ModelStructure(build(plant, tree)))
    assert [subproblem.stages[-1].name for subproblem in pieces] == ["ROOT_0_0", "ROOT_0_1", "ROOT_1_0"]
    assert [subproblem.probability for subproblem in pieces] == pytest.approx([0.125, 0.125, 0.75])
    assert_optimal(plant, tree)


@pytest.mark.parametrize("seed", range(4))
def test_a_loose_gap_keeps_a_true_bound(seed):
    plant, tree = random_plant(seed, periods=2, copies=True, spare=True)
    proposal, cost = solve(plant, tree, gap=0.5)
    assert 0.5 * cost - 1e-6 <= proposal.lower_bound <= brute_force(plant, tree) + 1e-6


def test_empty_travel_is_left_out_and_said_so():
    plant, tree = random_plant(3, empty=True, copies=False, capabilities=False, subcontracting=False)
    proposal, _ = solve(plant, tree)
    assert proposal.lower_bound < brute_force(plant, tree)
    assert "leaves out empty travel" in proposal.notes[0]


def test_without_time_the_start_comes_back_with_no_bound():
    plant, tree = line(count=2), one_node({"shaft": 15})
    proposal, cost = solve(plant, tree, Run(deadline=0))
    assert math.isfinite(cost) and proposal.lower_bound is None
    assert "starting layout" in proposal.notes[0]
    start = np.array([[0, 2, 3]])
    assert solve(plant, tree, Run(deadline=0, start=start))[0].layouts.tolist() == start.tolist()


@pytest.mark.parametrize("count", [1, 2])
def test_too_little_capacity_names_the_machine(count):
    with pytest.raises(InfeasibleError, match="'lathe' lacks"):
        solve(line(count=count), one_node({"shaft": 25}))


@pytest.mark.parametrize("gap", [-0.1, 5, math.nan, "1%", True])
def test_a_bad_gap_is_refused(gap):
    with pytest.raises(InputError, match="from 0 to 1"):
        solve(line(), one_node({"shaft": 1}), gap=gap)


def test_a_huge_program_is_refused_before_it_is_built():
    plant = line(count=2) | {"floor": {"grid": {"rows": 40, "columns": 40}}}
    plant["products"][0]["route"] = [{"lathe": 1}, {"lathe": 1}]
    with pytest.raises(InputError, match="past its limit"):
        solve(plant, one_node({"shaft": 1}))
