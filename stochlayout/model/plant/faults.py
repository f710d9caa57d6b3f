"""Kinds of fault that any part of a plant can have."""

from collections.abc import Collection, Iterable, Iterator, Sequence

from stochlayout.support.errors import Place, Problem, suggest

Found = Iterator[Problem]


def unknown(name: str, known: Collection[str], noun: str, place: Place) -> Found:
    """A name that is not among the known."""
    if name not in known:
        yield Problem(f"there is no {noun} {name!r}. {suggest(name, known)}", place)


def all_unknown(names: Iterable[str], known: Collection[str], noun: str, place: Place) -> Found:
    """Those names of a list, or keys of a set, that are not among the known."""
    for position, name in enumerate(names):
        yield from unknown(name, known, noun, (*place, name if isinstance(names, dict) else position))


def repeated(names: Iterable[str], place: Place) -> Found:
    """The names that come a second time."""
    seen = set()
    for position, name in enumerate(names):
        if name in seen:
            yield Problem(f"{name!r} is given twice. Rename or remove one.", (*place, position))
        seen.add(name)


def not_square(matrix: Sequence[Sequence[float]], size: int, noun: str, place: Place) -> Found:
    """The rows that a matrix lacks, and those of the wrong length."""
    if len(matrix) != size:
        yield Problem(f"there are {len(matrix)} rows for {size} {noun}s. Give one for each {noun}.", place)
    for position, row in enumerate(matrix):
        if len(row) != size:
            yield Problem(
                f"this row has {len(row)} figures. Give {size}, one for each {noun}.", (*place, position)
            )
