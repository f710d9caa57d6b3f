"""A first pass over an .xls or .ods workbook, which holds it to the limits before any cell is built."""

from pathlib import Path

from stochlayout.files.tables.cells import Spot, Unreadable
from stochlayout.files.text import fault
from stochlayout.support import limits

NO_RESULT = Unreadable("this formula has no saved result. Open the workbook in a spreadsheet and save it.")
NEVER_CALCULATED = Unreadable(
    "this formula was never calculated, and holds 0. Recalculate the workbook in a spreadsheet and save it."
)
_ERROR = Unreadable("this cell shows an error. Mend its formula.")


class FirstPass:
    """The merged ranges of each sheet, and the cells that hold no value."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.merges: list[list[tuple[Spot, Spot]]] = []
        self._errors: list[dict[Spot, Unreadable]] = []
        self._blanks: list[dict[Spot, Unreadable]] = []
        self._calculated = False
        self._weight, self._area, self._rows, self._columns = 0.0, 0, 0, 0

    def start_sheet(self) -> None:
        """What follows is on the next sheet."""
        self._area, self._rows, self._columns = self._area + self._rows * self._columns, 0, 0
        self.merges.append([])
        self._errors.append({})
        self._blanks.append({})
        self.require(len(self.merges) <= limits.SHEETS)

    def fill(self, row: int, column: int, weight: float) -> None:
        """Count filled cells that reach to a row and a column. All the empty ones before them take room."""
        self._rows, self._columns = max(self._rows, row + 1), max(self._columns, column + 1)
        self.require(self._area + self._rows * self._columns <= limits.CSV_CELLS)
        self.weigh(weight)

    def weigh(self, weight: float) -> None:
        """Count towards `limits.TABLE_CELLS`."""
        self._weight += weight
        self.require(self._weight <= limits.TABLE_CELLS)

    def require(self, within: bool) -> None:
        """Refuse the workbook unless it is within a limit."""
        if not within:
            raise fault(
                self.path,
                f"the workbook is past the limit of {limits.SHEETS} sheets or {limits.TABLE_CELLS} cells, or "
                "they are too far apart. Copy the plant's tables into a new one.",
            )

    def error(self, row: int, column: int) -> None:
        """Note a cell that shows an error."""
        self._errors[-1][row, column] = _ERROR

    def formula(self, row: int, column: int, telling: bool, saved: bool) -> None:
        """Note a formula, whether it has a `saved` result, and whether that is `telling`: not 0."""
        self._calculated |= telling
        if not telling:
            self._blanks[-1][row, column] = NEVER_CALCULATED if saved else NO_RESULT

    def unreadable(self, sheet: int) -> dict[Spot, Unreadable]:
        """The errors of a sheet, and its formulas if none in the workbook has a result."""
        return self._errors[sheet] | ({} if self._calculated else self._blanks[sheet])
