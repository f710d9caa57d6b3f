"""The totals and subtotals of demand and histories: rows, periods and products that only sum up others."""

from collections import Counter

from stochlayout.files.tables.cells import Cell
from stochlayout.files.tables.figures import rough
from stochlayout.files.tables.labels import CYCLES, PeriodLabel, label_in
from stochlayout.files.tables.products import Products
from stochlayout.files.tables.records import Block, Record
from stochlayout.files.tables.sums import averages_among, sums_among
from stochlayout.files.tables.words import may_be_total, name_in, unquoted

_ADDITIVE = ("demand", "past", "likely", "mean", "low", "high", "worst", "best")


def drop(cell: Cell, named: bool = False) -> None:
    """Say that what a cell heads is a total. One that is `named` as such needs no warning."""
    cell.skip("totals")
    if not named:
        cell.warn(
            f"{cell.shown} sums up other figures, so it is taken for a total and is not read. If it is none, "
            "list it in `machines` or `products`, or label it like the other periods.",
            "total",
        )


def without_total_rows(block: Block, products: Products) -> list[Record]:
    """The records but those that add up others and lack a name, a period or some cell that the rest have."""
    fields = [f for f in block.headings if (f if isinstance(f, str) else f[0]) in (*_ADDITIVE, "product")]
    fields = [field for field in fields if field != "product"]
    words = {cell.column for cell in block.unread} | {
        cell.column for field, cell in block.headings.items() if field in ("product", "period", "subperiod")
    }
    filled = [{cell.column for cell in row} & words for row in block.rows]
    named, odd = set(), set()
    for position, (record, row) in enumerate(zip(block.records, block.rows, strict=True)):
        product = record.get("product")
        if product and products.closed and unquoted(product.text) not in products.known:
            odd.add(position)
        if any(
            isinstance(c.value, str) and c is not product and c.column in words and may_be_total(c)
            for c in row
        ):
            named.add(position)
    lacking = {position for position, own in enumerate(filled) if own != words}
    if not fields or not (named or odd or lacking):
        return block.records
    lines = [[rough(record.get(field)) for field in fields] for record in block.records]
    found = sums_among(lines, named, least=1) | sums_among(lines, named | odd)
    periodic = {cell.column for field, cell in block.headings.items() if field == "period"}
    # An empty cell marks a total only in a column that every row fills which is no sum.
    for column in words if lacking else ():
        blank = {position for position in lacking if column not in filled[position]} - found
        if column in periodic:  # a product whose rows all lack a period has that demand in every one
            dated = {"", *(_product(record) for record in block.records if "period" in record)}
            blank = {at for at in blank if _product(block.records[at]) in dated or at in odd}
        if 0 < len(blank) <= len(lines) / 2 + 1:
            without = sums_among(lines, blank | found) & blank
            if without and blank <= without | sums_among(lines, blank | found, least=1):
                found |= blank
    for position in sorted(found):
        drop(block.rows[position][0], position in named)
    return [record for position, record in enumerate(block.records) if position not in found]


def _product(record: Record) -> str:
    return record["product"].text if "product" in record else ""


def _lines(records: list[Record], along: str, across: str) -> tuple[list[Cell], list[list[float]]]:
    """The first cell of each label of the field `along`, and its figures by the field `across`."""
    heads: dict[str, Cell] = {}
    sums: dict[str, dict[int, float]] = {}
    columns: dict[tuple[str, str], int] = {}
    for record in records:
        if head := record.get(along):
            heads.setdefault(head.text, head)
            own, other = sums.setdefault(head.text, {}), record[across].text if across in record else ""
            for field in _ADDITIVE:
                if field in record:
                    at = columns.setdefault((other, field), len(columns))
                    own[at] = own.get(at, 0) + rough(record[field])
    width = min(len(columns), 2_000_000 // max(len(heads), 1))  # these are plenty to tell a sum
    return list(heads.values()), [[own.get(at, 0) for at in range(width)] for own in sums.values()]


def without_total_products(records: list[Record], products: Products) -> list[Record]:
    """The records but those of an unknown product that is the sum of others."""
    names = {record["product"].text: record["product"] for record in records}
    unknown = {text for text, cell in names.items() if name_in(cell) not in products.known}
    if not unknown or not products.closed:
        return records
    heads, lines = _lines(records, "product", "period")
    suspects = {position for position, cell in enumerate(heads) if cell.text in unknown}
    found = {heads[at].text for at in sums_among(lines, suspects) | averages_among(lines, suspects)}
    for text in sorted(found):
        drop(names[text], may_be_total(names[text]))
    return [record for record in records if record["product"].text not in found]


def without_total_periods(records: list[Record]) -> list[Record]:
    """The records but those under a label such as FY2027 among quarters. A stray label must add up."""
    texts = {record["period"].text: record["period"] for record in records if "period" in record}
    labels = {text: label_in(text) for text in texts}
    named = {text for text, cell in texts.items() if may_be_total(cell)}
    kinds = Counter(_kind(label) for text, label in labels.items() if text not in named)
    if not kinds or (len(kinds) == 1 and not named):
        return _without_plain_total(records, worded=("", "") in kinds) if len(texts) > 2 else records
    usual = max(kinds, key=lambda kind: (kinds[kind], CYCLES.get(kind[0], 99 * bool(kind[0]))))
    heads, lines = _lines(records, "period", "product")
    odd = {at for at, cell in enumerate(heads) if cell.text in named or _kind(labels[cell.text]) != usual}
    adding = sums_among(lines, odd) | averages_among(lines, odd)
    for at in sorted(odd - adding)[:50]:  # a total that only some products have
        adding |= sums_among(
            [[a for a, b in zip(line, lines[at], strict=True) if b] for line in lines], odd
        ) & {at}
    found = named | {heads[at].text for at in adding}
    last = max(label.year for label in labels.values() if _kind(label) == usual)
    for cell in (heads[at] for at in sorted(odd)):
        label = labels[cell.text]
        if cell.text in found:
            drop(cell, cell.text in named)
        elif usual[0] and kinds[usual] > 1 and not (label.year > last > 0 and not label.rest):
            found.add(cell.text)
            cell.fault(
                f"{cell.shown} is unlike the other periods, and is not their sum. If it is a period, label "
                f"all alike, as 1, 2, 3. If not, remove it, or skip its column with --heading "
                f"{f'{cell.text[:60]}=skip'!r}.",
                "stray period",
            )
    return [record for record in records if "period" not in record or record["period"].text not in found]


def _without_plain_total(records: list[Record], worded: bool) -> list[Record]:
    """Where all labels are alike, only the figures can show that the first or the last is a total."""
    heads, lines = _lines(records, "period", "product")
    for at in (len(heads) - 1, 0):
        others = [sum(column) - column[at] for column in zip(*lines, strict=True)]
        telling = sum(map(bool, others)) * (sum(map(any, lines)) - 1) >= 4
        if telling and all(abs(a - b) <= 1e-6 * abs(a) for a, b in zip(others, lines[at], strict=True)):
            if worded:
                drop(heads[at])
                return [
                    each for each in records if "period" not in each or each["period"].text != heads[at].text
                ]
            heads[at].warn(
                f"{heads[at].shown} is read as a period, but is the sum of the others. If it is "
                "their total, call it Total."
            )
    return records


def _kind(label: PeriodLabel) -> tuple[str, str]:
    return label.unit, label.rest if label.unit == "number" else ""
