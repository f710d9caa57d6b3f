"""The rules of a plant, as the plant file states them."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from stochlayout.model.plant.fields import Amount, ByPeriod, Count, Model, Name, Number, Share

_Moves = Annotated[int, Field(ge=0, le=10**9)]


class Splitting(Model):
    """A `penalty` for each copy beyond the first that does a step of a product, or a `ban` on such copies."""

    penalty: Amount = 0
    ban: bool = False
    products: tuple[Name, ...] | None = None

    @model_validator(mode="after")
    def _one(self) -> Self:
        if self.ban and self.penalty:
            raise ValueError("a ban leaves nothing to penalise. Give either `penalty` or `ban`.")
        return self


class Adjacency(Model):
    """A `benefit`, in each period, for each two copies of `machine` that stand next to each other."""

    machine: Name
    benefit: Amount
    within: Amount | None = None


class RelocationBudget(Model):
    """The most that may be spent or moved, in one period or along any path through the tree."""

    money_per_period: Amount | None = None
    money_total: Amount | None = None
    moves_per_period: _Moves | None = None
    moves_total: _Moves | None = None


class CapitalBudget(Model):
    """The most that purchases of machines may cost, in one period or along any path through the tree."""

    money_per_period: ByPeriod[Amount] | None = None
    money_total: Amount | None = None


class Spacing(Model):
    """A `distance` that holds between every copy of one machine and every other copy of a second."""

    machines: tuple[Name, Name]
    distance: Amount


class Rules(Model):
    """Every rule is off unless it is given."""

    max_regret: Annotated[Number, Field(ge=1)] | None = None
    max_utilization: dict[Name, Share] = Field(default_factory=dict)
    splitting: Splitting | None = None
    adjacency: tuple[Adjacency, ...] = ()
    activation_cost: dict[Name, Amount] = Field(default_factory=dict)
    relocation_budget: RelocationBudget | None = None
    apart: tuple[Spacing, ...] = ()
    close: tuple[Spacing, ...] = ()
    frozen_periods: tuple[Count, ...] = ()
    capital_budget: CapitalBudget | None = None

    @property
    def given(self) -> tuple[str, ...]:
        """The keys of the rules that are on."""
        return tuple(key for key, value in self if value)
