"""The rows that every program for production shares, and its columns for buying, stock and overtime.

Each cell has a block of rows: demand by product, capacity by copy, and balance. Quantities are in multiples
of `scale`, so that the solver's tolerances mean the same for every product.
"""

import numpy as np
from scipy.sparse import coo_array, csc_array, csr_array

from stochlayout.lot_sizing.problem import LotSizingProblem
from stochlayout.routing.route_graph import ranks
from stochlayout.routing.scenario_cost import balance_of
from stochlayout.support.arrays import Floats, Ints

_LEAST_WEIGHT = 1e-7  # a scenario that cannot happen still gets sensible flows


class ProductionModel:
    """One cell with a given `need`, or, without one, every cell together with the stock between them."""

    def __init__(
        self, problem: LotSizingProblem, cell: int = 0, need: Floats | None = None, balanced: bool = True
    ) -> None:
        inputs, horizon = problem.inputs, problem.inputs.horizon
        self.problem, self.inputs, self.whole = problem, inputs, need is None
        self.cells = np.arange(len(inputs.node)) if need is None else np.array([cell])
        self.nodes = inputs.node[self.cells]
        self.need = horizon.demand if need is None else need[None]
        ahead = inputs.data.bill.explode(inputs.most_stock)
        self.most = self.need + self.whole * ahead[self.nodes]  # that a cell could supply
        self.scale = np.where(self.most.any(axis=0), self.most.max(axis=0), 1.0)
        weights = inputs.weight[self.nodes] * horizon.chance[self.cells]
        self.weight = np.maximum(weights, _LEAST_WEIGHT) if self.whole else np.ones(1)
        self._lay_rows(inputs.data.plant.workload_balance * balanced)
        self._lay_columns()

    def _lay_rows(self, share: float) -> None:
        data, net, (step, product) = self.inputs.data, self.inputs.net, self.inputs.data.owners
        products, capacity = len(self.scale), self.inputs.capacity[self.nodes]
        options, work = np.arange(len(step)), net.time * self.scale[product]
        finite = np.where(np.isfinite(capacity), capacity, 0).max(axis=0)
        size = np.where(finite > 0, finite, np.maximum(np.bincount(net.copy, work, data.size), 1e-30))
        starts = np.flatnonzero(step == net.first_step[product])
        entries = [(starts, product[starts], np.ones(len(starts)))]
        entries.append((options, products + net.copy, work / size[net.copy]))
        bill, self._time_unit = data.bill, size
        first_option = net.first_option[net.first_step[bill.assembly]]
        counts = np.diff(net.first_option)[net.first_step[bill.assembly]]
        used = -bill.units * self.scale[bill.assembly] / self.scale[bill.component]
        entries.append(
            (first_option.repeat(counts) + ranks(counts), bill.component.repeat(counts), used.repeat(counts))
        )
        outside = bill.net(self.need) / self.scale
        lower, upper = [outside, np.full(capacity.shape, -np.inf)], [outside, capacity / size]
        self._means = coo_array((products + data.size, 0))
        if share:  # a slot's work is at least a share of the mean, which has a column and a row of its own
            slot, group = balance_of(data)
            members, first = np.bincount(group), products + data.size
            totals, groups = first + len(group), np.arange(len(members))
            scaled = work / np.maximum(np.bincount(group[slot], work) / members**2, 1e-30)[group[slot]]
            entries += [(options, first + slot, scaled), (options, totals + group[slot], scaled)]
            lower.append(np.zeros((len(capacity), len(group) + len(groups))))
            upper.append(lower[-1] + np.repeat([np.inf, 0], [len(group), len(groups)]))
            places = (first + np.arange(len(group) + len(groups)), np.append(group, groups))
            self._means = coo_array((-np.append(np.full(len(group), share), members), places))
        self.lower, self.upper = np.hstack(lower).ravel(), np.hstack(upper).ravel()
        self.block = len(self.lower) // len(self.cells)
        rows, columns, values = map(np.concatenate, zip(*entries, strict=True))
        self.use = csr_array((values, (rows, columns)), shape=(len(step), self.block))  # by option and row
        self.use.eliminate_zeros()

    def _lay_columns(self) -> None:
        """First a column for each cell and product, bought or else missing; then stock; then means.

        Last come overtime, and components that a given need draws from stock and leaves unused.
        """
        inputs, means, (cells, products) = self.inputs, self._means, self.need.shape
        demand_rows = self.block * np.arange(cells)[:, None] + np.arange(products)
        self.stocked = np.nonzero(inputs.most_stock * self.whole)
        self.outside = np.arange(cells * products).reshape(cells, products)
        self.stock = self.outside.size + np.arange(len(self.stocked[0]))
        column = np.full((len(inputs.instance) + 1, products), -1)  # the last row stands before the root
        column[self.stocked] = self.stock
        entries = [(demand_rows.ravel(), self.outside.ravel(), np.ones(self.outside.size))]
        for nodes, sign in ((self.nodes, -1.0), (inputs.horizon.parent[self.nodes], 1.0)):
            held = column[nodes] >= 0
            entries.append((demand_rows[held], column[nodes][held], np.full(held.sum(), sign)))
        first, each = self.outside.size + len(self.stock), np.arange(cells)[:, None]
        rows, columns = self.block * each + means.row, first + means.shape[1] * each + means.col
        entries.append((rows.ravel(), columns.ravel(), np.tile(means.data, cells)))
        data, capacity = inputs.data, inputs.capacity[self.nodes]
        extra = data.most_work[inputs.instance.period[self.nodes]] > capacity
        self.overtime_cell, copy = np.nonzero(extra)
        self.overtime_row = self.block * self.overtime_cell + products + copy
        unused = demand_rows[(self.lower[demand_rows] < 0) & (not self.whole)]
        relieved, first = np.append(self.overtime_row, unused), first + cells * means.shape[1]
        self.size = first + len(relieved)
        self.overtime, surplus = np.split(np.arange(first, self.size), [len(copy)])
        entries.append((relieved, np.arange(first, self.size), -np.ones(len(relieved))))
        rows, columns, values = map(np.concatenate, zip(*entries, strict=True))
        self.matrix = csc_array((values, (rows, columns)), shape=(len(self.lower), self.size))

        price, (node, product) = inputs.data.subcontract_cost, self.stocked
        self.missing = np.append(self.outside[:, np.isinf(price)], surplus)
        self.cost, self.top = np.zeros(self.size), np.full(self.size, np.inf)
        self.cost[self.outside] = self.weight[:, None] * np.nan_to_num(price, posinf=0) * self.scale
        holding = (inputs.horizon.holding_cost * self.scale)[product]
        self.cost[self.stock] = np.maximum(inputs.weight[node], _LEAST_WEIGHT) * holding
        self.cost[self.overtime] = (
            self.weight[self.overtime_cell] * (data.overtime_cost * self._time_unit)[copy]
        )
        self.top[self.overtime] = self.upper[self.overtime_row] * data.max_overtime[copy]
        self.top[self.missing] = 0

    def columns(self, cells: Ints, options: Ints) -> csc_array:
        """A column for each row of `options`, a path or part of one, in the block of its cell."""
        path, step = np.nonzero(options >= 0)
        taken = coo_array(self.use[options[path, step]])
        places = (self.block * cells[path[taken.row]] + taken.col, path[taken.row])
        return csc_array((taken.data, places), shape=(len(self.lower), len(cells)))

    def stock_of(self, values: Floats) -> Floats:
        """The stock of each node in a solution."""
        stock, shares = np.zeros_like(self.inputs.most_stock), values[self.stock]
        stock[self.stocked] = np.where(shares > 1e-12, shares, 0) * self.scale[self.stocked[1]]
        return stock
