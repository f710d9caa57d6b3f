"""`stochlayout simulate`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import stochlayout
from stochlayout.cli import console, options, progress


def command(
    source: options.PlantSource,
    plan: Annotated[Path, Argument(metavar="PLAN", help="A plan.json of this plant.")],
    replications: Annotated[int, Option(min=2, metavar="N", help="Independent runs.")] = 100,
    warm_up: Annotated[bool, Option(help="Start with work in the plant, or start empty.")] = True,
    seed: options.Seed = 0,
    workers: options.Workers = None,
    as_json: Annotated[bool, Option("--json", help="Print the results as JSON.")] = False,
    encoding: options.Encoding = None,
    heading: options.Headings = None,
) -> None:
    """Run a plan through the queues of the plant."""
    from stochlayout.cli import simulation_view

    plant = stochlayout.read_plant(source, **options.reading(encoding, heading))
    kept = stochlayout.read_plan(plan)
    with progress.watching("simulating") as watcher:
        result = stochlayout.simulate(
            plant,
            kept,
            replications=replications,
            warm_up=warm_up,
            seed=seed,
            workers=workers,
            progress=watcher,
        )
    if as_json:
        console.say_json(result.to_dict())
    else:
        simulation_view.show(plant, result)
