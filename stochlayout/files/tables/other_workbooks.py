"""Workbooks in the forms .xls and .ods, whose values python-calamine reads."""

import datetime
import io
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from stochlayout.files.tables.cells import Sheet
from stochlayout.files.tables.first_pass import FirstPass
from stochlayout.files.tables.merged import spread
from stochlayout.support import limits


def calamine_sheets(content: bytes, scan: FirstPass, path: Path) -> Iterator[Sheet]:
    """The sheets of a workbook that has passed its `scan`."""
    from python_calamine import CalamineWorkbook

    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        tables = [book.get_sheet_by_index(at).to_python(False) for at in range(len(book.sheet_names))]
    except BaseException as error:  # a panic in Rust is no `Exception`
        if type(error).__name__ != "PanicException":
            raise
        raise ValueError(path) from None
    filled = 0
    for position, (title, rows) in enumerate(zip(book.sheet_names, tables, strict=True)):
        sheet = Sheet(title, f"{path}, sheet {title[:60]!r}")
        table: list[list[Any]] = list(rows)
        for (row, column), reason in scan.unreadable(position).items():
            table += [[] for _ in range(row + 1 - len(table))]
            table[row] += [""] * (column + 1 - len(table[row]))
            table[row][column] = reason
        for number, values in enumerate(table):
            filled += sheet.add(number, map(_value, values))
        filled += spread(sheet, scan.merges[position], limits.TABLE_CELLS - filled)
        scan.require(filled <= limits.TABLE_CELLS)
        yield sheet


def _value(value: Any) -> Any:
    """The value as openpyxl gives it."""
    if type(value) is datetime.date:
        return datetime.datetime.combine(value, datetime.time())
    return int(value) if type(value) is float and value.is_integer() and abs(value) < 1e15 else value
