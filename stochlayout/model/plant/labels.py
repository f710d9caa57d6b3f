"""Money and periods, as every output names them."""

from stochlayout.model.plant.description import Description


def money(plant: Description, figure: str) -> str:
    """A figure that is already rounded, with the plant's currency: `€1,200`, `-$40` or `1,200 CHF`."""
    currency = plant.currency
    if not currency:
        return figure
    if currency[-1].isalnum() or currency[-1] == ".":
        return f"{figure} {currency}"
    digits = figure.lstrip("+-−<")
    return f"{figure.removesuffix(digits)}{currency}{digits}"


def period_name(plant: Description, period: int, word: str = "period") -> str:
    """The plant's own name of a period, counted from 1, or else the `word` and its number."""
    return plant.period_names[period - 1] if plant.period_names else f"{word} {period}".lstrip()
