"""Worst, base and best cases, which are one uncertain period and not three periods."""

import re

from stochlayout.files.tables import vocabulary
from stochlayout.files.tables.cells import Cell
from stochlayout.files.tables.figures import rough
from stochlayout.files.tables.labels import label_in
from stochlayout.files.tables.records import Record
from stochlayout.files.tables.words import key

_CASES = {
    key(word): field
    for field, words in {
        "low": f"low, min, minimum, {vocabulary.LOW}",
        "likely": f"likely, most likely, mode, {vocabulary.LIKELY}",
        "high": f"high, max, maximum, {vocabulary.HIGH}",
        "worst": vocabulary.WORST,
        "best": vocabulary.BEST,
    }.items()
    for word in words.split(",")
}
_CASE = re.compile(
    r"(?<![^\W_])(case|scenario|szenario|fall|cas|caso|escenario)s?(?![^\W\d_])", re.IGNORECASE
)


def case_in(text: str) -> tuple[str, str] | None:
    """The case that a label such as `2027 Worst case` names, and the rest of the label."""
    words = re.sub(
        r"[\s_()\[\]:,]+|[-–/](?!\d)|(?<=[^\W\d]{4})[-–/]", " ", _CASE.sub(" ", text[:200])
    ).split()
    for size in (2, 1):
        for own, rest in ((words[:size], words[size:]), (words[-size:], words[:-size])):
            if field := _CASES.get(key("".join(own))):
                return field, " ".join(rest)
    return None


def join_cases(records: list[Record]) -> list[Record]:
    """The records, with the cases of each product and period as the low, likely and high of one."""
    labels = {record["period"].text: record["period"] for record in records if "period" in record}
    cases = {text: case_in(text) for text in labels}
    cases |= _unnamed_cases({text: labels[text] for text in labels if not cases[text]}, records)
    joined: dict[tuple[str, str], Record] = {}
    kept = []
    for record in records:
        label, named = record.get("period"), record.pop("case", None)
        found = cases[label.text] if label else None
        if label and found:
            del record["period"]
            record |= {"period": label._replace(value=found[1])} if found[1] else {}
        elif named and "probability" not in record and not (found := case_in(named.text)):
            named.fault(
                f"the case {named.shown} is unknown. Call the cases low, likely and high, or give each its "
                "probability.",
                "case",
            )
            found = "likely", ""
        if not found or "demand" not in record or "probability" in record:
            kept.append(record)
            continue
        figure, place = (
            record.pop("demand"),
            (record["product"].text, record["period"].text if "period" in record else ""),
        )
        if joined.setdefault(place, record) is record:
            kept.append(record)
        if joined[place].setdefault(found[0], figure) is not figure and not figure.sheet.faults:
            figure.fault(f"this case of {record['product'].shown} is given twice. Remove one.", "case twice")
    for record in kept:
        _order(record)
    return _join_middles(kept)


def _join_middles(records: list[Record]) -> list[Record]:
    """Between `Min 2027` and `Max 2027`, a label such as `Plan 2027` is the likely case."""

    def place(record: Record) -> tuple[str, tuple[str, int, int]]:
        return record["product"].text, label_in(record["period"].text)[:3]

    ranges = {
        place(r): r for r in records if r.keys() == {"product", "period", "low", "high"} and place(r)[1][0]
    }
    kept = []
    for record in records:
        middle = record.keys() == {"product", "period", "demand"} and label_in(record["period"].text).rest
        if ranges and middle and place(record) in ranges:
            ranges.pop(place(record))["likely"] = record["demand"]
            record["period"].warn(f"{record['period'].shown} is taken for the likely case.", "likely")
        else:
            kept.append(record)
    return kept


def _order(record: Record) -> None:
    """The worst case is the least demand to a seller, and the greatest to a planner."""
    ends = [record.pop(field) for field in ("worst", "best") if field in record]
    if len(ends) == 2:
        ends.sort(key=rough)
    for cell in ends:
        first = len(ends) == 2 or rough(cell) <= rough(record.get("likely") or record.get("demand"))
        record["low" if "low" not in record and (first or "high" in record) else "high"] = cell


def _unnamed_cases(labels: dict[str, Cell], records: list[Record]) -> dict[str, tuple[str, str]]:
    """Three labels for each period, whose figures keep one order, are its cases in any language."""
    groups: dict[tuple[str, int, int], list[str]] = {}
    for text, cell in labels.items():
        label = label_in(text)
        if _CASE.search(text) or re.search(r"\bP ?50\b", text):
            raise cell.refusal(_ambiguous(cell))
        if label.unit not in ("", "number") and label.rest:
            groups.setdefault(label[:3], []).append(text)
    groups = {
        stem: texts for stem, texts in groups.items() if len({label_in(t).rest for t in texts}) in (2, 3)
    }
    if not groups:
        return {}
    figures: dict[str, dict[str, float]] = {text: {} for text in labels}
    for record in records:
        if "period" in record and record["period"].text in figures:
            figures[record["period"].text][record["product"].text] = rough(record.get("demand"))
    found: dict[str, tuple[str, str]] = {}
    orders = set()
    for texts in groups.values():
        texts.sort(key=lambda text: sum(figures[text].values()))
        orders.add(tuple(label_in(text).rest for text in texts))
        rows = [[figures[text].get(name, 0) for text in texts] for name in figures[texts[0]]]
        if len(groups) < 2 or len(texts) != 3 or len(orders) > 1 or any(row != sorted(row) for row in rows):
            raise labels[texts[0]].refusal(_ambiguous(labels[texts[0]]))
        stem = " ".join(word for word in re.split(r"[\s_]+", texts[0]) if label_in(word).unit) or texts[0]
        found |= {text: (field, stem) for text, field in zip(texts, ("low", "likely", "high"), strict=True)}
    first = labels[next(iter(found))]
    words = ", ".join(map(repr, orders.pop()))
    first.warn(f"{words} are taken for the low, likely and high case of each period.")
    return found


def _ambiguous(cell: Cell) -> str:
    return (
        f"{cell.shown} may be a period of its own, or one of several cases of a period. Label cases as in "
        "`2027 low`, `2027 likely` and `2027 high`, which are the least, the likeliest and the greatest "
        "demand; or number the periods 1, 2, 3. --heading can do either, or skip a column."
    )
