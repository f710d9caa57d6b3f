"""Every method on random small plants that mix the features, against the oracle."""

import random

import pytest

import stochlayout as sl
from oracle import FEATURES, brute_force, random_plant
from plant_changes import EDGES, disguised, repriced
from stochlayout.solving.methods import METHODS
from support import solved

BUDGETS = {"search": 32, "salab": 2000, "dsalab": 2000, "hedging": 2}
EXACT = ("enumerate", "milp", "branch-and-bound")


def mixed_plant(seed):
    """Even seeds leave rules and planning out, or most methods would refuse most plants."""
    rng = random.Random(f"mix {seed}")
    features = rng.sample(FEATURES, rng.randint(1, 3)) if seed % 2 else []
    if {"splitting", "no_splitting"} <= set(features):
        features.remove("splitting")
    if "stock" not in features and rng.random() < 0.2:
        features.append("bays")
    plant, tree = random_plant(seed, empty=rng.random() < 0.3, **dict.fromkeys(features, True))
    if seed % 3 == 0:
        EDGES[seed // 3 % len(EDGES)](plant, tree)
    if rng.random() < 0.15:
        plant |= {"period_length": 2000, "costs": plant["costs"] | {"waiting": 0.1}}
    if rng.random() < 0.2:
        for scenarios in (node["scenarios"] for node in tree["nodes"]):
            for number, scenario in enumerate(scenarios):
                scenario["demand"] = dict(list(scenario["demand"].items())[number : number + 1])
        plant["mix"] = "one-at-a-time"
        for product in plant["products"]:
            product["probability"] = 1 / len(plant["products"])
    return repriced(plant, rng.choice((1, 1, 1e-6, 1e9 / 40))), tree


def outcome(plant, tree, method):
    """A plan that the oracle accepts, or the error that refuses the plant."""
    try:
        return solved(plant, tree, method, iterations=BUDGETS.get(method), workers=1)
    except sl.StochlayoutError as error:
        return error


@pytest.mark.parametrize("seed", range(7))
def test_every_method_refuses_by_name_or_gives_a_sound_plan(seed):
    plant, tree = mixed_plant(seed)
    optimum = brute_force(plant, tree)
    outcomes = {method: outcome(plant, tree, method) for method in METHODS}
    plans = {method: plan for method, plan in outcomes.items() if isinstance(plan, sl.Plan)}
    for method, error in outcomes.items():
        if isinstance(error, sl.InputError):
            assert method not in ("search", "milp"), error
            assert f"the method {method!r} cannot take a plant with" in str(error)
        elif method not in plans:
            assert optimum is None, f"{method}: {error}"
    assert bool(plans) == (optimum is not None)

    linear = not (plant["costs"]["empty"] or plant["costs"].get("waiting"))
    slack = plant["costs"]["loaded"] * 1e-6 + 1e-6 * abs(optimum or 0)
    for method, plan in plans.items():
        assert plan.cost.total >= optimum - slack, method
        if plan.lower_bound is not None:
            assert plan.lower_bound <= min(each.cost.total for each in plans.values()) + slack, method
            assert not linear or plan.lower_bound <= optimum + slack, method
        if linear and method in EXACT and "bays" not in plant["floor"]:
            assert plan.status == "optimal", method
        if linear and (plan.status == "optimal" or method == "search"):
            near = 1e-4 if plan.status == "optimal" else 5e-3
            assert plan.cost.total == pytest.approx(optimum, rel=near, abs=slack), method


@pytest.mark.parametrize("seed", range(100, 107))
def test_names_and_order_change_no_optimum(seed):
    plant, tree = mixed_plant(seed)
    plant["costs"] = {"loaded": plant["costs"]["loaded"]}
    method = "search" if "bays" in plant["floor"] else "milp" if seed % 2 else "enumerate"
    first, second = outcome(plant, tree, method), outcome(*disguised(plant, tree, seed), method)
    assert type(first) is type(second) is not sl.InputError
    if isinstance(first, sl.Plan):
        assert second.cost.total == pytest.approx(first.cost.total, rel=1e-4, abs=1e-12)
