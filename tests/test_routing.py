import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment

import stochlayout as sl
from oracle import check, random_plant
from stochlayout.costs import operation
from stochlayout.model.instance import Instance
from stochlayout.model.placement import random_layout
from stochlayout.model.problem_data import ProblemData
from stochlayout.routing.arc_program import route_by_arcs
from stochlayout.support.assignment import assign
from support import as_file, built, instance_of


def crowded_plant(seed, slack, costs=None, bought=False):
    """Six types of three copies, and eight products that use all but a `slack` of the capacity."""
    rng = np.random.default_rng(seed)
    routes = [rng.integers(6, size=rng.integers(2, 8)) for _ in range(8)]
    times, demand = [rng.integers(1, 9, len(route)) for route in routes], rng.integers(0, 90, 8)
    work = np.bincount(
        np.concatenate(routes), np.concatenate([t * d for t, d in zip(times, demand, strict=True)]), 6
    )
    plant = sl.Plant(
        period_length=float(work.max() / 3 * 1.1),
        floor={"grid": {"rows": 4, "columns": 5}},
        machines=[
            {"name": f"m{k}", "count": 3, "capacity": float(work[k] / 3 * (1 + slack))} for k in range(6)
        ],
        products=[
            {"name": f"p{k}", "route": [{f"m{m}": int(t)} for m, t in zip(routes[k], times[k], strict=True)]}
            | {"demand": int(demand[k]), "subcontract_cost": 15 + k if bought else None}
            for k in range(8)
        ],
        costs=costs or {},
    )
    instance = Instance.build(ProblemData(plant), sl.sample_tree(plant))
    return instance, random_layout(instance.data, rng)


@pytest.mark.parametrize(("slack", "bought"), [(0.2, False), (0.0, False), (-0.3, True)])
def test_the_path_simplex_agrees_with_highs(slack, bought, monkeypatch):
    monkeypatch.delattr(operation, "route_by_arcs")
    for seed in range(12):
        instance, where = crowded_plant(seed, slack, bought=bought)
        data = instance.data
        _, wanted = route_by_arcs(data, 0, data.geometry.distances(where), instance.demand[0][0])
        found = operation.estimate(instance, 0, where[None])
        assert (found.cost[0], found.bound[0]) == pytest.approx((wanted, wanted), rel=1e-7)


def test_highs_takes_over_when_the_simplex_gives_up(monkeypatch):
    for seed in range(6):
        plant, tree = random_plant(seed, current_layout=True, fixed=False, allowed=False)
        wanted = sl.evaluate(built(plant, tree)[0], tree=built(plant, tree)[1])
        with monkeypatch.context() as patch:
            patch.setattr(operation, "route_scenarios", lambda *given: [None] * len(given[4]))
            plan = sl.evaluate(built(plant, tree)[0], tree=built(plant, tree)[1])
        check(plant, as_file(plan))
        assert plan.cost.total == pytest.approx(wanted.cost.total)


def test_repricing_for_empty_travel_never_costs_more_and_usually_less():
    savings = []
    for seed in range(10):
        instance, where = crowded_plant(seed, 0.5, {"empty": 1})
        plain, repriced = (operation.estimate(instance, 0, where[None], rounds).cost[0] for rounds in (0, 6))
        savings.append(1 - repriced / plain)
    assert min(savings) > -1e-12
    assert np.mean(savings) > 0.003


def test_a_price_on_waiting_spreads_the_load():
    def far_share(waiting):
        plant = sl.Plant(
            period_length=1000,
            floor={"grid": {"rows": 1, "columns": 3}},
            machines=[{"name": "door"}, {"name": "mill", "count": 2}],
            products=[{"name": "p", "route": ["door", {"mill": 1}], "demand": 1000}],
            current_layout={"A1": "door", "B1": "mill", "C1": "mill"},
            costs={"waiting": waiting},
        )
        return sum(f.units for f in sl.evaluate(plant).nodes[0].scenarios[0].flows if f.target == "C1") / 1000

    assert far_share(0) == 0
    assert 0.4 < far_share(1) <= 0.5


def test_the_matching_agrees_with_scipy():
    rng = np.random.default_rng(0)
    for size in [1, 2, 3, 5, 9] * 5:
        cost = rng.integers(0, 9, (size, size)).astype(float)
        assert cost[assign(cost), np.arange(size)].sum() == cost[linear_sum_assignment(cost)].sum()


def test_mean_demand_bounds_the_scenarios():
    from stochlayout.costs.running import RoutedCosts

    for seed in range(15):
        instance = instance_of(*random_plant(seed, scenarios=4, periods=1, branching=False))
        rule, where = RoutedCosts(instance), random_layout(instance.data, np.random.default_rng(seed))[None]
        assert (
            rule.screen(where)[0, 0] - 1e-7 <= rule.bound(1, 0, where)[0] <= rule.bound(2, 0, where)[0] + 1e-7
        )
