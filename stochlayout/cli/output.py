"""All writing of results. A place is checked before the work starts, and written when it is done."""

import os
import tempfile
from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path

import stochlayout
from stochlayout.cli import console
from stochlayout.files.atomic import check_apart, check_writable
from stochlayout.files.plants import plant_files, plant_path
from stochlayout.model.plan import Plan
from stochlayout.model.plant.plant import Plant

Writers = dict[str, Callable[[Plant, Plan, Path], None]]


def _page(plant: Plant, plan: Plan, path: Path) -> None:
    from stochlayout.report.page import write_report

    write_report(plant, plan, path)


def _workbook(plant: Plant, plan: Plan, path: Path) -> None:
    from stochlayout.report.workbook import write_plan_workbook

    write_plan_workbook(plant, plan, path)


def _drawings(plant: Plant, plan: Plan, path: Path) -> None:
    from stochlayout.report.layout_files import LayoutFiles

    LayoutFiles(plant, plan).write_all(path)


# The files in a folder of results, in the order in which they are written. The plan comes first, as the
# reports can be made again from it.
REPORTS: Writers = {"report.html": _page, "plan.xlsx": _workbook}
RESULTS: Writers = {"plan.json": lambda plant, plan, path: stochlayout.write_plan(plan, path), **REPORTS}


def require_apart(target: Path, plant: str, *inputs: Path | None) -> None:
    """Refuse a target that the command reads."""
    check_apart(target, *plant_files(plant), *inputs)


def check_file(target: Path, plant: str, *inputs: Path | None) -> None:
    """Refuse a file that cannot be written, or that the command reads."""
    require_apart(target, plant, *inputs)
    check_writable(target)


def results_folder(
    out: Path | None, plant: str, *inputs: Path | None, ending: str = "", files: Iterable[str] = RESULTS
) -> Path:
    """The checked folder for the `files`: `out`, or else one named after the plant."""
    if out is None:
        out = Path("out", plant_path(plant).resolve().stem + ending)
        if not os.access("out" if Path("out").exists() else ".", os.W_OK):
            out = Path(tempfile.mkdtemp(prefix="stochlayout-"), out.name)
            console.tell(f"warning: this folder is read-only, so the results go to {out}.")
    for name in files:
        check_file(out / name, plant, *inputs)
    return out


def better_plan_file(folder: Path, plant: str, *inputs: Path | None) -> Path:
    """The checked place for a cheaper plan, which is not the one that is being tested."""
    better = folder / "better-plan.json"
    if better.exists() and any(each and better.samefile(each) for each in inputs):
        better = folder / "better-plan-2.json"
    check_file(better, plant, *inputs)
    return better


def write_results(plant: Plant, plan: Plan, folder: Path, files: Writers = RESULTS) -> list[Path]:
    """Write every one of the `files`, and the drawings of a hall, and return their paths."""
    written: list[Path] = []
    try:
        for name, writer in files.items():
            written.append(write(partial(writer, plant, plan), folder / name))
        if plant.floor.hall is not None:
            written.append(write(partial(_drawings, plant, plan), folder / "drawings"))
    except BaseException:
        if (saved := folder / "plan.json") in written:
            console.tell(
                f"warning: the plan is safe in {saved}, but the reports beside it are missing or may be "
                "older. `stochlayout report PLANT PLAN` writes them again."
            )
        raise
    return written


def write(writer: Callable[[Path], None], target: Path) -> Path:
    """Every file that a command makes is written through here."""
    writer(target)
    return target
