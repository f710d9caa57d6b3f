"""Recognise totals, subtotals and averages by their arithmetic, whatever they are called."""

from collections.abc import Collection, Sequence

import numpy as np

from stochlayout.support.arrays import Floats

_ROUNDING = 2e-3  # the share by which a total may differ from its rounded terms
_TRIED = 50  # runs of about the right sum, for each line


def sums_among(lines: Sequence[Sequence[float]], suspects: Collection[int], least: int = 2) -> set[int]:
    """The `suspects` that are the sum of at least `least` lines: all the others, or a run beside them."""
    found: set[int] = set()
    if not suspects or len(lines) < 2:
        return found
    table = np.array(lines, float)
    # First with no suspect as a term, since totals do not count each other; then with those that remain.
    for without in (set(suspects), found, found):
        terms = table.copy()
        terms[list(without)] = 0
        running = np.vstack([np.zeros_like(terms[:1]), terms.cumsum(axis=0)])
        counts = np.append(0, terms.any(axis=1).cumsum())
        totals = np.maximum.accumulate(running.sum(axis=1))
        for line in sorted(set(suspects) - found):
            own = table[line]
            if not own.any():
                continue
            rest = counts[-1] - terms[line].any()
            whole = rest >= least and _equal(running[-1] - terms[line], own)
            if whole or any(
                counts[end] - counts[start] >= least and _equal(running[end] - running[start], own)
                for start, end in _runs(totals, line, own.sum())
            ):
                found.add(line)
    return found


def _runs(totals: Floats, line: int, total: float) -> list[tuple[int, int]]:
    slack = 2 * _ROUNDING * abs(total) * np.array([-1, 1])
    starts = range(*np.searchsorted(totals, totals[line] - total + slack))[:_TRIED]
    ends = range(*np.searchsorted(totals, totals[line + 1] + total + slack))[:_TRIED]
    return [(at, line) for at in starts if at < line] + [(line + 1, at) for at in ends if at > line + 1]


def _equal(one: Floats, other: Floats) -> bool:
    return bool((np.abs(one - other) <= _ROUNDING * np.abs(other) + 1e-9).all())


def averages_among(lines: Sequence[Sequence[float]], suspects: Collection[int]) -> set[int]:
    """The `suspects` that are the mean, to their last digit, of all the other lines, which must differ."""
    table = np.array(lines, float)
    terms = np.delete(table, list(suspects), axis=0)
    if len(terms) < 3 or (terms == terms[0]).all():
        return set()
    mean = terms.mean(axis=0)
    return {
        line
        for line in suspects
        if (np.abs(table[line] - mean) <= (0.051 if (table[line] % 1).any() else 0.501)).all()
    }
