"""Units of time and distance in headings and cells, and their conversion to those that the plant states."""

import datetime
import re
from functools import lru_cache
from typing import Any, NamedTuple

from stochlayout.files.tables.cells import Cell, Conventions
from stochlayout.files.tables.figures import number_in, readings
from stochlayout.files.tables.mapping import meant
from stochlayout.files.tables.words import words_of

_SPELLINGS = {
    "time": {
        "s": "sec secs second seconds sek sekunden",
        "min": "mins minute minutes minuten minutos minuti mn",
        "h": "hr hrs hour hours std stunden heure heures horas ore hur",
        "days": "day d tage jours",
    },
    "distance": {
        "mm": "",
        "cm": "",
        "m": "metre metres meter meters sqm",
        "km": "",
        "in": "inch inches",
        "ft": "foot feet sqft",
        "yd": "yard yards",
    },
    "period": {
        "shift": "schicht",
        "day": "daily d tag jour",
        "week": "weekly wk woche semaine semana",
        "month": "monthly mo mth monat mois mes",
        "quarter": "quarterly qtr quartal trimestre",
        "year": "yearly annual annum yr y a eau jahr an ano",
    },
}
UNITS = {
    kind: {word: unit for unit, words in units.items() for word in (unit, *words.split())}
    for kind, units in _SPELLINGS.items()
}
_SIZES = {
    "s": 1,
    "min": 60,
    "h": 3600,
    "mm": 1,
    "cm": 10,
    "m": 1e3,
    "km": 1e6,
    "in": 25.4,
    "ft": 304.8,
    "yd": 914.4,
}
# The powers of time and of distance in what each key measures.
_POWERS = {
    **dict.fromkeys(("time", "setup", "capacity", "period_length"), (1, 0)),
    **dict.fromkeys(("x", "y", "width", "length", "position", "distance", "within"), (0, 1)),
    **dict.fromkeys(("depth", "clearance", "min_side"), (0, 1)),
    **dict.fromkeys(("floor.hall.width", "floor.hall.depth", "floor.hall.reach"), (0, 1)),
    **dict.fromkeys(("cell_width", "cell_depth", "distance_x"), (0, 1)),
    **dict.fromkeys(("move_cost_per_distance", "costs.loaded", "costs.empty"), (0, -1)),
    "area": (0, 2),
    **dict.fromkeys(("costs.waiting", "overtime_cost"), (-1, 0)),
    "transport.speed": (-1, 1),
    **dict.fromkeys(("demand", "trips", "discount_rate"), (0, 0)),
}
_PER_PERIOD = ("capacity", "period_length", "demand", "trips", "discount_rate")
_WORDS = "|".join(word for kind in ("time", "distance") for word in UNITS[kind] if word not in ("d", "in"))
_PER = "pcs?|piece|part|unit|batch|lot|hour|hr|h|minute|min"
_ENDING = re.compile(
    rf"(?<=\w\w)(([ _,.]+(in[ _])?({_WORDS}|eur|usd|gbp|chf|pcs))?"
    rf"(\s*(/|[ _]per[ _])\s*({_PER}|{'|'.join(UNITS['period'])}))?)\W*$",
    re.IGNORECASE,
)
_THOUSANDS = re.compile(
    r"\b(thousands?|tsd|tausend|milliers|k ?(pcs|units))\b|[(\['’]000s?\b|x ?1,?000\b|\(k\)"
)
_WITH_UNIT = re.compile(r"([-+\d.,' ]*\d)\s*([^\W\d_][\w²/ ]{0,12})\.?")
_CLOCK = re.compile(r"(\d{1,4}):([0-5]\d):([0-5]\d(?:\.\d+)?)")


class Unit(NamedTuple):
    """What a text says of the unit of a figure."""

    time: str = ""
    distance: str = ""
    period: str = ""
    scale: float = 1
    inverse: bool = False  # units in an hour, where the time of one is wanted


def without_unit(heading: str) -> str:
    """The heading without an ending such as `in mins` or `per year`."""
    return _ENDING.sub("", heading[:200], count=1)


@lru_cache(maxsize=1024)
def unit_in(text: str, measure: str) -> Unit:
    """The unit that a heading such as `Capacity (h/week)` gives to the figures of the key `measure`."""
    text = text[:200].casefold().replace("std time", "time")
    over, _, under = re.sub(r"[ _(]per[ _]|\bpro\b", "/", text).partition("/")
    above, below = words_of(over), words_of(under)
    found: dict[str, Any] = {}
    for kind, power in zip(("time", "distance"), _POWERS[measure], strict=True):
        words = below if power < 0 else above if power else []
        words = [word for word in words if word != "in" or re.search(r"(^|[(\[/])in\.?($|[)\]/²2])", text)]
        found[kind] = next((UNITS[kind][word] for word in reversed(words) if word in UNITS[kind]), "")
    if measure in _PER_PERIOD:
        words = below + [word for word in above if word.endswith("ly") or word in ("annual", "eau")]
        found["period"] = next((UNITS["period"][word] for word in words if word in UNITS["period"]), "")
    if measure == "time" and below:
        found["inverse"] = not found["time"] and below[0] in UNITS["time"]
        found["scale"] = 1 / int(below[0]) if re.fullmatch("10+", below[0]) else 1
    if measure in ("demand", "trips") and _THOUSANDS.search(text):
        found["scale"] = 1000
    return Unit(**found)


def measure_in(cell: Cell, measure: str) -> Any:
    """The number in a cell of the key `measure`, in the plant's units."""
    if measure not in _POWERS:
        return number_in(cell)
    shared, sheet = cell.sheet.conventions, cell.sheet
    figure, own = _split(cell, measure)
    number = number_in(figure)
    source = own or sheet.units.get((cell.row, cell.column)) or sheet.units.get(cell.column)
    if source is None or isinstance(number, str):
        return number
    unit = unit_in(f"{source.text} {meant(source)}" if meant(source) != source.text else source.text, measure)
    if unit == Unit():
        return number
    if unit.inverse:
        source.fault(f"{source.shown} is a rate. Give the time that one unit takes.")
    if unit.period:
        shared.met.setdefault("period", {}).setdefault(unit.period, source)
    factor = unit.scale
    if factor != 1:
        source.warn(f"the figures under {source.shown} are multiplied by {factor:g}.")
    for kind, name, power in zip(("time", "distance"), unit[:2], _POWERS[measure], strict=True):
        if not name:
            continue
        shared.met.setdefault(kind, {}).setdefault(name, source)
        if own or (source.row == cell.row and measure in ("time", "setup")):
            shared.in_cells.add(kind)
        wanted = shared.stated.get(kind, name)
        if name != wanted and "days" in (name, wanted):
            source.fault("a working day has no fixed length. Give this in hours, and the `time unit` too.")
        elif name != wanted:
            factor *= (_SIZES[name] / _SIZES[wanted]) ** power
        said = name if name == wanted else f"{name}, converted to {wanted}"
        sheet.notes.setdefault(
            f"{measure.rpartition('.')[2].replace('_', ' ')} in {name}", said.removeprefix(name)[2:]
        )
    return number if factor == 1 else float(f"{number * factor:.14g}")


def _split(cell: Cell, measure: str) -> tuple[Cell, Cell | None]:
    """The figure and the unit of a cell such as `5 min` or `0:02:30`."""
    value = cell.value
    if isinstance(value, int | float) or (
        isinstance(value, str) and value[-1:].isdecimal() and ":" not in value and " " not in value
    ):
        return cell, None
    if _POWERS[measure] == (1, 0):
        if isinstance(value, datetime.timedelta):
            return cell._replace(value=value.total_seconds()), cell._replace(value="s")
        if clock := _CLOCK.fullmatch(cell.text):
            seconds = 3600 * int(clock[1]) + 60 * int(clock[2]) + float(clock[3])
            return cell._replace(value=seconds), cell._replace(value="s")
    found = _WITH_UNIT.fullmatch(cell.text[:60])
    if found and readings(found[1]) and any(unit_in(found[2], measure)[:2]):
        return cell._replace(value=found[1].strip()), cell._replace(value=found[2])
    return cell, None


def is_measure(cell: Cell, measure: str) -> bool:
    """Whether the cell is a figure, with or without its unit."""
    return bool(readings(_split(cell, measure)[0].text))


def compare_units(shared: Conventions) -> None:
    """Speak of units that differ and were not converted."""
    for kind, met in shared.met.items():
        (first, cell), *others = met.items()
        if kind == "period":
            wanted = shared.period or shared.stated.get(kind, first)
            for name, source in met.items():
                if name != wanted:
                    source.warn(
                        f"{source.shown} is for a {name}, and other figures are for a {wanted}. All are "
                        "taken as they stand, for one period. Give them for the same length of time."
                    )
        elif others and kind not in shared.stated:
            name, source = others[0]
            (source.fault if kind in shared.in_cells else source.warn)(
                f"this is in {name}, and {cell.where} is in {first}. The units differ, and nothing is "
                f"converted until you set `{kind} unit` in the table `plant`."
            )
