"""The keys of a plant, before they are checked against each other."""

from typing import Annotated, Any

from pydantic import AfterValidator, Discriminator, Field, Tag

from stochlayout.model.floors.hall_keys import Placement
from stochlayout.model.plant.fields import (
    Amount,
    Count,
    Matrix,
    Model,
    Name,
    Positive,
    Share,
    is_list,
    plain_or_keyed,
)
from stochlayout.model.plant.floor import Floor
from stochlayout.model.plant.parts import (
    Correlation,
    Costs,
    Event,
    Machine,
    Mix,
    Persistence,
    Processing,
    Product,
    Transport,
)
from stochlayout.model.plant.rules import Rules
from stochlayout.support import limits

FORMAT = 1


def _known_format(number: int) -> int:
    if number != FORMAT:
        raise ValueError(
            f"this is format {number}, and this release reads format {FORMAT}. Upgrade stochlayout."
        )
    return number


def _a_share(rate: float) -> float:
    if rate > 1:
        raise ValueError(f"{rate:g} would be {rate:.0%} a period. Give a share up to 1, such as 0.08 for 8%.")
    return rate


def _has_periods(charts: Any) -> bool:
    for _ in range(2):
        if not is_list(charts) or len(charts) == 0:
            return False
        charts = charts[0]
    return is_list(charts)


Format = Annotated[int, AfterValidator(_known_format)]
_Charts = Annotated[
    Annotated[Matrix, Tag("<all>")] | Annotated[tuple[Matrix, ...], Field(fail_fast=True), Tag("<each>")],
    Discriminator(lambda charts: "<each>" if _has_periods(charts) else "<all>"),
]


_Standing = Annotated[
    Annotated[Name, Tag("<plain>")] | Annotated[Placement, Tag("<keyed>")], Discriminator(plain_or_keyed)
]


class Description(Model):
    """The keys of the plant file."""

    format: Format = FORMAT
    name: Annotated[str, Field(max_length=limits.TITLE_LENGTH)] = ""
    periods: Annotated[Count, Field(le=limits.PERIODS)] = 1
    period_length: Positive | None = None
    period_names: Annotated[tuple[Name, ...], Field(max_length=limits.PERIODS)] = ()
    discount_rate: Annotated[Amount, AfterValidator(_a_share)] = 0
    currency: Annotated[str, Field(max_length=limits.CURRENCY_LENGTH)] = ""
    floor: Floor
    machines: Annotated[tuple[Machine, ...], Field(min_length=1, max_length=limits.LOCATIONS)]
    products: Annotated[tuple[Product, ...], Field(max_length=limits.PRODUCTS)] = ()
    from_to: _Charts | None = None
    mix: Mix = "together"
    correlations: tuple[Correlation, ...] = ()
    persistence: Persistence | None = None
    events: tuple[Event, ...] = ()
    current_layout: dict[Name, _Standing] | None = None
    proposals: Annotated[dict[Name, dict[Name, _Standing]], Field(max_length=limits.PROPOSALS)] = Field(
        default_factory=dict
    )
    copy_names: dict[Name, Name] = Field(default_factory=dict)
    costs: Costs = Field(default_factory=Costs)
    transport: Transport | None = None
    processing: Processing = "exponential"
    max_utilization: Annotated[Share, Field(gt=0)] = 1
    workload_balance: Share = 0
    rules: Rules = Field(default_factory=Rules)

    @property
    def copies(self) -> int:
        """The number of machine copies."""
        return sum(machine.count for machine in self.machines)

    @property
    def slots(self) -> int:
        """The number of machine copies, with all that may be bought."""
        return sum(machine.slots for machine in self.machines)

    @property
    def charts(self) -> tuple[Any, ...]:
        """The from-to charts: none, one for all periods, or one for each."""
        if self.from_to is None:
            return ()
        return self.from_to if _has_periods(self.from_to) else (self.from_to,)
