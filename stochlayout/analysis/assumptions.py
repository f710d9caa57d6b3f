"""What a plant takes for granted about how its demands move together, and from period to period."""

from collections.abc import Iterator

from stochlayout.analysis.standing import GIVEN_TREE
from stochlayout.model.plant.families import ALL, correlated_sets, families_of
from stochlayout.model.plant.persistence import FITTED, fit_of, is_uncertain, persistence_of, shared_fit
from stochlayout.model.plant.persistence_fit import PersistenceFit
from stochlayout.model.plant.plant import Plant
from stochlayout.support.wording import counted, listed

_MOST_NAMED = 5
_WIDE = 0.5  # an interval on the persistence that is wider says little


def assumptions(plant: Plant) -> list[str]:
    """Whole sentences. There are none where demand is certain."""
    uncertain = sum(map(is_uncertain, plant.products)) * (plant.mix == "together")
    found = [_across_products(plant, uncertain)] if uncertain > 1 else []
    return [*found, *_across_periods(plant)] if uncertain and plant.periods > 1 else found


def plan_assumptions(plant: Plant, basis: str) -> list[str]:
    """Those that a plan's own figures rest on, given its `demand_basis`."""
    found = assumptions(plant)
    if found and basis.endswith(GIVEN_TREE):
        return ["How demands move together, and from period to period, is as in that tree."]
    return found


def _some(items: list[str]) -> str:
    rest = [f"{len(items) - _MOST_NAMED + 1:,} more"]
    return listed(items if len(items) <= _MOST_NAMED else items[: _MOST_NAMED - 1] + rest)


def _across_products(plant: Plant, uncertain: int) -> str:
    if not plant.correlations:
        return (
            f"The {uncertain:,} uncertain demands are taken as independent, so their ups and downs partly "
            "cancel. If they rise and fall together, the cost varies more: say so with `correlations`."
        )
    sets, families, stated = correlated_sets(plant), families_of(plant), []
    for correlation, (members, grouped) in zip(plant.correlations, sets, strict=True):
        names = list(correlation.products)
        among = _some(names)
        if grouped and len(names) == 1:
            among = f"all {len(members):,} products"
            if names != [ALL] or ALL in families:
                among = f"the {counted(len(members), 'product')} of the family {names[0]}"
        stated.append(f"{correlation.value:g} {'between' if len(members) == 2 else 'among'} {among}")
    whole = any(len(members) == len(plant.products) for members, _ in sets)
    rest = "" if whole else " All other pairs are taken as independent."
    return f"Within a period, demands have a rank correlation of {_some(stated)}.{rest}"


def _across_periods(plant: Plant) -> Iterator[str]:
    values, fit = persistence_of(plant), shared_fit(plant)
    if not values.any():
        yield "Periods are taken as independent: a good one says nothing about the next. See `persistence`."
    else:
        groups: dict[float, list[str]] = {}
        for product, value in zip(plant.products, values.tolist(), strict=True):
            if is_uncertain(product):
                groups.setdefault(value, []).append(product.name)
        parts = [
            f"{value:g}"
            + f" for {_some(names) if len(names) < 3 else counted(len(names), 'product')}" * (len(groups) > 1)
            for value, names in sorted(groups.items(), key=lambda group: -len(group[1]))
        ]
        yield f"Demand carries over from one period to the next with a persistence of {_some(parts)}."
    if fit and plant.persistence == FITTED:
        yield f"The persistence is fitted. {fit_sentence(fit)}"
    elif fit and fit.low > (plant.persistence or 0):  # type: ignore[operator]
        yield f"That may be too little. {fit_sentence(fit)} `persistence: history` uses the fit."
    own = [product for product in plant.products if product.persistence == FITTED]
    fits = [f"{p.name} {_with_interval(fit)}" for p in own if (fit := fit_of([p]))]
    if fits:
        yield f"Fitted to its own history, with its 95% interval, is the persistence of {_some(fits)}."


def _with_interval(fit: PersistenceFit) -> str:
    return f"{fit.value:.2f} ({fit.low:.2f} to {fit.high:.2f})"


def fit_sentence(fit: PersistenceFit) -> str:
    """The fit, and how sure it is."""
    doubt = " So short a history says little: try both ends." if fit.high - fit.low > _WIDE else ""
    return (
        f"{counted(fit.periods, 'past period')} of {counted(fit.products, 'product')} show a persistence of "
        f"{fit.value:.2f}, with a 95% interval from {fit.low:.2f} to {fit.high:.2f}.{doubt}"
    )
