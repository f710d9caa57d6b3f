"""The plants that come with the package. Each is a YAML file here, whose first line says what it shows."""

from pathlib import Path

from stochlayout.support.errors import InputError, suggest

_FOLDER = Path(__file__).parent


def example_names() -> tuple[str, ...]:
    """The names under which the examples are read and solved."""
    return tuple(sorted(path.stem for path in _FOLDER.glob("*.yaml")))


def example_path(name: str) -> Path:
    """The file of an example."""
    if name not in example_names():
        raise InputError(f"there is no example {name!r}. {suggest(name, example_names())}")
    return _FOLDER / f"{name}.yaml"


def example_summary(name: str) -> str:
    """One line on an example."""
    return example_path(name).read_text("utf-8").partition("\n")[0].removeprefix("# ")
