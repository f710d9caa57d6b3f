"""`stochlayout compare`."""

from pathlib import Path
from typing import Annotated

from typer import Context, Option

import stochlayout
from stochlayout.cli import analysis_options as shared
from stochlayout.cli import options, progress


def command(
    context: Context,
    source: options.PlantSource,
    tree: options.TreeFile = None,
    scenarios: options.Scenarios = None,
    sampling: options.Sampling = None,
    branching: options.Branching = None,
    seed: options.Seed = 0,
    time_limit: shared.TimeLimit = None,
    iterations: shared.Iterations = None,
    workers: options.Workers = None,
    as_json: shared.AsJson = False,
    out: Annotated[
        Path | None, Option(metavar="DIR", help="Where results go: out/PLANT-compared by default.")
    ] = None,
    encoding: options.Encoding = None,
    heading: options.Headings = None,
) -> None:
    """Price the kinds of layout side by side, and say when moving pays."""
    from stochlayout.analysis.comparing import compare
    from stochlayout.cli import analysis_view, output

    plant = stochlayout.read_plant(source, **options.reading(encoding, heading))
    demand = options.demand(plant, tree, scenarios, sampling, branching, seed)
    files = ("comparison.json", *output.RESULTS)
    folder = output.results_folder(out, source, tree, ending="-compared", files=files)
    with progress.watching("comparing") as watcher:
        result = compare(
            plant,
            seed=seed,
            time_limit=shared.seconds_left(time_limit, context),
            iterations=iterations,
            workers=workers,
            progress=watcher,
            **demand,
        )
    plan = result["dynamic"].plan
    assert plan is not None
    analysis_view.deliver(plant, plan, "comparison", result, folder, output.RESULTS, as_json)
