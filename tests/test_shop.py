"""Loads, setups, scrap, components, availability, overtime and discounting, against the oracle."""

import numpy as np
import pytest

import stochlayout as sl
from oracle import SHOP_KEYS, brute_force, check, random_plant
from oracle.brute import running_cost
from oracle.factory import Factory
from stochlayout.costs import operation
from stochlayout.lot_sizing.parameters import PARAMETERS
from stochlayout.lower_bounds.by_floor import lower_bound
from stochlayout.model.placement import random_layout
from stochlayout.model.plant.labels import money, period_name
from support import as_file, instance_of, solved

EVERY_KEY = dict.fromkeys(SHOP_KEYS, True)
SMALL = {"spare": False, "from_to": False, "branching": False}


def agree(plant, tree, methods):
    optimum = brute_force(plant, tree)
    assert lower_bound(instance_of(plant, tree)) <= optimum * (1 + 1e-7)
    for method in methods:
        plan = solved(plant, tree, method, iterations={"search": 16, "hedging": 2}.get(method), workers=1)
        assert plan.cost.total == pytest.approx(optimum, rel=1e-4), method
        assert plan.status == "optimal" or method in ("search", "hedging")


@pytest.mark.parametrize("key", SHOP_KEYS)
def test_each_key_alone_gives_the_optimum(key):
    plant, tree = random_plant(3, periods=1 + (key == "discount"), copies=True, **SMALL, **{key: True})
    agree(plant, tree, ("enumerate", "milp", "search"))


def test_all_keys_together_give_the_optimum():
    plant, tree = random_plant(3, periods=2, scenarios=1, subcontracting=True, **SMALL, **EVERY_KEY)
    agree(plant, tree, ("enumerate", "milp", "search", "hedging"))


@pytest.mark.parametrize("features", [("stock",), ("sublots",), ("stock", "sublots")])
def test_all_keys_with_planned_production(features):
    switches = SMALL | EVERY_KEY | dict.fromkeys(features, True)
    plant, tree = random_plant(3, periods=len(features), scenarios=1, subcontracting=True, **switches)
    agree(plant, tree, ("milp", "search"))


def test_a_large_tree_with_stock_and_components_is_planned_scenario_by_scenario(monkeypatch):
    monkeypatch.setattr(PARAMETERS, "hindered_tree", 0)
    for seed in range(6):
        plant, tree = random_plant(seed, stock=True, sublots=True, current_layout=True, **SMALL, **EVERY_KEY)
        check(plant, as_file(sl.evaluate(sl.Plant.from_dict(plant), tree=sl.Tree.from_dict(tree), workers=1)))


@pytest.mark.parametrize("by_highs", [False, True])
def test_routing_with_bought_assemblies_and_overtime(by_highs, monkeypatch):
    if by_highs:
        monkeypatch.setattr(operation, "route_layouts", lambda *given: np.full((3, 1), np.nan))
    else:
        monkeypatch.delattr(operation, "route_by_arcs")
    for seed in range(12):
        plant, tree = random_plant(seed, periods=1, subcontracting=True, **SMALL, **EVERY_KEY)
        instance = instance_of(plant, tree)
        where = random_layout(instance.data, np.random.default_rng(seed))
        wanted = running_cost(Factory(plant), instance.data.named(where), tree["nodes"][0])
        found = operation.estimate(instance, 0, where[None])
        assert (found.cost[0], found.bound[0]) == pytest.approx((wanted, wanted))


def gearboxes(gear=None, gearbox=None, lathe=None, **keys):
    return sl.Plant(
        period_length=1000,
        floor={"grid": {"rows": 1, "columns": 3, "cell": [10, 10]}},
        machines=[
            {"name": "dock", "fixed_at": ["A1"]},
            {"name": "lathe", "fixed_at": ["B1"]} | (lathe or {}),
            {"name": "bench", "fixed_at": ["C1"]},
        ],
        products=[
            {"name": "gear", "load": 4, "batch": 20}
            | {
                "route": [
                    {"do": "dock", "load": 10},
                    {"do": "lathe", "time": 1, "setup": 10, "scrap": 0.2},
                    "bench",
                ]
            }
            | (gear or {}),
            {"name": "gearbox", "components": {"gear": 2}, "demand": 160, "route": [{"bench": 2}, "dock"]}
            | (gearbox or {}),
        ],
        **keys,
    )


def test_the_worked_example():
    """400 gears are started on 40 pallets, and 320 go on in 80. The lathe works 600 of its 500."""
    plant = gearboxes(lathe={"availability": 0.5, "overtime_cost": 3}, periods=2, discount_rate=0.25)
    plan = sl.solve(plant)
    assert [flow.units for flow in plan.nodes[0].scenarios[0].flows] == pytest.approx(
        [400, 400, 320, 160, 160]
    )
    assert (plan.cost.loaded, plan.cost.overtime) == pytest.approx((1.8 * 4400, 1.8 * 300))
    assert sl.assess(plant, plan, iterations=2, workers=1).cost.value == pytest.approx(plan.cost.total)
    assert sl.bounds(plant, workers=1).lb2.value == pytest.approx(plan.cost.total)


def test_capacity_counts_components_and_the_most_overtime():
    lathe = {"capacity": 500, "overtime_cost": 1, "max_overtime": 0.1}
    with pytest.raises(sl.InfeasibleError, match="'lathe' lacks 50"):
        sl.solve(gearboxes(lathe=lathe))
    [scenario] = sl.solve(gearboxes(lathe=lathe, gearbox={"subcontract_cost": 99})).nodes[0].scenarios
    assert scenario.subcontracted == pytest.approx({"gearbox": 160 / 12})


def test_components_follow_an_event_and_the_one_product_that_is_made():
    outcomes = [
        {"name": "won", "probability": 0.5, "scale": {"gearbox": 1.5}},
        {"name": "lost", "probability": 0.5},
    ]
    events = [{"name": "tender", "period": 2, "outcomes": outcomes}]
    plan = sl.solve(gearboxes(gearbox={"probability": 1}, mix="one-at-a-time", periods=2, events=events))
    assert plan.cost.total == pytest.approx(4400 * 2.25)
    assert {name for node in plan.nodes for each in node.scenarios for name in each.demand} == {"gearbox"}


def test_the_simulation_carries_loads_shares_setups_and_loses_scrap():
    plant = gearboxes(lathe={"availability": 0.8}, transport={"vehicles": 2, "speed": 10})
    found = sl.simulate(plant, sl.solve(plant), replications=300, warm_up=False, workers=1)
    assert found.loaded_utilization.mean == pytest.approx(440 / 2000, rel=0.02)
    assert found.copy_utilization["B1"].mean == pytest.approx(600 / 0.8 / 1000, rel=0.04)


def test_a_load_queues_as_one_job():
    """Loads of 5 make an M/M/1 queue at 50%, with 1 load, so 5 units, in it."""
    plant = sl.Plant(
        period_length=50_000,
        floor={"grid": {"rows": 1, "columns": 1}},
        machines=[{"name": "saw"}],
        products=[{"name": "bar", "route": [{"saw": 1}], "load": 5, "demand": 25_000}],
    )
    found = sl.simulate(plant, sl.solve(plant), replications=20, workers=1)
    assert (found.wip.mean, found.flow_time.mean) == pytest.approx((5, 10), rel=0.04)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"gear": {"load": 0}}, "'gear' > load: 0 is too small"),
        ({"gear": {"route": [{"do": "lathe", "scrap": 1}]}}, "step 1 > scrap: a scrap of 100%"),
        ({"gear": {"route": [{"do": "late", "time": 1}]}}, "step 1 > do: there is no machine"),
        ({"gear": {"route": [{"do": "lathe", "scrap": 1 - 1e-12}]}}, "'gear': through scrap and components"),
        ({"gear": {"components": {"gearbox": 1}}}, "form a cycle: 'gear.*' needs 'gear.*' needs"),
        ({"gearbox": {"components": {"gaer": 1}}}, "components > gaer: there is no product"),
        ({"gearbox": {"components": {}}}, "'gear' > demand: this key is missing"),
        ({"lathe": {"max_overtime": 0.1}}, "max_overtime: overtime needs a price"),
        ({"discount_rate": 8}, "such as 0.08"),
        ({"period_names": ["May", "June"]}, "period_names: there are 2 values"),
    ],
)
def test_a_bad_value_is_named_with_its_place(changes, message):
    with pytest.raises(sl.InputError, match=message):
        gearboxes(**changes)


def test_a_plant_survives_being_written():
    plant = gearboxes(
        gear={"route": [{"do": "dock", "time": 0}, {"do": "lathe", "scrap": 0.1}]}, gearbox={"demand": 0}
    )
    assert plant.replace() == plant


def test_the_increasing_flow_rule_refuses_components_by_name():
    for options in ({"method": "increasing-flow"}, {"method": "enumerate", "routing": "increasing-flow"}):
        with pytest.raises(sl.InputError, match="`components`"):
            sl.solve(gearboxes(), **options)


def test_labels():
    plant = gearboxes(currency="€", period_names=[2027])
    assert (money(plant, "-1,200"), period_name(plant, 1)) == ("-€1,200", "2027")
    assert money(plant.replace(currency="CHF"), "5") == "5 CHF"
