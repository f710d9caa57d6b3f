"""A plan as pandas DataFrames. A new table is a function and a row of `_TABLES`."""

from dataclasses import fields
from typing import TYPE_CHECKING, Any

from stochlayout.model.floors.geometry import Rectangle
from stochlayout.support.errors import InputError, suggest

if TYPE_CHECKING:
    import pandas as pd

    from stochlayout.model.plan import Plan

_Table = tuple[dict[str, Any], list[tuple[Any, ...]]]  # the type of each column, and the rows
_NODE = {"node": str, "period": int}


def _sides(plan: "Plan") -> dict[str, Any]:
    """The columns of the rectangle on which a copy comes to stand, if the plan has any."""
    return dict.fromkeys(Rectangle._fields, float) if any(node.placements for node in plan.nodes) else {}


def _layouts(plan: "Plan") -> _Table:
    rows = [
        (node.name, node.period, at, machine, *node.placements.get(at, ()))
        for node in plan.nodes
        for at, machine in node.layout.items()
    ]
    return _NODE | {"location": str, "machine": str} | _sides(plan), rows


def _moves(plan: "Plan") -> _Table:
    rows = [
        (n.name, n.period, *move, *n.placements.get(move.target, ())) for n in plan.nodes for move in n.moves
    ]
    return _NODE | {"machine": str, "origin": str, "target": str} | _sides(plan), rows


def _purchases(plan: "Plan") -> _Table:
    rows = [
        (n.name, n.period, *each, *n.placements.get(each.target, ()))
        for n in plan.nodes
        for each in n.purchases
    ]
    return _NODE | {"machine": str, "target": str} | _sides(plan), rows


def _sales(plan: "Plan") -> _Table:
    rows = [(node.name, node.period, *each) for node in plan.nodes for each in node.sales]
    return _NODE | {"machine": str, "origin": str}, rows


def _flows(plan: "Plan") -> _Table:
    reach = plan.reach
    rows = [
        (node.name, node.period, number, reach[node.name] * scenario.probability, *flow)
        for node in plan.nodes
        for number, scenario in enumerate(node.scenarios)
        for flow in scenario.flows
    ]
    own = {"product": str, "step": int, "origin": str, "target": str, "units": float}
    return _NODE | {"scenario": int, "probability": float} | own, rows


def _costs(plan: "Plan") -> _Table:
    reach = plan.reach
    rows = [(n.name, n.period, reach[n.name], *n.cost.terms.values(), n.cost.total) for n in plan.nodes]
    return _NODE | dict.fromkeys(
        ["probability", *(each.name for each in fields(plan.cost)), "total"], float
    ), rows


_TABLES = {
    "layouts": _layouts,
    "moves": _moves,
    "purchases": _purchases,
    "sales": _sales,
    "flows": _flows,
    "costs": _costs,
}


def frame_of(plan: "Plan", name: str) -> "pd.DataFrame":
    """One table of the plan. Its columns of numbers keep their types even if it has no rows."""
    if not isinstance(name, str) or name not in _TABLES:
        raise InputError(f"a plan has no table {name!r}. {suggest(name, _TABLES)}")
    import pandas as pd

    types, rows = _TABLES[name](plan)
    return pd.DataFrame(rows, columns=list(types)).astype({k: t for k, t in types.items() if t is not str})
