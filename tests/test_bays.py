"""The search in bays and the method `alternate`, against brute force and Castillo and Peters's figures."""

import json
import re
from pathlib import Path

import numpy as np
import pytest

import stochlayout as sl
from oracle import brute_force, check, random_plant
from oracle.two_bays import problem_9_12
from stochlayout.costs.layout_rules import breaches, layout_cost
from stochlayout.search.bays.neighbourhood import BayNeighbourhood
from stochlayout.support.errors import InfeasibleError
from support import as_file, built, instance_of, solved


def problem(areas, lengths, **keys):
    """Machines with a chain of trips, in bays that are 1 wide."""
    bays = [{"name": f"b{k}", "width": 1, "length": n, "position": 3 * k} for k, n in enumerate(lengths)]
    machines = [{"name": f"m{k}", "area": area} | keys.get(f"m{k}", {}) for k, area in enumerate(areas)]
    return sl.Plant(floor={"bays": bays}, machines=machines, from_to=np.eye(len(areas), k=1).tolist())


def roomy(seed):
    """Eleven copies in three bays on a branching tree, with prices on moves and on standing together."""
    plant, tree = random_plant(
        seed,
        bays=True,
        periods=3,
        branching=True,
        from_to=False,
        fixed=False,
        allowed=False,
        current_layout=False,
    )
    plant["machines"] += [
        {"name": "idle", "count": 7, "area": 1.5, "move_cost": 3, "move_cost_per_distance": 1}
    ]
    plant["floor"]["bays"].append({"name": "annex", "width": 1.5, "length": 9, "position": -2})
    plant["rules"] = {"adjacency": [{"machine": "idle", "benefit": 4} | ({"within": 5} if seed % 2 else {})]}
    if seed % 3:
        instance = instance_of(plant, tree)
        plant["current_layout"] = instance.data.named(
            BayNeighbourhood(instance).random(np.random.default_rng(99))
        )
    return plant, tree


@pytest.mark.parametrize("held", [False, True])
@pytest.mark.parametrize("seed", range(12))
def test_incremental_costs_equal_a_full_recomputation(seed, held):
    instance = instance_of(*(roomy(seed) if seed < 6 else random_plant(seed, bays=True)))
    data, neighbourhood, rng = instance.data, BayNeighbourhood(instance, held), np.random.default_rng(seed)
    layouts = np.array([neighbourhood.random(rng) for _ in range(len(instance))])
    flow_matrix = rng.random((len(instance), data.size, data.size))

    def cost(plan):
        travel = sum(
            (flow_matrix[node] * data.geometry.distances(where)).sum() for node, where in enumerate(plan)
        )
        return travel + layout_cost(instance, plan)

    swept = neighbourhood.sweep(layouts, flow_matrix, np.geomspace(50, 1, 40), 1.0, seed)
    assert cost(swept.layouts) == pytest.approx(cost(layouts) + swept.change)
    assert cost(swept.best) == pytest.approx(cost(layouts) - swept.gain)
    assert swept.gain > 0 or seed >= 6
    assert data.geometry.all_distances(layouts) == pytest.approx(
        np.array([*map(data.geometry.distances, layouts)])
    )
    for plan in (swept.layouts, swept.best, neighbourhood.cross(layouts, swept.best, data.kind, rng)):
        assert not list(breaches(instance, plan))
    if held:
        before, after = (np.sort(plan // data.size + 10 * data.kind) for plan in (layouts, swept.layouts))
        assert np.array_equal(before, after)


@pytest.mark.parametrize(
    "switches",
    [
        {"periods": 1},
        {"periods": 3, "current_layout": True},
        {"periods": 2, "branching": True, "copies": True},
        {"periods": 2, "fixed": True, "allowed": True, "current_layout": True},
        {"from_to": True, "capabilities": False, "subcontracting": False, "empty": True},
    ],
    ids=lambda switches: " ".join(switches),
)
@pytest.mark.parametrize("seed", (0, 2))
def test_the_search_finds_the_optimum_and_no_bound_passes_it(seed, switches):
    plant, tree = random_plant(seed, bays=True, **switches)
    best = brute_force(plant, tree)
    plan, theirs = (
        solved(plant, tree, "search", iterations=16),
        solved(plant, tree, "alternate", iterations=4),
    )
    assert plan.cost.total == pytest.approx(best)
    assert max(plan.lower_bound, theirs.lower_bound) - 1e-6 <= best <= theirs.cost.total + 1e-6


@pytest.mark.parametrize(
    ("method", "budget"), [("search", {"iterations": 32}), ("alternate", {"iterations": 16})]
)
def test_the_published_travel_between_bays(method, budget):
    plant, tree = problem_9_12()
    plan = solved(plant, tree, method, workers=1, **budget)
    assert plan.details["spine_travel"] == pytest.approx(846.78, abs=0.006)
    # Their own orders and flows take 4176.09 + 8557.02 within the bays.
    assert plan.cost.total - 1000 * plan.details["spine_travel"] == pytest.approx(8631.33, abs=0.006)
    again = sl.evaluate(sl.Plant.from_dict(plant), plan)
    assert again.cost.total == pytest.approx(plan.cost.total)
    assert again.details["spine_travel"] == pytest.approx(plan.details["spine_travel"])


def test_the_published_travel_of_whole_departments():
    plant, tree = problem_9_12()
    for machine in plant["machines"]:
        machine |= {key: machine[key] * machine["count"] for key in ("area", "capacity")} | {"count": 1}
    plan = solved(plant, tree, "search", iterations=16)
    assert (plan.details["spine_travel"], plan.status) == (pytest.approx(2420), "optimal")


@pytest.mark.parametrize("method", ["search", "alternate"])
def test_one_seed_gives_one_plan_for_any_number_of_workers(method):
    plant, tree = built(*problem_9_12())
    plans = [sl.solve(plant, tree, method=method, iterations=3, workers=count, seed=3) for count in (1, 3)]
    assert plans[0].nodes == plans[1].nodes


def test_a_copy_that_is_pushed_along_its_bay_has_moved():
    plant = problem(
        [2, 4, 2], [8], m2={"move_cost": 7, "move_cost_per_distance": 1}, m0={"fixed_at": ["b0/3"]}
    )
    plan = sl.solve(plant.replace(current_layout={"b0/1": "m0", "b0/2": "m2", "b0/3": "m1"}))
    # m2 could keep its slot, but behind the longer m1 it would stand 2 deeper. At the spine it is 2 nearer.
    assert plan.nodes[0].layout == {"b0/1": "m2", "b0/2": "m1", "b0/3": "m0"}
    assert plan.cost.relocation == pytest.approx(7 + 2)
    kept = sl.solve(problem([2, 4, 2], [8], m1={"fixed_at": ["b0/1"]}, m2={"fixed_at": ["b0/2"]}))
    pushed = sl.evaluate(
        problem([2, 4, 2], [8], m2={"move_cost": 7}).replace(
            current_layout={"b0/1": "m0", "b0/2": "m2", "b0/3": "m1"}
        ),
        kept,
    )
    assert pushed.cost.relocation == pytest.approx(7)


@pytest.mark.parametrize("method", ["search", "alternate", "milp"])
def test_bays_without_any_room_to_spare_are_filled(method):
    areas = [7, 5, 4, 6, 3, 9, 2, 8, 4]
    plan = sl.solve(problem(areas, [16, 16, 16]), method=method, iterations=4)
    for bay in ("b0", "b1", "b2"):
        assert sum(areas[int(m[1:])] for at, m in plan.nodes[0].layout.items() if at.startswith(bay)) == 16


@pytest.mark.parametrize(
    ("areas", "keys", "words"),
    [
        ([6, 1, 1], {}, "'m0' has an area of 6"),
        ([4, 4, 4], {}, "need an area of 12, and the bays have room for 10"),
        ([3, 3, 3], {}, "there is no way to divide"),
        ([3, 3, 1], {m: {"allowed_at": ["b1/1", "b1/2"]} for m in ("m0", "m1")}, "can stand only in 'b1'"),
        ([3, 3, 1], {"m0": {"fixed_at": ["b0/3"]}}, "no gap in a row"),
    ],
)
def test_machines_that_do_not_fit_are_explained(areas, keys, words):
    with pytest.raises(InfeasibleError, match=words):
        sl.solve(problem(areas, [5, 5], **keys))


def test_alternate_takes_only_bays_and_the_methods_for_locations_none():
    with pytest.raises(sl.InputError, match="'alternate' cannot take a plant with a floor without bays"):
        sl.solve(sl.read_plant("gearbox"), method="alternate")
    with pytest.raises(sl.InputError, match="'enumerate' cannot take a plant with `bays`"):
        sl.solve(problem([1, 1], [5]), method="enumerate")


def test_the_example_goes_through_every_command(command, tmp_path):
    sampled = ("--scenarios", 2)
    done = command("solve", "frame-shop", *sampled, "--iterations", 4, "--out", "first")
    assert done.status == 0
    assert "Travel along the spine" in done.out
    assert command("convert", "frame-shop", "shop.xlsx").status == 0
    assert command("evaluate", "shop.xlsx", "first/plan.json", *sampled, "--out", "second").status == 0
    plans = [sl.read_plan(tmp_path / folder / "plan.json") for folder in ("first", "second")]
    assert plans[1].cost.total == pytest.approx(plans[0].cost.total)
    assert plans[0].cost.total < plans[0].details["current_layout_cost"]
    check(sl.read_plant("frame-shop").to_dict(), as_file(plans[1]))
    assert "east" in (tmp_path / "second" / "report.html").read_text("utf-8")
    simulated = command("simulate", "shop.xlsx", "first/plan.json", "--replications", 2, "--json")
    assert json.loads(simulated.out)["wip"]["mean"] > 0


@pytest.mark.parametrize("heading", ["### Bays", "## Rules"])
def test_the_plant_in_the_manual_is_solved(heading, tmp_path):
    manual = (Path(__file__).parents[1] / "docs/reference/plant.md").read_text("utf-8").partition(heading)[2]
    (tmp_path / "shop.yaml").write_text(re.findall(r"```yaml\n(.*?)```", manual, re.DOTALL)[0], "utf-8")
    plant = sl.read_plant(tmp_path / "shop.yaml")
    check(plant.to_dict(), as_file(sl.solve(plant, iterations=2)))
