"""Two relaxations of one node's supply and travel.

One routes the demand within capacity, with every two copies as near as they could ever be. The other leaves
capacity out, and counts that a location has only so many neighbours (Gilmore and Lawler, or by projection).
"""

from dataclasses import replace

import numpy as np

from stochlayout.costs.adjacency import most_benefit
from stochlayout.costs.running import unit_costs
from stochlayout.lower_bounds.gilmore_lawler import least_distances, pair_bound
from stochlayout.lower_bounds.projection import projection_bound
from stochlayout.model.instance import Instance
from stochlayout.model.merging import averaged
from stochlayout.routing.batch import BOUND, route_layouts
from stochlayout.routing.capacity import least_overtime_cost
from stochlayout.routing.network import Network, network_of, unlinked
from stochlayout.routing.route_graph import pools_of
from stochlayout.support.arrays import Bools, Floats, Ints

_EFFORT = 1e9  # in rough counts of operations; a relaxation that would take more is left out


def nearest_distances(travel: Floats, allowed: Bools) -> Floats:
    """`least_distances`, from only two copies of each group that may stand on the same locations."""
    groups, group = np.unique(allowed, axis=0, return_inverse=True)
    least, first = least_distances(travel, np.repeat(groups, 2, axis=0)), 2 * group.ravel()
    nearest = least[first[:, None], first + 1]
    np.fill_diagonal(nearest, least[first, first])
    return np.nan_to_num(nearest, posinf=0.0)


class Relaxation:
    """The two bounds on a node's supply and travel. Copies that compete for some step form one *pool*.

    The demand that they count is `firm`: with the components of the assemblies that cannot be bought. An
    assembly that can be bought has the least price of its components in its own cost.
    """

    def __init__(
        self,
        instance: Instance,
        nearest: Floats | None = None,
        furthest: float = 0.0,
        net: Network | None = None,
    ) -> None:
        """Without fixed distances, the caller may give the least between each two copies, and the most.

        A `net` has prices in place of the plant's own.
        """
        data, routes = instance.data, instance.data.routes
        self.instance, self.net, size = instance, unlinked(net or network_of(data)), data.size
        fixed = data.geometry.fixed_distances
        self.travel = data.sites.travel if fixed else np.zeros((size, size))
        allowed = data.allowed if fixed else np.ones((size, size), bool)
        self.nearest = nearest_distances(self.travel, allowed) if nearest is None else nearest
        self.furthest = max(furthest, self.travel.max())
        if data.buyable[data.bill.assembly].any():
            unbought = self.net._replace(subcontract_cost=np.full(len(data.buyable), np.inf))
            making = unit_costs(unbought, self.nearest, np.arange(size)[None])[0]
            parts = data.bill.parts_cost(making, data.subcontract_cost)
            self.net = self.net._replace(unit_cost=data.unit_cost + parts * data.buyable)
        self.firm = [data.bill.explode(demand, ~data.buyable) for demand in instance.demand]
        self.least_unit = unit_costs(self.net, self.nearest, np.arange(size)[None])[0]

        # A unit from stock was made on another node's layout and capacity, so only its floor is certain.
        self.stocked = np.isfinite(data.holding_cost) & (len(instance) > 1)
        self.stocked |= data.bill.below(self.stocked)
        self.means = averaged(replace(instance, demand=tuple(d * ~self.stocked for d in self.firm)))
        lps = sum(map(len, self.means.chances)) * size**2 + 5 * len(instance) * size * len(routes.copy)
        self.solves = not data.forced and 20 * lps <= _EFFORT

        leaders = routes.copy[routes.first_option[:-1]]
        self.pool = pool = pools_of(data)
        self.counts, pools = np.bincount(pool), pool.max() + 1
        self.allowed, self.gaps = np.zeros((pools, len(self.travel)), bool), np.full((pools, pools), np.inf)
        np.logical_or.at(self.allowed, pool, allowed)
        np.minimum.at(self.gaps, (pool[:, None], pool), self.nearest)
        steps = np.setdiff1d(np.arange(len(leaders)), routes.first_step)  # those that a trip leads to
        self.product, self.trips = data.step_table.product[steps], data.step_table.trips[steps]
        self.origin, self.target = self.pool[leaders[steps - 1]], self.pool[leaders[steps]]
        self.inside = (self.origin == self.target) & (self.counts[self.origin] > 1)
        self._split_unit_costs(steps)

    def _split_unit_costs(self, steps: Ints) -> None:
        """Bound the cost of a unit by `fixed`, plus the distance of each trip between pools at its `rate`."""
        net, product, count = self.net, self.product, len(self.least_unit)
        least = self.gaps[self.origin, self.target]
        for trip in np.flatnonzero(self.inside):
            first, middle, last = net.first_option[steps[trip] - 1 : steps[trip] + 2]
            least[trip] = self.nearest[net.copy[first:middle, None], net.copy[middle:last]].min()
        carry = net.carry_cost[steps]
        made = net.unit_cost + np.bincount(product, carry * least, count)
        low = np.bincount(product, carry * least * ~self.inside, count)
        span = np.bincount(product, carry * (self.furthest - least) * ~self.inside, count)
        # Distance counts only at a rate that could never lift the unit above its price bought in.
        room = np.maximum(net.subcontract_cost - made, 0)
        share = np.divide(room, span, out=np.ones(count), where=room < span) * (room > 0) * ~self.stocked
        self.rate = share[product] * carry
        self.fixed = np.where(share > 0, made - share * low, self.least_unit)

    def _by_pools(self, origin: Ints, target: Ints, values: Floats) -> Floats:
        pools = len(self.counts)
        sums = np.bincount((origin * pools + target).ravel(), values.ravel(), pools**2)
        return sums.astype(float).reshape(pools, pools)

    def empty_prices(self, node: int) -> Floats:
        """The least weight of empty runs between pools: the trips that are certain, over all possible."""
        instance, pools = self.instance, len(self.counts)
        if not self.net.empty_price or self.stocked.any():
            return np.zeros((pools, pools))
        chart, demand = instance.data.chart(instance.period[node]), self.firm[node]
        chart = chart - np.diag(chart.diagonal())
        crossing = self.origin != self.target
        certain = self.trips * (crossing & np.isinf(self.net.subcontract_cost)[self.product])
        possible = np.bincount(self.product, self.trips * (crossing | self.inside), len(self.least_unit))
        trips = chart.sum() + instance.gross[node] @ possible
        ends = []
        for axis, end in enumerate((self.target, self.origin)):
            visits = np.zeros((len(self.least_unit), pools))
            np.add.at(visits, (self.product, end), certain)
            ends.append(demand @ visits + np.bincount(self.pool, chart.sum(axis=axis)))
        weight = self.net.empty_price * instance.chances[node] / np.where(trips > 0, trips, np.inf)
        return (ends[0].T * weight) @ ends[1]

    def pairs(self, node: int) -> tuple[float, Floats]:
        """A constant, and a price for the distance from each pool to each. Exact where flows are forced."""
        instance = self.instance
        mean = instance.chances[node] @ self.firm[node]
        chart = self.net.trip_cost * instance.data.chart(instance.period[node])
        loaded = self._by_pools(self.origin, self.target, mean[self.product] * self.rate * ~self.inside)
        charted = self._by_pools(self.pool[:, None], self.pool, chart)
        return float(mean @ self.fixed) + self.least_overtime(node), loaded + charted + self.empty_prices(
            node
        )

    def least_overtime(self, node: int) -> float:
        """A bound on the cost of overtime alone."""
        instance, data = self.instance, self.instance.data
        if not data.max_overtime.any():
            return 0.0
        made = data.must_make(instance.demand[node], self.stocked)
        return float(instance.chances[node] @ least_overtime_cost(data, instance.period[node], made))

    def paired(self, node: int) -> float:
        """The bound that leaves capacity out."""
        travel = self.travel
        if len(self.instance) * len(travel) ** 3 > _EFFORT:
            return 0.0
        constant, weights = self.pairs(node)
        ways = [(weights, travel, True)]
        if not np.array_equal(travel, travel.T):
            ways += [(weights, travel, False), (weights.T.copy(), travel.T.copy(), False)]
        bound = max(pair_bound(w, self.counts, self.allowed, d, both) for w, d, both in ways)
        lone = self.counts == 1
        if lone.sum() > 2 and 5 * len(self.instance) * len(travel) ** 3 <= _EFFORT:
            others = (weights * self.gaps)[~np.outer(lone, lone)].sum()
            bound = max(bound, others + projection_bound(weights[lone][:, lone], self.allowed[lone], travel))
        return constant + bound

    def running(self) -> Floats:
        """The better of the two bounds, for each node."""
        return np.array([max(self.routed(node), self.paired(node)) for node in range(len(self.instance))])

    def least_empty(self, node: int) -> float:
        """A bound on the cost of empty travel alone."""
        return float((self.empty_prices(node) * self.gaps).sum())

    def routed(self, node: int) -> float:
        """The bound that puts every two copies as near as they could ever be."""
        instance, net, size = self.instance, self.net, len(self.pool)
        period, mean = instance.period[node], instance.chances[node] @ self.firm[node]
        bound = mean @ self.least_unit + net.trip_cost * (instance.data.chart(period) * self.nearest).sum()
        capacity = instance.data.capacity[period]
        if self.solves and np.isfinite(capacity).any():
            linear, chart = net._replace(empty_price=0.0, waiting_price=0.0), np.zeros((size, size))
            for chance, demand in zip(self.means.chances[node], self.means.demand[node], strict=True):
                cost = route_layouts(
                    linear, self.nearest, np.arange(size)[None], chart, capacity, np.ones(1), demand[None], 0
                )[BOUND, 0]
                bound += chance * np.fmax(cost - demand @ self.least_unit, 0)  # an unsolved LP adds nothing
        return float(bound + self.least_empty(node))


def total_bound(instance: Instance, running: Floats | list[float]) -> float:
    """The bound on a plan, from one on the supply and travel of each node."""
    benefit = most_benefit(instance.data)
    return float(instance.weight @ (np.array(running) - benefit) + _least_setups(instance))


def _least_setups(instance: Instance) -> float:
    """What must be made needs a sublot: in every scenario that asks for it or, with stock, once."""
    data = instance.data
    asked = np.array([c @ (d > 0) for c, d in zip(instance.chances, instance.demand, strict=True)])
    asked = asked * instance.weight[:, None]
    lots = np.where(np.isfinite(data.holding_cost), asked.max(axis=0), asked.sum(axis=0))
    return float(lots @ (data.setup_cost * np.isinf(data.subcontract_cost)))
