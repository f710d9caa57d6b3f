"""Demand distributions. A new one is a subclass of `Distribution` and a field of `Uncertain`."""

from typing import Annotated, Any, Self, get_args

import numpy as np
from pydantic import Discriminator, Field, SerializationInfo, Tag, model_serializer, model_validator
from pydantic.json_schema import SkipJsonSchema

from stochlayout.model.plant import scipy_demand
from stochlayout.model.plant.beta_fit import fit_beta
from stochlayout.model.plant.fields import Amount, Model, Positive, Share, set_aside
from stochlayout.support import limits
from stochlayout.support.arrays import Floats

PROBABILITY_TOLERANCE = 1e-6


class Distribution(Model):
    """A distribution of demand, known by its quantiles."""

    def quantile(self, levels: Floats) -> Floats:
        """The demand at each level between 0 and 1."""
        raise NotImplementedError

    def partial_mean(self, levels: Floats) -> Floats | None:
        """The integral of the quantiles from 0 to each level, where steps or a tail defeat quadrature."""
        return None

    def greatest(self) -> float:
        """The most that demand can be. A distribution whose tail has no end returns infinity."""
        return float(self.quantile(np.ones(1))[0])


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


class _ThreePoints(_Range):
    likely: Amount

    @model_validator(mode="after")
    def _within(self) -> Self:
        if not self.low <= self.likely <= self.high:
            raise ValueError(
                f"likely {self.likely:g} must lie between low {self.low:g} and high {self.high:g}."
            )
        return self


class Triangular(_ThreePoints):
    """A density that rises in a straight line from `low` to `likely`, and falls in one to `high`."""

    def quantile(self, levels: Floats) -> Floats:
        width, rise, fall = self.high - self.low, self.likely - self.low, self.high - self.likely
        rising = self.low + np.sqrt(levels * width * rise)
        return np.where(levels * width < rise, rising, self.high - np.sqrt((1 - levels) * width * fall)).clip(
            self.low
        )


class Pert(_ThreePoints):
    """The Beta distribution with mode `likely` and mean (low + 4 likely + high) / 6."""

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

    def greatest(self) -> float:
        return np.inf if self.sd else self.mean


class Lognormal(Distribution):
    """Demand whose logarithm is normal. `mean` and `sd` are those of the demand itself."""

    mean: Positive
    sd: Amount

    @property
    def _sigma(self) -> float:
        """The standard deviation of the logarithm."""
        return float(np.sqrt(np.log1p(min(self.sd / self.mean, 1e100) ** 2)))

    def quantile(self, levels: Floats) -> Floats:
        from scipy.special import ndtri

        return self.mean * np.exp(self._sigma * (ndtri(np.clip(levels, 1e-15, 1 - 1e-15)) - self._sigma / 2))

    def partial_mean(self, levels: Floats) -> Floats:
        from scipy.special import ndtr, ndtri

        return self.mean * ndtr(ndtri(levels) - self._sigma)

    def greatest(self) -> float:
        return np.inf if self.sd else self.mean


class Poisson(Distribution):
    """A whole number of units, from orders that arrive independently at this `mean` in a period."""

    mean: Annotated[Amount, Field(le=1e9)]

    def quantile(self, levels: Floats) -> Floats:
        from scipy.stats import poisson

        return poisson.ppf(np.clip(levels, 1e-15, 1 - 1e-15), self.mean)

    def partial_mean(self, levels: Floats) -> Floats:
        from scipy.stats import poisson

        units = self.quantile(levels)
        below = self.mean * poisson.cdf(units - 2, self.mean)
        return below + units * (levels - poisson.cdf(units - 1, self.mean))

    def greatest(self) -> float:
        return np.inf if self.mean else 0.0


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

    def partial_mean(self, levels: Floats) -> Floats:
        return _stepped_mean(
            np.array(self.values), np.array(self.probabilities) / sum(self.probabilities), levels
        )


def _stepped_mean(values: Floats, chances: Floats, levels: Floats) -> Floats:
    order = np.argsort(values)
    return np.interp(levels, np.cumsum([0, *chances[order]]), np.cumsum([0, *(chances * values)[order]]))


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
        fit = fit_beta(self.values, self.low, self.high)
        return Beta.model_construct(None, **fit._asdict()).quantile(levels)


class SciPy(Distribution):
    """A SciPy distribution that no key of the file expresses. A draw below 0 counts as 0."""

    frozen: Any

    @model_validator(mode="before")
    @classmethod
    def _wrapped(cls, value: Any) -> Any:
        frozen = value.frozen if isinstance(value, SciPy) else value
        scipy_demand.require_usable(frozen)
        return {"frozen": frozen}

    @model_serializer
    def _unwrapped(self, info: SerializationInfo) -> Any:
        if isinstance(info.context, list):
            return set_aside(self.frozen, info.context)
        return scipy_demand.described(self.frozen)

    def quantile(self, levels: Floats) -> Floats:
        return np.maximum(0, scipy_demand.inverse(self.frozen, levels))

    def partial_mean(self, levels: Floats) -> Floats | None:
        listed = scipy_demand.listed_values(self.frozen)
        return None if listed is None else _stepped_mean(*listed, levels)

    def greatest(self) -> float:
        return max(0.0, float(self.frozen.support()[1]))


class Uncertain(Model):
    """A distribution under the key that names its kind."""

    beta: Beta | None = None
    pert: Pert | None = None
    uniform: Uniform | None = None
    normal: Normal | None = None
    discrete: Discrete | None = None
    history: History | None = None
    lognormal: Lognormal | None = None
    triangular: Triangular | None = None
    poisson: Poisson | None = None
    scipy: SkipJsonSchema[SciPy | None] = None

    @model_validator(mode="before")
    @classmethod
    def _keyed(cls, value: Any) -> Any:
        if scipy_demand.is_scipy(value):
            scipy_demand.require_usable(value)
            return scipy_demand.file_form(value) or {"scipy": value}
        return {type(value).__name__.lower(): value} if isinstance(value, Distribution) else value

    @model_validator(mode="after")
    def _one(self) -> Self:
        if sum(value is not None for _, value in self) != 1:
            kinds = [kind for kind in type(self).model_fields if kind != "scipy"]
            raise ValueError(f"give exactly one of: {', '.join(kinds)}.")
        return self

    @property
    def distribution(self) -> Distribution:
        """The one distribution that is set."""
        return next(value for _, value in self if value is not None)


# The keys of each kind that a few numbers describe. Tables tell them apart by their keys, but for `NAMED`.
PARAMETERS = {
    kind: tuple(get_args(field.annotation)[0].model_fields)
    for kind, field in Uncertain.model_fields.items()
    if kind not in ("discrete", "history", "scipy")
}
NAMED = ("lognormal", "triangular", "poisson")  # which a table calls by name

Demand = Annotated[
    Annotated[Amount, Tag("<plain>")] | Annotated[Uncertain, Tag("<keyed>")],
    Discriminator(
        lambda value: (
            "<keyed>" if isinstance(value, dict | Model) or scipy_demand.is_scipy(value) else "<plain>"
        )
    ),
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
