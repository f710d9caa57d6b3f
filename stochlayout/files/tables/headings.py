"""Tell which column each heading stands for, and which headings are the user's own."""

import re
from collections.abc import Callable, Sequence
from functools import cache

from stochlayout.files.tables.cells import Cell, Row
from stochlayout.files.tables.column import Column
from stochlayout.files.tables.figures import is_number
from stochlayout.files.tables.findings import some
from stochlayout.files.tables.mapping import SKIP, meant
from stochlayout.files.tables.units import without_unit
from stochlayout.files.tables.vocabulary import UNMODELLED
from stochlayout.files.tables.words import is_remark, is_total, key, may_be_total, nearly, words_of

_SEARCHED = 50  # filled rows, for the headings
# Odoo heads the columns of a record's lines with a path, as in `operation_ids/workcenter_id/name`.
_PATH = re.compile(r"(?:operations?|order[ _]lines?|\w+_ids)/(.*?)(?:/(?:display_)?name)?", re.IGNORECASE)
_COUNTED = re.compile(  # where # means "number of"
    r"#\s*(?:of\s+|(?<=\s))(machines|copies|servers|units|pieces|pcs|trips|loads|moves|pallets)",
    re.IGNORECASE,
)
_ESTIMATED = re.compile(r"^(est|estimated|approx|approximate)\b", re.IGNORECASE)
_UNMODELLED = re.compile(rf"\b({UNMODELLED})\b")
_NAMING = {"name", "product", "machine", "step", "period", "location"}
_FIGURES = {"time", "demand", "trips", "distance", "low", "likely", "high", "mean", "sd"}
_FIGURES |= {"setup", "scrap", "yield", "load", "batch", "quantity"}

# A column's key, and with it the period or step that a heading such as `capacity 2` adds.
Field = str | tuple[str, str]
Extra = Callable[[Cell], Field | None]
Rank = tuple[int, bool, int]


@cache
def spellings(columns: tuple[Column, ...]) -> dict[str, list[tuple[Rank, str]]]:
    """The keys of the columns that each heading can stand for, the best first, each with its rank."""
    known: dict[str, list[tuple[Rank, str]]] = {}
    for tier in (1, 2):
        for column in columns:
            spelt = f"{column.headings},{column.key}" if tier == 1 else column.also
            for position, word in enumerate(filter(None, map(key, spelt.split(",")))):
                known.setdefault(word, []).append(((tier, "name" in word, position), column.key))
    # The first column is served first, since a table cannot do without it.
    return {word: sorted(each, key=lambda one: one[1] != columns[0].key) for word, each in known.items()}


def _candidates(cell: Cell, columns: tuple[Column, ...]) -> list[tuple[Rank, str]]:
    text, known = meant(cell), spellings(columns)
    if counted := _COUNTED.fullmatch(text):
        text = "count" if counted[1].lower() == "machines" else counted[1]
    elif path := _PATH.fullmatch(text[:200]):
        text = text if key(text) in known else path[1]
    for word in (key(text), key(without_unit(text)), key(_ESTIMATED.sub("", without_unit(text)))):
        word = word.replace("utilisation", "utilization")
        if found := known.get(word) or known.get(word.removesuffix("id")):
            chosen = meant(cell) != cell.text
            return [((0, False, 0), found[0][1])] if chosen else found
    return []


def field_of(cell: Cell, columns: tuple[Column, ...]) -> str | None:
    """The key of the column that a cell heads, if any."""
    return next((field for _, field in _candidates(cell, columns)), None)


def numbered(cell: Cell, columns: tuple[Column, ...], keys: Sequence[str]) -> Field | None:
    """The field of a heading such as `step 3`, if it numbers one of the `keys`."""
    found = re.fullmatch(r"(\D+?)(?:period)?(\d{1,6})", key(meant(cell)))
    if found and (field := spellings(columns).get(found[1], [(0, "")])[0][1]) in keys:
        return field, str(int(found[2]))
    return None


def heading_row(rows: list[Row], columns: tuple[Column, ...], extra: Extra = lambda cell: None) -> int | None:
    """The position of the row that has the first column's heading and the most others."""
    scores = {}
    for position, row in enumerate(rows[:_SEARCHED]):
        first = [
            rank for cell in row for rank, field in _candidates(cell, columns) if field == columns[0].key
        ]
        if first:
            known = sum(bool(field_of(cell, columns) or extra(cell)) for cell in row)
            scores[position] = min(first)[0] < 2, known, len(row) > 1
            if known > 1 and (min(first)[0] < 2 or len(row) > 2 or position == 0):
                return position
    return max(scores, key=scores.__getitem__, default=None)


def near_miss(cell: Cell, columns: tuple[Column, ...]) -> Column | None:
    """The column whose name a heading misspells, or holds with one word more."""
    word, words = key(without_unit(meant(cell))), words_of(without_unit(meant(cell)))
    for column in columns:
        own = [column.key, *filter(None, column.headings.split(","))]
        if any(nearly(word, key(each)) for each in own):
            return column
    if unmodelled(cell.text) or len(words) < 2:
        return None
    shorter = {"".join(words[1:]), "".join(words[:-1])}
    figures = (each for each in columns if each.key in _FIGURES or each.holds in ("number", "by period"))
    return next((each for each in figures if len(each.key) > 3 and key(each.heading) in shorter), None)


def unmodelled(text: str) -> bool:
    """Whether a name speaks of setups, pallets, scrap or the like."""
    return bool(_UNMODELLED.search(" ".join(words_of(text))))


def fields_of(row: Row, below: list[Row], columns: tuple[Column, ...], extra: Extra) -> dict[Field, Cell]:
    """The heading of each column that is read. All the others are accounted for."""
    found: dict[Field, Cell] = {}
    ranks: dict[Field, Rank] = {}
    others = []
    cells = [
        cell for cell in row if not cell.is_copy or cell.sheet.merged[cell.row, cell.column][1] == cell.column
    ]
    options = {cell: _candidates(cell, columns) for cell in cells}
    for cell in sorted(
        cells, key=lambda each: (_is_off(each), options[each][0][0] if options[each] else (3,))
    ):
        claims: list[tuple[Rank, Field]] = list(options[cell])
        needed = bool(claims) and claims[0][1] == columns[0].key and columns[0].key not in found
        if meant(cell) == SKIP or (_is_off(cell) and not needed):
            cell.skip("columns")
            if claims and meant(cell) != SKIP:
                cell.warn(f"the column {cell.shown} is not read, as its heading starts with {cell.text[0]}.")
            continue
        if not claims and not (is_remark(cell.text) or is_total(cell)) and (field := extra(cell)):
            claims = [((1, False, 0), field)]
        if free := next((claim for claim in claims if claim[1] not in found), None):
            ranks[free[1]], found[free[1]] = free[0], cell
        elif claims:
            _second(cell, found[claims[0][1]], claims[0][1], ranks[claims[0][1]][0] == claims[0][0][0])
        elif is_remark(cell.text) or is_total(cell) or _is_margin(cell, columns):
            cell.skip("columns")
        else:
            others.append(cell)
    _account_for(others, below, columns, found)
    return dict(sorted(found.items(), key=lambda each: each[1].column))


def _is_margin(cell: Cell, columns: tuple[Column, ...]) -> bool:
    return may_be_total(cell) and not (unmodelled(cell.text) or near_miss(cell, columns))


def _is_off(cell: Cell) -> bool:
    return meant(cell).startswith(("#", "_")) and not _COUNTED.fullmatch(cell.text)


def _second(cell: Cell, first: Cell, field: Field, equal: bool) -> None:
    if equal and (field not in _NAMING or key(cell.text) == key(first.text)):
        cell.fault(
            f"the column {cell.shown} says the same as {first.shown}. Remove one, or map it to skip.", "twice"
        )
    else:
        cell.skip("columns")
        cell.warn(f"the column {cell.shown} is not read, since {first.shown} is read in its place.")


def _account_for(
    others: list[Cell], below: list[Row], columns: tuple[Column, ...], found: dict[Field, Cell]
) -> None:
    own = []
    counted = {cell.column for row in below[:_SEARCHED] for cell in row if is_number(cell)}
    worded = {cell.column for row in below[:_SEARCHED] for cell in row} - counted
    for cell in others:
        taken = {field if isinstance(field, str) else field[0] for field in found}
        column = near_miss(cell, tuple(each for each in columns if each.key not in taken))
        numeric = column and (column.key in _FIGURES or column.holds in ("number", "by period"))
        if column and not (numeric and cell.column in worded):
            cell.fault(
                f"the column {cell.shown} is unknown. Did you mean {column.heading!r}? Rename it, or say "
                f"what it is with --heading {f'{cell.text[:60]}={column.heading}'!r}, or with =skip."
            )
            found[column.key] = cell  # so that the faults within it are found too, and no others follow
            continue
        cell.skip("columns")
        if unmodelled(cell.text):
            cell.warn(
                f"the column {cell.shown} is not read, and the results take no account of it. Setups and "
                "scrap go in the table `routes`, loads and batches in `products`, and availability and "
                "overtime in `machines`. If it is one of these, say which with --heading.",
                "unmodelled",
            )
        else:
            own.append(cell)
    if own:
        own[0].sheet.warn(
            f"these columns are not read: {some([cell.shown for cell in own], 20)}. To have one read, say "
            "what it is with --heading."
        )
