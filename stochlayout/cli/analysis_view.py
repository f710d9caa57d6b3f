"""The results of `assess` and `compare`, as files and as text."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from stochlayout.analysis.results import Assessment, Comparison, Figure
from stochlayout.analysis.standing import Standing, demand_basis
from stochlayout.cli import console, output
from stochlayout.files.atomic import write_text
from stochlayout.files.json_text import json_text
from stochlayout.files.plans import write_plan
from stochlayout.model.plan import Plan
from stochlayout.model.plant.plant import Plant
from stochlayout.report.wording import is_discounted
from stochlayout.support.wording import counted, money

_ESTIMATE = (
    "Not proven: it rests on searches that may have missed a better plan, or on simulated waiting. "
    "The true figure may be quite different."
)


def deliver(
    plant: Plant,
    plan: Plan,
    name: str,
    result: Assessment | Comparison,
    folder: Path,
    files: output.Writers,
    as_json: bool,
    better: Path | None = None,
) -> None:
    """Write `name`.json and the `files`, with a section of that name in the report, and print the result.

    A cheaper plan that an assessment found is written to `better`.
    """
    from stochlayout.report.page import write_report

    section: dict[str, Any] = {name: result}
    data = output.write(partial(write_text, json_text(result.to_dict())), folder / f"{name}.json")
    saved = []
    if better and isinstance(result, Assessment) and result.better_plan:
        saved.append(output.write(partial(write_plan, result.better_plan), better))
    if as_json:
        console.say_json(result.to_dict())
    elif isinstance(result, Assessment):
        _show_assessment(plant, result)
    else:
        _show_comparison(plant, plan, result)
    rest = output.write_results(
        plant, plan, folder, files | {"report.html": partial(write_report, **section)}
    )
    say = console.tell if as_json else console.say
    for path in saved:
        say(f"The cheaper plan is saved as {path}. `stochlayout report` draws it and lists its moves.")
    say(f"Wrote {', '.join(map(str, (data, *saved, *rest)))}")


def _show_assessment(plant: Plant, result: Assessment) -> None:
    console.say(f"{plant.name or 'The plan'}: tested on {counted(result.scenarios, 'scenario')}", "bold")
    _say_unit(plant)
    _figures(
        ("Cost on the plan's own scenarios", Figure(result.planned_cost), money),
        ("Cost on fresh scenarios", result.cost, money),
        ("Mean of the worst 5%", result.worst_cost, money),
        ("Scenarios over capacity", result.over_capacity, _share),
        ("Value of the stochastic solution", result.value_of_stochastic_solution, money),
        ("Value of perfect information", result.value_of_perfect_information, money),
        ("Optimality gap", result.shown_gap, money),
    )
    console.say("The stochastic solution's value is what planning for mean demand would cost more.", "dim")
    console.say("Perfect information's is what knowing all demand beforehand would save.", "dim")
    console.say("The gap is what the best plan for the true demand would save.", "dim")
    console.say()
    console.say(result.demand)
    _conclusions(result)


def _say_unit(plant: Plant) -> None:
    words = [f"in {plant.currency}"] * bool(plant.currency)
    words += [f"present values, at {100 * plant.discount_rate:.4g}% a period"] * is_discounted(plant)
    if words:
        console.say(f"Costs are {' and are '.join(words)}.")
    console.say()


def _conclusions(result: Assessment | Comparison) -> None:
    for note in result.notes:
        console.say(note)
    console.say()
    for label, sentence in Standing(result.proven, result.likely, result.advice).labelled():
        console.say(f"{label}: {sentence}", "bold" if label == "Next" else None)
    console.say()


def _show_comparison(plant: Plant, plan: Plan, result: Comparison) -> None:
    best = result.best
    assert best.cost is not None
    least, rows = best.cost.total, []
    console.say(f"{plant.name or 'The plant'}. The cheapest kind found: {best.label.lower()}", "bold")
    _say_unit(plant)
    for kind in result.kinds:
        if kind.cost is None:
            rows.append((kind.label, "none", "", "", ""))
            continue
        above = _share(max(kind.cost.total - least, 0) / abs(least)) if least else ""
        rows.append(
            (kind.label, money(kind.cost.total), above, f"{kind.moves:.1f}", money(kind.cost.relocation))
        )
    console.table(rows, header=("kind", "expected cost", "above best", "moves", "their cost"), figures=True)
    console.say()
    for kind in result.kinds:
        if kind.note:
            console.say(f"{kind.label}. {kind.note}")
    console.say(f"All of these rest on {demand_basis(plant, plan)}.")
    console.say()
    _figures(
        ("Robustness gap", result.robustness_gap, _share),
        ("Break-even cost of a move", result.break_even_move_cost, money),
        ("As a multiple of the plant's", result.break_even_factor, money),
    )
    console.say("The gap is how much dearer the robust layout is than the best plan with free moves.", "dim")
    console.say("Where a move costs more than the break-even, moving no longer pays.", "dim")
    _conclusions(result)


def _figures(*lines: tuple[str, Figure, Callable[[float], str]]) -> None:
    """A table of labelled figures, and their notes below it."""
    rows = [
        (
            label + (" *" if each.estimate and each.value is not None else ""),
            each.shown(shown),
            _interval(each, shown),
        )
        for label, each, shown in lines
    ]
    header = ("", "", "95% interval") if any(row[2] for row in rows) else ()
    console.table(rows, header=header, figures=True)
    console.say()
    if any(row[0].endswith("*") for row in rows):
        console.say(f"* {_ESTIMATE}")
    for note in dict.fromkeys(each.note for _, each, _ in lines if each.note):
        labels = ", ".join(label.lower() for label, each, _ in lines if each.note == note)
        console.say(f"{labels.capitalize()}: {note[0].lower()}{note[1:]}")


def _interval(each: Figure, shown: Callable[[float], str]) -> str:
    if each.low is None or each.high is None or each.low == each.high:
        return ""
    return f"{shown(each.low)} to {shown(each.high)}"


def _share(value: float) -> str:
    return "under 0.1%" if 1e-9 < value < 5e-4 else f"{value:.1%}"
