"""The report: one HTML file that needs no network."""

import re
from contextlib import suppress
from functools import cache, partial
from typing import TYPE_CHECKING, Any

import numpy as np
from jinja2 import Environment, PackageLoader, StrictUndefined

from stochlayout.analysis.assumptions import plan_assumptions
from stochlayout.analysis.standing import standing
from stochlayout.files.atomic import write_text
from stochlayout.files.text import Pathish
from stochlayout.model.plan import Plan
from stochlayout.model.plant.labels import period_name
from stochlayout.model.plant.plant import Plant
from stochlayout.model.triggers import acting_triggers, reacts
from stochlayout.report import charts, decision, loads, tables, wording
from stochlayout.report import node_views as frames
from stochlayout.report.case.charts import case_charts
from stochlayout.report.case.pitch import Pitch, analyses_of
from stochlayout.report.changes import any_changes
from stochlayout.report.figures import Survey
from stochlayout.report.hall_editor import editor_data
from stochlayout.report.idle import idle_copies, idle_note
from stochlayout.report.picture import Painter
from stochlayout.report.shapes import AISLE, FLOW, TERM_COLOURS
from stochlayout.report.svg import svg
from stochlayout.report.today import today_view
from stochlayout.report.tree_drawing import tree_drawing
from stochlayout.support.errors import InfeasibleError, InputError
from stochlayout.support.wording import counted, legible

if TYPE_CHECKING:
    from stochlayout.analysis.case.results import BusinessCase
    from stochlayout.analysis.relayouts import Trades
    from stochlayout.analysis.results import Assessment, Comparison
    from stochlayout.simulation.results import Simulation


def write_report(
    plant: Plant,
    plan: Plan,
    path: Pathish,
    *,
    assessment: "Assessment | None" = None,
    comparison: "Comparison | None" = None,
    simulation: "Simulation | None" = None,
    case: "BusinessCase | None" = None,
) -> None:
    """Write the report of a plan as one HTML file that needs no network.

    Args:
        plant: The plant.
        plan: A plan for that plant.
        path: The file to write. It is written completely or not at all.
        assessment: The result of `assess`, which gets a section of its own.
        comparison: The result of `compare`, which gets a section of its own.
        simulation: The result of `simulate`, which gets a section of its own.
        case: The `business_case` of this plan. The page opens with it, and shows its assessment, comparison
            and simulation unless you give others.

    Raises:
        InputError: The plan is for another plant, the case is for another plan, or the file cannot be
            written.
    """
    survey = Survey(plant, plan)
    assessment, comparison, simulation = analyses_of(plan, case, assessment, comparison, simulation)
    pitch = Pitch(survey, case) if case else None
    painter = Painter(survey.data)
    today = today_view(survey, painter)
    shown, products = frames.frames_of(survey, painter)
    periods, terms = tables.period_costs(survey), tables.terms_of(plan)
    tightest, uneven = loads.tightest(survey), loads.uneven(survey)
    traded = _trades(survey)
    branching = len(plan.nodes) > plant.periods
    page = _templates().get_template("page.html")
    text = page.render(
        plant=plant,
        plan=plan,
        survey=survey,
        priced=partial(wording.priced, plant),
        titled=partial(wording.titled, plant),
        period_label=partial(wording.period_label, plant),
        period_name=partial(period_name, plant),
        discount_note=wording.discount_note(plant),
        headline=decision.headline(survey),
        tiles=pitch.tiles if pitch else decision.tiles(survey),
        cautions=pitch.warnings
        if pitch
        else decision.cautions(survey) + decision.warnings(plant, plan, assessment),
        assumptions=plan_assumptions(plant, survey.demand),
        reacts=reacts(plan.nodes),
        triggers=acting_triggers(plant, plan.nodes) if reacts(plan.nodes) else [],
        tree_picture=svg("The plan's tree", tree_drawing(plant, plan)) if branching else None,
        frames=shown,
        products=products,
        product_arrows=[frame.by_product for frame in shown],
        today=today,
        editor=editor_data(survey),
        shows_traffic=painter.floor.shows_traffic,
        scale_note=painter.floor.note,
        legend=painter.legend(),
        periods=periods,
        terms=terms,
        trades=traded,
        trade_terms=[term for term in terms if any(row.savings.terms[term] for row in traded.rows)],
        cost_chart=svg("Expected cost by term and period", charts.cost_chart(plant, periods, terms)),
        idle=idle_note(survey, idle, 40) if (idle := idle_copies(survey)) else None,
        caps=decision.caps_by_value(plan),
        standing=standing(plan, plant),
        tightest=tightest,
        uneven=uneven,
        production=tables.plans_production(survey),
        most_rows=frames.TABLE_ROWS // len(shown) // 2,
        assessment=assessment,
        histogram=_histogram(plant, assessment),
        comparison=comparison,
        simulation=simulation,
        case=case,
        pitch=pitch,
        case_charts=case_charts(pitch) if pitch else {},
    )
    write_text(re.sub(r"\n\s*", "\n", text), path)  # without the templates' indents and empty lines


def _trades(survey: Survey) -> "Trades":
    """There are none to show where the plant has changed so that the plan no longer runs."""
    from stochlayout.analysis.relayouts import Trades, trades

    with suppress(InfeasibleError, InputError):
        if any_changes(survey.plan):
            return trades(survey.data, survey.plan, np.array([stage.where for stage in survey.stages]))
    return Trades([], False)


def _histogram(plant: Plant, assessment: "Assessment | None") -> str | None:
    if assessment is None:
        return None
    drawing = charts.histogram(
        assessment.costs,
        assessment.chances,
        assessment.planned_cost,
        wording.titled(plant, "Cost of the whole plan"),
    )
    return None if drawing is None else svg("Cost over the fresh scenarios", drawing)


def _shown(value: Any) -> Any:
    return legible(value) if type(value) is str else value


@cache
def _templates() -> Environment:
    templates = Environment(
        loader=PackageLoader(__package__),
        autoescape=True,
        undefined=StrictUndefined,
        finalize=_shown,
    )
    for each in (wording.amount, wording.beside, wording.percent, counted, wording.prose):
        templates.filters[each.__name__] = templates.globals[each.__name__] = each
    templates.globals.update(
        TERMS=wording.TERMS,
        PARKING=wording.PARKING,
        KINDS=wording.KINDS,
        TERM_COLOURS=TERM_COLOURS,
        AISLE=AISLE,
        FLOW=FLOW,
        BOTTLENECK=loads.BOTTLENECK,
        MOST_DOTS=charts.MOST_DOTS,
        NAMED_DOTS=charts.NAMED_DOTS,
        verdict=wording.verdict,
        has_scrap=tables.has_scrap,
        supplies=tables.supplies,
        typical_scenario=tables.typical_scenario,
    )
    return templates
