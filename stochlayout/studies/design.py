"""A spec at one size: its cells, its runs, and what decides their results."""

import hashlib
import json
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from math import prod
from typing import Any, NamedTuple

import numpy as np

from stochlayout.model.plant.plant import Plant
from stochlayout.model.plant.scipy_demand import inverse
from stochlayout.model.scenarios.tree import Tree
from stochlayout.studies.spec import Plot

Label = int | float | str


class Level(NamedTuple):
    """One level of a factor.

    Attributes:
        label: What tables call it.
        keys: The keys that it sets.
    """

    label: Label
    keys: dict[str, Any]


class RunIndex(NamedTuple):
    """A run of a study.

    Attributes:
        cell: The number of its cell, from 0.
        replication: The number of its replication, from 0.
    """

    cell: int
    replication: int


@dataclass(frozen=True, eq=False, kw_only=True)
class Design:
    """A cell is one level of each factor. Each is run once in each replication.

    Attributes:
        name: The title of the study.
        source: The user's plant, or the name of a generator.
        tree: The demand of every run, or None if each samples its own.
        seed: Decides every random number.
        replications: How often each cell is run.
        settings: The keys that all runs share.
        factors: The levels of each factor.
        measures: What each run measures.
        baseline: The factor and the level from which changes are taken.
        plots: What is drawn.
    """

    name: str
    source: Plant | str
    tree: Tree | None = None
    seed: int
    replications: int
    settings: dict[str, Any]
    factors: dict[str, tuple[Level, ...]]
    measures: tuple[str, ...]
    baseline: tuple[str, Label] | None
    plots: tuple[Plot, ...]

    @property
    def shape(self) -> tuple[int, ...]:
        """The number of levels of each factor. Cells are numbered with the last factor changing fastest."""
        return tuple(map(len, self.factors.values()))

    @property
    def size(self) -> int:
        """The number of runs."""
        return prod(self.shape) * self.replications

    @cached_property
    def cells(self) -> list[tuple[Level, ...]]:
        """The levels of each cell."""
        return list(product(*self.factors.values()))

    def positions(self) -> list[RunIndex]:
        """List the runs.

        Returns:
            Every run, one whole replication after another.
        """
        return [RunIndex(cell, each) for each in range(self.replications) for cell in range(len(self.cells))]

    def labels(self, cell: int) -> dict[str, Label]:
        """Name a cell.

        Args:
            cell: The number of the cell.

        Returns:
            The level of each factor in it.
        """
        return {name: level.label for name, level in zip(self.factors, self.cells[cell], strict=True)}

    def keys(self, levels: tuple[Level, ...]) -> dict[str, Any]:
        """Gather what is set in a cell.

        Args:
            levels: A level of each factor.

        Returns:
            The keys, in the order in which they apply.
        """
        varied = {key: value for level in levels for key, value in level.keys.items()}
        return {key: value for key, value in self.settings.items() if key not in varied} | varied

    def seed_of(self, replication: int) -> int:
        """All cells of a replication share one seed, so that their differences come from their levels.

        Args:
            replication: Its number, from 0.

        Returns:
            The seed.
        """
        return int(np.random.SeedSequence(self.seed, spawn_key=(replication,)).generate_state(1)[0])

    def identity(self) -> dict[str, Any]:
        """Describe the study for its journal.

        Returns:
            What decides the result at each position, by the key of the spec. Order counts in all of it.
        """
        if isinstance(self.source, Plant):
            source = {"plant": _digest(self.source.to_dict() | {"name": ""})}
        else:
            source = {"generator": self.source}
        if self.tree:
            source["tree"] = _digest(self.tree.to_dict())
        rest = {"seed": self.seed, "settings": self.settings, "factors": self.factors}
        return source | rest | {"measures": sorted(self.measures)}


def _digest(data: dict[str, Any]) -> str:
    """A SciPy distribution counts by its percentiles."""
    levels = np.linspace(0.005, 0.995, 100)
    text = json.dumps(data, sort_keys=True, default=lambda each: [f"{q:.8g}" for q in inverse(each, levels)])
    return hashlib.sha256(text.encode()).hexdigest()


def levels_of(factor: str, levels: list[Any] | dict[str, dict[str, Any]]) -> tuple[Level, ...]:
    """Read the levels of a factor.

    Args:
        factor: Its name.
        levels: A list of its values, or named sets of keys.

    Returns:
        The levels.
    """
    if isinstance(levels, dict):
        return tuple(Level(*named) for named in levels.items())
    return tuple(Level(label_of(value), {factor: value}) for value in levels)


def label_of(value: Any) -> Label:
    """Write a level as one cell of a table.

    Args:
        value: The value of the level.

    Returns:
        The number or the text.
    """
    if isinstance(value, int | float | str) and not isinstance(value, bool):
        return value
    return "default" if value is None else json.dumps(value, ensure_ascii=False)
