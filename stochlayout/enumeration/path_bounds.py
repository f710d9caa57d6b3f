"""For each layout of each node, a bound on the cost of any plan that goes through it.

The recursion of the shortest path needs the relocation cost of every pair of layouts, which are too many. So
only the most promising sources are priced exactly. Any other costs at least the next one's value and a move.
"""

import numpy as np

from stochlayout.costs.equipment import holding_rates, owned_before
from stochlayout.costs.relocation import relocation_costs
from stochlayout.model.floors.geometry import ABSENT
from stochlayout.model.floors.site_kernels import Moving, moving_of, relocation_cost
from stochlayout.model.instance import Instance
from stochlayout.support.arrays import Array, Floats, Ints, inplace_kernel


@inplace_kernel
def _relax(
    moving: Moving,
    kind: Ints,
    least: Floats,
    markup: Floats,
    floor: float,
    sources: Ints,
    values: Floats,
    targets: Ints,
    best: Floats,
    weight: float,
    forward: bool,
    by_distance: bool,
    kind_at: Ints,
) -> None:
    """Lower `best` by the sources, whose values rise.

    `least` is each copy's cheapest move, and `markup` what buying it costs beyond its resale value.
    `kind_at` is scratch space, with -1 for each location.
    """
    for target in range(len(targets)):
        for copy in range(len(kind)):
            kind_at[targets[target, copy]] = kind[copy]
        for source in range(len(sources)):
            if values[source] + weight * floor >= best[target]:
                break
            cost = buying = 0.0
            for copy in range(len(kind)):
                cost += least[copy] * (kind_at[sources[source, copy]] != kind[copy])
            for copy in range(len(markup)):
                gone, come = sources[source, copy] == ABSENT, targets[target, copy] == ABSENT
                buying += markup[copy] * (gone != come and gone == forward)
            cost += buying
            if by_distance and values[source] + weight * cost < best[target]:
                old, new = sources[source], targets[target]
                cost = relocation_cost(moving, old if forward else new, new if forward else old, np.inf)
                cost += buying
            best[target] = min(best[target], values[source] + weight * cost)
        for copy in range(len(kind)):
            kind_at[targets[target, copy]] = -1


class PathBounds:
    """Passes over the tree, for some rows of the listed `layouts` in each node."""

    def __init__(self, instance: Instance, layouts: Array) -> None:
        data, distance = instance.data, instance.data.sites.moving
        self.instance, self.layouts, self.moving = instance, layouts, moving_of(data)
        nearest = distance[~np.eye(len(distance), dtype=bool)].min() if len(distance) > 1 else 0.0
        equipment = data.equipment
        # Where a copy may leave the floor, an emptied location is no sign of a move.
        self.least = data.move_price(nearest) * (not equipment.traded)
        self.markup = (equipment.purchase_cost - equipment.resale_value)[data.kind][
            : data.size * equipment.traded
        ]
        self.counts, self.rates = data.counts(layouts), holding_rates(instance)
        movable = np.sort(self.least[data.allowed.sum(axis=1) > 1])
        self.floor = float(movable[: 2 if data.size == len(distance) else 1].sum())  # of any relayout

    def _transfer(
        self, sources: Ints, values: Floats, targets: Ints, weight: float, forward: bool, pairs: float
    ) -> Floats:
        """For each target, a bound on the least value of a source plus the weighted relocation cost."""
        if not (self.least.any() or self.moving.rate.any() or len(self.markup)):
            return np.full(len(targets), values.min())
        depth = int(pairs / len(targets))
        own = np.full(len(self.layouts), np.inf)
        own[sources] = values
        best, order = own[targets], np.arange(len(values))
        if depth < len(values):
            order = np.argpartition(values, depth)
            best, order = np.minimum(best, values[order[depth]] + weight * self.floor), order[:depth]
        order = order[np.argsort(values[order], kind="stable")]
        hopeful = np.flatnonzero(best > values.min() + weight * self.floor)
        lowered, kind = best[hopeful], self.instance.data.kind
        origins, ends = (self.layouts[rows].astype(np.int64) for rows in (sources[order], targets[hopeful]))
        by_distance = bool(self.moving.rate.any() or len(self.markup))
        kind_at = np.full(len(self.moving.distance), -1)
        _relax(
            self.moving, kind, self.least, self.markup, self.floor, origins, values[order], ends, lowered,
            weight, forward, by_distance, kind_at,
        )  # fmt: skip
        best[hopeful] = lowered
        return best

    def _focused(
        self,
        sources: Ints,
        values: Floats,
        targets: Ints,
        own: Floats,
        weight: float,
        forward: bool,
        pairs: float,
    ) -> Floats:
        """`_transfer`, with as many pairs again for the targets whose `own` cost makes them the cheapest."""
        best, few = self._transfer(sources, values, targets, weight, forward, pairs), int(np.sqrt(pairs))
        if 4 * few < len(targets) and len(sources) * len(targets) > pairs:
            rows = np.argpartition(best + own, few)[:few]
            best[rows] = np.maximum(
                best[rows], self._transfer(sources, values, targets[rows], weight, forward, pairs)
            )
        return best

    def bounds(self, rows: list[Ints], costs: list[Floats], pairs: float) -> tuple[list[Floats], list[int]]:
        """The bounds, from so many `pairs` in each step, and the position in `rows` of a promising plan.

        `costs` are bounds on the running costs. If they are exact and the pairs suffice, so is the result.
        """
        instance, weight = self.instance, self.instance.weight
        equipment, counts, told = instance.data.equipment, [self.counts[each] for each in rows], {}
        onward = [cost + held @ rates for cost, held, rates in zip(costs, counts, self.rates, strict=True)]

        def markups(before: Ints, node: int) -> Floats:
            return equipment.price(before, counts[node]) - (counts[node] - before) @ equipment.resale_value

        for node in range(len(instance) - 1, 0, -1):
            parent = instance.parent[node]
            told[node] = self._focused(
                rows[node], onward[node], rows[parent], costs[parent], 1.0, False, pairs
            )
            onward[parent] += instance.branch_weight[node] * told[node]
        through = [relocation_costs(instance.data, instance.current, self.layouts[rows[0]]) + onward[0]]
        through[0] += markups(owned := owned_before(instance), 0) - owned @ equipment.resale_value
        path = [int(through[0].argmin())]
        for node in range(1, len(instance)):
            parent = instance.parent[node]
            outside = through[parent] - weight[node] * told[node]
            own = weight[node] * onward[node]
            through.append(
                own + self._focused(rows[parent], outside, rows[node], own, weight[node], True, pairs)
            )
            before = self.layouts[rows[parent][path[parent]]]
            moves = relocation_costs(instance.data, before, self.layouts[rows[node]])
            path.append(int((moves + markups(counts[parent][path[parent]], node) + onward[node]).argmin()))
        return through, path
