"""Machines, products, events and prices, as the plant file states them."""

from typing import Annotated, Any, Literal, NamedTuple, Self

from pydantic import AfterValidator, Discriminator, Field, Tag, model_validator

from stochlayout.model.plant.demand import Demand, require_total_of_one
from stochlayout.model.plant.fields import Amount, ByPeriod, Count, Model, Name, Positive, Share
from stochlayout.support import limits


def _shape(value: Any) -> str:
    return "<keyed>" if isinstance(value, dict) else "<plain>"


def _one_capability(step: dict[str, Any]) -> dict[str, Any]:
    if len(step) != 1:
        raise ValueError(f"this step names {len(step)} capabilities. Write each step as its own list entry.")
    return step


_Time = Annotated[
    Annotated[Amount, Tag("<plain>")] | Annotated[dict[Name, Amount], Field(min_length=1), Tag("<keyed>")],
    Discriminator(_shape),
]
_RouteEntry = Annotated[
    Annotated[Name, Tag("<plain>")]
    | Annotated[dict[Name, _Time], AfterValidator(_one_capability), Tag("<keyed>")],
    Discriminator(_shape),
]


class Machine(Model):
    """A type of machine whose `count` copies are interchangeable."""

    name: Name
    count: Annotated[Count, Field(le=limits.LOCATIONS)] = 1
    can: tuple[Name, ...] = ()
    servers: Annotated[Count, Field(le=limits.SERVERS)] = 1
    capacity: ByPeriod[Amount] | None = None
    move_cost: Amount = 0
    move_cost_per_distance: Amount = 0
    fixed_at: tuple[Name, ...] = ()
    allowed_at: tuple[Name, ...] | None = None
    area: Positive | None = None

    @property
    def capabilities(self) -> tuple[str, ...]:
        """Its own name, and what else it can do."""
        return tuple(dict.fromkeys((self.name, *self.can)))


class Step(NamedTuple):
    """A step of a route: one time for all machines, or the times of the only machines that may do it."""

    capability: str
    time: float | dict[str, float]


class Product(Model):
    """A product, its route and its demand."""

    name: Name
    route: Annotated[tuple[_RouteEntry, ...], Field(min_length=1, max_length=limits.ROUTE_STEPS)]
    demand: ByPeriod[Demand]
    handling_cost: Amount = 1
    probability: ByPeriod[Share] | None = None
    subcontract_cost: Amount | None = None
    unit_cost: Amount = 0
    holding_cost: Amount | None = None
    setup_cost: Amount | None = None
    max_sublots: Count | None = None

    @property
    def steps(self) -> tuple[Step, ...]:
        """The route, with every step in one form."""
        return tuple(Step(s, 0.0) if isinstance(s, str) else Step(*next(iter(s.items()))) for s in self.route)


class Outcome(Model):
    """One way in which an event can turn out, and the factor it puts on each product's demand."""

    name: Name
    probability: Share
    scale: dict[Name, Amount] = Field(default_factory=dict)


class Event(Model):
    """Something that becomes known at the start of `period`."""

    name: Name
    period: Annotated[Count, Field(ge=2)]
    outcomes: Annotated[tuple[Outcome, ...], Field(min_length=1)]

    @model_validator(mode="after")
    def _complete(self) -> Self:
        require_total_of_one(tuple(outcome.probability for outcome in self.outcomes))
        return self


class Correlation(Model):
    """The rank correlation between the demands of each two of `products`."""

    products: Annotated[tuple[Name, ...], Field(min_length=2)]
    value: Annotated[float, Field(ge=-1, le=1)]


class Costs(Model):
    """The prices of a unit carried a unit of distance, of an empty run over it, and of a unit's waiting."""

    loaded: Amount = 1
    empty: Amount = 0
    waiting: Amount = 0


class Transport(Model):
    """The vehicles that carry units between locations."""

    vehicles: Annotated[Count, Field(le=limits.SERVERS)] = 1
    speed: Positive


Mix = Literal["together", "one-at-a-time"]
Processing = Literal["exponential", "constant"]
