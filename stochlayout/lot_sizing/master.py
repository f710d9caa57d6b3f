"""The LP over paths, which grows as its duals ask for new ones. A path in use is a sublot."""

from itertools import product as combinations

import numpy as np
from scipy.sparse import hstack

from stochlayout.lot_sizing.model import ProductionModel
from stochlayout.lot_sizing.parameters import PARAMETERS
from stochlayout.lot_sizing.problem import ProductionPlan
from stochlayout.lot_sizing.uncapacitated import price_paths
from stochlayout.model.flows import Routing
from stochlayout.routing.route_graph import carry_along
from stochlayout.support.arrays import Bools, Floats, Ints
from stochlayout.support.highs import GrowingProgram

DUST = 1e-10  # a smaller multiple of a product's scale is the solver's rounding


class Master:
    """The columns of the model, and after them the paths. Cells are counted within the model."""

    def __init__(self, model: ProductionModel) -> None:
        inputs, data = model.inputs, model.inputs.data
        self.model, self.inputs = model, inputs
        self.cell, self.product = np.zeros(0, np.int64), np.zeros(0, np.int64)
        self.options = np.zeros((0, inputs.net.longest), np.int64)
        self.unit = np.zeros(0)  # the cost of making and carrying a unit
        self.matrix = model.matrix
        self._known: dict[tuple[int, bytes], int] = {}
        carry = np.maximum.reduceat(data.carry_cost, inputs.net.first_step[:-1])
        trips = np.diff(inputs.net.first_step) * carry * model.problem.distances.max()
        dearest = (data.unit_cost + trips) * model.scale + data.setup_cost + inputs.penalty
        self._money = float(max(dearest.mean() * model.weight.mean(), model.cost.max() / 1e6)) or 1.0
        self._own_cost, self._own_top = model.cost.copy(), model.top.copy()
        self._own_top[model.missing] = np.inf
        self._own_cost[model.missing] = 1e3 * (dearest.sum() + model.cost.max() + self._money)
        self._program = GrowingProgram(model.lower, model.upper)
        self._program.add(model.matrix)

    def add(self, cells: Ints, options: Ints) -> Ints:
        """Add the paths that are new, and return the numbers of them all."""
        count, known, net = len(self.cell), self._known, self.inputs.net
        keys = zip(cells.tolist(), map(np.ndarray.tobytes, options), strict=True)
        numbers = np.array([known.setdefault(key, len(known)) for key in keys], np.int64)
        distinct, first = np.unique(numbers, return_index=True)
        if len(fresh := first[distinct >= count]):
            cells, options = cells[fresh], options[fresh]
            products, copies = self.inputs.data.owners[1][options[:, 0]], net.copy[options]
            trips = self.model.problem.distances[self.model.nodes[cells, None], copies[:, :-1], copies[:, 1:]]
            travel = (carry_along(self.inputs.data, products) * trips).sum(axis=1)
            self.cell, self.product = np.append(self.cell, cells), np.append(self.product, products)
            self.options = np.vstack([self.options, options])
            self.unit = np.append(self.unit, net.unit_cost[products] + travel)
            columns = self.model.columns(cells, options)
            self.matrix = hstack([self.matrix, columns], format="csc")
            self._program.add(columns)
        return numbers

    def add_all(self) -> None:
        """Add every path of every product that a cell could make."""
        for product in np.flatnonzero(self.model.most.any(axis=0)).tolist():
            steps = self.inputs.data.options_of(product)
            paths = np.array(list(combinations(*steps, *[[-1]] * (self.options.shape[1] - len(steps)))))
            cells = np.flatnonzero(self.model.most[:, product])
            self.add(np.repeat(cells, len(paths)), np.tile(paths, (len(cells), 1)))

    def path_costs(self, slope: Floats | float = 0.0) -> Floats:
        """The cost of each path's column, with a `slope` on top for each unit."""
        return (self.unit + slope) * self.model.scale[self.product] * self.model.weight[self.cell]

    def solve(self, slope: Floats, held: Bools, free: Bools, spread: Floats, closed: Bools) -> Floats:
        """The best value of each column, over the `held` paths and any path of what is `free`.

        `free` is by cell and product, and so is `spread`, the slope of paths past the end of `slope`. A path
        through a copy that is `closed` is barred.
        """
        for turn in range(PARAMETERS.pricings + 1):
            slopes = np.append(slope, spread[self.cell, self.product][len(slope) :])
            allowed = free[self.cell, self.product]
            allowed[: len(held)] |= held
            allowed &= ~(closed[self.inputs.net.copy[self.options]] & (self.options >= 0)).any(axis=1)
            values, duals = self._program.solve(
                np.append(self._own_cost, self.path_costs(slopes)) / self._money,
                np.append(self._own_top, np.where(allowed, np.inf, 0)),
            )
            if turn == PARAMETERS.pricings or not self._extend(duals, free, spread, closed):
                break
        return values

    def _extend(self, duals: Floats, free: Bools, spread: Floats, closed: Bools) -> bool:
        model, net, count = self.model, self.inputs.net, len(self.cell)
        worth = model.weight[:, None] * model.scale / self._money  # of a unit of money on each unit made
        fees = -(model.use @ duals.reshape(len(worth), -1).T).T / worth[:, self.inputs.data.owners[1]]
        fees = np.ascontiguousarray(np.where(closed[net.copy], np.inf, fees))
        reduced, options = np.zeros(free.shape), np.zeros((*free.shape, net.longest), np.int64)
        for cell in np.flatnonzero(free.any(axis=1)):
            price_paths(
                net, model.problem.distances[model.nodes[cell]], fees[cell], reduced[cell], options[cell]
            )
        wanted = free & (model.most > 0) & ((reduced + spread) * worth < -1e-8)
        self.add(np.nonzero(wanted)[0], options[wanted])
        return len(self.cell) > count

    def units(self, values: Floats) -> Floats:
        """The units on each path in a solution, which may be older than some paths."""
        shares = np.zeros(len(self.cell))
        shares[: len(values) - self.model.size] = values[self.model.size :]
        return np.where(shares > DUST, shares, 0) * self.model.scale[self.product]

    def production(self, values: Floats) -> ProductionPlan:
        """A solution as flows and stock."""
        units, shares = self.units(values), values[self.model.outside]
        bought = np.where((shares > DUST) & (self.model.top[self.model.outside] > 0), shares, 0)
        used = np.flatnonzero(units)
        used = used[np.lexsort((self.product[used], self.cell[used]))]
        groups = np.split(used, np.searchsorted(self.cell[used], np.arange(1, len(bought))))
        routings = [
            Routing(self.product[rows], units[rows], self.inputs.copies(self.options[rows]), outside)
            for rows, outside in zip(groups, bought * self.model.scale, strict=True)
        ]
        return ProductionPlan(routings, self.model.stock_of(values))

    def cost(self, values: Floats | None) -> float:
        """The true cost of a solution; infinite if it leaves demand unmet."""
        model = self.model
        if values is None or values[model.missing].max(initial=0) > 10 * DUST:
            return np.inf
        running = list(map(model.problem.running, model.cells.tolist(), self.production(values).routings))
        return float(model.weight @ running + model.cost[model.stock] @ values[model.stock])

    def polished(self, used: Bools) -> Floats:
        """The best quantities on these paths alone."""
        nothing, shut = np.zeros(self.model.need.shape), np.zeros(self.inputs.data.size, bool)
        return self.solve(np.zeros(len(used)), used, nothing > 0, nothing, shut)
