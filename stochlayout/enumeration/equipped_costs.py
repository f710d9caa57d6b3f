"""The running cost of many layouts that hold different copies."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from stochlayout.costs.operation import UNFIT
from stochlayout.costs.running import RoutedCosts
from stochlayout.model.equipped import by_equipment
from stochlayout.model.flows import Routing
from stochlayout.model.instance import Instance
from stochlayout.model.problem_data import ProblemData
from stochlayout.routing.capacity import overloaded
from stochlayout.support.arrays import Array, Floats, Ints


class EquippedCosts(RoutedCosts):
    """Hands each layout to the costs of a plant with just its copies. One that lacks capacity is `UNFIT`."""

    def __init__(self, instance: Instance, kind: Callable[[Instance], RoutedCosts]) -> None:
        super().__init__(instance)
        self.kind, self.whole = kind, kind(instance)
        self.tiers = self.whole.tiers
        self._own: dict[bytes, RoutedCosts] = {}
        self._fits: dict[tuple[int, bytes], bool] = {}

    def _for(self, data: ProblemData) -> RoutedCosts:
        if (key := data.present.tobytes()) not in self._own:
            self._own[key] = self.kind(replace(self.instance, data=data))
        return self._own[key]

    def _fit(self, node: int, data: ProblemData) -> bool:
        if (key := (node, data.present.tobytes())) not in self._fits:
            self._fits[key] = not overloaded(
                data, self.instance.period[node], self.instance.demand[node]
            ).any()
        return self._fits[key]

    def _each(
        self, node: int, layouts: Array, costs: Callable[[RoutedCosts, Ints], Array], rows: int = 1
    ) -> Floats:
        """A table with a column for each layout. `costs` fills those of some layouts with the same copies."""
        table = np.full((rows, len(layouts)), UNFIT)
        for data, alike in by_equipment(self.instance.data, layouts):
            if self._fit(node, data):
                table[:, alike] = costs(self._for(data), alike)
        return table

    def screen(self, layouts: Array) -> Floats:
        table = np.full((len(self.instance), len(layouts)), UNFIT)
        for data, alike in by_equipment(self.instance.data, layouts):
            if fit := [node for node in range(len(table)) if self._fit(node, data)]:
                table[np.ix_(np.array(fit), alike)] = self._for(data).screen(layouts[alike])[fit]
        return table

    def bound(self, tier: int, node: int, layouts: Array, cutoffs: Floats | None = None) -> Floats:
        def bounds(own: RoutedCosts, rows: Ints) -> Floats:
            return own.bound(
                min(tier, own.tiers - 1), node, layouts[rows], None if cutoffs is None else cutoffs[rows]
            )

        return self._each(node, layouts, bounds)[0]

    def rough(self, node: int, layouts: Array) -> Floats:
        return self._each(node, layouts, lambda own, rows: own.rough(node, layouts[rows]))[0]

    def costs(self, node: int, layouts: Ints) -> tuple[Floats, Floats]:
        cost, waiting = self._each(
            node, layouts, lambda own, rows: np.array(own.costs(node, layouts[rows])), 2
        )
        return cost, np.where(cost < UNFIT, waiting, 0)

    def routings(self, node: int, where: Ints) -> list[Routing]:
        [(data, _)] = by_equipment(self.instance.data, where[None])
        return self._for(data).routings(node, where)
