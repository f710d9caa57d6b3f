"""Scenario tree files."""

from stochlayout.files.atomic import write_text
from stochlayout.files.json_text import json_text, read_json
from stochlayout.files.text import Pathish
from stochlayout.model.scenarios.tree import Tree


def read_tree(path: Pathish) -> Tree:
    """Read a scenario tree from a JSON file.

    Args:
        path: The file, such as one that `stochlayout tree` writes.

    Returns:
        The tree, which is frozen.

    Raises:
        InputError: The file cannot be read, or is not a valid tree.
    """
    return read_json(path, result=True).build(Tree, "tree")


def write_tree(tree: Tree, path: Pathish) -> None:
    """Write a scenario tree as JSON.

    Args:
        tree: The tree.
        path: The file to write. It is written completely or not at all.

    Raises:
        InputError: The file cannot be written.
    """
    write_text(json_text(tree.to_dict()), path)
