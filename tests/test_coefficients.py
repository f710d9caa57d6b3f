"""A cost term's coefficients are made once, so a change to those arrays alone reaches every method."""

import numpy as np
import pytest

import stochlayout as sl
from oracle import random_plant
from stochlayout.model.problem_data import ProblemData


def built(plant, tree):
    return sl.Plant.from_dict(plant), sl.Tree.from_dict(tree)


@pytest.mark.parametrize("method", ["enumerate", "search", "milp", "hedging", "a2"])
def test_a_discount_is_a_change_to_the_weights(method, monkeypatch):
    """A second period at half its worth is one that comes with a chance of a half."""
    plant, tree = random_plant(5, periods=2, branching=False, from_to=False, copies=True)
    first, second = tree["nodes"]
    idle = second | {"name": "idle", "probability": 0.5, "scenarios": [{"probability": 1, "demand": {}}]}
    best = sl.solve(*built(plant, tree | {"nodes": [first, second | {"probability": 0.5}, idle]}))
    monkeypatch.setattr(ProblemData, "discount", 0.5)
    plan = sl.solve(*built(plant, tree), method=method, iterations=20, workers=1)
    assert plan.lower_bound <= best.cost.total * (1 + 1e-6)
    assert plan.cost.total == pytest.approx(best.cost.total)


@pytest.mark.parametrize("method", ["enumerate", "search", "milp"])
def test_a_pallet_is_a_change_to_the_trips(method, monkeypatch):
    """With four units in a trip, loaded and empty travel are as at a quarter of their prices."""
    plant, tree = random_plant(5, periods=2, from_to=False, copies=True, empty=True)
    cheaper = plant | {"costs": {term: price / 4 for term, price in plant["costs"].items()}}
    expected = sl.solve(*built(cheaper, tree), method=method, iterations=4, workers=1)
    monkeypatch.setattr(ProblemData, "trips_per_unit", np.full(len(plant["products"]), 0.25))
    plan = sl.solve(*built(plant, tree), method=method, iterations=4, workers=1)
    assert plan.cost.empty > 0
    assert plan.cost.terms == pytest.approx(expected.cost.terms)
    assert plan.lower_bound == pytest.approx(expected.lower_bound)
