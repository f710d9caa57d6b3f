"""The arguments that several commands take."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

import stochlayout
from stochlayout.support.arguments import whole_numbers
from stochlayout.support.errors import InputError

if TYPE_CHECKING:
    from stochlayout import Plant

PlantSource = Annotated[str, Argument(metavar="PLANT", help="A plant file, or the name of an example.")]
Encoding = Annotated[str | None, Option(metavar="NAME", help="Of text and CSV files, such as cp1250.")]
Headings = Annotated[
    list[str] | None,
    Option("--heading", metavar="YOURS=OURS", help="What a heading or a sheet name means. May be repeated."),
]
TreeFile = Annotated[Path | None, Option("--tree", metavar="FILE", help="A saved scenario tree.")]
Scenarios = Annotated[
    int | None,
    Option(min=1, metavar="N", help="Scenarios to sample for each node: 20, or 1 where demand is certain."),
]
Sampling = Annotated[str | None, Option(metavar="NAME", help="stratified (the default) or monte-carlo.")]
Branching = Annotated[
    str | None,
    Option(metavar="N,N", help="Where demand persists: the children of a node, by period. Such as 3,2."),
]
Seed = Annotated[int, Option(min=0, metavar="N", help="Decides every random choice.")]
Workers = Annotated[int | None, Option(min=1, metavar="N", help="Cores to use: all by default.")]


def reading(encoding: str | None, headings: list[str] | None) -> dict[str, Any]:
    """The keyword arguments of `read_plant`."""
    pairs = [each.rpartition("=") for each in headings or ()]
    for theirs, equals, ours in pairs:
        if not (theirs.strip() and ours.strip()):
            raise InputError(f"--heading {theirs + equals + ours!r} is not of the form YOURS=OURS.")
    return {"encoding": encoding, "headings": {theirs: ours for theirs, _, ours in pairs}}


def demand(
    plant: "Plant", tree: Path | None, scenarios: int | None, sampling: Any, branching: str | None, seed: int
) -> dict[str, Any]:
    """The keyword arguments that give the library its demand, which samples where there is no tree."""
    if tree and (scenarios or sampling or branching):
        flag = "--scenarios" if scenarios else "--sampling" if sampling else "--branching"
        raise InputError(f"--tree brings its own scenarios, so {flag} has no use. Give one of the two.")
    if tree:
        return {"tree": stochlayout.read_tree(tree)}
    keys: dict[str, Any] = {"scenarios": scenarios, "branching": whole_numbers("--branching", branching)}
    if sampling:
        from stochlayout.model.scenarios.greatest import OwnSample

        sample = stochlayout.sample_tree(plant, seed=seed, sampling=sampling, **keys)
        return {"tree": OwnSample.model_construct(nodes=sample.nodes)}
    return keys


def settings(pairs: list[str], flags: list[str]) -> dict[str, Any]:
    """The repeated `--option KEY=VALUE`, none of which may be one of the `flags`."""
    found = {}
    for pair in pairs:
        key, equals, value = pair.partition("=")
        key = key.strip().replace("-", "_")
        if not (key and equals):
            raise InputError(f"--option {pair!r} is not of the form KEY=VALUE.")
        if key in found:
            raise InputError(f"--option {key!r} is given twice. Remove one.")
        if key in flags:
            raise InputError(f"{key!r} is not an option of a method. See `stochlayout solve --help`.")
        found[key] = value.strip()
    return found
