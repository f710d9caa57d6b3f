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
from typing import Any

from stochlayout.files.atomic import check_apart, check_writable
from stochlayout.files.text import Pathish
from stochlayout.studies import journal, summary
from stochlayout.studies.design import Design, RunIndex
from stochlayout.studies.journal import Journal, Record
from stochlayout.studies.keys import build
from stochlayout.studies.measures import Trial
from stochlayout.studies.reading import read_design
from stochlayout.studies.spec import spec_document
from stochlayout.support.arguments import whole_number
from stochlayout.support.errors import StochlayoutError
from stochlayout.support.parallel import stream
from stochlayout.support.run import Progress

_log = logging.getLogger(__name__)
_FILES = ("results.csv", "summary.csv", "timings.csv", "plots.png", "journal.jsonl")


@dataclass(frozen=True, kw_only=True)
class Study:
    """A finished study. `runs` and `summary` hold the rows of results.csv and summary.csv, as dicts."""

    name: str
    factors: tuple[str, ...]
    measures: tuple[str, ...]
    runs: list[dict[str, Any]] = field(repr=False)
    summary: list[dict[str, Any]] = field(repr=False)
    resumed: int  # the runs that the folder already held
    cpu_seconds: float  # of all runs
    files: tuple[Path, ...]


def run_study(
    spec: Pathish | Mapping[str, Any],
    out: Pathish | None = None,
    *,
    size: str = "quick",
    replications: int | None = None,
    retry_failed: bool = False,
    workers: int | None = None,
    progress: Callable[[Progress], None] | None = None,
) -> Study:
    """Do the runs of a spec that the folder `out` does not hold yet, and write all results there.

    `spec` is a file, the name of a shipped study, or a dict with the file's keys. `size` is `quick` or
    `paper`, and `replications` replaces the spec's. Several `workers` are processes, so a script must make
    this call under `if __name__ == "__main__":`.
    """
    workers = None if workers is None else whole_number("workers", workers, 1)
    document = spec_document(spec)
    design, inputs = read_design(document, size, replications)
    folder = Path("out", f"{Path(document.path).stem}-{size}") if out is None else Path(out)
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
        _work(design, left, kept, workers, progress)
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
    """Whatever goes wrong in a run is its result."""
    began, seed = time.thread_time(), design.seed_of(position.replication)
    found: dict[str, Any]
    try:
        trial = Trial(*build(design.source, design.keys(design.cells[position.cell]), seed), seed)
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


def _work(
    design: Design,
    left: list[RunIndex],
    kept: Journal,
    workers: int | None,
    progress: Callable[[Progress], None] | None,
) -> None:
    def report(done: int) -> None:
        if progress:
            progress(Progress(f"{done:,} of {design.size:,} runs", done / design.size))

    report(before := design.size - len(left))
    ending: Any = stream(run_one, design, left, workers, processes=True)
    with _interruption() as interrupted, closing(ending):
        for done, (_, record) in enumerate(ending, before + 1):
            if interrupted.is_set():  # a solver caught Ctrl-C, and cut this run short
                raise KeyboardInterrupt
            kept.add(record)
            report(done)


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
