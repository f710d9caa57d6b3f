"""Normal scores that carry the plant's rank correlations, and its persistence: a Gaussian copula."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from stochlayout.model.plant.families import correlated_sets
from stochlayout.model.plant.persistence import is_uncertain, persistence_of
from stochlayout.model.plant.plant import Plant
from stochlayout.support.arrays import Floats, Ints
from stochlayout.support.errors import InputError, Problem
from stochlayout.support.wording import listed

_ROUNDING = 1e-8
_MOST_NAMED = 12  # products, in a message


class _Stated(NamedTuple):
    """All that the correlations depend on, so that their matrices are factored only once."""

    names: tuple[str, ...]
    sets: tuple[tuple[tuple[int, ...], bool], ...]
    values: tuple[float, ...]


def _stated(plant: Plant) -> _Stated:
    names = tuple(product.name for product in plant.products)
    return _Stated(names, tuple(correlated_sets(plant)), tuple(each.value for each in plant.correlations))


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
    table = _independent(count, len(plant.products), rng, tidy)
    if plant.correlations:
        columns, factor = _factor(_stated(plant))
        table[:, columns] = table[:, columns] @ factor
    return table


class ScoreProcess:
    """How scores pass from one period to the next, so that each period keeps the plant's correlations.

    Args:
        plant: The plant.

    Raises:
        InputError: The correlations cannot hold, or cannot with these persistences.
    """

    def __init__(self, plant: Plant) -> None:
        self.persistence = persistence_of(plant)
        self.noise_spread = np.sqrt(1 - self.persistence**2)
        uncertain, persistence = tuple(map(is_uncertain, plant.products)), tuple(self.persistence.tolist())
        self._columns, self._factor = _noise_factor(_stated(plant), persistence, uncertain)

    def step(self, before: Floats, rng: np.random.Generator, *, tidy: bool = False) -> Floats:
        """Draw the next period's scores.

        Args:
            before: Rows of scores.
            rng: The source of random numbers.
            tidy: As in `scores`.

        Returns:
            A row for each of them.
        """
        noise = _independent(len(before), len(self.persistence), rng, tidy)
        noise[:, self._columns] = noise[:, self._columns] @ self._factor
        return self.persistence * before + self.noise_spread * noise


def _independent(count: int, products: int, rng: np.random.Generator, tidy: bool) -> Floats:
    table = rng.standard_normal((count, products))
    if tidy and 1 < products < count:
        left, _, right = np.linalg.svd(table - table.mean(axis=0), full_matrices=False)
        table = np.sqrt(count) * left @ right
    return table


def _root(values: Floats, vectors: Floats) -> Floats:
    root = (vectors * np.sqrt(np.where(values > _ROUNDING, values, 0))) @ vectors.T
    return root / np.linalg.norm(root, axis=0)


@lru_cache(maxsize=2)
def _factor(stated: _Stated) -> tuple[Ints, Floats]:
    """The correlated products, and the matrix that gives independent scores their correlations."""
    columns, ranks = _rank_correlations(stated)
    values, vectors = np.linalg.eigh(ranks)
    if values.min(initial=0) < -_ROUNDING:
        involved = _involved(columns, vectors[:, 0])
        message = (
            f"the correlations of {', '.join(repr(stated.names[each]) for each in involved)} cannot all hold "
            "at once. A pair that is not listed has a correlation of 0. List the missing pairs, or move the "
            "values towards 0."
        )
        raise InputError([Problem(message, ("correlations",))])
    return columns, _root(*np.linalg.eigh(2 * np.sin(np.pi / 6 * ranks)))


@lru_cache(maxsize=2)
def _noise_factor(
    stated: _Stated, persistence: tuple[float, ...], uncertain: tuple[bool, ...]
) -> tuple[Ints, Floats]:
    """The same for the noise, which must make up what the scores lose of their correlation as they fade."""
    columns, factor = _factor(stated)
    varying = np.array(uncertain, bool)[columns]
    keeps = np.array(persistence)[columns[varying]]
    if len(set(keeps.tolist())) < 2:
        return columns, factor
    columns, factor, spread = columns[varying], factor[:, varying], np.sqrt(1 - keeps**2)
    needed = factor.T @ factor * (1 - np.outer(keeps, keeps)) / np.outer(spread, spread)
    values, vectors = np.linalg.eigh(needed)
    if values[0] < -_ROUNDING:
        involved = _involved(columns, vectors[:, 0])
        named = listed([f"{stated.names[each]!r} ({persistence[each]:g})" for each in involved])
        message = (
            f"the correlations cannot hold in every period with the unequal `persistence` of {named}. Bring "
            "the persistences closer together, or move the correlations towards 0."
        )
        raise InputError([Problem(message, ("correlations",))])
    return columns, _root(values, vectors)


def _involved(columns: Ints, direction: Floats) -> list[int]:
    """The products that weigh most in a direction whose variance would be negative."""
    heaviest = np.sort(np.argsort(-np.abs(direction).round(9), kind="stable")[:_MOST_NAMED])
    return columns[heaviest[np.abs(direction[heaviest]) > _ROUNDING]].tolist()


def _rank_correlations(stated: _Stated) -> tuple[Ints, Floats]:
    """A set that lies within a family, or within `all`, overrides that one's value."""
    columns = np.array(sorted({number for members, _ in stated.sets for number in members}), np.int64)
    matrix, source = np.zeros((len(columns),) * 2), np.full((len(columns),) * 2, -1)
    order = sorted(range(len(stated.sets)), key=lambda k: -len(stated.sets[k][0]) * stated.sets[k][1])
    for position in order:
        members, value = stated.sets[position][0], stated.values[position]
        block = np.ix_(*[np.searchsorted(columns, np.array(members, np.int64))] * 2)
        for earlier in np.unique(source[block][matrix[block] != value]).tolist():
            others, grouped = stated.sets[earlier]
            if earlier >= 0 and not (grouped and set(members) < set(others)):
                first, second = (stated.names[members[k]] for k in np.argwhere(source[block] == earlier)[0])
                message = (
                    f"{first!r} and {second!r} are given the correlations {stated.values[earlier]:g} and "
                    f"{value:g}. Keep one."
                )
                raise InputError([Problem(message, ("correlations", position))])
        matrix[block], source[block] = value, position
        np.fill_diagonal(source, -1)
    np.fill_diagonal(matrix, 1)
    return columns, matrix
