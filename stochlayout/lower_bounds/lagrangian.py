"""A Lagrangian bound on supply, loaded travel and the moves away from today's layout.

Work can go only where a copy stands, and only within its capacity. With dual prices in place of those two
rules, each product takes its cheapest path over the *locations*, and each node assigns its copies to the
locations where they earn most, net of moving there. Any prices give a true bound.
"""

from typing import NamedTuple

import numpy as np

from stochlayout.model.instance import Instance
from stochlayout.routing.network import Network
from stochlayout.support.arrays import Floats

_CELLS = 1 << 20  # of the table in which some steps choose their trips together


class Prices(NamedTuple):
    """Dual prices, with a column for each location. None is negative."""

    time: Floats  # for each type: of a unit of its working time
    visit: Floats  # for each task: of a unit


class LocationModel:
    """The arrays of the relaxation. A *task* is a step together with a type that can do it."""

    def __init__(self, instance: Instance, net: Network) -> None:
        data, routes, weight = instance.data, instance.data.routes, instance.weight
        self.data, self.net, self.travel = data, net, data.sites.travel
        types, firsts, self.product = len(data.machine_names), data.first_copy[:-1], data.step_table.product
        keys, option = np.unique(data.owners[0] * types + data.kind[routes.copy], return_index=True)
        (self.step, self.kind), self.time = np.divmod(keys, types), routes.time[option]
        self.first_task = np.searchsorted(self.step, np.arange(len(self.product)))
        depth = np.arange(len(self.product)) - routes.first_step[self.product]
        self.layers = [np.flatnonzero(depth == each) for each in range(1, data.longest_route)]
        able = np.zeros((len(self.product), types), bool)
        able[self.step, self.kind] = True
        self.may_stay = np.asarray((able & np.roll(able, 1, axis=0)).any(axis=1))

        # Units and capacities are weighted, and have a row for each node.
        means = np.array([c @ d for c, d in zip(instance.chances, instance.demand, strict=True)])
        self.units = weight[:, None] * data.bill.explode(means, ~data.buyable)
        capacity = data.most_work[instance.period][:, firsts]
        self.limited = np.isfinite(capacity).all(axis=0)
        self.capacity = weight[:, None] * np.where(self.limited, capacity, 0)
        self.member = np.eye(types)[:, self.kind]  # of each type (row), its tasks

        by_type = np.logical_or.reduceat(data.allowed, firsts)
        self.barred = np.where(by_type[self.kind], 0, np.inf)
        today = instance.current
        settled = today is None or data.allowed[np.arange(data.size), today].all()
        self.allowed = data.allowed if settled else by_type[data.kind]
        self.moving, self.share = _least_moves(instance), _move_shares(instance, self.units.sum(axis=1))

    def no_prices(self) -> Prices:
        """Prices of 0."""
        return Prices(*(np.zeros((rows, len(self.travel))) for rows in self.member.shape))

    def task_costs(self, prices: Prices) -> Floats:
        """What a unit pays for each task at each location."""
        return prices.time[self.kind] * self.time[:, None] + prices.visit + self.barred

    def earnings(self, prices: Prices) -> Floats:
        """What each copy earns at each location, in each node."""
        visits = (self.member * self.units[:, None, self.product[self.step]]) @ prices.visit
        return (self.capacity[:, :, None] * prices.time + visits)[:, self.data.kind]

    def bound(self, prices: Prices) -> float:
        """The value of the relaxation."""
        from scipy.optimize import linear_sum_assignment

        net, travel = self.net, self.travel
        cost, away = np.minimum.reduceat(self.task_costs(prices), self.first_task), np.eye(len(travel)) == 0
        for layer in self.layers:
            for steps in np.array_split(layer, 1 + len(layer) * travel.size // _CELLS):
                before, rate = cost[steps - 1], net.carry_cost[steps, None]
                trips = (before[:, :, None] + rate[:, :, None] * travel).min(1, initial=np.inf, where=away)
                stays = np.where(self.may_stay[steps, None], before + rate * travel.diagonal(), np.inf)
                cost[steps] += np.minimum(trips, stays)
        made = net.unit_cost + cost[net.first_step[1:] - 1].min(axis=1)
        bound = self.units.sum(axis=0) @ np.minimum(made, net.subcontract_cost)
        for share, earned in zip(self.share, self.earnings(prices), strict=True):
            table = np.where(self.allowed, share * self.moving - earned, np.inf)
            bound += table[linear_sum_assignment(table)].sum()
        return float(bound)


def _least_moves(instance: Instance) -> Floats:
    """The least that each copy pays to get from today's location to each other, in any number of moves."""
    data, today = instance.data, instance.current
    way = data.sites.moving.copy()
    if today is None:
        return np.zeros((data.size, len(way)))
    for via in range(len(way) if data.move_rate.any() else 0):
        np.minimum(way, way[:, [via]] + way[via], out=way)
    return data.move_price(way[today].T).T * (np.arange(len(way)) != today[:, None])


def _move_shares(instance: Instance, volume: Floats) -> Floats:
    """The share of the way from today's layout that each node is charged, in step with its `volume`.

    A move serves all the nodes that follow it, so their shares add up to no more than its own weight.
    """
    share = np.maximum(volume, 0.01 * instance.weight * (volume.max() or 1))
    below = share.copy()
    for node in range(len(instance) - 1, 0, -1):
        below[instance.parent[node]] += below[node]
    return share / (below / instance.weight.clip(1e-300)).max()
