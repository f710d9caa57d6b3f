"""Closeness ratings. A, E, I, O and U count as trips by their weights, and X keeps two machines apart."""

import math
import re
from typing import Any

from stochlayout.files.tables.cells import Cell, Given, Sheet
from stochlayout.files.tables.edges import Chart
from stochlayout.files.tables.figures import rough
from stochlayout.files.tables.places import bare
from stochlayout.files.tables.words import DASHES, folded, name_in

WEIGHTS = {"A": 4, "E": 3, "I": 2, "O": 1, "U": 0}
_RATING = re.compile(r"([AEIOU]|XX?)(?:[\s/,(-]*\d[\d\s,)]*)?", re.IGNORECASE)  # perhaps with its reasons


def is_rating(cell: Cell) -> bool:
    """Whether the cell is a rating, or a mark for none."""
    return bool(_RATING.fullmatch(cell.text[:40])) or cell.text in DASHES


def is_rated(sheet: Sheet) -> bool:
    """Whether the sheet has more ratings than figures."""
    rows = [row[1:] for row in sheet.rows[1:60] if not row[0].text.startswith("from \\")]
    cells = [cell for row in rows for cell in row if cell.text.upper() not in ("X", *DASHES)]
    return sum(map(is_rating, cells)) > max(1, sum(bool(rough(cell)) for cell in cells))


def read_ratings(chart: Chart, settings: dict[str, Any], data: dict[str, Any]) -> Chart:
    """The ratings as a chart of trips, with each pair once. The pairs rated X join the rule `apart`."""
    weights = {
        letter: bare(settings.get(f"weight_{letter.lower()}", usual)) for letter, usual in WEIGHTS.items()
    }
    rated: dict[frozenset[str], str] = {}
    trips = Chart(chart.down, chart.across, [])
    for start, end, cell in chart.figures:
        pair, found = (
            frozenset(folded(name_in(each)) for each in (start, end)),
            _RATING.fullmatch(cell.text[:40]),
        )
        if len(pair) < 2 or cell.text in DASHES:
            continue
        if not found:
            cell.fault(f"{cell.shown} is no rating. Write A, E, I, O, U or X.", "rating")
        elif pair in rated:
            if rated[pair] != found[1][0].upper():
                cell.fault(f"this pair is also rated {rated[pair]}. Give it one rating.", "rated twice")
        elif rated.setdefault(pair, found[1][0].upper()) == "X":
            machines = [Given(name_in(each), each, "machine") for each in (start, end)]
            rule = {"machines": machines, "distance": settings.get("distance_x") or _apart(data, cell)}
            data.setdefault("rules", {}).setdefault("apart", []).append(Given(rule, cell))
            cell.sheet.notes["X"] = f"at least {bare(rule['distance'])} apart"
        else:
            weight = weights[rated[pair]]
            trips.figures.append((start, end, cell._replace(value=0 if isinstance(weight, str) else weight)))
        cell.sheet.notes["weights, in trips"] = ", ".join(
            f"{each} {weight}" for each, weight in weights.items()
        )
    return trips


def _apart(data: dict[str, Any], cell: Cell) -> float:
    """The distance at which two cells of a grid no longer share a side."""
    floor = data.get("floor", {})
    if "grid" not in floor or floor.keys() & {"distances", "aisles"}:
        cell.fault("how far apart X keeps two machines is not known. Set `distance X` in the table `plant`.")
        return 0
    sides = [
        1 if isinstance(bare(each), str) else bare(each) for each in bare(floor["grid"]).get("cell", (1, 1))
    ]
    return (
        math.floor(1e3 * math.hypot(*sides)) / 1e3 if bare(floor.get("metric")) == "straight" else sum(sides)
    )
