"""Sheets of cells that know where they stand, and collect the faults that are found in them."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from stochlayout.files.tables.findings import Grouped
from stochlayout.model.floors.grid import cell_name
from stochlayout.support import limits
from stochlayout.support.errors import InputError, Problem

_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\u2060"))


def weight(values: Iterable[Any]) -> int:
    """What some cells count towards `limits.TABLE_CELLS`. Long text and lists count as several."""
    return sum(
        1 + len(each) // 100 + sum(map(each.count, ",;>→\n"))
        if isinstance(each, str) and len(each) > 20
        else 1
        for each in values
    )


class Unreadable(NamedTuple):
    """What stands in a cell that holds no value, such as a formula that was never worked out."""

    reason: str


class Cell(NamedTuple):
    """A filled cell. `row` and `column` count from 0."""

    sheet: "Sheet"
    row: int
    column: int
    value: Any

    @property
    def text(self) -> str:
        """The value as a person would type it."""
        if isinstance(self.value, float) and self.value.is_integer():
            return str(int(self.value))
        return str(self.value)

    @property
    def shown(self) -> str:
        """The value, cut short for a message."""
        return repr(self.text[:60])

    @property
    def where(self) -> str:
        """The file, the sheet and the cell."""
        return f"{self.sheet.where}, cell {cell_name(self.row, self.column)}"

    @property
    def is_copy(self) -> bool:
        """Whether it only repeats the first cell of a merged range."""
        return (self.row, self.column) in self.sheet.merged

    def beside(self, column: int) -> "Cell":
        """The empty cell in another column of this row."""
        return self._replace(column=column, value="")

    def fault(self, message: str, cause: str = "") -> None:
        """Note a fault, and let the reading go on. Those of one `cause`, or one message, are told as one."""
        if len(self.sheet.faults) >= limits.CHECKED_PROBLEMS:
            raise self.sheet.refusal("there are more faults. Mend these first.")
        self.sheet.faults.add(Problem(message, where=self.where), cause, self._label(cause))

    def refusal(self, message: str) -> InputError:
        """A fault that ends the reading of this table."""
        return InputError([Problem(message, where=self.where)])

    def warn(self, message: str, cause: str = "") -> None:
        """Say how something was taken, where the user may have meant otherwise."""
        self.sheet.warnings.add(Problem(message, where=self.where), cause, self._label(cause))

    def skip(self, what: str) -> None:
        """Record for `check` that what starts here is not read."""
        self.sheet.skipped.setdefault(what, {})[self._label(what)] = None

    def _label(self, cause: str) -> str:
        name, text = cell_name(self.row, self.column), self.text[:30] + "..." * (len(self.text) > 30)
        return f"{name} {text!r}" if cause and self.text and type(self.value) is not Unreadable else name


Row = list[Cell]
Spot = tuple[int, int]  # a row and a column


@dataclass
class Conventions:
    """What the user says of all the tables, and the units that are met in them."""

    headings: dict[str, str] = field(default_factory=dict)  # the user's word, folded, and ours
    mapped: set[str] = field(default_factory=set)  # those that were met
    stated: dict[str, str] = field(default_factory=dict)  # the unit of time, distance and period
    period: str = ""  # the length of a period, as the labels of demand show it
    met: dict[str, dict[str, Cell]] = field(default_factory=dict)  # for each of these, a cell in each unit
    in_cells: set[str] = field(default_factory=set)  # those of the three that single figures give a unit
    period_names: list[str] = field(default_factory=list)  # as the first table with periods has them
    hall: bool = False  # whether the floor is a hall, so that machines have footprints
    drawn: bool = False  # whether a drawing will give that hall
    first_release: bool = False  # whether release 1.0 wrote the tables, which then keep the meaning it gave


@dataclass(eq=False)
class Sheet:
    """The filled cells of one sheet or CSV file, row by row, and what was made of them."""

    title: str
    where: str
    delimiter: str = ""  # of a CSV file
    decimal: str = ""  # the decimal mark, where it is known
    rows: list[Row] = field(default_factory=list, repr=False)
    conventions: Conventions = field(default_factory=Conventions, repr=False)
    merged: dict[Spot, Spot] = field(default_factory=dict)  # the first cell of a merged range, by each other
    units: dict[int | Spot, Cell] = field(default_factory=dict)  # what states that of a column or a cell
    in_per_cent: set[Spot] = field(default_factory=set)  # the cells that a workbook shows with a % sign
    role: str = ""  # the table that it is read as
    columns: dict[str, str] = field(default_factory=dict)  # what each heading means
    notes: dict[str, str] = field(default_factory=dict)  # by their subject
    skipped: dict[str, dict[str, None]] = field(default_factory=dict)  # the cells, by what they are
    faults: Grouped = field(default_factory=Grouped)
    warnings: Grouped = field(default_factory=Grouped)

    def add(self, number: int, values: Iterable[Any]) -> int:
        """Take a row of the file, and return its `weight`."""
        row = []
        for column, value in enumerate(values):
            if isinstance(value, str):
                if len(value) > limits.CELL_LENGTH:
                    raise Cell(self, number, column, "").refusal(
                        f"this is past the limit of {limits.CELL_LENGTH} characters."
                    )
                value = (value if value.isascii() else value.translate(_INVISIBLE)).strip()
            if value is not None and value != "":
                row.append(Cell(self, number, column, value))
        if row:
            self.rows.append(row)
        return weight(cell.value for cell in row)

    def refusal(self, message: str) -> InputError:
        """A fault of the whole sheet."""
        return InputError([Problem(message, where=self.where)])

    def warn(self, message: str) -> None:
        """Say how the sheet was taken."""
        self.warnings.add(Problem(message, where=self.where))

    def fault(self, message: str) -> None:
        """Note a fault of the whole sheet, and let the reading go on."""
        self.faults.add(Problem(message, where=self.where))


@dataclass(frozen=True, slots=True)
class Given:
    """A value of the plant with its cell. A name that must exist elsewhere says what it `names`."""

    value: Any
    cell: Cell
    names: str = ""


class Plain(NamedTuple):
    """Data that holds no `Given`, and so need not be searched for one."""

    data: Any


class Page(NamedTuple):
    """A table to write. `notes` explain the cells of its first row."""

    title: str
    rows: list[list[Any]]
    notes: tuple[str, ...] = ()
