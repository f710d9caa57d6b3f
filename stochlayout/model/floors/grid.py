"""A floor of equal cells, named as in a spreadsheet."""

import re
from typing import Self

from pydantic import field_validator, model_validator

from stochlayout.model.floors.pattern import Pattern
from stochlayout.model.plant.fields import Count, Name, Positive
from stochlayout.support import limits


def cell_name(row: int, column: int) -> str:
    """The name of a cell whose row and column are counted from 0."""
    letters, rest = "", column + 1
    while rest:
        rest, letter = divmod(rest - 1, 26)
        letters = chr(ord("A") + letter) + letters
    return f"{letters}{row + 1}"


class Grid(Pattern):
    """`rows` by `columns` cells, each `cell` = (width, depth) in size, less the `blocked` ones."""

    rows: Count
    columns: Count
    cell: tuple[Positive, Positive] = (1, 1)
    blocked: tuple[Name, ...] = ()

    @field_validator("blocked")
    @classmethod
    def _row_by_row(cls, names: tuple[str, ...]) -> tuple[str, ...]:
        """One order, so that a floor equals its drawing."""
        cells = [re.fullmatch("([A-Z]+)([0-9]+)", name) for name in names]
        if not all(cells):
            return names
        order = {cell[0]: (int(cell[2]), len(cell[1]), cell[1]) for cell in cells if cell}
        return tuple(sorted(order, key=order.__getitem__))

    @model_validator(mode="after")
    def _within_limit(self) -> Self:
        cells = self.rows * self.columns
        if cells > limits.GRID_CELLS or cells - len(set(self.blocked)) > limits.LOCATIONS:
            raise ValueError(
                f"{self.rows} rows by {self.columns} columns is past the limit of {limits.LOCATIONS} "
                "locations. Use fewer, larger cells."
            )
        return self

    @model_validator(mode="after")
    def _not_all_blocked(self) -> Self:
        if len(self.blocked) >= self.rows * self.columns and not self.points():
            raise ValueError("every cell is blocked. Free some.")
        return self

    def cells(self) -> dict[str, tuple[float, float]]:
        """The centre of every cell, blocked or not, row by row. That of A1 is (0, 0)."""
        width, depth = self.cell
        return {
            cell_name(row, column): (column * width, row * depth)
            for row in range(self.rows)
            for column in range(self.columns)
        }

    def points(self) -> dict[str, tuple[float, float]]:
        """The centres of the cells that are not blocked."""
        blocked = set(self.blocked)
        return {name: centre for name, centre in self.cells().items() if name not in blocked}
