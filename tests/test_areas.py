"""Halls that areas fill, and the program that polishes any hall, against the oracle's plain geometry."""

import random

import numpy as np
import pytest
from test_hall_search import mixed_hall

import stochlayout as sl
from oracle import check
from stochlayout.model.placement import stands, starting_layouts
from stochlayout.search.hall.neighbourhood import HallNeighbourhood
from stochlayout.search.hall.polish import Polisher
from stochlayout.support.run import Run
from support import as_file, instance_of


def audited(plant, method="search", **options):
    plan = sl.solve(sl.Plant.from_dict(plant), method=method, workers=1, **{"scenarios": 2} | options)
    check(plant, as_file(plan))
    return plan


def full_hall(seed, count=7, spare=0.0):
    draw = random.Random(seed)
    areas = [draw.randint(4, 20) for _ in range(count)]
    return {
        "floor": {"hall": {"width": 10, "depth": sum(areas) / 10 / (1 - spare)}},
        "machines": [{"name": f"m{k}", "area": area, "max_aspect": 4} for k, area in enumerate(areas)],
        "from_to": [[draw.choice([0, 1, 5]) * (a != b) for a in range(count)] for b in range(count)],
    }


def test_a_chain_of_areas_is_laid_out_as_thin_strips():
    """Two centres are at least the shortest side apart, which is 1."""
    plant = {
        "floor": {"hall": {"width": 4, "depth": 5}},
        "machines": [{"name": name, "area": 4, "max_aspect": 4} for name in "abcde"],
        "from_to": np.eye(5, k=1).tolist(),
    }
    assert audited(plant, iterations=8).cost.total == pytest.approx(4)


@pytest.mark.parametrize("metric", ["rectilinear", "straight"])
def test_a_nearly_full_hall_keeps_its_pillar_zone_dock_and_clearance(metric):
    plant = full_hall(1, spare=0.15)
    plant["floor"]["metric"] = metric
    plant["floor"]["hall"] |= {
        "obstacles": [{"name": "pillar", "x": 5, "y": 4, "width": 0.2, "depth": 0.2}],
        "zones": [{"name": "east", "x": 4, "y": 0, "width": 6, "depth": 7}],
    }
    dock = {"x": 0, "y": 0, "width": 2, "depth": 2}
    plant["machines"][0] = {"name": "dock", "width": 2, "depth": 2, "fixed_at": [dock]}
    plant["machines"][1]["allowed_at"] = ["east"]
    plant["machines"][2]["clearance"] = 0.1
    assert tuple(audited(plant, iterations=4).nodes[0].placements["dock"]) == (0, 0, 2, 2)


def test_one_wide_clearance_leaves_the_others_close_together():
    """The furnace and its clearance take a 5 × 5 corner, and the areas fill all the rest."""
    plant = full_hall(2, count=4) | {"floor": {"hall": {"width": 10, "depth": 10}}}
    plant["machines"] = [{"name": f"m{k}", "area": 25, "max_aspect": 2} for k in range(3)]
    plant["machines"].append({"name": "furnace", "width": 1, "depth": 1, "clearance": 2})
    audited(plant, iterations=2)


def test_slicing_does_not_depend_on_the_workers():
    plant = sl.Plant.from_dict(full_hall(3))
    one, two = (sl.solve(plant, iterations=4, workers=workers) for workers in (1, 2))
    assert one.nodes == two.nodes


def test_the_search_meets_the_proven_optimum_of_a_full_hall():
    plant = full_hall(4, count=4)
    proven, found = audited(plant, "milp", search_first=False), audited(plant, iterations=8)
    assert proven.status == "optimal" and 0 < found.lower_bound <= proven.cost.total
    assert found.cost.total == pytest.approx(proven.cost.total, rel=1e-4)


@pytest.mark.parametrize(("move_cost", "moves"), [(0.01, True), (1e5, False)])
def test_a_full_hall_with_copies_and_periods_moves_only_where_that_pays(move_cost, moves):
    names = ["a", "a", "b", "c", "d", "e"]
    plant = {
        "periods": 2,
        "floor": {"hall": {"width": 6, "depth": 4}},
        "machines": [
            {"name": name, "count": names.count(name), "area": 4, "max_aspect": 4, "move_cost": move_cost}
            for name in "abcde"
        ],
        "products": [
            {"name": "p", "route": list("aebd"), "demand": [10, 0]},
            {"name": "q", "route": list("cadeb"), "demand": [0, 10]},
        ],
        "current_layout": {
            f"at {k}": {"machine": name, "x": 2 * (k % 3), "y": 2 * (k // 3), "width": 2, "depth": 2}
            for k, name in enumerate(names)
        },
    }
    plan = audited(plant, iterations=8)
    assert (plan.cost.relocation > 0) == moves
    assert (plan.cost.total < 0.6 * plan.details["current_layout_cost"]) == moves


@pytest.mark.parametrize("seed", range(8))
def test_polishing_alone_gives_a_valid_and_cheaper_plan(seed):
    plant, tree = mixed_hall(3 * seed)
    plant.pop("current_layout", None), plant.pop("rules")
    instance = instance_of(plant, tree)
    start = starting_layouts(instance, Run())
    flows = np.random.default_rng(seed).random((len(start), len(start[0]), len(start[0])))
    polished = Polisher(HallNeighbourhood(instance), start, flows).polished(5, Run())
    assert stands(instance.data, polished)
    before, after = (
        instance.weight @ (flows * instance.data.geometry.all_distances(each)).sum(axis=(1, 2))
        for each in (start, polished)
    )
    assert after < before
