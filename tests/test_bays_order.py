"""The order within a bay against permutations, and the bounds on bays against brute force."""

from itertools import permutations

import numpy as np
import pytest

import stochlayout as sl
from oracle import brute_force, random_plant
from stochlayout.lower_bounds import bays as bounds
from stochlayout.lower_bounds.single_row import Row, subsets
from support import instance_of, solved

FORCED = {"copies": False, "capabilities": False, "subcontracting": False}


def row_cost(row, order):
    if not row.allowed[order, range(len(order))].all():
        return np.inf
    depth = np.empty(len(order))
    depth[order] = np.cumsum(row.length[order]) - row.length[order] / 2
    cost = (row.pair_weights * np.abs(depth[:, None] - depth)).sum() / 2
    cost += row.inward @ depth + row.outward @ (row.length.sum() - depth)
    for place, price, rate in row.anchors:
        cost += price @ ~np.isclose(depth, place) + rate @ np.abs(depth - place)
    return cost


@pytest.mark.parametrize("seed", range(12))
def test_the_recursion_finds_the_best_permutation(seed):
    rng, size = np.random.default_rng(seed), 1 + seed % 6
    pair_weights, length = (
        np.triu(rng.integers(0, 9, (size, size)), 1),
        rng.integers(1, 4, size).astype(float),
    )
    allowed = (rng.random((size, size)) < 0.8) | np.eye(size, dtype=bool)
    anchors = np.array([[np.cumsum(length) - length / 2, *rng.integers(0, 20, (2, size))]] * (seed // 6))
    row = Row(
        1.0 * (pair_weights + pair_weights.T),
        length,
        *rng.random((2, size)),
        allowed,
        anchors.reshape(-1, 3, size),
    )
    least = min(row_cost(row, list(order)) for order in permutations(range(size)))
    costs, _, order = subsets(row)
    assert (costs[-1], row_cost(row, order)) == pytest.approx((least, least))


def single_row(trips, areas):
    return sl.Plant(
        floor={"bays": [{"name": "row", "width": 2, "length": sum(areas) / 2, "position": 0}]},
        machines=[{"name": f"m{k}", "area": area} for k, area in enumerate(areas)],
        from_to=trips.tolist(),
    )


def shuffled_chain(size):
    """Trips along one chain of machines, which is therefore the best order; and its cost."""
    rng = np.random.default_rng(size)
    chain, areas, units = rng.permutation(size), rng.integers(2, 12, size), rng.integers(1, 9, size - 1)
    trips = np.zeros((size, size))
    trips[chain[:-1], chain[1:]] = units
    return single_row(trips, areas.tolist()), units @ (areas[chain[:-1]] + areas[chain[1:]]) / 4


@pytest.mark.parametrize(("method", "size"), [("search", 20), ("alternate", 14), ("milp", 14)])
def test_one_bay_with_forced_flows_is_proven_optimal(method, size):
    plant, least = shuffled_chain(size)
    plan = sl.solve(plant, method=method, iterations=1)
    assert (plan.cost.total, plan.status) == (pytest.approx(least), "optimal")


def test_a_longer_row_is_ordered_well_and_not_called_optimal_without_proof():
    plant, least = shuffled_chain(23)
    assert sl.solve(plant, iterations=16).cost.total == pytest.approx(least, rel=0.05)
    plan = sl.solve(
        single_row(np.random.default_rng(0).integers(0, 9, (23, 23)), [1, 2, 3] * 7 + [4, 5]), iterations=1
    )
    assert plan.status == "feasible"
    assert 0 < plan.lower_bound < plan.cost.total


@pytest.mark.parametrize("bays", [1, 2, 3])
@pytest.mark.parametrize("seed", range(3))
def test_one_period_of_forced_flows_has_a_tight_bound(seed, bays):
    plain = {"fixed": False, "allowed": False, "current_layout": False, "branching": False}
    plant, tree = random_plant(seed, bays=True, periods=1, empty=True, **plain, **FORCED)
    west, east = plant["floor"]["bays"]
    third = {"name": "annex", "width": 2, "length": 2, "position": 0.5}
    plant["floor"]["bays"] = [[west | {"length": 20}], [west, east], [west, east, third]][bays - 1]
    plan = solved(plant, tree, "search", iterations=8)
    assert (plan.lower_bound, plan.status) == (pytest.approx(brute_force(plant, tree)), "optimal")


@pytest.mark.parametrize("seed", range(20, 40))
def test_no_bound_passes_brute_force(seed, monkeypatch):
    plant, tree = random_plant(seed, bays=True, periods=1 + seed % 2, **(FORCED if seed % 3 == 0 else {}))
    if seed % 4 == 0:  # one bay, whose bound also counts the moves from today's layout
        plant["floor"]["bays"] = [plant["floor"]["bays"][0] | {"length": 20}]
        names = [each["name"] for each in plant["machines"] for _ in range(each["count"])]
        plant["current_layout"] = {f"west/{slot}": name for slot, name in enumerate(names, 1)}
        plant["machines"] = [{k: v for k, v in m.items() if not k.endswith("_at")} for m in plant["machines"]]
    instance, best = instance_of(plant, tree), brute_force(plant, tree)
    assert bounds.lower_bound(instance) <= best + 1e-6
    monkeypatch.setattr(bounds, "EXACT_ROW", 0)  # as for a plant with too many machines for the recursion
    assert bounds.lower_bound(instance) <= best + 1e-6
