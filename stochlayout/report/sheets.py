"""The tables of the plan's workbook."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from itertools import compress
from typing import Any, NamedTuple

from stochlayout.analysis.assumptions import plan_assumptions
from stochlayout.analysis.standing import standing
from stochlayout.model.triggers import reacts, triggers_of
from stochlayout.report import decision
from stochlayout.report.figures import NodeFigures, Survey
from stochlayout.report.idle import idle_copies, idle_note
from stochlayout.report.loads import loads
from stochlayout.report.move_order import BOUGHT
from stochlayout.report.tables import QUANTILES, has_scrap, period_costs, plans_production, supplies, terms_of
from stochlayout.report.wording import (
    PARKING,
    TERMS,
    branch,
    discount_note,
    is_discounted,
    period_label,
    prose,
    titled,
    verdict,
)

Rows = Iterable[Sequence[Any]]


class Share(float):
    """A figure that is shown in per cent."""


class ResultSheet(NamedTuple):
    """A table. Its rows may be made as they are read."""

    name: str
    header: Sequence[str]
    rows: Rows


def summary(survey: Survey, case: Sequence[tuple[str, Any]] = ()) -> Iterator[tuple[str, Any]]:
    """The decision, its cost and what is proven. The rows of a business `case` replace the saving."""
    plan, today = survey.plan, None if case else decision.current_cost(survey.plan)
    yield "Plant", survey.plant.name
    yield "Decision", decision.headline(survey)
    yield from case
    cost = partial(titled, survey.plant)
    yield cost("Expected cost"), plan.cost.total
    yield cost("Of which relocation"), plan.cost.relocation
    if plan.purchases or plan.sales:
        yield cost("Of which machines bought, less sold"), plan.cost.equipment
    if today is not None:
        yield cost("Cost of today's layout"), today
        yield cost("Saving"), today - plan.cost.total
    if survey.plant.currency:
        yield "Currency", survey.plant.currency
    if note := discount_note(survey.plant):
        yield "Discounting", note
    yield "Demand", f"{'The plan and its costs rest' if case else 'The figures rest'} on {survey.demand}."
    yield from (("Assumed", prose(each)) for each in plan_assumptions(survey.plant, survey.demand))
    yield "How good it is", verdict(plan)
    yield from ((label, prose(sentence)) for label, sentence in standing(plan, survey.plant).labelled())
    if plan.lower_bound is not None:
        yield cost("Lower bound"), plan.lower_bound
    yield "Scenarios", sum(len(node.scenarios) for node in plan.nodes)
    yield "Method", plan.method
    yield "Seed", plan.seed
    yield "The other sheets", "Units, times and costs are expected values over the scenarios of each period."
    for note in (*(() if case else decision.cautions(survey)), *plan.notes):
        yield ("Warning", prose(note[9:])) if note.startswith("Warning: ") else ("Note", note)
    for cap, names in decision.caps_by_value(plan):
        yield f"Set max utilization to {cap:g} for", ", ".join(names)
    if idle := idle_copies(survey):
        yield "Idle machines", idle_note(survey, idle, 200)
    if any(step.kind == "park" for stage in survey.stages for step in stage.steps):
        yield "Parking", PARKING


def tables(survey: Survey) -> Iterator[ResultSheet]:
    """Every sheet but the summary. A plan with branches gets two more columns, to tell them apart."""
    data, branching = survey.data, len(survey.stages) > survey.plant.periods

    def by_node(name: str, header: str, rows: Callable[[NodeFigures], Rows], **optional: bool) -> ResultSheet:
        """The `optional` columns come last in the rows, and are kept where they say something."""
        titles = [*header.split(", "), *(each.replace("_", " ") for each in optional)]
        titles = [titled(survey.plant, each, False) if each == "Cost" else each for each in titles]
        kept = [True] * (len(titles) - len(optional)) + list(optional.values())
        first = ("Period", "Branch", "Chance") if branching else ("Period",)
        keys = (
            (s, (period_label(survey.plant, s.node.period), branch(s.node), s.probability)[: len(first)])
            for s in survey.stages
        )
        return ResultSheet(
            name,
            (*first, *compress(titles, kept)),
            ((*key, *compress(row, kept)) for s, key in keys for row in rows(s)),
        )

    if reacts(survey.plan.nodes):
        yield _triggers(survey)
    yield by_node(
        "Layouts",
        "Location, Machine, Moved from",
        _layout,
        **dict.fromkeys(("X", "Y", "Width", "Depth"), data.geometry.labelled),
    )
    yield by_node("Moves", "Machine, From, To, Distance, Cost, Step, Remark", _moves)
    yield by_node(
        "Flows",
        "Product, Step, From, From machine, To, To machine, Units, Distance",
        _flows,
        Trips=bool((data.step_table.load != 1).any()),
    )
    yield by_node(
        "Loads",
        "Machine, Location, Working time, Available, Utilisation, At most",
        _loads,
        Overtime=bool(data.max_overtime.any()),
    )
    yield _costs(survey)
    if plans_production(survey):
        columns = "Product, Demand, Stock at start, Made, Bought in, Stock at end, Sublots"
        yield by_node(
            "Production", columns, supplies, Used_in_assemblies=bool(data.bill), Scrapped=has_scrap(survey)
        )
    if survey.data.in_lots.any():
        yield by_node("Sublots", "Scenario, Probability, Product, Units, Locations, Machines", _sublots)


def _triggers(survey: Survey) -> ResultSheet:
    rows = (
        (
            period_label(survey.plant, each.node.period),
            branch(each.node),
            Share(each.chance),
            ", and ".join(each.conditions) or "whatever the demand",
            "; ".join(each.actions) or "change nothing",
        )
        for each in triggers_of(survey.plant, survey.plan.nodes)
    )
    return ResultSheet("Triggers", ("Period", "Branch", "Chance", "If", "Then, at its start"), rows)


def _layout(stage: NodeFigures) -> Rows:
    node = stage.node
    origins = {move.target: origin for move, (origin, _) in zip(node.moves, stage.move_ends, strict=True)}
    origins |= {target: BOUGHT for _, target in node.purchases}
    return (
        (at, machine, origins.get(at), *node.placements.get(at, ())) for at, machine in node.layout.items()
    )


def _moves(stage: NodeFigures) -> Rows:
    for number, step in enumerate(stage.steps, 1):
        yield step.machine, step.origin, step.target, *stage.step_figures(step), number, step.remark or None


def _flows(stage: NodeFigures) -> Rows:
    data, distance = stage.data, stage.distances
    ends = [(at, data.machine_of(copy)) for copy, at in enumerate(stage.locations)]
    arcs = stage.arcs._replace(units=stage.arcs.units * data.step_table.arrivals[data.step_of(stage.arcs)])
    trips = stage.arcs.units * data.step_table.trips[data.step_of(arcs)] * (arcs.origin != arcs.target)
    for product, step, origin, target, units, made in zip(*(c.tolist() for c in (*arcs, trips)), strict=True):
        start, far = (ends[origin], float(distance[origin, target])) if step else ((None, None), None)
        yield data.product_names[product], step + 1, *start, *ends[target], units, far, made if step else None
    if data.plant.charts:
        chart = data.chart(stage.node.period - 1)
        for origin, target in zip(*chart.nonzero(), strict=True):
            figures = float(chart[origin, target]), float(distance[origin, target])
            yield None, None, *ends[origin], *ends[target], *figures, figures[0]


def _loads(stage: NodeFigures) -> Rows:
    for load in loads(stage):
        shares = [
            Share(time / load.available) if load.limited else None for time in (load.expected, load.peak)
        ]
        yield load.machine, load.location, load.expected, load.available, *shares, load.overtime


def _costs(survey: Survey) -> ResultSheet:
    plant, terms, whole = survey.plant, terms_of(survey.plan), survey.plan.cost
    discounted = is_discounted(plant)
    rows: list[Sequence[Any]] = [
        (
            period_label(plant, row.period),
            *(row.cost.terms[term] for term in terms),
            row.cost.total,
            *row.spread.values(),
            *[row.present] * discounted,
        )
        for row in period_costs(survey)
    ]
    title = "Whole plan" + ", present value" * discounted
    rows.append(
        (
            title,
            *(whole.terms[term] for term in terms),
            whole.total,
            *[None] * len(QUANTILES),
            *[whole.total] * discounted,
        )
    )
    total = titled(plant, "Total", False)
    header = ("Period", *(TERMS[term] for term in terms), total, *QUANTILES, *["Present value"] * discounted)
    return ResultSheet("Costs", header, rows)


def _sublots(stage: NodeFigures) -> Rows:
    for number, scenario in enumerate(stage.node.scenarios, 1):
        for product, units, path in scenario.lots:
            machines = " > ".join(stage.node.layout.get(location, "") for location in path)
            yield number, scenario.probability, product, units, " > ".join(path), machines
