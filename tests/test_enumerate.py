import numpy as np
import pytest

import stochlayout as sl
from oracle import brute_force, random_plant
from oracle.brute import every_layout
from oracle.factory import Factory
from stochlayout.costs.relayout_graph import Relayouts
from stochlayout.enumeration.listing import count_layouts, list_layouts
from stochlayout.enumeration.parameters import PARAMETERS
from stochlayout.enumeration.path_bounds import PathBounds
from support import instance_of, solved


@pytest.mark.parametrize("seed", range(16))
def test_the_optimum_is_that_of_brute_force(seed, monkeypatch):
    monkeypatch.setattr(PARAMETERS, "shortlist", 1)
    plant, tree = random_plant(seed)
    plan = solved(plant, tree, "enumerate")
    assert plan.status == "optimal"
    assert plan.cost.total == pytest.approx(brute_force(plant, tree))


@pytest.mark.parametrize("seed", range(6))
def test_empty_travel_is_proven_where_flows_are_forced(seed):
    plant, tree = random_plant(seed, empty=True, copies=False, capabilities=False, subcontracting=False)
    plan = solved(plant, tree, "enumerate")
    assert plan.status == "optimal"
    assert plan.cost.total == pytest.approx(brute_force(plant, tree))


@pytest.mark.parametrize("seed", range(4))
def test_empty_travel_is_proven_where_flows_are_a_choice(seed):
    plant, tree = random_plant(seed, empty=True, copies=True, periods=2)
    plan = solved(plant, tree, "enumerate")
    assert plan.status == "optimal"
    assert plan.lower_bound >= brute_force(plant, tree) * (1 - 1e-6)  # which leaves empty travel out


def test_the_listing_holds_each_layout_once():
    for seed in range(30):
        plant, tree = random_plant(seed)
        data = instance_of(plant, tree).data
        listed = [sorted(data.named(row).items()) for row in list_layouts(data)]
        assert sorted(listed) == sorted(sorted(each.items()) for each in every_layout(Factory(plant)))
        assert len(listed) <= count_layouts(data)


def test_shallow_passes_bound_the_deep_ones_which_match_the_shortest_path():
    for seed in range(15):
        instance = instance_of(*random_plant(seed, periods=3))
        listed, rng = list_layouts(instance.data), np.random.default_rng(seed)
        rows, costs = (
            [np.arange(len(listed))] * len(instance),
            list(50 * rng.random((len(instance), len(listed)))),
        )
        passes, graph = PathBounds(instance, listed), Relayouts(instance, [listed] * len(instance))
        exact, shallow = passes.bounds(rows, costs, 1e9)[0], passes.bounds(rows, costs, 2 * len(listed))[0]
        assert (np.array(shallow) <= np.array(exact) + 1e-9).all()
        assert np.min(exact, axis=1) == pytest.approx(graph.shortest_path(costs)[0])
        assert graph.recursion(costs)[0] == pytest.approx(graph.shortest_path(costs)[0])


def line(**keys):
    """Three machines on a line, with a slow vehicle."""
    return sl.Plant(
        period_length=600,
        floor={"grid": {"rows": 1, "columns": 3}},
        machines=[{"name": name} for name in "abc"],
        products=[{"name": "p", "route": [{"a": 1}, {"c": 1}, {"b": 1}], "demand": 100}],
        transport={"speed": 1},
        **keys,
    )


def test_waiting_alone_can_choose_the_layout():
    plan = sl.solve(line(costs={"loaded": 0, "waiting": 1}), method="enumerate")
    assert plan.nodes[0].layout["B1"] == "c"
    assert plan.status == "exhaustive"


def test_the_cost_of_waiting_is_repeatable_and_agrees_with_simulate():
    plant = line(costs={"waiting": 1})
    plan = sl.solve(plant, method="enumerate", seed=4)
    assert sl.evaluate(plant, plan, seed=4).cost == plan.cost
    simulated = sl.simulate(plant, plan, replications=400, warm_up=False, seed=9)
    assert plan.cost.waiting == pytest.approx(100 * simulated.waiting_per_unit.mean, rel=0.1)


@pytest.mark.parametrize("seed", range(3))
def test_the_increasing_flow_rule_costs_no_less_than_the_lp(seed):
    plant, tree = random_plant(seed, copies=True, periods=2, subcontracting=False)
    plan = solved(plant, tree, "enumerate", routing="increasing-flow")
    assert (plan.status, plan.lower_bound) == ("exhaustive", None)
    assert plan.cost.total >= brute_force(plant, tree) - 1e-6
    assert "links" in plan.details
