"""Bounds on empty travel alone, whatever the flows: for given layouts, and for all layouts at once.

Empty travel is least where the trips end on few copies, and capacity limits how few. Only the trips that are
certain are counted, against all that are possible. Nothing is assumed of the distances but that none is
negative.
"""

from itertools import permutations, product
from math import factorial, prod
from typing import NamedTuple

import numpy as np

from stochlayout.model.instance import Instance
from stochlayout.model.merging import like_scenarios
from stochlayout.routing.network import Network, network_of
from stochlayout.routing.priced_trips import chart_ends
from stochlayout.routing.route_graph import pools_of
from stochlayout.support.arrays import Array, Floats

_MOST_CORNERS = 600  # of a scenario; the lightest pools are left out until there are no more
_MOST_ORDERS = 720  # in which the copies of a pool can be filled


class Visits(NamedTuple):
    """The ends of some trips, with a row for each scenario."""

    total: Floats  # for each pool
    most: Floats  # that each copy has room for


class TripEnds:
    """The drop-offs and pick-ups that are certain. They bound empty travel beside the other costs in `net`.

    A product that is dear to buy counts as made. A trip adds at most two empty runs of the greatest length,
    and `net` takes that much off its price. So the sum of the two bounds holds whatever is bought.
    """

    def __init__(self, instance: Instance) -> None:
        data, routes, table = instance.data, instance.data.routes, instance.data.step_table
        self.instance, self.pool, net = instance, pools_of(data), network_of(data)
        furthest, count = data.sites.travel.max(), len(net.unit_cost)
        trips = np.bincount(table.product, table.trips, count)
        price = net.subcontract_cost - 2 * net.empty_price * furthest * trips
        dearest = net.unit_cost + furthest * table.by_product(net.carry_cost)
        self.made = np.isinf(price) | ((price >= dearest) & (not data.bill))
        prices = np.where(self.made, price, net.subcontract_cost)
        self.net: Network = net._replace(subcontract_cost=prices, empty_price=0.0, waiting_price=0.0)
        self.price = net.empty_price * (not (data.stocks and len(instance) > 1))

        self.able = np.zeros((len(table.trips), data.size), bool)
        self.able[data.owners[0], routes.copy] = True
        self.time = np.zeros(self.able.shape)
        self.time[data.owners[0], routes.copy] = routes.time
        may_stay = (self.able & np.roll(self.able, 1, axis=0)).any(axis=1)
        self.inward = table.trips * ~may_stay * self.made[table.product]
        self.outward, self.possible = np.roll(self.inward, -1), trips

    def trips(self, node: int) -> Floats:
        """The most trips that each scenario can have."""
        return self.instance.gross[node] @ self.possible + self._charted(node)[0].sum()

    def _charted(self, node: int) -> Floats:
        return chart_ends(self.instance.data.chart(self.instance.period[node])).reshape(2, -1)

    def one_way(self, node: int) -> list[Visits]:
        """The drop-offs, and the pick-ups."""
        pairs = zip((self.inward, self.outward), self._charted(node), strict=True)
        return [self._visits(node, *pair) for pair in pairs]

    def split(self, node: int) -> list[Visits]:
        """The visits that both end and start a trip, those that only end one, and those that only start."""
        charted, through = self._charted(node), np.minimum(self.inward, self.outward)
        by_step = (through, self.inward - through, self.outward - through)
        by_copy = (charted.min(axis=0), *(charted - charted.min(axis=0)))
        return [self._visits(node, *pair) for pair in zip(by_step, by_copy, strict=True)]

    def _visits(self, node: int, trips: Floats, charted: Floats) -> Visits:
        """`trips` are for a unit at each step. A copy holds the most where it takes the quickest first."""
        instance, data, pool = self.instance, self.instance.data, self.pool
        units = data.bill.explode(instance.demand[node], self.made)[:, data.step_table.product]
        most = np.tile(charted, (len(units), 1))
        for copy, capacity in enumerate(data.most_work[instance.period[node]]):
            steps = np.flatnonzero(self.able[:, copy] & (trips > 0))
            steps = steps[np.argsort(self.time[steps, copy] / trips[steps])]
            work = units[:, steps] * self.time[steps, copy]
            room = (capacity - np.cumsum(work, axis=1) + work).clip(0, work)
            most[:, copy] += (units[:, steps] * np.divide(room, work, np.ones_like(work), where=work > 0)) @ (
                trips[steps]
            )
        member = np.eye(pool.max() + 1)[pool]
        total = (units * trips) @ member[self.able.argmax(axis=1)] + charted @ member
        held = most @ member  # less than the total only where some must be bought
        lacking = (total - held).clip(min=0) / member.sum(axis=0)
        return Visits(total, most + lacking[:, pool])


def _filled(total: Floats | float, most: Floats) -> Floats:
    """What each copy gets, where they are filled in the order of the last axis."""
    return (total - np.cumsum(most, axis=-1) + most).clip(0, most)


def least_spread(ends: TripEnds, node: int) -> float:
    """A bound for every layout, in which the busiest copies stand nearest to each drop-off."""
    instance, size = ends.instance, len(ends.pool)
    if not ends.price:
        return 0.0
    busiest = []
    for total, most in ends.one_way(node):
        filled = [
            _filled(total[:, [pool]], -np.sort(-most[:, ends.pool == pool])) for pool in range(total.shape[1])
        ]
        busiest.append(-np.sort(-np.hstack(filled)))
    travel, runs = instance.data.sites.travel, []
    for (first, second), table in ((busiest, travel), (busiest[::-1], travel.T)):
        onward = second @ np.sort(table)[:, :size].T
        runs.append((first * np.sort(onward)[:, :size]).sum(axis=1))
    return float(ends.price * instance.chances[node] @ (np.max(runs, axis=0) / ends.trips(node).clip(1e-300)))


class Corners:
    """The least empty travel of a node on given layouts, with like scenarios merged into so many `slices`.

    The cost is concave as visits pass from one copy of a pool to another. So it is least at a *corner*, where
    the copies of each pool are filled in some order, and each corner's cost is linear in the distances.
    """

    def __init__(self, ends: TripEnds, node: int, slices: int) -> None:
        instance, self.pool = ends.instance, ends.pool
        travel, size = instance.data.sites.travel, len(ends.pool)
        self.travel, self.both_ways = travel, np.array_equal(travel, travel.T)
        self.pairs = np.triu_indices(size, 1) if self.both_ways else np.nonzero(1 - np.eye(size))
        trips, visits, self.weights = ends.trips(node), ends.split(node), []
        chances = instance.chances[node] * (trips > 0) * ends.price
        for group in like_scenarios(chances, instance.demand[node], slices):
            # The group gets the least share of the trips that a pool has in it, and the most room.
            shares = [(each.total[group] / trips[group, None]).min(axis=0) for each in visits]
            rooms = [(v.most[group] / v.total[group][:, ends.pool].clip(1e-300)).max(axis=0) for v in visits]
            dropped, picked = self._corners(shares, rooms)
            runs = dropped[:, :, None] * picked[:, None, :]
            runs = runs + runs.transpose(0, 2, 1) if self.both_ways else runs
            self.weights.append(chances[group] @ trips[group] * runs[:, self.pairs[0], self.pairs[1]])

    def _corners(self, shares: list[Floats], rooms: list[Floats]) -> Floats:
        """The shares of the drop-offs, and of the pick-ups, at each corner (row) and copy."""
        parts = []
        for sides, share, room in zip(((1, 1), (1, 0), (0, 1)), shares, rooms, strict=True):
            for pool in np.flatnonzero(share):
                copies = np.flatnonzero((self.pool == pool) & (room > 0))
                if factorial(len(copies)) > _MOST_ORDERS:
                    spread = np.eye(len(room))[copies]  # as if one copy could do all
                else:
                    orders = np.array(list(permutations(copies)))
                    spread = np.zeros((len(orders), len(room)))
                    np.put_along_axis(spread, orders, _filled(1.0, room[orders].clip(max=1)), axis=1)
                    spread = np.unique(spread.round(12), axis=0)
                parts.append(share[pool] * np.multiply.outer(spread, sides))
        parts.sort(key=lambda part: np.inf if len(part) == 1 else part.sum() / len(part), reverse=True)
        while prod(map(len, parts)) > _MOST_CORNERS:
            parts.pop()
        nothing = np.zeros((1, len(self.pool), 2))
        return np.array([sum(each) for each in product(nothing, *parts)]).transpose(2, 0, 1)

    def distances(self, layouts: Array) -> Floats:
        """The distances that `least` needs, with a column for each layout. They suit every node."""
        rows = layouts.T.astype(np.int64)
        return self.travel.take(rows[self.pairs[0]] * len(self.travel) + rows[self.pairs[1]])

    def least(self, distances: Floats) -> Floats:
        """The bound for each layout."""
        return sum(((each @ distances).min(axis=0) for each in self.weights), np.zeros(distances.shape[1]))
