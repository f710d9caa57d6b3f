"""Put the floor and today's layout together from their tables, or take a grid where there are none."""

import math
import re
from collections.abc import Callable
from typing import Any

from stochlayout.files.tables import charts
from stochlayout.files.tables.cells import Given, Sheet
from stochlayout.files.tables.columns import DISTANCES
from stochlayout.files.tables.drawing import read_drawing
from stochlayout.files.tables.hall import read_for_drawing, read_hall, warn_of_no_hall
from stochlayout.files.tables.lists import read_entries, shaped
from stochlayout.files.tables.machines import Machines
from stochlayout.files.tables.places import bare, locations_of
from stochlayout.files.tables.today import Today
from stochlayout.files.tables.words import Known, unquoted

_KINDS = {"grid", "locations", "bays"}


def read_floor(
    sheet_of: Callable[[str], Sheet | None],
    data: dict[str, Any],
    machines: Machines,
    zeros: bool | None,
    whole: Sheet,
) -> None:
    """Give `data` its floor and today's layout. What concerns the `whole` plant is said there."""
    floor, today = data.setdefault("floor", {}), Today(machines)
    if whole.conventions.drawn:
        return read_for_drawing(sheet_of, data, machines, whole)
    if "hall" in floor:
        return read_hall(sheet_of, data, machines)
    warn_of_no_hall(sheet_of)
    if sheet := sheet_of("floor"):
        grid, spots = read_drawing(sheet, machines)
        grid["blocked"] += today.draw(spots)
        if any(bare(floor.get("grid", {}).get(key, grid[key])) != grid[key] for key in ("rows", "columns")):
            sheet.fault("the settings `rows` and `columns` differ from this drawing. Remove them.")
        floor["grid"] = Given(floor.get("grid", {}) | grid, sheet.rows[0][0])
        width, depth = map(bare, floor["grid"].value.get("cell", (1, 1)))
        size = f"{grid['rows']} by {grid['columns']} cells of {width} by {depth}"
        sheet.notes["grid"] = f"{size}, {len(grid['blocked'])} blocked, {len(today.layout)} with a machine"
    for title in ("locations", "junctions", "bays", "aisles"):
        if entries := read_entries(sheet_of(title), title):
            floor[title] = [shaped(title, entry) for entry in entries]
    for keys in (entry.value for entry in read_entries(sheet_of("layout"), "layout")):
        if "machine" in keys:
            today.place(keys["location"], keys["machine"].cell, keys.get("copy"))
        elif "copy" in keys:
            today.names[keys["location"]] = keys["copy"]
    machines.count_drawn(today.layout)
    for title in ("distances", "relocation_distances"):
        if sheet := sheet_of(title):
            _distances(sheet, title, floor, zeros)
    if (
        not floor.keys() & {"locations", "bays"}
        and not {"rows", "columns"} <= bare(floor.get("grid", {})).keys()
    ):
        _take_grid(floor.setdefault("grid", {}), today, whole)
    today.take_columns(locations_of(floor)[0])
    for key, own in (("current_layout", today.layout), ("copy_names", today.names)):
        if own:
            data[key] = Given(own, next(iter(own.values())).cell)
    for entry in () if "bays" in floor else machines.entries:
        if area := entry.value.pop("area", None):
            area.cell.sheet.warn(
                "the column `area` is not read: only bays use it, and here each copy takes one location."
            )
    return None


def _distances(sheet: Sheet, title: str, floor: dict[str, Any], zeros: bool | None) -> None:
    known = Known(locations_of(floor)[0].names, listed=bool(floor.keys() & _KINDS))
    found = charts.charts_in(sheet, known, DISTANCES)
    if len(found) != 1:
        raise sheet.refusal("give one chart of distances here.")
    if not known.listed:
        cells, across = list(charts.names_of(found[0])), Known(unquoted(c.text) for c in found[0].across)
        if not all(unquoted(cell.text) in across for cell in found[0].down):
            cells = [*found[0].down, *found[0].across]  # a triangle, whose edges each lack one name
        floor["locations"] = []
        for cell in cells:
            if unquoted(cell.text) not in known:
                known.add(unquoted(cell.text))
                floor["locations"].append(Given(unquoted(cell.text), cell))
    floor[title] = charts.read_distances(found[0], known, zeros)


def _take_grid(grid: dict[str, Any], today: Today, whole: Sheet) -> None:
    """The near-square grid that holds every copy, and every cell that the tables name."""
    machines = today.machines
    counts = [machines.count(name) for name in machines.known.names]
    copies = max(1, math.ceil(sum(each for each in counts if not isinstance(each, str) and 0 < each < 1e6)))
    named = [at.value for at in today.layout]
    named += [
        at
        for _, row in machines.placing
        if "location" in row
        for at in re.split(r"[,; ]+", row["location"].text)
    ]
    for entry in machines.entries:
        named += [bare(at) for key in ("fixed_at", "allowed_at") for at in bare(entry.value.get(key, []))]
    cells = [found for at in named if (found := re.fullmatch(r"([A-Z])([1-9]\d?)", at.upper()))]
    rows, columns = (bare(grid.get(key)) for key in ("rows", "columns"))
    rows, columns = (each if isinstance(each, int | float) and each >= 1 else 0 for each in (rows, columns))
    columns = columns or max(
        [math.ceil(copies / rows if rows else copies**0.5), *(ord(c[1]) - 64 for c in cells)]
    )
    rows = rows or max([math.ceil(copies / columns), *(int(cell[2]) for cell in cells)])
    grid.setdefault("rows", rows)
    grid.setdefault("columns", columns)
    whole.notes["floor"] = f"none is given, so a grid of {rows:g} by {columns:g} cells"
    whole.warn(
        f"there is no floor, so a grid of {rows:g} by {columns:g} equal cells is taken. To use your own, "
        "draw it in the table `floor`, or set `rows` and `columns` in the table `plant`. For machines with "
        "footprints, set `hall width` and `hall depth` there."
    )
