"""A bound on the expected cost of waiting that the routing LP can carry, as a price on a copy's busy time.

If nothing waited, units would reach a copy as a Poisson stream, and would overlap there. They can only be
kept apart by waiting, there or earlier. No order does that in less expected time than first come, first
served, once all have the same mean processing time. So the units of a copy wait at least as long as in an
M/M/1 queue. One wait may serve at every pool on a route, and so each pool counts for its share only.
"""

from functools import lru_cache

import numpy as np

from stochlayout.model.instance import Instance
from stochlayout.routing.network import Network
from stochlayout.routing.route_graph import pools_of
from stochlayout.support.arrays import Bools, Floats

_TANGENT = 0.75  # the utilisation at which the bound is closest
_MAIN = 0.8  # the share of the units whose products decide how many pools share a wait
_LATE = 0.01  # the chance that a unit that never waits needs longer than the time allowed for reaching a copy
_LOADS = np.linspace(0, 1, 101)  # the utilisations at which the queue is worked out
_LONGEST, _STATES = 300, 60  # of that queue, in processing times and in units; less only lowers the bound


def bounds_waiting(instance: Instance) -> bool:
    """Whether waiting has a price, and units travel singly to machines with exponential times."""
    data, plant, table = instance.data, instance.data.plant, instance.data.step_table
    plain = (table.load == 1).all() and (table.arrivals == 1).all() and not table.setup.any()
    steady = (data.availability == 1).all() and not data.max_overtime.any()
    timed = plant.processing == "exponential" and plant.period_length and plant.costs.waiting
    return bool(timed and plain and steady and not data.bill)


def with_queues(instance: Instance, node: int, net: Network) -> tuple[Network, Floats]:
    """The network and capacities under which the routing LP's overtime is a bound on waiting."""
    from scipy.special import gammainccinv

    data, routes, (step, product) = instance.data, instance.data.routes, instance.data.owners
    units, length = instance.chances[node] @ instance.demand[node], net.period_length
    capacity, time = data.capacity[instance.period[node]].copy(), routes.time.copy()
    price, extra = np.zeros((2, data.size))
    counted, sharing = _counted_options(instance, units)
    for copy in np.flatnonzero((data.servers == 1) & (capacity > 0) & (capacity <= length)):
        own = routes.copy == copy
        means = np.unique(time[own & counted])
        if not len(means):
            continue
        # Quicker steps are left out, and slower ones count as if they took this time.
        mean = max(means, key=lambda t: t * units[product[own & counted & (time >= t)]].sum())
        kept = own & counted & (time >= mean)
        before = int((step - routes.first_step[product])[kept].max())
        delay = before and gammainccinv(before, _LATE) * routes.time.max()
        delay += before * data.sites.travel.max() * net.pace
        waits = mean * _queue(max(0, int((length - delay) / mean)))
        knee, slope = _hinge(waits)
        if slope > 0 and knee * length < capacity[copy]:
            time[own], price[copy] = mean * kept[own], data.plant.costs.waiting * slope / length / sharing
            capacity[copy], extra[copy] = knee * length, capacity[copy] / (knee * length) - 1
    return net._replace(time=time, overtime_cost=price, max_overtime=extra), capacity


def _counted_options(instance: Instance, units: Floats) -> tuple[Bools, int]:
    """The options of one step for each product and pool, and the most pools at which a product counts."""
    data, routes, (step, product) = instance.data, instance.data.routes, instance.data.owners
    timed = np.flatnonzero(routes.time > 0)
    visits = product[timed] * data.size + pools_of(data)[routes.copy[timed]]
    steps = step[timed[np.unique(visits, return_index=True)[1]]]
    owner = data.step_table.product[steps]
    pools = np.bincount(owner, minlength=len(units))
    order = np.argsort(pools)
    sharing = max(1, int(pools[order][np.argmax(np.cumsum(units[order]) >= _MAIN * units.sum())]))
    early = np.arange(len(steps)) - np.searchsorted(owner, owner) < sharing
    return np.isin(step, steps[early]) & (routes.time > 0), sharing


def _queue(length: int) -> Floats:
    """For each of `_LOADS`, the expected total wait of the arrivals in so many processing times."""
    return _mean_queue(min(length, _LONGEST)) * length * _LOADS * (1 - _LATE)


@lru_cache(maxsize=64)
def _mean_queue(length: int) -> Floats:
    """The mean number in an M/M/1 system that starts empty, over so long a time, by uniformisation."""
    from scipy.special import pdtrc

    up, chances, total = _LOADS[:, None] * (1 - _LATE) / 2, np.zeros((len(_LOADS), _STATES)), 0 * _LOADS
    chances[:, 0] = 1
    for stay in pdtrc(np.arange(3 * length), 2 * length) / 2:
        total += stay * (chances @ np.arange(_STATES))
        flow = up * chances[:, :-1] - chances[:, 1:] / 2
        chances[:, :-1] -= flow
        chances[:, 1:] += flow
    return total / max(length, 1)


def _hinge(waits: Floats) -> tuple[float, float]:
    """A utilisation, and a slope from there on that stays below the rising `waits` between their points."""
    at = int(np.searchsorted(_LOADS, _TANGENT))
    if waits[at] <= 0:
        return 1.0, 0.0
    knee = max(_LOADS[1], _LOADS[at + 1] - _LOADS[1] * waits[at] / (waits[at + 1] - waits[at]))
    beyond = _LOADS[1:] > knee
    return float(knee), float((waits[:-1][beyond] / (_LOADS[1:][beyond] - knee)).min())
