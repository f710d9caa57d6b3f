"""Travel that follows a network of aisles, some of them one-way."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise
from typing import Annotated, Any, Self

import numpy as np
from pydantic import Field, model_validator

from stochlayout.model.floors.hall_keys import Side
from stochlayout.model.plant.fields import Amount, Model, Name
from stochlayout.support import limits
from stochlayout.support.arrays import Floats

Points = Mapping[str, tuple[float, float] | None]  # with their coordinates, where they have any


class Aisle(Model):
    """A way through the points of `path`, straight from each to the next unless it has its own `length`."""

    path: Annotated[tuple[Name, ...], Field(min_length=2, max_length=limits.AISLE_STRETCHES)]
    one_way: bool = False
    length: Amount | None = None
    width: Side | None = None  # in a hall

    @model_validator(mode="after")
    def _one_leg(self) -> Self:
        if self.length is not None and len(self.path) > 2:
            raise ValueError("a `length` is for an aisle of two points. Give each stretch as its own aisle.")
        return self


class AisleGraph:
    """The aisles as a graph.

    A straight aisle takes in every point that lies on it, so aisles meet wherever they share a point. A
    location that is on no aisle has a spur to the nearest spot of each nearest aisle. Nothing travels through
    such a location. Raises `ValueError` if the network is too large.
    """

    def __init__(self, aisles: Sequence[Aisle], points: Points, locations: Sequence[str]) -> None:
        import networkx as nx

        self.graph, self.locations = nx.DiGraph(), locations
        placed = {name: spot for name, spot in points.items() if spot is not None}
        self._names, self._spots = list(placed), np.array(list(placed.values()), float).reshape(-1, 2)
        self._slack = 1e-9 * np.ptp(self._spots) if placed else 0.0
        self._row = {name: row for row, name in enumerate(placed)}
        legs = [(*leg, each.one_way) for each in aisles if each.length is None for leg in pairwise(each.path)]
        for aisle in aisles:
            if aisle.length is not None:
                self._link(aisle.path[0], aisle.path[1], aisle.length, aisle.one_way)
        stops: list[dict[Any, float]] = []  # of each leg, by their distance from its start
        count = 0
        for start, end, _ in legs:
            along, off = self._projected(start, end, self._spots)
            stops.append({self._names[row]: along[row] for row in np.flatnonzero(off <= self._slack)})
            if (count := count + len(stops[-1])) > limits.AISLE_POINTS:
                raise ValueError(
                    f"the aisles pass more points than the limit of {limits.AISLE_POINTS}. Use fewer."
                )
        reached = set(self.graph).union(*stops)
        self._beside = {name: None for name in locations if name not in reached}
        self._add_spurs(legs, stops)
        for (*_, one_way), own in zip(legs, stops, strict=True):
            for first, second in pairwise(sorted(own, key=own.__getitem__)):
                gap = own[second] - own[first]
                self._link(first, second, gap, one_way and gap > self._slack)
        self.graph.add_nodes_from([*self._ends("from"), *self._ends("to")])

    def _projected(self, start: str, end: str, spots: Floats) -> tuple[Floats, Floats]:
        """How far along a leg its nearest spot to each of `spots` lies, and how far off that is."""
        origin = self._spots[self._row[start]]
        span = self._spots[self._row[end]] - origin
        length = float(np.hypot(*span))
        heading = span / length if length else span
        along = np.clip((spots - origin) @ heading, 0, length)
        return along, np.hypot(*(spots - origin - along[:, None] * heading).T)

    def _add_spurs(self, legs: list[tuple[str, str, bool]], stops: list[dict[Any, float]]) -> None:
        names = [name for name in self._beside if name in self._row]
        spots, nearest = self._spots[[self._row[name] for name in names]], np.full(len(names), np.inf)
        for start, end, _ in legs:
            nearest = np.minimum(nearest, self._projected(start, end, spots)[1])
        for number, (start, end, _) in enumerate(legs):
            along, off = self._projected(start, end, spots)
            for row in np.flatnonzero(off <= nearest + self._slack):
                spot = (number, names[row])
                stops[number][spot] = along[row]
                self._link(("from", names[row]), spot, off[row], True)
                self._link(spot, ("to", names[row]), off[row], True)
            if len(self.graph) > limits.AISLE_POINTS:
                raise ValueError(
                    f"the aisles pass more points than the limit of {limits.AISLE_POINTS}. Use fewer."
                )

    def _link(self, start: Any, end: Any, length: float, one_way: bool) -> None:
        for pair in [(start, end)] if one_way else [(start, end), (end, start)]:
            shortest = min(length, self.graph.edges[pair]["weight"]) if self.graph.has_edge(*pair) else length
            self.graph.add_edge(*pair, weight=float(shortest))

    def _ends(self, side: str) -> list[Any]:
        return [(side, name) if name in self._beside else name for name in self.locations]

    def distances(self) -> Floats:
        """The shortest way from each location (row) to each (column); infinite where there is none."""
        import networkx as nx
        from scipy.sparse.csgraph import dijkstra

        number = {node: position for position, node in enumerate(self.graph)}
        starts, ends = ([number[node] for node in self._ends(side)] for side in ("from", "to"))
        links = nx.to_scipy_sparse_array(self.graph, dtype=float)
        batches = (starts[first : first + 100] for first in range(0, len(starts), 100))
        table = np.vstack([dijkstra(links, indices=batch)[:, ends] for batch in batches])
        np.fill_diagonal(table, 0)
        return table

    def dead_ends(self) -> Iterator[tuple[str, str]]:
        """Some pairs of locations with no way from the first to the second, if there are any."""
        cut = np.isinf(self.distances())
        for _ in range(5):
            if cut.any():
                worst = int((cut.sum(axis=0) + cut.sum(axis=1)).argmax())
                pair = (worst, cut[worst].argmax()) if cut[worst].any() else (cut[:, worst].argmax(), worst)
                yield self.locations[int(pair[0])], self.locations[int(pair[1])]
                cut[worst], cut[:, worst] = False, False
