"""Headings and names: how they are compared, and how any name is spelt so that it reads back exactly."""

import datetime
import json
import re
import unicodedata
from collections.abc import Iterable
from contextlib import suppress
from difflib import SequenceMatcher
from functools import lru_cache

from stochlayout.files.tables.cells import Cell, Unreadable
from stochlayout.files.tables.vocabulary import FIRST_TOTALS, MARGINS, TOTALS

NONE = "(none)"  # a list with nothing in it
DASHES = {"-", "–", "—"}
COMMAS, ARROWS = r"[,;\n]", r"-{0,3}>|→"
# What a row of units may have in place of a name.
UNITS_LABELS = {"unit", "units", "uom", "einheit", "unité", "unidad", "text", "name", "id", "code"}

_TOTAL_ALONE, _MARGIN = re.compile(TOTALS), re.compile(f"{TOTALS}|{MARGINS}")
_FIRST_TOTAL = re.compile(FIRST_TOTALS)
_REMARKS = {"note", "notes", "comment", "comments", "remark", "remarks", "description", "readme"}
_RESERVED = {"machine", "product", "location", "junction", "bay", "event", "free", "empty", "blocked"}
_RESERVED |= _REMARKS | UNITS_LABELS
_UNITS = re.compile(r"\([^()]*\)|\[[^\[\]]*\]")
_QUOTED = r'"(?:[^"\\]|\\.){0,2500}+"'
_SPECIAL = re.compile(r'[,;>→"|]|_x|x005F|^[#_(\[]|^\W*$')


@lru_cache(maxsize=4096)
def key(text: str) -> str:
    """A heading without its case, spaces, punctuation and bracketed units."""
    return re.sub(r"[\W_]+", "", _UNITS.sub("", text[:200].casefold()))


@lru_cache(maxsize=4096)
def folded(name: str) -> str:
    """A name without its case and its stray spaces."""
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


def is_total(cell: Cell) -> bool:
    """Whether the cell heads a row or a column of totals."""
    totals = _FIRST_TOTAL if cell.sheet.conventions.first_release else _TOTAL_ALONE
    return cell.text[0] != '"' and bool(totals.fullmatch(key(cell.text)))


def may_be_total(cell: Cell) -> bool:
    """Whether the cell, if it names nothing, reads like `Total demand` or `shaft total`."""
    return _reads_as_total(cell.text[:200])


@lru_cache(maxsize=4096)
def _reads_as_total(text: str) -> bool:
    words = words_of(text)
    ends = {*words[:1], *words[-1:], "".join(words)}
    return text[:1] != '"' and (text in ("Σ", "∑", "%") or any(map(_MARGIN.fullmatch, ends)))


def words_of(text: str) -> list[str]:
    """The words and the numbers of a text, in lower case and without accents."""
    letters = unicodedata.normalize("NFKD", text[:200].casefold())
    bare = unicodedata.normalize("NFC", re.sub("(?<=[a-z])[\u0300-\u036f]+", "", letters))
    return re.findall(r"[^\W\d_]+|[0-9]+", bare)


def nearly(word: str, other: str) -> bool:
    """Whether one word can be a slip for the other. Words that differ in their numbers cannot."""
    if re.findall(r"\d+", word) != re.findall(r"\d+", other) or min(len(word), len(other)) < 3:
        return False
    swapped = sorted(word) == sorted(other) and sum(map(str.__ne__, word, other)) == 2
    return swapped or SequenceMatcher(None, word, other).ratio() >= 0.8


def is_remark(text: str) -> bool:
    """Whether a sheet or a column of this name is meant for people alone."""
    return text.startswith(("#", "_")) or (key(text) in _REMARKS and text[0] != '"')


def spelt(name: str) -> str:
    """The name as it is, or in quotes where it could be taken for anything else."""
    bare = name.isprintable() and name == name.strip() and not _SPECIAL.search(name) and name != NONE
    if bare and key(name) not in _RESERVED and not _TOTAL_ALONE.fullmatch(key(name)):
        return name
    quoted = json.dumps(name, ensure_ascii=not name.isprintable())
    # A workbook gives _x0041_ a meaning of its own.
    return quoted.replace("_x", "\\u005fx").replace("x005F_", "x005F\\u005f")


def unquoted(text: str) -> str:
    """The name that a piece of a cell spells."""
    if text.startswith('"'):
        with suppress(ValueError):
            return str(json.loads(text))
    return text


def name_in(cell: Cell) -> str:
    """The name in a cell."""
    if isinstance(cell.value, Unreadable):
        cell.fault(cell.value.reason)
    elif isinstance(cell.value, datetime.date | datetime.time | datetime.timedelta):
        cell.fault(
            f"this name has become the date or time {cell.text}. Format the cell as text and retype it."
        )
    return unquoted(cell.text)


def pieces(cell: Cell, separator: str) -> list[str]:
    """The parts of a list in one cell, still in their quotes."""
    if not isinstance(cell.value, str):
        return [name_in(cell)]
    found, start = [], 0
    for match in re.finditer(f"{_QUOTED}|({separator})", cell.value):
        if match[1]:
            found.append(cell.value[start : match.start()].strip())
            start = match.end()
    found.append(cell.value[start:].strip())
    return [] if cell.value == NONE else list(filter(None, found))


def listed(names: Iterable[object], separator: str = ", ") -> str:
    """A list in one cell."""
    return separator.join(spelt(str(name)) for name in names) or NONE


class Known:
    """Names that may be referred to in any letter case. They are `listed` if a table has them all."""

    def __init__(self, names: Iterable[str] = (), listed: bool = False) -> None:
        self.listed = listed
        self.names: dict[str, None] = {}
        self._alike: dict[str, list[str]] = {}
        for name in names:
            self.add(name)

    def add(self, name: str) -> None:
        """Take in a name as it is spelt."""
        if name not in self.names:
            self.names[name] = None
            self._alike.setdefault(folded(name), []).append(name)

    def find(self, name: str) -> str:
        """The one known name that is meant; or else the name as it is."""
        alike = [] if name in self.names else self._alike.get(folded(name), [])
        return alike[0] if len(alike) == 1 else name

    def __contains__(self, name: str) -> bool:
        return self.find(name) in self.names

    def twins(self) -> list[list[str]]:
        """The groups of names that differ in case or spaces alone."""
        return [names for names in self._alike.values() if len(names) > 1]
