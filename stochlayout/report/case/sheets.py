"""The sheets of the business case, and those of the assessment, the comparison and the simulation."""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

from stochlayout.analysis.results import Assessment, Comparison, Figure
from stochlayout.analysis.standing import Standing
from stochlayout.model.plant.plant import Plant
from stochlayout.report.case.pitch import Pitch
from stochlayout.report.sheets import ResultSheet, Share
from stochlayout.report.wording import KINDS, period_label, prose, titled

if TYPE_CHECKING:
    from stochlayout.simulation.results import Simulation

_LEVELS = [0, 0.01, 0.05, 0.1, 0.25, 0.5, 0.75, 0.9, 0.95, 0.99, 1]
_FIGURE = ("Figure", "Value", "95% interval from", "To", "Remark")


def _share(value: float | None) -> Share | None:
    return None if value is None else Share(value)


def case_summary(pitch: Pitch) -> Iterator[tuple[str, Any]]:
    """The rows that follow the decision."""
    case, money = pitch.case, partial(titled, pitch.plant, present=False)
    yield "Business case", prose(pitch.verdict)
    yield money("Outlay now"), case.outlay
    if pitch.value is not None and pitch.changes:
        yield money("Saving before outlays, all periods"), sum(flow.saving or 0.0 for flow in case.periods)
        yield money("Net present value"), pitch.value
        for title, time in (("Payback", case.payback), ("Discounted payback", case.discounted_payback)):
            yield f"{title}, in periods", "Not by the end" if time is None else time
        yield "Chance of a loss", _share(case.chance_of_loss.value)
    if pitch.first_few:
        yield "The first changes", f"{pitch.first_few} See the sheet Changes."
    yield from (("Caution", prose(each)) for each in pitch.cautions)
    yield "The case rests on", " ".join([pitch.basis, *map(prose, case.notes)])


def case_tables(pitch: Pitch) -> Iterator[ResultSheet]:
    """The money by period, the worth of each change, the spread of the saving and the proposals."""
    case, plant, money = pitch.case, pitch.plant, partial(titled, pitch.plant, present=False)
    header = "Running cost if nothing changes, Running cost with the plan, Saving, Outlay, Balance at the end"
    yield ResultSheet(
        "Cash flow",
        (
            "Period",
            *map(money, [*header.split(", "), "Present value"]),
            *("Chance that the plan falls short of demand", "Chance that today's layout does"),
        ),
        [
            (
                period_label(plant, flow.period),
                *(flow.unchanged_cost, flow.cost, flow.saving, flow.outlay, balance, flow.present_value),
                *map(_share, (flow.over_capacity, flow.unchanged_over_capacity)),
            )
            for flow, balance in pitch.balances()
        ],
    )
    if case.groups:
        figures = (titled(plant, each) for each in ("Outlay", "Saving", "Outlay so far", "Saving so far"))
        titles = ("Line", "Period", "Change", *figures, "Machines so far", "Remark")
        yield ResultSheet("Changes", titles, _changes(pitch))
    if len(set(case.savings)) > 1:
        points = zip(map(Share, _LEVELS), pitch.quantiles(_LEVELS), strict=True)
        yield ResultSheet("Risk", ("With a chance of", money("The net present value is at most")), points)
    if pitch.sides:
        yield ResultSheet(
            "Proposals",
            (
                *("Proposal", "Machines changed now", money("Outlay now"), titled(plant, "Expected cost")),
                *(
                    "Above this plan",
                    "Net present value",
                    "Payback, in periods",
                    "Chance of a loss",
                    "Remark",
                ),
            ),
            [
                (
                    *(side.name, side.changes, side.outlay, side.cost.value, side.extra_cost.value),
                    *(side.net_present_value.value, side.payback, _share(side.chance_of_loss.value)),
                    prose(pitch.remark(side)) or None,
                )
                for side in pitch.sides
            ],
        )


def _changes(pitch: Pitch) -> Iterator[Sequence[Any]]:
    """A row for each change. The figures of a group stand in its first row, so that the columns add up."""
    for line, (group, outlay, saving) in enumerate(pitch.totals, 1):
        figures: Sequence[Any] = (
            group.outlay,
            group.saving,
            outlay,
            saving,
            group.machines,
            group.note or None,
        )
        for change in group.changes:
            yield line, period_label(pitch.plant, group.period), change, *figures
            figures = [None] * len(figures)


def _figure(title: str, figure: Figure, kind: type[float] = float) -> Sequence[Any]:
    values = (None if each is None else kind(each) for each in (figure.value, figure.low, figure.high))
    return title, *values, prose(f"{'An estimate. ' * figure.estimate}{figure.note}".strip()) or None


def _conclusions(result: Assessment | Comparison) -> Iterator[Sequence[Any]]:
    labelled = Standing(result.proven, result.likely, result.advice).labelled()
    for label, sentence in (*labelled, *(("Note", note) for note in result.notes)):
        yield label, None, None, None, prose(sentence)


def analysis_tables(
    plant: Plant, trust: Assessment | None, kinds: Comparison | None, simulation: "Simulation | None"
) -> Iterator[ResultSheet]:
    """Sheets for those of the three that are given."""
    cost = partial(titled, plant)
    if trust:
        rows = [
            _figure(cost("Cost on the plan's own scenarios"), Figure(trust.planned_cost)),
            _figure(cost(f"Cost on {trust.scenarios:,} fresh scenarios"), trust.cost),
            _figure(cost("Mean of the worst 5%"), trust.worst_cost),
            _figure("Scenarios over capacity", trust.over_capacity, Share),
            _figure(cost("Value of the stochastic solution"), trust.value_of_stochastic_solution),
            _figure(cost("Value of perfect information"), trust.value_of_perfect_information),
            _figure(cost("Optimality gap"), trust.shown_gap),
        ]
        yield ResultSheet("Assessment", _FIGURE, [*rows, *_conclusions(trust)])
    if kinds:
        rows = [
            (
                kind.label,
                *((kind.cost.total, kind.cost.relocation, kind.moves) if kind.cost else [None] * 3),
                prose(f"{KINDS.get(kind.name, '') * bool(kind.cost)} {kind.note}".strip()),
            )
            for kind in kinds.kinds
        ]
        rows += [
            _figure("Robustness gap", kinds.robustness_gap, Share),
            _figure(cost("Break-even cost of a move", False), kinds.break_even_move_cost),
            _figure("Break-even factor", kinds.break_even_factor),
        ]
        header = ("Kind or figure", f"{cost('Expected cost')}, or value", "Cost of moving", "Moves", "Remark")
        yield ResultSheet("Comparison", header, [*rows, *_conclusions(kinds)])
    if simulation:
        header = ("Period", "Measure", "Machine", "Mean", "Half of its 95% interval")
        yield ResultSheet("Simulation", header, _measures(plant, simulation))


def _measures(plant: Plant, simulation: "Simulation") -> Iterator[Sequence[Any]]:
    periods = [(period_label(plant, n), each) for n, each in enumerate(simulation.periods, 1)]
    for label, each in [("All", simulation), *periods * (len(periods) > 1)]:
        amounts = {"Units a period": each.units, "Work in process": each.wip, "Flow time": each.flow_time}
        for title, estimate in (amounts | {"Waiting a unit": each.waiting_per_unit}).items():
            yield label, title, None, estimate.mean, estimate.half_width
        fleet = [("Vehicles loaded", each.loaded_utilization), ("Vehicles empty", each.empty_utilization)]
        for name, share in (*fleet * bool(plant.transport), *each.machine_utilization.items()):
            yield label, "Busy", name, Share(share.mean), Share(share.half_width)
