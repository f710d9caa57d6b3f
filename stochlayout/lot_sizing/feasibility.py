"""Any sublots that fit, or proof that none do. That does not depend on the layouts.

Each sublot picks a copy for each step on its own, so the program stays small however many paths there are.
"""

from typing import NamedTuple

import numpy as np

from stochlayout.lot_sizing.master import DUST
from stochlayout.lot_sizing.model import ProductionModel
from stochlayout.lot_sizing.parameters import PARAMETERS
from stochlayout.lot_sizing.path_milp import program_of
from stochlayout.support.arrays import Floats, Ints


class FeasibleLots(NamedTuple):
    """The cell and the options of each path of a plan that fits. Without one, whether none can exist."""

    paths: tuple[Ints, Ints] | None
    proven: bool


def fit(model: ProductionModel, limit: Floats, nodes: int = PARAMETERS.fitting_nodes) -> FeasibleLots:
    """Look for a plan with at most `limit` paths for each product, within so many branchings."""
    inputs, program = model.inputs, program_of(model, np.zeros(model.size))
    own = model.matrix.tocoo()
    program.put(own.row, own.col, own.data)
    lots = []
    for cell, product in np.argwhere(model.most > 0).tolist():
        steps = inputs.data.options_of(product)
        options = np.arange(steps[0].start, steps[-1].stop)
        step = inputs.data.owners[0][options] - inputs.net.first_step[product]
        # Any sharing of the steps can be laid out on one path more than it has spare options.
        limited = limit[product] <= len(options) - len(steps)
        for _ in range(int(limit[product]) if limited else 1):
            size, flow = program.columns(0.0), program.columns(np.zeros(len(options)))
            rows = program.rows(0, 0, len(steps))
            program.put(rows[step], flow, 1)
            program.put(rows, size, -1)
            if limited:
                taken = program.columns(np.zeros(len(flow)), 1, True)
                rows = program.rows(-np.inf, 0, len(flow))
                program.put(rows, flow, 1)
                program.put(rows, taken, -model.most[cell, product] / model.scale[product])
                program.put(program.rows(1, 1, len(steps))[step], taken, 1)
            lots.append((np.full(len(flow), cell), options, flow, step, limited))
    cells, options, flow = (np.concatenate([lot[field] for lot in lots]) for field in range(3))
    use = model.columns(cells, options[:, None]).tocoo()
    program.put(use.row, flow[use.col], use.data)
    values, bound = program.solve(nodes=nodes)
    if values is None:
        return FeasibleLots(None, bound == np.inf)
    found = [
        (cells[0], np.pad(options[path], (0, inputs.net.longest - len(path)), constant_values=-1))
        for cells, options, flow, step, limited in lots
        for path in _paths(values[flow], step)[: 1 if limited else None]
    ]
    paths = np.array([path for _, path in found], np.int64).reshape(-1, inputs.net.longest)
    return FeasibleLots((np.array([cell for cell, _ in found], np.int64), paths), True)


def _paths(shares: Floats, step: Ints) -> list[Ints]:
    """Paths, as positions in `shares`, that add up to them. The largest comes first."""
    starts, paths = np.searchsorted(step, np.arange(step[-1] + 1)), []
    while (share := shares[path := np.lexsort((-shares, step))[starts]].min()) > DUST:
        shares[path] -= share
        paths.append(path)
    return paths
