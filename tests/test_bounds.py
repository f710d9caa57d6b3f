"""No bound passes a brute-force optimum, and the static problem prices layouts as the tree does."""

import copy
from itertools import permutations

import numpy as np
import pytest

import stochlayout as sl
from oracle import FEATURES, NAMED, SHOP_KEYS, brute_force, check, named_plant, random_plant
from stochlayout.analysis.robustness import best_static, bounds, merges_exactly, static_instance
from stochlayout.costs.price import price
from stochlayout.enumeration.listing import list_layouts
from stochlayout.lower_bounds.by_floor import lower_bound
from stochlayout.lower_bounds.dual_ascent import best_prices
from stochlayout.lower_bounds.gilmore_lawler import least_distances, pair_bound
from stochlayout.lower_bounds.lagrangian import LocationModel, Prices
from stochlayout.lower_bounds.projection import projection_bound
from stochlayout.model.instance import Proposal
from stochlayout.model.placement import random_layout
from stochlayout.routing.network import network_of
from stochlayout.support.run import Run
from support import as_file, built, instance_of

FORCED = {"copies": False, "capabilities": False, "subcontracting": False}


def least_priced(instance):
    """The cheapest plan that keeps one layout throughout."""
    rows = list_layouts(instance.data)
    plans = (price(instance, Proposal(np.tile(row, (len(instance), 1))), "", Run(workers=1)) for row in rows)
    return min(plan.cost.total for plan in plans)


@pytest.mark.parametrize("seed", range(40))
def test_pairing_stays_below_every_placement(seed):
    random = np.random.default_rng(seed)
    counts = random.permutation([[1, 1, 1, 1, 1], [2, 1, 1, 1], [2, 2, 1], [3, 1]][seed % 4])
    pool = np.repeat(np.arange(len(counts)), counts)
    travel = random.integers(0, 20, (6, 6)).astype(float)
    weights = random.integers(0, 9, (len(counts),) * 2).astype(float)
    allowed = random.random((len(counts), 6)) < random.choice([0, 0.5, 1], (len(counts), 1))
    allowed[pool, random.permutation(6)[: len(pool)]] = True
    layouts = np.array([w for w in permutations(range(6), len(pool)) if allowed[pool, w].all()])
    distances = travel[layouts[:, :, None], layouts[:, None, :]]
    nearest = distances
    for axis in (1, 2):
        nearest = np.minimum.reduceat(nearest, np.cumsum(counts) - counts, axis=axis)
    for both_ways in (False, True):
        bound = pair_bound(weights, counts, allowed, travel, both_ways)
        assert bound <= (nearest * weights).sum(axis=(1, 2)).min() + 1e-9
    assert (least_distances(travel, allowed[pool]) <= distances.min(axis=0)).all()


def test_the_bound_of_a_triangle_on_a_line():
    """The middle machine has its partners at 1 and 1, and each of the others at 1 and 2."""
    plant = sl.Plant(
        floor={"grid": {"rows": 1, "columns": 3}},
        machines=[{"name": name} for name in "abc"],
        from_to=[[0, 1, 1], [0, 0, 1], [0, 0, 0]],
    )
    assert bounds(plant).lb2 == (pytest.approx(4), True)


@pytest.mark.parametrize("seed", range(24))
def test_the_bound_stays_below_the_optimum(seed):
    plant, tree = random_plant(seed, periods=1 + seed % 2, **(FORCED | {"empty": True} if seed % 3 else {}))
    assert 0 <= lower_bound(instance_of(plant, tree)) <= brute_force(plant, tree) + 1e-7


@pytest.mark.parametrize("seed", range(12))
def test_the_bound_stays_below_plans_with_empty_travel_and_a_choice(seed):
    plant, tree = random_plant(seed, periods=1, empty=True, copies=True, current_layout=False)
    instance = instance_of(plant, tree)
    assert lower_bound(instance) <= least_priced(instance) + 1e-7


@pytest.mark.parametrize("feature", FEATURES)
def test_the_bound_holds_under_each_feature(feature):
    for seed in range(5):
        plant, tree = random_plant(seed, scenarios=1, branching=False, spare=False, **{feature: True})
        if (optimum := brute_force(plant, tree)) is not None:
            break
    assert lower_bound(instance_of(plant, tree)) <= optimum + 1e-7


@pytest.mark.parametrize("name", NAMED)
def test_the_bound_holds_where_a_feature_binds(name):
    plant, tree = named_plant(name)
    assert lower_bound(instance_of(plant, tree)) <= brute_force(plant, tree) + 1e-7


@pytest.mark.parametrize("seed", range(8))
def test_the_static_problem_prices_layouts_as_the_tree_does(seed):
    instance = instance_of(*random_plant(seed, periods=3, capacities=False, current_layout=True))
    merged, where = static_instance(instance), random_layout(instance.data, np.random.default_rng(seed))
    assert merges_exactly(instance)
    assert sl.Plant.from_dict(merged.data.plant.to_dict()).periods == 1
    kept = price(instance, Proposal(np.tile(where, (len(instance), 1))), "", Run())
    assert 3 * price(merged, Proposal(where[None]), "", Run()).cost.total == pytest.approx(kept.cost.total)


@pytest.mark.parametrize("seed", range(6))
def test_the_best_static_layout_heeds_the_capacity_of_each_period(seed):
    plant, tree = random_plant(seed, periods=2, copies=True, capacities=True, spare=False)
    instance = instance_of(plant, tree)
    plan = best_static(instance, Run(iterations=20))
    check(plant, as_file(plan))
    assert all(node.layout == plan.nodes[0].layout for node in plan.nodes)
    assert plan.cost.total == pytest.approx(least_priced(instance))


@pytest.mark.parametrize("seed", range(6))
def test_the_four_bounds_enclose_the_optimum(seed):
    plant, tree = random_plant(seed, periods=2, capacities=False, spare=False)
    free = copy.deepcopy(plant)
    for machine in free["machines"]:
        machine |= {"move_cost": 0, "move_cost_per_distance": 0}
    found, optimum = bounds(*built(plant, tree)), brute_force(plant, tree)
    assert all(each.proven for each in vars(found).values())
    assert found.lb1.value == pytest.approx(brute_force(free, tree), rel=1e-4)
    assert found.lb2.value <= found.lb1.value * (1 + 1e-4)
    assert optimum <= min(found.ub1.value, found.ub2.value) + 1e-7
    assert found.ub2.value == pytest.approx(least_priced(instance_of(plant, tree)))
    assert found.robustness_gap.value == pytest.approx(found.ub2.value / found.lb1.value - 1)


def test_a_heuristic_lb1_is_an_estimate():
    flows = np.random.default_rng(0).integers(0, 9, (2, 12, 12)).tolist()
    machines = [{"name": f"m{k}", "move_cost": 5} for k in range(12)]
    plant = sl.Plant(periods=2, floor={"grid": {"rows": 3, "columns": 4}}, machines=machines, from_to=flows)
    found = bounds(plant, iterations=2)
    assert [each.proven for each in vars(found).values()] == [False, True, True, True, False]
    assert found.lb2.value < found.lb1.value <= min(found.ub1.value, found.ub2.value)


@pytest.mark.parametrize(
    ("name", "missing"), [("frozen_periods", "ub1"), ("max_regret", "ub2"), ("stock", "")]
)
def test_a_plan_that_breaks_a_rule_bounds_nothing(name, missing):
    plant, tree = named_plant(name)
    found, optimum = bounds(*built(plant, tree), iterations=20), brute_force(plant, tree)
    for key in ("ub1", "ub2"):
        value = getattr(found, key).value
        assert value is None if key == missing else value >= optimum - 1e-7
    assert found.lb1.value <= optimum + 1e-7


@pytest.mark.parametrize("seed", range(60))
def test_projection_stays_below_every_placement(seed):
    """With spare, fixed and barred locations, diagonals, and either matrix or both asymmetric."""
    random, copies = np.random.default_rng(seed), 3 + seed % 3
    weights, travel = (random.integers(0, 20, (size, size)).astype(float) for size in (copies, 5))
    weights, travel = weights + weights.T * (seed % 2), travel + travel.T * (seed % 4 < 2)
    allowed = random.random((copies, 5)) < random.choice([0, 0.5, 1, 1], (copies, 1))
    allowed[np.arange(copies), random.permutation(5)[:copies]] = True
    layouts = np.array([w for w in permutations(range(5), copies) if allowed[np.arange(copies), w].all()])
    least = (travel[layouts[:, :, None], layouts[:, None, :]] * weights).sum(axis=(1, 2)).min()
    assert projection_bound(weights, allowed, travel) <= least + 1e-7


def test_projection_is_exact_where_every_pair_has_the_same_flow():
    travel = np.abs(np.subtract.outer(np.arange(6.0), np.arange(6.0)))
    assert projection_bound(1 - np.eye(6), np.ones((6, 6), bool), travel) == pytest.approx(travel.sum())


@pytest.mark.parametrize("seed", range(24))
def test_the_lagrangian_bound_stays_below_the_optimum_at_any_prices(seed):
    keys = dict.fromkeys(SHOP_KEYS, seed % 4 == 3)
    plant, tree = random_plant(seed, periods=1 + seed % 2, current_layout=seed % 6 != 0, spare=False, **keys)
    instance, random = instance_of(plant, tree), np.random.default_rng(seed)
    model = LocationModel(instance, network_of(instance.data))
    best, optimum = best_prices(model, 30), brute_force(plant, tree)
    shaken = Prices(*(table * random.uniform(0, 2, table.shape) for table in best))
    assert max(map(model.bound, (best, shaken, model.no_prices()))) <= optimum + 1e-7


def test_the_lagrangian_bound_knows_that_moving_is_dear():
    """Two machines stand at the ends of a line, and it pays to move neither."""
    plant = sl.Plant(
        floor={"grid": {"rows": 1, "columns": 14}},
        machines=[{"name": name, "move_cost": 500} for name in "ab"],
        products=[{"name": "p", "route": ["a", "b"], "demand": 10}],
        current_layout={"A1": "a", "N1": "b"},
    )
    assert 120 < lower_bound(instance_of(plant.to_dict(), sl.sample_tree(plant).to_dict())) <= 130 + 1e-7
