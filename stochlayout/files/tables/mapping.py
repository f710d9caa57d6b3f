"""The user's own map of headings and sheet names, from the caller and from the table `headings`."""

import re
from collections.abc import Mapping

from stochlayout.files.tables.cells import Cell, Conventions, Sheet
from stochlayout.files.tables.columns import DISTANCES, RATINGS, TABLES, TRIPS
from stochlayout.files.tables.words import folded, key
from stochlayout.support.errors import InputError, suggest

SKIP = "skip"
_COLUMNS = (*(column for table in TABLES.values() for column in table.columns), *TRIPS, *DISTANCES, *RATINGS)
_OURS = dict.fromkeys((SKIP, *TABLES, *(column.heading for column in _COLUMNS), "case", "worst", "best"))
_WORDS = {key(each) for each in _OURS} | {key(each) for c in _COLUMNS for each in c.headings.split(",")}


def share_conventions(sheets: list[Sheet], headings: Mapping[str, str]) -> Conventions:
    """Give all sheets one set of conventions. The caller's `headings` come before the table's."""
    shared = Conventions()
    for sheet in sheets:
        sheet.conventions = shared
        if key(sheet.title) != "headings":
            continue
        sheet.role = "headings"
        for theirs, *rest in sheet.rows:
            entry = rest and (key(theirs.text), key(rest[0].text)[:4]) != ("heading", "mean")
            if entry and (wrong := _add(shared, theirs.text, rest[0].text)):
                rest[0].fault(wrong)
    for name, ours in headings.items():
        if wrong := _add(shared, str(name), str(ours)):
            raise InputError(wrong)
    return shared


def _add(shared: Conventions, theirs: str, ours: str) -> str:
    if key(ours) not in _WORDS - {""} and not re.search(r"\d", ours):
        return (
            f"{theirs[:60]!r} is mapped to {ours[:60]!r}, which is no column or table. {suggest(ours, _OURS)}"
        )
    shared.headings[folded(theirs)] = SKIP if key(ours) == SKIP else ours.strip()
    return ""


def meant(cell: Cell) -> str:
    """The heading that a cell stands for. An entry such as `routes!Qty` holds for that sheet alone."""
    return _looked_up(cell.sheet, cell.text, f"{cell.sheet.title}!{cell.text}")


def title_meant(sheet: Sheet) -> str:
    """The name that a sheet stands for."""
    return _looked_up(sheet, sheet.title, f"{sheet.title}!")


def _looked_up(sheet: Sheet, text: str, qualified: str) -> str:
    shared = sheet.conventions
    for word in map(folded, (qualified, text)) if shared.headings else ():
        if word in shared.headings:
            shared.mapped.add(word)
            return shared.headings[word]
    return text
