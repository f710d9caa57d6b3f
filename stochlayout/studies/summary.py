"""The tables of a study: a row for each run, and each measure's mean in each cell."""

import csv
import io
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from stochlayout.analysis.intervals import margin, mean_of
from stochlayout.analysis.results import Figure
from stochlayout.files.atomic import replacing
from stochlayout.files.tables.csv_folder import guarded
from stochlayout.studies.design import Design, RunIndex
from stochlayout.studies.journal import Record
from stochlayout.support.arrays import Floats

Row = dict[str, Any]
Records = Mapping[RunIndex, Record]

_CHANGE = ("change", "change_low", "change_high")
# The columns besides the factors and the measures.
COLUMNS = (
    *("replication", "seed", "unproven", "note", "error", "cpu_seconds"),
    *("measure", "runs", "mean", "low", "high", *_CHANGE),
)
_DIGITS = 10  # more would show only the rounding of the solvers


def run_rows(design: Design, records: Records) -> list[Row]:
    """Tabulate the results, which do not depend on who ran what.

    Args:
        design: The design of the study.
        records: The record of each run.

    Returns:
        A row for each run.
    """
    seeds = [design.seed_of(each) for each in range(design.replications)]
    return [
        _place(design, position)
        | {"seed": seeds[position.replication]}
        | {name: records[position].values.get(name) for name in design.measures}
        | {"unproven": " ".join(name for name in design.measures if name in records[position].unproven)}
        | {"note": records[position].note, "error": records[position].error}
        for position in sorted(design.positions())
    ]


def timing_rows(design: Design, records: Records) -> list[Row]:
    """Tabulate the processor times.

    Args:
        design: The design of the study.
        records: The record of each run.

    Returns:
        A row for each run.
    """
    return [
        _place(design, at) | {"cpu_seconds": records[at].cpu_seconds} for at in sorted(design.positions())
    ]


def samples(design: Design, records: Records, measure: str) -> Floats:
    """Gather the values of one measure.

    Args:
        design: The design of the study.
        records: The record of each run.
        measure: Its name.

    Returns:
        An array with an axis for each factor and a last one for the replications; NaN where there is none.
    """
    values = [records[position].values.get(measure) for position in sorted(design.positions())]
    return np.array(values, float).reshape(*design.shape, design.replications)


def summary_rows(design: Design, records: Records) -> list[Row]:
    """Tabulate means with their 95% intervals, and the change from the baseline if there is one.

    Args:
        design: The design of the study.
        records: The record of each run.

    Returns:
        A row for each measure in each cell.
    """
    values = {name: samples(design, records, name) for name in design.measures}
    bases = {name: at_baseline(design, each) for name, each in values.items() if design.baseline}
    rows = []
    for cell, index in enumerate(np.ndindex(design.shape)):
        runs = [records[RunIndex(cell, each)] for each in range(design.replications)]
        for name in design.measures:
            sample = values[name][index]
            mean = mean_over(sample)
            row: Row = design.labels(cell) | {"measure": name, "runs": int(np.isfinite(sample).sum())}
            row |= {"mean": mean.value, "low": mean.low, "high": mean.high}
            row["unproven"] = sum(name in record.unproven for record in runs)
            if design.baseline:
                change = change_of(sample, bases[name][index])
                row |= dict(zip(_CHANGE, (change.value, change.low, change.high), strict=True))
            rows.append(row)
    return rows


def mean_over(sample: Floats) -> Figure:
    """Average the replications that have a value.

    Args:
        sample: The value in each replication.

    Returns:
        The mean with its interval.
    """
    known = sample[np.isfinite(sample)]
    return mean_of(known) if len(known) else Figure(None)


def at_baseline(design: Design, values: Floats) -> Floats:
    """Pair each run with its baseline.

    Args:
        design: The design of the study.
        values: A measure, as `samples` gives it.

    Returns:
        For each value, that of the same cell and replication at the baseline's level.
    """
    assert design.baseline
    factor, label = design.baseline
    level = [str(level.label) for level in design.factors[factor]].index(str(label))
    return np.broadcast_to(values.take([level], list(design.factors).index(factor)), values.shape)


def change_of(sample: Floats, base: Floats) -> Figure:
    """Compare the replications that have both values.

    Args:
        sample: The value in each replication.
        base: The same at the baseline.

    Returns:
        The ratio of the means less 1, with the delta method's interval.
    """
    paired = np.isfinite(sample) & np.isfinite(base)
    sample, base = sample[paired], base[paired]
    if not len(base) or not base.mean():
        return Figure(None)
    ratio = float(sample.mean() / base.mean())
    if len(base) == 1:
        return Figure(ratio - 1)
    half = margin(sample - ratio * base) / abs(float(base.mean()))
    return Figure(ratio - 1, ratio - 1 - half, ratio - 1 + half)


def marginal(design: Design, values: Floats, kept: Collection[str]) -> Floats:
    """Average the other factors away within each replication, as only replications are independent.

    Args:
        design: The design of the study.
        values: A measure, as `samples` gives it.
        kept: The factors that keep their axes, in this order.

    Returns:
        The means. A replication with a missing run has no value.
    """
    axes = [list(design.factors).index(name) for name in kept]
    values = np.moveaxis(values, axes, list(range(len(axes))))
    return values.reshape(*values.shape[: len(axes)], -1, design.replications).mean(axis=-2)


def write_csv(rows: list[Row], path: Path) -> None:
    """Write rows that share their keys. Excel takes a file for UTF-8 only by its byte-order mark.

    Args:
        rows: The table.
        path: The file.

    Raises:
        InputError: The file cannot be written.
    """
    text = io.StringIO()
    csv.writer(text).writerows(map(_cell, row) for row in [rows[0], *(row.values() for row in rows)])
    content = text.getvalue()
    with replacing(path) as file:
        file.write(content.encode("ascii" if content.isascii() else "utf-8-sig", "backslashreplace"))


def _cell(value: Any) -> Any:
    return f"{value + 0.0:.{_DIGITS}g}" if isinstance(value, float) else guarded(value)


def _place(design: Design, position: RunIndex) -> Row:
    return design.labels(position.cell) | {"replication": position.replication + 1}
