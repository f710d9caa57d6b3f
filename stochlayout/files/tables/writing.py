"""Lay the data of a plant file out as tables."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from stochlayout.files.tables.cells import Page, weight
from stochlayout.files.tables.charts import chart_page
from stochlayout.files.tables.columns import TABLES
from stochlayout.files.tables.components import component_rows
from stochlayout.files.tables.demand import demand_rows
from stochlayout.files.tables.drawing import drawing_page
from stochlayout.files.tables.events import event_rows
from stochlayout.files.tables.hall import hall_entries
from stochlayout.files.tables.lists import entries_page
from stochlayout.files.tables.proposals import proposal_pages
from stochlayout.files.tables.routes import route_rows
from stochlayout.files.tables.settings import settings_page
from stochlayout.files.text import fault
from stochlayout.model.floors.grid import Grid
from stochlayout.model.plant.floor import Floor
from stochlayout.support import limits

# The columns that a template shows though they are empty.
_OFFERED = {
    "machines": (
        "servers",
        "capacity",
        "move_cost_per_distance",
        "allowed_at",
        "max_utilization",
        "availability",
        "overtime_cost",
        "max_overtime",
    ),
    "routes": ("setup", "scrap", "load"),
    "products": ("load", "batch", "handling_cost", "subcontract_cost", "unit_cost"),
}


def pages_of(data: dict[str, Any], path: Path, *, template: bool = False) -> list[Page]:
    """The tables of a plant. A `template` also has empty columns to fill, and a table of notes."""
    floor, layout = _tabular(data["floor"]), data.get("current_layout", {})
    data = data | {"floor": floor}
    pages = [settings_page(data, blanks=template)]
    if "grid" in floor:
        pages.append(drawing_page(floor["grid"], layout))
    pages += proposal_pages(floor, data.get("proposals", {}))
    for title, entries in _entries(data):
        if entries:
            pages.append(entries_page(title, entries, _OFFERED.get(title, ()) if template else ()))
    listed = [_keyed(each)["name"] for each in floor.get("locations", ())]
    locations = list(Grid.from_dict(floor["grid"]).points()) if "grid" in floor else listed
    for title in ("distances", "relocation_distances"):
        if title in floor:
            pages.append(chart_page(title, locations, floor[title]))
    if "from_to" in data:
        pages.append(chart_page("from_to", [each["name"] for each in data["machines"]], data["from_to"]))
    if sum(weight(row) for page in pages for row in page.rows) > limits.TABLE_CELLS:
        raise fault(path, f"as tables, this plant is past the limit of {limits.TABLE_CELLS} cells. Use JSON.")
    return [*pages, _notes()] if template else pages


def _tabular(floor: dict[str, Any]) -> dict[str, Any]:
    """A kind of floor that has no table of its own is written as its locations."""
    if floor.keys() & {"grid", "locations", "bays", "hall"}:
        return floor
    built = Floor.from_dict(floor)
    locations = [{"name": name, "x": x, "y": y} for name, (x, y) in built.centres().items()]
    return {key: value for key, value in floor.items() if key != built.kind} | {"locations": locations}


def _keyed(point: Any) -> dict[str, Any]:
    return point if isinstance(point, dict) else {"name": point}


def _entries(data: dict[str, Any]) -> Iterator[tuple[str, list[dict[str, Any]]]]:
    floor, rules, products = data["floor"], data.get("rules", {}), data.get("products", [])
    for title in ("locations", "bays", "junctions", "aisles"):
        yield title, list(map(_keyed, floor.get(title, ())))
    layout, names = {} if "grid" in floor else data.get("current_layout", {}), data.get("copy_names", {})
    if "hall" in floor:
        yield from hall_entries(data)
    else:
        yield (
            "layout",
            [{"location": at, "machine": layout.get(at), "copy": names.get(at)} for at in layout | names],
        )
    elsewhere = {"fixed_at": None} if "hall" in floor else {}
    own = {rule: rules.get(rule, {}) for rule in ("max_utilization", "activation_cost")}
    yield (
        "machines",
        [
            {"move_cost": 0} | each | {rule: own[rule].get(each["name"]) for rule in own} | elsewhere
            for each in data["machines"]
        ],
    )
    yield "products", [each | {"route": None, "demand": None} for each in products]
    yield "routes", [row for each in products for row in route_rows(each)]
    yield "components", [row for each in products for row in component_rows(each)]
    yield "demand", [row for each in products for row in demand_rows(each)]
    yield "correlations", data.get("correlations", [])
    yield "events", [row for each in data.get("events", ()) for row in event_rows(each)]
    for title in ("apart", "close"):
        spacings = rules.get(title, ())
        yield (
            title,
            [each | dict(zip(("first", "second"), each["machines"], strict=True)) for each in spacings],
        )
    yield "adjacency", rules.get("adjacency", [])


def _notes() -> Page:
    rows: list[list[Any]] = [["table", "column", "note"]]
    rows.append(
        [None, None, "Replace the figures with your own, in any one unit of time and one of distance."]
    )
    rows.append([None, None, "Then run `stochlayout check` and `stochlayout solve` on this plant."])
    rows.append([None, None, "To use a table that is not here yet, add a sheet or a CSV file of its name."])
    for title, table in TABLES.items():
        rows += [[], [title, None, table.note], *([None, each.heading, each.note] for each in table.columns)]
    return Page("notes", rows)
