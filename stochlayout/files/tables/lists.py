"""Tables with a row for each entry and a column for each key."""

from collections.abc import Iterable
from typing import Any

from stochlayout.files.tables.cells import Cell, Given, Page, Sheet
from stochlayout.files.tables.column import Column
from stochlayout.files.tables.columns import TABLES
from stochlayout.files.tables.figures import flag_in, is_absent, number_in
from stochlayout.files.tables.hall_columns import ONLY_IN_A_HALL
from stochlayout.files.tables.headings import numbered
from stochlayout.files.tables.records import in_order, records_of
from stochlayout.files.tables.units import measure_in
from stochlayout.files.tables.words import ARROWS, COMMAS, DASHES, listed, name_in, pieces, spelt, unquoted
from stochlayout.model.plant.persistence import FITTED

_SIGNS = ("$", "€", "£", "¥", "₹")


def value_in(cell: Cell, column: Column) -> Any:
    """What a cell of this column holds."""
    if column.holds == "cell":
        return cell
    value: Any
    if column.holds in ("names", "path"):
        parts = pieces(cell, ARROWS if column.holds == "path" else COMMAS)
        value = [Given(unquoted(part), cell, column.names) for part in parts]
    elif column.holds == "numbers":
        value = [number_in(cell._replace(value=part)) for part in pieces(cell, COMMAS)]
    elif column.holds == "amounts" and ";" in cell.text:  # a comma may be part of a figure
        value = [number_in(cell._replace(value=part)) for part in pieces(cell, ";")]
    elif column.holds in ("name", "flag"):
        value = name_in(cell) if column.holds == "name" else flag_in(cell)
    elif column.key == "persistence" and cell.text.lower() == FITTED:
        value = FITTED
    else:
        value = measure_in(cell, column.key.removeprefix("reading."))
    return Given(value, cell, column.names)


def written(value: Any, column: Column) -> Any:
    """The cell that `value_in` reads as this value."""
    if isinstance(value, list):
        return listed(value, {"path": " > ", "amounts": "; "}.get(column.holds, ", "))
    if (column.key == "time" and value in DASHES) or (column.key == "currency" and value in _SIGNS):
        return value
    if isinstance(value, bool):
        return "yes" if value else "no"
    return spelt(value) if isinstance(value, str) else value


def read_entries(sheet: Sheet | None, title: str) -> list[Given]:
    """Each row as a set of keys."""
    if sheet is None:
        return []
    hall = sheet.conventions.hall or sheet.conventions.drawn
    columns = tuple(each for each in TABLES[title].columns if hall or each not in ONLY_IN_A_HALL)
    by_period = [column.key for column in columns if column.holds == "by period"]
    entries = []
    block = records_of(sheet, columns, lambda cell: numbered(cell, columns, by_period))
    for record in block.records:
        first, entry = next(iter(record.values())), dict[str, Any]()
        if columns[0].key not in record:
            first.fault(f"this row has no {columns[0].heading}. Add it, or remove the row.")
            continue
        for column in columns:
            cell = record.get(column.key)
            figure = column.holds in ("number", "by period") or column.key in ("fixed", "movable")
            absent = cell and (cell.text in DASHES or (figure and is_absent(cell)))
            if cell and (not absent or column is columns[0]):
                entry[column.key] = value_in(cell, column)
            if column.holds == "by period" and (cells := in_order(record, column.key)):
                if cell or list(cells) != list(range(1, len(cells) + 1)):
                    first.fault(f"give one {column.heading} for all periods, or one for each from 1 on.")
                values = [value_in(each, column) for each in cells.values()]
                entry[column.key] = Given(values, values[0].cell)
        entries.append(Given(entry, record[columns[0].key]))
    return entries


def shaped(title: str, entry: Given) -> Given:
    """A row in the shape that the plant file gives it."""
    keys = entry.value
    if title in ("locations", "junctions") and len(keys) == 1:
        return keys["name"]
    if "to" in keys:
        keys["path" if title == "aisles" else "products"].value.append(keys.pop("to"))
    if "first" in keys:
        keys["machines"] = [keys.pop(key) for key in ("first", "second") if key in keys]
    return entry


def entries_page(title: str, entries: Iterable[dict[str, Any]], shown: Iterable[str] = ()) -> Page:
    """A row for each entry, with the columns that are used and those that are to be `shown` anyway."""
    entries, shown = list(entries), set(shown)
    table: list[tuple[str, str, list[Any]]] = []
    for column in TABLES[title].columns:
        values = [entry.get(column.key) for entry in entries]
        lists = [each if column.holds == "by period" and isinstance(each, list) else [] for each in values]
        single = [None if many else written(each, column) for each, many in zip(values, lists, strict=True)]
        if column.key in shown or any(each is not None for each in single):
            table.append((column.heading, column.note, single))
        for period in range(max(map(len, lists), default=0)):
            cells = [each[period] if each else None for each in lists]
            table.append((f"{column.heading} {period + 1}", column.note, cells))
    rows = zip(*([heading, *cells] for heading, _, cells in table), strict=True)
    return Page(title, list(map(list, rows)), tuple(note for _, note, _ in table))
