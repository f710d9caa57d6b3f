"""`stochlayout assess`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Context, Option

import stochlayout
from stochlayout.cli import analysis_options as shared
from stochlayout.cli import options, progress


def command(
    context: Context,
    source: options.PlantSource,
    plan: Annotated[Path, Argument(metavar="PLAN", help="A plan.json of this plant.")],
    tree: Annotated[
        Path | None, Option(metavar="FILE", help="A hold-out tree, to test on in place of fresh draws.")
    ] = None,
    scenarios: Annotated[int, Option(min=2, metavar="N", help="Fresh scenarios to price.")] = 1000,
    replications: Annotated[int, Option(min=2, metavar="N", help="Fresh trees to solve.")] = 10,
    seed: options.Seed = 0,
    time_limit: shared.TimeLimit = None,
    iterations: shared.Iterations = None,
    workers: options.Workers = None,
    as_json: shared.AsJson = False,
    out: Annotated[
        Path | None, Option(metavar="DIR", help="Where results go: out/PLANT-assessed by default.")
    ] = None,
    encoding: options.Encoding = None,
    heading: options.Headings = None,
) -> None:
    """Test a plan on fresh demand, and say how far to trust it."""
    from stochlayout.analysis.assessing import assess
    from stochlayout.cli import analysis_view, output, report

    plant = stochlayout.read_plant(source, **options.reading(encoding, heading))
    kept = stochlayout.read_plan(plan)
    held_out = stochlayout.read_tree(tree) if tree else None
    files = ("assessment.json", *output.REPORTS)
    folder = output.results_folder(out, source, plan, tree, ending="-assessed", files=files)
    better = output.better_plan_file(folder, source, plan, tree)
    report.warn_of_changes(plant, kept)
    with progress.watching("assessing") as watcher:
        result = assess(
            plant,
            kept,
            tree=held_out,
            scenarios=scenarios,
            replications=replications,
            seed=seed,
            time_limit=shared.seconds_left(time_limit, context),
            iterations=iterations,
            workers=workers,
            progress=watcher,
        )
    analysis_view.deliver(plant, kept, "assessment", result, folder, output.REPORTS, as_json, better)
