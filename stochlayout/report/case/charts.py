"""The two pictures of the business case: how the saving may turn out, and what each further outlay brings."""

from markupsafe import Markup

from stochlayout.report import charts
from stochlayout.report.case.pitch import Pitch
from stochlayout.report.svg import svg
from stochlayout.report.wording import titled

_WIDTH = 440


def case_charts(pitch: Pitch) -> dict[str, Markup]:
    """`spread` and `curve`, as far as there is something to draw."""
    case, plant, found = pitch.case, pitch.plant, {}
    title = titled(plant, "Net present value", present=False)
    if spread := charts.histogram(case.savings, case.chances, pitch.value or 0, title, _WIDTH):
        found["spread"] = svg("The net present value over the draws of demand", spread)
    if any(each.group.saving for each in pitch.totals):
        points = [(each.outlay, each.saving, str(line)) for line, each in enumerate(pitch.totals, 1)]
        across, up = (titled(plant, each, present=False) for each in ("Outlay so far", "Saving so far"))
        found["curve"] = svg("Saving against outlay", charts.curve(points, across, up, _WIDTH))
    return found
