"""What the page opens with: what to move and when, what it costs, and what it saves."""

import math
from functools import partial
from typing import NamedTuple

from stochlayout.analysis.results import Assessment
from stochlayout.model.plan import Plan
from stochlayout.model.plant.labels import period_name
from stochlayout.model.plant.plant import Plant
from stochlayout.model.triggers import reacts
from stochlayout.report.changes import any_changes, orders
from stochlayout.report.figures import Survey
from stochlayout.report.wording import amount, is_discounted, percent, priced, verdict
from stochlayout.support.wording import counted


class Tile(NamedTuple):
    """A headline figure."""

    title: str
    value: str
    remark: str


def current_cost(plan: Plan) -> float | None:
    """What keeping today's layout costs on the plan's tree, where `solve` has priced that."""
    cost = plan.details.get("current_layout_cost")
    return float(cost) if isinstance(cost, int | float) and math.isfinite(cost) else None


def headline(survey: Survey) -> str:
    """The decision in a sentence or two. Layouts that were only priced are no recommendation."""
    if survey.plan.method != "evaluate":
        return _advice(survey)
    if any_changes(survey.plan):
        return f"As given: {_advice(survey)}"
    return "The given layout, priced." if survey.data.current is None else "Today's layout, priced."


def _advice(survey: Survey) -> str:
    root, *rest = survey.stages
    later = [stage for stage in rest if stage.changes]
    if root.changes:
        now = f"{orders(root.node).capitalize()} now" + ", for the layout below" * (root.before is None)
    else:
        now = "Set up the layout below" if root.before is None else "Keep today's layout"
    if not later:
        changed = root.changes or root.before is None
        return f"{now}, and keep it that way." if rest and changed else f"{now}."
    period = min(stage.node.period for stage in later)
    first = [stage for stage in later if stage.node.period == period]
    chance = sum(stage.probability for stage in first)
    then = period_name(survey.plant, period)
    what = "changes" if survey.plan.purchases or survey.plan.sales else "moves"
    if chance < 1 - 1e-9 or len(first) > 1:
        news = "the demand until then" if reacts(survey.plan.nodes) else "how events turn out"
        return f"{now}. What {what} in {then} depends on {news}."
    more = f" More {what} follow." if len(later) > 1 else ""
    return f"{now}, then {orders(first[0].node)} in {then}.{more}"


def tiles(survey: Survey) -> list[Tile]:
    """The cost, the moves, the saving and the proof."""
    plan, plant = survey.plan, survey.plant
    total, today = plan.cost.total, current_cost(plan)
    cash, present = partial(priced, plant), ", present value" * is_discounted(plant)
    span = f"over {counted(plant.periods, 'period')}, moves included"
    found = [Tile(f"Expected cost{present}", cash(total), span)]
    if plan.moves:
        moves = plan.expected_moves
        certain = all(stage.probability > 1 - 1e-9 for stage in survey.stages if stage.node.moves)
        remark = (
            counted(round(moves), "move") if certain else f"expected, for {amount(moves)} moves on average"
        )
        found.append(Tile("Cost of moving", cash(plan.cost.relocation), remark + present))
    else:
        found.append(Tile("Cost of moving", "0", "nothing moves"))
    if traded := plan.purchases or plan.sales:
        reach = plan.reach
        bought, sold = (
            sum(reach[name] * len(each) for name, each in part.items())
            for part in (plan.purchases, plan.sales)
        )
        mean = " on average" * any(reach[name] < 1 - 1e-9 for name in (*plan.purchases, *plan.sales))
        remark = f"{amount(bought)} bought and {amount(sold)} sold{mean}{present}"
        found.append(Tile("Machines, net of sales", cash(plan.cost.equipment), remark))
    if plant.current_layout is None:
        found.append(Tile("Saving", "Not known", "today's layout was not given"))
    elif not any_changes(plan):
        found.append(Tile("Saving", "0", "this plan is today's layout"))
    elif today is None:
        why = (
            "was not priced with this plan"
            if plan.method == "evaluate"
            else "breaks a rule or was not priced"
        )
        why = "cannot meet the demand, or breaks a rule" if traded else why
        found.append(Tile("Saving", "Not known", f"today's layout {why}"))
    else:
        share = f"{percent(abs(today - total) / abs(today))} of" if today else "against"
        title = f"Saving, net of {'all changes' if traded else 'moves'}" if today >= total else "Extra cost"
        remark = f"{share} the {cash(today)} that today's layout would cost{present}"
        found.append(Tile(title, cash(abs(today - total)), remark))
    scenarios = sum(len(node.scenarios) for node in plan.nodes)
    basis = counted(scenarios, "demand scenario") if scenarios > plant.periods else "one forecast of demand"
    return [*found, Tile("How good it is", verdict(plan), f"for {basis}")]


def warnings(plant: Plant, plan: Plan, assessment: Assessment | None) -> list[str]:
    """What the reader must know of a cheaper plan, of full machines and of demand that cannot be met."""
    found = [note for note in plan.notes if note.startswith("Warning:")]
    if assessment and (share := assessment.over_capacity.value):
        measured = f"In {percent(share)} of the tested scenarios, demand exceeds capacity in some period."
        found = [measured, *(note for note in found if "demand can exceed capacity" not in note)]
    if assessment and assessment.better_plan:
        saving = priced(plant, assessment.better_saving)
        found.insert(0, f"This plan is not the best: testing it turned up one that costs {saving} less.")
    return found


def caps_by_value(plan: Plan) -> list[tuple[float, list[str]]]:
    """Each of the `suggested_caps`, with the types of machine that it is for."""
    caps = suggested_caps(plan)
    return [(cap, [name for name in caps if caps[name] == cap]) for cap in sorted(set(caps.values()))]


def suggested_caps(plan: Plan) -> dict[str, float]:
    """The `max_utilization` that would level the load of each crowded type of machine."""
    levelling = plan.details.get("levelling")
    caps = levelling.get("max_utilization") if isinstance(levelling, dict) else None
    return (
        {name: cap for name, cap in caps.items() if isinstance(cap, float)} if isinstance(caps, dict) else {}
    )


def cautions(survey: Survey) -> list[str]:
    """A warning where the plant no longer gives the plan's costs."""
    data, plan = survey.data, survey.plan
    loaded = moving = 0.0
    for stage in survey.stages:
        arcs, distance = stage.arcs, stage.distances
        carried = arcs.units * data.handling[data.step_of(arcs)]
        travel = float(carried @ distance[arcs.origin, arcs.target])
        travel += (data.chart(stage.node.period - 1) * distance).sum()
        weight = stage.probability * data.discount ** (stage.node.period - 1)
        loaded += weight * data.trip_cost * travel
        moving += weight * sum(cost for _, cost in stage.move_figures)
    return [
        f"With this plant, {term} costs {amount(here)}, and the plan says {amount(there)}. The plant may "
        "have changed since: price the plan again with “stochlayout evaluate”."
        for term, here, there in (
            ("loaded travel", loaded, plan.cost.loaded),
            ("relocation", moving, plan.cost.relocation),
        )
        if not math.isclose(here, there, rel_tol=1e-4, abs_tol=1e-6)
    ]
