"""Increasing flows, against the oracle's checks and a search over every set of links."""

import itertools
from collections import Counter

import numpy as np
import pytest
from scipy.optimize import linprog
from test_milp import build, line, one_node

import stochlayout as sl
from oracle import random_plant
from oracle.audit import check_flows
from oracle.factory import Factory
from stochlayout.model.placement import first_layout
from stochlayout.programs.links import link_flows
from stochlayout.support.errors import InfeasibleError
from stochlayout.support.run import Run


def links_of(path):
    return {frozenset(pair) for pair in itertools.pairwise(path) if pair[0] != pair[1]}


def audited(plant, tree, run=None):
    """The details, the layout used for the audit, and for each node and scenario the units on each arc."""
    instance, factory = build(plant, tree), Factory(plant)
    data, where = instance.data, first_layout(instance.data)
    routings, details, _ = link_flows(instance, run or Run())
    layout, at, names = data.named(where), [*np.array(data.geometry.names)[where], None], data.product_names
    nodes, counts = [], []
    for node, row in zip(tree["nodes"], routings, strict=True):
        nodes.append([])
        used = {
            frozenset((a, b)) for a, b, trips in factory.chart(layout, node["period"]) if trips and a != b
        }
        for scenario, routing in zip(node["scenarios"], row, strict=True):
            arcs = {(names[p], k + 1, at[a], at[b]): u for p, k, a, b, u in zip(*routing.arcs(), strict=True)}
            keys = ("product", "step", "from", "to", "units")
            flows = [dict(zip(keys, (*arc, units), strict=True)) for arc, units in arcs.items()]
            bought = dict(zip(names, routing.bought, strict=True))
            check_flows(factory, layout, node["period"], scenario | {"flows": flows, "subcontracted": bought})
            used |= {frozenset((a, b)) for _, _, a, b in arcs if a not in (None, b)}
            nodes[-1].append(Counter(arcs))
        counts.append(len(used))
    assert max(counts) == details["links"]
    return details, layout, nodes


def fewest_links(factory, layout, peaks):
    """Try every set of links, smallest first, with a linear program over whole paths for each peak."""

    def fits(links, demand):
        paths = [
            (name, path, steps)
            for name in demand
            for steps in [factory.stations(layout, name)]
            for path in itertools.product(*steps)
            if links_of(path) <= links
        ]
        if {name for name, _, _ in paths} != set(demand):
            return False
        loads = [
            [sum(s[at] for s, on in zip(steps, path, strict=True) if on == at) for _, path, steps in paths]
            for at in layout
        ]
        room = [factory.capacity(layout[at], 1) for at in layout]
        owners = [[name == owner for owner, _, _ in paths] for name in demand]
        return linprog(np.zeros(len(paths)), loads, room, owners, list(demand.values())).success

    pairs = [frozenset(pair) for pair in itertools.combinations(layout, 2)]
    sets = (set(each) for size in range(len(pairs) + 1) for each in itertools.combinations(pairs, size))
    return next(len(links) for links in sets if all(fits(links, peak) for peak in peaks))


@pytest.mark.parametrize("seed", range(15))
def test_flows_meet_demand_within_capacity(seed):
    assert audited(*random_plant(seed))[0]["links_proven"]


@pytest.mark.parametrize("seed", range(6))
def test_flows_are_feasible_without_any_time(seed):
    plant, tree = random_plant(seed, copies=True, capacities=True, scenarios=3)
    assert not audited(plant, tree, Run(deadline=0))[0]["links_proven"]


@pytest.mark.parametrize("together", [True, False])
@pytest.mark.parametrize("seed", range(8))
def test_fewest_links_and_rising_flows(seed, together):
    plant, tree = random_plant(
        seed, periods=1, scenarios=1, copies=True, capacities=True, subcontracting=False
    )
    peak = {name: units for name, units in tree["nodes"][0]["scenarios"][0]["demand"].items() if units}
    peaks = [peak] if together else [{name: units} for name, units in peak.items()]
    levels = [
        {name: units * share for name, units in each.items()} for each in peaks for share in (0.3, 0.7, 1)
    ]
    details, layout, (flows,) = audited(plant, one_node(*levels))
    assert details == {
        "links": fewest_links(Factory(plant), layout, peaks),
        "links_proven": True,
        "peaks": "tree",
    }
    for first in range(0, len(flows), 3):
        assert flows[first] <= flows[first + 1] <= flows[first + 2]


def test_low_demand_gathers_on_one_copy():
    details, _, ((low, high),) = audited(line(count=3), one_node({"shaft": 6}, {"shaft": 15}))
    assert details["links"] == 2
    assert [units for arc, units in low.items() if arc[1] == 2] == pytest.approx([6])
    assert sorted(units for arc, units in high.items() if arc[1] == 2) == pytest.approx([5, 10])


def test_only_what_does_not_fit_is_bought():
    plant = line(count=2)
    plant["products"][0]["subcontract_cost"] = 50
    (routings,), *_ = link_flows(build(plant, one_node({"shaft": 15}, {"shaft": 26})), Run())
    assert [routing.bought[0] for routing in routings] == pytest.approx([0, 6])


def test_peaks_that_never_meet_need_not_fit_together():
    plant = line(count=2)
    plant["products"].append(plant["products"][0] | {"name": "axle"})
    assert audited(plant, one_node({"shaft": 18, "axle": 1}, {"shaft": 1, "axle": 18}))[0]["links"] == 2


def test_too_little_capacity_names_the_machine():
    with pytest.raises(InfeasibleError, match="'lathe' lacks 5"):
        audited(line(count=2), one_node({"shaft": 25}))


@pytest.mark.parametrize(
    ("demand", "links", "peaks", "said"),
    [
        ({"beta": {"alpha": 1, "beta": 9, "low": 0, "high": 25}}, 3, "possible", ""),
        ({"discrete": {"values": [2, 15, 99], "probabilities": [0.99, 0.01, 0]}}, 2, "possible", ""),
        ({"beta": {"alpha": 1, "beta": 19, "low": 0, "high": 35}}, 1, "sampled", "does not fit"),
        ({"normal": {"mean": 5, "sd": 1}}, 1, "sampled", "no upper limit"),
    ],
)
@pytest.mark.parametrize("mix", ["together", "one-at-a-time"])
def test_links_carry_the_greatest_possible_demand(demand, links, peaks, said, mix):
    """Each lathe can make 10 units, and no sampled demand needs a second one."""
    plant = line(count=3) | {"mix": mix}
    plant["products"][0] |= {"demand": demand} | ({} if mix == "together" else {"probability": 1})
    plant = sl.Plant.from_dict(plant)
    plan = sl.solve(plant, scenarios=2, method="increasing-flow", iterations=1, workers=1)
    assert (plan.details["links"], plan.details["peaks"]) == (links, peaks)
    assert [said in note for note in plan.notes if "greatest sampled" in note] == [True] * bool(said)
    passed = sl.solve(plant, plan.tree, method="increasing-flow", iterations=1, workers=1)
    assert (passed.details["links"], passed.details["peaks"]) == (1, "tree")
