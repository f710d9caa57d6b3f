"""Layout and production planned together, and the bounds on them, against brute force."""

import itertools

import numpy as np
import pytest

import stochlayout as sl
from oracle import brute_force, named_plant, random_plant
from stochlayout.lot_sizing.problem import LotSizingData
from stochlayout.lower_bounds.by_floor import lower_bound
from stochlayout.lower_bounds.lot_sizing import least_cost
from stochlayout.search.evaluator import Evaluator
from stochlayout.search.evolution import Evolution
from stochlayout.search.lot_sizing_router import LotSizingRouter
from stochlayout.search.sites.descent import refined
from stochlayout.support.run import Run
from support import instance_of, solved

PLANNING = ("stock", "setups", "sublots", "subcontracting", "balance")


def assert_agreement(plant, tree, methods=("milp", "search")):
    best = brute_force(plant, tree)
    for method in methods:
        budget = {"gap": 0} if method == "milp" else {"iterations": 48}
        plan = solved(plant, tree, method, workers=1, **budget)
        assert plan.cost.total == pytest.approx(best), method
    assert lower_bound(instance_of(plant, tree)) <= best + 1e-6
    return best


def uncertain(name, feature):
    """A named plant whose demand may also be a quarter lower, in each period."""
    plant, tree = named_plant(name, feature)
    for node in tree["nodes"]:
        high = node["scenarios"][0]["demand"]
        low = {product: 0.75 * units for product, units in high.items()}
        node["scenarios"] = [{"probability": 0.6, "demand": high}, {"probability": 0.4, "demand": low}]
    return plant, tree


@pytest.mark.parametrize("make", [named_plant, uncertain])
@pytest.mark.parametrize("name", PLANNING)
def test_both_methods_find_the_optimum_where_a_feature_changes_it(name, make):
    assert assert_agreement(*make(name, True)) != pytest.approx(brute_force(*make(name, False)))


@pytest.mark.parametrize("name", ["splitting", "no_splitting", "activation_cost", "max_regret"])
def test_search_finds_the_optimum_where_a_rule_on_flows_changes_it(name):
    best = assert_agreement(*named_plant(name), ["search"])
    assert best != pytest.approx(brute_force(*named_plant(name, feature=False)))


@pytest.mark.parametrize(
    ("seed", "features"),
    [
        (1, "stock sublots subcontracting"),
        (2, "stock balance subcontracting"),
        (3, "sublots balance subcontracting"),
        (4, "stock sublots branching"),
    ],
)
def test_features_together_under_uncertain_demand(seed, features):
    assert_agreement(*random_plant(seed, periods=2, scenarios=2, **dict.fromkeys(features.split(), True)))


def test_the_time_that_pricing_leaves_goes_to_the_search(monkeypatch):
    evolve, runs = Evolution.evolve, []

    def out_of_time_at_first(self):
        if isinstance(self.breeder.evaluator.router, LotSizingRouter):
            self.run = self.run if runs else self.run.portion(0)
            evolve(self)
            runs.append(self.runs)
        return evolve(self)

    monkeypatch.setattr(Evolution, "evolve", out_of_time_at_first)
    problem = random_plant(1, periods=2, scenarios=2, stock=True, sublots=True, subcontracting=True)
    plan = solved(*problem, "search", iterations=48, time_limit=600)
    assert runs[0] == 0 < runs[1] and plan.cost.total == pytest.approx(brute_force(*problem))


@pytest.mark.parametrize("capacities", [False, True])
@pytest.mark.parametrize("seed", range(6))
def test_lot_sizing_bounds_a_layout_and_is_exact_without_capacities(seed, capacities):
    plant, tree = random_plant(seed, stock=True, sublots=True, current_layout=True, capacities=capacities)
    for machine in plant["machines"]:
        machine.pop("allowed_at", None)
        machine["fixed_at"] = [at for at, name in plant["current_layout"].items() if name == machine["name"]]
    instance, best = instance_of(plant, tree), brute_force(plant, tree) or np.inf
    inputs = LotSizingData(instance)
    least = least_cost(
        inputs, inputs.data.geometry.all_distances(np.tile(instance.current, (len(instance), 1)))
    )
    assert least <= best + 1e-6 if capacities else least == pytest.approx(best)
    assert least - 1e-6 <= lower_bound(instance) <= best + 1e-6


def test_lot_sizing_gives_no_bound_where_it_is_not_exact():
    plant, tree = named_plant("stock")
    root, leaf = tree["nodes"]
    plant["periods"], nodes = 3, [root]
    for number, (period, units) in itertools.product(range(30), ((2, 0.1), (3, 9))):
        place = {"name": f"{period}/{number}", "parent": "1" if period == 2 else f"2/{number}"}
        scenarios = [{"probability": 1, "demand": {"shaft": units * (1 + number / 100)}}]
        chance = 1 / 30 if period == 2 else 1
        nodes.append(leaf | place | {"period": period, "probability": chance, "scenarios": scenarios})
    for product in plant["products"]:
        product["demand"] = 1
    inputs = LotSizingData(instance_of(plant, {"nodes": nodes}))
    assert least_cost(inputs, np.ones((len(nodes), 3, 3))) == 0


def far_lathe(**keys):
    """Shafts are bought while the lathe is far from the door, so that no flow brings it nearer."""
    shaft = {"name": "shaft", "route": ["door", {"lathe": 1}], "demand": 10, "subcontract_cost": 2.5}
    plant = {
        "periods": 2,
        "floor": {"grid": {"rows": 1, "columns": 4}},
        "machines": [{"name": "door", "fixed_at": ["A1"]}, {"name": "lathe", "move_cost": 15}],
        "products": [shaft | {"setup_cost": 2, "holding_cost": 5}],
        "current_layout": {"A1": "door", "D1": "lathe"},
    } | keys
    return plant, sl.sample_tree(sl.Plant.from_dict(plant)).to_dict()


@pytest.mark.parametrize(("keys", "cost"), [({}, 15 + 2 * 12), ({"rules": {"frozen_periods": [1]}}, 50)])
def test_refining_finds_a_move_that_no_flow_asks_for(keys, cost):
    plant, tree = far_lathe(**keys)
    instance = instance_of(plant, tree)
    evaluator = Evaluator(LotSizingRouter(instance))
    best, *_ = refined(evaluator, [evaluator(np.tile(instance.current, (2, 1)))], Run(iterations=1))
    assert (best.cost, best.broken) == (pytest.approx(cost), ())
    assert brute_force(plant, tree) == pytest.approx(cost)
