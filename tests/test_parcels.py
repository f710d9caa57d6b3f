"""The quick model of the flows that follows each swap, against the oracle's LP and plain recomputation."""

import numpy as np
import pytest

from oracle import random_plant
from oracle.brute import running_cost
from oracle.factory import Factory
from stochlayout.costs.layout_rules import layout_cost
from stochlayout.search.parameters import ParcelParameters
from stochlayout.search.sites.neighbourhood import SwapNeighbourhood
from stochlayout.search.sites.parcels import parcels_of, unassigned
from stochlayout.search.sites.sweeps import anneal_swaps
from support import instance_of


class Walk:
    """Random layouts of a plant, with their parcels."""

    def __init__(self, plant, tree, seed, **parameters):
        self.plant, self.tree, self.instance = plant, tree, instance_of(plant, tree)
        self.neighbourhood, rng = SwapNeighbourhood(self.instance), np.random.default_rng(seed)
        self.parcels = parcels_of(self.instance, len(self.neighbourhood.own), ParcelParameters(**parameters))
        self.flows = unassigned(self.parcels)
        layouts = np.array([self.neighbourhood.random(rng) for _ in tree["nodes"]])
        self.state = self.neighbourhood.state(
            layouts, np.zeros((*layouts.shape, layouts.shape[1])), 1.0, seed
        )

    @property
    def layouts(self):
        return self.state.place[:-1, :-1].copy()

    def sweep(self, temperature, sweeps=1, passes=1, frozen=False):
        problem, heats = self.neighbourhood.problem, np.full(sweeps, float(temperature))
        problem = problem._replace(movable=problem.movable[:1]) if frozen else problem
        arguments = (self.state, self.parcels, self.flows, heats, 1.0, passes, self.layouts, 0 * heats)
        return anneal_swaps(problem, *arguments)[1]

    def places(self):
        """The node and the location of each visit."""
        firsts = self.parcels.first_visit[self.parcels.first_parcel]
        node = np.searchsorted(firsts[1:-1], np.arange(len(self.flows.copy)), side="right")
        return node, self.state.place[node, self.flows.copy]

    def travel(self):
        place = self.places()[1]
        return float(self.parcels.carry[1:] @ self.parcels.travel[0, place[:-1], place[1:]])

    def buying(self):
        return self.parcels.buying[self.flows.copy[self.parcels.first_visit[:-1]] == self.instance.data.size]

    def least_running_cost(self):
        named, factory = map(self.instance.data.named, self.layouts), Factory(self.plant)
        costs = [running_cost(factory, *each) for each in zip(named, self.tree["nodes"], strict=True)]
        return self.instance.weight @ costs


PLAIN = {"from_to": False, "unit_costs": False, "copies": True}


@pytest.mark.parametrize("seed", range(15))
def test_without_capacities_the_parcels_cost_what_the_lp_does(seed):
    walk = Walk(*random_plant(seed, capacities=False, **PLAIN), seed)
    walk.sweep(0, frozen=True)
    assert walk.travel() + walk.buying().sum() == pytest.approx(walk.least_running_cost())


@pytest.mark.parametrize("seed", range(8))
def test_with_capacities_small_parcels_come_near_the_lp(seed):
    plant, tree = random_plant(seed, capacities=True, subcontracting=False, **PLAIN)
    walk = Walk(plant, tree, seed, size=0.02, most=100, stiffness=20.0)
    walk.sweep(0, sweeps=300, passes=20, frozen=True)
    assert (walk.flows.load <= 1.05 * walk.parcels.limits[:, 0] + 1e-9).all()
    assert walk.travel() == pytest.approx(walk.least_running_cost(), rel=0.03)


@pytest.mark.parametrize("seed", range(25))
def test_the_swaps_of_a_sweep_cost_what_they_are_said_to(seed):
    plant, tree = random_plant(seed, capacities=False, subcontracting=False, repeats=False, **PLAIN)
    for machine in plant["machines"]:
        machine["move_cost_per_distance"] = 0
    walk = Walk(plant, tree, seed)
    walk.sweep(0, frozen=True)
    for _ in range(10):
        before = walk.travel() + layout_cost(walk.instance, walk.layouts)
        change = walk.sweep(0)
        after = walk.travel() + layout_cost(walk.instance, walk.layouts)
        assert after <= before + change + 1e-4 * before  # rerouting between swaps may save more
        walk.sweep(50, sweeps=2)


@pytest.mark.parametrize("seed", range(15))
def test_loads_and_empty_travel_stay_true_through_swaps_that_are_made_and_undone(seed):
    walk = Walk(*random_plant(seed, empty=True, **PLAIN), seed)
    walk.sweep(20, sweeps=30, passes=3)
    parcels, flows, (node, place) = walk.parcels, walk.flows, walk.places()
    made = flows.copy < walk.instance.data.size
    loads = np.bincount((parcels.slots + flows.copy)[made], flows.work[made], len(flows.load))
    assert flows.load == pytest.approx(loads, abs=1e-7)
    for each, access in enumerate(flows.access):
        own = made & (node == each)
        ways = parcels.trips[own] @ parcels.travel.sum(axis=0)[place[own]]
        assert access * flows.trips[each] == pytest.approx(parcels.empty_price * ways, abs=1e-6)
