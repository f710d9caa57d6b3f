"""Load against capacity, by machine and period. It does not depend on the layout."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from stochlayout.model.plant.beta_fit import BetaFit, Goodness, fit_beta, goodness
from stochlayout.model.plant.demand import History, Uncertain
from stochlayout.model.plant.plant import Plant
from stochlayout.model.problem_data import ProblemData
from stochlayout.model.scenarios.events import branches_of
from stochlayout.model.scenarios.sampling import draw
from stochlayout.routing.capacity import even_loads
from stochlayout.support.arrays import Floats
from stochlayout.support.highs import Program

_DRAWN = 2e5  # figures of demand in all


class Loads(NamedTuple):
    """Each array has a row for each period and a column for each type of machine."""

    work: Floats  # expected, if all demand is made in its own period
    capacity: Floats  # of all the copies
    chance: Floats  # that the work is more than the capacity
    draws: int  # of demand, for each node of the tree


class Fitted(NamedTuple):
    """The Beta that stands for a product's past demand, in one period or with None in all."""

    product: str
    period: int | None
    values: int
    fit: BetaFit
    goodness: Goodness


def machine_loads(data: ProblemData, random: np.random.Generator) -> Loads:
    """Sample the demand of every branch. Machines that can do the same step share it as `_work` says."""
    plant, branches = data.plant, branches_of(data.plant)
    products, types = len(data.product_names), len(data.machine_names)
    cells = len(branches) * max(products, 1) ** (1 if plant.mix == "together" else 2)
    draws = int(np.clip(_DRAWN / cells, 20, 2000))
    capacity = np.add.reduceat(data.capacity, data.first_copy[:-1], axis=1)
    work, chance = np.zeros((plant.periods, types)), np.zeros((plant.periods, types))
    probability: dict[str | None, float] = {None: 1.0}
    for branch in branches if products else ():
        period, probability[branch.name] = branch.period - 1, probability[branch.parent] * branch.probability
        weights, demand = draw(plant, branch.period, branch.scale, draws, random)
        demand = data.bill.explode(demand)
        loads = np.add.reduceat(_work(data, period, weights @ demand, demand), data.first_copy[:-1], axis=1)
        work[period] += probability[branch.name] * weights @ loads
        chance[period] += probability[branch.name] * weights @ (loads > capacity[period] * (1 + 1e-7) + 1e-20)
    return Loads(work, capacity, chance, draws)


def _work(data: ProblemData, period: int, mean: Floats, demand: Floats) -> Floats:
    """The work on each copy by row of demand, under the shares that level the load of the mean demand."""
    routes, (step, product) = data.routes, data.owners
    capacity, kinds = data.capacity[period], data.kind[routes.copy]
    if np.array_equal(kinds, kinds[routes.first_option[step]]) or np.isinf(capacity).all():
        return even_loads(data, period, demand)
    # The cost of a copy rises ever faster with its utilization, so that every group of machines is levelled.
    edges = np.concatenate([np.arange(0, 1, 0.1), [1, 1.2, 1.5, 2]])
    widths = np.append(np.diff(edges), np.inf)
    scale = np.where(np.isfinite(capacity), np.maximum(capacity, 1e-6 * routes.time.max() + 1e-30), np.inf)
    program = Program()
    shares = program.columns(np.zeros(len(step)))
    program.put(program.rows(1, 1, len(routes.first_option) - 1)[step], shares, 1)
    levels = program.rows(-np.inf, np.zeros(data.size))
    program.put(levels[routes.copy], shares, routes.time * mean[product] / scale[routes.copy])
    for number, width in enumerate(widths):
        band = program.columns(np.full(data.size, 3.0**number))
        program.put(levels, band, -1)
        program.put(program.rows(-np.inf, np.full(data.size, width)), band, 1)
    values = program.solve().values
    if values is None:
        return even_loads(data, period, demand)
    each = np.zeros((len(mean), data.size))
    np.add.at(each, (product, routes.copy), routes.time * values[shares])
    return demand @ each


def fitted_demands(plant: Plant) -> Iterator[Fitted]:
    """Every demand that is given by its past."""
    for product in plant.products:
        demands = (
            enumerate(product.demand, 1) if isinstance(product.demand, tuple) else [(None, product.demand)]
        )
        for period, demand in demands:
            if isinstance(demand, Uncertain) and isinstance(past := demand.distribution, History):
                keys = past.values, past.low, past.high
                yield Fitted(product.name, period, len(past.values), fit_beta(*keys), goodness(*keys))
