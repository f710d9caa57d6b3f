"""The report's pictures on Matplotlib axes.

Each function draws on `ax`, or on a new figure, and returns the axes. `node` is the name of a node, or a
period, which stands for its likeliest node; the default is the first period.
"""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import FancyBboxPatch, Patch, PathPatch, Polygon
from matplotlib.path import Path
from matplotlib.patheffects import withStroke
from matplotlib.ticker import MaxNLocator

from stochlayout.model.plan import Plan
from stochlayout.model.plant.plant import Plant
from stochlayout.report import charts, tables
from stochlayout.report.figures import Survey
from stochlayout.report.loads import busiest, loads
from stochlayout.report.node_views import MOST_BARS, MOST_TYPES
from stochlayout.report.picture import MOST_ARROWS, Painter, flow_note
from stochlayout.report.shapes import AISLE, FLOW, GREY, INK, TERM_COLOURS, Box, Drawing
from stochlayout.report.wording import TERMS, brief, is_discounted, titled
from stochlayout.support.errors import InputError, suggest
from stochlayout.support.wording import legible

Node = str | int | None
_PLAIN: dict[str, Any] = {"parse_math": False, "usetex": False}  # a name with dollar signs is no formula
_BLUE, _PALE = "#33669a", "#b5cde6"


def plot_layout(
    plant: Plant, plan: Plan, *, ax: Axes | None = None, node: Node = None, product: str | None = None
) -> Axes:
    """Draw the floor with its machines, its numbered moves and the expected flows.

    The text is sized to the axes as they are at the time of the call.

    Args:
        plant: The plant.
        plan: A plan for that plant.
        ax: The Matplotlib axes to draw on. Without them, a new figure is made.
        node: The name of a node, or a period for its likeliest node. The default is the first period.
        product: The product whose flows are drawn. The default is all of them.

    Returns:
        The axes that were drawn on.

    Raises:
        InputError: The plan is for another plant, or there is no such node or product.
    """
    survey = Survey(plant, plan)
    stage, painter, names = survey.stage(node), Painter(survey.data), survey.data.product_names
    if product is not None and product not in names:
        raise InputError(f"the plant has no product {product!r}. {suggest(product, names)}")
    floor_drawing, drawing = painter.floor.drawing, painter.stage(stage)
    trips = stage.trips(None if product is None else names.index(product))
    drawing.arrows = painter.arrows(stage, trips, MOST_ARROWS, painter.floor.places(stage.where))
    title = stage.title + ("" if product is None else f": {product}")
    ax = _axes(ax, title, (9, 9 * float(np.clip(floor_drawing.height / floor_drawing.width, 0.2, 1)) + 0.8))
    ax.set(
        xlim=(0, floor_drawing.width), ylim=(floor_drawing.height, 0), aspect="equal", xticks=[], yticks=[]
    )
    ax.set_frame_on(False)
    note = flow_note(trips, MOST_ARROWS) + " The positions are schematic." * painter.floor.schematic
    ax.set_xlabel(note, fontsize="small", color=GREY, wrap=True)
    ax.apply_aspect()
    points = ax.bbox.width / floor_drawing.width * 72 / ax.figure.dpi  # that one unit of the drawing takes
    for layer in (floor_drawing, drawing):
        _draw(ax, layer, points)
    if painter.numbered or painter.shortened:
        entries = painter.legend(needed_only=True)[:40]
        handles = [Patch(facecolor=colour, label=legible(name)) for colour, name in entries]
        legend = ax.legend(handles=handles, loc="upper left", bbox_to_anchor=(1, 1), fontsize="x-small")
        for text in legend.get_texts():
            text.set(**_PLAIN)
    return ax


def plot_costs(plant: Plant, plan: Plan, *, ax: Axes | None = None) -> Axes:
    """Draw the expected cost by term and period, with a line over the middle 90% of each period's total.

    Args:
        plant: The plant.
        plan: A plan for that plant.
        ax: The Matplotlib axes to draw on. Without them, a new figure is made.

    Returns:
        The axes that were drawn on.

    Raises:
        InputError: The plan is for another plant.
    """
    rows = tables.period_costs(Survey(plant, plan))
    ax, periods = (
        _axes(ax, "Cost by period" + ", before discounting" * is_discounted(plant)),
        [row.period for row in rows],
    )
    above, below = np.zeros((2, len(rows)))
    for term in tables.terms_of(plan):
        values = np.array([row.cost.terms[term] for row in rows])
        bottom = np.where(values >= 0, above, below)
        ax.bar(periods, values, 0.7, bottom, color=TERM_COLOURS[term], label=TERMS[term])
        above, below = above + values.clip(min=0), below + values.clip(max=0)
    low, high = ([row.spread[name] for row in rows] for name in ("5%", "95%"))
    if low != high:
        ax.vlines(periods, low, high, color=INK, label="5% to 95% of the total")
    ax.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    if plant.period_names:
        shown = periods[:: 1 + len(periods) // 13]
        names = [legible(plant.period_names[period - 1]) for period in shown]
        ax.set_xticks(shown, names, rotation=30 * (sum(map(len, names)) > 50), **_PLAIN)
    ax.set_ylabel(legible(titled(plant, "Expected cost", present=False)), **_PLAIN)
    ax.set(xlabel="Period", xlim=(0.4, len(rows) + 0.6))
    ax.use_sticky_edges = False
    ax.set_ylim(bottom=1.05 * min(below.min(), *low))
    ax.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False, fontsize="small")
    return ax


def plot_utilization(plant: Plant, plan: Plan, *, ax: Axes | None = None, node: Node = None) -> Axes:
    """Draw how busy the busiest machines and the vehicles are, on average and in their worst scenario.

    Args:
        plant: The plant.
        plan: A plan for that plant.
        ax: The Matplotlib axes to draw on. Without them, a new figure is made.
        node: The name of a node, or a period for its likeliest node. The default is the first period.

    Returns:
        The axes that were drawn on.

    Raises:
        InputError: The plan is for another plant, or has no such node.
    """
    stage = Survey(plant, plan).stage(node)
    found = busiest(loads(stage), MOST_BARS)
    limited = [load for load in found if load.limited]
    shown = limited or found
    ax = _axes(ax, f"Utilisation. {stage.title}", (7, 1.8 + 0.24 * len(shown)))
    scale = np.array([100 / load.available if limited else 1 for load in shown])
    rows = np.arange(len(shown))
    ax.barh(rows, scale * [load.peak for load in shown], color=_PALE, label="Busiest scenario")
    ax.barh(rows, scale * [load.expected for load in shown], color=_BLUE, label="Expected")
    ax.set_yticks(rows, [legible(load.name) for load in shown], **_PLAIN)
    ax.set(ylim=(max(len(shown), 1) - 0.4, -0.6), xlabel="Busy, %" if limited else "Working time (no limit)")
    if limited:
        ax.axvline(100, color=GREY, linewidth=0.8)
    if shown:
        ax.legend(loc="best", fontsize="small")
    else:
        ax.text(0.5, 0.5, "No work takes time.", transform=ax.transAxes, ha="center")
    return ax


def plot_from_to(plant: Plant, plan: Plan, *, ax: Axes | None = None, node: Node = None) -> Axes:
    """Draw the expected trips from each type of machine to each other, among the busiest types.

    Args:
        plant: The plant.
        plan: A plan for that plant.
        ax: The Matplotlib axes to draw on. Without them, a new figure is made.
        node: The name of a node, or a period for its likeliest node. The default is the first period.

    Returns:
        The axes that were drawn on.

    Raises:
        InputError: The plan is for another plant, or has no such node.
    """
    stage = Survey(plant, plan).stage(node)
    names, table = tables.from_to(stage, MOST_TYPES)
    some = f", {len(names)} busiest types" * (len(names) < len(plant.machines))
    ax, labels = _axes(ax, f"From-to chart{some}. {stage.title}", (7, 6)), list(map(legible, names))
    largest = table.max() or 1
    ax.imshow(table, cmap="Blues", vmin=0, vmax=largest)
    ax.set_xticks(range(len(names)), labels, rotation=45, ha="right", rotation_mode="anchor", **_PLAIN)
    ax.set_yticks(range(len(names)), labels, **_PLAIN)
    ax.set(xlabel="To", ylabel="From")
    size = min(10, ax.bbox.height * 72 / ax.figure.dpi / len(names) / 3.2)
    for row, column in zip(*table.nonzero(), strict=True):
        colour = "white" if table[row, column] > 0.6 * largest else INK
        ax.text(column, row, brief(table[row, column]), ha="center", va="center", size=size, color=colour)
    return ax


def plot_distance_intensity(plant: Plant, plan: Plan, *, ax: Axes | None = None, node: Node = None) -> Axes:
    """Draw the trips of each flow between two machines against its distance, and name the heaviest.

    Args:
        plant: The plant.
        plan: A plan for that plant.
        ax: The Matplotlib axes to draw on. Without them, a new figure is made.
        node: The name of a node, or a period for its likeliest node. The default is the first period.

    Returns:
        The axes that were drawn on.

    Raises:
        InputError: The plan is for another plant, or has no such node.
    """
    stage = Survey(plant, plan).stage(node)
    trips, distance, order = charts.intensity(stage)
    ax = _axes(ax, f"Distance and intensity. {stage.title}")
    ax.scatter(distance, trips.units, s=18, color=_BLUE, alpha=0.6, linewidths=0)
    for pair, marker in zip(order[: charts.NAMED_DOTS], "Ds^vP", strict=False):
        label = " → ".join(stage.copy_names[copy[pair]] for copy in trips[:2])
        ax.plot(
            distance[pair], trips.units[pair], marker, color=INK, fillstyle="none", label=f" {legible(label)}"
        )
    if len(order):
        for text in ax.legend(title="Most travel", fontsize="x-small", loc="best").get_texts():
            text.set(**_PLAIN)
    ax.set(xlabel="Distance of one trip", ylabel="Expected trips", xlim=(0, None), ylim=(0, None))
    return ax


def _axes(ax: Axes | None, title: str, size: tuple[float, float] = (7, 4)) -> Axes:
    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.figure(figsize=size, layout="constrained").add_subplot()
    ax.set_title(legible(title), **_PLAIN)
    return ax


def _draw(ax: Axes, drawing: Drawing, points: float) -> None:
    # `add_artist` leaves the limits alone, which makes it much quicker than `add_patch`.
    for box in drawing.boxes:
        ax.add_artist(_patch(box, points))
    for found, line, head, alpha in ((drawing.aisles, AISLE, GREY, 1), (drawing.arrows, FLOW, FLOW, 0.55)):
        for arrow in found:
            curve = Path(np.reshape(arrow.points, (3, 2)), [Path.MOVETO, Path.CURVE3, Path.CURVE3])
            ax.add_artist(PathPatch(curve, fill=False, color=line, alpha=alpha, lw=arrow.weight * points))
            if arrow.head:
                ax.add_artist(Polygon(np.reshape(arrow.head, (3, 2)), color=head, alpha=alpha, lw=0))
    for box in drawing.marks:
        ax.add_artist(_patch(box, points))
    for label in drawing.labels:
        ax.text(
            label.x,
            label.y,
            legible(label.text),
            size=0.88 * label.size * points,  # Matplotlib's own font is wider than a browser's
            color=label.colour,
            weight="bold" if label.bold else "normal",
            ha={"start": "left", "middle": "center", "end": "right"}[label.anchor],
            va="center",
            rotation=90 * label.upright,
            path_effects=[withStroke(linewidth=3 * points, foreground=label.halo)] if label.halo else [],
            in_layout=False,
            **_PLAIN,
        )


def _patch(box: Box, points: float) -> FancyBboxPatch:
    return FancyBboxPatch(
        (box.x - box.width / 2, box.y - box.height / 2),
        box.width,
        box.height,
        boxstyle=f"round,pad=0,rounding_size={box.radius}",
        facecolor=box.fill,
        edgecolor=box.edge,
        linewidth=box.weight * points,
        in_layout=False,
    )
