"""The checks that depend on the kind of floor, for fixed locations and for bays."""

from functools import cached_property

from stochlayout.model.floors.hall_keys import Placement
from stochlayout.model.plant.description import Description
from stochlayout.model.plant.faults import Found, all_unknown, not_square, repeated, unknown
from stochlayout.model.plant.floor import Floor
from stochlayout.model.plant.parts import Machine
from stochlayout.support import limits
from stochlayout.support.errors import Place, Problem

AISLES: Place = ("floor", "aisles")
_FOOTPRINT_KEYS = ("width", "depth", "rotate", "max_aspect", "min_side", "clearance")
_HALL_ONLY = "only a hall has {}. Remove it, or describe the floor as a `hall`."


class FloorChecks:
    """The checks of a plant on fixed locations. Other kinds of floor replace some."""

    names_follow_counts = False  # which locations there are depends on the number of copies
    allows_trades = True  # machines may be bought and sold

    def __init__(self, plant: Description) -> None:
        self.plant, self.floor = plant, plant.floor

    @cached_property
    def _locations(self) -> dict[str, None]:
        return dict.fromkeys(self.floor.location_names(self.plant.slots))

    def size(self) -> Found:
        """What is too large to build."""
        yield from ()

    def own_keys(self) -> Found:
        """Every fault between the keys of the floor."""
        yield from _sites(self.floor)

    def machine(self, machine: Machine, here: Place) -> Found:
        """The faults in a machine's shape, and in where it must or may stand."""
        for number, name in enumerate(machine.fixed_at):
            if isinstance(name, str):
                yield from unknown(name, self._locations, "location", (*here, "fixed_at", number))
            else:
                yield Problem("only a hall has rectangles. Name a location.", (*here, "fixed_at", number))
        yield from repeated((name for name in machine.fixed_at if isinstance(name, str)), (*here, "fixed_at"))
        yield from all_unknown(machine.allowed_at or (), self._locations, "location", (*here, "allowed_at"))
        for key in given_keys(machine, _FOOTPRINT_KEYS):
            yield Problem(_HALL_ONLY.format("footprints"), (*here, key))
        yield from self._area(machine, here)

    def _area(self, machine: Machine, here: Place) -> Found:
        if machine.area is not None:
            message = "only bays use an area, and a hall; here every copy takes one location. Remove it."
            yield Problem(message, (*here, "area"))

    def standing(self, location: str, entry: str | Placement, here: Place) -> Found:
        """The faults in an entry of a layout, but for the name of its machine."""
        if not isinstance(entry, str):
            message = "only a hall has rectangles. Write `location: machine`."
            yield Problem(message, (*here, location))
        yield from unknown(location, self._locations, "location", (*here, location))


class BayChecks(FloorChecks):
    """The checks of a plant in bays."""

    names_follow_counts, allows_trades = True, False

    def size(self) -> Found:
        copies, bays = self.plant.slots, len(self.floor.bays or ())
        if bays * copies > limits.BAY_SLOTS:
            message = f"{bays} bays times {copies} copies is past the limit of {limits.BAY_SLOTS}. Use fewer."
            yield Problem(message, ("floor", "bays"))

    def own_keys(self) -> Found:
        yield from repeated((bay.name for bay in self.floor.bays or ()), ("floor", "bays"))
        for key in self.floor.to_dict().keys() - {"bays", "spine_weight"}:
            yield Problem("bays have their own distances. Remove this key.", ("floor", key))

    def _area(self, machine: Machine, here: Place) -> Found:
        if machine.area is None:
            yield Problem("a machine in a bay needs an `area`. Add it.", here)


def given_keys(machine: Machine, keys: tuple[str, ...]) -> list[str]:
    """Those of some keys that do not hold their default."""
    return [key for key in keys if getattr(machine, key) != Machine.model_fields[key].default]


def _sites(floor: Floor) -> Found:
    if floor.spine_weight != 1:
        yield Problem("only bays have a spine. Remove this key.", ("floor", "spine_weight"))
    if floor.grid:
        yield from all_unknown(floor.grid.blocked, floor.grid.cells(), "cell", ("floor", "grid", "blocked"))
    names = floor.location_names(0)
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
    yield from lone_junctions(floor)
    for position in (position for position, aisle in enumerate(floor.aisles) if aisle.width is not None):
        yield Problem(_HALL_ONLY.format("aisles with a width"), (*AISLES, position, "width"))
    if floor.aisles and len(set(names)) == len(names):
        yield from list(aisle_problems(floor)) or _ways(floor)


def lone_junctions(floor: Floor) -> Found:
    """Junctions on a floor without aisles."""
    if floor.junctions and not floor.aisles:
        yield Problem("junctions are points of aisles. Add `aisles`, or remove them.", ("floor", "junctions"))


def no_way(start: str, end: str) -> Problem:
    """The aisles do not lead from one point to another."""
    message = (
        f"there is no way from {start!r} to {end!r}. Add an aisle, check those that are one-way, or put "
        "a junction where two of them cross."
    )
    return Problem(message, AISLES)


def aisle_problems(floor: Floor) -> Found:
    """The faults in the aisles and in the points that they name."""
    if floor.distances is not None or floor.metric != "rectilinear":
        key = "metric" if floor.distances is None else "distances"
        yield Problem("`aisles` give the distances. Remove them or this key.", ("floor", key))
    points, taken = floor.points(), set(floor.grid.cells() if floor.grid else floor.location_names(0))
    legs = sum(len(aisle.path) - 1 for aisle in floor.aisles)
    if legs > limits.AISLE_STRETCHES or legs * len(points) > limits.AISLE_STRETCHES**2:
        yield Problem(f"{legs} stretches among {len(points)} points are past the limit. Use fewer.", AISLES)
        return
    for position, junction in enumerate(floor.junctions):
        if (name := junction if isinstance(junction, str) else junction.name) in taken:
            yield Problem(f"{name!r} is given twice. Rename one.", ("floor", "junctions", position))
        taken.add(name)
    for position, aisle in enumerate(floor.aisles):
        here = (*AISLES, position)
        yield from all_unknown(aisle.path, points, "point", (*here, "path"))
        loose = [name for name in aisle.path if name in points and points[name] is None]
        if loose and aisle.length is None:
            yield Problem(f"{loose[0]!r} has no x and y. Give them, or give this aisle a `length`.", here)


def _ways(floor: Floor) -> Found:
    try:
        network = floor.network()
    except ValueError as error:
        yield Problem(str(error), AISLES)
        return
    yield from (no_way(*pair) for pair in network.dead_ends())
