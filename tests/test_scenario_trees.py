"""The trees in scenario_trees/ are those that the commands in its README build."""

import re
from pathlib import Path

import pytest

from stochlayout.examples import example_names
from stochlayout.files import read_plant, read_tree
from stochlayout.model.scenarios.sampling import sample_tree

FOLDER = Path(__file__).parents[1] / "scenario_trees"
COMMAND = r"stochlayout tree (\S+) --scenarios (\d+)(?: --branching (\S+))? --seed (\d+) "
COMMAND += r"--out scenario_trees/\1\.json"
RECIPES = re.findall(COMMAND, (FOLDER / "README.md").read_text("utf-8"))


def test_every_example_has_a_tree_and_a_command():
    assert {path.stem for path in FOLDER.glob("*.json")} == set(example_names())
    assert {name for name, *_ in RECIPES} == set(example_names())


@pytest.mark.parametrize(("name", "scenarios", "branching", "seed"), RECIPES)
def test_a_tree_is_rebuilt(name, scenarios, branching, seed):
    widths = list(map(int, branching.split(","))) if branching else None
    built = sample_tree(read_plant(name), scenarios=int(scenarios), seed=int(seed), branching=widths)
    for new, old in zip(built.nodes, read_tree(FOLDER / f"{name}.json").nodes, strict=True):
        assert (new.name, new.parent, new.period) == (old.name, old.parent, old.period)
        assert (new.after, new.when) == (old.after, old.when)
        assert new.probability == pytest.approx(old.probability)
        for fresh, saved in zip(new.scenarios, old.scenarios, strict=True):
            assert fresh.probability == pytest.approx(saved.probability)
            assert fresh.demand == pytest.approx(saved.demand)
