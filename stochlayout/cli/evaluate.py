"""`stochlayout evaluate`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import stochlayout
from stochlayout.cli import failures, options, progress


def command(
    source: options.PlantSource,
    plan: Annotated[
        Path | None,
        Argument(
            metavar="PLAN", help="A plan.json or a saved layout. Without it, the plant's current layout."
        ),
    ] = None,
    tree: options.TreeFile = None,
    scenarios: options.Scenarios = None,
    sampling: options.Sampling = None,
    branching: options.Branching = None,
    seed: options.Seed = 0,
    workers: options.Workers = None,
    out: Annotated[
        Path | None, Option(metavar="DIR", help="Where results go: out/PLANT-evaluated by default.")
    ] = None,
    encoding: options.Encoding = None,
    heading: options.Headings = None,
) -> None:
    """Keep the layouts of a plan, route the work afresh, and price it."""
    from stochlayout.cli import output, plan_view
    from stochlayout.files.saved_layouts import read_plan_or_layout

    plant = stochlayout.read_plant(source, **options.reading(encoding, heading))
    kept = read_plan_or_layout(plan) if plan else None
    demand = options.demand(plant, tree, scenarios, sampling, branching, seed)
    folder = output.results_folder(out, source, plan, tree, ending="-evaluated")
    with failures.about(source), progress.watching("pricing") as watcher:
        priced = stochlayout.evaluate(plant, kept, seed=seed, workers=workers, progress=watcher, **demand)
    plan_view.show(plant, priced, output.write_results(plant, priced, folder))
