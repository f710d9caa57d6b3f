"""What the builders of all models share."""

from collections.abc import Iterable
from typing import Any

from pyomo.core.expr import LinearExpression, MonomialTermExpression

from stochlayout.support import limits
from stochlayout.support.errors import InputError
from stochlayout.support.run import Run

Terms = list[tuple[float, Any]]  # coefficients and their variables

# Handing a model to the solver takes about as long as building it, and the solver needs time too.
BUILDING_SHARE = 0.4


class OutOfTimeError(Exception):
    """The time ran out while a model was being built."""


def keep_time(run: Run) -> None:
    """Give up building once the time is over."""
    if run.expired():
        raise OutOfTimeError


def require_size(method: str, variables: float) -> None:
    """Refuse a model before it is built."""
    if variables > limits.MODEL_VARIABLES:
        raise InputError(
            f"the method {method!r} would need about {variables:,.0f} variables for this plant, past its "
            f"limit of {limits.MODEL_VARIABLES:,}. Use the method 'search', or fewer scenarios."
        )


def linear(terms: Iterable[tuple[float, Any]], constant: float = 0.0) -> Any:
    """A weighted sum, built faster than by `sum`."""
    return LinearExpression([constant, *(MonomialTermExpression((float(c), v)) for c, v in terms)])


def equate(rows: Any, left: Iterable[Any], right: Iterable[Any], constant: float = 0.0) -> None:
    """Add the row: the variables on the left add up to those on the right, plus the constant."""
    rows.add((linear([*((1, each) for each in left), *((-1, each) for each in right)]), constant))


def at_most(rows: Any, terms: Terms, limit: float) -> None:
    """Add the row: the terms add up to no more than the limit. Without terms there is nothing to limit."""
    if terms:
        rows.add((None, linear(terms), float(limit)))


def scaled(terms: Terms, factor: float) -> Terms:
    """The terms times a factor."""
    return [(factor * coefficient, variable) for coefficient, variable in terms]
