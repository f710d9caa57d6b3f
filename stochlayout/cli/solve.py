"""`stochlayout solve`."""

import inspect
import time
from pathlib import Path
from typing import Annotated

from typer import Context, Option

import stochlayout
from stochlayout.cli import failures, options, progress
from stochlayout.support.errors import InputError


def command(
    context: Context,
    source: options.PlantSource,
    tree: options.TreeFile = None,
    scenarios: options.Scenarios = None,
    sampling: options.Sampling = None,
    branching: options.Branching = None,
    method: Annotated[str, Option(metavar="NAME", help="One of `stochlayout methods`.")] = "auto",
    seed: options.Seed = 0,
    time_limit: Annotated[
        float | None, Option(metavar="SECONDS", help="Stop then, and keep the best plan so far.")
    ] = None,
    iterations: Annotated[
        int | None, Option(min=1, metavar="N", help="A budget that gives one plan on any computer.")
    ] = None,
    workers: options.Workers = None,
    start: Annotated[
        Path | None,
        Option(metavar="PLAN", help="A plan to start from, or a saved layout, whose pins are kept."),
    ] = None,
    option: Annotated[
        list[str] | None, Option(metavar="KEY=VALUE", help="An option of the method. May be repeated.")
    ] = None,
    out: Annotated[Path | None, Option(metavar="DIR", help="Where results go: out/PLANT by default.")] = None,
    encoding: options.Encoding = None,
    heading: options.Headings = None,
) -> None:
    """Find the layouts, moves and flows of least expected cost.

    Ctrl-C stops the search and keeps the best plan so far.
    """
    from stochlayout.cli import output, plan_view, precompile
    from stochlayout.files.saved_layouts import read_plan_or_layout

    if time_limit is not None and not time_limit >= 0:
        raise InputError(f"--time-limit is {time_limit:g}. Give a number of seconds, 0 or more.")
    plant = stochlayout.read_plant(source, **options.reading(encoding, heading))
    demand = options.demand(plant, tree, scenarios, sampling, branching, seed)
    first = read_plan_or_layout(start) if start else None
    folder = output.results_folder(out, source, tree, start)
    with failures.about(source), precompile.on_spare_core(workers), progress.watching("solving") as watcher:
        settings = options.settings(option or [], list(inspect.signature(stochlayout.solve).parameters))
        if time_limit is not None:
            time_limit = max(time_limit - (time.monotonic() - context.obj), 0.0)
        plan = stochlayout.solve(
            plant,
            method=method,
            seed=seed,
            time_limit=time_limit,
            iterations=iterations,
            workers=workers,
            start=first,
            progress=watcher,
            **demand,
            **settings,
        )
    plan_view.show(plant, plan, output.write_results(plant, plan, folder))
