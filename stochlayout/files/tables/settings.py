"""The table `plant`: a row for each key that holds for the whole plant."""

from typing import Any

from stochlayout.files.tables.cells import Cell, Given, Page, Sheet
from stochlayout.files.tables.charts import is_one_sided
from stochlayout.files.tables.closeness import WEIGHTS
from stochlayout.files.tables.column import Column
from stochlayout.files.tables.columns import TABLES
from stochlayout.files.tables.hall_columns import FRAME, HALL, SIZE
from stochlayout.files.tables.headings import field_of, heading_row, near_miss, unmodelled
from stochlayout.files.tables.lists import value_in, written
from stochlayout.files.tables.mapping import SKIP, meant
from stochlayout.files.tables.records import records_of
from stochlayout.files.tables.shares import SHARES, as_shares
from stochlayout.files.tables.units import UNITS
from stochlayout.files.tables.words import key

_BUDGET, _CAPITAL = "rules.relocation_budget", "rules.capital_budget"
SETTINGS = (
    Column("format", "number", "The version of the plant format."),
    Column("name", "name", "A title for the results."),
    Column("periods", "number", "The layout may change at the start of each. Empty: as many as demand has."),
    Column("period_length", "number", "Working time in a period, in the unit of the route times."),
    Column("period_names", "names", "As in: 2027, 2028. Empty: as the table `demand` calls them."),
    Column("currency", "name", "A label for money, as in: EUR.", also="währung, devise, moneda, valuta"),
    Column(
        "discount_rate",
        "number",
        "For each period, as in: 8%. Costs are then present values.",
        also="interest rate, cost of capital, wacc",
    ),
    Column("persistence", "number", "How much of a good period carries over: 0 to below 1, or: history."),
    Column("cell_width", "number", "Of one cell of the drawn floor. Empty is 1."),
    Column("cell_depth", "number", "Of one cell of the drawn floor. Empty is 1."),
    Column("floor.grid.rows", "number", "Of a grid that is not drawn.", "rows"),
    Column("floor.grid.columns", "number", "Of a grid that is not drawn.", "columns"),
    *SIZE,
    *FRAME,
    Column("floor.metric", "name", "rectilinear (the default) or straight.", "metric"),
    Column("floor.spine_weight", "number", "For bays: a factor on travel along the spine.", "spine weight"),
    Column("costs.loaded", "number", "A loaded trip over a unit of distance. Empty is 1.", "loaded cost"),
    Column("costs.empty", "number", "An empty run over a unit of distance.", "empty cost"),
    Column("costs.waiting", "number", "A unit that waits for a unit of time.", "waiting cost"),
    Column("transport.vehicles", "number", "How many carry the units. Empty is 1.", "vehicles"),
    Column(
        "transport.speed", "number", "Distance in a unit of time. Empty: carrying takes no time.", "speed"
    ),
    Column("mix", "name", "together (the default) or one-at-a-time."),
    Column("processing", "name", "exponential (the default) or constant times."),
    Column("max_utilization", "number", "The share of each machine's capacity that may be planned."),
    Column("workload_balance", "number", "Each copy does at least this share of the mean work on its kind."),
    Column("rules.frozen_periods", "numbers", "Nothing moves at their start, as in: 1, 3.", "frozen periods"),
    Column(f"{_BUDGET}.money_per_period", "number", "The most to spend on moves.", "money per period"),
    Column(f"{_BUDGET}.money_total", "number", "The same over all periods.", "money total"),
    Column(f"{_BUDGET}.moves_per_period", "number", "The most copies to move.", "moves per period"),
    Column(f"{_BUDGET}.moves_total", "number", "The same over all periods.", "moves total"),
    Column(
        f"{_CAPITAL}.money_per_period",
        "amounts",
        "The most to spend on buying machines. By period, as in: 9000; 0; 5000.",
        "capital per period",
    ),
    Column(f"{_CAPITAL}.money_total", "number", "The same over all periods.", "capital total"),
    Column(
        "rules.splitting.penalty", "number", "For each further copy that does a step.", "splitting penalty"
    ),
    Column("rules.splitting.ban", "flag", "Yes: each step goes to one copy.", "splitting ban"),
    Column(
        "rules.splitting.products",
        "names",
        "Those two rules hold for these.",
        "splitting products",
        "product",
    ),
    Column("rules.max_regret", "number", "The most a period may cost, relative to its best.", "max regret"),
    Column("decimal_mark", "cell", "point or comma, where a figure such as 1,250 could be read either way."),
    Column(
        "time_unit",
        "cell",
        "s, min or h. Times whose headings name another unit are converted to it.",
        also="unit of time, time units",
    ),
    Column(
        "distance_unit",
        "cell",
        "m, ft or the like. The same for distances.",
        also="length unit, unit of distance, distance units",
    ),
    Column(
        "period_unit",
        "cell",
        "day, week, month, quarter or year. Dated orders are added up for each.",
        also="period, bucket, time bucket",
    ),
    Column(
        "reading.zero_distances",
        "flag",
        "Yes: a triangle of zeros in the distances is meant.",
        "zero distances",
    ),
    *(
        Column(
            f"reading.weight_{letter.lower()}",
            "number",
            f"Trips for the closeness rating {letter}. Empty is {weight}.",
            f"weight {letter}",
            also=f"{letter} weight",
        )
        for letter, weight in WEIGHTS.items()
    ),
    Column(
        "reading.distance_x",
        "number",
        "The least distance between machines rated X.",
        "distance X",
        also="x distance",
    ),
)
_BY_KEY = {column.key: column for column in SETTINGS}
_CHOICES = ("mix", "processing", "floor.metric")
_FIRST_FORMAT = ["format", "1", "The version of these tables."]
_MARKS = {"point": ".", ".": ".", "comma": ",", ",": ","}


def setting_cells(sheet: Sheet) -> dict[str, Cell]:
    """The cell of each setting that has a value. The headings may be left out."""
    columns = TABLES["plant"].columns
    if heading_row(sheet.rows, columns) is None:
        pairs = [(row[0], row[1]) for row in sheet.rows if len(row) > 1]
        units = {row[0].row: row[2] for row in sheet.rows if len(row) > 2 and len(row[2].text) < 12}
    else:
        records = records_of(sheet, columns).records
        pairs = [(each.get("setting", each["value"]), each["value"]) for each in records if "value" in each]
        units = {each["unit"].row: each["unit"] for each in records if "unit" in each}
    found: dict[str, Cell] = {}
    for label, cell in pairs:
        if (field := field_of(label, SETTINGS)) is None or label.text.startswith("#"):
            _unknown(label)
        elif found.setdefault(field, cell) is not cell:
            label.fault(f"the setting {label.shown} is given twice. Remove one.")
        else:
            sheet.units[cell.row, cell.column] = units.get(cell.row, label)
            found[field] = as_shares([cell], label, field)[0] if field in SHARES else cell
    sheet.columns.clear()
    sheet.notes["settings"] = ", ".join(_BY_KEY[field].heading for field in found) or "none"
    return found


def is_of_first_release(sheet: Sheet) -> bool:
    """Whether this is the table `plant` as release 1.0 wrote it, which its own note on `format` shows."""
    rows = [[cell.text for cell in row] for row in sheet.rows[:100]] if sheet.title == "plant" else []
    return _FIRST_FORMAT in rows and all(row[0] != "zero distances" for row in rows)


def _unknown(label: Cell) -> None:
    if meant(label) == SKIP or label.text.startswith(("#", "_")):
        label.skip("settings")
    elif column := near_miss(label, SETTINGS):
        label.fault(
            f"the setting {label.shown} is unknown. Did you mean {column.heading!r}? If not, start it with #."
        )
    else:
        label.skip("settings")
        lost = ", and the results take no account of it" if unmodelled(label.text) else ""
        label.warn(f"the setting {label.shown} is not read{lost}.", f"setting{lost}")


def decimal_mark(cell: Cell) -> str:
    """The mark that the setting names."""
    if cell.text.lower() not in _MARKS:
        cell.fault(f"{cell.shown} is not a decimal mark. Write point or comma.")
    return _MARKS.get(cell.text.lower(), "")


def read_settings(cells: dict[str, Cell]) -> dict[str, Any]:
    """The settings, nested as in the plant file."""
    data: dict[str, Any] = {}
    for kind, units in UNITS.items():
        if unit := cells.pop(f"{kind}_unit", None):
            if found := units.get(key(unit.text)) or units.get(key(unit.text).removesuffix("s")):
                unit.sheet.conventions.stated[kind] = unit.sheet.notes[f"{kind} unit"] = found
            else:
                unit.fault(
                    f"{unit.shown} is no {kind} unit. Use one of: {', '.join(dict.fromkeys(units.values()))}."
                )
    for field, cell in cells.items():
        value = value_in(cell, _BY_KEY[field])
        cell.sheet.conventions.hall |= field.startswith(HALL)
        if field in _CHOICES:
            value = Given("one-at-a-time" if key(cell.text) == "oneatatime" else cell.text.lower(), cell)
        *outer, last = field.split(".")
        inner = data
        for part in outer:
            inner = inner.setdefault(part, {})
        inner[last] = value
    if "cell_width" in data or "cell_depth" in data:
        size = [data.pop("cell_width", 1), data.pop("cell_depth", 1)]
        data.setdefault("floor", {}).setdefault("grid", {})["cell"] = size
    return data


def settings_page(data: dict[str, Any], blanks: bool) -> Page:
    """The settings that the plant has, or with `blanks` all that its floor can have."""
    width, depth = data["floor"].get("grid", {}).get("cell", (None, None))
    data = data | {"cell_width": width, "cell_depth": depth}
    for matrix in filter(None, map(data["floor"].get, ("distances", "relocation_distances"))):
        if is_one_sided({(r, c): figure for r, row in enumerate(matrix) for c, figure in enumerate(row)}):
            data["reading"] = {"zero_distances": True}
    if data.get("rules", {}).get("splitting") == {}:
        data["rules"] = data["rules"] | {"splitting": {"penalty": 0}}
    foreign = ("cell_", "floor.spine", "reading.zero") if "hall" in data["floor"] else HALL
    rows: list[list[Any]] = [["setting", "value", "note"]]
    for column in SETTINGS:
        value: Any = data
        for part in column.key.split("."):
            value = None if value is None else value.get(part)
        offered = blanks and column not in FRAME and not column.key.startswith(foreign)
        if not column.key.startswith("floor.grid") and (offered or value is not None):
            rows.append([column.heading, written(value, column), column.note])
    return Page("plant", rows, tuple(column.note for column in TABLES["plant"].columns))
