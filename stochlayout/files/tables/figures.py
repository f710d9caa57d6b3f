"""Numbers as people and their spreadsheets spell them."""

import re
from collections.abc import Iterable
from typing import Any

from stochlayout.files.tables.cells import Cell, Sheet, Unreadable
from stochlayout.files.tables.words import DASHES, key

_SIGNS = str.maketrans({"−": "-", "\u00a0": " ", "\u202f": " ", "\u2009": " ", "’": "'"})
_SIGNS |= {wide: chr(wide - 0xFEE0) for wide in range(0xFF05, 0xFF1A)}  # full-width digits and signs
_ENDING = r"(?:[eE][-+]?\d{1,3})?"
_WHOLE = r"[1-9]\d{0,2}(?:[%s]\d{2,3})*[%s]\d{3}|\d*"
_FORMS = {
    mark: re.compile(rf"[-+]?(?=[.,]?\d)(?:{_WHOLE % (groups, groups)})(?:[{mark}]\d*)?{_ENDING}")
    for mark, groups in ((".", ", '"), (",", ". '"))
}
_YES, _NO = {"yes", "y", "true", "1", "x", "ja", "wahr"}, {"no", "n", "false", "0", "nein", "falsch"}
_YES |= {"j", "oui", "si", "sí", "sì", "sim", "tak", "ano", "evet", "да", "是", "vrai", "✓", "✔"}
_NO |= {"non", "nee", "nej", "não", "nie", "ne", "hayır", "нет", "否", "faux"}


def readings(text: str) -> dict[str, float]:
    """The number that the text is under each decimal mark with which it is one."""
    text = text.translate(_SIGNS).strip("$€£¥ ")
    percent = text.endswith("%")
    text = text.removesuffix("%").strip()
    found = {}
    for mark, form in _FORMS.items():
        if len(text) < 50 and form.fullmatch(text):
            number = float(re.sub(f"[^-+eE\\d{mark}]", "", text).replace(",", "."))
            found[mark] = float(f"{number / 100:.15g}") if percent else number
    return found


def is_number(cell: Cell) -> bool:
    """Whether the cell can be read as a number."""
    if isinstance(cell.value, str):
        return (len(cell.value) < 16 and cell.value.isdecimal()) or bool(readings(cell.value))
    return type(cell.value) in (int, float)


def is_absent(cell: Cell) -> bool:
    """Whether the cell says that there is no figure, as a dash or `n/a` does."""
    return isinstance(cell.value, str) and (
        cell.value in DASHES or cell.value.lower() in ("n/a", "n.a.", "na")
    )


def rough(cell: Cell | None) -> float:
    """The figure in a cell, or else 0, with no fault for anything."""
    if cell is None or not isinstance(cell.value, str):
        found = float(cell.value) if cell and type(cell.value) in (int, float) else 0.0
    elif len(cell.value) < 16 and cell.value.isdecimal():
        found = float(cell.value)
    else:
        both = readings(cell.value)
        found = both.get(cell.sheet.decimal or ".", next(iter(both.values()), 0.0))
    return found if abs(found) < 1e100 else 0.0


def find_decimal_marks(sheets: Iterable[Sheet]) -> None:
    """Give each sheet the mark that its own figures show, or else those of the sheets saved like it."""
    shown = {sheet: _marks_in(sheet) for sheet in sheets}
    for sheet, marks in shown.items():
        if not marks:
            marks = {
                m for other, theirs in shown.items() if other.delimiter == sheet.delimiter for m in theirs
            }
        sheet.decimal = "".join(marks) if len(marks) == 1 else ""


def _marks_in(sheet: Sheet) -> set[str]:
    # A row starts with a name, and the part number 10.5 says nothing of figures.
    texts = {cell.value for row in sheet.rows for cell in row[1:] if isinstance(cell.value, str)}
    found = (readings(text) for text in texts if "," in text or "." in text)
    return {mark for each in found if len(each) == 1 for mark in each}


def number_in(cell: Cell) -> Any:
    """The number in a cell. Anything else is noted as a fault and handed on as text."""
    value, sheet = cell.value, cell.sheet
    if type(value) in (int, float):
        return value
    if isinstance(value, Unreadable):
        cell.fault(value.reason)
        return cell.text
    if not isinstance(value, str):
        cell.fault(f"{cell.shown} is not a number. Format the cell as a number, and write one such as 12.5.")
        return cell.text
    if len(value) < 16 and value.isdecimal():
        return int(value)
    found = readings(value)
    if not found:
        formula = " A CSV file must hold the results of its formulas." if value.startswith("=") else ""
        cell.fault(
            f"{cell.shown} is not a number. Write a figure such as 12.5, without a unit.{formula}",
            f"text in {cell.column}",
        )
        return value
    if len(set(found.values())) == 1:
        number = next(iter(found.values()))
    elif sheet.decimal:
        number = found[sheet.decimal]
    elif sheet.delimiter == "," and "," not in value:
        number = found["."]
    else:
        low, high = sorted(found.values())
        cell.fault(
            f"{cell.shown} may be {low:g} or {high:g}, and no other figure shows which. Write it without a "
            "thousands separator, or set `decimal mark` to point or comma in the table `plant`.",
            "decimal mark",
        )
        return value
    return int(number) if number.is_integer() and abs(number) < 1e15 else number


def truth_of(cell: Cell) -> bool | None:
    """Whether the cell says yes or no, if it says either."""
    word = key(cell.text) or cell.text
    return word in _YES if word in _YES | _NO else None


def flag_in(cell: Cell) -> bool:
    """The yes or no in a cell."""
    if (truth := truth_of(cell)) is None:
        cell.fault(f"{cell.shown} is neither yes nor no. Write one of them.")
    return bool(truth)
