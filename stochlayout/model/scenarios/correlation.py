"""Normal scores that carry the plant's rank correlations: a Gaussian copula."""

import numpy as np

from stochlayout.model.plant.plant import Plant
from stochlayout.support.arrays import Floats, Ints
from stochlayout.support.errors import InputError, Problem

_ROUNDING = 1e-8


def scores(plant: Plant, count: int, rng: np.random.Generator, *, tidy: bool = False) -> Floats:
    """`count` rows of normal scores, with a column for each product.

    With `tidy`, the correlation that the sample has by chance is taken out first, as Iman and Conover do.
    That needs more rows than products, and makes the rows depend on each other.

    Args:
        plant: The plant.
        count: The number of rows.
        rng: The source of random numbers.
        tidy: Whether to take out the correlation that arises by chance.

    Returns:
        The scores.

    Raises:
        InputError: The plant's correlations cannot all hold.
    """
    table = rng.standard_normal((count, len(plant.products)))
    if tidy and 1 < table.shape[1] < count:
        left, _, right = np.linalg.svd(table - table.mean(axis=0), full_matrices=False)
        table = np.sqrt(count) * left @ right
    if plant.correlations:
        columns, ranks = rank_correlations(plant)
        values, vectors = np.linalg.eigh(2 * np.sin(np.pi / 6 * ranks))
        root = (vectors * np.sqrt(np.where(values > _ROUNDING, values, 0))) @ vectors.T
        table[:, columns] = table[:, columns] @ (root / np.linalg.norm(root, axis=0))
    return table


def rank_correlations(plant: Plant) -> tuple[Ints, Floats]:
    """Gather the plant's rank correlations.

    Args:
        plant: The plant.

    Returns:
        The numbers of the correlated products, and their matrix.

    Raises:
        InputError: A pair has two values, or the correlations cannot all hold.
    """
    named = {name for correlation in plant.correlations for name in correlation.products}
    columns = {each.name: number for number, each in enumerate(plant.products) if each.name in named}
    row = {name: number for number, name in enumerate(columns)}
    matrix = np.full((len(row), len(row)), np.nan)
    for position, correlation in enumerate(plant.correlations):
        block = np.ix_(*[[row[name] for name in correlation.products]] * 2)
        for first, second in np.argwhere(np.abs(matrix[block] - correlation.value) > 0)[:1]:
            message = (
                f"{correlation.products[first]!r} and {correlation.products[second]!r} are given the "
                f"correlations {matrix[block][first, second]:g} and {correlation.value:g}. Keep one."
            )
            raise InputError([Problem(message, ("correlations", position))])
        matrix[block] = correlation.value
        np.fill_diagonal(matrix, np.nan)
    matrix = np.nan_to_num(matrix) + np.eye(len(row))
    values, vectors = np.linalg.eigh(matrix)
    if values.min(initial=0) < -_ROUNDING:
        involved = [
            repr(name) for name, part in zip(row, vectors[:, 0], strict=True) if abs(part) > _ROUNDING
        ]
        message = (
            f"the correlations of {', '.join(involved[:12])} cannot all hold at once. A pair that is not "
            "listed has a correlation of 0. List the missing pairs, or move the values towards 0."
        )
        raise InputError([Problem(message, ("correlations",))])
    return np.array(list(columns.values()), np.int64), matrix
