"""The plan as a workbook: a summary, the floor before and after, and plain tables to filter and pivot."""

import io
import math
import textwrap
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from typing import TYPE_CHECKING, Any

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Alignment, Font, PatternFill
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.page import PageMargins
from openpyxl.worksheet.properties import PageSetupProperties

from stochlayout.files.atomic import check_writable, replacing
from stochlayout.files.text import Pathish
from stochlayout.model.plan import Plan
from stochlayout.model.plant.plant import Plant
from stochlayout.report import sheets
from stochlayout.report.case import sheets as case_sheets
from stochlayout.report.case.pitch import Pitch, analyses_of
from stochlayout.report.cell_drawing import CellDrawing
from stochlayout.report.figures import Survey
from stochlayout.report.floor_sheet import FloorSheet
from stochlayout.report.sheets import ResultSheet, Share
from stochlayout.support.wording import legible

if TYPE_CHECKING:
    from stochlayout.analysis.case.results import BusinessCase
    from stochlayout.analysis.results import Assessment, Comparison
    from stochlayout.simulation.results import Simulation

MOST_ROWS = 20_000  # of one sheet
_UNROUNDED = ("Layouts", "Flows", "Production", "Sublots")  # elsewhere, figures are shown with two decimals
_LONGEST_TEXT = 32_767  # that a cell holds
_WIDEST, _WIDEST_PROSE, _WIDEST_FIGURE = 44, 76, 18  # columns, in characters; longer text is wrapped
_PROSE, _WRAPPED = Alignment("left", "top", wrap_text=True), Alignment(wrap_text=True)
_TALLEST = 409  # points, in a row
_PORTRAIT = 125  # characters that are still legible across an upright page


def write_plan_workbook(
    plant: Plant,
    plan: Plan,
    path: Pathish,
    *,
    assessment: "Assessment | None" = None,
    comparison: "Comparison | None" = None,
    simulation: "Simulation | None" = None,
    case: "BusinessCase | None" = None,
) -> None:
    """Write a plan as an .xlsx workbook. Its first sheet names any table that was too long and is cut.

    Args:
        plant: The plant.
        plan: A plan for that plant.
        path: The file to write. It is written completely or not at all.
        assessment: The result of `assess`, which gets a sheet of its own.
        comparison: The result of `compare`, which gets a sheet of its own.
        simulation: The result of `simulate`, which gets a sheet of its own.
        case: The `business_case` of this plan. It opens the summary, has sheets of its own, and brings its
            assessment, comparison and simulation unless you give others.

    Raises:
        InputError: The plan is for another plant, the case is for another plan, or the file cannot be
            written.
    """
    survey, tables, cut = Survey(plant, plan), [], []
    analyses = analyses_of(plan, case, assessment, comparison, simulation)
    pitch, floor = Pitch(survey, case) if case else None, FloorSheet(survey)
    for sheet in (
        *[ResultSheet("Key", ("On the floor", "Machine"), sorted(floor.key.items(), key=_natural))]
        * bool(floor.key),
        *(case_sheets.case_tables(pitch) if pitch else ()),
        *sheets.tables(survey),
        *case_sheets.analysis_tables(plant, *analyses),
    ):
        rows = list(islice(sheet.rows, MOST_ROWS + 1))
        tables.append(sheet._replace(rows=rows[:MOST_ROWS]))
        if len(rows) > MOST_ROWS:
            cut.append(("Cut short", f"{sheet.name} stops after {MOST_ROWS:,} rows. plan.json has all."))
    opening = list(case_sheets.case_summary(pitch)) if pitch else []
    check_writable(path)
    book, content = Workbook(write_only=True), io.BytesIO()
    book.properties.creator = "stochlayout"
    _add(book, "Summary", ("Item", "Value"), [*sheets.summary(survey, opening), *cut])
    CellDrawing(_printable(book, "Before and after", one_page=True), floor.pictures, floor.notes)
    for sheet in tables:
        _add(book, sheet.name, sheet.header, list(sheet.rows))
    book.save(content)
    with replacing(path) as file:
        file.write(content.getvalue())


def _natural(entry: tuple[str, str]) -> tuple[int, str]:
    return len(entry[0]), entry[0]


def _printable(book: Workbook, name: str, one_page: bool, landscape: bool = False) -> Any:
    """A new sheet that prints as wide as one page."""
    page = book.create_sheet(name)
    page.sheet_properties.pageSetUpPr = PageSetupProperties(fitToPage=True)
    page.page_setup.fitToWidth, page.page_setup.fitToHeight = 1, int(one_page)
    page.page_setup.orientation = "landscape" if landscape else "portrait"
    page.page_margins = PageMargins(0.5, 0.5, 0.5, 0.7, 0.3, 0.3)
    page.oddFooter.center.text = "&A, page &P"
    return page


def _width(title: str, values: Sequence[Any], widest: int) -> int:
    """Room for a column's largest figure, for its text up to the `widest`, and for its title in two lines."""
    text = max((len(value) for value in values if isinstance(value, str)), default=0)
    largest = max(
        (abs(value) for value in values if isinstance(value, float) and abs(value) < 1e18), default=0
    )
    return max(
        12, min(int(1.12 * text) + 3, widest), len(f"{largest:,.2f}") + 3, min(len(title) + 6, _WIDEST_FIGURE)
    )


def _add(book: Workbook, name: str, header: Sequence[str], rows: list[Sequence[Any]]) -> None:
    prose = name == "Summary"
    widths = [
        _width(title, values, _WIDEST_PROSE if title in ("Value", "Remark", "Change") else _WIDEST)
        for title, *values in zip(header, *rows, strict=True)
    ]
    page = _printable(book, name, one_page=prose, landscape=sum(widths) > _PORTRAIT)
    for number, width in enumerate(widths, 1):
        page.column_dimensions[get_column_letter(number)].width = width
    page.freeze_panes = "A2"
    if not prose:
        page.auto_filter.ref = f"A1:{get_column_letter(len(header))}{len(rows) + 1}"
        page.print_title_rows = "1:1"
    titles = [WriteOnlyCell(page, legible(title)) for title in header]
    for cell, first in zip(titles, rows[0] if rows else header, strict=True):
        cell.font, cell.fill = Font("Calibri", 11, bold=True), PatternFill("solid", fgColor="E6ECF4")
        figures = isinstance(first, int | float)  # the indent leaves room for the filter's button
        cell.alignment = Alignment("right" if figures else "left", wrap_text=True, indent=2 * figures)
    _fit_height(page, 1, header, [width - 3 for width in widths])
    page.append(titles)
    for number, row in enumerate(rows, 2):
        _fit_height(page, number, row, widths)
        page.append(list(_cells(page, row, prose, rounded=name not in _UNROUNDED)))


def _fit_height(page: Any, number: int, row: Sequence[Any], widths: list[int]) -> None:
    """Not every spreadsheet program makes room for wrapped text by itself."""
    texts = [
        (text, int(0.9 * width)) for text, width in zip(row, widths, strict=True) if isinstance(text, str)
    ]
    lines = max((len(textwrap.wrap(*each)) for each in texts if len(each[0]) > each[1]), default=1)
    if lines > 1:
        page.row_dimensions[number].height = min(15 * lines, _TALLEST)


def _cells(page: Any, row: Iterable[Any], prose: bool, rounded: bool) -> Iterator[Any]:
    """Bare values where they will do, as those are written several times faster than cells."""
    for value in row:
        wrapped = prose or (isinstance(value, str) and len(value) > 0.8 * _WIDEST)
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
        elif rounded and isinstance(value, float) and (abs(value) >= 0.1 or not value):
            value = WriteOnlyCell(page, value)
            value.number_format = "#,##0.00"
        if wrapped:
            value = value if hasattr(value, "data_type") else WriteOnlyCell(page, value)
            value.alignment = _PROSE if prose else _WRAPPED
        yield value
