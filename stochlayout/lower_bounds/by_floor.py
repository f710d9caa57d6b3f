"""A true and cheap lower bound on the cost of every plan.

Waiting is left out. Each node is bounded alone, with free moves, and all are bounded together with the moves
away from today's layout. The greater holds.
"""

import numpy as np

from stochlayout.costs.adjacency import most_benefit
from stochlayout.costs.equipment import least_owning_cost
from stochlayout.lot_sizing.problem import LotSizingData
from stochlayout.lower_bounds import bays, hall
from stochlayout.lower_bounds.dual_ascent import lagrangian_bound
from stochlayout.lower_bounds.empty_travel import TripEnds, least_spread
from stochlayout.lower_bounds.equipment import equipment_bound
from stochlayout.lower_bounds.lot_sizing import least_cost
from stochlayout.lower_bounds.relaxation import Relaxation, nearest_distances, total_bound
from stochlayout.model.floors.hall import hall_of
from stochlayout.model.instance import Instance
from stochlayout.routing.network import Network, network_of
from stochlayout.support.arrays import Floats


def _in_a_hall(instance: Instance) -> float:
    floor = hall_of(instance.data)
    relaxed = Relaxation(instance, hall.nearest_in(floor), hall.furthest_in(floor))
    return max(_node_by_node(relaxed), hall.placing_bound(relaxed))


# For the kinds of floor that know better than `general_bound`.
_OWN_BOUNDS = {"bays": bays.lower_bound, "hall": _in_a_hall}


def _with_trades(instance: Instance, seconds: float = np.inf) -> float:
    data = instance.data
    if data.geometry.fixed_distances:
        return equipment_bound(instance, nearest_distances(data.sites.travel, data.allowed), seconds)
    return equipment_bound(instance, hall.nearest_in(hall_of(data)), seconds)


def lower_bound(instance: Instance, seconds: float = np.inf) -> float:
    """A cost that no feasible plan undercuts. A time limit of more `seconds` may give a closer one."""
    if instance.data.equipment.traded:
        return _with_trades(instance, seconds)
    return _for_given_copies(instance, seconds) + least_owning_cost(instance)


def _for_given_copies(instance: Instance, seconds: float) -> float:
    if own := _OWN_BOUNDS.get(instance.data.geometry.kind):
        return own(instance)
    relaxed = Relaxation(instance)
    if not instance.data.geometry.fixed_distances or relaxed.stocked.any():
        return _node_by_node(relaxed)
    net, empty = _empty_apart(instance)
    overtime = [relaxed.least_overtime(node) for node in range(len(instance))]
    moving = lagrangian_bound(instance, net, seconds) + total_bound(instance, empty + overtime)
    return max(_node_by_node(relaxed, (net, empty)), moving)


def general_bound(instance: Instance) -> float:
    """The bound for any floor, with free moves. It leaves travel out unless the floor has fixed distances."""
    if instance.data.equipment.traded:
        return _with_trades(instance)
    return _node_by_node(Relaxation(instance)) + least_owning_cost(instance)


def _empty_apart(instance: Instance) -> tuple[Network, Floats]:
    """The prices under which the other costs add to a bound on empty travel, and that bound for each node."""
    if not instance.data.plant.costs.empty:
        return network_of(instance.data), np.zeros(len(instance))
    ends = TripEnds(instance)
    return ends.net, np.array([least_spread(ends, node) for node in range(len(instance))])


def _node_by_node(relaxed: Relaxation, apart: tuple[Network, Floats] | None = None) -> float:
    instance, running = relaxed.instance, relaxed.running()
    if apart and apart[1].any() and not instance.data.forced:
        running = np.maximum(running, Relaxation(instance, net=apart[0]).running() + apart[1])
    if not (relaxed.stocked.any() or instance.data.setup_cost.any()):
        return total_bound(instance, running)
    lots = least_cost(LotSizingData(instance), np.tile(relaxed.nearest, (len(instance), 1, 1)))
    return max(total_bound(instance, running), lots - most_benefit(instance.data) * instance.weight.sum())
