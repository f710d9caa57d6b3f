"""What `assess` and `compare` return. Money is expected cost over the whole horizon."""

from collections.abc import Callable
from dataclasses import asdict, dataclass, field, replace
from typing import Any

from stochlayout.model.plan import Cost, Plan


@dataclass(frozen=True)
class Figure:
    """A `value`, or None with a `note` that says why there is none.

    `low` and `high` are a 95% confidence interval, where the figure comes from a sample. `estimate` says that
    it rests on solves that were not proven optimal, or on simulated waiting. Its interval then covers the
    error of sampling alone, and is no limit on the true figure.
    """

    value: float | None
    low: float | None = None
    high: float | None = None
    estimate: bool = False
    note: str = ""

    def shown(self, style: Callable[[float], str]) -> str:
        """The value for people. An estimate never reads as an exact figure, and least of all as 0."""
        if self.value is None:
            return "not known"
        if self.estimate:
            return f"about {style(self.value)}" if self.value else "none found"
        return style(self.value)


@dataclass(frozen=True, kw_only=True)
class Assessment:
    """How far to trust a plan. A fresh scenario is one draw of demand for every period.

    Attributes:
        seed: The seed that was used.
        planned_cost: The plan's cost on its own tree.
        scenarios: The number of fresh scenarios that were priced.
        cost: Their mean cost, over those that fit capacity.
        worst_cost: The mean of the dearest 5% of those.
        over_capacity: The share that exceed capacity in some period.
        value_of_stochastic_solution: What planning for mean demand would cost more.
        value_of_perfect_information: What knowing all demand beforehand would save.
        optimality_gap: What the best plan for the true demand would save. Its `high` is one-sided.
        replications: The number of fresh trees that were solved for `optimality_gap`.
        advice: What to do next, in words.
        proven: What is certain about the plan, in words.
        likely: What the tests suggest without proving it, in words.
        demand: The demand that each cost rests on, in words.
        better_plan: A cheaper plan that turned up, or None.
        better_saving: What that plan saves on the scenarios that it was priced on.
        notes: What else a reader should know.
        costs: The cost of each fresh scenario that fits.
        chances: The probability of each of `costs`. They add up to 1.
    """

    seed: int
    planned_cost: float
    scenarios: int
    cost: Figure
    worst_cost: Figure
    over_capacity: Figure
    value_of_stochastic_solution: Figure
    value_of_perfect_information: Figure
    optimality_gap: Figure
    replications: int
    advice: str
    proven: str = ""
    likely: str = ""
    demand: str = ""
    better_plan: Plan | None = field(default=None, repr=False)
    better_saving: float = 0.0
    notes: tuple[str, ...] = ()
    costs: tuple[float, ...] = field(default=(), repr=False)
    chances: tuple[float, ...] = field(default=(), repr=False)

    @property
    def shown_gap(self) -> Figure:
        """`optimality_gap`, without the interval where unproven solves make it no upper limit."""
        gap = self.optimality_gap
        return replace(gap, low=None, high=None) if gap.estimate else gap

    def to_dict(self) -> dict[str, Any]:
        """Give the figures as plain data.

        Returns:
            What `assessment.json` holds, which is all but `better_plan`.
        """
        figures = asdict(replace(self, better_plan=None))
        del figures["better_plan"]
        return figures | {key: list(getattr(self, key)) for key in ("notes", "costs", "chances")}


@dataclass(frozen=True)
class Kind:
    """One kind of layout, with its priced `plan`, or None with a `note` that says why there is none."""

    name: str  # as programs know it
    label: str  # as people read it
    plan: Plan | None = field(default=None, repr=False)
    note: str = ""

    @property
    def cost(self) -> Cost | None:
        """The plan's cost, term by term."""
        return None if self.plan is None else self.plan.cost

    @property
    def moves(self) -> float | None:
        """The plan's expected number of moves."""
        return None if self.plan is None else self.plan.expected_moves

    def to_dict(self) -> dict[str, Any]:
        """The costs and the layout of each node, without the flows."""
        plan = self.plan
        placements = {
            node.name: {label: each._asdict() for label, each in node.placements.items()}
            for node in (plan.nodes if plan else ())
            if node.placements
        }
        return {
            "name": self.name,
            "label": self.label,
            "cost": None if plan is None else plan.cost.terms | {"total": plan.cost.total},
            "moves": self.moves,
            "status": None if plan is None else plan.status,
            "layouts": None if plan is None else {node.name: node.layout for node in plan.nodes},
            **({"placements": placements} if placements else {}),
            "note": self.note,
        }


@dataclass(frozen=True, kw_only=True)
class Comparison:
    """Kinds of layout, priced on one tree. `comparison["robust"]` is the kind of that name.

    Attributes:
        seed: The seed that was used.
        kinds: Each kind of layout, with its plan.
        robustness_gap: The most that never changing the layout can lose, as a share.
        break_even_factor: Moving no longer pays if move costs are more than so many times the plant's.
        break_even_move_cost: The same, as the mean cost of moving one machine.
        notes: What else a reader should know.
        proven: What is certain about the ranking, in words.
        likely: What the searches suggest without proving it, in words.
        advice: What to do next, in words.
    """

    seed: int
    kinds: tuple[Kind, ...]
    robustness_gap: Figure
    break_even_factor: Figure
    break_even_move_cost: Figure
    notes: tuple[str, ...] = ()
    proven: str = ""
    likely: str = ""
    advice: str = ""

    def __getitem__(self, name: str) -> Kind:
        return {kind.name: kind for kind in self.kinds}[name]

    @property
    def best(self) -> Kind:
        """The cheapest kind; of equals, the first."""
        totals = {kind.name: kind.plan.cost.total for kind in self.kinds if kind.plan}
        least = min(totals.values())
        return self[next(name for name, total in totals.items() if total <= least + 1e-9 * abs(least))]

    def to_dict(self) -> dict[str, Any]:
        """Give the figures as plain data.

        Returns:
            What `comparison.json` holds: the costs and layouts of each kind, without their flows.
        """
        figures = ("robustness_gap", "break_even_factor", "break_even_move_cost")
        return {
            "seed": self.seed,
            "kinds": [kind.to_dict() for kind in self.kinds],
            "best": self.best.name,
            **{name: asdict(getattr(self, name)) for name in figures},
            "notes": list(self.notes),
            **{name: getattr(self, name) for name in ("proven", "likely", "advice")},
        }
