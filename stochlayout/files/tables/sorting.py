"""Tell which table each sheet is: by its name, or else by what it holds."""

import re

from stochlayout.files.tables import routes
from stochlayout.files.tables.cells import Sheet
from stochlayout.files.tables.charts import top_edge
from stochlayout.files.tables.columns import TABLES
from stochlayout.files.tables.figures import is_number
from stochlayout.files.tables.records import field_of, heading_row
from stochlayout.files.tables.words import key
from stochlayout.support.errors import Problem, suggest

_TITLES = {
    key(each).removesuffix("s"): title
    for title, table in TABLES.items()
    for each in (title, *filter(None, table.titles.split(",")))
}


def sort_sheets(sheets: list[Sheet]) -> dict[str, list[Sheet]]:
    """The sheets of each table. Only from-to charts may take several."""
    found: dict[str, list[Sheet]] = {}
    for sheet in sheets:
        if not sheet.rows:
            if _by_name(sheet):
                sheet.warn("this table is empty.")
            continue
        title = _by_name(sheet)
        if title is None and (title := _by_content(sheet)):
            sheet.warn(f"this is read as the table `{title}`. Give it that name to confirm it.")
        if title is None:
            hint = suggest(sheet.title, TABLES)
            message = f"there is no table {sheet.title!r}. {hint} A name that starts with # or _ is skipped."
            sheet.problems.append(Problem(message, where=sheet.where))
        elif title in found and title != "from_to":
            message = f"this is the table `{title}`, and so is {found[title][0].where}. Keep one."
            sheet.problems.append(Problem(message, where=sheet.where))
        else:
            found.setdefault(title, []).append(sheet)
    return found


def _by_name(sheet: Sheet) -> str | None:
    word = key(sheet.title)
    if _TITLES.get(re.sub(r"s?(period)?\d+$", "", word)) == "from_to":
        return "from_to"
    title = _TITLES.get(word.removesuffix("s"))
    if title == "layout" and heading_row(sheet.rows, TABLES["layout"].columns) is None:
        return "floor"
    return "routes" if title == "products" and _by_content(sheet) == "routes" else title


def _by_content(sheet: Sheet) -> str | None:
    word = key(sheet.title)
    if "demand" in word or "forecast" in word:
        return "history" if "past" in word or "histor" in word else "demand"
    top = heading_row(sheet.rows, routes.COLUMNS, routes.step_column)
    if top is not None:
        headings = sheet.rows[top]
        steps = {cell.column for cell in headings if routes.step_column(cell) and not is_number(cell)}
        if steps:
            cells = [cell for row in sheet.rows[top + 1 : top + 20] for cell in row if cell.column in steps]
            return "times" if all(map(is_number, cells)) and "rout" not in word else "routes"
        if "machine" in {field_of(cell, routes.COLUMNS) for cell in headings} or "rout" in word:
            return "routes"
    top = top_edge(sheet.rows)
    if top is not None and any(is_number(cell) for row in sheet.rows[top + 1 :] for cell in row[1:]):
        if "dist" in word:
            return "relocation_distances" if "reloc" in word else "distances"
        return None if "corr" in word else "from_to"
    return None
