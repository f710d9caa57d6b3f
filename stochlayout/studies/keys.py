"""What a setting or a level can set: how a run is solved, a generator's parameter, or a key of the plant."""

from collections.abc import Mapping
from copy import deepcopy
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, Field

from stochlayout.model.plant.fields import Amount, Count, Model, Name, Positive
from stochlayout.model.plant.plant import Plant
from stochlayout.model.scenarios.sampling import Sampling
from stochlayout.solving.user_methods import method_named
from stochlayout.studies.generators import GENERATORS
from stochlayout.studies.kinds import kinds_of
from stochlayout.support import limits
from stochlayout.support.errors import InputError, suggest

SAMPLING_KEYS = ("scenarios", "sampling", "branching")  # the settings that `sample_tree` takes
_REFUSED = {
    "seed": "each replication has its own seed. Set `seed` and `replications` at the top of the spec.",
    "workers": "each run has one core. Give --workers to the command instead.",
}


def _among(noun: str, known: list[str]) -> AfterValidator:
    def check(name: str) -> str:
        if name not in known:
            raise ValueError(f"there is no {noun} {name!r}. {suggest(name, known)}")
        return name

    return AfterValidator(check)


def _known_method(name: str) -> str:
    try:
        if name != "auto":
            method_named(name)
    except InputError as error:
        raise ValueError(str(error)) from None
    return name


class Settings(Model):
    """How one run is sampled, solved and simulated.

    Attributes:
        layout: The kind of layout.
        groups: In how many groups a partly distributed layout keeps the copies of each type.
        start: The layout before the first period: the plant's own, a random one, or that period's best.
        method: The method, for a dynamic layout.
        options: The options of the method.
        iterations: The budget of each solve.
        time_limit: The seconds of each solve.
        scenarios: How many to sample in each node.
        sampling: How they are sampled.
        branching: The groups that each period's nodes are split into, where demand persists.
        demand_factor: A factor on all demand.
        simulations: The replications of a simulated measure.
        paths: How many fresh paths of demand a `fresh_` measure prices.
    """

    layout: Annotated[Name, _among("kind of layout", list(kinds_of()))] = "dynamic"
    groups: Annotated[Count, Field(ge=2)] = 2
    start: Literal["today", "random", "first-period"] = "today"
    method: Annotated[Name, AfterValidator(_known_method)] = "auto"
    options: dict[Name, Any] = Field(default_factory=dict)
    iterations: Count | None = None
    time_limit: Positive | None = None
    scenarios: Annotated[Count, Field(le=limits.SCENARIOS)] | None = None
    sampling: Sampling = "stratified"
    branching: tuple[Count, ...] | None = None
    demand_factor: Amount = 1
    simulations: Annotated[Count, Field(ge=2)] = 30
    paths: Annotated[Count, Field(ge=2, le=limits.SCENARIOS)] = 200


def unknown_key(key: str, source: Plant | str) -> str | None:
    """Check a key, as far as its first part shows.

    Args:
        key: A setting, a parameter, or a path into the plant.
        source: A plant, or the name of a generator.

    Returns:
        What is wrong with it, or None.
    """
    head = key.partition(".")[0]
    known = [*Settings.model_fields, *_parameters(source), *Plant.model_fields]
    if head in known:
        return None
    if head in _REFUSED:
        return _REFUSED[head]
    hint = suggest(head, known)
    return f"there is nothing called {head!r} to set. {hint} A path looks like `machines.*.move_cost`."


def build(source: Plant | str, keys: Mapping[str, Any], seed: int) -> tuple[Plant, Settings]:
    """Apply the keys of one run.

    Args:
        source: A plant, or the name of a generator.
        keys: What is set, in order.
        seed: Decides every random number.

    Returns:
        The plant and the settings.

    Raises:
        InputError: A key or its value does not fit.
    """
    solving: dict[str, Any] = {}
    parameters, edits = {}, {}
    for key, value in keys.items():
        if key.partition(".")[0] in Settings.model_fields:
            _put(solving, key, value)
        elif key not in _parameters(source):
            edits[key] = value
        elif value is not None:
            parameters[key] = value
    settings = Settings.from_dict(solving)
    plant = source if isinstance(source, Plant) else GENERATORS[source].from_dict(parameters).plant(seed)
    if edits:
        data = plant.to_dict()
        for key, value in edits.items():
            _put(data, key, value)
        plant = Plant.from_dict(data)
    if settings.start != "today" and (traded := [each.name for each in plant.machines if each.traded]):
        raise InputError(
            f"the start {settings.start!r} cannot go with a `min_count` or `max_count`, "
            f"which {traded[0]!r} has. Give the plant a `current_layout` instead."
        )
    return plant, settings


def _parameters(source: Plant | str) -> list[str]:
    return [] if isinstance(source, Plant) else list(GENERATORS[source].model_fields)


def _put(data: Any, path: str, value: Any) -> None:
    """Set the value at a path such as `machines.lathe.count`, or with None remove it."""
    if isinstance(data, list) and all(isinstance(entry, dict) and "name" in entry for entry in data):
        for entry, rest in _entries(data, path):
            _put(entry, rest, value)
        return
    if not isinstance(data, dict):
        raise InputError(f"there is no {path!r} inside a number, a text or a plain list. Set all of it.")
    head, _, rest = path.partition(".")
    if rest and (value is not None or head in data):
        _put(data.setdefault(head, [] if head in ("products", "events") else {}), rest, value)
    elif value is None:
        data.pop(head, None)
    else:
        data[head] = deepcopy(value)


def _entries(entries: list[dict[str, Any]], path: str) -> list[tuple[dict[str, Any], str]]:
    """The entries that the path starts with, each with the rest of the path. A name may hold dots."""
    if path.startswith("*.") and entries:
        return [(entry, path[2:]) for entry in entries]
    named = {str(entry["name"]): entry for entry in entries}
    if fitting := [name for name in named if path.startswith(f"{name}.")]:
        name = max(fitting, key=len)
        return [(named[name], path[len(name) + 1 :])]
    if path == "*" or path in named:
        raise InputError(f"{path!r} is a whole entry. Add the key to set, such as `{path}.move_cost`.")
    head = path.partition(".")[0]
    raise InputError(f"the plant has no entry named {head!r} there. {suggest(head, named)}")
