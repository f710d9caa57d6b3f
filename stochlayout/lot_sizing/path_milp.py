"""The MILP over the paths of a master: setups, limits on sublots, splitting, activation and regret."""

from typing import NamedTuple

import numpy as np

from stochlayout.lot_sizing.master import Master
from stochlayout.lot_sizing.model import ProductionModel
from stochlayout.model.flows import Routing
from stochlayout.support.arrays import Floats, Ints
from stochlayout.support.highs import Program


class Choice(NamedTuple):
    """The values of the master's columns, if any were found, and whether its paths allow nothing better."""

    values: Floats | None
    proven: bool


def program_of(model: ProductionModel, cost: Floats) -> Program:
    """A program with the rows and columns of a model."""
    program = Program()
    program.rows(model.lower, model.upper, len(model.lower))
    program.columns(cost, model.top)
    return program


def choose(master: Master, seconds: float, nodes: int, capped: bool = False) -> Choice:
    """The best solution over the master's paths, within so many nodes of branch and bound."""
    model, inputs, (step, _) = master.model, master.inputs, master.inputs.data.owners
    cell, product, products = master.cell, master.product, len(model.scale)
    program, matrix = program_of(model, model.cost), master.matrix.tocoo()
    flow = program.columns(master.path_costs())
    program.put(matrix.row, matrix.col, matrix.data)
    spent = [(model.outside.ravel(), np.repeat(np.arange(len(model.cells)), products)), (flow, cell)]
    spent.append((model.overtime, model.overtime_cell))
    most = model.most[cell, product] / model.scale[product]

    def pay(price: Floats, cells: Ints, whole: bool = True) -> Ints:
        spent.append((program.columns(price * model.weight[cells], 1 if whole else np.inf, whole), cells))
        return spent[-1][0]

    def gate(paths: Ints, keys: Ints, switches: Ints, tops: Floats) -> None:
        """The paths of one key carry nothing unless their switch is on."""
        _, first, group = np.unique(keys, return_index=True, return_inverse=True)
        rows = program.rows(-np.inf, 0, len(first))
        program.put(rows[group], flow[paths], 1)
        program.put(rows, switches[first], -tops[first])

    lots = np.flatnonzero(((inputs.data.setup_cost > 0) | (inputs.limit < inputs.path_counts))[product])
    opened = pay(inputs.data.setup_cost[product[lots]], cell[lots])
    gate(lots, lots, opened, np.minimum(most, _room(master))[lots])
    owners, owner = np.unique((cell * products + product)[lots], return_inverse=True)
    program.put(program.rows(-np.inf, inputs.limit[owners % products], len(owners))[owner], opened, 1)

    path, position = np.nonzero(master.options >= 0)
    option = master.options[path, position]
    visit, copy = cell[path] * len(step) + option, inputs.net.copy[option]
    split = inputs.penalty[product[path]] > 0
    visits, which = np.unique(visit[split], return_inverse=True)
    taken = program.columns(np.zeros(len(visits)), 1, True)
    gate(path[split], visit[split], taken[which], most[path[split]])
    (cells, options), steps = np.divmod(visits, len(step)), len(inputs.net.first_option)
    _, first, which = np.unique(cells * steps + step[options], return_index=True, return_inverse=True)
    rows = program.rows(-np.inf, 1, len(first))
    program.put(rows[which], taken, 1)
    program.put(rows, pay(inputs.penalty[inputs.data.owners[1][options[first]]], cells[first], False), -1)

    prices = inputs.activation[model.nodes]
    paid, switches = prices[cell[path], copy] > 0, np.zeros(prices.shape, np.int64)
    switches[prices > 0] = pay(prices[prices > 0], np.nonzero(prices)[0])
    gate(path[paid], visit[paid], switches[cell[path], copy][paid], most[path[paid]])

    if capped:
        _cap(program, model, *map(np.concatenate, zip(*spent, strict=True)))
    values, bound = program.solve(seconds, nodes=nodes, lean=True)
    if values is None:
        return Choice(None, bound == np.inf)
    proven = bool(program.costs @ values <= bound + 1e-6 * abs(bound) + 1e-12)
    values = values[: model.size + len(flow)]
    values[flow] *= values[flow] > 3e-8  # what leaks past a switch that is off
    polished = master.polished(values[flow] > 0)
    return Choice(values if capped or master.cost(polished) == np.inf else polished, proven)


def _room(master: Master) -> Floats:
    """The most that capacity lets each path carry."""
    model, entries = master.model, master.matrix[:, master.model.size :].tocoo()
    limited, room = np.isinf(model.lower[entries.row]), np.full(len(master.cell), np.inf)
    upper = model.upper.copy()
    upper[model.overtime_row] += model.top[model.overtime]
    np.minimum.at(room, entries.col[limited], upper[entries.row[limited]] / entries.data[limited])
    return room


def _cap(program: Program, model: ProductionModel, columns: Ints, cells: Ints) -> None:
    """Keep the running cost of each node, which these columns make up, under its cap."""
    inputs, caps = model.inputs, model.inputs.instance.row_caps
    none = np.zeros(0, np.int64)
    idle = Routing(none, np.zeros(0), none.reshape(0, inputs.net.longest), np.zeros(len(model.scale)))
    sunk = np.array([model.problem.running(cell, idle) for cell in inputs.horizon.first[:-1]])
    size, nodes = np.where((caps > 0) & np.isfinite(caps), caps, 1.0), model.nodes[cells]
    rows = program.rows(-np.inf, (caps - sunk) / size, len(caps))
    shares = (inputs.horizon.chance / model.weight)[cells] / size[nodes]
    program.put(rows[nodes], columns, program.costs[columns] * shares)
