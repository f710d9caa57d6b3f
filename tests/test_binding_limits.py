"""Every method that proves, against brute force, where a limit's slack is about the solver's tolerance."""

import random

import pytest

import stochlayout as sl
from oracle import brute_force
from oracle.binding import binding_plant
from stochlayout.model.instance import Proposal
from stochlayout.solving.methods import METHODS
from support import built, solved

TINY = {"scenarios": 1, "spare": False, "branching": False}


def assert_true(plant, tree, methods):
    best = brute_force(plant, tree)
    for method in methods:
        budget = {"iterations": 2} if method in ("search", "hedging") else {}
        if best is None:
            with pytest.raises(sl.InfeasibleError):
                solved(plant, tree, method, workers=1, **budget)
            continue
        plan = solved(plant, tree, method, workers=1, **budget)
        assert plan.lower_bound <= best * (1 + 1e-5) and best <= plan.cost.total * (1 + 1e-5), method
        assert budget or plan.status == "optimal", method


@pytest.mark.parametrize(("seed", "slack"), [(1, 0), (2, 1e-8), (10, 3e-7)])
def test_full_machines(seed, slack):
    plant, tree = binding_plant(seed, ["capacity"], slack, subcontracting=True, **TINY)
    single = ["branch-and-bound"] * (plant["periods"] == 1)
    assert_true(plant, tree, ["milp", "enumerate", "hedging", "search", *single])


@pytest.mark.parametrize("limits", ["max_regret", "budget spacing", "balance", "max_regret capacity"])
@pytest.mark.parametrize(("seed", "slack"), [(0, 0), (3, 3e-7)])
def test_rules_that_are_met_exactly(limits, seed, slack):
    assert_true(*binding_plant(seed, limits.split(), slack, subcontracting=True, **TINY), ["milp", "search"])


def without_regret(seed):
    rng = random.Random(seed)
    cells = rng.sample(range(16), 4)
    demand = [{"uniform": {"low": low, "high": low + 20}} for low in rng.sample(range(30), 6)]
    plant = {
        "periods": 3,
        "floor": {"locations": [{"name": f"L{k}", "x": c % 4, "y": c // 4} for k, c in enumerate(cells)]},
        "machines": [
            {"name": "door", "fixed_at": ["L0"]},
            {"name": "saw"},
            {"name": "mill", "move_cost": 12},
        ],
        "products": [
            {"name": "bar", "route": ["saw", "door"], "demand": [*demand[:2], 0]},
            {"name": "pin", "route": ["mill", "saw", "saw"], "demand": demand[3:], "subcontract_cost": 3},
        ],
        "rules": {"max_regret": 1},
    }
    return plant, sl.sample_tree(sl.Plant.from_dict(plant), scenarios=2).to_dict()


@pytest.mark.parametrize("seed", [2, 7, 12])
def test_no_regret_at_all(seed):
    """With presolve, HiGHS cuts off the best plans of these seeds."""
    assert_true(*without_regret(seed), ["milp"])


def test_a_plan_under_unproven_caps_says_so_and_is_not_optimal(monkeypatch):
    plant, tree = built(*binding_plant(0, ["max_regret"], 0.5, **TINY))
    proven = sl.solve(plant, tree, method="milp")
    assert (proven.status, proven.details["caps_proven"]) == ("optimal", True)
    exact = METHODS["enumerate"].load()
    hurried = METHODS["enumerate"]._replace(
        target=lambda instance, run: Proposal(exact(instance, run).layouts)
    )
    monkeypatch.setitem(METHODS, "enumerate", hurried)
    for plan in (sl.solve(plant, tree, method="milp"), sl.evaluate(plant, proven, tree)):
        assert (plan.status, plan.details["caps_proven"]) == ("feasible", False)
        assert sum("`max_regret`" in note and "not proven" in note for note in plan.notes) == 1
