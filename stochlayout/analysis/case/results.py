"""What `business_case` returns. A saving is against keeping today's layout throughout."""

from dataclasses import asdict, dataclass, field, fields, is_dataclass
from typing import Any

from stochlayout.analysis.results import Assessment, Comparison, Figure
from stochlayout.model.plan import Plan
from stochlayout.simulation.results import Simulation


@dataclass(frozen=True, kw_only=True)
class CashFlow:
    """The expected money of one period, as it is paid. Where no saving can be stated, it is None.

    Attributes:
        period: The period, from 1.
        outlay: Moves and purchases at its start, less sales.
        cost: What running the plant costs with the changes.
        unchanged_cost: What it costs with today's layout.
        saving: The difference of those two.
        present_value: The saving less the outlay, discounted to the first period.
        over_capacity: The chance that demand exceeds capacity with the changes.
        unchanged_over_capacity: The same with today's layout, or None if there is none.
    """

    period: int
    outlay: float
    cost: float | None = None
    unchanged_cost: float | None = None
    saving: float | None = None
    present_value: float | None = None
    over_capacity: float = 0.0
    unchanged_over_capacity: float | None = None


@dataclass(frozen=True, kw_only=True)
class Appraisal:
    """A plan or a proposal, on fresh demand. `BusinessCase` describes the attributes."""

    name: str
    outlay: float
    changes: int
    cost: Figure
    over_capacity: Figure
    net_present_value: Figure
    chance_of_loss: Figure
    payback: float | None
    discounted_payback: float | None
    periods: tuple[CashFlow, ...] = field(repr=False)
    savings: tuple[float, ...] = field(repr=False)
    chances: tuple[float, ...] = field(repr=False)
    extra_cost: Figure
    breaches: tuple[str, ...]


@dataclass(frozen=True, kw_only=True)
class ChangeGroup:
    """One change, or several that only work together, and what it adds to the groups before it.

    Attributes:
        period: The period at whose start it is made. Later periods have one group each.
        changes: What is done, in words.
        outlay: The expected present cost of its moves and purchases, less sales.
        saving: The present value of what it saves in running the plant; None if it is needed to meet demand.
        machines: How many machines are moved, bought or sold now if you stop after this group.
        note: Why it is as it is.
    """

    period: int
    changes: tuple[str, ...]
    outlay: float
    saving: float | None
    machines: int
    note: str = ""


@dataclass(frozen=True, kw_only=True)
class BusinessCase(Appraisal):
    """What a plan costs now and saves later, against changing nothing, on demand that it has not seen.

    Attributes:
        name: What the outputs call the plan.
        outlay: What is paid now for moves and purchases, less sales.
        changes: How many machines are moved, bought or sold now.
        cost: The present cost of the plan, over the paths of demand that fit its capacity.
        over_capacity: The share of the paths that do not.
        net_present_value: The mean present value of the savings less all outlays. Where changing nothing
            cannot meet demand, or there is no layout today, it has no `value`, and its `note` says why.
        chance_of_loss: The share of the paths on which the plan costs more than changing nothing.
        payback: The periods after which the expected savings cover the outlays for good; None if they do
            not by the end, or if no saving can be stated.
        discounted_payback: The same, in present values.
        periods: The expected money of each period.
        savings: The net present value on each path.
        chances: The probability of each of `savings`.
        extra_cost: For a proposal, what it costs beyond the plan on the same paths. For the plan it is 0.
        breaches: For a proposal, the rules that it breaks. It is priced nevertheless.
        plan: The plan.
        seed: The seed that was used.
        draws: The number of fresh paths of demand that were priced.
        demand: What those paths are, in words.
        unchanged: Today's layout on the same paths, or None if there is none.
        groups: The plan's changes in groups: those made now, the best first, and then the later ones.
        groups_note: What the figures of `groups` rest on, in words.
        proposals: The user's own proposals, each with the attributes from `name` to `breaches`.
        assessment: The result of `assess`, or None if it was left out.
        comparison: The result of `compare` with this plan as the dynamic one, or None.
        simulation: The result of `simulate`, or None.
        notes: What else a reader should know.
    """

    plan: Plan = field(repr=False)
    seed: int
    draws: int
    demand: str
    unchanged: Appraisal | None = field(repr=False)
    groups: tuple[ChangeGroup, ...] = field(repr=False)
    groups_note: str = field(repr=False)
    proposals: tuple[Appraisal, ...] = field(repr=False)
    assessment: Assessment | None = field(default=None, repr=False)
    comparison: Comparison | None = field(default=None, repr=False)
    simulation: Simulation | None = field(default=None, repr=False)
    notes: tuple[str, ...] = ()

    def to_dict(self) -> dict[str, Any]:
        """Give the figures as plain data.

        Returns:
            What `case.json` holds, which is all but `plan`.
        """
        return {each.name: _plain(getattr(self, each.name)) for each in fields(self) if each.name != "plan"}


def _plain(value: Any) -> Any:
    if hasattr(value, "to_dict"):
        return value.to_dict()
    if isinstance(value, Figure):
        return asdict(value)
    if is_dataclass(value):
        return {each.name: _plain(getattr(value, each.name)) for each in fields(value)}
    return list(map(_plain, value)) if isinstance(value, tuple) else value
