"""The page's charts with axes, as shapes."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from stochlayout.model.plant.labels import period_name
from stochlayout.model.plant.plant import Plant
from stochlayout.report.figures import NodeFigures, Trips
from stochlayout.report.shapes import INK, TERM_COLOURS, Arrow, Box, Drawing, Label
from stochlayout.report.tables import PeriodCost
from stochlayout.report.wording import TERMS, amount, brief, percent, period_label, priced, titled
from stochlayout.support.arrays import Floats, Ints
from stochlayout.support.wording import legible

MOST_DOTS, NAMED_DOTS = 200, 5
_LEFT, _RIGHT, _TOP, _BOTTOM = 66, 20, 14, 46
_RULE, _GAIN, _LOSS = "#e2e6ec", "#4477AA", "#AA2233"


class Intensity(NamedTuple):
    """The trips of a node with their `distance`, and their `order` by number times distance."""

    trips: Trips
    distance: Floats
    order: Ints


def intensity(stage: NodeFigures) -> Intensity:
    """What the distance-intensity chart shows."""
    trips = stage.trips()
    distance = stage.distances[trips.origin, trips.target]
    return Intensity(trips, distance, np.argsort(-trips.units * distance, kind="stable"))


def round_step(least: float) -> float:
    """The first of 1, 2 or 5 times a power of ten that is at least so much."""
    power = 10.0 ** math.floor(math.log10(least))
    return next(factor * power for factor in (1, 2, 5, 10) if factor * power >= least)


def _ticks(low: float, high: float) -> list[float]:
    step = round_step(max((high - low) / 6, 1e-12) if high > low else 1)
    first = math.floor(low / step)
    return [step * each for each in range(first, max(math.ceil(high / step), first + 1) + 1)]


def _frame(drawing: Drawing, low: float, high: float, across: str, up: str) -> Callable[[float], float]:
    """Rule the drawing and title its axes. Returns the height at which a value lies."""
    ticks, width, height = _ticks(low, high), drawing.width - _LEFT - _RIGHT, drawing.height - _TOP - _BOTTOM

    def level(value: float) -> float:
        return _TOP + height * (ticks[-1] - value) / (ticks[-1] - ticks[0])

    for tick in ticks:
        drawing.boxes.append(Box(_LEFT + width / 2, level(tick), width, 1, _RULE if tick else INK))
        drawing.labels.append(Label(_LEFT - 6, level(tick), brief(tick), anchor="end"))
    drawing.labels.append(Label(_LEFT + width / 2, drawing.height - 10, across))
    drawing.labels.append(Label(10, _TOP + height / 2, up, upright=True))
    return level


def cost_chart(plant: Plant, periods: list[PeriodCost], terms: list[str]) -> Drawing:
    """A stacked bar for each period, with a line from the 5% to the 95% point of its total."""
    drawing = Drawing(min(940, max(560, 170 * len(periods))), 300)
    values = np.array([[row.cost.terms[term] for term in terms] for row in periods])
    low = min(values.clip(max=0).sum(axis=1).min(), *(row.spread["5%"] for row in periods))
    high = max(values.clip(min=0).sum(axis=1).max(), *(row.spread["95%"] for row in periods))
    level = _frame(drawing, low, high, "Period", titled(plant, "Expected cost", present=False))
    slot = (drawing.width - _LEFT - _RIGHT) / len(periods)
    names = [legible(str(period_label(plant, row.period)))[:20] for row in periods]
    width, every = min(0.7 * slot, 80), round_step(max(1, max(30, 8 * max(map(len, names))) / slot))
    for number, row in enumerate(periods):
        x, ends = _LEFT + (number + 0.5) * slot, {True: 0.0, False: 0.0}
        when = period_name(plant, row.period, "Period")
        for term, value in zip(terms, values[number].tolist(), strict=True):
            if value:
                start = level(ends[value > 0])
                ends[value > 0] += value
                end, tip = level(ends[value > 0]), f"{when}, {TERMS[term]}: {priced(plant, value)}"
                edge = "#ffffff" if width > 8 else "none"
                box = Box(x, (start + end) / 2, width, abs(end - start), TERM_COLOURS[term], edge, tip=tip)
                drawing.boxes.append(box)
        bottom, top = level(row.spread["5%"]), level(row.spread["95%"])
        if bottom - top > 0.5:
            drawing.marks.append(Box(x, (bottom + top) / 2, min(2, width / 3), bottom - top, INK))
            drawing.marks += [Box(x, y, width / 4, 2, INK) for y in (bottom, top)]
        if row.period % every == 0:
            drawing.labels.append(Label(x, drawing.height - _BOTTOM + 13, names[number]))
    return drawing


def intensity_chart(stage: NodeFigures, found: Intensity) -> Drawing:
    """A dot for each pair of copies. Those that cause most travel are numbered."""
    drawing, (trips, distance, order) = Drawing(560, 320), found
    level = _frame(drawing, 0, 1.04 * trips.units.max(), "Distance of one trip", "Expected trips")
    ticks = _ticks(0, 1.1 * distance.max())
    scale = (drawing.width - _LEFT - _RIGHT) / ticks[-1]
    drawing.labels += [
        Label(_LEFT + each * scale, drawing.height - _BOTTOM + 13, brief(each)) for each in ticks
    ]
    named: dict[tuple[float, float], list[str]] = {}  # dots that lie together share a label
    for rank, pair in enumerate(order[:MOST_DOTS].tolist()):
        x, y = _LEFT + distance[pair] * scale, level(trips.units[pair])
        ends = " → ".join(stage.copy_names[copy[pair]] for copy in trips[:2])
        tip = f"{ends}: {amount(trips.units[pair])}"
        if rank >= NAMED_DOTS:
            drawing.boxes.append(Box(x, y, 8, 8, "#4477AAA0", radius=4, tip=tip))
            continue
        drawing.marks.append(Box(x, y, 10, 10, INK, "#ffffff", radius=5, tip=tip))
        near = (
            at for at, ranks in named.items() if -15 < x - at[0] < 15 * len(ranks) and abs(y - at[1]) < 12
        )
        named.setdefault(next(near, (x, y)), []).append(str(rank + 1))
    for (x, y), ranks in named.items():
        drawing.labels.append(Label(x + 7, y - 5, ", ".join(ranks), 12, "start", INK, "#ffffff", True))
    return drawing


def _across(drawing: Drawing, low: float, high: float) -> tuple[list[float], Callable[[float], float]]:
    """Label the horizontal axis. Returns its ticks, and how far to the right a value lies."""
    ticks, room = _ticks(low, high), drawing.width - _LEFT - 2 * _RIGHT

    def place(value: float) -> float:
        return _LEFT + room * (value - ticks[0]) / (ticks[-1] - ticks[0])

    texts = [f"{tick:,.10g}" for tick in ticks]
    every = math.ceil((7 * max(map(len, texts)) + 4) * (len(ticks) - 1) / room)
    for tick, text in list(zip(ticks, texts, strict=True))[::every]:
        drawing.labels.append(Label(place(tick), drawing.height - _BOTTOM + 13, text, 11))
    return ticks, place


def histogram(
    values: Sequence[float], chances: Sequence[float], marked: float, title: str, width: float = 720
) -> Drawing | None:
    """The chance of each band, in red below 0, and a line at the `marked` value. None if nothing varies."""
    if len(values) < 2 or np.ptp(values) <= 1e-6 * np.abs(values).max():
        return None
    drawing = Drawing(width, 260)
    ticks, place = _across(drawing, min(*values, marked), max(*values, marked))
    edges = np.arange(4 * len(ticks) - 3) * (step := (ticks[1] - ticks[0]) / 4) + ticks[0]
    edges[np.abs(edges) < step / 2] = 0
    shares = np.histogram(np.clip(values, edges[0], edges[-1]), edges, weights=chances)[0]
    level = _frame(drawing, 0, 100 * shares.max(), title, "Chance, %")
    for share, low, high in zip(shares, edges, edges[1:], strict=False):
        x, top, colour = place((low + high) / 2), level(100 * share), _LOSS if low < 0 else _GAIN
        size = place(high) - place(low) - 1, level(0) - top
        tip = f"{amount(low)} to {amount(high)}: {percent(share)}"
        drawing.boxes.append(Box(x, (top + level(0)) / 2, *size, colour, tip=tip))
    drawing.marks.append(Box(place(marked), (_TOP + level(0)) / 2, 2, level(0) - _TOP, INK))
    return drawing


def curve(points: Sequence[tuple[float, float, str]], across: str, up: str, width: float) -> Drawing:
    """A line from the origin through points, each with its mark. A mark without room is left out."""
    drawing = Drawing(width, 260)
    xs, ys = np.array([(0, 0), *(point[:2] for point in points)], float).T
    level = _frame(drawing, ys.min(), ys.max() + 0.06 * np.ptp(ys), across, up)
    place = _across(drawing, xs.min(), xs.max())[1]
    start, marked = (place(0), level(0)), list[tuple[float, float]]()
    for x, y, mark in points:
        end = place(x), level(y)
        drawing.arrows.append(Arrow((*start, *start, *end), (), 2))
        tip = f"{mark}: {amount(y)} for {amount(x)}"
        drawing.marks.append(Box(*end, 7, 7, _GAIN, "#ffffff", radius=3.5, tip=tip))
        if all(abs(end[0] - at[0]) > 8 * len(mark) + 5 or abs(end[1] - at[1]) > 14 for at in marked):
            drawing.labels.append(Label(end[0] - 3, end[1] - 10, mark, 11, "end", INK, "#ffffff", True))
            marked.append(end)
        start = end
    return drawing
