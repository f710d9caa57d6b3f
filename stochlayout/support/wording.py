"""Counts, money, lists and names, as words of a sentence."""

import re

# What XML cannot hold, and what reverses the direction of the text around it.
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")


def legible(text: str) -> str:
    """The text with its unprintable characters spelt out."""
    return _UNPRINTABLE.sub(lambda found: found[0].encode("unicode_escape").decode(), text)


def counted(count: int, noun: str) -> str:
    """`1 move`, `2 moves`."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def listed(names: list[str]) -> str:
    """The names as words of a sentence."""
    return " and ".join(filter(None, (", ".join(names[:-1]), names[-1])))


def money(value: float) -> str:
    """Whole numbers from 100,000 up, three digits below 0.1, and else two decimals."""
    if abs(value) >= 1e5:
        return f"{value:,.0f}"
    return f"{value:.3g}" if 0 < abs(value) < 0.1 else f"{value + 0.0:,.2f}"


def called(machine: str, name: str) -> str:
    """A copy with this name of its own, or none: `lathe 2`, `lathe M-104`, or `lathe`."""
    return name if machine.casefold() in name.casefold() else f"{machine} {name}".strip()
