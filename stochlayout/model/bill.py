"""The bill of materials as arrays. Every table of units here has a last axis over the products."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from stochlayout.model.plant.components import levels_of
from stochlayout.model.plant.parts import Product
from stochlayout.support.arrays import Bools, Floats, Ints


class Bill:
    """A good unit of `assembly[k]` uses `units[k]` of `component[k]`. Those entries run from the top down.

    The *gross* demand for a product is its own, and what its assemblies would use if all of them were made.
    """

    def __init__(self, products: Sequence[Product], started: Floats) -> None:
        """So many units of each product are `started` for a good one."""
        levels, number = levels_of(products), {product.name: k for k, product in enumerate(products)}
        self.level: Ints = np.array([levels.get(product.name, 0) for product in products], np.int64)
        entries = [
            (assembly, number[name], units)
            for assembly in np.argsort(self.level, kind="stable").tolist()
            for name, units in products[assembly].components.items()
        ]
        self.assembly: Ints = np.array([each[0] for each in entries], np.int64)
        self.component: Ints = np.array([each[1] for each in entries], np.int64)
        self.units: Floats = started[self.assembly] * [each[2] for each in entries]
        starts = np.searchsorted(self.level[self.assembly], np.arange(self.level.max(initial=0) + 1))
        self._layers = [slice(*ends) for ends in pairwise(starts.tolist())]

    def __bool__(self) -> bool:
        return bool(self._layers)

    def _pass_down(self, made: Floats, entries: slice, units: Floats, into: Floats) -> None:
        used = made[..., self.assembly[entries]] * units[entries]
        np.add.at(into.T, self.component[entries], used.T)

    def used(self, made: Floats) -> Floats:
        """The components that go straight into so many good units."""
        used = np.zeros(made.shape)
        self._pass_down(made, slice(None), self.units, used)
        return used

    def explode(self, demand: Floats, made: Bools | None = None) -> Floats:
        """The gross demand; or the demand with the components of only the assemblies that are `made`."""
        if not self:
            return demand
        gross, units = demand.astype(float), self.units if made is None else self.units * made[self.assembly]
        for layer in self._layers:
            self._pass_down(np.maximum(gross, 0), layer, units, gross)
        return gross

    def net(self, gross: Floats) -> Floats:
        """The demand that `explode` turns into this."""
        return gross - self.used(gross) if self else gross

    def uncovered(self, gross: Floats) -> Floats:
        """`net`, where a product's gross is first raised to what its assemblies use."""
        used = np.zeros(gross.shape)
        for layer in self._layers:
            self._pass_down(np.maximum(gross, used), layer, self.units, used)
        return np.where(gross > used * (1 + 1e-12), gross - used, 0.0)

    def below(self, products: Bools) -> Bools:
        """The components of these products, to any depth."""
        return self.used(self.explode(products.astype(float))) > 0

    def parts_cost(self, making: Floats, buying: Floats) -> Floats:
        """The least price of the components in a good unit, given each product's own price made or bought."""
        parts = np.zeros(making.shape)
        for layer in reversed(self._layers):
            each = self.component[layer]
            least = np.minimum(making[..., each] + parts[..., each], buying[each])
            np.add.at(parts.T, self.assembly[layer], (least * self.units[layer]).T)
        return parts
