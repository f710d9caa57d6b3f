"""`stochlayout report`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import stochlayout
from stochlayout.cli import console, options


def command(
    source: options.PlantSource,
    plan: Annotated[Path, Argument(metavar="PLAN", help="A plan.json of this plant.")],
    out: Annotated[Path | None, Option(metavar="DIR", help="Where they go: beside PLAN by default.")] = None,
    encoding: options.Encoding = None,
    heading: options.Headings = None,
) -> None:
    """Write report.html and plan.xlsx again from a saved plan."""
    from stochlayout.cli import output

    plant = stochlayout.read_plant(source, **options.reading(encoding, heading))
    kept = stochlayout.read_plan(plan)
    folder = output.results_folder(out or plan.parent, source, plan, files=output.REPORTS)
    warn_of_changes(plant, kept)
    written = output.write_results(plant, kept, folder, output.REPORTS)
    console.say(f"Wrote {', '.join(map(str, written))}")


def warn_of_changes(plant: "stochlayout.Plant", plan: "stochlayout.Plan") -> None:
    """Refuse a plan of another plant, and warn if the plant no longer gives its costs."""
    from stochlayout.report.decision import cautions
    from stochlayout.report.figures import Survey

    for caution in cautions(Survey(plant, plan)):
        console.tell(f"warning: {caution}")
