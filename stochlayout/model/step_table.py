"""What loads, setups and scrap make of each step, for one good unit at the end of its route."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from stochlayout.model.plant.parts import Product
from stochlayout.support.arrays import Floats, Ints


class StepTable(NamedTuple):
    """An entry for each step of each route, in the order of `Routes`."""

    product: Ints
    arrivals: Floats  # the units that arrive, of which this and later steps scrap all but one
    load: Floats  # the units that arrive together; at a first step, those that will leave together
    trips: Floats  # that bring the arrivals; 0 at a first step
    setup: Floats  # the share of a setup that an arriving unit bears

    @property
    def loads(self) -> Floats:
        """The loads that the step works on."""
        return self.arrivals / self.load

    def by_product(self, values: Floats) -> Floats:
        """The sum of some values over the steps of each route."""
        return np.bincount(self.product, values).astype(float)


def step_table(products: Sequence[Product]) -> StepTable:
    """The table of all routes."""
    rows: list[tuple[float, ...]] = []
    for number, product in enumerate(products):
        steps, arrivals, backwards = product.long_steps, 1.0, []
        for position in reversed(range(len(steps))):
            arrivals /= 1 - steps[position].scrap
            load = steps[max(position - 1, 0)].load or product.load
            setup = steps[position].setup / (product.batch or product.load)
            backwards.append((number, arrivals, load, arrivals / load if position else 0.0, setup))
        rows += reversed(backwards)
    owner, *columns = np.array(rows, np.float64).reshape(-1, len(StepTable._fields)).T.copy()
    return StepTable(owner.astype(np.int64), *columns)
