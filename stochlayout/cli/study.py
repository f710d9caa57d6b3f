"""`stochlayout study`."""

from collections import Counter
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from stochlayout.cli import console, options, progress
from stochlayout.support.errors import InfeasibleError
from stochlayout.support.wording import counted

if TYPE_CHECKING:
    from stochlayout.studies.running import Study

_MOST_CELLS = 40  # that the terminal lists
_MOST_ERRORS = 5
_MEASURES_ACROSS = 3


def command(
    spec: Annotated[
        str | None,
        Argument(metavar="SPEC", help="A spec file, or a shipped study. Without it, those are listed."),
    ] = None,
    out: Annotated[
        Path | None, Option(metavar="DIR", help="Where results go: out/SPEC-SIZE by default.")
    ] = None,
    size: Annotated[
        str, Option(metavar="NAME", help="quick, or paper for the spec's larger size.")
    ] = "quick",
    replications: Annotated[int | None, Option(min=1, metavar="N", help="In place of the spec's.")] = None,
    retry_failed: Annotated[
        bool, Option("--retry-failed", help="Do the runs again that failed earlier.")
    ] = False,
    workers: options.Workers = None,
    encoding: options.Encoding = None,
    heading: options.Headings = None,
) -> None:
    """Vary factors over a plant or a generator, and summarise. A stopped study goes on where it was."""
    if spec is None:
        _list()
        return
    from stochlayout.studies.running import run_study

    try:
        with progress.watching("studying") as watcher:
            study = run_study(
                spec,
                out,
                size=size,
                replications=replications,
                retry_failed=retry_failed,
                workers=workers,
                progress=watcher,
                **options.reading(encoding, heading),
            )
    except KeyboardInterrupt:
        console.tell("Stopped. The finished runs are kept, and the same command goes on from them.")
        raise
    _show(study)


def _list() -> None:
    from stochlayout.files.yaml_text import read_yaml
    from stochlayout.studies.shipped import shipped

    console.table([name, read_yaml(path).data["name"]] for name, path in shipped().items())


def _show(study: "Study") -> None:
    errors = Counter(run["error"] for run in study.runs if run["error"])
    for error, count in errors.most_common(_MOST_ERRORS):
        console.tell(f"warning: {counted(count, 'run')} failed: {error}")
    if errors.total() == len(study.runs):
        raise InfeasibleError(f"every run failed. See the column `error` of {study.files[0]}.")
    console.say(study.name, "bold")
    counts = [counted(len(study.runs), "run")]
    counts += [f"{study.resumed:,} of them done earlier"] * bool(study.resumed)
    counts += [f"{errors.total():,} failed"] * bool(errors)
    console.say(f"{', '.join(counts)}; {study.cpu_seconds:,.0f} s of processor time.")
    width = len(study.measures)
    cells = [study.summary[at : at + width] for at in range(0, len(study.summary), width)]
    if len(cells) <= _MOST_CELLS:
        _tables(study, cells)
        console.say()
        console.say("Means with 95% intervals. * rests on solves that were not proven optimal.", "dim")
    console.say(f"Wrote {', '.join(path.name for path in study.files)} in {study.files[0].parent}.")


def _tables(study: "Study", cells: list[list[dict[str, Any]]]) -> None:
    if not study.factors:
        console.say()
        console.table(([row["measure"], _mean(row)] for row in cells[0]), figures=True)
        return
    for first in range(0, len(study.measures), _MEASURES_ACROSS):
        part = slice(first, first + _MEASURES_ACROSS)
        rows = [[*(str(cell[0][name]) for name in study.factors), *map(_mean, cell[part])] for cell in cells]
        console.say()
        console.table(rows, header=[*study.factors, *study.measures[part]], figures=True)


def _mean(row: dict[str, Any]) -> str:
    if row["mean"] is None:
        return "none "
    mean, large = row["mean"], abs(row["mean"])
    form = ",.0f" if large >= 100 else ".2f" if large >= 1 else ".4f"
    half = "" if row["high"] is None else f" ± {row['high'] - mean:{form}}"
    return f"{mean:z{form}}{half}{'*' if row['unproven'] else ' '}"
