"""Production planning on given layouts, against brute force and worked cases."""

import itertools

import numpy as np
import pytest

import stochlayout as sl
from oracle import brute_force, check, random_plant
from stochlayout.costs.operation import needs_planning, operate
from stochlayout.costs.price import price
from stochlayout.lot_sizing import repair
from stochlayout.lot_sizing.feasibility import fit
from stochlayout.lot_sizing.model import ProductionModel
from stochlayout.lot_sizing.parameters import PARAMETERS
from stochlayout.lot_sizing.problem import LotSizingData, LotSizingProblem
from stochlayout.model.instance import Proposal
from stochlayout.search.lot_sizing_router import LotSizingRouter
from stochlayout.support.run import Run
from support import as_file, built, instance_of

FEATURES = ("stock", "sublots", "balance", "splitting", "no_splitting", "activation_cost")
MIXES = [(each,) for each in FEATURES] + list(itertools.combinations(FEATURES, 2))


def pinned(seed, features):
    """A random plant whose machines cannot leave today's layout."""
    plant, tree = random_plant(
        seed, current_layout=True, periods=2, scenarios=1 + seed % 2, **dict.fromkeys(features, True)
    )
    for machine in plant["machines"]:
        machine["fixed_at"] = [
            place for place, name in plant["current_layout"].items() if name == machine["name"]
        ]
    return plant, tree


def evaluated(plant, tree=None):
    plan = sl.evaluate(sl.Plant.from_dict(plant), tree=tree and sl.Tree.from_dict(tree))
    check(plant, as_file(plan))
    return plan


def lathes(demand, capacity=10, product=None, **keys):
    """A door and two lathes in a row, and one product."""
    shaft = {"name": "shaft", "route": ["door", {"lathe": 1}], "demand": demand} | (product or {})
    return {
        "periods": len(demand),
        "floor": {"grid": {"rows": 1, "columns": 3}},
        "machines": [{"name": "door"}, {"name": "lathe", "count": 2, "capacity": capacity}],
        "products": [shaft],
        "current_layout": {"A1": "door", "B1": "lathe", "C1": "lathe"},
    } | keys


def made(plan):
    return [sum(flow.units for flow in node.scenarios[0].flows if flow.step == 1) for node in plan.nodes]


@pytest.mark.parametrize(("seed", "features"), list(enumerate(MIXES)))
def test_evaluate_is_exact_and_the_dives_fit(seed, features, monkeypatch):
    plant, tree = pinned(seed, features)
    best = brute_force(plant, tree)
    for listed in (True, False):
        if not listed:
            monkeypatch.setattr(PARAMETERS, "listed_paths", -1)
        if best is None:
            with pytest.raises(sl.InfeasibleError, match="does not fit"):
                evaluated(plant, tree)
        elif listed:
            assert evaluated(plant, tree).cost.total == pytest.approx(best)
        else:
            assert evaluated(plant, tree).cost.total >= best - 1e-6


@pytest.mark.parametrize("seed", range(8))
def test_the_compact_program_fits_just_when_brute_force_does(seed):
    plant, tree = pinned(seed + 28, ("no_splitting", ("sublots", "balance", "stock")[seed % 3]))
    instance = instance_of(plant, tree)
    inputs = LotSizingData(instance)
    task = LotSizingProblem(
        inputs, inputs.data.geometry.all_distances(np.tile(instance.current, (len(instance), 1)))
    )
    paths, proven = fit(ProductionModel(task), inputs.limit)
    assert proven
    assert (paths is None) == (brute_force(plant, tree) is None)


@pytest.mark.parametrize("seed", range(8))
def test_lot_sizing_on_a_tree_is_exact_without_capacities(seed):
    plant, tree = random_plant(
        seed, periods=3, scenarios=2, branching=True, capacities=False, current_layout=True
    )
    for number, product in enumerate(plant["products"]):
        product |= {"holding_cost": 0.3, "setup_cost": 30 + 40 * number}
    instance = instance_of(plant, tree)
    inputs = LotSizingData(instance)
    task = LotSizingProblem(
        inputs, inputs.data.geometry.all_distances(np.tile(instance.current, (len(instance), 1)))
    )
    program = repair.repair(ProductionModel(task), repair.Effort(exact=True, tries=0), Run())
    assert evaluated(plant, tree).cost.total == pytest.approx(task.cost(program))


def test_lots_on_a_chain_follow_the_textbook_recursion():
    demand = [40, 25, 0, 90, 12, 55, 31, 8, 120, 17, 64, 45]
    least = [0.0]
    for end in range(1, 13):
        lots = (
            least[s] + 100 * any(demand[s:end]) + sum((t - s) * demand[t] for t in range(s, end))
            for s in range(end)
        )
        least.append(min(lots))
    plan = evaluated(lathes(demand, 1000, {"setup_cost": 100, "holding_cost": 1}))
    assert plan.cost.setup + plan.cost.holding == pytest.approx(least[-1])


def test_stock_is_built_for_a_peak_past_capacity():
    plan = evaluated(lathes([2, 4, 42], product={"holding_cost": 5}))
    assert made(plan) == pytest.approx([8, 20, 20])


def test_stock_does_not_know_the_scenario():
    plant = lathes([0, 0], product={"holding_cost": 1, "subcontract_cost": 9})
    nodes = [
        {"name": str(period), "parent": parent, "period": period, "probability": 1}
        | {"scenarios": [{"probability": 0.5, "demand": {"shaft": units}} for units in demand]}
        for period, parent, demand in ((1, None, (0, 1)), (2, "1", (3, 40)))
    ]
    plan = evaluated(plant, {"nodes": nodes})
    assert plan.nodes[0].stock == pytest.approx({"shaft": 3})  # any more would be left over if demand is low
    assert plan.nodes[1].scenarios[1].subcontracted == pytest.approx({"shaft": 17})


@pytest.mark.parametrize(
    ("plant", "cause"),
    [
        (lathes([15, 30], product={"holding_cost": 1}), "even with stock.*period 2.*'lathe' lacks 10"),
        (lathes([15], product={"max_sublots": 1}), "period 1 .* under `max_sublots`"),
        (lathes([15], rules={"splitting": {"ban": True}}), "under the ban on `splitting`"),
        (
            lathes([5], 10, {"max_sublots": 1}, workload_balance=0.5),
            "`workload_balance` of 0.5 together with",
        ),
    ],
)
def test_what_does_not_fit_is_named(plant, cause):
    with pytest.raises(sl.InfeasibleError, match=cause):
        evaluated(plant)


def test_unbalanced_flows_are_refused():
    plant = lathes([8], workload_balance=0.5)
    tree = sl.sample_tree(sl.Plant.from_dict(plant)).to_dict()
    free, balanced = instance_of(plant | {"workload_balance": 0}, tree), instance_of(plant, tree)
    assert (needs_planning(free), needs_planning(balanced)) == (False, True)
    layouts = free.current[None]
    with pytest.raises(sl.InfeasibleError, match="'lathe' breaks `workload_balance`"):
        price(balanced, Proposal(layouts, operate(free, layouts, Run()).routings), "given", Run())
    assert evaluated(plant).cost.total == pytest.approx(6 * 1 + 2 * 2)


def test_the_quick_estimate_buys_what_cannot_be_balanced():
    plant = lathes([5], 10, {"max_sublots": 1, "subcontract_cost": 9}, workload_balance=0.5)
    instance = instance_of(plant, sl.sample_tree(sl.Plant.from_dict(plant)).to_dict())
    flows = LotSizingRouter(instance).route(instance.current[None], None)
    assert flows.cost[0] == evaluated(plant).cost.total == pytest.approx(45)
    assert not flows.flow_matrix.any()


def test_a_cap_on_regret_limits_the_stock():
    plant = lathes([5, 5], product={"setup_cost": 20, "holding_cost": 0.1})
    assert made(evaluated(plant)) == pytest.approx([10, 0])
    assert made(evaluated(plant | {"rules": {"max_regret": 1.1}})) == pytest.approx([5, 5])


def test_empty_travel_can_make_buying_the_cheaper():
    plant = lathes([5], product={"max_sublots": 1, "subcontract_cost": 1.5})
    assert made(evaluated(plant)) == [5]
    assert evaluated(plant | {"costs": {"empty": 1}}).cost.total == pytest.approx(7.5)


@pytest.mark.parametrize("scale", [1e-3, 1e7])
def test_the_size_of_the_quantities_does_not_matter(scale):
    product = {"holding_cost": 0.5, "setup_cost": 3 * scale, "max_sublots": 2}
    plan = evaluated(lathes([2 * scale, 25 * scale], 10 * scale, product))
    assert plan.cost.total / scale == pytest.approx(3 * 3 + 20 + 7 * 2 + 8 * 0.5)  # the near lathe is full


@pytest.mark.parametrize("seed", range(4))
def test_a_plan_fits_when_no_time_is_left(seed):
    plant, tree = random_plant(seed, current_layout=True, subcontracting=True, stock=True, sublots=True)
    instance = instance_of(plant, tree)
    layouts = np.tile(instance.current, (len(instance), 1))
    check(plant, as_file(price(instance, Proposal(layouts), "evaluate", Run(deadline=-np.inf))))


@pytest.mark.parametrize("features", [("stock", "sublots"), ("stock",), ("activation_cost", "splitting")])
def test_the_quick_estimate_is_the_plan_without_capacities(features):
    plant, tree = random_plant(3, current_layout=True, capacities=False, **dict.fromkeys(features, True))
    instance = instance_of(plant, tree)
    flows = LotSizingRouter(instance).route(np.tile(instance.current, (len(instance), 1)), None)
    plan = sl.evaluate(built(plant, tree)[0], tree=built(plant, tree)[1])
    assert instance.weight @ flows.cost == pytest.approx(plan.cost.total)
