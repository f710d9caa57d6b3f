"""The business case in words, for the person who signs."""

import math
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from stochlayout.analysis.case.results import Appraisal, BusinessCase, CashFlow, ChangeGroup
from stochlayout.analysis.results import Assessment, Comparison, Figure
from stochlayout.model.plan import Plan
from stochlayout.model.plant.labels import period_name
from stochlayout.report import decision
from stochlayout.report.changes import any_changes
from stochlayout.report.decision import Tile
from stochlayout.report.figures import Survey
from stochlayout.report.wording import amount, is_discounted, percent, priced
from stochlayout.support.errors import InputError
from stochlayout.support.wording import counted

if TYPE_CHECKING:
    from stochlayout.simulation.results import Simulation

_FREE = "the first layout is taken as free"
_FEW = 5  # machines, whose share of the saving is pointed out
_NOTABLE = 0.01  # the share of the cost from which a cheaper plan is a caution


class RunningTotal(NamedTuple):
    """A group of changes, with the outlay and the saving of it and of all the groups before it."""

    group: ChangeGroup
    outlay: float
    saving: float


def analyses_of(
    plan: Plan,
    case: BusinessCase | None,
    assessment: Assessment | None,
    comparison: Comparison | None,
    simulation: "Simulation | None",
) -> "tuple[Assessment | None, Comparison | None, Simulation | None]":
    """Those that are given, or else those of the case."""
    if case is None:
        return assessment, comparison, simulation
    if not isinstance(case, BusinessCase):
        raise InputError(f"`case` is a {type(case).__name__}. Give the result of `business_case`.")
    one, other = ([(n.name, n.layout, n.placements) for n in each.nodes] for each in (plan, case.plan))
    if one != other:
        raise InputError("the business case was made for another plan. Give `case.plan` as the plan.")
    return assessment or case.assessment, comparison or case.comparison, simulation or case.simulation


class Pitch:
    """The sentences and the derived figures that all outputs of a case share."""

    def __init__(self, survey: Survey, case: BusinessCase) -> None:
        self.survey, self.plant, self.case = survey, survey.plant, case
        self.value, self.changes = case.net_present_value.value, any_changes(case.plan)
        first, last = (period_name(self.plant, each) for each in (1, self.plant.periods))
        self.span = f"in {first}" if self.plant.periods == 1 else f"from {first} to {last}"

    def cash(self, value: float) -> str:
        """Money, with the currency."""
        return priced(self.plant, value)

    @property
    def verdict(self) -> str:
        """What it costs and what it brings, in a sentence or two."""
        case = self.case
        if case.unchanged and not self.changes:
            found = "This plan is today's layout, so it" if case.plan.method == "evaluate" else ""
            return f"{found or 'No change was found that pays. Keeping the layout'} needs no outlay."
        now = f"{'brings in' if case.outlay < 0 else 'costs'} {self.cash(abs(case.outlay))}"
        start = f"The plan {now if case.outlay else 'needs no outlay'} now."
        if self.value is None:
            return f"{start} {case.net_present_value.note}"
        result = f"{'save' if self.value >= 0 else 'lose'} {self.cash(abs(self.value))}"
        present = ", in present value" * is_discounted(self.plant)
        return (
            f"{start} Against changing nothing, and after all outlays, it is expected to {result} "
            f"{self.span}{present}."
        )

    @property
    def tiles(self) -> list[Tile]:
        """The outlay, the saving, the net present value, the payback and the risk."""
        case, later = self.case, sum(flow.outlay for flow in self.case.periods[1:])
        remark = self.survey.stages[0].changes or ("nothing changes now" if case.unchanged else _FREE)
        remark += f"; {self.cash(later)} expected later" * bool(later)
        found = [Tile("Outlay now", self.cash(case.outlay), remark)]
        if self.value is None or not self.changes:
            cost = f"{self.span}, outlays included" + ", present value" * is_discounted(self.plant)
            found.append(Tile("Expected cost", case.cost.shown(self.cash), cost))
            why = "this plan is today's layout" if not self.changes else "the two cannot both meet demand"
            why = why if case.unchanged else "there is no layout today"
            return [*found, Tile("Saving", "None to state" if self.value is None else "0", why)]
        savings = [flow.saving or 0.0 for flow in case.periods]
        least, most = amount(min(savings)), amount(max(savings))
        spread = self.span if least == most else f"on average; from {least} to {most}"
        rate = f"at {100 * self.plant.discount_rate:.4g}% a period" if is_discounted(self.plant) else ""
        return [
            *found,
            Tile("Saving a period", self.cash(float(np.mean(savings))), spread),
            Tile("Net present value", case.net_present_value.shown(self.cash), rate or "not discounted"),
            Tile("Payback", self.payback(case), self._payback_remark()),
            Tile("Chance of a loss", self.chance(case.chance_of_loss), self._risk_remark()),
        ]

    def payback(self, side: Appraisal) -> str:
        """The payback time, in few words."""
        if side.net_present_value.value is None:
            return "–"
        return "Not by the end" if side.payback is None else _periods(side.payback)

    def _payback_remark(self) -> str:
        case = self.case
        if case.payback is None:
            return f"of {period_name(self.plant, self.plant.periods)}"
        if not case.payback:
            return "the balance is never below 0"
        remark = (
            "from now, " * (not case.outlay) + f"within {period_name(self.plant, math.ceil(case.payback))}"
        )
        if case.discounted_payback is None:
            return f"{remark}; not by the end if discounted"
        slower = _periods(case.discounted_payback)
        return remark + f"; {slower.lower()} if discounted" * (slower != _periods(case.payback))

    def chance(self, figure: Figure) -> str:
        """A chance that no draw showed is not 0."""
        if figure.value is None:
            return "–"
        return f"< {percent(figure.high)}" if figure.high and not figure.value else percent(figure.value)

    def _risk_remark(self) -> str:
        loss, count = self.case.chance_of_loss, len(self.case.savings)
        if loss.high is None:
            return "over every outcome" if self.case.draws > 1 else "if demand is as forecast"
        return f"{round((loss.value or 0) * count) or 'none'} of {count:,} draws"

    def quantiles(self, levels: list[float]) -> list[float]:
        """Points of the distribution of the net present value."""
        case = self.case
        return list(np.quantile(case.savings, levels, weights=case.chances, method="inverted_cdf").tolist())

    @property
    def cautions(self) -> list[str]:
        """What must be known before the figures are trusted."""
        case, today, found = self.case, self.case.unchanged, decision.cautions(self.survey)
        if self.value is not None and self.value < 0:
            found.append("On this demand the plan costs more than changing nothing.")
        if today and today.breaches:
            found.append(f"Today's layout is priced as it is, though it breaks {'; '.join(today.breaches)}.")
        over, before = case.over_capacity.value or 0.0, today and today.over_capacity.value
        if over or (before and self.value is not None):
            other = f", and of {percent(before or 0)} if nothing changes" * bool(today and self.changes)
            found.append(
                f"Demand exceeds capacity in some period with a chance of {percent(over)} under this plan"
                f"{other}. The figures of money leave those cases out."
            )
        for each in case.proposals:
            extra = each.extra_cost
            if extra.value and (extra.value if extra.high is None else extra.high) < 0:
                rule = ", but it breaks a rule" * bool(each.breaches)
                less = self.cash(-extra.value)
                found.append(f"The proposal “{each.name}” costs {less} less than this plan{rule}.")
        totals = [kind.cost.total for kind in case.comparison.kinds if kind.cost] if case.comparison else []
        cheaper = case.plan.cost.total - min(totals, default=math.inf)
        cheaper = max(cheaper, case.assessment.better_saving if case.assessment else 0)
        if cheaper > _NOTABLE * abs(case.plan.cost.total):
            found.append(f"Testing turned up a plan that costs {self.cash(cheaper)} less. Solve for longer.")
        return found

    @property
    def warnings(self) -> list[str]:
        """The plan's own, less what the draws have measured."""
        notes = decision.warnings(self.plant, self.case.plan, None)
        return [n for n in notes if not (self.case.over_capacity.value and "demand can exceed capacity" in n)]

    @property
    def basis(self) -> str:
        """What the figures rest on, and what they leave out."""
        case, value, last = self.case, self.case.net_present_value, self.plant.periods
        text = f"These figures rest on {case.demand}."
        if case.draws > 1 and (case.proposals or (case.unchanged and self.changes)):
            text += " Every layout is priced on the same demand."
        if value.low is not None and value.high is not None and value.low < value.high:
            text += f" The 95% interval of the mean is {self.cash(value.low)} to {self.cash(value.high)}."
        left = ", nor what the machines are then worth" * bool(case.plan.purchases or case.plan.sales)
        text += f" Nothing after {period_name(self.plant, last)} is counted{left}."
        if case.plan.status == "optimal":
            return f"{text} The plan is proven optimal for the scenarios that it was made on."
        return text + " The plan is the best that was found, without a proof." * (
            case.plan.method != "evaluate"
        )

    def balances(self) -> list[tuple[CashFlow, float | None]]:
        """Each period, with all savings less all outlays at its end."""
        flows = self.case.periods
        sums = np.cumsum([(flow.saving or 0) - flow.outlay for flow in flows]).tolist()
        return [(flow, None if self.value is None else end) for flow, end in zip(flows, sums, strict=True)]

    @cached_property
    def totals(self) -> list[RunningTotal]:
        """The points of the curve of saving against outlay."""
        groups = self.case.groups
        sums = np.cumsum([(each.outlay, each.saving or 0) for each in groups], axis=0).tolist()
        return [RunningTotal(group, *pair) for group, pair in zip(groups, sums, strict=True)]

    @property
    def first_few(self) -> str:
        """What the first few moves bring, where there are more."""
        totals = self.totals
        now = [each for each in totals if each.group.period == 1]
        count = next((n for n, each in enumerate(now, 1) if each.group.machines >= _FEW), len(now))
        count -= count > 1 and now[count - 1].group.machines > _FEW
        count = min(count, len(totals) - 1)
        if count < 1 or totals[-1].saving <= 0 or any(each.group.saving is None for each in totals):
            return ""
        few, lines = totals[count - 1], "Line 1" if count == 1 else f"Lines 1 to {count}"
        return (
            f"{lines} alone: {counted(few.group.machines, 'machine')} and {self.cash(few.outlay)} bring "
            f"{self.cash(few.saving)}, which is {percent(few.saving / totals[-1].saving)} of the saving."
        )

    @property
    def sides(self) -> list[Appraisal]:
        """The plan, the proposals and today's layout, if there are proposals."""
        case = self.case
        return [case, *case.proposals, *filter(None, [case.unchanged])] if case.proposals else []

    def remark(self, side: Appraisal) -> str:
        """What a table of the `sides` must say about one."""
        words = [f"Breaks {each}." for each in side.breaches]
        if share := side.over_capacity.value:
            words.append(f"Cannot meet demand, with a chance of {percent(share)}.")
        return " ".join(words)


def _periods(time: float) -> str:
    if time < 0.01:
        return "< 0.01 periods" if time else "At once"
    figure = f"{time:.2f}" if time < 10 else f"{time:.1f}"
    return f"{figure.rstrip('0').rstrip('.')} period{'s' * (float(figure) != 1)}"
