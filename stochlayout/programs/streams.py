"""One stream of a product through the floor: a sublot, or all that is made of it."""

from collections import defaultdict
from itertools import pairwise
from typing import Any, NamedTuple

from stochlayout.programs.adapter import Model
from stochlayout.programs.building import Terms, at_most, equate
from stochlayout.programs.structure import ModelStructure

Arrivals = dict[int, dict[int, Any]]  # the share that does a step, by place and type
Arcs = dict[tuple[int, int], Any]  # the share that goes on to the next step, by origin and target


class Stream(NamedTuple):
    """Shares of the most that can be made of the product."""

    steps: list[Arrivals]
    legs: list[Arcs]

    def size(self) -> Terms:
        """The share that the stream makes."""
        return [(1, share) for here in self.steps[0].values() for share in here.values()]


def add_stream(block: Model, structure: ModelStructure, product: int) -> Stream:
    """Shares that are conserved from step to step."""
    steps = []
    for times in structure.steps[product]:
        arrivals: Arrivals = defaultdict(dict)
        for kind in times:
            for spot in structure.spots[kind]:
                arrivals[spot][kind] = block.share.add()
        steps.append(arrivals)
    shared = structure.places.shared
    return Stream(steps, [_carry(block, before, after, shared) for before, after in pairwise(steps)])


def _carry(block: Model, before: Arrivals, after: Arrivals, shared: bool) -> Arcs:
    arcs = {
        (a, b): block.share.add()
        for a in before
        for b in after
        if a != b or shared or before[a].keys() & after[a]
    }
    for a, here in before.items():
        equate(block.rows, (arcs[a, b] for b in after if (a, b) in arcs), here.values())
    for b, here in after.items():
        equate(block.rows, (arcs[a, b] for a in before if (a, b) in arcs), here.values())
        if (b, b) in arcs and not shared:
            # Work stays in place only on a type that does both steps, not on fractions of two types.
            both = sorted(before[b].keys() & here)
            for side in (before[b], here):
                if len(side) > len(both):
                    at_most(block.rows, [(1, arcs[b, b]), *((-1, side[k]) for k in both)], 0)
    return arcs


def arriving(streams: list[Stream], step: int, kind: int, spot: int, factor: float = 1.0) -> Terms:
    """The share that some streams bring to a type in one place for a step, times a factor."""
    return [(factor, stream.steps[step][spot][kind]) for stream in streams]


def largest_share(units: float, time: float, room: float) -> float:
    """The share of so many units that one copy has the room for."""
    return min(1.0, room / (time * units)) if time else 1.0


def add_choice(block: Model, streams: list[Stream], step: int, limits: dict[int, float]) -> Terms:
    """A binary for each place, which is 1 if the streams go there for a step. `limits` is by type."""
    chosen: Terms = []
    for spot, here in streams[0].steps[step].items():
        chosen.append((1, used := block.switch.add()))
        shares = [term for kind in here for term in arriving(streams, step, kind, spot)]
        at_most(block.rows, [*shares, (-max(limits[kind] for kind in here), used)], 0)
    return chosen
