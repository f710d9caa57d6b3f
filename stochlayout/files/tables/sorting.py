"""Tell which table each sheet is: by its name, or else by what it holds."""

import re

from stochlayout.files.tables import routes, vocabulary
from stochlayout.files.tables.cells import Sheet
from stochlayout.files.tables.closeness import is_rated
from stochlayout.files.tables.column import Column
from stochlayout.files.tables.columns import DISTANCES, RATINGS, TABLES, TRIPS
from stochlayout.files.tables.components import is_bill
from stochlayout.files.tables.edges import top_edge
from stochlayout.files.tables.figures import is_number
from stochlayout.files.tables.headings import field_of, heading_row, unmodelled
from stochlayout.files.tables.labels import label_in
from stochlayout.files.tables.mapping import SKIP, title_meant
from stochlayout.files.tables.proposals import proposal_name
from stochlayout.files.tables.words import is_remark, key, nearly, words_of

_TITLES, _USUAL = (
    {
        key(each).removesuffix("s"): title
        for title, words in names.items()
        for each in words.split(",")
        if each
    }
    for names in ({title: f"{title},{table.titles}" for title, table in TABLES.items()}, vocabulary.TITLES)
)
_PAST = {"past", "history", "historical", "actual", "actuals", "orders", "shipments", "sold"}


def sort_sheets(sheets: list[Sheet]) -> dict[str, list[Sheet]]:
    """The sheets of each table. Only from-to charts and proposals may take several."""
    found: dict[str, list[Sheet]] = {}
    others = []
    for sheet in sheets:
        name = title_meant(sheet)
        if sheet.role or name == SKIP or is_remark(name):
            continue
        title = "proposals" if proposal_name(name) else _by_name(sheet, _TITLES)
        if not sheet.rows:
            if title:
                sheet.warn("this table is empty.")
        elif title is None:
            others.append(sheet)
        elif title in found and title not in ("from_to", "proposals"):
            sheet.fault(f"this is the table `{title}`, and so is {found[title][0].where}. Keep one.")
        else:
            sheet.role = title
            found.setdefault(title, []).append(sheet)
    named = set(found)
    for sheet in sorted(others, key=lambda each: _by_name(each, _USUAL) is None):
        guess = _by_name(sheet, _USUAL) or _by_content(sheet) or ("from_to" if len(sheets) == 1 else None)
        word = key(sheet.title).removesuffix("s")
        slip = (
            None
            if guess
            else next(
                (title for each, title in _TITLES.items() if len(each) > 4 and nearly(word, each)), None
            )
        )
        title = guess or slip
        rival = title in found or (title in ("demand", "history") and "demand" in found)
        if slip:
            sheet.fault(
                f"there is no table {sheet.title!r}. Did you mean {slip!r}? Rename it, or start its name "
                "with # to have it skipped."
            )
        elif guess and guess in found and guess not in named and not _by_name(found[guess][0], _USUAL):
            sheet.fault(
                f"this may be the table `{guess}`, and so may {found[guess][0].where}. Give one that name, "
                f"or say so with --heading {f'{sheet.title}={guess}'!r}."
            )
        elif guess and not (rival and (guess in found or _by_name(sheet, _USUAL))):
            sheet.warn(f"this is read as the table `{guess}`. Give it that name to confirm it.")
        else:
            title = None
            lost = ", and the results take no account of it" if unmodelled(sheet.title) else ""
            sheet.warn(
                f"this sheet is not read{lost}. If it is a table of the plant, say which with --heading."
            )
        if title and title not in found:
            sheet.role, found[title] = title, [sheet]
    return found


def _by_name(sheet: Sheet, titles: dict[str, str]) -> str | None:
    word = key(title_meant(sheet))
    title = titles.get(word.removesuffix("s"))
    if title == "from_to" or titles.get(re.sub(r"s?(period)?\d+$", "", word)) == "from_to":
        return "closeness" if is_rated(sheet) else "from_to"
    if (
        title == "layout"
        and "location" not in _fields(sheet, TABLES["layout"].columns)
        and _has_corners(sheet)
    ):
        return "placements"
    if title == "layout" and heading_row(sheet.rows, TABLES["layout"].columns) is None:
        return "floor"
    if title in ("products", "components") and not is_bill(sheet) and _by_content(sheet) == "routes":
        return "routes"
    essential = TABLES[title].columns if title and titles is _USUAL else ()
    return None if essential and title != "history" and heading_row(sheet.rows, essential) is None else title


def _fields(sheet: Sheet, columns: tuple[Column, ...]) -> set[str | None]:
    top = heading_row(sheet.rows, columns)
    return set() if top is None else {field_of(cell, columns) for cell in sheet.rows[top]}


def _has_corners(sheet: Sheet) -> bool:
    return {"x", "y"} <= _fields(sheet, TABLES["placements"].columns)


def _by_content(sheet: Sheet) -> str | None:
    word, past = key(sheet.title), bool(_PAST & set(words_of(sheet.title)))
    if "demand" in word or "forecast" in word:
        return "history" if "past" in word or "histor" in word else "demand"
    if is_bill(sheet) and "machine" not in _fields(sheet, routes.COLUMNS):
        return "components"
    top = heading_row(sheet.rows, routes.COLUMNS, routes.step_column)
    if top is not None:
        headings, fields = sheet.rows[top], _fields(sheet, routes.COLUMNS)
        steps = {cell.column for cell in headings if routes.step_column(cell) and not is_number(cell)}
        if steps:
            cells = [cell for row in sheet.rows[top + 1 : top + 20] for cell in row if cell.column in steps]
            return "times" if all(map(is_number, cells)) and "rout" not in word else "routes"
        if (
            "machine" in fields
            or "rout" in word
            or ("route" in fields and word not in _TITLES and word[:-1] not in _TITLES)
        ):
            return "routes"
        periods = sum(label_in(cell.text).unit not in ("", "number") for cell in headings)
        if ("demand" in _fields(sheet, TABLES["demand"].columns) or periods > 1) and not unmodelled(
            " ".join([sheet.title, *(c.text for c in headings)])
        ):
            return "history" if past else "demand"
    if len(
        _fields(sheet, TABLES["machines"].columns) & {"count", "move_cost", "capacity", "fixed", "fixed_at"}
    ) > ("mach" not in word):
        return "machines"
    for title, columns in (("from_to", TRIPS), ("distances", DISTANCES), ("closeness", RATINGS)):
        if {"to", columns[2].key} <= _fields(sheet, columns):
            return title
    top = top_edge(sheet.rows)
    if top is not None and is_rated(sheet):
        return "closeness"
    if top is not None and any(is_number(cell) for row in sheet.rows[top + 1 :] for cell in row[1:]):
        if "dist" in word + "".join(key(row[0].text) for row in sheet.rows[: top + 1]):
            return "relocation_distances" if "reloc" in word else "distances"
        return None if "corr" in word or unmodelled(sheet.title) else "from_to"
    return None
