"""The keys of a study's spec, before they are checked against each other."""

import json
import os
from collections.abc import Mapping
from typing import Annotated, Any

from pydantic import AfterValidator, BeforeValidator, Field

from stochlayout.files.documents import Document
from stochlayout.files.json_text import read_json
from stochlayout.files.text import Pathish
from stochlayout.files.yaml_text import read_yaml
from stochlayout.model.plant.description import FORMAT, Format
from stochlayout.model.plant.fields import Count, Model, Name, is_list
from stochlayout.model.plant.plant import Plant
from stochlayout.model.scenarios.tree import Tree
from stochlayout.studies.shipped import spec_path
from stochlayout.support import limits
from stochlayout.support.errors import InputError


def _levels(levels: Any) -> Any:
    named = isinstance(levels, dict) and all(isinstance(keys, dict) for keys in levels.values())
    if not (levels and (named or isinstance(levels, list))):
        raise ValueError(
            "these are not levels. Write a list such as [1, 2], or name each level and the keys that it "
            "sets, such as `cheap: {move_cost: 1}`."
        )
    if len(levels) > limits.STUDY_LEVELS:
        raise ValueError(f"{len(levels):,} levels are past the limit. Give at most {limits.STUDY_LEVELS}.")
    return levels


_Factors = Annotated[
    dict[Name, Annotated[Any, AfterValidator(_levels)]], Field(max_length=limits.STUDY_FACTORS)
]
_Measures = Annotated[
    tuple[Name, ...],
    Field(min_length=1, max_length=limits.STUDY_MEASURES),
    BeforeValidator(lambda names: names if is_list(names) else [names]),
]


class Plot(Model):
    """One plot of a study.

    Attributes:
        y: The measures that are drawn.
        x: A factor or a measure. Without it, the measures are drawn as bars.
        by: The factor that has a line for each level.
        along: Where `x` is a measure, the factor whose levels are the points.
        change: Whether to draw the change from the baseline.
    """

    y: _Measures
    x: Name | None = None
    by: Name | None = None
    along: Name | None = None
    change: bool = False


class Paper(Model):
    """What the paper's size changes. Its settings and factors replace those of the same name.

    Attributes:
        replications: How often each cell is run.
        settings: The keys that all runs share.
        factors: The levels of each factor.
    """

    replications: Count | None = None
    settings: dict[Name, Any] = Field(default_factory=dict)
    factors: _Factors = Field(default_factory=dict)


class Spec(Model):
    """The keys of the spec file.

    Attributes:
        format: The version of the file format, which is 1.
        name: The title of the study.
        plant: A plant file, or the name of an example.
        tree: A tree file, which gives every run the same demand.
        generator: A family of random plants, in place of `plant`.
        seed: Decides every random number.
        replications: How often each cell is run.
        settings: The keys that all runs share.
        factors: The levels of each factor.
        measures: What each run measures.
        baseline: The factor and the level from which changes are taken.
        plots: What is drawn.
        paper: What the larger size changes.
    """

    format: Format = FORMAT
    name: Annotated[str, Field(max_length=200)] = ""
    plant: Annotated[str, Field(min_length=1)] | None = None
    tree: Annotated[str, Field(min_length=1)] | None = None
    generator: Name | None = None
    seed: Annotated[int, Field(ge=0, lt=10**15)] = 0
    replications: Count
    settings: dict[Name, Any] = Field(default_factory=dict)
    factors: _Factors = Field(default_factory=dict)
    measures: _Measures = ("cost",)
    baseline: Annotated[dict[Name, Any], Field(max_length=1)] = Field(default_factory=dict)
    plots: Annotated[tuple[Plot, ...], Field(max_length=limits.STUDY_PLOTS)] = ()
    paper: Paper | None = None


def spec_document(source: Pathish | Mapping[str, Any]) -> Document:
    """Read a spec.

    Args:
        source: A file, the name of a shipped study, or a mapping with the file's keys.

    Returns:
        Its plain data, in which a word stands in for each of `own_objects`.

    Raises:
        InputError: It cannot be read, or holds something other than plain data.
    """
    if isinstance(source, Mapping):
        source = {**source, **dict.fromkeys(own_objects(source), "given")}
        try:
            return Document("study", json.loads(json.dumps(source, default=_plain)))
        except (TypeError, ValueError, RecursionError) as error:
            raise InputError(f"the spec must hold numbers, text, lists and dicts only: {error}.") from None
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"a spec is a path, a name or a dict, not a {type(source).__name__}.")
    path = spec_path(source)
    return read_json(path) if path.suffix.lower() == ".json" else read_yaml(path)


def own_objects(source: object) -> dict[str, Any]:
    """Pick out what a spec from Python holds in place of paths.

    Args:
        source: What `run_study` was given as its spec.

    Returns:
        Its `Plant` under `plant` and its `Tree` under `tree`, where it has them.
    """
    keys = source if isinstance(source, Mapping) else {}
    return {
        key: keys[key] for key, kind in (("plant", Plant), ("tree", Tree)) if isinstance(keys.get(key), kind)
    }


def _plain(value: Any) -> Any:
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, Mapping):
        return dict(value)
    if isinstance(value, range):
        return list(value[: limits.STUDY_LEVELS + 1])
    if hasattr(value, "tolist"):
        return value.tolist()
    raise TypeError(f"it has a {type(value).__name__}")
