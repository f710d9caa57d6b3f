"""Programs that start from a search or merge their scenarios, against brute force."""

import pytest

from oracle import brute_force, random_plant
from stochlayout.programs import adapter
from stochlayout.programs.parameters import HEDGING, START
from stochlayout.programs.relaxed_bound import relaxed_bound
from stochlayout.solving import choosing
from stochlayout.support.run import Run
from support import instance_of, solved

BINDING = {"copies": True, "capacities": True, "subcontracting": True, "spare": False}


@pytest.mark.parametrize("seed", range(4))
def test_the_relaxation_is_a_bound(seed):
    problem = random_plant(seed, periods=1 + seed % 2, scenarios=5, branching=False, **BINDING)
    best = brute_force(*problem)
    assert best / 2 < relaxed_bound(instance_of(*problem), Run()) <= best


def test_auto_takes_the_better_bound_from_the_program(monkeypatch):
    monkeypatch.setattr(choosing, "_AUTO_LAYOUTS", 0)
    problem = random_plant(1, periods=1, scenarios=3, **BINDING)
    searched, auto = (solved(*problem, name, time_limit=600, iterations=2) for name in ("search", "auto"))
    assert (auto.method, auto.details["bound_from"]) == ("search", "program")
    assert searched.lower_bound < auto.lower_bound <= brute_force(*problem)


def test_hedging_on_merged_scenarios_still_brackets_the_optimum(monkeypatch):
    monkeypatch.setattr(HEDGING, "variables_per_second", 0.2)
    monkeypatch.setattr(HEDGING, "rounds_in_time", 2)
    problem = random_plant(1, periods=1, scenarios=6, **BINDING)
    plan = solved(*problem, "hedging", time_limit=600)
    assert plan.details["scenarios_kept"] < 6
    assert plan.lower_bound <= brute_force(*problem) * (1 + 1e-7) <= plan.cost.total * (1 + 1e-6)


@pytest.mark.parametrize("features", [{}, {"sublots": True}, {"empty": True}])
def test_milp_proves_from_the_searched_plan_and_keeps_it_if_the_solver_finds_none(monkeypatch, features):
    monkeypatch.setattr(START, "least_variables", 0)
    monkeypatch.setattr(START, "runs", 4)
    problem = random_plant(1, periods=1, scenarios=1, **BINDING, **features)
    best = brute_force(*problem)
    assert solved(*problem, "milp", workers=1).lower_bound == pytest.approx(best, rel=1e-5)
    monkeypatch.setattr(adapter, "minimise", lambda *_, **__: adapter.SolverResult())
    kept = solved(*problem, "milp", workers=1)
    assert "a short search found" in " ".join(kept.notes)
    assert kept.cost.total - kept.cost.empty == pytest.approx(best, rel=0.02)
