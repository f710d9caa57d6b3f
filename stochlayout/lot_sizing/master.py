"""The LP over paths, which grows as its duals ask for new ones. A path in use is a sublot."""

from itertools import product as combinations

import numpy as np
from scipy.sparse import hstack

from stochlayout.lot_sizing.parameters import PARAMETERS
from stochlayout.lot_sizing.problem import ProductionPlan
from stochlayout.lot_sizing.rows import ProductionRows
from stochlayout.lot_sizing.uncapacitated import price_paths
from stochlayout.model.flows import Routing
from stochlayout.support.arrays import Bools, Floats, Ints
from stochlayout.support.highs import GrowingProgram

DUST = 1e-10  # a smaller multiple of a product's scale is the solver's rounding


class Master:
    """The columns of the frame, and after them the paths. Cells are counted within the frame."""

    def __init__(self, frame: ProductionRows) -> None:
        setting, data = frame.setting, frame.setting.data
        self.frame, self.setting = frame, setting
        self.cell, self.product = np.zeros(0, np.int64), np.zeros(0, np.int64)
        self.options = np.zeros((0, setting.net.longest), np.int64)
        self.unit = np.zeros(0)  # the cost of making and carrying a unit
        self.matrix = frame.matrix
        self._known: dict[tuple[int, bytes], int] = {}
        trips = np.diff(setting.net.first_step) * setting.net.carry_cost * frame.problem.distances.max()
        dearest = (data.unit_cost + trips) * frame.scale + data.setup_cost + setting.penalty
        self._money = float(max(dearest.mean() * frame.weight.mean(), frame.cost.max() / 1e6)) or 1.0
        self._own_cost = frame.cost.copy()
        self._own_cost[frame.missing] = 1e3 * (dearest.sum() + frame.cost.max() + self._money)
        self._program = GrowingProgram(frame.lower, frame.upper)
        self._program.add(frame.matrix)

    def add(self, cells: Ints, options: Ints) -> Ints:
        """Add the paths that are new, and return the numbers of them all."""
        count, known, net = len(self.cell), self._known, self.setting.net
        keys = zip(cells.tolist(), map(np.ndarray.tobytes, options), strict=True)
        numbers = np.array([known.setdefault(key, len(known)) for key in keys], np.int64)
        distinct, first = np.unique(numbers, return_index=True)
        if len(fresh := first[distinct >= count]):
            cells, options = cells[fresh], options[fresh]
            products, copies = self.setting.data.owners[1][options[:, 0]], net.copy[options]
            trips = self.frame.problem.distances[self.frame.nodes[cells, None], copies[:, :-1], copies[:, 1:]]
            travel = net.carry_cost[products] * (trips * (options[:, 1:] >= 0)).sum(axis=1)
            self.cell, self.product = np.append(self.cell, cells), np.append(self.product, products)
            self.options = np.vstack([self.options, options])
            self.unit = np.append(self.unit, net.unit_cost[products] + travel)
            columns = self.frame.columns(cells, options)
            self.matrix = hstack([self.matrix, columns], format="csc")
            self._program.add(columns)
        return numbers

    def add_all(self) -> None:
        """Add every path of every product that a cell could make."""
        for product in np.flatnonzero(self.frame.most.any(axis=0)).tolist():
            steps = self.setting.data.options_of(product)
            paths = np.array(list(combinations(*steps, *[[-1]] * (self.options.shape[1] - len(steps)))))
            cells = np.flatnonzero(self.frame.most[:, product])
            self.add(np.repeat(cells, len(paths)), np.tile(paths, (len(cells), 1)))

    def path_costs(self, slope: Floats | float = 0.0) -> Floats:
        """The cost of each path's column, with a `slope` on top for each unit."""
        return (self.unit + slope) * self.frame.scale[self.product] * self.frame.weight[self.cell]

    def solve(self, slope: Floats, held: Bools, free: Bools, spread: Floats, closed: Bools) -> Floats:
        """The best value of each column, over the `held` paths and any path of what is `free`.

        `free` is by cell and product, and so is `spread`, the slope of paths past the end of `slope`. A path
        through a copy that is `closed` is barred.
        """
        for turn in range(PARAMETERS.pricings + 1):
            slopes = np.append(slope, spread[self.cell, self.product][len(slope) :])
            allowed = free[self.cell, self.product]
            allowed[: len(held)] |= held
            allowed &= ~(closed[self.setting.net.copy[self.options]] & (self.options >= 0)).any(axis=1)
            values, duals = self._program.solve(
                np.append(self._own_cost, self.path_costs(slopes)) / self._money,
                np.append(np.full(self.frame.size, np.inf), np.where(allowed, np.inf, 0)),
            )
            if turn == PARAMETERS.pricings or not self._extend(duals, free, spread, closed):
                break
        return values

    def _extend(self, duals: Floats, free: Bools, spread: Floats, closed: Bools) -> bool:
        frame, net, count = self.frame, self.setting.net, len(self.cell)
        worth = frame.weight[:, None] * frame.scale / self._money  # of a unit of money on each unit made
        fees = -(frame.use @ duals.reshape(len(worth), -1).T).T / worth[:, self.setting.data.owners[1]]
        fees = np.ascontiguousarray(np.where(closed[net.copy], np.inf, fees))
        reduced, options = np.zeros(free.shape), np.zeros((*free.shape, net.longest), np.int64)
        for cell in np.flatnonzero(free.any(axis=1)):
            price_paths(
                net, frame.problem.distances[frame.nodes[cell]], fees[cell], reduced[cell], options[cell]
            )
        wanted = free & (frame.most > 0) & ((reduced + spread) * worth < -1e-8)
        self.add(np.nonzero(wanted)[0], options[wanted])
        return len(self.cell) > count

    def units(self, values: Floats) -> Floats:
        """The units on each path in a solution, which may be older than some paths."""
        shares = np.zeros(len(self.cell))
        shares[: len(values) - self.frame.size] = values[self.frame.size :]
        return np.where(shares > DUST, shares, 0) * self.frame.scale[self.product]

    def production(self, values: Floats) -> ProductionPlan:
        """A solution as flows and stock."""
        units, shares = self.units(values), values[self.frame.outside]
        bought = np.where((shares > DUST) & (self.frame.top[self.frame.outside] > 0), shares, 0)
        used = np.flatnonzero(units)
        used = used[np.lexsort((self.product[used], self.cell[used]))]
        groups = np.split(used, np.searchsorted(self.cell[used], np.arange(1, len(bought))))
        routings = [
            Routing(self.product[rows], units[rows], self.setting.copies(self.options[rows]), outside)
            for rows, outside in zip(groups, bought * self.frame.scale, strict=True)
        ]
        return ProductionPlan(routings, self.frame.stock_of(values))

    def cost(self, values: Floats | None) -> float:
        """The true cost of a solution; infinite if it leaves demand unmet."""
        frame = self.frame
        if values is None or values[frame.missing].max(initial=0) > 10 * DUST:
            return np.inf
        running = list(map(frame.problem.running, frame.cells.tolist(), self.production(values).routings))
        return float(frame.weight @ running + frame.cost[frame.stock] @ values[frame.stock])

    def polished(self, used: Bools) -> Floats:
        """The best quantities on these paths alone."""
        nothing, shut = np.zeros(self.frame.need.shape), np.zeros(self.setting.data.size, bool)
        return self.solve(np.zeros(len(used)), used, nothing > 0, nothing, shut)
