"""The method `milp` on bays, against Castillo and Peters's figures and brute force."""

import pytest

from oracle import brute_force, random_plant
from oracle.two_bays import DEPARTMENTS, problem_9_12
from stochlayout.support.errors import InfeasibleError
from support import solved


@pytest.mark.parametrize(("together", "published"), [(False, 846.78), (True, 2420)])
def test_the_published_travel_between_bays(together, published):
    plan = solved(*problem_9_12(), "milp", together=together, gap=0, workers=1)
    assert plan.details["spine_travel"] == pytest.approx(published, abs=0.006)
    assert plan.details["spine_bound"] == pytest.approx(published, abs=0.006)
    homes = {(machine, location.split("/")[0]) for location, machine in plan.nodes[0].layout.items()}
    assert (len(homes) == len(DEPARTMENTS)) == together
    assert plan.lower_bound is None if together else 1000 * published < plan.lower_bound < plan.cost.total


@pytest.mark.parametrize("seed", range(3))
def test_the_bound_on_the_spine_is_the_least_travel_along_it(seed):
    plant, tree = random_plant(seed, bays=True, periods=2, subcontracting=False, unit_costs=False)
    plan = solved(plant, tree, "milp", gap=0, workers=1)
    assert plan.lower_bound - 1e-6 <= brute_force(plant, tree) <= plan.cost.total + 1e-6
    # With so heavy a spine, nothing else counts.
    heavy = plant | {"floor": plant["floor"] | {"spine_weight": 1e6}, "costs": {"loaded": 1}}
    assert plan.details["spine_bound"] == pytest.approx(brute_force(heavy, tree) / 1e6, abs=0.01)


@pytest.mark.parametrize(
    "features",
    [
        "stock sublots",
        "balance activation_cost",
        "adjacency splitting",
        "apart relocation_budget",
        "from_to close",
    ],
)
def test_rules_are_kept_and_the_bound_stays_true(features):
    plant, tree = random_plant(2, bays=True, **dict.fromkeys(features.split(), True))
    plan = solved(plant, tree, "milp", gap=0, workers=1)
    assert plan.lower_bound - 1e-6 <= brute_force(plant, tree) <= plan.cost.total + 1e-6


def test_the_caps_on_regret_count_the_travel_within_bays():
    plant, tree = random_plant(
        115, bays=True, periods=2, scenarios=1, max_regret=True, relocation_budget=True
    )
    assert brute_force(plant, tree) is None
    with pytest.raises(InfeasibleError, match="`max_regret` and `relocation_budget`"):
        solved(plant, tree, "milp", iterations=8, workers=1)


def test_types_that_fit_only_when_they_are_parted():
    plant, tree = problem_9_12(length=5.25)
    plant["machines"][2] |= {"count": 6, "area": 1}
    plant["floor"]["bays"][0]["length"], plant["floor"]["bays"][1]["length"] = 9.75, 1
    with pytest.raises(InfeasibleError, match="with each type kept together"):
        solved(plant, tree, "milp", together=True)


def test_no_time_still_gives_a_feasible_plan():
    plan = solved(*problem_9_12(), "milp", time_limit=0)
    assert (plan.status, plan.lower_bound) == ("feasible", None)
