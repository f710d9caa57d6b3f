"""Good sublots from LPs alone.

Setups and splitting are spread over the units of a path, and spread again as the paths grow or shrink.
Products with too many paths are then fixed to their largest, a few at a time, while the rest adapt.
"""

import numpy as np

from stochlayout.lot_sizing.master import Master
from stochlayout.lot_sizing.parameters import PARAMETERS
from stochlayout.support.arrays import Bools, Floats
from stochlayout.support.run import Run


def dive(master: Master) -> Floats:
    """A first solution, near the plan without capacities. It may leave demand unmet."""
    model, relaxed = master.model, master.model.problem.relaxed
    need = model.inputs.needs(relaxed.stock) if model.whole else model.need
    cell, product = np.nonzero((need > 0) & np.isfinite(relaxed.unit[model.nodes]))
    paths = master.add(cell, relaxed.options[model.nodes[cell], product])
    units, data = need[cell, product], model.inputs.data
    saving = (data.subcontract_cost[product] - master.unit[paths]) * units
    spread = _spread(master, np.where(need > 0, need, model.need))
    slope = spread[master.cell, master.product]
    slope[paths[saving >= data.setup_cost[product]]] = 0  # their setups are taken as paid
    return _descend(master, slope, slope < 0, np.ones(need.shape, bool), spread, np.zeros(data.size, bool), 1)


def improve(master: Master, values: Floats, tries: int, run: Run) -> Floats:
    """Plan a few products afresh, or do without a copy, so many times, and keep what is cheaper."""
    model, inputs, random = master.model, master.inputs, np.random.default_rng(0)
    least, products = master.cost(values), len(model.scale)
    paid = inputs.activation[model.nodes].max(axis=0) > 0
    untried = paid.copy()
    for _ in range(tries):
        if run.expired() and least < np.inf:
            break
        units = master.units(values)
        copies = inputs.copies(master.options) + 1
        visits = np.bincount(copies.ravel(), np.repeat(units, copies.shape[1]), len(paid) + 1)[1:]
        closed, free = paid & (visits == 0), np.zeros(model.need.shape, bool)
        if (candidates := np.flatnonzero(untried & (visits > 0))).size:
            copy = candidates[(visits / np.maximum(inputs.data.activation_cost, 1e-30))[candidates].argmin()]
            closed[copy], untried[copy], free[:] = True, False, True
        else:
            free[
                :,
                random.permutation(products)[: max(PARAMETERS.freed, int(products * PARAMETERS.freed_share))],
            ] = True
            free |= (values[model.outside] > model.top[model.outside]).any(axis=0)
            closed &= least < np.inf
        sizes = model.need + (model.most - model.need) * random.random(free.shape) ** 2
        spread = _spread(master, sizes * random.uniform(*PARAMETERS.size_noise, size=free.shape))
        fixed = ~free[master.cell, master.product]
        slope = np.where(fixed, 0, spread[master.cell, master.product])
        trial = _descend(master, slope, fixed & (units > 0), free, spread, closed, 2)
        cost = master.cost(trial)
        if cost < least or (least == np.inf and trial[model.missing].sum() < values[model.missing].sum()):
            values, least = trial, cost
    return values


def _spread(master: Master, sizes: Floats) -> Floats:
    """The fixed cost of one more path for each unit, if it takes so many."""
    charge = master.inputs.data.setup_cost + master.inputs.penalty
    return charge / np.maximum(sizes, 1e-3 * master.model.scale)


def _ranks(master: Master, units: Floats) -> Floats:
    """For each path, how many of its product in its cell come before it, from the largest down."""
    owner = master.cell * len(master.model.scale) + master.product
    order, ranks = np.lexsort((-units, owner)), np.empty(len(units))
    ranks[order] = np.arange(len(units)) - np.searchsorted(owner[order], owner[order])
    return ranks


def _descend(
    master: Master, slope: Floats, held: Bools, free: Bools, spread: Floats, closed: Bools, rounds: int
) -> Floats:
    inputs, scale = master.inputs, master.model.scale
    while True:
        units = master.units(master.solve(slope, held, free, spread, closed))
        cell, product, ranks = master.cell, master.product, _ranks(master, units)
        held, loose = np.append(held, np.zeros(len(units) - len(held), bool)), free[cell, product]
        if rounds and spread.any():
            rounds, slope = rounds - 1, np.append(slope, spread[cell, product][len(slope) :])
            charge = inputs.data.setup_cost[product] + inputs.penalty[product] * (ranks > 0)
            slope = np.where(loose & (units > 0), charge / np.maximum(units, 1e-3 * scale[product]), slope)
            continue
        surplus, excess = loose & (units > 0) & (ranks >= inputs.limit[product]), np.zeros(free.shape)
        if not surplus.any():
            return master.polished(units > 0)
        np.add.at(excess, (cell[surplus], product[surplus]), units[surplus])
        # The products with the most to shed go first, while the others can still make up for them.
        fixing = (excess > 0) & (excess >= PARAMETERS.fixing_share * excess.max(axis=1, keepdims=True))
        held |= fixing[cell, product] & (units > 0) & ~surplus
        free = free & ~fixing
