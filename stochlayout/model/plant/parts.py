"""Machines, products, events and prices, as the plant file states them."""

from typing import Annotated, Any, Literal, NamedTuple, Self

from pydantic import AfterValidator, BeforeValidator, Discriminator, Field, Tag, model_validator

from stochlayout.model.floors.hall_keys import Footprint, Margin, Side
from stochlayout.model.plant.demand import Demand, require_total_of_one
from stochlayout.model.plant.fields import (
    Amount,
    ByPeriod,
    Count,
    Model,
    Name,
    Positive,
    Share,
    Whole,
    plain_or_keyed,
)
from stochlayout.support import limits


def _form(step: Any) -> str:
    """A mapping of one key is the short form of a step, whatever that key is."""
    long = isinstance(step, dict) and len(step) > 1 and step.keys() & LongStep.model_fields.keys()
    return "<long>" if long or isinstance(step, LongStep) else plain_or_keyed(step)


def _one_capability(step: dict[str, Any]) -> dict[str, Any]:
    if len(step) != 1:
        raise ValueError(f"this step names {len(step)} capabilities. Write each step as its own list entry.")
    return step


def _shortened(step: Any) -> Any:
    """A long form that says only `do` would be written as a short one, and then mean something else."""
    return step.do if isinstance(step, LongStep) and _in_full(step) == FullStep(step.do) else step


def _countable(units: float) -> float:
    if units < 1 / limits.MAGNITUDE:
        raise ValueError(f"{units:g} is too small. It must be at least {1 / limits.MAGNITUDE:g}.")
    return units


def _not_all(scrap: float) -> float:
    if scrap >= 1:
        raise ValueError(f"a scrap of {scrap:.0%} leaves nothing. Give a share below 1, such as 0.04 for 4%.")
    return scrap


_Copies = Annotated[Whole, Field(le=limits.LOCATIONS)]


def _fading(persistence: float) -> float:
    if persistence >= 1:
        raise ValueError(f"{persistence:g} is too high. Give a number from 0 to below 1, such as 0.8.")
    return persistence


Persistence = Annotated[
    Annotated[Amount, AfterValidator(_fading), Tag("<plain>")]
    | Annotated[Literal["history"], Tag("<keyed>")],
    Discriminator(lambda value: "<keyed>" if isinstance(value, str) and value[:1].isalpha() else "<plain>"),
]


def _as_list(names: Any) -> Any:
    return [names] if isinstance(names, str) else names


_Names = Annotated[tuple[Name, ...], Field(min_length=1)]
_Units = Annotated[Positive, AfterValidator(_countable)]
_Time = Annotated[
    Annotated[Amount, Tag("<plain>")] | Annotated[dict[Name, Amount], Field(min_length=1), Tag("<keyed>")],
    Discriminator(plain_or_keyed),
]


class LongStep(Model):
    """A step in its long form. Its `load` is that of the trip that leaves it."""

    do: Name
    time: _Time = 0.0
    setup: Amount = 0
    scrap: Annotated[Amount, AfterValidator(_not_all)] = 0
    load: _Units | None = None


_RouteEntry = Annotated[
    Annotated[Name, Tag("<plain>")]
    | Annotated[dict[Name, _Time], AfterValidator(_one_capability), Tag("<keyed>")]
    | Annotated[LongStep, Tag("<long>")],
    Discriminator(_form),
    AfterValidator(_shortened),
]


_Fixed = Annotated[
    Annotated[Name, Tag("<plain>")] | Annotated[Footprint, Tag("<keyed>")], Discriminator(plain_or_keyed)
]


class Machine(Model):
    """A type of machine whose copies are interchangeable. The plant owns `count` of them today."""

    name: Name
    count: _Copies = 1
    can: tuple[Name, ...] = ()
    servers: Annotated[Count, Field(le=limits.SERVERS)] = 1
    capacity: ByPeriod[Amount] | None = None
    move_cost: Amount = 0
    move_cost_per_distance: Amount = 0
    fixed_at: tuple[_Fixed, ...] = ()
    allowed_at: tuple[Name, ...] | None = None
    area: Positive | None = None
    width: Side | None = None
    depth: Side | None = None
    rotate: bool = True
    max_aspect: Annotated[Positive, Field(ge=1)] | None = None
    min_side: Margin | None = None
    clearance: Margin = 0
    availability: Annotated[Share, Field(gt=0)] = 1
    overtime_cost: Amount | None = None
    max_overtime: Amount | None = None
    min_count: _Copies | None = None
    max_count: _Copies | None = None
    purchase_cost: Amount = 0
    resale_value: Amount = 0
    upkeep_cost: Amount = 0

    @property
    def counts(self) -> range:
        """The numbers of copies that a layout may hold. Those at `fixed_at` are always there."""
        least, most = (self.count if each is None else each for each in (self.min_count, self.max_count))
        return range(max(least, len(self.fixed_at)), most + 1)

    @property
    def slots(self) -> int:
        """The most copies that it ever has."""
        return max(self.count, self.max_count or 0)

    @property
    def traded(self) -> bool:
        """Whether a copy can be bought or sold."""
        return self.max_count not in (None, self.count) or self.counts.start < self.count

    @property
    def capabilities(self) -> tuple[str, ...]:
        """Its own name, and what else it can do."""
        return tuple(dict.fromkeys((self.name, *self.can)))


class Step(NamedTuple):
    """A step of a route: one time for all machines, or the times of the only machines that may do it."""

    capability: str
    time: float | dict[str, float]


class FullStep(NamedTuple):
    """A step with every key of the long form. Without a `load`, that of its product holds."""

    capability: str
    time: float | dict[str, float] = 0.0
    setup: float = 0.0
    scrap: float = 0.0
    load: float | None = None


def _in_full(step: Any) -> FullStep:
    if isinstance(step, LongStep):
        return FullStep(step.do, step.time, step.setup, step.scrap, step.load)
    return FullStep(step) if isinstance(step, str) else FullStep(*next(iter(step.items())))


class Product(Model):
    """A product, its route and its demand."""

    name: Name
    route: Annotated[tuple[_RouteEntry, ...], Field(min_length=1, max_length=limits.ROUTE_STEPS)]
    demand: ByPeriod[Demand] = 0.0  # which only a component may leave out
    handling_cost: Amount = 1
    probability: ByPeriod[Share] | None = None
    subcontract_cost: Amount | None = None
    unit_cost: Amount = 0
    holding_cost: Amount | None = None
    setup_cost: Amount | None = None
    max_sublots: Count | None = None
    load: _Units = 1
    batch: _Units | None = None
    components: dict[Name, _Units] = Field(default_factory=dict)
    family: Name | None = None
    persistence: Persistence | None = None

    @property
    def steps(self) -> tuple[Step, ...]:
        """The capability and the time of each step."""
        return tuple(Step(step.capability, step.time) for step in self.long_steps)

    @property
    def long_steps(self) -> tuple[FullStep, ...]:
        """The route, with every step in one form."""
        return tuple(map(_in_full, self.route))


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
    """The rank correlation between the demands of each two of `products`: names, families or `all`."""

    products: Annotated[
        _Names,
        BeforeValidator(_as_list, json_schema_input_type=_Names | Name),
    ]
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
