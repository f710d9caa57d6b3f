"""What a plan file must hold. Keys that other programs add are passed over."""

from sys import intern
from typing import Annotated, Any

from pydantic import AfterValidator, ConfigDict, Field, WrapValidator

from stochlayout.model.floors.hall_keys import Footprint
from stochlayout.model.plan import Cost, Flow, Lot, Move, NodePlan, Plan, ScenarioPlan, Status
from stochlayout.model.plant.fields import Count, Model, Name
from stochlayout.model.scenarios.tree import Node, Scenario, Tree
from stochlayout.model.trades import Purchase, Sale
from stochlayout.support import limits

FLOW_KEYS = ("product", "step", "from", "to", "units")
MOVE_KEYS = ("machine", "from", "to")

_MOST_UNITS = limits.MAGNITUDE * limits.PERIODS  # one period may make the demand of all
_Units = Annotated[float, Field(ge=0, le=_MOST_UNITS)]
_Terms = dict[str, float]


def shrink(keys: dict[str, Any]) -> Any:
    """A sound flow as a `Flow` while the file is parsed, so that a million need no objects of their own."""
    if (
        len(keys) == len(FLOW_KEYS)
        and type(units := keys.get("units")) is float
        and 0 <= units <= _MOST_UNITS
    ):
        try:
            step, origin = keys["step"], keys["from"]
            if type(step) is int and 0 < step <= limits.ROUTE_STEPS:
                origin = None if origin is None else intern(origin)
                return Flow(intern(keys["product"]), step, origin, intern(keys["to"]), units)
        except (KeyError, TypeError):
            pass
    return keys


class _Open(Model):
    model_config = ConfigDict(extra="ignore")


class _FlowEntry(_Open):
    product: Name
    step: Count
    origin: Name | None = Field(alias="from")
    target: Name = Field(alias="to")
    units: _Units


class _MoveEntry(_Open):
    machine: Name
    origin: Name = Field(alias="from")
    target: Name = Field(alias="to")


class _PlacementEntry(Footprint, _Open):
    pass


class _PurchaseEntry(_Open):
    machine: Name
    target: Name = Field(alias="to")


class _SaleEntry(_Open):
    machine: Name
    origin: Name | None = Field(None, alias="from")


class _LotEntry(_Open):
    product: Name
    units: _Units
    path: tuple[Name, ...]


def _flows(entries: Any, validate: Any) -> tuple[Flow, ...]:
    if type(entries) is list:
        if set(map(type, entries)) <= {Flow}:
            return tuple(entries)
        entries = [dict(zip(FLOW_KEYS, e, strict=True)) if isinstance(e, Flow) else e for e in entries]
    return tuple(Flow(**dict(flow)) for flow in validate(entries))


def _cost(terms: _Terms) -> Cost:
    return Cost(**{term: terms.get(term, 0.0) for term in Cost().terms})


class _ScenarioEntry(Scenario, _Open):
    flows: Annotated[tuple[_FlowEntry, ...], WrapValidator(_flows)] = ()
    subcontracted: dict[Name, _Units] = Field(default_factory=dict)
    lots: tuple[Annotated[_LotEntry, AfterValidator(lambda lot: Lot(**dict(lot)))], ...] = ()
    cost: _Terms = Field(default_factory=dict)

    def built(self) -> ScenarioPlan:
        return ScenarioPlan(**dict[str, Any](self, cost=_cost(self.cost)))


class _NodeEntry(Node, _Open):
    trigger: str = ""
    layout: dict[Name, Name]
    placements: dict[Name, Annotated[_PlacementEntry, AfterValidator(lambda each: each.rectangle)]] = Field(
        default_factory=dict
    )
    moves: tuple[Annotated[_MoveEntry, AfterValidator(lambda move: Move(**dict(move)))], ...] = ()
    purchases: tuple[Annotated[_PurchaseEntry, AfterValidator(lambda each: Purchase(**dict(each)))], ...] = ()
    sales: tuple[Annotated[_SaleEntry, AfterValidator(lambda each: Sale(**dict(each)))], ...] = ()
    stock: dict[Name, _Units] = Field(default_factory=dict)
    scenarios: Annotated[tuple[_ScenarioEntry, ...], Field(min_length=1, max_length=limits.SCENARIOS)]
    cost: _Terms = Field(default_factory=dict)

    def built(self) -> NodePlan:
        scenarios = tuple(scenario.built() for scenario in self.scenarios)
        return NodePlan(**dict[str, Any](self, scenarios=scenarios, cost=_cost(self.cost)))


class PlanFile(Tree, _Open):
    """A plan file is a tree file with decisions and costs added."""

    method: str = "unknown"
    seed: int = 0
    status: Status = "feasible"
    lower_bound: float | None = None
    cost: _Terms = Field(default_factory=dict)
    details: dict[str, Any] = Field(default_factory=dict)
    notes: tuple[str, ...] = ()
    nodes: Annotated[tuple[_NodeEntry, ...], Field(min_length=1, max_length=limits.TREE_NODES)]

    def built(self) -> Plan:
        """The plan that the file describes."""
        keys = {key: value for key, value in self if key != "format"}
        keys.update(nodes=tuple(node.built() for node in self.nodes), cost=_cost(self.cost))
        return Plan(**keys)
