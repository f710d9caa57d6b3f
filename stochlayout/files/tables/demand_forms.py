"""The forms of demand: a row for each period, a column for each period, or one for each product."""

import re
from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

from stochlayout.files.tables import vocabulary
from stochlayout.files.tables.cases import case_in, join_cases
from stochlayout.files.tables.cells import Cell, Row, Sheet
from stochlayout.files.tables.column import Column
from stochlayout.files.tables.columns import PERIOD, PRODUCT, TABLES
from stochlayout.files.tables.figures import is_number, rough
from stochlayout.files.tables.headings import Field, field_of, heading_row, spellings
from stochlayout.files.tables.labels import PREFIX, label_in, looks_like_period
from stochlayout.files.tables.mapping import SKIP, meant
from stochlayout.files.tables.products import Products
from stochlayout.files.tables.records import Block, Record, block_of, carried, leave, records_of
from stochlayout.files.tables.shop_columns import BATCH, LOAD
from stochlayout.files.tables.summaries import (
    without_total_periods,
    without_total_products,
    without_total_rows,
)
from stochlayout.files.tables.sums import averages_among, sums_among
from stochlayout.files.tables.words import is_remark, key, may_be_total, unquoted, words_of
from stochlayout.support import limits

# A period may take up to three columns, such as year, month and date.
_PERIODS = (
    PERIOD,
    *(Column(each, "cell", "", also=f"{PERIOD.headings}, {PERIOD.also}") for each in ("subperiod", "moment")),
)
_CASE = Column("case", "cell", "", "case, scenario", also="szenario, scénario, escenario")
_EXTREMES = (
    Column("worst", "cell", "", also=vocabulary.WORST),
    Column("best", "cell", "", also=vocabulary.BEST),
)
COLUMNS = (*TABLES["demand"].columns, *_PERIODS[1:], _CASE, *_EXTREMES, LOAD, BATCH)
_PAST = (*TABLES["history"].columns, *_PERIODS[1:], Column("past", "cell", ""))
LABELS = ("product", "period", "subperiod", "moment", "case", "distribution", "load", "batch")
_SPREAD = re.compile(r"standard deviation|\b(sd|std)\b", re.IGNORECASE)
_ORDERS = re.compile(vocabulary.ORDERS)


class Figures(NamedTuple):
    """A record for each product and period, and whether these are `orders`, which add up. A blank is ""."""

    records: list[Record]
    orders: bool


def figures_of(sheet: Sheet, products: Products, past: bool = False) -> Figures:
    """Any of the forms, without totals."""
    columns = _PAST if past else COLUMNS
    top = heading_row(sheet.rows, _PERIODS) if heading_row(sheet.rows, (PRODUCT,)) is None else None
    if top is not None and not any(field_of(cell, columns) == "demand" for cell in sheet.rows[top]):
        records, orders = _product_columns(sheet, products), False
    else:
        _join_headings(sheet)
        top = heading_row(sheet.rows, columns, partial(_period_column, False, past))
        plain = top is not None and any(_is_figure(cell, columns) for cell in sheet.rows[top])
        block = records_of(sheet, columns, partial(_period_column, plain, past))
        records = list(_by_period(sheet, block, products))
        orders = any(_ORDERS.fullmatch(word) for cell in block.unread for word in words_of(cell.text))
        orders |= bool(sheet.conventions.stated.get("period")) and "period" in block.headings
    records = without_total_periods(records) if past else without_total_periods(join_cases(records))
    return Figures(without_total_products(records, products), orders)


def _is_figure(cell: Cell, columns: tuple[Column, ...]) -> bool:
    return field_of(cell, columns) not in (None, *LABELS)


def _period_column(plain: bool, past: bool, cell: Cell) -> Field | None:
    """The field of a heading such as `Period 2`, `2027`, `low 2` or `2027 Worst`.

    Beside a `plain` column of demand, a heading such as `Price 2027` is the user's own. The `past` has no
    cases.
    """
    text, known = meant(cell), spellings(COLUMNS)
    if (case := case_in(text)) and (not case[1] or looks_like_period(case[1])):
        return None if past else case if case[1] else case[0]
    words = re.split(r"[\s_]+", text[:200])
    for word, rest in ((words[0], words[1:]), (words[-1], words[:-1])):
        field = known.get(key(word), [(0, "period")])[0][1]
        if field not in LABELS and looks_like_period(" ".join(rest)):
            return None if past and field not in ("demand", "past") else (field, " ".join(rest))
    if not looks_like_period(text) or (plain and label_in(text).rest):
        return None
    return "demand", text


def _join_headings(sheet: Sheet) -> None:
    """Make one row of two, such as years over quarters or over cases."""
    if (top := heading_row(sheet.rows, (PRODUCT,))) is None:
        return
    for at in (top, top - 1):
        if not 0 <= at < len(sheet.rows) - 1:
            continue
        upper, lower = (
            [c for c in row if field_of(c, COLUMNS) not in LABELS] for row in sheet.rows[at : at + 2]
        )
        heads = [cell for cell in upper if _is_part(cell)]
        parts = [
            cell for cell in lower if heads and cell.column >= heads[0].column and not may_be_total(cell)
        ]
        named = any(cell.column < heads[0].column and not cell.is_copy for cell in lower) if heads else True
        if (named and at == top) or len(parts) < 2 or heads[0].column <= sheet.rows[top][0].column:
            continue
        if at == top and (any(map(is_number, parts)) or len({cell.text for cell in heads}) >= len(parts)):
            continue
        if at < top and not any(map(_is_part, parts)):
            continue
        cells = {cell.column: cell for row in sheet.rows[at : at + 2] for cell in row}
        for cell in parts:
            head = [each for each in upper if each.column <= cell.column][-1]
            if (
                _is_part(head)
                and head.text != cell.text
                and not label_in(cell.text).year == label_in(head.text).year > 0
            ):
                cells[cell.column] = cell._replace(value=f"{head.text} {cell.text}")
        sheet.rows[at : at + 2] = [[cells[column] for column in sorted(cells)]]
        return


def _is_part(cell: Cell) -> bool:
    label, case = label_in(cell.text), case_in(cell.text)
    return bool(label.unit and not label.rest) or bool(case and not case[1]) or _is_figure(cell, COLUMNS[3:])


def _by_period(sheet: Sheet, block: Block, products: Products) -> Iterator[Record]:
    labels = {f[1]: cell._replace(value=f[1]) for f, cell in block.headings.items() if isinstance(f, tuple)}
    if len(labels) * len(block.records) > limits.DEMAND_FIGURES:
        raise sheet.refusal(f"the table is past the limit of {limits.DEMAND_FIGURES} figures.")
    if not labels and not block.headings.keys() - set(LABELS):
        raise block.headings["product"].refusal(
            "no column holds demand. Head it `demand`, or give the periods as 1, 2, 3; or say what your "
            "headings mean, as in --heading 'Menge=demand'."
        )
    _check_between(block, list(labels.values()))
    for text in labels:
        sheet.columns.pop(text, None)
    _find_cases(block)
    for record in _labelled(list(carried(without_total_rows(block, products), "product")), block):
        if (name := products.known.find(unquoted(record["product"].text))) in products.keys:
            products.state_sizes(name, record)
        plain: Record = {field: cell for field, cell in record.items() if isinstance(field, str)}
        parts: dict[str, Record] = {label: {} for label in labels}
        for field, cell in record.items():
            if isinstance(field, tuple):
                parts[field[1]][field[0]] = cell
        if not any(parts.values()):
            yield plain
            continue
        for text, part in parts.items():
            label = labels[text]
            if year := plain.get("period"):
                if label_in(year.text).unit != "year" or label_in(text).year:
                    raise block.headings["period"].refusal(
                        "periods are given in rows and in columns. Keep one form."
                    )
                label = label._replace(value=f"{year.text} {text}")
            yield plain | (part or {"demand": record["product"].beside(label.column)}) | {"period": label}


def _check_between(block: Block, labels: list[Cell]) -> None:
    """Figures that stand between two periods are a period or a subtotal."""
    columns = [cell.column for cell in labels]
    between = [
        cell
        for cell in block.unread
        if min(columns, default=0) < cell.column < max(columns, default=0)
        and not (may_be_total(cell) or is_remark(cell.text) or meant(cell) == SKIP)
    ]
    rows = [{cell.column: cell for cell in row} for row in block.rows] if between else []
    order = sorted([*labels, *between], key=lambda cell: cell.column)
    lines = [[rough(row.get(cell.column)) for row in rows] for cell in order]
    suspects = {order.index(cell) for cell in between if any(lines[order.index(cell)])}
    for at in (
        sorted(suspects - sums_among(lines, suspects) - averages_among(lines, suspects)) if suspects else ()
    ):
        order[at].fault(
            f"{order[at].shown} stands among the periods, but is no period that is known and no sum. Number "
            "the periods 1, 2, 3, or skip the column with --heading.",
            "between",
        )


def _find_cases(block: Block) -> None:
    """A column of the user's own that says worst, base or best in every row holds the cases."""
    for heading in block.unread if "case" not in block.headings else ():
        cells = [next((cell for cell in row if cell.column == heading.column), None) for row in block.rows]
        texts = {cell.text if cell else "" for cell in cells}
        places = [
            (r["product"].text if "product" in r else "", r["period"].text if "period" in r else "")
            for r in block.records
        ]
        if (
            1 < len(texts) < 4
            and all(map(case_in, texts))
            and len(set(places)) < len(places)
            and meant(heading) != SKIP
        ):
            heading.warn(f"the column {heading.shown} is read after all, for the case of each row.")
            for record, cell in zip(block.records, cells, strict=True):
                record |= {"case": cell} if cell else {}
            return


def _labelled(records: list[Record], block: Block) -> list[Record]:
    """Give each record one label for its period, as `2027 M3` for the year 2027 and the month 3."""
    fields = [column.key for column in _PERIODS if column.key in block.headings]
    prefixes = {
        f: next((w for w in words_of(meant(block.headings[f])) if len(w) > 1 and w in PREFIX), "")
        for f in fields
    }
    for record in records if len(fields) > 1 or any(prefixes.values()) else ():
        cells = {field: record.pop(field) for field in fields if field in record}
        texts = [
            f"{prefixes[f]} {c.text}".strip() if re.fullmatch(r"\d{1,3}", c.text) else c.text
            for f, c in cells.items()
        ]
        texts.sort(key=lambda text: _FINER.get(label_in(text).unit, 9))
        dates = [text for text in texts if label_in(text).unit == "day"]
        parts = [text for text in texts if text not in dates]
        years = [
            text for text in parts[:-1] if label_in(text).unit == "year" and not label_in(parts[-1]).year
        ]
        text = " ".join(years[:1] + parts[-1:])
        if cells:
            chosen = dates[0] if dates and not label_in(text).year else text
            record["period"] = next(iter(cells.values()))._replace(value=chosen)
    return records


_FINER = {
    unit: rank for rank, unit in enumerate(("year", "half", "quarter", "month", "code", "week", "number"))
}


def _product_columns(sheet: Sheet, products: Products) -> list[Record]:
    """Periods down the side. A second such table, titled as standard deviations, gives those."""
    records: dict[tuple[str, str, str], Record] = {}
    rows: list[Row] = sheet.rows
    figures = {cell.column for row in rows[1:200] for cell in row if is_number(cell)}

    def product(cell: Cell) -> Field | None:
        return ("product", cell.text) if cell.column in figures or cell.text in products.known else None

    for field in ("demand", "sd"):
        block = block_of(sheet, (*_PERIODS, _CASE), product, rows)
        kept = _labelled(list(carried(without_total_rows(block, products), "period")), block)
        for position, record in enumerate(kept):
            labels: Record = {each: record[each] for each in ("period", "case") if each in record}
            for each, cell in record.items():
                if isinstance(each, tuple):
                    place = each[1], record["period"].text, record["case"].text if "case" in record else ""
                    if field in records.get(place, ()):
                        place = *place[:2], str(position)
                    records.setdefault(place, {"product": block.headings[each], **labels})[field] = cell
        rows = block.rest
        if not (rows and _SPREAD.search(rows[0][0].text)):
            break
    leave(rows)
    sheet.columns = {text: field for text, field in sheet.columns.items() if not field.startswith("product ")}
    sheet.notes["form"] = "a column for each product"
    return list(records.values())
