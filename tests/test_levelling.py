"""Even loads at no cost, against an LP over all paths; and the price of levelling, against `evaluate`."""

from collections import Counter
from itertools import pairwise, product

import numpy as np
import pytest
from scipy.optimize import linprog

import stochlayout as sl
from oracle import check, random_plant
from stochlayout.costs.price import price
from stochlayout.model.instance import Proposal
from stochlayout.routing import levelling_effort
from stochlayout.solving.finishing import finished
from stochlayout.support.run import Run
from support import as_file, instance_of

TWINS = {"B2": "dock", "A2": "lathe", "C2": "lathe"}


def twins(*products, layout=TWINS, **keys):
    """A dock with a lathe on either side."""
    shafts = {"name": "shaft", "route": ["dock", {"lathe": 10}, "dock"], "demand": 70}
    return sl.Plant.from_dict(
        {
            "period_length": 1000,
            "floor": {"grid": {"rows": 3, "columns": 4}},
            "machines": [{"name": "dock", "fixed_at": ["B2"]}, {"name": "lathe", "count": len(layout) - 1}],
            "current_layout": layout,
            "products": [shafts | each for each in products or [{}]],
        }
        | keys
    )


def work(plant, plan):
    times = {(p.name, n): step.time for p in plant.products for n, step in enumerate(p.steps, 1)}
    found = Counter()
    for flow in plan.nodes[0].scenarios[0].flows:
        found[flow.target] += flow.units * times[flow.product, flow.step]
    return found


def lathes(plant, plan):
    found = work(plant, plan)
    return sorted(found[at] for at, name in plan.nodes[0].layout.items() if name == "lathe")


@pytest.mark.parametrize("method", ["evaluate", "enumerate", "search", "milp", "a1"])
def test_like_copies_share_the_work(method):
    lathe = {"name": "lathe", "count": 2, "fixed_at": ["A2", "C2"]}
    plant = twins(machines=[{"name": "dock", "fixed_at": ["B2"]}, lathe])
    plan = sl.evaluate(plant) if method == "evaluate" else sl.solve(plant, method=method, iterations=2000)
    assert (plan.cost.total, lathes(plant, plan)) == (pytest.approx(140), pytest.approx([350, 350]))
    assert plan.nodes[0].cost.total == pytest.approx(140)


@pytest.mark.parametrize("seed", range(12))
def test_the_busiest_copy_is_as_low_as_an_lp_over_all_paths_gets_it(seed):
    random = np.random.default_rng(seed)
    cells = [f"{column}{row}" for row in "123" for column in "ABC"]
    kinds = ["in", "out", "wash", "wash", *["lathe"] * 4]
    layout = dict(zip(random.permutation(cells).tolist(), kinds, strict=False))
    routes = [["in", "lathe", "out"], ["in", "wash", "lathe", "out"], ["lathe", "wash", "lathe"]]
    times, demand = random.integers(1, 5, 3).tolist(), random.integers(20, 60, 3).tolist()
    capacity = 0.4 * float(np.dot(times, np.multiply(demand, [1, 1, 2])))
    machines = [{"name": name, "count": count} for name, count in Counter(kinds).items()]
    machines[-1]["capacity"] = capacity
    products = [
        {"name": f"p{n}", "route": [{k: time} if k == "lathe" else k for k in route], "demand": units}
        for n, (route, time, units) in enumerate(zip(routes, times, demand, strict=True))
    ]
    floor = {"grid": {"rows": 3, "columns": 3}}
    plant = sl.Plant.from_dict(
        {"floor": floor, "machines": machines, "products": products, "current_layout": layout}
    )
    at = {kind: [cell for cell in layout if layout[cell] == kind] for kind in kinds}
    paths = [(n, path) for n, route in enumerate(routes) for path in product(*map(at.get, route))]
    cost = [
        sum(abs(ord(a[0]) - ord(b[0])) + abs(int(a[1]) - int(b[1])) for a, b in pairwise(path))
        for _, path in paths
    ]
    load = [[times[n] * path.count(cell) for n, path in paths] for cell in at["lathe"]]
    met = [[float(n == each) for n, _ in paths] for each in range(3)]
    least = linprog(cost, load, [capacity] * 4, met, demand).fun
    rows = [[*row, -1] for row in load] + [[*cost, 0]]
    peak = linprog([0] * len(paths) + [1], rows, [0] * 4 + [least], [[*row, 0] for row in met], demand).fun
    plan = sl.evaluate(plant)
    assert plan.nodes[0].cost.total == pytest.approx(least)
    assert lathes(plant, plan)[-1] == pytest.approx(peak)


def test_empty_travel_does_not_rise():
    costs = {"loaded": 1, "empty": 1}
    back = twins(costs=costs)  # with both lathes at work, vehicles would drive empty from one to the other
    assert lathes(back, sl.evaluate(back)) == pytest.approx([0, 700])
    for route in (["dock", {"lathe": 10}], [{"lathe": 10}, "dock"]):
        plant = twins({"route": route}, costs=costs)
        plan = sl.evaluate(plant)
        assert (plan.nodes[0].cost.total, lathes(plant, plan)) == (140, pytest.approx([350, 350]))


@pytest.mark.parametrize(
    ("own", "keys", "loads", "cost"),
    [
        ({}, {"rules": {"splitting": {"ban": True}}}, [300, 400], 140),
        ({}, {"rules": {"splitting": {"penalty": 1}}}, [300, 400], 140),
        ({"setup_cost": 5}, {}, [300, 400], 150),
        ({}, {"rules": {"activation_cost": {"lathe": 9}}}, [0, 700], 149),
        ({}, {"workload_balance": 0.5}, [350, 350], 140),
    ],
)
def test_rules_hold_and_lots_stay_whole(own, keys, loads, cost):
    plant = twins(own | {"demand": 30}, own | {"name": "pin", "demand": 40}, **keys)
    plan = sl.evaluate(plant)
    assert (plan.nodes[0].cost.total, lathes(plant, plan)) == (pytest.approx(cost), pytest.approx(loads))


FAR = {"B2": "dock", "A2": "lathe", "D2": "lathe"}


def test_a_full_copy_gets_a_warning_with_the_price_of_levelling():
    plan = sl.evaluate(twins({"demand": 120}, layout=FAR))
    # Under a cap of 85%, 15 more units go to the far lathe, and each of them travels 2 further.
    assert plan.details["levelling"] == {"max_utilization": {"lathe": 0.85}, "extra_cost": pytest.approx(30)}
    assert "`rules.max_utilization` to 0.85" in plan.notes[0]
    assert "adds 30.00 (11% of the cost)" in plan.notes[0]
    capped = sl.evaluate(twins({"demand": 120}, layout=FAR, rules={"max_utilization": {"lathe": 0.85}}))
    assert (capped.cost.total - plan.cost.total, capped.notes) == (pytest.approx(30), ())


@pytest.mark.parametrize(("demand", "words"), [(120, "others have room"), (220, "with overtime")])
def test_overtime_does_not_hide_that_another_copy_has_room(demand, words):
    machines = [{"name": "dock", "fixed_at": ["B2"]}, {"name": "lathe", "count": 2, "overtime_cost": 1}]
    [note] = sl.evaluate(twins({"demand": demand}, layout=FAR, machines=machines)).notes
    assert words in note and ("adds 30.00" in note) == (demand == 120)


def test_the_cap_is_one_that_demand_fits():
    plan = sl.evaluate(twins({"demand": 183}, layout=FAR))
    assert plan.details["levelling"]["max_utilization"] == {"lathe": 0.92}
    full = sl.evaluate(twins({"demand": 198}, layout=FAR))
    assert ("levelling" in full.details, "no other copy has room" in full.notes[0]) == (False, True)


@pytest.mark.parametrize(("pins", "cap"), [(80, 0.85), (88, 0.9)])
def test_a_machine_of_another_type_can_take_the_work(pins, cap):
    """Only the centre makes pins. The shafts that fill it up can all go to the lathe, which is further."""
    machines = [
        {"name": "dock", "fixed_at": ["B2"]},
        {"name": "centre", "can": ["turn", "mill"]},
        {"name": "lathe", "can": ["turn"]},
    ]
    plant = twins(
        {"route": ["dock", {"turn": 10}], "demand": 60},
        {"name": "pin", "route": ["dock", {"mill": 10}], "demand": pins},
        layout={"B2": "dock", "A2": "centre", "D2": "lathe"},
        machines=machines,
    )
    found = sl.evaluate(plant).details["levelling"]
    assert found == {"max_utilization": {"centre": cap}, "extra_cost": pytest.approx(100 * (1 - cap))}


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize(
    "feature", ["empty", "stock", "sublots", "balance", "no_splitting", "activation_cost", "bays"]
)
def test_random_plants_keep_their_cost_and_their_rules(feature):
    for seed in range(8):
        keys, tree = random_plant(seed, copies=True, current_layout=True, **{feature: True})
        instance = instance_of(keys, tree)
        try:
            plain = price(instance, Proposal(instance.unchanged()), "plain", Run(workers=1))
        except sl.InfeasibleError:
            continue
        plan = finished(instance, plain, Run(workers=1))
        check(keys, as_file(plan))
        assert [n.cost.total for n in plan.nodes] == pytest.approx([n.cost.total for n in plain.nodes], 1e-8)


def test_a_large_tree_is_sampled_for_the_price_and_says_so(monkeypatch):
    plant = twins({"demand": {"uniform": {"low": 70, "high": 130}}}, layout=FAR)
    exact = sl.evaluate(plant, scenarios=40).details["levelling"]["extra_cost"]
    monkeypatch.setattr(levelling_effort, "_ROUTED_STEPS", 24)
    plan = sl.evaluate(plant, scenarios=40)
    assert "judging by 8 of the 40 scenarios" in plan.notes[0]
    assert plan.details["levelling"]["extra_cost"] == pytest.approx(exact, rel=0.1)
