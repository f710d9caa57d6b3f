"""One layout as text, in the form that suits its floor."""

from collections.abc import Mapping

from stochlayout.cli import console
from stochlayout.model.floors.geometry import Rectangle
from stochlayout.model.floors.grid import cell_name
from stochlayout.model.plant.floor import Floor
from stochlayout.support.wording import called

EMPTY, BLOCKED = ".", "###"
MOST_ROWS = 40


def show(floor: Floor, layout: Mapping[str, str], placements: Mapping[str, Rectangle] | None = None) -> None:
    """Draw the layout where it has a shape that fits the screen, and else list it."""
    if placements:
        _footprints(layout, placements)
    elif not {"bays": _bays, "grid": _grid}.get(floor.kind, _map)(floor, layout):
        _list(layout)


def _footprints(layout: Mapping[str, str], placements: Mapping[str, Rectangle]) -> None:
    rows = [
        (called(layout[label], label), *(f"{each:,.2f}" for each in placements[label])) for label in layout
    ]
    console.table(rows[:MOST_ROWS], header=("machine", *Rectangle._fields), figures=True)
    if len(rows) > MOST_ROWS:
        console.say(f"  and {len(rows) - MOST_ROWS:,} more, in plan.json")


def _bays(floor: Floor, layout: Mapping[str, str]) -> bool:
    rows = []
    for bay in sorted(floor.bays or (), key=lambda bay: bay.position):
        slots = (f"{bay.name}/{slot + 1}" for slot in range(len(layout)))
        rows.append((bay.name, " | ".join(layout[at] for at in slots if at in layout) or EMPTY))
    console.table(rows, header=("bay", "from the spine outward"))
    return True


def _grid(floor: Floor, layout: Mapping[str, str]) -> bool:
    if (grid := floor.grid) is None or grid.rows > MOST_ROWS:
        return False
    cells = dict.fromkeys(grid.blocked, BLOCKED) | dict(layout)
    columns = range(grid.columns)
    rows = [
        [str(row + 1), *(cells.get(cell_name(row, at), EMPTY) for at in columns)] for row in range(grid.rows)
    ]
    return console.grid(rows, ["", *(cell_name(0, at).removesuffix("1") for at in columns)])


def _map(floor: Floor, layout: Mapping[str, str]) -> bool:
    """Locations with coordinates, where they stand in rows and columns."""
    spots = {centre: name for name, centre in floor.centres().items()}
    across, down = sorted({x for x, _ in spots}), sorted({y for _, y in spots})
    if (
        len(spots) < len(floor.location_names(0))
        or len(down) > MOST_ROWS
        or len(across) * len(down) > 3 * len(spots)
    ):
        return False
    cells = {spot: f"{name}: {layout.get(name, EMPTY)}" for spot, name in spots.items()}
    rows = [[f"{y:g}", *(cells.get((x, y), "") for x in across)] for y in down]
    return console.grid(rows, ["y \\ x", *(f"{x:g}" for x in across)])


def _list(layout: Mapping[str, str]) -> None:
    entries = [f"{location}: {machine}" for location, machine in layout.items()]
    across = max(1, console.screen().width // (max(map(len, entries), default=0) + 2))
    shown = entries[: across * MOST_ROWS]
    console.say("  location: machine", "dim")
    console.table(shown[first : first + across] for first in range(0, len(shown), across))
    if len(shown) < len(entries):
        console.say(f"  and {len(entries) - len(shown):,} more, in plan.json")
