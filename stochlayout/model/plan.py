"""The plan: a layout for each node of the tree, with its moves, flows and costs."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, fields
from html import escape
from typing import Any, Literal, NamedTuple

from stochlayout.model.scenarios.tree import Tree

Status = Literal["optimal", "exhaustive", "feasible"]
_SHOWN = 12  # the nodes, and the moves of each, that a notebook lists


@dataclass(frozen=True, slots=True, kw_only=True)
class Cost:
    """Money, term by term. `adjacency` is a benefit, and so is 0 or less."""

    loaded: float = 0.0
    empty: float = 0.0
    waiting: float = 0.0
    relocation: float = 0.0
    production: float = 0.0
    subcontracting: float = 0.0
    holding: float = 0.0
    setup: float = 0.0
    splitting: float = 0.0
    activation: float = 0.0
    adjacency: float = 0.0

    @property
    def terms(self) -> dict[str, float]:
        """Every term by name."""
        return {term.name: getattr(self, term.name) for term in fields(self)}

    @property
    def total(self) -> float:
        """The sum of the terms."""
        return sum(self.terms.values())

    @property
    def running(self) -> float:
        """What `rules.max_regret` caps: all but empty travel, waiting, relocation, holding and adjacency."""
        return self.total - self.empty - self.waiting - self.relocation - self.holding - self.adjacency

    def __add__(self, other: "Cost") -> "Cost":
        return Cost(**{term: value + getattr(other, term) for term, value in self.terms.items()})

    def __mul__(self, factor: float) -> "Cost":
        return Cost(**{term: float(value * factor) for term, value in self.terms.items()})


class Move(NamedTuple):
    """One copy of `machine` goes from `origin` to `target`."""

    machine: str
    origin: str
    target: str


class Flow(NamedTuple):
    """The units of a product that arrive at `target` for a step, counted from 1. Step 1 has no `origin`."""

    product: str
    step: int
    origin: str | None
    target: str
    units: float


class Lot(NamedTuple):
    """A sublot, and the location at which it does each step."""

    product: str
    units: float
    path: tuple[str, ...]


@dataclass(frozen=True, slots=True, kw_only=True)
class ScenarioPlan:
    """What is made, bought and carried in one scenario, and what that costs if it happens."""

    probability: float
    demand: dict[str, float]
    flows: tuple[Flow, ...] = field(default=(), repr=False)
    subcontracted: dict[str, float] = field(default_factory=dict)
    lots: tuple[Lot, ...] = field(default=(), repr=False)
    cost: Cost = Cost()


@dataclass(frozen=True, slots=True, kw_only=True)
class NodePlan:
    """The decisions of one node. `cost` is expected over its scenarios, given that the node is reached."""

    name: str
    parent: str | None
    period: int
    probability: float
    layout: dict[str, str]
    moves: tuple[Move, ...] = ()
    stock: dict[str, float] = field(default_factory=dict)
    scenarios: tuple[ScenarioPlan, ...] = field(repr=False)
    cost: Cost = Cost()


@dataclass(frozen=True, kw_only=True)
class Plan:
    """A priced plan. `details` holds what its method reports, and `notes` what its reader should know."""

    method: str
    seed: int
    status: Status
    lower_bound: float | None
    cost: Cost
    nodes: tuple[NodePlan, ...] = field(repr=False)
    details: dict[str, Any] = field(default_factory=dict)
    notes: tuple[str, ...] = ()

    @property
    def moves(self) -> dict[str, tuple[Move, ...]]:
        """The moves at the start of each node that has any."""
        return {node.name: node.moves for node in self.nodes if node.moves}

    @property
    def expected_moves(self) -> float:
        """The expected number of machines moved, counting those from today's layout."""
        reach = self.reach
        return sum(reach[node.name] * len(node.moves) for node in self.nodes)

    @property
    def gap(self) -> float | None:
        """The share of the cost that a better plan could save at most, where there is a bound."""
        if self.lower_bound is None:
            return None
        return max(0.0, self.cost.total - self.lower_bound) / (abs(self.cost.total) or 1.0)

    @property
    def reach(self) -> dict[str, float]:
        """The chance of reaching each node."""
        chances: dict[str, float] = {}
        for node in self.nodes:
            chances[node.name] = node.probability * (1.0 if node.parent is None else chances[node.parent])
        return chances

    @property
    def tree(self) -> Tree:
        """The scenario tree that the plan was priced on."""
        nodes = [
            {key: getattr(node, key) for key in ("name", "parent", "period", "probability")}
            | {"scenarios": [{"probability": s.probability, "demand": s.demand} for s in node.scenarios]}
            for node in self.nodes
        ]
        return Tree.from_dict({"nodes": nodes})

    def _repr_html_(self) -> str:
        """What a notebook shows: the costs, the first layout and the moves."""
        bound = "" if self.gap is None else f", within {self.gap:.2%} of a bound"
        terms = {term: value for term, value in self.cost.terms.items() if value} | {"total": self.cost.total}
        reach, places = self.reach, dict[str, list[str]]()
        for location, machine in self.nodes[0].layout.items():
            places.setdefault(machine, []).append(location)
        nodes = []
        for node in self.nodes[:_SHOWN]:
            moves = _some([f"{machine} {origin} → {target}" for machine, origin, target in node.moves])
            nodes.append((node.name, f"{reach[node.name]:.1%}", f"{node.cost.total:,.2f}", moves or "none"))
        if len(self.nodes) > _SHOWN:
            nodes.append((f"and {len(self.nodes) - _SHOWN} more", "", "", ""))
        layout = _some([f"{machine} at {' '.join(spots)}" for machine, spots in places.items()], 5 * _SHOWN)
        return (
            # The classes keep a notebook from taking names with dollar signs for formulas.
            '<div class="tex2jax_ignore mathjax_ignore">'
            f"<p><b>Plan</b> by {escape(self.method)}: {escape(self.status)}{bound}</p>"
            + _table(list(terms), [[f"{value:,.2f}" for value in terms.values()]])
            + f"<p>First layout: {escape(layout)}</p>"
            + _table(("node", "chance", "expected cost", "moves"), nodes)
            + "</div>"
        )


def _some(items: list[str], most: int = _SHOWN) -> str:
    return ", ".join(items[:most]) + (f" and {len(items) - most} more" if len(items) > most else "")


def _table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    def line(tag: str, cells: Sequence[str]) -> str:
        return "<tr>" + "".join(f"<{tag}>{escape(cell)}</{tag}>" for cell in cells) + "</tr>"

    return f"<table>{line('th', header)}{''.join(line('td', row) for row in rows)}</table>"
