"""Checks between the keys of the floor."""

from stochlayout.model.plant.description import Description
from stochlayout.model.plant.faults import Found, all_unknown, not_square, repeated
from stochlayout.model.plant.floor import Floor
from stochlayout.support import limits
from stochlayout.support.errors import Place, Problem

_AISLES: Place = ("floor", "aisles")


def floor_problems(plant: Description) -> Found:
    """Every fault between the keys of the floor."""
    floor = plant.floor
    if floor.bays:
        yield from repeated((bay.name for bay in floor.bays), ("floor", "bays"))
        for key in floor.to_dict().keys() - {"bays", "spine_weight"}:
            yield Problem("bays have their own distances. Remove this key.", ("floor", key))
        return
    if floor.spine_weight != 1:
        yield Problem("only bays have a spine. Remove this key.", ("floor", "spine_weight"))
    if floor.grid:
        yield from all_unknown(floor.grid.blocked, floor.grid.cells(), "cell", ("floor", "grid", "blocked"))
    names = floor.location_names(plant.copies)
    yield from repeated(names, ("floor", "locations"))
    bare = [each for each in floor.locations or () if isinstance(each, str)]
    if bare and ((floor.distances is None and not floor.aisles) or len(bare) < len(names)):
        message = (
            f"{bare[0]!r} has no x and y. Give them for every location, or for none and add `distances`."
        )
        yield Problem(message, ("floor", "locations"))
    if floor.distances is not None and floor.metric != "rectilinear":
        yield Problem(
            "`distances` are given, so nothing is measured. Remove one of them.", ("floor", "metric")
        )
    for key in ("distances", "relocation_distances"):
        if (matrix := getattr(floor, key)) is not None:
            yield from not_square(matrix, len(names), "location", ("floor", key))
    if floor.junctions and not floor.aisles:
        yield Problem("junctions are points of aisles. Add `aisles`, or remove them.", ("floor", "junctions"))
    if floor.aisles and len(set(names)) == len(names):
        yield from list(_aisles(floor)) or _ways(floor)


def _aisles(floor: Floor) -> Found:
    if floor.distances is not None or floor.metric != "rectilinear":
        key = "metric" if floor.distances is None else "distances"
        yield Problem("`aisles` give the distances. Remove them or this key.", ("floor", key))
    points, taken = floor.points(), set(floor.grid.cells() if floor.grid else floor.location_names(0))
    legs = sum(len(aisle.path) - 1 for aisle in floor.aisles)
    if legs > limits.AISLE_STRETCHES or legs * len(points) > limits.AISLE_STRETCHES**2:
        yield Problem(f"{legs} stretches among {len(points)} points are past the limit. Use fewer.", _AISLES)
        return
    for position, junction in enumerate(floor.junctions):
        if (name := junction if isinstance(junction, str) else junction.name) in taken:
            yield Problem(f"{name!r} is given twice. Rename one.", ("floor", "junctions", position))
        taken.add(name)
    for position, aisle in enumerate(floor.aisles):
        here = (*_AISLES, position)
        yield from all_unknown(aisle.path, points, "point", (*here, "path"))
        loose = [name for name in aisle.path if name in points and points[name] is None]
        if loose and aisle.length is None:
            yield Problem(f"{loose[0]!r} has no x and y. Give them, or give this aisle a `length`.", here)


def _ways(floor: Floor) -> Found:
    try:
        network = floor.network()
    except ValueError as error:
        yield Problem(str(error), _AISLES)
        return
    for start, end in network.dead_ends():
        message = (
            f"there is no way from {start!r} to {end!r}. Add an aisle, check those that are one-way, or put "
            "a junction where two of them cross."
        )
        yield Problem(message, _AISLES)
