"""The table `floor`: a grid seen from above, with today's machines, free cells and blocked cells."""

import re
from itertools import pairwise
from typing import Any

from stochlayout.files.tables import vocabulary
from stochlayout.files.tables.cells import Cell, Page, Row, Sheet
from stochlayout.files.tables.columns import TABLES
from stochlayout.files.tables.figures import rough
from stochlayout.files.tables.machines import Machines
from stochlayout.files.tables.merged import origin
from stochlayout.files.tables.today import is_no_machine
from stochlayout.files.tables.words import DASHES, Known, is_remark, is_total, spelt
from stochlayout.model.floors.grid import cell_name
from stochlayout.support import limits

FREE, BLOCKED = ".", "#"

Spots = dict[tuple[int, int], Cell]


def read_drawing(sheet: Sheet, machines: Machines) -> tuple[dict[str, Any], dict[str, Cell]]:
    """The keys of the grid, and the cell of each location that is neither free nor marked as blocked."""
    sheet.rows = [row[:1] if _is_title(row, machines) else row for row in sheet.rows]
    spots, rows, columns, top, left = _with_edges(sheet.rows, machines.known) or _without_edges(
        sheet, machines
    )
    if rows * columns > limits.GRID_CELLS:
        raise sheet.refusal(
            f"{rows} rows by {columns} columns is past the limit of {limits.LOCATIONS} locations."
        )
    blocked = [cell_name(r, c) for r in range(rows) for c in range(columns) if r < top or c < left]
    taken = {}
    for spot, cell in spots.items():
        meaning = _meaning(cell, machines.known)
        if meaning == BLOCKED:
            blocked.append(cell_name(*spot))
        elif meaning != FREE:
            taken[cell_name(*spot)] = cell
    return {"rows": rows, "columns": columns, "blocked": blocked}, taken


def _is_title(row: Row, machines: Machines) -> bool:
    """Whether a row is one cell or one merged range, and shows nothing that a floor has."""
    shown = _meaning(row[0], machines.known) or machines.copy_in(row[0]) or is_no_machine(row[0])
    sentence = len(row[0].text.split()) > 3 and not machines.copy_in(row[0])
    return len(set(map(origin, row))) == 1 and (sentence or not shown)


def _meaning(cell: Cell, machines: Known) -> str:
    word = cell.text.lower()
    if word in (FREE, "free", "empty", *DASHES) or (
        re.fullmatch(vocabulary.FREE, word) and cell.text not in machines
    ):
        return FREE
    crossed = not word.strip("x") and machines.names and cell.text not in machines
    return BLOCKED if crossed or word == "blocked" or not word.strip(BLOCKED) else ""


def _letters(column: int) -> str:
    return cell_name(0, column).removesuffix("1")


def _with_edges(rows: list[Row], machines: Known) -> tuple[Spots, int, int, int, int] | None:
    """A drawing with the letters A, B, C along its top and the numbers 1, 2, 3 down its side."""
    for position, (row, below) in enumerate(pairwise(rows[:50])):
        side = below[0].column
        edge = [cell for cell in row if cell.column > side and not is_total(cell)]
        edge = [cell for cell in edge if not is_remark(cell.text) or cell.text == BLOCKED]
        if rough(below[0]) != 1 or not edge or edge[0].text.upper() != "A":
            letters = {cell.text for cell in row}
            if {"A", "B"} <= letters and machines.names and "A" not in machines:
                raise row[0].refusal(
                    "the floor's edges are incomplete. Write A, B, ... on top and 1, 2, ... on the left."
                )
            continue
        for number, cell in enumerate(edge):
            if cell.text.upper() != _letters(number):
                raise cell.refusal(f"the floor's top edge has {cell.shown} here. Write {_letters(number)}.")
        across = {cell.column: number for number, cell in enumerate(edge)}
        lines = [line for line in rows[position + 1 :] if not is_total(line[0])]
        while len(lines[-1]) == 1 and not lines[-1][0].text[0].isdigit() and lines[-1][0].column <= side:
            lines.pop()[0].skip("legend")
        spots = {}
        for number, (label, *cells) in enumerate(lines):
            if label.column != side or rough(label) != number + 1:
                raise label.beside(side).refusal(
                    f"the floor's left edge lacks its number. Write {number + 1}."
                )
            for cell in cells:
                if cell.column in across:
                    spots[number, across[cell.column]] = cell
                elif cell.column not in {each.column for each in row}:
                    cell.fault(f"{cell.shown} stands outside the floor. Give its column a letter at the top.")
        return spots, len(lines), len(edge), 0, 0
    return None


def _without_edges(sheet: Sheet, machines: Machines) -> tuple[Spots, int, int, int, int]:
    """Each location has the name of its own cell, so the margins above and to the left are blocked."""
    rows = sheet.rows
    while len(rows) > 1 and " " in rows[0][0].text and _is_title(rows[0], machines):
        rows[0][0].skip("titles")
        rows[0][0].warn(f"{rows[0][0].shown} is taken for a title.")
        rows = rows[1:]
    while len(rows) > 1 and " " in rows[-1][0].text and _is_title(rows[-1], machines):
        rows[-1][0].skip("legend")
        rows[-1][0].warn(f"{rows[-1][0].shown} is taken for a legend.")
        rows = rows[:-1]
    spots = {(cell.row, cell.column): cell for row in rows for cell in row}
    down, across = zip(*spots, strict=True)
    return spots, max(down) + 1, max(across) + 1, min(down), min(across)


def drawing_page(grid: dict[str, Any], layout: dict[str, str]) -> Page:
    """The floor with its edges."""
    marks = dict.fromkeys(grid.get("blocked", ()), BLOCKED) | {at: spelt(name) for at, name in layout.items()}
    columns = range(grid["columns"])
    rows: list[list[Any]] = [["row", *map(_letters, columns)]]
    rows += [[r + 1, *(marks.get(cell_name(r, c), FREE) for c in columns)] for r in range(grid["rows"])]
    return Page("floor", rows, (TABLES["floor"].note,))
