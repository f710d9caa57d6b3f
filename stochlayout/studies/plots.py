"""One picture for a study, with a panel for each of its plots."""

import warnings
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from stochlayout.files.atomic import replacing
from stochlayout.studies.design import Design, Label
from stochlayout.studies.spec import Plot
from stochlayout.studies.summary import Records, at_baseline, change_of, marginal, mean_over, samples
from stochlayout.support import limits
from stochlayout.support.arrays import Floats
from stochlayout.support.wording import legible

_STYLE: Any = {
    "text.parse_math": False,  # a name with dollar signs is no formula
    "text.usetex": False,
    "font.size": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
}
_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000")
_MARKERS = "osD^vP"
_MOST_NAMED = 12  # lines in a legend, or ticks on an axis


def write_plots(design: Design, records: Records, path: Path) -> None:
    """Draw the spec's plots, or each measure against the first factor with a line for each of the second.

    Args:
        design: The design of the study.
        records: The record of each run.
        path: The file.

    Raises:
        InputError: The file cannot be written.
    """
    x, by, *_ = (*design.factors, None, None)
    plots = design.plots or [Plot(y=(name,), x=x, by=by) for name in design.measures[: limits.STUDY_PLOTS]]
    columns = 2 if len(plots) == 4 else min(len(plots), 3)
    rows = -(-len(plots) // columns)
    with rc_context(_STYLE), warnings.catch_warnings(), replacing(path) as file:
        warnings.simplefilter("ignore", UserWarning)  # on letters that the font lacks
        figure = Figure(figsize=(max(4.2 * columns, 6.5), 3.3 * rows + 0.6), layout="constrained")
        for number, plot in enumerate(plots):
            _panel(figure.add_subplot(rows, columns, number + 1), design, records, plot)
        count = design.replications
        basis = f"Means and 95% intervals of {count} replications" if count > 1 else "One replication"
        figure.suptitle(f"{_short(design.name, 20 + 45 * columns)}\n{basis}", fontsize=10)
        figure.savefig(file, format="png", dpi=100, metadata={"Software": None})


def _panel(ax: Axes, design: Design, records: Records, plot: Plot) -> None:
    kept = [name for name in (plot.along or plot.x, plot.by) if name]
    if others := [name for name, each in design.factors.items() if name not in kept and len(each) > 1]:
        ax.set_title(_short(f"mean over {', '.join(others)}", 60), fontsize=8, color="#555555")

    def means(measure: str, change: bool = plot.change) -> Floats:
        return _means(design, samples(design, records, measure), kept, change)

    words = [plot.y[0]] * (len(plot.y) == 1)
    if plot.change and design.baseline:
        words.append(_short("change from {} {}".format(*design.baseline), 40))
    if not plot.x:
        mean, half = np.array([means(name).ravel() for name in plot.y]).T
        ax.barh(range(len(plot.y)), mean, xerr=half, color="#8fb4d9", capsize=2)
        ax.set_yticks(range(len(plot.y)), plot.y)
        ax.invert_yaxis()
        ax.set_xlabel(", ".join(words))
        _scale(ax.xaxis, plot.y, plot.change)
        return
    lines = [f"{level.label}" for level in design.factors[plot.by]] if plot.by else [""]
    if plot.along:
        across = means(plot.x, False)[0]
        _scale(ax.xaxis, (plot.x,))
    else:
        across = np.tile(_ticks(ax, [level.label for level in design.factors[plot.x]])[:, None], len(lines))
    count = len(plot.y) * len(lines)
    named = len(lines) == 1 or not np.allclose(across, across[:, :1])  # else the axis names the points
    for number, measure in enumerate(plot.y):
        mean, half = means(measure)
        for line in range(len(lines)):
            at = number * len(lines) + line
            style: dict[str, Any] = {"color": _COLOURS[at % 7], "marker": _MARKERS[at % 6], "markersize": 4}
            # Lines stand a little apart, so that their intervals do not hide each other.
            shift = 0.04 * np.nan_to_num(np.ptp(across)) * (at / max(count - 1, 1) - 0.5) * (count > 1)
            x = across[:, line] + (0 if plot.along else shift)
            ax.errorbar(x, mean[:, line], half[:, line], elinewidth=0.7, capsize=2, **style)
        if named and plot.along and not number and len(mean) <= _MOST_NAMED:
            for level, *point in zip(design.factors[plot.along], across[:, 0], mean[:, 0], strict=True):
                text = _short(str(level.label))
                ax.annotate(text, (point[0], point[1]), xytext=(4, 5), textcoords="offset points", size=8)
    ax.set_xlabel(_short(plot.x, 40) + (f", by {_short(plot.along)}" if named and plot.along else ""))
    ax.set_ylabel(", ".join(words))
    _scale(ax.yaxis, plot.y, plot.change)
    ax.grid(axis="y", color="#e5e5e5")
    if 1 < count <= _MOST_NAMED:
        names = [f"{y if len(plot.y) > 1 else ''} {_short(label)}".strip() for y in plot.y for label in lines]
        ax.legend(ax.containers, names, title=_short(plot.by or ""), fontsize=8, title_fontsize=8)


def _means(design: Design, values: Floats, kept: list[str], change: bool) -> Floats:
    """The means and half their intervals, by point and line."""
    sampled = marginal(design, values, kept)
    rows = sampled.reshape(-1, design.replications)
    if change:
        bases = marginal(design, at_baseline(design, values), kept).reshape(rows.shape)
        figures = list(map(change_of, rows, bases))
    else:
        figures = list(map(mean_over, rows))
    mean, high = np.array([(each.value, each.high) for each in figures], float).T
    return np.array([mean, high - mean]).reshape(2, len(sampled) if kept else 1, -1)


def _ticks(ax: Axes, labels: list[Label]) -> Floats:
    """Where the levels stand: at their values if those rise about evenly, and else at equal steps."""
    try:
        places = np.array(labels, float)
    except ValueError:
        places = np.zeros(len(labels))
    steps = np.diff(places)
    if not (np.isfinite(places).all() and len(steps) and 0 < steps.max() <= 5 * steps.min()):
        places = np.arange(len(labels), dtype=float)
    every, names = -(-len(labels) // _MOST_NAMED), [_short(str(label)) for label in labels]
    crowded = sum(map(len, names[::every])) > 40
    ax.set_xticks(places[::every], names[::every], rotation=30 * crowded, ha="right" if crowded else "center")
    return places


def _scale(axis: Any, measures: tuple[str, ...], change: bool = False) -> None:
    if change or all("/" in name or name.endswith(("_gap", "_utilization")) for name in measures):
        axis.set_major_formatter(PercentFormatter(1))


def _short(text: str, most: int = 24) -> str:
    text = legible(text)
    return text if len(text) <= most else f"{text[: most - 1]}…"
