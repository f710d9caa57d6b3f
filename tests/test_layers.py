"""The rules of the package's structure."""

import ast
import re
from pathlib import Path

from importlinter.cli import lint_imports

from stochlayout.model.plant.demand import NAMED, PARAMETERS

ROOT = Path(__file__).parents[1]
SOURCES = {path.relative_to(ROOT): path.read_text("utf-8") for path in ROOT.glob("stochlayout/**/*.py")}


def test_imports_run_downward(monkeypatch):
    monkeypatch.setattr("logging.config.dictConfig", lambda config: None)  # it would silence our loggers
    assert lint_imports(config_filename=str(ROOT / "pyproject.toml"), no_cache=True) == 0


def test_no_module_imports_a_private_name():
    private = [
        f"{path}: {alias.name}"
        for path, text in SOURCES.items()
        for node in ast.walk(ast.parse(text))
        if isinstance(node, ast.ImportFrom)
        for alias in node.names
        if alias.name.startswith("_") and not alias.name.endswith("__")
    ]
    assert not private


def test_no_class_name_is_used_twice():
    names = [
        node.name.lstrip("_")
        for text in SOURCES.values()
        for node in ast.walk(ast.parse(text))
        if isinstance(node, ast.ClassDef)
    ]
    assert not {name for name in names if names.count(name) > 1}


def test_only_the_modules_of_a_floor_ask_whether_it_has_bays():
    asking = {path.as_posix() for path, text in SOURCES.items() if re.search(r"floor\.bays|\bBays\b", text)}
    own = re.compile(r"model/(floors|plant)/|bay|programs/places|cli/")  # a command words what the file says
    assert not [path for path in asking if not own.search(path)]


def test_files_are_short():
    assert not [path for path, text in SOURCES.items() if text.count("\n") > 300]


def test_tables_can_tell_the_distributions_apart():
    unnamed = [frozenset(keys) for kind, keys in PARAMETERS.items() if kind not in NAMED]
    assert len(set(unnamed)) == len(unnamed)
