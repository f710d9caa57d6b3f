"""Good sublots from LPs alone.

Setups and splitting are spread over the units of a path, and spread again as the paths grow or shrink.
Products with too many paths are then fixed to their largest, a few at a time, while the rest adapt.
"""

import numpy as np

from stochlayout.lot_sizing.horizon import needs
from stochlayout.lot_sizing.master import Master
from stochlayout.lot_sizing.parameters import PARAMETERS
from stochlayout.support.arrays import Bools, Floats
from stochlayout.support.run import Run


def dive(master: Master) -> Floats:
    """A first solution, near the plan without capacities. It may leave demand unmet."""
    frame, relaxed = master.frame, master.frame.problem.relaxed
    need = needs(frame.setting.horizon, relaxed.stock) if frame.whole else frame.need
    cell, product = np.nonzero((need > 0) & np.isfinite(relaxed.unit[frame.nodes]))
    paths = master.add(cell, relaxed.options[frame.nodes[cell], product])
    units, data = need[cell, product], frame.setting.data
    saving = (data.subcontract_cost[product] - master.unit[paths]) * units
    spread = _spread(master, np.where(need > 0, need, frame.need))
    slope = spread[master.cell, master.product]
    slope[paths[saving >= data.setup_cost[product]]] = 0  # their setups are taken as paid
    return _descend(master, slope, slope < 0, np.ones(need.shape, bool), spread, np.zeros(data.size, bool), 1)


def improve(master: Master, values: Floats, tries: int, run: Run) -> Floats:
    """Plan a few products afresh, or do without a copy, so many times, and keep what is cheaper."""
    frame, setting, random = master.frame, master.setting, np.random.default_rng(0)
    least, products = master.cost(values), len(frame.scale)
    paid = setting.activation[frame.nodes].max(axis=0) > 0
    untried = paid.copy()
    for _ in range(tries):
        if run.expired() and least < np.inf:
            break
        units = master.units(values)
        copies = setting.copies(master.options) + 1
        visits = np.bincount(copies.ravel(), np.repeat(units, copies.shape[1]), len(paid) + 1)[1:]
        closed, free = paid & (visits == 0), np.zeros(frame.need.shape, bool)
        if (candidates := np.flatnonzero(untried & (visits > 0))).size:
            copy = candidates[(visits / np.maximum(setting.data.activation_cost, 1e-30))[candidates].argmin()]
            closed[copy], untried[copy], free[:] = True, False, True
        else:
            free[
                :,
                random.permutation(products)[: max(PARAMETERS.freed, int(products * PARAMETERS.freed_share))],
            ] = True
            free |= (values[frame.outside] > frame.top[frame.outside]).any(axis=0)
            closed &= least < np.inf
        sizes = frame.need + (frame.most - frame.need) * random.random(free.shape) ** 2
        spread = _spread(master, sizes * random.uniform(*PARAMETERS.size_noise, size=free.shape))
        fixed = ~free[master.cell, master.product]
        slope = np.where(fixed, 0, spread[master.cell, master.product])
        trial = _descend(master, slope, fixed & (units > 0), free, spread, closed, 2)
        cost = master.cost(trial)
        if cost < least or (least == np.inf and trial[frame.missing].sum() < values[frame.missing].sum()):
            values, least = trial, cost
    return values


def _spread(master: Master, sizes: Floats) -> Floats:
    """The fixed cost of one more path for each unit, if it takes so many."""
    charge = master.setting.data.setup_cost + master.setting.penalty
    return charge / np.maximum(sizes, 1e-3 * master.frame.scale)


def _ranks(master: Master, units: Floats) -> Floats:
    """For each path, how many of its product in its cell come before it, from the largest down."""
    owner = master.cell * len(master.frame.scale) + master.product
    order, ranks = np.lexsort((-units, owner)), np.empty(len(units))
    ranks[order] = np.arange(len(units)) - np.searchsorted(owner[order], owner[order])
    return ranks


def _descend(
    master: Master, slope: Floats, held: Bools, free: Bools, spread: Floats, closed: Bools, rounds: int
) -> Floats:
    setting, scale = master.setting, master.frame.scale
    while True:
        units = master.units(master.solve(slope, held, free, spread, closed))
        cell, product, ranks = master.cell, master.product, _ranks(master, units)
        held, loose = np.append(held, np.zeros(len(units) - len(held), bool)), free[cell, product]
        if rounds and spread.any():
            rounds, slope = rounds - 1, np.append(slope, spread[cell, product][len(slope) :])
            charge = setting.data.setup_cost[product] + setting.penalty[product] * (ranks > 0)
            slope = np.where(loose & (units > 0), charge / np.maximum(units, 1e-3 * scale[product]), slope)
            continue
        surplus, excess = loose & (units > 0) & (ranks >= setting.limit[product]), np.zeros(free.shape)
        if not surplus.any():
            return master.polished(units > 0)
        np.add.at(excess, (cell[surplus], product[surplus]), units[surplus])
        # The products with the most to shed go first, while the others can still make up for them.
        fixing = (excess > 0) & (excess >= PARAMETERS.fixing_share * excess.max(axis=1, keepdims=True))
        held |= fixing[cell, product] & (units > 0) & ~surplus
        free = free & ~fixing
