"""SciPy's distributions as demand. They are known by their methods, so SciPy itself is not imported."""

import warnings
from typing import Any

import numpy as np

from stochlayout.support.arrays import Floats

_MOST_VALUES = 100_000  # of a discrete distribution that are listed
_TAIL = 1e-12  # the chance that is left out at each end


def is_scipy(value: Any) -> bool:
    """Whether this is a classic SciPy distribution, or one of the newer kind such as `stats.Normal()`."""
    return hasattr(value, "ppf") or hasattr(value, "icdf")


def inverse(distribution: Any, levels: Floats) -> Floats:
    """Its quantiles, which may be negative."""
    method = distribution.ppf if hasattr(distribution, "ppf") else distribution.icdf
    return np.asarray(method(np.clip(levels, _TAIL, 1 - _TAIL)), float)


def described(distribution: Any) -> str:
    """Its name, for a message."""
    family = getattr(distribution, "dist", distribution)
    return f"the SciPy distribution {getattr(family, 'name', type(family).__name__)!r}"


def require_usable(distribution: Any) -> None:
    """Raise `ValueError`, for a validator, unless it is one distribution with a finite mean."""
    if not is_scipy(distribution):
        raise ValueError("this is not a SciPy distribution. Only a Python program can give one.")
    name = described(distribution)
    try:
        with warnings.catch_warnings(action="ignore"):
            median, mean = inverse(distribution, np.array(0.5)), distribution.mean()
    except TypeError:
        raise ValueError(f"{name} lacks its parameters. Freeze it, as in stats.gamma(2, scale=50).") from None
    if median.ndim:
        raise ValueError(f"{name} has arrays as parameters. Give a list with one for each period.")
    if not np.isfinite(median):
        raise ValueError(f"{name} has parameters that SciPy does not allow. Change them.")
    if not np.isfinite(mean):
        raise ValueError(f"{name} has no finite mean. Use one with a lighter tail.")


def file_form(distribution: Any) -> dict[str, Any] | None:
    """The same demand under a key of the plant file, if there is such a key."""
    from scipy import stats

    family = type(getattr(distribution, "dist", None))
    known = ("norm", "uniform", "beta", "triang", "lognorm", "poisson")
    name = next((each for each in known if family is type(getattr(stats, each))), None)
    if name is None:
        return None
    low, high = map(float, distribution.support())
    mean, sd = float(distribution.mean()), float(distribution.std())
    shapes = (distribution.dist.shapes or "").replace(",", " ").split()
    given = dict(zip(shapes, distribution.args, strict=False)) | distribution.kwds
    ends = {"low": low, "high": high}
    if name == "norm" and mean >= 0:
        return {"normal": {"mean": mean, "sd": sd}}
    if name == "lognorm" and low == 0:
        return {"lognormal": {"mean": mean, "sd": sd}}
    if name == "poisson" and low == 0:
        return {"poisson": {"mean": mean}}
    if name == "uniform" and low >= 0:
        return {"uniform": ends}
    if name == "beta" and low >= 0:
        return {"beta": ends | {"alpha": float(given["a"]), "beta": float(given["b"])}}
    if name == "triang" and low >= 0:
        return {"triangular": ends | {"likely": min(high, low + float(given["c"]) * (high - low))}}
    return None


def listed_values(distribution: Any) -> tuple[Floats, Floats] | None:
    """The values of a discrete distribution, none below 0, and their chances. None if there are too many."""
    if not hasattr(distribution, "pmf"):
        return None
    low, high = inverse(distribution, np.array([0.0, 1.0]))
    if not high - low < _MOST_VALUES:
        return None
    values = np.asarray(getattr(distribution, "xk", np.arange(low, high + 1)), float)
    chances = distribution.pmf(values)
    return (np.maximum(values, 0), chances / chances.sum()) if abs(chances.sum() - 1) < 1e-6 else None
