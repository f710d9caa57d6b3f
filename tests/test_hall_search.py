"""Plans in random halls, with the other features mixed in, against the oracle's plain geometry."""

import random

import numpy as np
import pytest

import stochlayout as sl
from oracle import SHOP_KEYS, check, in_a_hall, random_plant
from oracle.equipment import with_equipment
from oracle.factory import Factory
from oracle.hall import placed
from stochlayout.costs.layout_rules import layout_cost
from stochlayout.model.placement import stands, starting_layouts
from stochlayout.search.hall.neighbourhood import HallNeighbourhood
from stochlayout.support.run import Run
from support import as_file, built, instance_of, solved

FEATURES = ("stock", "sublots", "balance", "splitting", "adjacency", "activation_cost", "frozen_periods")


def mixed_hall(seed):
    """Today's layout keeps every rule, so there is a plan."""
    draw = random.Random(f"hall {seed}")
    on = draw.sample((*FEATURES, *SHOP_KEYS), seed % 3)
    plant, tree = random_plant(seed, empty=draw.random() < 0.3, **dict.fromkeys(on, True))
    today = draw.random() < 0.7
    plant = in_a_hall(plant, seed, aisles=seed % 2 == 1)
    rules, layout, floor = plant.setdefault("rules", {}), placed(plant), Factory(plant).floor
    if draw.random() < 0.3:
        rules["relocation_budget"] = draw.choice([{"moves_total": 1}, {"money_per_period": 6}])
    if draw.random() < 0.4:
        names = [machine["name"] for machine in draw.sample(plant["machines"], 2)]
        pairs = [(a, b) for a in layout for b in layout if {layout[a], layout[b]} == set(names)]
        ways = [floor.distance(layout, *pair) for pair in pairs]
        key, distance = draw.choice([("apart", 0.9 * min(ways)), ("close", 1.1 * max(ways))])
        rules[key] = [{"machines": names, "distance": distance}]
    if not today:
        del plant["current_layout"]
    return plant, tree


@pytest.mark.parametrize("seed", range(12))
def test_every_plan_keeps_the_geometry_and_states_its_cost(seed):
    plant, tree = mixed_hall(seed)
    plan = solved(plant, tree, "auto", iterations=3, workers=1)
    if "current_layout" in plant:
        today = sl.evaluate(*built(plant, tree)[:1], None, plan.tree, workers=1)
        check(plant, as_file(today))
        assert plan.cost.total <= today.cost.total * (1 + 1e-9)
        labels = {label: each["machine"] for label, each in plant["current_layout"].items()}
        assert all(node.layout == labels for node in plan.nodes)
    assert all(move.origin == move.target for node in plan.nodes for move in node.moves)


@pytest.mark.parametrize("seed", range(10))
def test_a_sweep_keeps_layouts_valid_and_knows_what_it_changed(seed):
    plant, tree = random_plant(seed, periods=3, adjacency=seed % 3 == 0)
    for machine in plant["machines"]:
        if machine["count"] > 1:  # the kernel's matching of like copies by distance is only an upper bound
            machine["move_cost_per_distance"] = 0
    instance = instance_of(in_a_hall(plant, seed, aisles=seed % 2 == 1, today=seed % 4 > 0), tree)
    data, draw = instance.data, np.random.default_rng(seed)
    flows = draw.random((len(instance), data.size, data.size)) * (draw.random((data.size, data.size)) < 0.6)

    def cost(layouts):
        return (flows * data.geometry.all_distances(layouts)).sum() + layout_cost(instance, layouts)

    layouts, neighbourhood = starting_layouts(instance, Run()), HallNeighbourhood(instance)
    for temperature in (30.0, 3.0, 0.0):
        swept = neighbourhood.sweep(layouts, flows, np.full(4, temperature), 1.0, seed)
        assert stands(data, swept.layouts) and stands(data, swept.best)
        assert cost(swept.layouts) == pytest.approx(cost(layouts) + swept.change, abs=1e-4)
        assert cost(swept.best) == pytest.approx(cost(layouts) - swept.gain, abs=1e-4)
        child = neighbourhood.cross(layouts, swept.layouts, data.kind, draw)
        assert stands(data, child)
        layouts = swept.layouts


@pytest.mark.parametrize("seed", range(4))
def test_machines_are_bought_and_sold(seed):
    plant, tree = random_plant(seed, periods=2, from_to=False, current_layout=False)
    plant = in_a_hall(with_equipment(seed, plant), seed, aisles=seed % 2 == 1, today=seed % 4 < 3)
    for machine in plant["machines"]:
        machine["max_count"] = max(machine.get("max_count", 0), machine["count"], 1)
    plan = solved(plant, tree, "auto", iterations=3, workers=1)
    assert all(each.target in node.placements for node in plan.nodes for each in node.purchases)


def test_a_chain_lies_flat_against_its_door():
    """Two centres are at least half of both short sides and the clearance apart: 2.5, and then 3."""
    plant = {
        "floor": {"hall": {"width": 20, "depth": 12}},
        "machines": [
            {"name": "door", "width": 1, "depth": 2, "fixed_at": [{"x": 0, "y": 5, "width": 1, "depth": 2}]},
            {"name": "saw", "width": 6, "depth": 2, "clearance": 1},
            {"name": "store", "area": 16, "max_aspect": 4},
        ],
        "products": [{"name": "plank", "route": ["door", "saw", "store"], "demand": 10}],
    }
    plan = sl.solve(sl.Plant.from_dict(plant), iterations=12, workers=1)
    assert plan.cost.total == pytest.approx(10 * (2.5 + 3), rel=1e-6)


def test_the_plan_does_not_depend_on_the_workers():
    plant, tree = built(*mixed_hall(3))
    one, two = (sl.solve(plant, tree, iterations=4, workers=workers) for workers in (1, 2))
    assert one.nodes == two.nodes


@pytest.mark.parametrize("seed", range(6))
def test_a_jolted_layout_is_listed_as_the_oracle_finds_it_and_is_mended(seed):
    plant, tree = random_plant(seed, periods=2)
    plant, draw = in_a_hall(plant, seed, aisles=seed % 3 > 0), random.Random(seed)
    for each in plant["current_layout"].values():
        each[draw.choice("xy")] += draw.choice([0, 0, 0.05, -0.3, 2])
    plan = solved(plant, tree, "search", iterations=2, workers=1)
    sound = Factory(plant).floor.holds(placed(plant))
    assert sound == ("current_layout_breaches" not in plan.details)
    assert plan.details["current_layout_cost"] < np.inf and (sound or plan.nodes[0].moves)
