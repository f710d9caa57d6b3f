"""The published methods, from plant to checked plan."""

import numpy as np
import pytest

import stochlayout as sl
from oracle import brute_force, random_plant
from stochlayout.baselines import branch_and_bound as branching
from stochlayout.baselines.salab import schedule_for
from stochlayout.solving.dispatch import solve_instance
from stochlayout.support.run import Run
from support import built, instance_of, solved

FORCED = {"copies": False, "capabilities": False, "subcontracting": False}
METHODS = ("salab", "dsalab", "a1", "a2", "branch-and-bound")


def charted(rows, columns, periods=1):
    size = rows * columns
    return sl.Plant(
        periods=periods,
        floor={"grid": {"rows": rows, "columns": columns}},
        machines=[{"name": f"m{k}", "move_cost": 10} for k in range(size)],
        from_to=np.random.default_rng(0).integers(0, 9, (periods, size, size)).tolist(),
    )


@pytest.mark.parametrize("seed", range(4))
def test_salab_finds_the_optimum_of_a_tiny_plant_from_each_start(seed):
    plant, tree = random_plant(seed, empty=True, **FORCED)
    optimum = brute_force(plant, tree)
    for options in ({}, {"initial": "static"}, {"initial": "periods"}, {"look_ahead": False}):
        plan = solved(plant, tree, "salab", iterations=100_000, **options)
        assert plan.cost.total == pytest.approx(optimum)
        assert plan.details["moves"] == 100_000


@pytest.mark.parametrize("seed", range(5))
def test_the_methods_with_routing_come_near_the_optimum(seed):
    plant, tree = random_plant(seed, copies=True, periods=2)
    optimum = brute_force(plant, tree)
    for method, within in (("dsalab", 1.25), ("a1", 1.1), ("a2", 1.05)):
        plan = solved(plant, tree, method, iterations=20_000)
        assert plan.lower_bound - 1e-7 <= optimum <= plan.cost.total + 1e-7 <= within * optimum + 1e-6


@pytest.mark.parametrize("seed", range(20))
def test_branch_and_bound_equals_brute_force(seed, monkeypatch):
    plant, tree = random_plant(seed, periods=1, **({} if seed % 3 else FORCED | {"empty": True}))
    # With a random first layout, the branching has to find the optimum, and not only confirm it.
    monkeypatch.setattr(branching, "alternate", lambda solution, _: solution.found())
    monkeypatch.setattr(branching, "_OPEN_CELLS", 0 if seed % 2 else 10**6)
    plan = solved(plant, tree, "branch-and-bound")
    assert plan.status == "optimal"
    assert plan.cost.total == pytest.approx(brute_force(plant, tree))


@pytest.mark.parametrize("seed", range(6))
def test_branch_and_bound_with_empty_travel_and_a_choice_equals_the_listing(seed):
    plant, tree = random_plant(seed, periods=1, copies=True, empty=True)
    plan = solved(plant, tree, "branch-and-bound")
    assert plan.status != "feasible"
    assert plan.cost.total == pytest.approx(solved(plant, tree, "enumerate").cost.total)


def test_branch_and_bound_that_is_stopped_keeps_a_true_bound():
    plant = charted(2, 4)
    optimum = sl.solve(plant, method="enumerate").cost.total
    plans = [sl.solve(plant, method="branch-and-bound", iterations=count) for count in (1, 10, None)]
    assert [plan.status for plan in plans] == ["feasible", "feasible", "optimal"]
    assert plans[0].lower_bound < plans[1].lower_bound < optimum == plans[2].cost.total


@pytest.mark.parametrize(
    ("shape", "settings"),
    [((2, 3, 5), (0.997, 720, 3e6)), ((3, 4, 8), (0.998, 7500, 3e7)), ((5, 6, 10), (0.998, 12000, 6e7))],
)
def test_the_default_schedule_is_that_of_the_thesis(shape, settings):
    plant = charted(*shape)
    instance = instance_of(plant.to_dict(), sl.sample_tree(plant).to_dict())
    assert schedule_for(instance, Run(), None, None) == settings


@pytest.mark.parametrize("method", METHODS)
def test_a_plan_depends_on_the_seed_alone(method):
    plant = charted(3, 4, 1 if method == "branch-and-bound" else 2)
    one, two = (sl.solve(plant, method=method, iterations=300, workers=count) for count in (1, 2))
    assert one == two


@pytest.mark.parametrize("method", METHODS)
def test_the_start_is_kept_when_there_is_no_time(method):
    plant = charted(3, 4)
    start = sl.solve(plant, method="salab", iterations=50_000)
    assert sl.solve(plant, method=method, start=start, time_limit=0).cost.total <= start.cost.total


@pytest.mark.parametrize("method", METHODS)
def test_an_interrupted_run_gives_a_plan_and_says_so(method):
    plant = charted(5, 6, 1 if method == "branch-and-bound" else 2)
    instance = instance_of(plant.to_dict(), sl.sample_tree(plant).to_dict())
    run = Run(progress=lambda _: run.stop.fill(True))
    plan = solve_instance(instance, run, method)
    assert plan.status == "feasible"
    assert len(plan.notes) == 1


@pytest.mark.parametrize("method", ["dsalab", "a2"])
def test_restarts_go_on_until_the_run_ends(method):
    plant, tree = random_plant(3, copies=True, periods=2, empty=True)
    with pytest.raises(sl.InputError, match="time limit"):
        sl.solve(*built(plant, tree), method=method, restarts=True)
    reports = iter(range(40))
    run = Run(deadline=1e18, iterations=500, progress=lambda _: run.stop.fill(next(reports, None) is None))
    plan = solve_instance(instance_of(plant, tree), run, method, restarts=True)
    assert plan.details["attempts"] > 2
    assert plan.cost.total <= solved(plant, tree, method, iterations=500).cost.total


@pytest.mark.parametrize("method", METHODS)
def test_waiting_is_priced_but_not_weighed(method):
    plant, tree = random_plant(2, periods=1, capacities=False, **FORCED)
    plant["period_length"] = 1000
    plain = solved(plant, tree, method, iterations=1000)
    plant["costs"]["waiting"] = 1
    plan = solved(plant, tree, method, iterations=1000)
    assert plan.nodes[0].layout == plain.nodes[0].layout
    assert plan.cost.waiting > 0
    assert "waiting" in plan.notes[0]


@pytest.mark.parametrize(("method", "periods"), [("branch-and-bound", 1), ("salab", 100), ("a2", 100)])
def test_a_plant_that_is_too_large_is_refused(method, periods):
    floor = {"grid": {"rows": 30, "columns": 30}}
    plant = sl.Plant(periods=periods, floor=floor, machines=[{"name": "a"}], from_to=[[1]])
    with pytest.raises(sl.InputError, match="'search'"):
        sl.solve(plant, method=method)
