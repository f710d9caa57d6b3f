"""The errors that users meet, each with the exit status of the command."""

from collections.abc import Iterable
from dataclasses import dataclass
from difflib import get_close_matches
from unicodedata import normalize

Place = tuple[str | int, ...]


@dataclass(frozen=True)
class Problem:
    """One fault in the input.

    `place` is the path of keys and list positions to the value. `where` is the file and its line or cell.
    """

    message: str
    place: Place = ()
    where: str = ""

    def __str__(self) -> str:
        return f"{self.where}: {self.message}" if self.where else self.message


class StochlayoutError(Exception):
    """The base of every error that stochlayout raises on purpose."""

    exit_status = 2


class InputError(StochlayoutError):
    """The input is wrong.

    Args:
        problems: One message, or the faults that were found.

    Attributes:
        problems: Every fault, each with its `message`, `where` and `place`.
    """

    def __init__(self, problems: str | Iterable[Problem]) -> None:
        self.problems = (Problem(problems),) if isinstance(problems, str) else tuple(problems)
        super().__init__(self.problems)

    def __str__(self) -> str:
        return "\n".join(map(str, self.problems))


class InfeasibleError(StochlayoutError):
    """No plan fits: too few locations, too little capacity, or rules in conflict."""

    exit_status = 3


class BreachError(InfeasibleError):
    """Some layouts break the rule or the limit under `key`. Other layouts may keep it."""

    def __init__(self, key: str, how: str) -> None:
        super().__init__(key, how)
        self.key, self.fault = key, f"the layouts break `{key}`: {how}."

    def __str__(self) -> str:
        return f"{self.fault} Change the layouts or the rule."


def suggest(name: object, known: Iterable[str]) -> str:
    """A sentence that offers the nearest known name, or lists the first few."""
    names, text = list(known), str(name)[:200]
    for each in names:
        if each != text and normalize("NFKC", each) == normalize("NFKC", text):
            return f"It looks like {each!r}, but is stored as {text!a} and not {each!a}. Copy that name."
    folded = {each.casefold(): each for each in names}
    close = get_close_matches(text.casefold(), folded, n=1)
    if close:
        return f"Did you mean {folded[close[0]]!r}?"
    if not names:
        return "Remove it."
    return f"Use one of: {', '.join(names[:12])}{', ...' if len(names) > 12 else ''}."
