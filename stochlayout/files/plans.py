"""Plan files."""

import math
from collections.abc import Callable, Iterator, Mapping
from functools import cache
from typing import Any

from stochlayout.files.atomic import write_text
from stochlayout.files.json_text import dumps, json_text, read_json
from stochlayout.files.plan_schema import MOVE_KEYS, PlanFile, shrink
from stochlayout.files.saved_layouts import holds_layout
from stochlayout.files.text import Pathish, fault
from stochlayout.model.plan import Cost, Flow, NodePlan, Plan, ScenarioPlan
from stochlayout.model.plant.description import FORMAT
from stochlayout.model.scenarios.conditions import Arrival

BASIC_TERMS = ("loaded", "empty", "waiting", "relocation")

_Flows = Callable[[tuple[Flow, ...]], Any]


def read_plan(path: Pathish) -> Plan:
    """Read a plan from a JSON file.

    Args:
        path: The file, such as the `plan.json` that `stochlayout solve` writes.

    Returns:
        The plan, with the tree that it was priced on.

    Raises:
        InputError: The file cannot be read, or is not a valid plan.
    """
    document = read_json(path, result=True, shrink=shrink)
    if holds_layout(document):
        how = "Price it with `stochlayout evaluate` and give the plan.json of that, or use `read_layout`."
        raise fault(path, f"this is a saved layout, and not yet a plan. {how}")
    return document.build(PlanFile, "plan").built()


def write_plan(plan: Plan, path: Pathish) -> None:
    """Write a plan as JSON, one scenario at a time.

    Args:
        plan: The plan.
        path: The file to write. It is written completely or not at all.

    Raises:
        InputError: The file cannot be written.
    """
    quoted = cache(dumps)

    def lines(flows: tuple[Flow, ...]) -> Iterator[str]:
        for product, step, origin, target, units in flows:
            yield (
                f'{{"product": {quoted(product)}, "step": {step}, "from": {quoted(origin)}, '
                f'"to": {quoted(target)}, "units": {float(units)!r}}}'
            )

    write_text(json_text(_plan(plan, lines)), path)


def cost_to_dict(cost: Cost) -> dict[str, float]:
    """The total, the four basic terms, and the others that are not 0."""
    terms = {term: float(value) for term, value in cost.terms.items() if value or term in BASIC_TERMS}
    return {"total": float(cost.total)} | terms


def _plan(plan: Plan, flows: _Flows) -> dict[str, Any]:
    head = {key: _plain(getattr(plan, key)) for key in ("method", "seed", "status", "lower_bound")}
    return {
        "format": FORMAT,
        **head,
        "cost": cost_to_dict(plan.cost),
        "details": _plain(plan.details),
        "notes": list(plan.notes),
        "nodes": [_node(node, flows) for node in plan.nodes],
    }


def _node(node: NodePlan, flows: _Flows) -> dict[str, Any]:
    placements = {label: rectangle._asdict() for label, rectangle in node.placements.items()}
    trades = {
        "purchases": [{"machine": machine, "to": target} for machine, target in node.purchases],
        "sales": [{"machine": machine, "from": origin} for machine, origin in node.sales],
    }
    return {
        **{key: _plain(getattr(node, key)) for key in ("name", "parent", "period", "probability")},
        **Arrival.of(node).to_dict(),
        **({"trigger": node.trigger} if node.trigger else {}),
        "layout": _plain(node.layout),
        **({"placements": placements} if placements or not node.layout else {}),
        "moves": [dict(zip(MOVE_KEYS, move, strict=True)) for move in node.moves],
        **{key: entries for key, entries in trades.items() if entries},
        **({"stock": _plain(node.stock)} if node.stock else {}),
        "cost": cost_to_dict(node.cost),
        "scenarios": [_scenario(scenario, flows) for scenario in node.scenarios],
    }


def _scenario(scenario: ScenarioPlan, flows: _Flows) -> dict[str, Any]:
    extras = {"subcontracted": scenario.subcontracted, "lots": [lot._asdict() for lot in scenario.lots]}
    return {
        "probability": float(scenario.probability),
        "demand": dict(scenario.demand),
        **{key: _plain(value) for key, value in extras.items() if value},
        "cost": cost_to_dict(scenario.cost),
        "flows": flows(scenario.flows),
    }


def _plain(value: Any) -> Any:
    """What JSON can hold: lists for tuples and arrays, and null for what is not finite."""
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {str(key): _plain(each) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(each) for each in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
