"""The business case, as files and as text."""

from functools import partial
from pathlib import Path

from stochlayout.analysis.assumptions import plan_assumptions
from stochlayout.analysis.case.results import BusinessCase
from stochlayout.cli import console, output
from stochlayout.files.atomic import write_text
from stochlayout.files.json_text import json_text
from stochlayout.files.plans import write_plan
from stochlayout.model.plant.labels import period_name
from stochlayout.model.plant.plant import Plant
from stochlayout.report import decision
from stochlayout.report.case.pitch import Pitch
from stochlayout.report.figures import Survey
from stochlayout.report.page import write_report
from stochlayout.report.wording import amount, period_label
from stochlayout.report.workbook import write_plan_workbook

MOST_PERIODS, MOST_LINES, MOST_CHANGES = 24, 8, 3


def deliver(
    plant: Plant, case: BusinessCase, folder: Path, files: output.Writers, better: Path, as_json: bool
) -> None:
    """Write `case.json` and the `files`, with the case in the reports, and print it.

    A cheaper plan that the assessment found is written to `better`.
    """
    reports: output.Writers = {
        "case.json": lambda _plant, _plan, path: write_text(json_text(case.to_dict()), path),
        "report.html": partial(write_report, case=case),
        "plan.xlsx": partial(write_plan_workbook, case=case),
    }
    written = output.write_results(plant, case.plan, folder, files | reports)
    if as_json:
        console.say_json(case.to_dict())
    else:
        _show(Pitch(Survey(plant, case.plan), case))
    say = console.tell if as_json else console.say
    if case.assessment and case.assessment.better_plan:
        written.append(output.write(partial(write_plan, case.assessment.better_plan), better))
        say(f"Testing turned up a cheaper plan. To make its case, give {better} as the PLAN.")
    say(f"Wrote {', '.join(map(str, written))}")


def _money(*values: float | None) -> list[str]:
    return ["" if value is None else amount(value) for value in values]


def _show(pitch: Pitch) -> None:
    plant, case = pitch.plant, pitch.case
    console.say(f"{plant.name or 'Business case'}: {decision.headline(pitch.survey)}", "bold")
    console.say(pitch.verdict)
    console.say()
    console.table(pitch.tiles)
    console.say()
    for caution in pitch.cautions:
        console.say(f"Warning: {caution}")
    if pitch.value is not None and pitch.changes:
        rows = [
            (str(period_label(plant, flow.period)), *_money(flow.saving, flow.outlay, balance))
            for flow, balance in pitch.balances()
        ]
        _table(rows, MOST_PERIODS, "period", "saving", "outlay", "balance")
    rows = []
    for group in case.groups:
        more = f"; and {len(group.changes) - MOST_CHANGES} more" * (len(group.changes) > MOST_CHANGES)
        when = f"{period_name(plant, group.period)}: " * (group.period > 1)
        words = when + "; ".join(group.changes[:MOST_CHANGES]) + more + f". {group.note}" * bool(group.note)
        rows.append((words, amount(group.outlay), _money(group.saving)[0] or "needed"))
    _table(rows, MOST_LINES, "changes", "outlay", "saving")
    rows = [
        (
            side.name,
            *_money(side.outlay, side.cost.value, side.extra_cost.value, side.net_present_value.value),
        )
        for side in pitch.sides
    ]
    _table(rows, len(rows), "proposal", "outlay now", "expected cost", "above this plan", "net present value")
    for side in (each for each in case.proposals if pitch.remark(each)):
        console.say(f"{side.name}: {pitch.remark(side)}")
    for line in (pitch.basis, *plan_assumptions(plant, pitch.survey.demand), *case.notes, *pitch.warnings):
        console.say(line)


def _table(rows: list[tuple[str, ...]], most: int, *header: str) -> None:
    if rows:
        console.table(rows[:most], header=header, figures=True)
        if len(rows) > most:
            console.say(f"  plan.xlsx has these and {len(rows) - most:,} more.")
        console.say()
