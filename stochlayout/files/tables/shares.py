"""Columns of shares, such as scrap and availability, which may be kept as 0.04, as 4% or as 4."""

import re

from stochlayout.files.tables.cells import Cell
from stochlayout.files.tables.figures import is_number, number_in, rough
from stochlayout.files.tables.mapping import meant

_LARGE = ("availability", "yield", "max_utilization")  # which are never as low as one per cent
_SMALL = ("scrap", "max_overtime", "discount_rate")
SHARES = (*_LARGE, *_SMALL)
_PER_CENT = re.compile(r"%|per ?cent|prozent|(?<![a-z])(pct|aufak)(?![a-z])", re.IGNORECASE)
_PLAINLY_PER_CENT = 10  # a large share above this needs no sign


def as_shares(cells: list[Cell], heading: Cell, field: str) -> list[Cell]:
    """The cells of one column, in which a bare figure is divided by 100 if the column is in per cent."""
    bare = [
        cell
        for cell in cells
        if is_number(cell)
        and rough(cell) > 0
        and "%" not in cell.text
        and cell[1:3] not in cell.sheet.in_per_cent
    ]
    if not bare or not _in_per_cent(bare, heading, field):
        return cells
    heading.sheet.notes[field.replace("_", " ")] = "in per cent"
    figures = {cell: number_in(cell) for cell in bare}
    return [
        cell
        if isinstance(figure := figures.get(cell, ""), str)
        else cell._replace(value=float(f"{figure / 100:.15g}"))
        for cell in cells
    ]


def _in_per_cent(bare: list[Cell], heading: Cell, field: str) -> bool:
    low, high = min(bare, key=rough), max(bare, key=rough)
    unit = heading.sheet.units.get(low[1:3]) or heading.sheet.units.get(low.column) or heading
    said = bool(_PER_CENT.search(f"{heading.text} {meant(heading)} {unit.text}"[:500]))
    if field in _LARGE:
        if rough(low) <= 1 < _PLAINLY_PER_CENT < rough(high):
            high.fault(f"{high.shown} seems to be in per cent, and {low.shown} a share. Write both with %.")
        elif not said and rough(low) > _PLAINLY_PER_CENT:
            low.warn(f"the figures under {heading.shown} are taken for per cent.")
        return rough(low) > (1 if said else _PLAINLY_PER_CENT)
    if said and rough(high) < 1:
        high.fault(
            f"{high.shown} under {heading.shown} may be {rough(high):g}% or {100 * rough(high):g}%. Write "
            "the figures with their % sign; or, if they are shares of 1, take the % out of the heading."
        )
    elif not said and field == "scrap" and 1 < rough(high) < 100:
        for cell in (cell for cell in bare if rough(cell) > 1):
            cell.fault(
                f"a scrap of {cell.shown} is more than all. Write {rough(cell):g}%, or head the column "
                "`scrap %`.",
                "per cent",
            )
    return said
