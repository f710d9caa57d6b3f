"""The simulation against queueing theory and SimPy."""

import json
import math
from collections import Counter
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest

import simpy_model
from stochlayout.analysis.simulating import simulate
from stochlayout.files.plan_arrays import arcs_of
from stochlayout.model.plan import Cost, Flow, Move, NodePlan, Plan, ScenarioPlan
from stochlayout.model.plant.plant import Plant
from stochlayout.model.problem_data import ProblemData
from stochlayout.simulation.unit_routes import workload
from stochlayout.simulation.waiting import waiting_time
from stochlayout.support.errors import InputError

LINE = {"grid": {"rows": 1, "columns": 6}}


def plant_of(route, machines, length=20_000, **keys):
    products = [{"name": "p", "route": route, "demand": 1}]
    return Plant(
        **{"floor": LINE, "period_length": length, "machines": machines, "products": products} | keys
    )


def scenario(paths, probability=1.0):
    """`paths` gives the units of the product that take each path, such as "A1 B1"."""
    arcs = Counter()
    for path, units in paths.items():
        for step, (origin, target) in enumerate(pairwise([None, *path.split()]), 1):
            arcs[step, origin, target] += units
    flows = tuple(Flow("p", *arc, units) for arc, units in arcs.items())
    return ScenarioPlan(
        probability=probability, demand={"p": sum(paths.values())} if paths else {}, flows=flows
    )


def node(layout, *scenarios, name="1", parent=None, probability=1.0, moves=()):
    keys = {"name": name, "parent": parent, "period": int(name[0]), "probability": probability}
    return NodePlan(**keys, layout=layout, scenarios=scenarios, moves=moves)


def plan_of(*nodes):
    return Plan(method="given", seed=0, status="feasible", lower_bound=None, cost=Cost(), nodes=nodes)


def waited(plant, layout, paths, replications=20, seed=0):
    data = ProblemData(plant)
    where = data.numbered(layout)
    arcs, distances = arcs_of(data, where, scenario(paths)), data.geometry.distances(where)
    return waiting_time(data, distances, arcs, data.chart(0), np.random.SeedSequence(seed), replications)


def agrees(estimate, value):
    """Within two half widths, of an interval that is narrow enough to mean something."""
    return abs(estimate.mean - value) <= 2 * estimate.half_width <= 0.05 * value


def erlang_wait(rate, time, servers):
    load = rate * time
    queued = load**servers / math.factorial(servers) / (1 - load / servers)
    chance = queued / (queued + sum(load**k / math.factorial(k) for k in range(servers)))
    return chance * time / (servers - load)


@pytest.mark.parametrize(
    ("servers", "processing", "factor"),
    [(1, "exponential", 1), (2, "exponential", 1), (5, "exponential", 1), (1, "constant", 0.5)],
)
def test_one_station_follows_its_formula(servers, processing, factor):
    time = 0.7 * servers
    plant = plant_of([{"m": time}], [{"name": "m", "servers": servers}], processing=processing)
    result = simulate(plant, plan_of(node({"A1": "m"}, scenario({"A1": 20_000}))))
    wait = factor * erlang_wait(1, time, servers)
    assert agrees(result.waiting_per_unit, wait)
    assert agrees(result.flow_time, wait + time)
    assert agrees(result.wip, wait + time)
    assert agrees(result.machine_utilization["m"], 0.7)


def test_a_jackson_network_with_a_split_and_a_return():
    plant = plant_of([{"a": 0.3}, {"b": 0.9}, {"a": 0.3}], [{"name": "a"}, {"name": "b", "count": 2}])
    paths = scenario({"A1 B1 A1": 14_000, "A1 C1 A1": 6_000})
    result = simulate(plant, plan_of(node({"A1": "a", "B1": "b", "C1": "b"}, paths)))
    loads = {"A1": 0.6, "B1": 0.63, "C1": 0.27}
    assert agrees(result.wip, sum(load / (1 - load) for load in loads.values()))
    assert all(agrees(result.copy_utilization[place], load) for place, load in loads.items())
    assert agrees(result.machine_utilization["b"], 0.45)
    little = result.units.mean / 20_000 * result.flow_time.mean
    assert result.wip.mean == pytest.approx(little, rel=1e-3)


def test_intervals_cover_the_true_value_95_times_in_100():
    plant = plant_of([{"m": 0.5}], [{"name": "m"}], length=300)
    plan = plan_of(node({"A1": "m"}, scenario({"A1": 300})))
    runs = [simulate(plant, plan, replications=5, seed=seed, workers=1) for seed in range(400)]
    found = [run.machine_utilization["m"] for run in runs]
    assert 0.915 < np.mean([abs(each.mean - 0.5) <= each.half_width for each in found]) < 0.98


@pytest.mark.parametrize(
    ("vehicles", "processing"), [(1, "exponential"), (3, "exponential"), (2, "constant")]
)
def test_simpy_agrees(vehicles, processing):
    distances = [[0, 2, 7, 4], [5, 0, 1, 6], [3, 8, 0, 2], [9, 1, 4, 0]]
    plant = plant_of(
        ["door", {"cut": {"old": 9, "new": 6}}, {"oven": 5}, {"oven": 4}, "door"],
        [
            {"name": "door"},
            *({"name": n, "can": ["cut"]} for n in ("old", "new")),
            {"name": "oven", "servers": 2},
        ],
        length=5_000,
        floor={"locations": list("abcd"), "distances": distances},
        transport={"vehicles": vehicles, "speed": 5 / vehicles},
        processing=processing,
    )
    layout = {"a": "door", "b": "old", "c": "new", "d": "oven"}
    only = node(layout, scenario({"a b d d a": 200, "a c d d a": 300}))
    ours = simulate(plant, plan_of(only), replications=1000, warm_up=False)
    runs = [simpy_model.replicate(plant, only, seed) for seed in range(30)]
    for key in runs[0].keys() - {"steps"}:
        values = [run[key] for run in runs]
        assert abs(getattr(ours, key).mean - np.mean(values)) < 4 * np.std(values) / len(runs) ** 0.5, key
    total = waited(plant, layout, {"a b d d a": 200, "a c d d a": 300}, 1000)
    assert total == pytest.approx(500 * ours.waiting_per_unit.mean, rel=0.03)


def test_chart_trips_make_the_vehicle_an_md1_queue():
    keys = {"products": [], "from_to": [[999, 10_000], [0, 0]], "transport": {"speed": 2}}
    plant = plant_of([], [{"name": "a"}, {"name": "b"}], **keys)
    # Each trip is an empty run of 0.5, which the unit waits for, and a loaded run of 0.5.
    assert waited(plant, {"A1": "a", "B1": "b"}, {}, 100) == pytest.approx(10_000 * (0.5 + 0.5), rel=0.01)
    data = ProblemData(plant)
    assert workload(data, arcs_of(data, np.arange(2), scenario({})), data.chart(0)) == 20_000


def test_layouts_are_compared_on_the_same_random_numbers():
    keys = {"length": 500, "transport": {"speed": 200}}
    plant = plant_of([{"a": 0.8}, {"b": 1.5}], [{"name": "a"}, {"name": "b", "count": 2}], **keys)
    near, far = [
        np.array(
            [
                waited(plant, {"A1": "a", "B1": "b", place: "b"}, {"A1 B1": 250, f"A1 {place}": 250}, 1, seed)
                for seed in range(20)
            ]
        )
        for place in ("C1", "F1")
    ]
    assert 0 < np.std(far - near) < 0.01 * np.std(near)


def test_an_overloaded_plant_queues_like_a_fluid(monkeypatch):
    plant = plant_of([{"m": 2}], [{"name": "m"}], length=200_000)
    assert waited(plant, {"A1": "m"}, {"A1": 200_000}, 2) == pytest.approx(200_000**2 / 2, rel=0.02)
    result = simulate(plant, plan_of(node({"A1": "m"}, scenario({"A1": 200_000}))), replications=2)
    assert result.machine_utilization["m"].mean == pytest.approx(1)
    two = plant_of([{"m": 2}, {"m": 1}], [{"name": "m"}], length=50_000)
    roomy = waited(two, {"A1": "m"}, {"A1 A1": 50_000}, 1)
    assert roomy > 50_000**2
    monkeypatch.setattr("stochlayout.support.limits.SIMULATED_UNITS", 10_000)
    with pytest.raises(InputError, match="in the plant at once"):
        waited(two, {"A1": "m"}, {"A1 A1": 50_000}, 1)


def test_nothing_flows():
    plant = plant_of([{"m": 2}], [{"name": "m"}])
    assert waited(plant, {"A1": "m"}, {"A1": 0}) == 0
    result = simulate(plant, plan_of(node({"A1": "m"}, scenario({}))))
    assert (result.units.mean, result.wip.mean, result.flow_time.mean) == (0, 0, 0)


def test_paths_and_scenarios_are_drawn_by_their_chances_for_any_number_of_workers():
    plant, layout = plant_of([{"m": 0.1}], [{"name": "m"}], length=100, periods=2), {"A1": "m"}
    plan = plan_of(
        node(layout, scenario({"A1": 10}, 0.9), scenario({"A1": 50}, 0.1)),
        node(layout, scenario({"A1": 100}), name="2 won", parent="1", probability=0.25),
        node(layout, scenario({"A1": 20}), name="2 lost", parent="1", probability=0.75),
    )
    reports = []
    result = simulate(plant, plan, replications=8000, workers=1, progress=reports.append)
    assert agrees(result.periods[0].units, 14)
    assert agrees(result.periods[1].units, 40)
    assert agrees(result.units, 27)
    assert reports[-1].done == 1
    assert (
        simulate(plant, plan, workers=1) == simulate(plant, plan, workers=3) != simulate(plant, plan, seed=1)
    )
    assert json.loads(json.dumps(result.to_dict()))["periods"][1]["units"].keys() == {"mean", "half_width"}


def test_the_warm_up_fills_the_plant():
    plant = plant_of(
        [{"m": 50}], [{"name": "m", "servers": 500}], length=100, periods=2, processing="constant"
    )
    first = node({"A1": "m"}, scenario({"A1": 100}))
    plan = plan_of(first, replace(first, name="2", parent="1", period=2))
    warm, cold = (simulate(plant, plan, replications=500, warm_up=each).periods for each in (True, False))
    assert agrees(warm[0].wip, 50) and agrees(warm[1].wip, 50)
    assert agrees(cold[0].wip, 37.5) and agrees(cold[1].wip, 62.5)


def test_a_queue_follows_its_machine_and_travel_follows_the_layout():
    machines = [{"name": "m", "count": 2}, {"name": "door"}]
    keys = {"length": 1000, "periods": 2, "processing": "constant", "transport": {"speed": 100}}
    moves = (Move("m", "A1", "F1"),)
    plan = plan_of(
        node({"A1": "m", "B1": "m", "C1": "door"}, scenario({"A1 C1": 3000})),
        node(
            {"F1": "m", "B1": "m", "C1": "door"}, scenario({"B1 C1": 500}), name="2", parent="1", moves=moves
        ),
    )
    plant = plant_of([{"m": 0.5}, "door"], machines, **keys)
    first, second = simulate(plant, plan, warm_up=False).periods
    assert agrees(second.copy_utilization["A1"], 0.5)
    assert agrees(second.waiting_per_unit, erlang_wait(0.5, 0.5, 1) / 2 + 0.011)
    assert first.loaded_utilization.mean == pytest.approx(2000 * 2 / 100 / 1000, rel=0.005)
    assert agrees(second.loaded_utilization, (1000 * 3 + 500 * 1) / 100 / 1000)


def test_bays():
    floor = {"bays": [{"name": "w", "width": 2, "length": 20, "position": 0}]}
    machines = [{"name": "a", "area": 4}, {"name": "b", "area": 12}]
    plant = plant_of(["a", "b"], machines, floor=floor, transport={"speed": 1})
    result = simulate(plant, plan_of(node({"w/1": "a", "w/2": "b"}, scenario({"w/1 w/2": 1000}))))
    assert agrees(result.loaded_utilization, 1000 * 4 / 20_000)


@pytest.mark.parametrize(
    ("length", "units", "options", "words"),
    [
        (None, 1, {}, "period_length"),
        (1, 1e12, {}, "batches"),
        (1, 1, {"replications": 1}, "2 or more"),
        (1, 1, {"replications": 10**12}, "past the limit"),
        (1, 1, {"seed": -1}, "seed"),
    ],
)
def test_refusals(length, units, options, words):
    plant = plant_of(["m"], [{"name": "m"}], length=length)
    with pytest.raises(InputError, match=words):
        simulate(plant, plan_of(node({"A1": "m"}, scenario({"A1": units}))), **options)
