"""The checks of a plant in a hall. Whether its machines fit is left to `floors/hall_fit.py`."""

from itertools import pairwise

import numpy as np

from stochlayout.model.floors.hall_aisles import segments_of
from stochlayout.model.floors.hall_faults import has_shape, length, shape_text
from stochlayout.model.floors.hall_keys import TOLERANCE, Footprint, Placement
from stochlayout.model.plant.faults import Found, all_unknown, repeated
from stochlayout.model.plant.floor_checks import (
    AISLES,
    FloorChecks,
    aisle_problems,
    given_keys,
    lone_junctions,
    no_way,
)
from stochlayout.model.plant.parts import Machine
from stochlayout.support import limits
from stochlayout.support.errors import Place, Problem

_HALL: Place = ("floor", "hall")
_RECTANGLE = "{x: 0, y: 12, width: 4, depth: 6}"
_LEAST_AREA = 1e-4  # below which a layout's whole numbers could not hold an area to within the tolerance


class HallChecks(FloorChecks):
    """Footprints, zones and aisles with a width."""

    def size(self) -> Found:
        stretches = sum(len(aisle.path) - 1 for aisle in self.floor.aisles)
        for count, noun, limit, place in (
            (self.plant.slots, "copies", limits.HALL_COPIES, ("machines",)),
            (len(self.floor.junctions), "junctions", limits.HALL_JUNCTIONS, ("floor", "junctions")),
            (stretches, "stretches", limits.HALL_JUNCTIONS, AISLES),
        ):
            if count > limit:
                yield Problem(f"{count} {noun} are past a hall's limit of {limit}. Use fewer.", place)

    def own_keys(self) -> Found:
        floor, hall = self.floor, self.floor.hall
        assert hall is not None
        for key in floor.to_dict().keys() - {"hall", "metric", "aisles", "junctions"}:
            yield Problem("a hall has its own distances. Remove this key.", ("floor", key))
        yield from repeated((zone.name for zone in hall.zones), (*_HALL, "zones"))
        yield from lone_junctions(floor)
        if hall.reach is not None and not floor.aisles:
            yield Problem("this is the gap to an aisle. Add `aisles`, or remove it.", (*_HALL, "reach"))
        if floor.aisles:
            faults = list(self._junctions()) or list(aisle_problems(floor)) or list(self._strips())
            yield from faults or self._ways()

    def _junctions(self) -> Found:
        hall = self.floor.hall
        assert hall is not None
        for position, junction in enumerate(self.floor.junctions):
            here: Place = ("floor", "junctions", position)
            if isinstance(junction, str):
                yield Problem(f"{junction!r} has no x and y. In a hall every junction needs them.", here)
            elif min(junction.x, junction.y, hall.width - junction.x, hall.depth - junction.y) < -TOLERANCE:
                message = (
                    f"x {junction.x:g}, y {junction.y:g} is outside the hall, which runs from 0 to "
                    f"{hall.width:g} and from 0 to {hall.depth:g}. Move it, or enlarge the hall."
                )
                yield Problem(message, here)

    def _strips(self) -> Found:
        points = self.floor.points()
        for position, aisle in enumerate(self.floor.aisles):
            here = (*AISLES, position)
            if aisle.width is None:
                yield Problem("an aisle in a hall needs a `width`. Add it.", here)
            if aisle.length is not None:
                yield Problem("in a hall, the junctions give the length. Remove it.", (*here, "length"))
            for start, end in pairwise(aisle.path):
                differ = (np.abs(np.subtract(points[start] or (), points[end] or ())) > TOLERANCE).sum()
                if differ != 1:
                    fix = "runs along neither x nor y. Add a junction at the corner" if differ else ""
                    how = fix or "has no length. Remove one of them"
                    yield Problem(f"the stretch from {start!r} to {end!r} {how}.", (*here, "path"))

    def _ways(self) -> Found:
        segments, names = segments_of(self.floor.aisles, self.floor.points())
        for start, end in np.argwhere(np.isinf(segments.ways))[:1].tolist():
            yield no_way(names[start], names[end])

    def machine(self, machine: Machine, here: Place) -> Found:
        assert self.floor.hall is not None
        zones = dict.fromkeys(zone.name for zone in self.floor.hall.zones)
        yield from all_unknown(machine.allowed_at or (), zones, "zone", (*here, "allowed_at"))
        yield from (faults := list(_shape(machine, here)))
        for number, spot in enumerate(machine.fixed_at):
            place = (*here, "fixed_at", number)
            if not isinstance(spot, Footprint):
                yield Problem(f"{spot!r} is not a rectangle. In a hall, write one as {_RECTANGLE}.", place)
            elif not faults and not has_shape(machine, spot.width, spot.depth):
                size = f"{length(spot.width)} × {length(spot.depth)}"
                yield Problem(
                    f"this is {size}, and the machine is {shape_text(machine)}. Make them agree.", place
                )

    def standing(self, location: str, entry: str | Placement, here: Place) -> Found:
        if isinstance(entry, str):
            message = f"a hall needs to know where it stands. Write {{machine: {entry}, {_RECTANGLE[1:]}."
            yield Problem(message, (*here, location))


def _shape(machine: Machine, here: Place) -> Found:
    sides = given_keys(machine, ("width", "depth"))
    if machine.area is None:
        if len(sides) < 2:
            yield Problem("a machine in a hall needs a `width` and a `depth`, or an `area`. Add them.", here)
        for key in given_keys(machine, ("max_aspect", "min_side")):
            yield Problem("this limits the sides of an `area`, and these are fixed. Remove it.", (*here, key))
        return
    for key in (*sides, *given_keys(machine, ("rotate",))):
        yield Problem("the solver chooses the sides of an `area`. Remove this key or that.", (*here, key))
    if machine.area < _LEAST_AREA:
        message = (
            f"{machine.area:g} is too small. It must be at least {_LEAST_AREA:g}, so use a smaller unit."
        )
        yield Problem(message, (*here, "area"))
    elif (machine.min_side or 0) > machine.area**0.5 + TOLERANCE:
        message = f"an area of {machine.area:g} cannot have two sides of {machine.min_side:g}. Lower it."
        yield Problem(message, (*here, "min_side"))
