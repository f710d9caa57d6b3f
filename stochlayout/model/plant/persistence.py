"""The persistence of each product's demand: as it is stated, or as its history shows it."""

from collections.abc import Sequence

import numpy as np

from stochlayout.model.plant.demand import History, Uncertain
from stochlayout.model.plant.description import Description
from stochlayout.model.plant.faults import Found
from stochlayout.model.plant.parts import Product
from stochlayout.model.plant.persistence_fit import PersistenceFit, fit_persistence
from stochlayout.support.arrays import Floats
from stochlayout.support.errors import Place, Problem

FITTED = "history"


def is_stated(plant: Description) -> bool:
    """Whether the plant says anything about persistence, even that it is 0."""
    return plant.persistence is not None or any(each.persistence is not None for each in plant.products)


def is_uncertain(product: Product) -> bool:
    """Whether its demand is uncertain in some period."""
    return any(isinstance(demand, Uncertain) for demand in _demands(product))


def _demands(product: Product) -> tuple[float | Uncertain, ...]:
    return product.demand if isinstance(product.demand, tuple) else (product.demand,)


def history_of(product: Product) -> tuple[float, ...]:
    """Its past demand, oldest first. It is empty unless one history that varies stands for all periods."""
    pasts = {
        demand.distribution.values
        for demand in _demands(product)
        if isinstance(demand, Uncertain) and isinstance(demand.distribution, History)
    }
    return next(iter(pasts)) if len(pasts) == 1 and len(set(*pasts)) > 1 else ()


def fit_of(products: Sequence[Product]) -> PersistenceFit | None:
    """The one persistence that the histories of these products show, if they have any."""
    histories = tuple(filter(None, map(history_of, products)))
    return fit_persistence(histories) if histories else None


def shared_fit(plant: Description) -> PersistenceFit | None:
    """The fit for the products that have no persistence of their own."""
    return fit_of([product for product in plant.products if product.persistence is None])


def persistence_of(plant: Description) -> Floats:
    """The persistence of each product. It is 0 where demand is certain, or has no later period."""
    if plant.periods == 1 or not is_stated(plant):
        return np.zeros(len(plant.products))
    shared = _value(plant.persistence, [each for each in plant.products if each.persistence is None])
    values = [shared if p.persistence is None else _value(p.persistence, [p]) for p in plant.products]
    return np.array(values, float) * list(map(is_uncertain, plant.products))


def _value(stated: float | str | None, products: Sequence[Product]) -> float:
    if isinstance(stated, str):
        fit = fit_of(products)
        return fit.value if fit else 0.0
    return stated or 0.0


def persistence_problems(plant: Description) -> Found:
    """A persistence that has no history to be fitted to, or no demand that could show it."""
    stated: list[tuple[Place, float | str | None, Sequence[Product]]] = [
        (("persistence",), plant.persistence, [p for p in plant.products if p.persistence is None])
    ]
    stated += [(("products", n, "persistence"), p.persistence, [p]) for n, p in enumerate(plant.products)]
    for place, value, products in stated:
        if value and plant.mix == "one-at-a-time":
            message = "a period shows the demand of one product alone, so none can persist. Remove it."
            yield Problem(f"with `mix: one-at-a-time`, {message}", place)
        elif value == FITTED and not any(map(history_of, products)):
            message = "there is no past demand that varies to fit it to. Give a `history`, or a number."
            yield Problem(message, place)
