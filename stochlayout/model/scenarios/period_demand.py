"""The demand of all products in one period, at given levels of their distributions."""

from typing import cast

import numpy as np

from stochlayout.model.plant.demand import Uncertain, quantiles
from stochlayout.model.plant.fields import in_period
from stochlayout.model.plant.parts import Product
from stochlayout.model.plant.plant import Plant
from stochlayout.model.scenarios.strata import slice_means
from stochlayout.support.arrays import Bools, Floats, Ints


def _demand(product: Product, period: int) -> float | Uncertain:
    return cast(float | Uncertain, in_period(product.demand, period))


def ranks_of(table: Floats) -> Ints:
    """Rank a table.

    Args:
        table: Rows of figures.

    Returns:
        The rank of each within its column, from 0.
    """
    return table.argsort(axis=0).argsort(axis=0)


def at_levels(plant: Plant, period: int, levels: Floats) -> Floats:
    """Read each product's quantiles.

    Args:
        plant: The plant.
        period: The period, from 1.
        levels: Rows of levels between 0 and 1, with a column for each product.

    Returns:
        The demand at each, before any event scales it.
    """
    table = np.empty(levels.shape)
    for column, product in enumerate(plant.products):
        table[:, column] = quantiles(_demand(product, period), levels[:, column])
    return table


def in_slices(plant: Plant, period: int, ranks: Ints) -> Floats:
    """Cut each product's distribution into as many equally likely slices as there are rows.

    Args:
        plant: The plant.
        period: The period, from 1.
        ranks: Rows that say which slice each product (column) takes.

    Returns:
        The mean demand of each, before any event scales it.
    """
    table = np.empty(ranks.shape)
    for column, product in enumerate(plant.products):
        demand = _demand(product, period)
        if isinstance(demand, Uncertain):
            table[:, column] = slice_means(demand.distribution, len(ranks))[ranks[:, column]]
        else:
            table[:, column] = demand
    return table


def uncertain_in(plant: Plant, period: int, scale: Floats) -> Bools:
    """Find the products that have uncertain demand in a node.

    Args:
        plant: The plant.
        period: The period, from 1.
        scale: The node's factor on each product's demand.

    Returns:
        A flag for each product.
    """
    random = [isinstance(_demand(product, period), Uncertain) for product in plant.products]
    return np.array(random, bool) & (scale > 0)
