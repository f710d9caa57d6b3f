"""The plan as a workbook: layouts, moves, flows, loads and costs, each a plain table to filter and pivot."""

import io
import math
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice
from typing import Any

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Alignment, Font, PatternFill
from openpyxl.utils import get_column_letter

from stochlayout.files.atomic import check_writable, replacing
from stochlayout.files.text import Pathish
from stochlayout.model.plan import Plan
from stochlayout.model.plant.plant import Plant
from stochlayout.report import sheets
from stochlayout.report.figures import Survey
from stochlayout.report.sheets import ResultSheet, Share
from stochlayout.report.wording import legible

MOST_ROWS = 20_000  # of one sheet
_ROUNDED = ("Summary", "Moves", "Loads", "Costs")  # the sheets whose figures are shown with two decimals
_LONGEST_TEXT = 32_767  # that a cell holds


def write_plan_workbook(plant: Plant, plan: Plan, path: Pathish) -> None:
    """Write a plan as an .xlsx workbook. Its first sheet names any table that was too long and is cut.

    Args:
        plant: The plant.
        plan: A plan for that plant.
        path: The file to write. It is written completely or not at all.

    Raises:
        InputError: The plan is for another plant, or the file cannot be written.
    """
    survey, tables, cut = Survey(plant, plan), [], []
    for sheet in sheets.tables(survey):
        rows = list(islice(sheet.rows, MOST_ROWS + 1))
        tables.append(sheet._replace(rows=rows[:MOST_ROWS]))
        if len(rows) > MOST_ROWS:
            cut.append(("Cut short", f"{sheet.name} stops after {MOST_ROWS:,} rows. plan.json has all."))
    summary = ResultSheet("Summary", ("Item", "Value"), [*sheets.summary(survey), *cut])
    check_writable(path)
    book, content = Workbook(write_only=True), io.BytesIO()
    book.properties.creator = "stochlayout"
    for sheet in (summary, *tables):
        _add(book, sheet.name, sheet.header, list(sheet.rows))
    book.save(content)
    with replacing(path) as file:
        file.write(content.getvalue())


def _add(book: Workbook, name: str, header: Sequence[str], rows: list[Sequence[Any]]) -> None:
    page = book.create_sheet(name)
    for number, column in enumerate(zip(header, *rows[:200], strict=True), 1):
        longest = max(len(value) + 4 if isinstance(value, str) else 0 for value in column)
        page.column_dimensions[get_column_letter(number)].width = min(
            max(longest, 16 if name in ("Summary", "Costs") else 12), 70
        )
    page.freeze_panes = "A2"
    if name != "Summary":
        page.auto_filter.ref = f"A1:{get_column_letter(len(header))}{len(rows) + 1}"
    titles = [WriteOnlyCell(page, legible(title)) for title in header]
    for cell in titles:
        cell.font, cell.fill = Font(bold=True), PatternFill("solid", fgColor="E6ECF4")
    cells = (list(_cells(page, row, prose=name == "Summary", rounded=name in _ROUNDED)) for row in rows)
    for row in chain([titles], cells):
        page.append(row)


def _cells(page: Any, row: Iterable[Any], prose: bool, rounded: bool) -> Iterator[Any]:
    """Bare values where they will do, as those are written several times faster than cells."""
    for value in row:
        if isinstance(value, str):
            value = legible(value)[:_LONGEST_TEXT]
            if value.startswith(("=", "+", "-", "@", "#")):  # a formula or an error, now or once it is edited
                value = WriteOnlyCell(page, value)
                value.data_type, value.quotePrefix = "s", True
        elif isinstance(value, float) and not math.isfinite(value):
            value = None
        elif isinstance(value, Share):
            value = WriteOnlyCell(page, float(value))
            value.number_format = "0.0%"
        elif rounded and isinstance(value, float) and abs(value) >= 10:
            value = WriteOnlyCell(page, value)
            value.number_format = "#,##0.00"
        if prose:
            value = value if hasattr(value, "data_type") else WriteOnlyCell(page, value)
            value.alignment = Alignment(horizontal="left", vertical="top", wrap_text=True)
        yield value
