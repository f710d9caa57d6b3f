"""What the page needs to let its reader move the machines of a hall, and to estimate the cost."""

from typing import Any

import numpy as np

from stochlayout.costs.layout_rules import spacings
from stochlayout.model.floors.hall import hall_of
from stochlayout.model.floors.hall_data import SCALE
from stochlayout.model.floors.hall_keys import TOLERANCE
from stochlayout.model.plant.description import FORMAT
from stochlayout.model.plant.labels import money
from stochlayout.report.figures import NodeFigures, Survey
from stochlayout.report.floor_drawing import WIDTH
from stochlayout.report.hall_drawing import HallDrawing
from stochlayout.report.shapes import machine_colour
from stochlayout.support.arrays import Floats, Ints
from stochlayout.support.wording import legible

MOST_STARTS = 12  # layouts of the plan that the reader can start from


def editor_data(survey: Survey) -> dict[str, Any] | None:
    """Plain data for the scripts `hall_*.js`; None for a floor that is no hall.

    The reader's layout has the copies of the first period, and is built at once and kept in all periods.
    """
    data, plan, root = survey.data, survey.plan, survey.stages[0]
    if data.geometry.kind != "hall":
        return None
    hall, copies = hall_of(data), np.flatnonzero(data.geometry.present(root.where))
    loaded, empty = (each[copies[:, None], copies] for each in _travel_prices(survey))
    owners, spots = hall.fixed
    return {
        "format": FORMAT,
        "crowded": bool(HallDrawing(data).drawing.width > 1.2 * WIDTH),
        "tolerance": TOLERANCE,
        "money": money(survey.plant, "0").rpartition("0")[::2] if survey.plant.currency else ["", ""],
        "total": plan.cost.total,
        "held": plan.cost.total - plan.cost.loaded - plan.cost.empty - plan.cost.relocation,
        "walls": hall.data.walls.tolist(),
        "straight": bool(hall.data.straight),
        "obstacles": [{"name": legible(each.name), "box": each.box} for each in hall.building.obstacles],
        "zones": [{"name": legible(each.name), "box": each.box} for each in hall.building.zones],
        "aisles": {key: each.tolist() for key, each in hall.segments._asdict().items()},
        "copies": [_copy(survey, copy) for copy in copies.tolist()],
        "fixed": [
            {"kind": int(data.kind[owner]), "name": legible(data.machine_of(owner)), "box": box}
            for owner, box in zip(owners.tolist(), spots.tolist(), strict=True)
        ],
        "rules": _rules(survey),
        "today": _today(survey),
        "starts": _starts(survey, copies),
        "loaded": [[one, two, float(loaded[one, two])] for one, two in np.argwhere(loaded).tolist()],
        "empty": [[float(f"{each:.8g}") for each in row] for row in empty.tolist()] if empty.any() else [],
    }


def _copy(survey: Survey, copy: int) -> dict[str, Any]:
    data, hall = survey.data, hall_of(survey.data)
    return {
        "label": hall.names[copy],
        "machine": data.machine_of(copy),
        "name": legible(survey.stages[0].copy_names[copy]),
        "tag": legible(hall.names[copy]),
        "kind": int(data.kind[copy]),
        "colour": machine_colour(int(data.kind[copy])),
        "moveCost": float(data.move_cost[copy]),
        "moveRate": float(data.move_rate[copy]),
        "pinned": hall.names[copy] in _pins(survey),
        "zones": np.flatnonzero(hall.data.may_use[copy]).tolist() if hall.data.zoned[copy] else None,
        **{
            key: getattr(hall.data, key)[copy].tolist()
            for key in ("sides", "area", "flexible", "turns", "clearance", "reach")
        },
    }


def _pins(survey: Survey) -> list[str]:
    pins = survey.plan.details.get("pins")
    return pins if isinstance(pins, list) else []


def _rules(survey: Survey) -> dict[str, Any]:
    """The rules that one layout, built at the start, can break."""
    data, rules = survey.data, survey.plant.rules

    def least(*keys: str) -> float | None:
        limits = (getattr(rules.relocation_budget, key, None) for key in keys)
        return min((each for each in limits if each is not None), default=None)

    return {
        "money": least("money_per_period", "money_total"),
        "moves": 0 if 1 in rules.frozen_periods else least("moves_per_period", "moves_total"),
        "spacings": [
            {
                "key": key,
                "kinds": list(map(data.machine_names.index, rule.machines)),
                "distance": rule.distance,
            }
            for key, rule in spacings(data)
        ],
    }


def _boxes(where: Ints) -> list[list[float]]:
    return (np.hstack([where[:, :2], where[:, :2] + where[:, 2:]]) / SCALE).tolist()


def _today(survey: Survey) -> list[dict[str, Any]]:
    data, today = survey.data, survey.data.current
    if today is None:
        return []
    standing = data.geometry.present(today)
    pairs = zip(data.kind[standing].tolist(), _boxes(today[standing]), strict=True)
    return [{"kind": kind, "box": box} for kind, box in pairs]


def _starts(survey: Survey, copies: Ints) -> list[dict[str, Any]]:
    """The plan's layouts and today's, as far as they have the same copies as its first."""
    data, (root, *rest) = survey.data, survey.foremost(MOST_STARTS)
    found = [("The plan's first layout" if any(s.changes for s in rest) else "The plan's layout", root.where)]
    found += [(f"The plan for {legible(stage.title)}", stage.where) for stage in rest if stage.changes]
    if data.current is not None and root.changes:
        found.append(("Today's layout", data.current))
    return [
        {"title": title, "boxes": _boxes(where[copies])}
        for title, where in found
        if np.array_equal(np.flatnonzero(data.geometry.present(where)), copies)
    ]


def _travel_prices(survey: Survey) -> Floats:
    """What a unit of distance from one copy (row) to another costs over the whole plan: loaded, and empty."""
    data, standing = survey.data, survey.data.geometry.present(survey.stages[0].where)
    prices = np.zeros((2, data.size, data.size))
    for stage in survey.stages:
        prices += stage.probability * data.discount ** (stage.node.period - 1) * _node_prices(stage)
    for copy in np.flatnonzero(~standing):  # the work of a copy that is bought later goes to a like one
        for like in np.flatnonzero(standing & (data.kind == data.kind[copy]))[:1]:
            prices[:, like] += prices[:, copy]
            prices[:, :, like] += prices[:, :, copy]
    return prices * (1 - np.eye(data.size))


def _node_prices(stage: NodeFigures) -> Floats:
    data, arcs = stage.data, stage.arcs
    chart, step = data.chart(stage.node.period - 1) * (1 - np.eye(data.size)), data.step_of(arcs)
    loaded, carried = data.trip_cost * chart, (arcs.origin >= 0) & (arcs.origin != arcs.target)
    np.add.at(loaded, (arcs.origin, arcs.target), arcs.units * data.carry_cost[step] * carried)
    trips = data.step_table.trips[step] * carried
    picked = stage.by_scenario(arcs.origin, trips) + chart.sum(axis=1)
    dropped = stage.by_scenario(arcs.target, trips) + chart.sum(axis=0)
    weight = data.plant.costs.empty * stage.chances / np.maximum(picked.sum(axis=1), 1e-300)
    return np.array([loaded, np.einsum("s,si,sj->ij", weight * picked.any(axis=1), dropped, picked)])
