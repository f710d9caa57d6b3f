"""`stochlayout tree`."""

from functools import partial
from pathlib import Path
from typing import Annotated, Any

from typer import Option

import stochlayout
from stochlayout.cli import console, options
from stochlayout.support.arguments import whole_numbers
from stochlayout.support.wording import counted


def command(
    source: options.PlantSource,
    out: Annotated[Path, Option(metavar="FILE", help="The JSON file to write.")],
    scenarios: options.Scenarios = None,
    sampling: options.Sampling = None,
    branching: options.Branching = None,
    seed: options.Seed = 0,
    encoding: options.Encoding = None,
    heading: options.Headings = None,
) -> None:
    """Sample the plant's demand into a scenario tree."""
    from stochlayout.cli import output
    from stochlayout.model.scenarios.branching import default_branching_note

    plant = stochlayout.read_plant(source, **options.reading(encoding, heading))
    output.check_file(out, source)
    chosen: dict[str, Any] = {"sampling": sampling} if sampling else {}
    widths = whole_numbers("--branching", branching)
    tree = stochlayout.sample_tree(plant, scenarios=scenarios, seed=seed, branching=widths, **chosen)
    output.write(partial(stochlayout.write_tree, tree), out)
    total = sum(len(node.scenarios) for node in tree.nodes)
    # On standard error, since the tree itself may be going to /dev/stdout.
    console.tell(f"Wrote {out}: {counted(len(tree.nodes), 'node')}, {counted(total, 'scenario')}.")
    for note in default_branching_note(tree.nodes) if branching is None else ():
        console.tell(note)
