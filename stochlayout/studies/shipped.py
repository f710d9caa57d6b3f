"""The studies that come with the package. A wheel holds a copy of the specs in experiments/."""

from pathlib import Path

from stochlayout.files.text import Pathish, fault
from stochlayout.support.errors import suggest

_HERE = Path(__file__).parent


def shipped() -> dict[str, Path]:
    """List the shipped studies.

    Returns:
        Each spec by its name.
    """
    folder = _HERE / "specs"
    if not folder.is_dir():
        folder = _HERE.parents[1] / "experiments" / "studies" / "specs"
    return {path.stem: path for path in sorted(folder.glob("*.yaml"))}


def earlier_spec(path: Path) -> Path | None:
    """Find what a shipped spec said before it was changed, so that a study begun with that can go on.

    Args:
        path: The file of a spec.

    Returns:
        The earlier file, or None unless the spec is a shipped one that has changed.
    """
    earlier = path.parent / "earlier" / path.name
    return earlier if path in shipped().values() and earlier.is_file() else None


def spec_path(source: Pathish) -> Path:
    """Find a spec. The user's own file comes first.

    Args:
        source: A path, or the name of a shipped study.

    Returns:
        The file.

    Raises:
        InputError: It is neither.
    """
    path, specs = Path(source), shipped()
    try:
        if path.suffix or len(path.parts) > 1 or path.is_file():
            return path
    except OSError:
        return path  # reading it will say why
    if str(source) not in specs:
        raise fault(path, f"there is no such file or study. {suggest(source, specs)}")
    return specs[str(source)]
