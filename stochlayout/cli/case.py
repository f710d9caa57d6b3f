"""`stochlayout case`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Context, Option

import stochlayout
from stochlayout.cli import analysis_options as shared
from stochlayout.cli import failures, options, progress
from stochlayout.support.errors import InputError


def command(
    context: Context,
    source: options.PlantSource,
    plan: Annotated[
        Path | None, Argument(metavar="[PLAN]", help="A plan.json. Without it, the plant is solved first.")
    ] = None,
    proposal: Annotated[
        list[Path] | None, Option(metavar="PLAN", help="Another plan, or a saved layout. May be repeated.")
    ] = None,
    tree: options.TreeFile = None,
    scenarios: options.Scenarios = None,
    sampling: options.Sampling = None,
    branching: options.Branching = None,
    draws: Annotated[int, Option(min=2, metavar="N", help="Fresh draws of demand to price.")] = 1000,
    brief: Annotated[
        bool, Option("--brief", help="Leave out the assessment, the comparison and the simulation.")
    ] = False,
    seed: options.Seed = 0,
    time_limit: Annotated[
        float | None, Option(metavar="SECONDS", help="For all of the work: 90, unless --iterations is given.")
    ] = None,
    iterations: shared.Iterations = None,
    workers: options.Workers = None,
    as_json: shared.AsJson = False,
    out: Annotated[
        Path | None, Option(metavar="DIR", help="Where results go: out/PLANT-case by default.")
    ] = None,
    encoding: options.Encoding = None,
    heading: options.Headings = None,
) -> None:
    """Make the business case: the outlay, the saving, the payback and the risk, on one page."""
    from stochlayout.cli import case_view, output, precompile, report
    from stochlayout.files.saved_layouts import read_plan_or_layout

    if plan and (tree or scenarios or sampling or branching):
        raise InputError(
            "a plan has its own scenarios, so --tree, --scenarios, --sampling and --branching have no use. "
            "--draws sets the amount of fresh demand."
        )
    plant = stochlayout.read_plant(source, **options.reading(encoding, heading))
    kept = stochlayout.read_plan(plan) if plan else None
    demand = {} if plan else options.demand(plant, tree, scenarios, sampling, branching, seed)
    rivals = {str(path): read_plan_or_layout(path) for path in proposal or ()}
    inputs, files = (plan, tree, *(proposal or ())), output.REPORTS if plan else output.RESULTS
    folder = output.results_folder(out, source, *inputs, ending="-case", files=("case.json", *files))
    better = output.better_plan_file(folder, source, *inputs)
    if kept:
        report.warn_of_changes(plant, kept)
    with failures.about(source), precompile.on_spare_core(workers), progress.watching("solving") as watcher:
        case = stochlayout.business_case(
            plant,
            kept,
            proposals=rivals,
            draws=draws,
            brief=brief,
            seed=seed,
            time_limit=shared.seconds_left(time_limit, context),
            iterations=iterations,
            workers=workers,
            progress=watcher,
            **demand,
        )
    case_view.deliver(plant, case, folder, files, better, as_json)
