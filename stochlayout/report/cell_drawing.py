"""Boxes drawn with the cells of a sheet. Columns and rows end where the boxes do, so all is to scale."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Alignment, Border, Font, PatternFill, Side
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.cell_range import CellRange, MultiCellRange

from stochlayout.report.shapes import INK, Box
from stochlayout.support.arrays import Floats, Ints
from stochlayout.support.wording import legible

_STEP, _MOST_STEPS = 4.0, 250  # edges are rounded to so many pixels, or to more on a large floor
_POINTS, _PIXELS = 0.75, 7  # the points in a pixel, and the pixels in a unit of a column's width
_TALLEST, _NARROWEST = 500, 700  # in pixels: a row, and the area that is printed


class Patch(NamedTuple):
    """A box with its text, whose `size` is in pixels."""

    box: Box
    text: str = ""
    size: float = 10
    colour: str = INK
    upright: bool = False


def _cuts(boxes: list[Box], axis: int) -> Floats:
    """The rounded places at which the boxes start and end."""
    ends = _ends(boxes, axis)
    step = max(_STEP, np.ptp(ends) / _MOST_STEPS)
    return np.unique(
        np.round(np.append(ends, np.arange(ends.min(), ends.max(), _TALLEST)) / step + 1e-6) * step
    )


def _ends(boxes: list[Box], axis: int) -> Floats:
    centres, sizes = np.array([box[:4] for box in boxes], float).T[[axis, axis + 2]]
    return np.column_stack([centres - sizes / 2, centres + sizes / 2])


def _spans(boxes: list[Box], axis: int, cuts: Floats) -> Ints:
    """The first column or row of each box, and the one after its last."""
    return np.searchsorted((cuts[1:] + cuts[:-1]) / 2, _ends(boxes, axis) + 1e-4)


class CellDrawing:
    """Writes titled pictures, one below the other, to a sheet that is written row by row."""

    def __init__(self, page: Any, pictures: dict[str, list[Patch]], notes: list[str]) -> None:
        self.page, self.rows = page, 0
        self._styled: dict[tuple[Any, ...], Any] = {}  # a cell is reused, as styling one takes long
        self._merged: list[CellRange] = []
        columns = _cuts([patch.box for each in pictures.values() for patch in each], 0)
        widths = [*np.diff(columns).tolist(), max(_NARROWEST - np.ptp(columns), _PIXELS)]
        for number, width in enumerate(widths, 1):
            page.column_dimensions[get_column_letter(number)].width = width / _PIXELS
        page.sheet_view.showGridLines = False
        for title, patches in pictures.items():
            self._line(title, len(widths), 15, 20 * (1 + len(title) // 80) + 24)
            self._picture(patches, columns)
        self._line(" ".join(notes), len(widths), 12, 56)
        page.merged_cells = MultiCellRange(self._merged)

    def _append(self, height: float, cells: Iterator[Any]) -> None:
        self.rows += 1
        self.page.row_dimensions[self.rows].height = height * _POINTS
        self.page.append(cells)

    def _line(self, text: str, columns: int, size: float, height: float) -> None:
        cell = WriteOnlyCell(self.page)
        cell.font = Font(name="Arial", size=size * _POINTS, bold=size > 12)
        cell.alignment = Alignment(vertical="center", wrap_text=True)
        self._append(height, (_with_text(cell, each) for each in [legible(text)]))
        self._merged.append(CellRange(None, 1, self.rows, columns, self.rows))

    def _picture(self, patches: list[Patch], columns: Floats) -> None:
        """A later patch covers an earlier one. One that nothing covers becomes one cell."""
        boxes = [patch.box for patch in patches]
        rows = _cuts(boxes, 1)
        spans = np.hstack([_spans(boxes, 0, columns), _spans(boxes, 1, rows)]).tolist()
        owner, texts = np.full((len(rows) - 1, len(columns) - 1), -1), {}
        for number, (left, right, top, bottom) in enumerate(spans):
            owner[top:bottom, left:right] = number
        for number, (left, right, top, bottom) in enumerate(spans):
            if patches[number].text and (own := owner[top:bottom, left:right] == number).any():
                high = own & (np.diff(rows)[top:bottom, None] > patches[number].size)  # enough for a line
                if not (own.all() or high.any()):
                    continue
                down, across = np.argwhere(own if own.all() else high)[0].tolist()
                texts[top + down, left + across] = bool(own.all())
                if own.all() and own.size > 1:
                    self._merged.append(
                        CellRange(None, left + 1, self.rows + top + 1, right, self.rows + bottom)
                    )

        def cells(row: int) -> Iterator[Any]:
            for column, number in enumerate(owner[row].tolist()):
                left, right, top, bottom = spans[number]
                sides = (column == left, column == right - 1, row == top, row == bottom - 1)
                whole = texts.get((row, column))
                yield (
                    None
                    if number < 0
                    else self._cell(patches[number], (True,) * 4 if whole else sides, whole)
                )

        for row, height in enumerate(np.diff(rows).tolist()):
            self._append(height, cells(row))

    def _cell(self, patch: Patch, sides: tuple[bool, ...], whole: bool | None) -> Any:
        """`whole` is None for a cell without text."""
        box = patch.box
        sides = tuple(each and box.edge != "none" for each in sides)
        if box.fill == "none" and whole is None and not any(sides):
            return None
        key = (box.fill, box.edge, box.weight, sides, whole, *patch[2:] * (whole is not None))
        if key not in self._styled:
            cell = self._styled[key] = WriteOnlyCell(self.page)
            if box.fill != "none":
                cell.fill = PatternFill("solid", fgColor=box.fill[1:7])
            style: Any = "thick" if box.weight > 2 else "medium" if box.weight > 1 else "thin"
            left, right, top, bottom = (Side(style, box.edge[1:7]) if each else Side() for each in sides)
            cell.border = Border(left, right, top, bottom)
            cell.font = Font(name="Arial", size=patch.size * _POINTS, color=patch.colour[1:7])
            cell.alignment = Alignment(
                "center" if whole else "left", "center", 90 * bool(patch.upright), wrap_text=bool(whole)
            )
        return _with_text(self._styled[key], "" if whole is None else patch.text)


def _with_text(cell: Any, text: str) -> Any:
    """Never a formula, now or once it is edited."""
    cell.value = text or None
    if text:
        cell.data_type, cell.quotePrefix = "s", True
    return cell
