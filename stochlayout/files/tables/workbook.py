"""A workbook with one sheet for each table."""

import io
import re
import warnings
from collections.abc import Iterator
from functools import partial
from itertools import repeat
from pathlib import Path
from typing import Any

from stochlayout.files.atomic import replacing
from stochlayout.files.tables.archive import Archive, unpacked
from stochlayout.files.tables.cells import Page, Sheet, Unreadable
from stochlayout.files.tables.drawing import BLOCKED
from stochlayout.files.tables.first_pass import NEVER_CALCULATED, NO_RESULT, FirstPass
from stochlayout.files.tables.merged import spread
from stochlayout.files.tables.ods import scan_ods
from stochlayout.files.tables.other_workbooks import calamine_sheets
from stochlayout.files.tables.words import is_remark
from stochlayout.files.tables.xls import scan_xls
from stochlayout.files.text import fault, read_bytes
from stochlayout.support import limits
from stochlayout.support.errors import InputError

_LONGEST_TEXT, _MOST_ROWS = 32_767, 1_048_576  # that a sheet can hold
_OLE = b"\xd0\xcf\x11\xe0"


def read_workbook(path: Path) -> list[Sheet]:
    """The sheets of a workbook of any form, with the saved results of its formulas."""
    raw, scan = read_bytes(path), FirstPass(path)
    try:
        if raw.startswith(_OLE):
            scan_xls(raw, scan)
            return list(calamine_sheets(raw, scan, path))
        archive = unpacked(raw, path)
        if archive.open_document is not None:
            scan_ods(archive.open_document, scan)
            return list(calamine_sheets(archive.content.getvalue(), scan, path))
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of styles and extensions, which do not matter here
            return _sheets(archive, path)
    except (InputError, MemoryError, ImportError):
        raise
    except Exception:  # a damaged file fails deep in the parsers, in any way at all
        why = "has a password, or is damaged" if raw.startswith(_OLE) else "is no workbook, or it is damaged"
        raise fault(
            path, f"this {why}. Open it in a spreadsheet, and save it afresh as plain .xlsx."
        ) from None


def _sheets(archive: Archive, path: Path) -> list[Sheet]:
    from openpyxl import load_workbook

    results = load_workbook(archive.content, read_only=True, data_only=True, keep_links=False)
    formulas = load_workbook(archive.content, read_only=True, keep_links=False) if archive.formulas else None
    if len(results.worksheets) > limits.SHEETS:
        raise fault(path, f"the workbook is past the limit of {limits.SHEETS} sheets.")
    sheets, filled, passed = [], 0, 0
    value = partial(_value, archive.never_calculated)
    sources: list[Any] = results.worksheets
    for position, source in enumerate(sources):
        sheets.append(sheet := Sheet(source.title, f"{path}, sheet {source.title[:60]!r}"))
        if is_remark(source.title):
            continue
        twins = _rows(formulas.worksheets[position]) if formulas else repeat(())
        for number, (row, twin) in enumerate(zip(_rows(source), twins, strict=False)):
            passed += len(row) + 1
            if row:
                filled += sheet.add(number, map(value, row, twin or repeat(None)))
                sheet.in_per_cent.update((number, at) for at, cell in enumerate(row) if _in_per_cent(cell))
            if filled > limits.TABLE_CELLS or passed > limits.FILE_VALUES or number >= _MOST_ROWS:
                raise sheet.refusal(
                    f"the tables are past the limit of {limits.TABLE_CELLS} cells, or too far apart."
                )
        filled += spread(sheet, archive.merges.get(source._worksheet_path, ()), limits.TABLE_CELLS - filled)
    return sheets


def _rows(source: Any) -> Iterator[Any]:
    source.reset_dimensions()  # some programs declare them wrongly
    return iter(source.iter_rows())


def _in_per_cent(cell: Any) -> bool:
    return type(cell.value) in (int, float) and cell.has_style and cell.number_format.endswith("0%")


def _value(never_calculated: bool, cell: Any, formula: Any) -> Any:
    value = cell.value
    if never_calculated and value is not None and formula and formula.data_type == "f":
        return NEVER_CALCULATED
    if value is None:  # a formula that gives empty text is saved with the type of text
        return NO_RESULT if formula and formula.data_type == "f" and cell.data_type == "n" else None
    if cell.data_type == "e":
        return Unreadable(f"this cell shows the error {str(value)[:20]}. Mend its formula.")
    if type(value) is int and cell.has_style and re.fullmatch("00+", cell.number_format):
        return str(value).zfill(len(cell.number_format))  # a part number that shows as 007
    return value


def write_workbook(pages: list[Page], path: Path) -> None:
    """Write the tables, with each column's note on its heading. Text is never a formula."""
    from openpyxl import Workbook

    book = Workbook()
    book.remove(book.worksheets[0])
    for page in pages:
        longest = max(len(value) for row in page.rows for value in row if isinstance(value, str))
        if longest > _LONGEST_TEXT or len(page.rows) > _MOST_ROWS:
            raise fault(path, f"the table `{page.title}` is past what a sheet can hold. Use YAML or JSON.")
        _fill(book.create_sheet(page.title), page)
    content = io.BytesIO()
    book.save(content)
    with replacing(path) as file:
        file.write(content.getvalue())


def _fill(sheet: Any, page: Page) -> None:
    from openpyxl.comments import Comment
    from openpyxl.styles import Alignment, Font, PatternFill
    from openpyxl.utils import get_column_letter

    bold, centred = Font(bold=True), Alignment(horizontal="center", vertical="center")
    edge, wall = PatternFill("solid", fgColor="DDE6F0"), PatternFill("solid", fgColor="A6A6A6")
    drawn, widths = page.title == "floor" or page.rows[0][:2] == ["row", "A"], dict[int, int]()
    for number, row in enumerate(page.rows, 1):
        for column, value in enumerate(row, 1):
            if value is None:
                continue
            # As text first: the library would round a number to 16 digits, and take =1+1 for a formula.
            cell = sheet.cell(number, column, str(value))
            cell.data_type = "s" if isinstance(value, str) else "n"
            if isinstance(value, str):
                cell.number_format = "@"
            if number == 1 or (drawn and column == 1):
                cell.font, cell.fill = bold, edge
            if drawn:
                cell.alignment = centred
                sheet.row_dimensions[number].height = 30
                if value == BLOCKED:
                    cell.fill = wall
            widths[column] = max(widths.get(column, 8), len(str(value)))
    for column, width in widths.items():
        sheet.column_dimensions[get_column_letter(column)].width = min(width, 120) + 3
    for column, note in enumerate(page.notes, 1):
        sheet.cell(1, column).comment = Comment(note, "stochlayout", height=130, width=320)
    sheet.freeze_panes = "A2"
