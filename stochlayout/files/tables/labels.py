"""What the label of a period says: 3, Period 3, FY27, Q3 2027, Nov-26, 202611, 2026-W05 or a date."""

import datetime
import re
from contextlib import suppress
from functools import lru_cache
from typing import NamedTuple

from stochlayout.files.tables.words import words_of

CYCLES = {"year": 1, "half": 2, "quarter": 4, "month": 12, "week": 52}
_MONTHS = (
    "january januar janner janvier janv enero ene gennaio gen janeiro januari styczen sty",
    "february februar febr fevrier fev fevr febrero febbraio fevereiro februari luty lut",
    "march marz mrz maerz mars marzo marco maart mrt marzec",
    "april avril avr abril abr aprile kwiecien kwi",
    "may mai mayo maggio mag maio mei maj",
    "june juni juin junio giugno giu junho czerwiec cze",
    "july juli juillet juil julio luglio lug julho lipiec lip",
    "august aout agosto ago augustus augusti sierpien sie",
    "september sept septembre septiembre settembre set setembro wrzesien wrz",
    "october oktober okt octobre octubre ottobre ott outubro pazdziernik paz",
    "november novembre noviembre novembro listopad lis",
    "december dezember dez decembre diciembre dic dicembre dezembro grudzien gru",
)
_MONTH = {word: number for number, words in enumerate(_MONTHS, 1) for word in (words[:3], *words.split())}
_PREFIXES = {
    "week": "w wk week kw cw woche semaine semana sem 周",
    "month": "m mo month monat mois mes mese 月",
    "quarter": "q qtr quarter quartal t trim trimestre kv",
    "half": "h half hj halbjahr s semestre",
}
PREFIX = {word: unit for unit, words in _PREFIXES.items() for word in words.split()}
_YEAR = {"fy", "cy", "gj", "year", "yr", "y", "jahr", "annee", "ano", "anno", "年"}
_FILLING = {"st", "nd", "rd", "th", "of", "p", "per", "period", "periode", "fiscal"}
_TIME = r"(?:[ T]\d\d?:\d\d.*)?"
_ISO = re.compile(rf"(\d{{4}})[-/.](\d\d?)[-/.](\d\d?){_TIME}|((?:19|20)\d\d)(\d\d)(\d\d)")
LOCAL_DATE = re.compile(rf"(\d\d?)([-/.])(\d\d?)\2(\d{{4}}|\d\d){_TIME}")


class PeriodLabel(NamedTuple):
    """A period, by its `number` within the `year`, which is 0 where none is given. A day has its ordinal.

    `unit` is a key of `CYCLES`, `day`, `code` for an unnamed part of a year, `number`, or nothing. `rest` has
    the words that say nothing of time.
    """

    unit: str = ""
    year: int = 0
    number: int = 0
    rest: str = ""


@lru_cache(maxsize=8192)
def label_in(text: str, day_first: bool = True) -> PeriodLabel:
    """The period that a text names."""
    text = re.sub(r"^(\d+)[.,]0+$", r"\1", text.strip()[:200])
    with suppress(ValueError):
        if found := _ISO.fullmatch(text):
            return _day(*(int(part) for part in found.groups() if part))
        if found := LOCAL_DATE.fullmatch(text):
            first, second = int(found[1]), int(found[3])
            swapped = second > 12 or (not day_first and first <= 12)
            return _day(int(found[4]), *((first, second) if swapped else (second, first)))
    words = words_of(re.sub(r"\b((?:19|20)\d\d)(\d{1,3})\b", r"\1 \2", text))
    words = [word for word in words if word not in _FILLING]
    if any(len(word) > 6 and word.isdecimal() for word in words):
        return PeriodLabel(rest=" ".join(words))
    year, words = _year(words)
    numbers = [int(word) for word in words if word.isdecimal()]
    month = next((_MONTH[word] for word in words if word in _MONTH), 0)
    unit = next((unit for unit in _PREFIXES if any(PREFIX.get(word) == unit for word in words)), "")
    rest = " ".join(w for w in words if not (w.isdecimal() or w in _MONTH or w in PREFIX or w in _YEAR))
    if month:
        with suppress(ValueError):
            if not unit and len(numbers) == 2 - bool(year):
                return _day(year or numbers[1], month, numbers[0])
        if len(numbers) == 1 and not unit and not year:
            return PeriodLabel("month", 2000 + numbers[0], month, rest)
        return PeriodLabel("month", year, month, rest)
    if unit and len(numbers) == 2 and not year:  # as in Q3-27, 3Q27 or 27 Q3
        late = words[0].isdecimal() and (numbers[0] > CYCLES[unit] + 1 or len(words[0]) == 2)
        return PeriodLabel(unit, 2000 + numbers[not late], numbers[late], rest)
    if len(numbers) == 1:
        return PeriodLabel(unit or ("code" if year else "number"), year, numbers[0], rest)
    return PeriodLabel("year", year, 1, rest) if year and not numbers else PeriodLabel(rest=" ".join(words))


def _day(year: int, month: int, day: int) -> PeriodLabel:
    date = datetime.date(year + 2000 * (year < 100), month, day)
    return PeriodLabel("day", date.year, date.toordinal())


def _year(words: list[str]) -> tuple[int, list[str]]:
    for position, word in enumerate(words):
        short = (
            len(word) == 2 and word.isdecimal() and words[position - 1 : position] in (["fy"], ["cy"], ["gj"])
        )
        if short or re.fullmatch(r"(19|20|21)\d\d", word):
            rest, year = words[:position] + words[position + 1 :], int(word) + 2000 * short
            if {"fy", "gj"} & set(words) and words[position + 1 : position + 2] == [f"{(year + 1) % 100:02}"]:
                del rest[position]  # as in FY2026/27
            return year, rest
    return 0, words


def looks_like_period(text: str) -> bool:
    """Whether a heading can be the label of a period."""
    return bool(re.search(r"\d", text)) or label_in(text)[::3] == ("month", "")
