import itertools

import numpy as np
import pytest

import stochlayout as sl
from oracle import brute_force, random_plant
from stochlayout.costs.layout_rules import breaches
from stochlayout.model.floors.symmetry import symmetries
from stochlayout.search.evaluator import Evaluator
from stochlayout.search.method import router_for
from stochlayout.search.sites.neighbourhood import SwapNeighbourhood
from stochlayout.support.run import Run
from support import instance_of, solved

FORCED = {"copies": False, "capabilities": False, "subcontracting": False}


def wandering(instance, seed):
    """A neighbourhood, an evaluator, a random plan and its flow matrix."""
    neighbourhood, rng = SwapNeighbourhood(instance), np.random.default_rng(seed)
    layouts = np.array([neighbourhood.random(rng) for _ in range(len(instance))])
    router = router_for(instance, layouts, Run())
    return (
        neighbourhood,
        Evaluator(router),
        layouts,
        router.route(layouts, None).flow_matrix * instance.weight[:, None, None],
    )


@pytest.mark.parametrize("seed", range(30))
def test_incremental_costs_equal_a_full_recomputation(seed):
    instance = instance_of(*random_plant(seed, empty=seed % 2 == 0, **FORCED))
    neighbourhood, evaluator, layouts, flow_matrix = wandering(instance, seed)
    swept = neighbourhood.sweep(layouts, flow_matrix, np.full(60, 40.0), 1.0, seed)
    start = evaluator(layouts).cost
    assert evaluator(swept.layouts).cost == pytest.approx(start + swept.change)
    assert evaluator(swept.best).cost == pytest.approx(start - swept.gain)
    assert not list(breaches(instance, swept.layouts))


@pytest.mark.parametrize("seed", range(10))
def test_incremental_costs_hold_for_like_copies_and_adjacency(seed):
    plant, tree = random_plant(seed, copies=True, periods=3)
    for machine in plant["machines"]:
        machine["move_cost_per_distance"] = 0
    twins = next(machine["name"] for machine in plant["machines"] if machine["count"] > 1)
    instance = instance_of(plant | {"rules": {"adjacency": [{"machine": twins, "benefit": 7}]}}, tree)
    neighbourhood, evaluator, layouts, flow_matrix = wandering(instance, seed)
    swept = neighbourhood.sweep(layouts, flow_matrix, np.full(60, 40.0), 1.0, seed)

    def cost(plan):
        travel = sum((flow_matrix[n] * instance.data.geometry.distances(w)).sum() for n, w in enumerate(plan))
        return travel + evaluator(plan, np.zeros(len(plan))).cost

    assert cost(swept.layouts) == pytest.approx(cost(layouts) + swept.change)


@pytest.mark.parametrize("seed", range(8))
def test_tabu_search_finds_the_best_of_few_layouts(seed):
    plant, tree = random_plant(
        seed, periods=1, branching=False, current_layout=False, allowed=False, **FORCED
    )
    neighbourhood, evaluator, layouts, flow_matrix = wandering(instance_of(plant, tree), seed)
    assert evaluator(neighbourhood.refine(layouts, flow_matrix, 40, 1.0, seed)).cost == pytest.approx(
        brute_force(plant, tree)
    )


@pytest.mark.parametrize("seed", range(100, 114))
def test_the_search_finds_the_optimum_of_small_plants(seed):
    plant, tree = random_plant(seed)
    plan, optimum = solved(plant, tree, "search", iterations=24), brute_force(plant, tree)
    assert plan.lower_bound <= optimum + 1e-6
    assert plan.cost.total == pytest.approx(optimum)


def chart_plant(size=12, **keys):
    rng = np.random.default_rng(1)
    return sl.Plant(
        periods=3,
        floor={"grid": {"rows": 3, "columns": size // 3}},
        machines=[{"name": f"m{k}", "move_cost": 20} for k in range(size)],
        from_to=rng.integers(0, 20, (3, size, size)).tolist(),
        **keys,
    )


def test_one_seed_gives_one_plan_for_any_number_of_workers():
    plans = [sl.solve(chart_plant(24), iterations=20, workers=count, seed=5) for count in (1, 3)]
    assert plans[0].method == "search"
    assert plans[0].nodes == plans[1].nodes
    assert plans[0].details["iterations"] == 20


def test_without_time_the_result_is_still_no_worse_than_the_start_or_today():
    good = sl.solve(chart_plant(), iterations=16)
    assert sl.solve(chart_plant(), start=good, time_limit=0).cost.total == pytest.approx(good.cost.total)
    plan = sl.solve(chart_plant(current_layout=good.nodes[0].layout), time_limit=0)
    assert plan.cost.total <= plan.details["current_layout_cost"]


def test_with_waiting_the_search_does_about_as_well_as_enumeration():
    plant = sl.read_plant("job-shop").replace(
        periods=1,
        floor={"grid": {"rows": 2, "columns": 3}},
        machines=[
            {"name": "door"},
            {"name": "saw"},
            {"name": "mill", "count": 2},
            {"name": "lathe", "count": 2},
        ],
        products=[{"name": "p", "route": ["door", {"lathe": 22}, {"mill": 18}, {"saw": 12}], "demand": 300}],
    )
    costs = [sl.solve(plant, method=method, iterations=16).cost.total for method in ("search", "enumerate")]
    assert costs[0] == pytest.approx(costs[1], rel=0.02)


@pytest.mark.parametrize(("rows", "columns", "count"), [(2, 3, 4), (3, 3, 8), (1, 5, 2)])
def test_a_grid_has_its_mirror_images(rows, columns, count):
    cells = np.array(list(itertools.product(range(rows), range(columns))))
    travel = np.abs(cells[:, None] - cells).sum(axis=2).astype(float)
    found = symmetries(travel, np.ones((1, len(cells)), bool))
    assert len(set(map(tuple, found))) == count
    assert all(np.array_equal(travel[each][:, each], travel) for each in found)


def works(seed=0):
    """Sixteen machines in a functional layout, with dear moves and demand that hardly changes."""
    rng, names = np.random.default_rng(seed), [f"m{each}" for each in range(5)]
    places = [f"{column}{row}" for row in range(1, 5) for column in "ABCDE"]
    demand = {"uniform": {"low": 40, "high": 80}}
    return sl.Plant(
        periods=3,
        floor={"grid": {"rows": 4, "columns": 5}},
        machines=[
            {"name": "door", "fixed_at": ["A1"]},
            *({"name": name, "count": 3, "capacity": 450, "move_cost": 150} for name in names),
        ],
        current_layout=dict(zip(places, ["door", *np.repeat(names, 3).tolist()], strict=False)),
        products=[
            {
                "name": f"p{n}",
                "route": ["door", *({str(m): 1} for m in rng.permutation(names)[:3])],
                "demand": demand,
            }
            for n in range(15)
        ],
    )


def test_where_demand_stays_alike_the_machines_move_once_whatever_the_workers():
    plans = [sl.solve(works(), scenarios=8, iterations=20, workers=count) for count in (1, 3)]
    assert plans[0].nodes == plans[1].nodes
    assert plans[0].details["iterations"] == 20
    assert list(plans[0].moves) == [plans[0].nodes[0].name]
    assert plans[0].cost.total < 0.9 * plans[0].details["current_layout_cost"]


def test_no_kind_of_layout_is_cheaper_than_what_solve_finds_with_the_same_budget():
    """`compare` spends its iterations on each of more than ten searches."""
    plan, comparison = (
        sl.solve(works(1), scenarios=2, iterations=120),
        sl.compare(works(1), scenarios=2, iterations=12),
    )
    assert plan.cost.total <= min(kind.plan.cost.total for kind in comparison.kinds if kind.plan) * (1 + 1e-9)
