"""Run a study, or what is left of it, and write its tables and plots."""

import logging
import signal
import threading
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import closing, contextmanager
from dataclasses import dataclass, field
from math import isfinite
from pathlib import Path
from typing import TYPE_CHECKING, Any

from stochlayout.files.atomic import check_apart, check_writable
from stochlayout.files.text import Pathish
from stochlayout.solving.user_methods import REGISTERED
from stochlayout.studies import journal, summary
from stochlayout.studies.design import Design, RunIndex
from stochlayout.studies.journal import Journal, Record
from stochlayout.studies.keys import build
from stochlayout.studies.measures import Trial
from stochlayout.studies.reading import read_design
from stochlayout.studies.shipped import earlier_spec
from stochlayout.studies.spec import own_objects, spec_document
from stochlayout.support.arguments import whole_number
from stochlayout.support.errors import InputError, StochlayoutError, suggest
from stochlayout.support.parallel import stream
from stochlayout.support.parallel.portable import Portable
from stochlayout.support.run import Progress, Run

if TYPE_CHECKING:
    import pandas as pd

_log = logging.getLogger(__name__)
_STOPPED = "The study was stopped before this run."
_FILES = ("results.csv", "summary.csv", "timings.csv", "plots.png", "journal.jsonl")


@dataclass(frozen=True, kw_only=True)
class Study:
    """The results of a study.

    Attributes:
        name: Its title.
        factors: The names of the factors.
        measures: The names of the measures.
        runs: The rows of `results.csv`, as dicts.
        summary: The rows of `summary.csv`, as dicts.
        resumed: How many runs the folder already held.
        cpu_seconds: The processor time of all runs.
        files: The files that were written.
    """

    name: str
    factors: tuple[str, ...]
    measures: tuple[str, ...]
    runs: list[dict[str, Any]] = field(repr=False)
    summary: list[dict[str, Any]] = field(repr=False)
    resumed: int
    cpu_seconds: float
    files: tuple[Path, ...]

    def to_frame(self, name: str) -> "pd.DataFrame":
        """Give the results as a table.

        Args:
            name: `"runs"` has a row for each run. `"summary"` has one for each measure in each cell.

        Returns:
            A pandas DataFrame with the columns of the CSV file. A missing figure is NaN.

        Raises:
            InputError: There is no table of that name.
        """
        tables = {"runs": self.runs, "summary": self.summary}
        if not isinstance(name, str) or name not in tables:
            raise InputError(f"a study has no table {name!r}. {suggest(name, tables)}")
        import pandas as pd

        frame = pd.DataFrame(tables[name])
        return frame.astype({column: float for column in frame if frame[column].isna().all()})


def run_study(
    spec: Pathish | Mapping[str, Any],
    out: Pathish | None = None,
    *,
    size: str = "quick",
    replications: int | None = None,
    retry_failed: bool = False,
    workers: int | None = None,
    progress: Callable[[Progress], None] | None = None,
    encoding: str | None = None,
    headings: Mapping[str, str] | None = None,
) -> Study:
    """Do the runs of a spec that its folder does not hold yet, and write all results there.

    Args:
        spec: A file, the name of a shipped study, or a dict with the file's keys. In a dict, `plant` may be a
            `Plant` and `tree` may be a `Tree`.
        out: The folder of the results. The default is `out/SPEC-SIZE`.
        size: `"quick"`, or `"paper"` for the spec's larger size.
        replications: How many there are, in place of the spec's number.
        retry_failed: Whether to do the runs again that failed earlier.
        workers: The cores to use: all by default. Several workers are processes, so a script must make this
            call under `if __name__ == "__main__":`.
        progress: A function that is called with a `Progress` after each run. If it stops the study, the runs
            that are left say so in the column `error`, and the next call does them.
        encoding: That of the plant's text and CSV files, as in `read_plant`.
        headings: What the plant's own headings and sheet names mean, as in `read_plant`.

    Returns:
        The results of all runs, with their means and intervals.

    Raises:
        InputError: The spec is wrong, or the folder cannot be written or holds another study.
    """
    workers = None if workers is None else whole_number("workers", workers, 1)
    document = spec_document(spec)
    given: dict[str, Any] = own_objects(spec) | {"encoding": encoding, "headings": headings}
    design, inputs = read_design(document, size, replications, **given)
    folder = Path("out", f"{Path(document.path).stem}-{size}") if out is None else Path(out)
    if earlier := earlier_spec(Path(document.path)):
        before, _ = read_design(spec_document(earlier), size, replications)
        if journal.holds_runs(folder / _FILES[-1], before):
            _log.warning(
                "%s was begun with an earlier spec of this study, and goes on with that. "
                "For today's spec, choose another folder with --out.",
                folder,
            )
            design = before
    check_apart(folder, *inputs[1:])
    files = tuple(folder / name for name in _FILES)
    for path in files:
        check_apart(path, *inputs)
        check_writable(path)
    results, means, timings, plots, record = files

    with journal.opened(record, design) as kept:
        records = kept.records
        left = [at for at in design.positions() if at not in records or (retry_failed and records[at].error)]
        if beyond := sum(at.replication >= design.replications for at in records):
            _log.warning("%s holds %d runs of further replications, which are left out.", record, beyond)
        _work(design, left, kept, workers, Run(progress=progress))
        records = {at: records.get(at) or Record(**at._asdict(), error=_STOPPED) for at in design.positions()}
        runs, rows = summary.run_rows(design, records), summary.summary_rows(design, records)
        times = summary.timing_rows(design, records)
        for table, path in ((runs, results), (rows, means), (times, timings)):
            summary.write_csv(table, path)
        from stochlayout.studies.plots import write_plots

        write_plots(design, records, plots)
    return Study(
        name=design.name,
        factors=tuple(design.factors),
        measures=design.measures,
        runs=runs,
        summary=rows,
        resumed=design.size - len(left),
        cpu_seconds=sum(row["cpu_seconds"] for row in times),
        files=files,
    )


def run_one(design: Design, position: RunIndex) -> Record:
    """Do one run. Whatever goes wrong in it is its result.

    Args:
        design: The design of the study.
        position: The cell and the replication.

    Returns:
        The record of the run.
    """
    began, seed = time.thread_time(), design.seed_of(position.replication)
    found: dict[str, Any]
    try:
        trial = Trial(
            *build(design.source, design.keys(design.cells[position.cell]), seed), seed, design.tree
        )
        figures = {name: trial.measure(name) for name in sorted(design.measures)}
        known = {name: f.value for name, f in figures.items() if f.value is not None and isfinite(f.value)}
        found = {
            "values": dict.fromkeys(figures) | known,
            "unproven": [name for name in known if figures[name].estimate],
            "note": " ".join(f"{name}: {f.note}" for name, f in figures.items() if name not in known),
        }
    except StochlayoutError as error:
        found = {"error": " ".join(str(error).split("\n"))}
    except Exception as error:
        _log.debug("A run failed.", exc_info=True)
        found = {"error": f"{type(error).__name__}: {error}"}
    return Record(**position._asdict(), **found, cpu_seconds=round(time.thread_time() - began, 3))


def _run_with(shared: tuple[Design, dict[str, Portable]], position: RunIndex) -> Record:
    """Another process or rank has not run the program that registered its methods."""
    design, methods = shared
    REGISTERED.update({name: each.function for name, each in methods.items()})
    return run_one(design, position)


def _work(
    design: Design,
    left: list[RunIndex],
    kept: Journal,
    workers: int | None,
    watched: Run,
) -> None:
    def report(done: int) -> None:
        watched.report(f"{done:,} of {design.size:,} runs", done / design.size)

    report(before := design.size - len(left))
    if watched.expired():
        return
    used = [design.keys(levels).get("method") for levels in design.cells]
    methods = {
        name: Portable(each, f"the method {name!r}") for name, each in REGISTERED.items() if name in used
    }
    ending: Any = stream(_run_with, (design, methods), left, workers, processes=True)
    with _interruption() as interrupted, closing(ending):
        for done, (_, record) in enumerate(ending, before + 1):
            if interrupted.is_set():  # a solver caught Ctrl-C, and cut this run short
                raise KeyboardInterrupt
            kept.add(record)
            report(done)
            if watched.expired():
                break


@contextmanager
def _interruption() -> Iterator[threading.Event]:
    """Ctrl-C as usual, and an event that tells of it even if somebody swallows the exception."""
    seen = threading.Event()

    def interrupt(*_: object) -> None:
        seen.set()
        raise KeyboardInterrupt

    main = threading.current_thread() is threading.main_thread()
    if not main or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
        yield seen
        return
    signal.signal(signal.SIGINT, interrupt)
    try:
        yield seen
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)
