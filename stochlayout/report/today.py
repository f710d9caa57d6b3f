"""Today's layout, for the picture of before and after. Along a hall's aisles it has its own traffic."""

from contextlib import suppress
from typing import NamedTuple

import numpy as np
from markupsafe import Markup

from stochlayout.model.flows import Arcs
from stochlayout.model.instance import Instance
from stochlayout.report.figures import Survey, Trips, trips_of
from stochlayout.report.node_views import drawn_stages
from stochlayout.report.picture import Painter
from stochlayout.report.svg import svg
from stochlayout.support.arrays import Ints
from stochlayout.support.errors import InfeasibleError, InputError


class TodayView(NamedTuple):
    """The picture, and the loaded distance of the first period today and under the plan, if it is known."""

    picture: Markup
    driven: tuple[float, float] | None


def today_view(survey: Survey, painter: Painter) -> TodayView | None:
    """None if the plan starts with today's layout. Call it first: it sets one scale for all traffic."""
    floor, today, root = painter.floor, survey.data.current, survey.stages[0]
    for stage in drawn_stages(survey, painter) if floor.shows_traffic else ():
        floor.allow_for(stage.where, stage.trips())
    if today is None or not root.changes:
        return None
    ground, driven = floor.drawing, None
    if floor.shows_traffic and (trips := _todays_trips(survey, today)) is not None:
        ground = floor.with_traffic(today, trips)
        driven = _driven(survey, today, trips), _driven(survey, root.where, root.trips())
    return TodayView(svg("The floor today", ground, painter.layout(today)), driven)


def _driven(survey: Survey, where: Ints, trips: Trips) -> float:
    return float(trips.units @ survey.data.geometry.distances(where)[trips.origin, trips.target])


def _todays_trips(survey: Survey, today: Ints) -> Trips | None:
    """The first period's demand, routed afresh on today's layout; None where that cannot meet it."""
    from stochlayout.costs.operation import route_node

    with suppress(InfeasibleError, InputError):
        instance = Instance.build(survey.data, survey.plan.tree)
        found = [routing.arcs() for routing in route_node(instance, 0, today)]
        weighed = [a._replace(units=a.units * p) for a, p in zip(found, instance.chances[0], strict=True)]
        return trips_of(survey.data, Arcs._make(map(np.concatenate, zip(*weighed, strict=True))), 0)
    return None
