"""Faults and warnings, grouped so that one cause is one message."""

from dataclasses import replace

from stochlayout.support.errors import Problem

_LISTED = 8


def some(names: list[str], most: int = _LISTED) -> str:
    """The first few names, and how many more there are."""
    return ", ".join(names[:most]) + (f" and {len(names) - most:,} more" if len(names) > most else "")


class Grouped:
    """The first finding of each cause, and the places of the others."""

    def __init__(self) -> None:
        self._groups: dict[str, tuple[Problem, dict[str, str]]] = {}

    def add(self, problem: Problem, cause: str = "", label: str = "", identity: str = "") -> None:
        """Take a finding. Its `label` tells it from others of its cause, which by default is its message.

        Grouped of one `identity`, which by default is their place, count once.
        """
        self._groups.setdefault(cause or problem.message, (problem, {}))[1].setdefault(
            identity or problem.where, label
        )

    def __len__(self) -> int:
        return len(self._groups)

    def places(self) -> set[str]:
        """Where anything was found."""
        return {where for _, places in self._groups.values() for where in places}

    def problems(self) -> list[Problem]:
        """One for each cause."""
        return [
            replace(first, message=f"{first.message} Likewise in {some(others)}.") if others else first
            for first, places in self._groups.values()
            for others in [list(places.values())[1:]]
        ]
