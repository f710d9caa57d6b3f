"""What the page shows of each node that the reader can step to."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from markupsafe import Markup

from stochlayout.report import charts, svg, tables
from stochlayout.report.figures import NodeFigures, Survey
from stochlayout.report.loads import Load, busiest, loads
from stochlayout.report.picture import MOST_ARROWS, Painter, flow_note

# What keeps the page to a few megabytes. The last three are shared among all frames.
MOST_FRAMES, MOST_TYPES, MOST_BARS = 36, 20, 24
DRAWN_LOCATIONS, PRODUCT_ARROWS, TABLE_ROWS = 3_000, 7_000, 3_000


@dataclass(frozen=True)
class NodeView:
    """A node, ready for the templates."""

    stage: NodeFigures
    floor: Markup
    flow_note: str
    by_product: dict[int, tuple[str, str]]  # the arrows of each product that can be picked, and their note
    bars: list[Load]
    working: int  # copies that have any work
    from_to: tuple[list[str], Any]
    intensity: charts.Intensity
    intensity_chart: Markup | None


def drawn_stages(survey: Survey, painter: Painter) -> list[NodeFigures]:
    """The nodes that get a frame."""
    drawn = max(survey.data.size, len(painter.floor.drawing.boxes))
    return survey.foremost(int(np.clip(DRAWN_LOCATIONS // drawn, 2, MOST_FRAMES)))


def frames_of(survey: Survey, painter: Painter) -> tuple[list[NodeView], list[int]]:
    """The frames, and the products that can be picked in them."""
    stages, count = drawn_stages(survey, painter), len(survey.data.product_names)
    volume = sum(np.bincount(s.arcs.product, s.arcs.units * s.probability, count) for s in stages)
    products = sorted(np.argsort(-volume, kind="stable")[: PRODUCT_ARROWS // (5 * len(stages))].tolist())
    sizes = np.array([len(stage.trips(product).units) for stage in stages for product in products])
    fitting = (most for most in range(MOST_ARROWS, 5, -1) if sizes.clip(max=most).sum() <= PRODUCT_ARROWS)
    most = next(fitting, 5)
    return [_frame(stage, painter, products, most) for stage in stages], products


def _frame(stage: NodeFigures, painter: Painter, products: list[int], most: int) -> NodeView:
    found, places = charts.intensity(stage), painter.floor.places(stage.where)
    drawing = painter.stage(stage)
    drawing.arrows = painter.arrows(stage, found.trips, MOST_ARROWS, places)
    by_product = {}
    for product in products:
        trips = stage.trips(product)
        by_product[product] = (
            str(svg.arrows(painter.arrows(stage, trips, most, places))),
            flow_note(trips, most),
        )
    chart = None
    if len(found.order):
        chart = svg.svg(f"Trips against distance. {stage.title}", charts.intensity_chart(stage, found))
    work, ground = loads(stage), painter.floor.with_traffic(stage.where, found.trips)
    return NodeView(
        stage,
        floor=svg.svg(f"The floor. {stage.title}", ground, drawing),
        flow_note=flow_note(found.trips, MOST_ARROWS),
        by_product=by_product,
        bars=busiest(work, MOST_BARS),
        working=sum(load.peak > 0 for load in work if load.location is not None),
        from_to=tables.from_to(stage, MOST_TYPES),
        intensity=found,
        intensity_chart=chart,
    )
