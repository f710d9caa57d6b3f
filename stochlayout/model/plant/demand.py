"""Demand distributions. A new one is a subclass of `Distribution` and a field of `Uncertain`."""

from typing import Annotated, Any, Self, get_args

import numpy as np
from pydantic import Discriminator, Field, Tag, model_validator

from stochlayout.model.plant.beta_fit import fit_beta
from stochlayout.model.plant.fields import Amount, Model, Positive, Share
from stochlayout.support import limits
from stochlayout.support.arrays import Floats

PROBABILITY_TOLERANCE = 1e-6


class Distribution(Model):
    """A distribution of demand, known by its quantiles."""

    def quantile(self, levels: Floats) -> Floats:
        """The demand at each level between 0 and 1."""
        raise NotImplementedError


class _Range(Distribution):
    low: Amount
    high: Amount

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if self.low > self.high:
            raise ValueError(f"low {self.low:g} is above high {self.high:g}. Swap them.")
        return self


class Uniform(_Range):
    """Every demand from `low` to `high` is equally likely."""

    def quantile(self, levels: Floats) -> Floats:
        return self.low + (self.high - self.low) * levels


class Beta(_Range):
    """A Beta(`alpha`, `beta`) distribution stretched from `low` to `high`."""

    alpha: Positive
    beta: Positive

    def quantile(self, levels: Floats) -> Floats:
        from scipy.special import betaincinv

        return self.low + (self.high - self.low) * betaincinv(self.alpha, self.beta, levels)


class Pert(_Range):
    """The Beta distribution with mode `likely` and mean (low + 4 likely + high) / 6."""

    likely: Amount

    @model_validator(mode="after")
    def _within(self) -> Self:
        if not self.low <= self.likely <= self.high:
            raise ValueError(
                f"likely {self.likely:g} must lie between low {self.low:g} and high {self.high:g}."
            )
        return self

    def quantile(self, levels: Floats) -> Floats:
        lean = (self.likely - self.low) / (self.high - self.low) if self.high > self.low else 0.5
        return Beta(alpha=1 + 4 * lean, beta=5 - 4 * lean, low=self.low, high=self.high).quantile(levels)


class Normal(Distribution):
    """A normal distribution in which a draw below 0 counts as 0."""

    mean: Amount
    sd: Amount

    def quantile(self, levels: Floats) -> Floats:
        from scipy.special import ndtri

        return np.maximum(0, self.mean + self.sd * ndtri(np.clip(levels, 1e-15, 1 - 1e-15)))


class Discrete(Distribution):
    """A few `values`, each with its probability."""

    values: Annotated[tuple[Amount, ...], Field(min_length=1)]
    probabilities: tuple[Share, ...]

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if len(self.values) != len(self.probabilities):
            raise ValueError(
                f"there are {len(self.values)} values and {len(self.probabilities)} probabilities. "
                "Give one for each value."
            )
        require_total_of_one(self.probabilities)
        return self

    def quantile(self, levels: Floats) -> Floats:
        pairs = sorted(pair for pair in zip(self.values, self.probabilities, strict=True) if pair[1] > 0)
        values, chances = np.array(pairs).T
        return values[np.searchsorted(np.cumsum(chances)[:-1], levels, side="right")]


class History(Distribution):
    """The Beta distribution that is fitted to the `values` of past periods, from `low` to `high` if given."""

    values: Annotated[tuple[Amount, ...], Field(min_length=5, max_length=limits.PAST_DEMANDS)]
    low: Amount | None = None
    high: Amount | None = None

    @model_validator(mode="after")
    def _within(self) -> Self:
        if self.low is not None and self.low > min(self.values):
            raise ValueError(f"low {self.low:g} is above the past demand {min(self.values):g}. Lower it.")
        if self.high is not None and self.high < max(self.values):
            raise ValueError(f"high {self.high:g} is below the past demand {max(self.values):g}. Raise it.")
        return self

    def quantile(self, levels: Floats) -> Floats:
        return Beta.model_construct(None, **fit_beta(self.values, self.low, self.high)._asdict()).quantile(
            levels
        )


class Uncertain(Model):
    """A distribution under the key that names its kind."""

    beta: Beta | None = None
    pert: Pert | None = None
    uniform: Uniform | None = None
    normal: Normal | None = None
    discrete: Discrete | None = None
    history: History | None = None

    @model_validator(mode="before")
    @classmethod
    def _keyed(cls, value: Any) -> Any:
        return {type(value).__name__.lower(): value} if isinstance(value, Distribution) else value

    @model_validator(mode="after")
    def _one(self) -> Self:
        if sum(value is not None for _, value in self) != 1:
            raise ValueError(f"give exactly one of: {', '.join(type(self).model_fields)}.")
        return self

    @property
    def distribution(self) -> Distribution:
        """The one distribution that is set."""
        return next(value for _, value in self if value is not None)


# The keys of each kind that a few numbers describe. Tables tell these kinds apart by their keys alone.
PARAMETERS = {
    kind: tuple(get_args(field.annotation)[0].model_fields)
    for kind, field in Uncertain.model_fields.items()
    if kind not in ("discrete", "history")
}

Demand = Annotated[
    Annotated[Amount, Tag("<plain>")] | Annotated[Uncertain, Tag("<keyed>")],
    Discriminator(lambda value: "<keyed>" if isinstance(value, dict | Model) else "<plain>"),
]


def quantiles(demand: float | Uncertain, levels: Floats) -> Floats:
    """The demand at each level, whether it is certain or not."""
    if isinstance(demand, Uncertain):
        return demand.distribution.quantile(levels)
    return np.full(np.shape(levels), float(demand))


def require_total_of_one(probabilities: tuple[float, ...]) -> None:
    """Raise `ValueError`, for a validator, unless the probabilities add up to 1."""
    if abs(sum(probabilities) - 1) > PROBABILITY_TOLERANCE:
        raise ValueError(f"the probabilities add up to {sum(probabilities):.7g}. Make them add up to 1.")
