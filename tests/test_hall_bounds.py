"""The bound of a hall stays below every valid plan, and meets the optimum where that is plain to see."""

import itertools

import numpy as np
import pytest

import stochlayout as sl
from oracle import in_a_hall, random_plant
from stochlayout.lower_bounds.by_floor import lower_bound
from stochlayout.lower_bounds.hall import furthest_in, nearest_in
from stochlayout.model.placement import random_layout
from support import instance_of


def bound_of(plant):
    return lower_bound(instance_of(plant, sl.sample_tree(sl.Plant.from_dict(plant)).to_dict()))


@pytest.mark.parametrize("seed", range(8))
def test_every_distance_lies_between_the_nearest_and_the_furthest(seed):
    plant, tree = random_plant(seed)
    data = instance_of(in_a_hall(plant, seed, aisles=seed % 2 == 1), tree).data
    hall, draw = data.geometry, np.random.default_rng(seed)
    packed = [data.current, *(random_layout(data, draw) for _ in range(5))]
    distances = hall.all_distances(np.array(packed))
    assert (nearest_in(hall) <= distances).all() and distances.max() <= furthest_in(hall)
    assert nearest_in(hall)[~np.eye(data.size, dtype=bool)].min() > 0.9


@pytest.mark.parametrize("metric", ["rectilinear", "straight"])
@pytest.mark.parametrize("thin", [1, 3])
def test_crowding_stays_below_a_star_that_is_packed_as_tightly_as_can_be(metric, thin):
    """Eighty like partners take the nearest cells of a grid about their hub."""
    cells = np.array(list(itertools.product(range(-12, 13), repeat=2))) * [1, thin]
    ways = np.sort(np.hypot(*cells.T) if metric == "straight" else np.abs(cells).sum(axis=1))
    plant = {
        "floor": {"hall": {"width": 80, "depth": 80}, "metric": metric},
        "machines": [{"name": f"m{k}", "width": 1, "depth": thin} for k in range(81)],
        "from_to": [[0] + [1] * 80] + [[0] * 81] * 80,
    }
    assert 0.45 * ways[:81].sum() < bound_of(plant) <= ways[:81].sum()


@pytest.mark.parametrize(
    ("prices", "least"),
    [({"move_cost": 500}, 100), ({"move_cost": 30}, 50), ({"move_cost_per_distance": 4}, 52)],
)
def test_two_machines_stay_apart_or_one_pays_to_come_near(prices, least):
    """Ten trips go 10 today, and 2 after a move of 8."""
    plant = {
        "floor": {"hall": {"width": 20, "depth": 5}},
        "machines": [{"name": name, "width": 2, "depth": 2} | prices for name in "ab"],
        "from_to": [[0, 10], [0, 0]],
        "current_layout": {
            name: {"machine": name, "x": x, "y": 0, "width": 2, "depth": 2}
            for name, x in (("a", 0), ("b", 10))
        },
    }
    assert least * (1 - 1e-5) <= bound_of(plant) <= least
