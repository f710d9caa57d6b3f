"""Bounds on empty travel stay below all flows that brute force tries, and exact routing is no dearer."""

import numpy as np
import pytest

import stochlayout as sl
from oracle import random_plant
from oracle.factory import Factory
from oracle.mixes import least_over_mixes
from stochlayout.costs.running import running_cost
from stochlayout.enumeration.empty_costs import EmptyTravelCosts
from stochlayout.enumeration.listing import first_images, list_layouts
from stochlayout.lower_bounds.by_floor import lower_bound
from stochlayout.lower_bounds.empty_travel import TripEnds, least_spread
from support import built, instance_of, solved


def varied_plant(seed):
    """Open or closed routes, any distances, stays, cheap or dear purchases, and sometimes a chart."""
    charted = {"from_to": True, "capabilities": True} if seed % 5 == 4 else {"copies": True}
    shop = dict.fromkeys(("loads", "scrap", "setups", "overtime"), seed % 4 == 2)
    plant, tree = random_plant(seed, periods=1, empty=True, current_layout=False, **charted, **shop)
    plant["costs"]["empty"] = (0.7, 3)[seed % 2]
    for product in plant["products"]:
        if seed % 3 == 0 and "subcontract_cost" in product:
            product["subcontract_cost"] += 400
    return plant, tree


@pytest.mark.parametrize("seed", range(20))
def test_every_tier_stays_below_brute_force_and_the_last_is_reached(seed):
    plant, tree = varied_plant(seed)
    instance, factory = instance_of(plant, tree), Factory(plant)
    listed, running = list_layouts(instance.data).astype(np.int64), EmptyTravelCosts(instance)
    layouts = listed[np.random.default_rng(seed).permutation(len(listed))[:3]]
    tried, empty = np.transpose(
        [least_over_mixes(factory, instance.data.named(row), tree["nodes"][0]) for row in layouts]
    )
    reached = np.array([running_cost(instance, 0, row, running.routings(0, row)) for row in layouts])
    bounds = [running.screen(layouts)[0], *(running.bound(n, 0, layouts) for n in range(1, running.tiers))]
    assert (reached <= tried * (1 + 1e-4) + 1e-7).all()
    assert (np.max(bounds, axis=0) <= np.minimum(tried, reached) + 1e-6).all()
    assert bounds[-1] == pytest.approx(reached, rel=1e-4) or instance.data.forced
    if not any("subcontract_cost" in product for product in plant["products"]):
        assert least_spread(TripEnds(instance), 0) <= empty.min() + 1e-7


@pytest.mark.parametrize("seed", range(20, 30))
def test_the_proven_plan_is_no_dearer_than_brute_force_nor_cheaper_than_the_quick_bound(seed):
    plant, tree = varied_plant(seed)
    instance, plan = instance_of(plant, tree), solved(plant, tree, "enumerate")
    layouts = map(instance.data.named, list_layouts(instance.data))
    tried = min(least_over_mixes(Factory(plant), each, tree["nodes"][0], 300)[0] for each in layouts)
    assert plan.status == "optimal"
    assert lower_bound(instance) - 1e-6 <= plan.cost.total <= tried * (1 + 1e-4) + 1e-7
    priced = sl.evaluate(built(plant, tree)[0], plan, plan.tree)
    assert priced.cost.total == pytest.approx(plan.cost.total, rel=1e-4)


def test_the_spread_of_a_square():
    """Two copies can take all 20 drop-offs, and at best every other pick-up is then 1 away."""
    plant = sl.Plant(
        floor={"grid": {"rows": 2, "columns": 2}},
        machines=[{"name": name, "count": 2, "capacity": 5} for name in "ab"],
        products=[{"name": a + b, "route": [{a: 0.5}, {b: 0.5}], "demand": 10} for a, b in ("ab", "ba")],
        costs={"empty": 1},
    )
    ends = TripEnds(instance_of(plant.to_dict(), sl.sample_tree(plant).to_dict()))
    assert least_spread(ends, 0) == pytest.approx(10)


def test_mirror_images_have_the_same_distances():
    machines = [{"name": "door", "fixed_at": ["A2"]}, {"name": "a", "count": 2}, {"name": "b"}]
    products = [{"name": "p", "route": ["door", "a", "b"], "demand": 1}]
    plant = sl.Plant(floor={"grid": {"rows": 3, "columns": 2}}, machines=machines, products=products)
    data = instance_of(plant.to_dict(), sl.sample_tree(plant).to_dict()).data
    listed = list_layouts(data).astype(np.int64)
    first, distances = first_images(data, listed), data.geometry.all_distances(listed)
    by_kind = np.add.reduceat(np.add.reduceat(distances**2, [0, 1, 3], axis=1), [0, 1, 3], axis=2)
    assert (by_kind[first] == by_kind).all()
    assert len(set(first)) == (len(listed) + 2) / 2  # two layouts are their own image
