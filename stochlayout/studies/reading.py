"""From a spec to its design. Every fault that can be seen without solving is refused here."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from stochlayout.files.documents import Document
from stochlayout.files.plants import plant_files, read_plant
from stochlayout.files.trees import read_tree
from stochlayout.model.plant.faults import Found, repeated, unknown
from stochlayout.model.plant.messages import locate
from stochlayout.model.plant.plant import Plant
from stochlayout.model.scenarios.tree import Tree
from stochlayout.solving.entry import instance_of
from stochlayout.studies.design import Design, label_of, levels_of
from stochlayout.studies.generators import GENERATORS
from stochlayout.studies.keys import SAMPLING_KEYS, build, unknown_key
from stochlayout.studies.measures import MEASURES, SIMULATED
from stochlayout.studies.spec import Paper, Plot, Spec
from stochlayout.studies.summary import COLUMNS
from stochlayout.support import limits
from stochlayout.support.arguments import whole_number
from stochlayout.support.errors import InputError, Place, Problem, suggest

SIZES = ("quick", "paper")


def read_design(
    document: Document,
    size: str,
    replications: int | None,
    plant: Plant | None = None,
    tree: Tree | None = None,
    **reading: Any,
) -> tuple[Design, list[Path]]:
    """Check a spec, and make its design.

    Args:
        document: The data of the spec.
        size: `quick` or `paper`.
        replications: How many there are, in place of the spec's number.
        plant: The plant, if the spec held the object itself.
        tree: The tree, if the spec held the object itself.
        **reading: The `encoding` and the `headings` of the plant's file.

    Returns:
        The design at this size, and the files that it was read from.

    Raises:
        InputError: The spec has a fault that can be seen without solving.
    """
    if size not in SIZES:
        raise InputError(f"there is no size {size!r}. {suggest(size, SIZES)}")
    spec = document.build(Spec, "study")

    def refuse(found: Found) -> None:
        if problems := tuple(locate(problem, document.data) for problem in found):
            raise document.located(problems)

    refuse(_basics(spec, size))
    paper = spec.paper if size == "paper" and spec.paper else Paper()
    if replications is None:
        replications = paper.replications or spec.replications
    if any(reading.values()) and (plant or spec.generator):
        raise InputError(
            "an encoding and headings are for a plant file, and this study reads none. Leave them out."
        )
    source, inputs = _source(spec, Path(document.path), reading) if plant is None else (plant, [])
    if spec.tree and tree is None:
        inputs.append(Path(document.path).parent / spec.tree)
        tree = read_tree(inputs[-1])
    design = Design(
        name=spec.name or Path(document.path).stem,
        source=source,
        tree=tree,
        seed=spec.seed,
        replications=whole_number("replications", replications, 1),
        settings=spec.settings | paper.settings,
        factors={name: levels_of(name, each) for name, each in (spec.factors | paper.factors).items()},
        measures=spec.measures,
        baseline=next(((name, label_of(value)) for name, value in spec.baseline.items()), None),
        plots=spec.plots,
    )
    refuse(_too_large(design))
    places = _SpecPlaces(paper)
    refuse(_names(design, places))
    refuse(_values(design, places))
    return design, [Path(document.path), *inputs]


class _SpecPlaces:
    """Where in the file the settings and factors of a design stand."""

    def __init__(self, paper: Paper) -> None:
        self._paper = paper

    def setting(self, key: str) -> Place:
        return ("paper",) * (key in self._paper.settings) + ("settings", key)

    def factor(self, name: str) -> Place:
        return ("paper",) * (name in self._paper.factors) + ("factors", name)

    def keys(self, design: Design) -> Iterator[tuple[str | None, str, Place]]:
        """Each key that is set: its factor, if it has one, its name and its place."""
        yield from ((None, key, self.setting(key)) for key in design.settings)
        for name, levels in design.factors.items():
            for key in dict.fromkeys(key for level in levels for key in level.keys):
                yield name, key, self.factor(name)


def _basics(spec: Spec, size: str) -> Found:
    if (spec.plant is None) == (spec.generator is None):
        yield Problem(f"give either `plant`, a plant file, or `generator`, one of: {', '.join(GENERATORS)}.")
    elif spec.generator:
        yield from unknown(spec.generator, GENERATORS, "generator", ("generator",))
    if size == "paper" and spec.paper is None:
        yield Problem("this study has only one size. Add the key `paper`, or leave out --size.")


def _source(spec: Spec, path: Path, reading: dict[str, Any]) -> tuple[Plant | str, list[Path]]:
    if spec.plant is None:
        return str(spec.generator), []
    beside = path.parent / spec.plant
    example = len(Path(spec.plant).parts) == 1 and not beside.suffix and not any(beside.glob("*.csv"))
    source = spec.plant if example else beside
    return read_plant(source, **reading), plant_files(source)


def _too_large(design: Design) -> Found:
    if len(design.factors) > limits.STUDY_FACTORS:
        yield Problem(
            f"there are more factors than the limit. Give at most {limits.STUDY_FACTORS}.", ("factors",)
        )
    elif design.size > limits.STUDY_RUNS:
        yield Problem(
            f"{design.size // design.replications:,} cells in {design.replications:,} replications make "
            f"{design.size:,} runs, which is past the limit of {limits.STUDY_RUNS:,}. "
            "Use fewer, or split the study."
        )


def _names(design: Design, places: _SpecPlaces) -> Found:
    setters: dict[str, str] = {}
    for factor, key, place in places.keys(design):
        if message := unknown_key(key, design.source):
            yield Problem(message, place)
        elif design.tree and key in SAMPLING_KEYS:
            yield Problem("the `tree` has its own scenarios. Remove this key or the tree.", place)
        elif factor and setters.setdefault(key, factor) != factor:
            yield Problem(f"the factor {setters[key]!r} sets {key!r} too. Keep it in one.", place)
    for name, levels in design.factors.items():
        yield from repeated([str(level.label) for level in levels], places.factor(name))
        if name in (*COLUMNS, *design.measures) and name not in levels[0].keys:  # or it was refused as a key
            yield Problem("the tables have another column of this name. Rename it.", places.factor(name))
    yield from repeated(design.measures, ("measures",))
    for position, measure in enumerate(design.measures):
        for part in measure.split("/", 1):
            yield from unknown(part, MEASURES, "measure", ("measures", position))
    if design.baseline:
        name, label = design.baseline
        yield from unknown(name, design.factors, "factor", ("baseline", name))
        if name in design.factors:
            labels = [str(level.label) for level in design.factors[name]]
            yield from unknown(str(label), labels, "level", ("baseline", name))
    for position, plot in enumerate(design.plots):
        yield from _plot(design, plot, ("plots", position))


def _plot(design: Design, plot: Plot, place: Place) -> Found:
    for measure in plot.y:
        yield from unknown(measure, design.measures, "measure of this study called", (*place, "y"))
    if plot.x:
        yield from unknown(plot.x, [*design.factors, *design.measures], "factor or measure", (*place, "x"))
    for key, name in (("by", plot.by), ("along", plot.along)):
        if name:
            yield from unknown(name, design.factors, "factor", (*place, key))
    if plot.change and not design.baseline:
        yield Problem("there is nothing to take the change from. Add a `baseline`.", (*place, "change"))
    if (plot.x in design.measures) != bool(plot.along):
        yield Problem("a measure as `x` goes with `along`, the factor of the points. Give both.", place)
    if plot.by and plot.by == (plot.along or plot.x or plot.by):
        yield Problem("`by` goes with an `x` that runs along another factor. Change one.", (*place, "by"))


def _values(design: Design, places: _SpecPlaces) -> Found:
    """Build a plant at each level, with the other factors at their first."""
    first = tuple(levels[0] for levels in design.factors.values())
    keys = design.keys(first)
    if faults := _faults(design, keys):
        # The key to blame is the last that is needed to bring these faults about.
        names = list(keys)
        count = next(n for n in range(len(names) + 1) if _faults(design, _only(keys, names[:n])) == faults)
        where = {key: place for _, key, place in places.keys(design) if key in names[:count][-1:]}
        yield from (Problem(fault, next(iter(where.values()), ("measures",))) for fault in faults)
        return
    for number, (name, levels) in enumerate(design.factors.items()):
        for level in levels[1:]:
            for fault in _faults(design, design.keys((*first[:number], level, *first[number + 1 :]))):
                yield Problem(f"at the level {str(level.label)[:60]}: {fault}", places.factor(name))


def _only(keys: Mapping[str, Any], names: list[str]) -> dict[str, Any]:
    return {name: keys[name] for name in names}


def _faults(design: Design, keys: Mapping[str, Any]) -> list[str]:
    try:
        plant, _ = build(design.source, keys, design.seed_of(0))
        if design.tree:
            instance_of(plant, design.tree, None, 0)
    except InputError as error:
        return [str(replace(problem, where="")) for problem in error.problems]
    simulated = [part for each in design.measures for part in each.split("/") if part in SIMULATED]
    if simulated and plant.period_length is None:
        return [f"{simulated[0]!r} is simulated, which needs a `period_length`. Give the plant one."]
    return []
