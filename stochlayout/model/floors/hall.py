"""A hall, in which each copy has a footprint and may stand anywhere. `hall_data.py` explains its layouts.

The methods import their kernels when called, so that reading a plant does not wait for numba.
"""

import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import count
from typing import TYPE_CHECKING

import numpy as np

from stochlayout.model.floors import hall_packing, slicing
from stochlayout.model.floors.filling import Filler
from stochlayout.model.floors.geometry import ABSENT, Geometry, Rectangle
from stochlayout.model.floors.hall_aisles import Segments
from stochlayout.model.floors.hall_data import (
    SCALE,
    HallData,
    boxes_of,
    centres_of,
    differences,
    encoded,
    gaps,
    gaps_by_axis,
    stacked,
)
from stochlayout.model.floors.hall_faults import hall_breaches, length, rectangle_text
from stochlayout.model.floors.hall_fit import misfits, no_room
from stochlayout.model.floors.hall_keys import TOLERANCE, Building, Footprint
from stochlayout.support import limits
from stochlayout.support.arrays import Bools, Floats, Ints
from stochlayout.support.errors import InfeasibleError

if TYPE_CHECKING:
    from stochlayout.model.plant.parts import Machine
    from stochlayout.model.problem_data import ProblemData


@dataclass(frozen=True, eq=False)
class Hall(Geometry):
    """Its `names` are the labels of the copies. A label stays with its copy wherever that goes."""

    kind = "hall"
    labelled = lenient = True
    building: Building
    copies: tuple["Machine", ...]  # the type of each
    data: HallData
    segments: Segments
    junctions: tuple[str, ...]  # the names of those of `segments`

    @cached_property
    def kinds(self) -> Ints:
        """The number of each copy's type."""
        numbers: dict[str, int] = {}
        return np.array([numbers.setdefault(each.name, len(numbers)) for each in self.copies], np.int64)

    @cached_property
    def fixed(self) -> tuple[Ints, Floats]:
        """For each rectangle of a `fixed_at`: a copy that could hold it, and its box. Any like copy may."""
        pairs = [
            (first + number, spot)
            for first in np.unique(self.kinds, return_index=True)[1].tolist()
            for number, spot in enumerate(self.copies[first].fixed_at)
            if isinstance(spot, Footprint)
        ]
        return np.array([copy for copy, _ in pairs], np.int64), stacked(spot for _, spot in pairs)

    @property
    def summary(self) -> str:
        return f"a hall of {length(self.building.width)} × {length(self.building.depth)}"

    # Encoding.

    def locations(self, where: Ints) -> list[str]:
        return [name * there for name, there in zip(self.names, self.present(where).tolist(), strict=False)]

    def present(self, where: Ints) -> Bools:
        return where[..., 2] > 0

    def positions(self, where: Ints) -> list[str]:
        return [rectangle_text(box) * bool(box[2] > box[0]) for box in boxes_of(where)]

    def rectangles(self, where: Ints) -> list[Rectangle]:
        return [Rectangle(*row) for row in (where / SCALE).tolist()]

    def numbered(
        self, data: "ProblemData", layout: Mapping[str, str], placements: Mapping[str, Rectangle]
    ) -> Ints:
        """A label that the plant does not give that machine takes the number of a like copy that is left."""
        where = np.full((data.size, 4), ABSENT)
        own = {k for k, name in layout.items() if k in self.index and data.machine_of(self.index[k]) == name}
        spare = {name: [c for c in each if self.names[c] not in own] for name, each in data.copies.items()}
        for label, name in layout.items():
            copy = self.index[label] if label in own else spare[name].pop(0)
            where[copy] = np.rint(np.array(placements[label]) * SCALE)
        return where

    def distinct_places(self, layouts: Ints) -> Ints:
        return np.unique(layouts.reshape(-1, 4), axis=0)

    def place_numbers(self, layouts: Ints, places: Ints) -> Ints:
        number = {tuple(place): each for each, place in enumerate(places.tolist())}
        found = [number[tuple(place)] for place in layouts.reshape(-1, 4).tolist()]
        return np.array(found, np.int64).reshape(layouts.shape[:-1])

    # Validity.

    def allowed(self, data: "ProblemData") -> Bools:
        return np.eye(data.size, dtype=bool)

    def pinned(self, layouts: Ints) -> Bools:
        """Which copies, in one layout or in several, hold a rectangle of their `fixed_at`."""
        owners, spots = self.fixed
        there = np.abs(boxes_of(layouts)[..., None, :] - spots).max(axis=-1) <= TOLERANCE
        return (there & (self.kinds[:, None] == self.kinds[owners])).any(axis=-1)

    def breaches(self, data: "ProblemData", where: Ints) -> Iterator[tuple[str, str]]:
        copies = np.flatnonzero(self.present(where))
        return hall_breaches(self, copies, boxes_of(where[copies]))

    def stands(self, data: "ProblemData", layouts: Ints) -> bool:
        distinct = {where.tobytes(): where for where in layouts.reshape(-1, data.size, 4)}
        return not any(any(self.breaches(data, where)) for where in distinct.values())

    @cached_property
    def _known(self) -> tuple[dict[bytes, list[str]], dict[bytes, Floats | int]]:
        """For some copies: their `misfits`, and their tight packing. Neither depends on anything else."""
        return {}, {}

    def _misfits(self, copies: Ints) -> list[str]:
        if (key := copies.tobytes()) not in self._known[0]:
            self._known[0][key] = misfits(self, copies)[: limits.PROBLEMS]
        return self._known[0][key]

    def _tight(self, copies: Ints) -> Floats | int:
        if (key := copies.tobytes()) not in self._known[1]:
            self._known[1][key] = slicing.tight_layout(self, copies, np.random.default_rng(0))
        return self._known[1][key]

    def random_layout(
        self, data: "ProblemData", random: np.random.Generator, counts: Ints | None = None
    ) -> Ints:
        """Where there is no room to scatter the copies, every call gives the same packing."""
        counts = data.equipment.fewest if counts is None else counts
        copies, today = np.flatnonzero(data.leading(counts)), data.current
        if reasons := self._misfits(copies):
            raise InfeasibleError("\n".join(reasons))
        boxes = None if slicing.is_full(self, copies) else hall_packing.scattered(self, copies, random)
        if boxes is not None:
            return encoded(boxes)
        like_today = today is not None and (data.counts(today) == counts).all()
        if today is not None and like_today and (where := self.mended(data, today)) is not None:
            return where
        if isinstance(tight := self._tight(copies), int):
            raise InfeasibleError(no_room(self, copies, tight))
        return encoded(tight)

    def mended(self, data: "ProblemData", where: Ints) -> Ints | None:
        if self._misfits(np.flatnonzero(data.leading(data.counts(where)))):
            return None
        copies = np.flatnonzero(self.present(where))
        boxes = hall_packing.mended(self, boxes_of(where), copies, data.move_price(1.0))
        return None if boxes is None else encoded(boxes)

    def filler(self, allowed: Bools, group: int) -> Filler:
        copies = allowed.argmax(axis=1)  # each has one label
        loose = np.flatnonzero(~np.isin(copies, self.fixed[0]))
        return Filler(
            loose, 0, lambda sequence: encoded(hall_packing.chained(self, copies[sequence]))[copies]
        )

    # Buying and selling.

    def fixed_copies(self, data: "ProblemData", where: Ints) -> Bools:
        return self.pinned(where)

    def further_place(self, data: "ProblemData", where: Ints, kind: int, wanted: Ints) -> Ints | None:
        box = hall_packing.further_box(self, where, int(data.first_copy[kind]), wanted)
        return None if box is None else encoded(box)

    def spacing(self) -> tuple[float, float]:
        strips = self.segments.strip
        aisle = (strips[:, 2:] - strips[:, :2]).min(axis=1).mean() if len(strips) else 0
        nearest = float((np.sqrt(self.data.area) + self.data.clearance).mean() + aisle)
        return nearest, nearest * len(self.names) ** 0.5 * 2 / 3

    # Distances.

    def distances(self, where: Ints) -> Floats:
        return self.all_distances(where[None])[0]

    def all_distances(self, layouts: Ints) -> Floats:
        boxes, size = boxes_of(layouts), len(self.names)
        if not len(self.segments.axis):
            across, down = (
                np.abs(each[:, :, None] - each[:, None]) for each in np.moveaxis(centres_of(boxes), 2, 0)
            )
            return np.ascontiguousarray(np.hypot(across, down) if self.data.straight else across + down)
        from stochlayout.model.floors.hall_kernels import JOIN, fill_distances

        joins, distances = np.empty((size, len(self.segments.axis), JOIN)), np.empty((len(boxes), size, size))
        fill_distances(self.segments, boxes, self.data.reach, joins, np.empty(size, np.int64), distances)
        return distances

    def neighbours(self, where: Ints) -> Bools:
        """Those that face each other, with no more than their clearance between them."""
        boxes, own = boxes_of(where), self.data.clearance
        both = gaps_by_axis(boxes, boxes)
        return (both.max(axis=2) <= np.maximum(own[:, None], own) + TOLERANCE) & (
            both.min(axis=2) < -TOLERANCE
        )

    # Relocation.

    def shifts(self, before: Ints, after: Ints) -> tuple[Bools, Floats]:
        old, new = boxes_of(before), boxes_of(after)
        return differences(old, new) > TOLERANCE, np.abs(centres_of(old)[:, None] - centres_of(new)).sum(
            axis=2
        )

    def relocation_table(self, data: "ProblemData", before: Ints, after: Ints) -> Floats:
        from stochlayout.model.floors.hall_kernels import fill_relocations

        costs, prices = np.zeros((len(before), len(after))), np.array([data.move_cost, data.move_rate])
        fill_relocations(data.first_copy, prices, boxes_of(before), boxes_of(after), costs)
        return costs

    def parking(
        self, allowed: Bools, before: Ints, after: Ints, old: int, new: int, parked: list[tuple[int, str]]
    ) -> str | None:
        """A place that no machine takes before or after the moves."""
        waiting = np.array([re.findall(r"-?[\d.]+(?:e-\d+)?", at) for _, at in parked], float).reshape(-1, 4)
        waiting[:, 2:] += waiting[:, :2]
        others = np.vstack([boxes_of(before), boxes_of(after), waiting])
        box = hall_packing.free_box(self, new, centres_of(others[old]), others, np.zeros(len(others)))
        return None if box is None else rectangle_text(box)

    def slight_moves(self, before: Ints, after: Ints, share: float) -> list[Ints]:
        from scipy.sparse import csgraph

        old, new = boxes_of(before), boxes_of(after)
        shift, most = np.abs(old - new).max(axis=1), share * self.footprints(after).min(axis=1)
        copies = np.flatnonzero((shift > TOLERANCE) & (shift <= most) & self.present(before))
        own = self.data.clearance[copies]
        in_the_way = gaps(old[copies], new[copies]) < np.maximum(own[:, None], own) - TOLERANCE
        follows = np.isfinite(csgraph.shortest_path(in_the_way)) if len(copies) else in_the_way
        return sorted((copies[row] for row in np.unique(follows, axis=0)), key=len, reverse=True)

    # Shapes.

    def footprints(self, where: Ints) -> Floats:
        return where[:, 2:] / SCALE

    def overlaps(self, before: Ints, after: Ints) -> Bools:
        return gaps(boxes_of(before), boxes_of(after)) < -TOLERANCE


def labels_of(copies: Sequence["Machine"], today: Mapping[str, str]) -> tuple[str, ...]:
    """The label of each copy: that of today's layout, or else its machine's name with a number."""
    given: dict[str, list[str]] = {}
    for label, name in today.items():
        given.setdefault(name, []).append(label)
    names, taken, labels = [machine.name for machine in copies], set(today), []
    owned = Counter(today.values())
    for name in names:
        numbered = (f"{name[: limits.NAME_LENGTH - 6]} {number}" for number in count(owned[name] + 1))
        if given.get(name):
            labels.append(given[name].pop(0))
        elif names.count(name) == 1 and name not in taken:
            labels.append(name)
        else:
            labels.append(next(label for label in numbered if label not in taken and label not in names))
        taken.add(labels[-1])
    return tuple(labels)


def hall_of(data: "ProblemData") -> Hall:
    """The geometry, for code that takes only a hall."""
    assert isinstance(data.geometry, Hall)
    return data.geometry
