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
from stochlayout.studies.spec import Plot

Label = int | float | str


class Level(NamedTuple):
    """One level of a factor: what tables call it, and the keys that it sets."""

    label: Label
    keys: dict[str, Any]


class RunIndex(NamedTuple):
    """A run: the number of its cell and of its replication, both from 0."""

    cell: int
    replication: int


@dataclass(frozen=True, eq=False, kw_only=True)
class Design:
    """A cell is one level of each factor. Each is run once in each replication."""

    name: str
    source: Plant | str  # the user's plant, or the name of a generator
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
        """Every run, one whole replication after another."""
        return [RunIndex(cell, each) for each in range(self.replications) for cell in range(len(self.cells))]

    def labels(self, cell: int) -> dict[str, Label]:
        """The level of each factor in a cell."""
        return {name: level.label for name, level in zip(self.factors, self.cells[cell], strict=True)}

    def keys(self, levels: tuple[Level, ...]) -> dict[str, Any]:
        """All that is set at these levels, in the order in which it applies."""
        varied = {key: value for level in levels for key, value in level.keys.items()}
        return {key: value for key, value in self.settings.items() if key not in varied} | varied

    def seed_of(self, replication: int) -> int:
        """All cells of a replication share one seed, so that their differences come from their levels."""
        return int(np.random.SeedSequence(self.seed, spawn_key=(replication,)).generate_state(1)[0])

    def identity(self) -> dict[str, Any]:
        """What decides the result at each position, by the key of the spec. Order counts in all of it."""
        if isinstance(self.source, Plant):
            text = json.dumps(self.source.to_dict() | {"name": ""}, sort_keys=True)
            source = {"plant": hashlib.sha256(text.encode()).hexdigest()}
        else:
            source = {"generator": self.source}
        rest = {"seed": self.seed, "settings": self.settings, "factors": self.factors}
        return source | rest | {"measures": sorted(self.measures)}


def levels_of(factor: str, levels: list[Any] | dict[str, dict[str, Any]]) -> tuple[Level, ...]:
    """The levels of a factor, from a list of its values or from named sets of keys."""
    if isinstance(levels, dict):
        return tuple(Level(*named) for named in levels.items())
    return tuple(Level(label_of(value), {factor: value}) for value in levels)


def label_of(value: Any) -> Label:
    """A value as one cell of a table."""
    if isinstance(value, int | float | str) and not isinstance(value, bool):
        return value
    return "default" if value is None else json.dumps(value, ensure_ascii=False)
