"""Both programs from `solve` to a priced plan."""

import itertools

import pytest

from oracle import brute_force, random_plant
from support import solved


@pytest.mark.parametrize("seed", range(40, 46))
def test_milp_gives_a_proven_plan(seed):
    plant, tree = random_plant(seed)
    plan = solved(plant, tree, "milp")
    assert plan.status == "optimal"
    assert plan.cost.total == pytest.approx(brute_force(plant, tree), rel=1e-4)


def test_milp_prices_what_it_leaves_out():
    plan = solved(*random_plant(3, empty=True), "milp")
    assert plan.status == "feasible" and plan.cost.empty > 0
    assert plan.lower_bound <= plan.cost.total - plan.cost.empty + 1e-6


@pytest.mark.parametrize("seed", range(5))
def test_increasing_flow_keeps_its_links_and_claims_no_proof(seed):
    plant, tree = random_plant(seed, copies=True)
    plan = solved(plant, tree, "increasing-flow")
    assert (plan.status, plan.lower_bound) == ("feasible", None)
    assert plan.cost.total >= brute_force(plant, tree) * (1 - 1e-6)
    flows = [itertools.chain(*(scenario.flows for scenario in node.scenarios)) for node in plan.nodes]
    links = [
        {frozenset((f.origin, f.target)) for f in each if f.origin not in (None, f.target)} for each in flows
    ]
    assert plan.details["links"] == max(map(len, links))


@pytest.mark.parametrize("seed", range(3))
def test_increasing_flow_finds_the_optimum_when_flows_are_forced(seed):
    plant, tree = random_plant(seed, copies=False, capabilities=False, subcontracting=False)
    assert solved(plant, tree, "increasing-flow").cost.total == pytest.approx(brute_force(plant, tree))


@pytest.mark.parametrize("method", ["milp", "increasing-flow"])
def test_no_time_still_gives_a_feasible_plan(method):
    plan = solved(*random_plant(4, copies=True), method, time_limit=0)
    assert plan.status == "feasible"
    assert any("The solver stopped" in note for note in plan.notes)
