"""The user's own proposals: further drawings of the floor, or lists of what would stand where."""

import re
from collections.abc import Iterator
from typing import Any

from stochlayout.files.tables.cells import Given, Page, Sheet
from stochlayout.files.tables.drawing import drawing_page, read_drawing
from stochlayout.files.tables.headings import heading_row
from stochlayout.files.tables.lists import entries_page, read_entries
from stochlayout.files.tables.machines import Machines
from stochlayout.files.tables.places import bare
from stochlayout.files.tables.proposal_columns import PROPOSALS, SIDES
from stochlayout.files.tables.today import is_no_machine
from stochlayout.files.tables.words import name_in

_TITLE = re.compile(r"(floor\W+)?proposals?([\W_]+(?P<name>.*)|\d+)?|floor ?\(\d+\)", re.IGNORECASE)
_SHEET_NAME = re.compile(r"[A-Za-z0-9][A-Za-z0-9 -]{,29}[A-Za-z0-9]")  # safe for a sheet and for a file
_MOST_DRAWN = 10


def proposal_name(title: str) -> str | None:
    """What the proposal on a sheet of this title is called; None if the title is not that of a proposal."""
    if not (found := _TITLE.fullmatch(title.strip())):
        return None
    return found["name"] if len(found["name"] or "") > 2 else title.strip()


def read_proposals(sheets: list[Sheet], data: dict[str, Any], machines: Machines) -> None:
    """Give `data`, which has its floor, the key `proposals`."""
    found: dict[str, Given] = {}
    for sheet in sheets:
        drawn = "grid" in data["floor"] and heading_row(sheet.rows, PROPOSALS.columns) is None
        entries = _drawn(sheet, bare(data["floor"]["grid"]), machines) if drawn else _listed(sheet, machines)
        earlier, own = set(found), proposal_name(sheet.title) or sheet.title
        for name, location, entry in entries:
            if (name or own) in earlier:
                raise sheet.refusal(f"another sheet also holds the proposal {name or own!r}. Rename one.")
            found.setdefault(name or own, Given({}, location.cell)).value[location] = entry
        if names := [name for name in found if name not in earlier]:
            sheet.notes["proposals"] = ", ".join(names)
        else:
            sheet.warn("this proposal places no machine, and is not read.")
    if found:
        data["proposals"] = found


def _drawn(sheet: Sheet, grid: dict[str, Any], machines: Machines) -> Iterator[tuple[str, Given, Given]]:
    blocked = set(map(bare, bare(grid.get("blocked", ()))))
    for at, cell in read_drawing(sheet, machines)[1].items():
        copy = machines.copy_in(cell)
        if not cell.is_copy and (copy or not (at in blocked or is_no_machine(cell))):
            yield "", Given(at, cell), Given(copy[0] if copy else name_in(cell), cell, "machine")


def _listed(sheet: Sheet, machines: Machines) -> Iterator[tuple[str, Given, Given]]:
    for row in read_entries(sheet, "proposals"):
        keys, (location, cell) = row.value, (row.value["location"].value, row.cell)
        if "machine" not in keys:
            continue
        machine, name = keys["machine"], bare(keys.get("proposal", ""))
        if copy := machines.copy_in(machine.cell):
            machine = Given(copy[0], machine.cell, "machine")
        if sides := {side: keys[side] for side in SIDES if side in keys}:
            yield name, Given(location, cell), Given({"machine": machine} | sides, cell)
        else:
            yield name, Given(location, cell, "location"), machine


def proposal_pages(floor: dict[str, Any], proposals: dict[str, dict[str, Any]]) -> list[Page]:
    """A drawing of each, where the floor is a grid and a sheet can have its name; or else one list."""
    titles = {name: name if proposal_name(name) else f"proposal {name}" for name in proposals}
    fitting = {
        title.lower()
        for name, title in titles.items()
        if proposal_name(title) == name and _SHEET_NAME.fullmatch(title)
    }
    if not proposals or ("grid" in floor and len(fitting) == len(proposals) <= _MOST_DRAWN):
        return [drawing_page(floor["grid"], proposals[n])._replace(title=titles[n], notes=()) for n in titles]
    rows = (
        {"proposal": name, "location": at} | (entry if isinstance(entry, dict) else {"machine": entry})
        for name, layout in proposals.items()
        for at, entry in layout.items()
    )
    return [entries_page("proposals", rows)]
