"""A plan as text: its layouts and moves, its costs, and what is proven about it."""

from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path

from stochlayout.analysis.assumptions import plan_assumptions
from stochlayout.analysis.standing import standing
from stochlayout.cli import console, floor_view, policy_view
from stochlayout.cli.wording import figure
from stochlayout.files.plans import cost_to_dict
from stochlayout.model.plan import NodePlan, Plan
from stochlayout.model.plant.labels import money, period_name
from stochlayout.model.plant.persistence import is_stated
from stochlayout.model.plant.plant import Plant
from stochlayout.model.triggers import reacts
from stochlayout.report.changes import any_changes, changes
from stochlayout.report.decision import warnings
from stochlayout.report.figures import Survey
from stochlayout.report.idle import idle_copies, idle_note
from stochlayout.report.loads import loads
from stochlayout.report.move_order import Lift
from stochlayout.report.wording import amount, titled
from stochlayout.support.wording import counted, listed

MOST_LAYOUTS = 12
MOST_MOVES = 20  # of one layout
MOST_REDRAWN = 40  # machines; a larger floor is drawn once, and its moves tell the rest
MOST_NAMED = 8  # types of machine in one sentence
_TERMS = {"loaded": "loaded travel", "empty": "empty travel"}


def show(plant: Plant, plan: Plan, written: Sequence[Path]) -> None:
    """Print the plan, and where it was written."""
    survey, scenarios = Survey(plant, plan), counted(sum(len(n.scenarios) for n in plan.nodes), "scenario")
    console.say(f"{plant.name or 'Plan'}: {counted(plant.periods, 'period')}, {scenarios}", "bold")
    _layouts(survey)
    if reacts(plan.nodes):
        policy_view.show(plant, plan)
    _costs(plant, plan)
    console.say()
    console.say(f"These figures rest on {survey.demand}.")
    for sentence in plan_assumptions(plant, survey.demand) if plant.correlations or is_stated(plant) else ():
        console.say(sentence)
    _saving(plant, plan)
    _overtime(survey)
    _spine(plan)
    if idle := idle_copies(survey):
        console.say()
        console.say(idle_note(survey, idle, 8))
    console.say()
    console.say(f"Method: {plan.method}. Status: {plan.status}.")
    for label, sentence in standing(plan, plant).labelled():
        console.say(f"{label}: {sentence}")
    for note in plan.notes:
        if not note.startswith("Warning:"):
            console.say(f"Note: {note}")
    for note in warnings(plant, plan, None):
        console.say()
        console.say(note)
    console.say()
    console.say(f"Wrote {', '.join(map(str, written))}")


def _arrangement(node: NodePlan) -> tuple[object, ...]:
    return node.layout, node.placements


def _spans(plan: Plan) -> list[list[NodePlan]]:
    """The nodes in runs that keep one layout and do not branch, each run followed by its branches."""
    children: dict[str | None, list[NodePlan]] = {}
    for node in plan.nodes:
        children.setdefault(node.parent, []).append(node)
    spans, pending = [], children[None][:]
    while pending:
        span = [pending.pop()]
        while len(after := children.get(span[-1].name, [])) == 1 and _arrangement(after[0]) == _arrangement(
            span[-1]
        ):
            span.append(after[0])
        spans.append(span)
        pending += reversed(after)
    return spans


def _layouts(survey: Survey) -> None:
    plant, plan = survey.plant, survey.plan
    reach, layouts = plan.reach, {node.name: _arrangement(node) for node in plan.nodes}
    # Branches that all keep the first layout need no word each.
    spans = (
        _spans(plan)
        if any(each != _arrangement(plan.nodes[0]) for each in layouts.values())
        else [list(plan.nodes)]
    )
    if reacts(plan.nodes):  # whose triggers tell the rest
        spans = spans[:1]
    for span in spans[:MOST_LAYOUTS]:
        node, last = span[0], max(each.period for each in span)
        title = period_name(plant, last, "Period")
        if last > node.period:
            title = f"{period_name(plant, node.period, 'Periods')} to {period_name(plant, last, '')}"
        if reach[node.name] < 1 - 1e-9:
            branch = node.name.removeprefix(f"{node.period} ")
            title += f", branch '{branch}' (chance {100 * reach[node.name]:.3g}%)"
        if changes(node) or node.parent is not None or plant.current_layout:
            title += f": {changes(node) or 'no moves'}"
        console.say()
        console.say(title, "bold")
        if node.parent is None or (
            layouts[node.name] != layouts[node.parent] and len(node.layout) <= MOST_REDRAWN
        ):
            floor_view.show(plant.floor, node.layout, node.placements)
        _moves(survey.stage(node.name).steps)
    if len(spans) > MOST_LAYOUTS:
        console.say(f"The other {len(spans) - MOST_LAYOUTS:,} stretches of the plan are in plan.json.")


def _moves(steps: list[Lift]) -> None:
    shown = steps[:MOST_MOVES]
    if shown:
        rows = [(str(n), s.machine, s.origin, s.target, s.remark) for n, s in enumerate(shown, 1)]
        width = 5 if any(step.remark for step in shown) else 4
        what = "machine" if any(step.kind in ("sell", "buy") for step in steps) else "move"
        console.table((row[:width] for row in rows), header=("step", what, "from", "to", "")[:width])
    if len(steps) > MOST_MOVES:
        console.say(f"  and {counted(len(steps) - MOST_MOVES, 'more step')}, in report.html and plan.xlsx")


def _costs(plant: Plant, plan: Plan) -> None:
    terms = cost_to_dict(plan.cost)
    terms["total"] = terms.pop("total")
    console.say()
    console.say(titled(plant, "Expected cost"), "bold")
    console.table(((_TERMS.get(term, term), figure(value)) for term, value in terms.items()), figures=True)


def _saving(plant: Plant, plan: Plan) -> None:
    today = plan.details.get("current_layout_cost")
    traded = plan.purchases or plan.sales
    if today is None and traded and plant.current_layout:
        console.say(
            "Today's layout cannot meet this demand, or breaks a rule, so there is no saving to give."
        )
    if today is not None and any_changes(plan):
        saving = today - plan.cost.total
        kept, change = (money(plant, figure(each)) for each in (today, abs(saving)))
        effect = f"saves {change}" if saving >= 0 else f"costs {change} more"
        what = "changes" if traded else "moves"
        console.say(f"Keeping today's layout would cost {kept}. With its {what}, this plan {effect}.")


def _overtime(survey: Survey) -> None:
    times = defaultdict[str, float](float)
    for stage in survey.stages if survey.data.max_overtime.any() else ():
        for load in loads(stage):
            times[load.machine] += stage.probability * load.overtime
    if worked := [
        f"{amount(time)} on {name}" for name, time in sorted(times.items(), key=lambda each: -each[1]) if time
    ]:
        more = [counted(len(worked) - MOST_NAMED, "more type")] * (len(worked) > MOST_NAMED)
        console.say(f"Expected overtime in all, in units of time: {listed(worked[:MOST_NAMED] + more)}.")


def _spine(plan: Plan) -> None:
    travel, bound = plan.details.get("spine_travel"), plan.details.get("spine_bound")
    if travel:
        least = "" if bound is None else f" Its lower bound is {figure(bound)}."
        console.say()
        console.say(f"Travel along the spine, in trips times distance: {figure(travel)}.{least}")
