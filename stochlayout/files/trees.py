"""Scenario tree files."""

from stochlayout.files.atomic import write_text
from stochlayout.files.json_text import json_text, read_json
from stochlayout.files.text import Pathish
from stochlayout.model.scenarios.tree import Tree


def read_tree(path: Pathish) -> Tree:
    """Read a scenario tree from a JSON file."""
    return read_json(path, result=True).build(Tree, "tree")


def write_tree(tree: Tree, path: Pathish) -> None:
    """Write a scenario tree as JSON."""
    write_text(json_text(tree.to_dict()), path)
