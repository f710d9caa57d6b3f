"""Checks on the arguments of the public functions."""

import re
from numbers import Integral

from stochlayout.support.errors import InputError

_SOURCES = {
    "Plant": "`read_plant` or `Plant`",
    "Tree": "`read_tree` or `sample_tree`",
    "Plan": "`read_plan` or `solve`",
}


def whole_number(name: str, value: int, least: int, most: int | None = None) -> int:
    """The value of an option, which is refused unless it is a whole number within these limits."""
    if isinstance(value, bool) or not isinstance(value, Integral) or value < least:
        raise InputError(f"`{name}` is {value!r}. Give a whole number of {least} or more.")
    if most is not None and value > most:
        raise InputError(f"`{name}` is {value}, which is past the limit of {most}. Use fewer.")
    return int(value)


def whole_numbers(flag: str, text: str | None) -> list[int] | None:
    """The value of a command's option that lists numbers with commas between them, if it is given."""
    if text is not None and not re.fullmatch(r" *[0-9]{1,9} *(, *[0-9]{1,9} *)*", text):
        raise InputError(f"{flag} is {text[:60]!r}. Give whole numbers with commas, such as 3,2.")
    return None if text is None else list(map(int, text.split(",")))


def require_a(kind: type, value: object) -> None:
    """Refuse what is given in the place of a plant, a tree or a plan."""
    if not isinstance(value, kind):
        name = kind.__name__
        raise InputError(f"a {name.lower()} is needed, not a {type(value).__name__}. Use {_SOURCES[name]}.")
