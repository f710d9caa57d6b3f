"""Merged cells. A file holds the value of a range in its first cell only, while the user sees it in all."""

from collections.abc import Iterable

from stochlayout.files.tables.cells import Cell, Sheet, Spot, weight
from stochlayout.support import limits


def spread(sheet: Sheet, ranges: Iterable[tuple[Spot, Spot]], room: int) -> int:
    """Repeat the value of each range in its other cells, and return their weight, which has `room`."""
    cells = {(cell.row, cell.column): cell for row in sheet.rows for cell in row}
    used = 0
    for (top, left), (bottom, right) in ranges:
        if (first := cells.get((top, left))) is None or first.is_copy:
            continue
        used += max(bottom - top + 1, 0) * max(right - left + 1, 0) * weight([first.value])
        if used > room:
            raise sheet.refusal(f"the merged cells are past the limit of {limits.TABLE_CELLS} cells.")
        for row in range(top, bottom + 1):
            for column in range(left, right + 1):
                if (row, column) not in cells:
                    cells[row, column] = first._replace(row=row, column=column)
                    sheet.merged[row, column] = top, left
    if sheet.merged:
        rows: dict[int, list[Cell]] = {}
        for spot in sorted(cells):
            rows.setdefault(spot[0], []).append(cells[spot])
        sheet.rows = list(rows.values())
    return used


def origin(cell: Cell) -> Spot:
    """The first cell of the range that a cell is in, or else the cell itself."""
    return cell.sheet.merged.get((cell.row, cell.column), (cell.row, cell.column))


def unspread_titles(sheet: Sheet) -> None:
    """Make one cell again of a row that is one range, and drop the rows that only repeat the one above."""
    if sheet.merged:
        rows = (row for row in sheet.rows if not all(cell.is_copy for cell in row))
        sheet.rows = [row[:1] if len(set(map(origin, row))) == 1 else row for row in rows]
