"""The greatest demand that a plant's distributions allow, which a sample seldom reaches."""

from typing import Any

import numpy as np

from stochlayout.model.plant.demand import Uncertain
from stochlayout.model.plant.fields import in_period
from stochlayout.model.plant.plant import Plant
from stochlayout.model.scenarios.events import branches_of, event_nodes
from stochlayout.model.scenarios.sampling import made_alone
from stochlayout.model.scenarios.tree import Tree
from stochlayout.support.arrays import Floats


class OwnSample(Tree):
    """A tree that a command has sampled from the plant, as opposed to one that the user brought."""


def greatest_demand(plant: Plant, tree: Tree) -> Floats:
    """Find the upper limit of each product's demand.

    Args:
        plant: The plant.
        tree: A tree that was sampled from it.

    Returns:
        A row for each node of the tree, and a column for each product. It is infinite where the
        distribution has no upper limit.
    """
    limits = np.zeros((plant.periods, len(plant.products)))
    for period, row in enumerate(limits, 1):
        demands: list[Any] = [in_period(product.demand, period) for product in plant.products]
        row[:] = [each.distribution.greatest() if isinstance(each, Uncertain) else each for each in demands]
        if (chances := made_alone(plant, period)) is not None:
            row[chances == 0] = 0
    branches = branches_of(plant)
    rows = [np.where(each.scale > 0, limits[each.period - 1], 0) * each.scale for each in branches]
    return np.array(rows)[event_nodes(branches, tree.nodes)]
