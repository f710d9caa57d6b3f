"""The plan: a layout for each node of the tree, with its moves, flows and costs."""

from dataclasses import dataclass, field, fields
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

from stochlayout.model.floors.geometry import Rectangle
from stochlayout.model.plan_frames import frame_of
from stochlayout.model.scenarios.conditions import Arrival, Condition
from stochlayout.model.scenarios.tree import Tree
from stochlayout.model.trades import Purchase, Sale

if TYPE_CHECKING:
    import pandas as pd


Status = Literal["optimal", "exhaustive", "feasible"]


@dataclass(frozen=True, slots=True, kw_only=True)
class Cost:
    """Money, term by term. `adjacency` is a benefit, and so is 0 or less.

    Attributes:
        loaded: Loaded travel.
        empty: Empty travel of the vehicles.
        waiting: Waiting in queues.
        relocation: Moving machines.
        production: The unit cost of what is made.
        subcontracting: Units that are bought in or lost.
        holding: Stock that is kept for a later period.
        setup: Setting up sublots.
        splitting: The penalty on splitting a step among copies.
        activation: Putting copies to work.
        adjacency: The benefit of like copies that stand together.
        overtime: Work beyond the planned capacity of a copy.
        equipment: Buying machines, less what selling others earns. It may be negative.
        upkeep: Keeping the copies that are on the floor.
    """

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
    overtime: float = 0.0
    equipment: float = 0.0
    upkeep: float = 0.0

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
        """What `rules.max_regret` caps: the costs of the flows, but for empty travel and waiting."""
        return self.total - self.empty - self.waiting - self.committed

    @property
    def committed(self) -> float:
        """What a node pays in all scenarios alike: relocation, holding, adjacency, equipment and upkeep."""
        return self.relocation + self.holding + self.adjacency + self.equipment + self.upkeep

    def __add__(self, other: "Cost") -> "Cost":
        return Cost(**{term: value + getattr(other, term) for term, value in self.terms.items()})

    def __mul__(self, factor: float) -> "Cost":
        return Cost(**{term: float(value * factor) for term, value in self.terms.items()})


class Move(NamedTuple):
    """One copy of `machine` goes from `origin` to `target`.

    Attributes:
        machine: The type of machine.
        origin: The location that it leaves.
        target: The location that it takes.
    """

    machine: str
    origin: str
    target: str


class Flow(NamedTuple):
    """The units of a product that arrive at `target` for a step, counted from 1. Step 1 has no `origin`.

    Attributes:
        product: The product.
        step: The step of its route.
        origin: The location of the step before.
        target: The location of this step.
        units: How many arrive.
    """

    product: str
    step: int
    origin: str | None
    target: str
    units: float


class Lot(NamedTuple):
    """A sublot, and the location at which it does each step.

    Attributes:
        product: The product.
        units: The units that it starts with.
        path: The location of each step.
    """

    product: str
    units: float
    path: tuple[str, ...]


@dataclass(frozen=True, slots=True, kw_only=True)
class ScenarioPlan:
    """What is made, bought and carried in one scenario, and what that costs if it happens.

    Attributes:
        probability: Its chance within its node.
        demand: Units by product.
        flows: What is carried.
        subcontracted: The units that are bought in or lost, by product.
        lots: The sublots of the products that are made in them.
        cost: Its cost if it happens.
    """

    probability: float
    demand: dict[str, float]
    flows: tuple[Flow, ...] = field(default=(), repr=False)
    subcontracted: dict[str, float] = field(default_factory=dict)
    lots: tuple[Lot, ...] = field(default=(), repr=False)
    cost: Cost = Cost()


@dataclass(frozen=True, slots=True, kw_only=True)
class NodePlan:
    """The decisions of one node. `cost` is expected over its scenarios, given that the node is reached.

    Attributes:
        name: Its name.
        parent: The name of its parent, or None at the root.
        period: The period, from 1.
        probability: Its chance, given its parent.
        layout: The layout, as `{location: machine}`. In a hall, a copy's label stands for its location.
        placements: In a hall, the `x`, `y`, `width` and `depth` of each label. On other floors it is empty.
        moves: The moves at its start.
        purchases: The copies that are bought at its start.
        sales: The copies that are sold at its start.
        stock: The units that it hands on, by product.
        scenarios: What happens in each scenario.
        cost: Its expected cost.
        after: Where the tree branches on demand, the positions of the parent's scenarios that lead to it.
        when: The conditions on the parent's demand that lead to it, or None if none are known.
        outcomes: With `after`, how each event of its period turns out.
        trigger: With `after`, all that leads to it and what is then done, in a sentence.
    """

    name: str
    parent: str | None
    period: int
    probability: float
    layout: dict[str, str]
    placements: dict[str, Rectangle] = field(default_factory=dict)
    moves: tuple[Move, ...] = ()
    purchases: tuple[Purchase, ...] = ()
    sales: tuple[Sale, ...] = ()
    stock: dict[str, float] = field(default_factory=dict)
    scenarios: tuple[ScenarioPlan, ...] = field(repr=False)
    cost: Cost = Cost()
    after: tuple[int, ...] | None = field(default=None, repr=False)
    when: tuple[Condition, ...] | None = field(default=None, repr=False)
    outcomes: dict[str, str] = field(default_factory=dict, repr=False)
    trigger: str = field(default="", repr=False)


@dataclass(frozen=True, kw_only=True)
class Plan:
    """A priced plan: a layout for each node of the tree, with its moves, flows and costs.

    Attributes:
        method: The method that made it.
        seed: The seed of the run.
        status: `"optimal"` if no plan is cheaper by more than 0.01%, `"exhaustive"` if every sequence of
            layouts was priced or ruled out, and otherwise `"feasible"`.
        lower_bound: A proven bound on the cost of every plan for these scenarios, or None.
        cost: The expected cost, as `total` and term by term.
        nodes: The decisions of each node, parents first.
        details: What its method reports.
        notes: What its reader should know.
    """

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
    def purchases(self) -> dict[str, tuple[Purchase, ...]]:
        """The copies that are bought at the start of each node that buys any."""
        return {node.name: node.purchases for node in self.nodes if node.purchases}

    @property
    def sales(self) -> dict[str, tuple[Sale, ...]]:
        """The copies that are sold at the start of each node that sells any."""
        return {node.name: node.sales for node in self.nodes if node.sales}

    @property
    def triggers(self) -> dict[str, str]:
        """Where the plan reacts to demand: the rule of each later node that changes something, in words."""
        return {n.name: n.trigger for n in self.nodes if n.trigger and (n.moves or n.purchases or n.sales)}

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
            | Arrival.of(node).to_dict()
            | {"scenarios": [{"probability": s.probability, "demand": s.demand} for s in node.scenarios]}
            for node in self.nodes
        ]
        return Tree.from_dict({"nodes": nodes})

    def to_frame(self, name: str) -> "pd.DataFrame":
        """Give a part of the plan as a table. Each starts with the columns `node` and `period`.

        Args:
            name: `"layouts"` adds the columns `location` and `machine`. `"moves"` adds `machine`, `origin`
                and `target`, `"purchases"` adds `machine` and `target`, and `"sales"` adds `machine` and
                `origin`. In a hall, the first three end with the copy's new `x`, `y`, `width` and `depth`.
                `"flows"` adds `scenario` (its position in the node, from 0), `probability` (the
                chance of both the node and the scenario), `product`, `step`, `origin`, `target` and `units`.
                `"costs"` adds `probability` (the chance of reaching the node), each term of the node's
                expected cost, and `total`.

        Returns:
            A pandas DataFrame.

        Raises:
            InputError: There is no table of that name.
        """
        return frame_of(self, name)

    def _repr_html_(self) -> str:
        from stochlayout.report.notebook import plan_html

        return plan_html(self, vars(self).get("_plant"))
