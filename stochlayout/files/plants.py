"""Plant files. A new kind is a reader, perhaps a writer, and a row of `KINDS`."""

import gc
from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from stochlayout.examples import example_names, example_path
from stochlayout.files.atomic import write_text
from stochlayout.files.documents import Document
from stochlayout.files.json_text import json_text, read_json
from stochlayout.files.qaplib import read_qaplib
from stochlayout.files.tables.account import read_tables
from stochlayout.files.tables.cells import Page
from stochlayout.files.tables.csv_folder import read_folder, table_files, write_folder
from stochlayout.files.tables.template import HALL_TEMPLATE, TEMPLATE
from stochlayout.files.tables.workbook import read_workbook, write_workbook
from stochlayout.files.tables.writing import pages_of
from stochlayout.files.text import Pathish, fault, require_encoding
from stochlayout.files.yaml_text import read_yaml, yaml_text
from stochlayout.model.plant.demand import Uncertain
from stochlayout.model.plant.plant import Plant
from stochlayout.model.plant.scipy_demand import described
from stochlayout.support import limits
from stochlayout.support.errors import InputError, Problem, suggest


class FileKind(NamedTuple):
    """How one kind of file is read, and how a plant's plain data is written to it."""

    read: Callable[..., Document]  # from a path, an encoding and a map of headings
    write: Callable[[dict[str, Any], Path], None] | None = None


def _text(read: Callable[..., Document]) -> Callable[[Path, str | None, Mapping[str, str]], Document]:
    def reader(path: Path, encoding: str | None, headings: Mapping[str, str]) -> Document:
        if headings:
            raise fault(path, "only workbooks and CSV files have headings to map. Leave the map out.")
        return read(path, encoding=encoding)

    return reader


def _workbook(path: Path, encoding: str | None, headings: Mapping[str, str], drawn: bool = False) -> Document:
    return read_tables(read_workbook(path), path, headings, drawn)


def _tables(path: Path, encoding: str | None, headings: Mapping[str, str], drawn: bool = False) -> Document:
    document = read_tables(read_folder(path, encoding), path, headings, drawn)
    if not path.is_dir() and document.understood[0].role not in ("from_to", "closeness", "products"):
        raise fault(path, "this table alone is no plant. Name the folder that holds it and the other tables.")
    return document


def _pages(data: dict[str, Any], path: Path) -> list[Page]:
    return pages_of(data, path, template=data is TEMPLATE or data is HALL_TEMPLATE)


_YAML = FileKind(_text(read_yaml), lambda data, path: write_text(yaml_text(data), path))

# By suffix. That of a folder is "".
KINDS = {
    ".yaml": _YAML,
    ".yml": _YAML,
    ".json": FileKind(_text(read_json), lambda data, path: write_text(json_text(data), path)),
    ".xlsx": FileKind(_workbook, lambda data, path: write_workbook(_pages(data, path), path)),
    **dict.fromkeys((".xlsm", ".xls", ".ods"), FileKind(_workbook)),
    "": FileKind(_tables, lambda data, path: write_folder(_pages(data, path), path)),
    **dict.fromkeys((".csv", ".tsv"), FileKind(_tables)),
    ".dat": FileKind(_text(read_qaplib)),
}
_HINTS = dict.fromkeys((".xlsb", ".numbers"), "Save it as an .xlsx workbook.") | {
    ".dxf": "Make a plant of this drawing with `stochlayout drawing`.",
    ".dwg": "Save it as DXF in your CAD program, and make a plant of that with `stochlayout drawing`.",
}


class _Thorough(Document):
    """A document that spells out far more of its faults."""

    def located(self, problems: tuple[Problem, ...]) -> InputError:
        shown = problems[: limits.CHECKED_PROBLEMS]
        found = self.find({problem.place for problem in shown})
        more = [Problem("there are more faults. Mend these first.")] * (len(problems) > len(shown))
        return InputError(replace(p, where=found.get(p.place, str(self.path))) for p in (*shown, *more))


def read_plant(
    path: Pathish, *, encoding: str | None = None, headings: Mapping[str, str] | None = None
) -> Plant:
    """Read a plant and check it.

    Args:
        path: A YAML or JSON file, a workbook, a folder of CSV files, a QAPLIB `.dat` file, or the name of a
            bundled example.
        encoding: That of text and CSV files, such as `"cp1250"`. By default it is UTF-8, or is guessed.
        headings: What your own headings and sheet names mean, as in `{"Arbeitsplatz": "machine"}`. The
            meaning `"skip"` leaves a column or a sheet out.

    Returns:
        The plant, which is frozen.

    Raises:
        InputError: The file cannot be read, or the plant has faults. Each is listed with its line or cell.
    """
    return _document(path, encoding, headings).build(Plant, "plant")


def read_thoroughly(
    source: Pathish, *, encoding: str | None = None, headings: Mapping[str, str] | None = None
) -> Document:
    """The document of a plant, which spells out every fault when it is built."""
    return _Thorough(*_document(source, encoding, headings))


def read_for_drawing(source: Pathish, encoding: str | None, headings: Mapping[str, str] | None) -> Document:
    """The document of a plant whose floor a drawing will give. It is no plant until the two are joined."""
    return _document(source, encoding, headings, drawn=True)


def _document(
    source: Pathish, encoding: str | None, headings: Mapping[str, str] | None, drawn: bool = False
) -> Document:
    path = plant_path(source)
    suffix = _suffix(path)
    if suffix not in KINDS or not (suffix or path.is_dir()):
        hint = _HINTS.get(suffix, f"Use one of: {_listed(list(KINDS))}.")
        raise fault(path, f"this is not a kind of plant file. {hint}")
    if encoding is not None:
        require_encoding(encoding)
    if not isinstance(headings or {}, Mapping):
        raise InputError("`headings` must be a dictionary, such as {'Arbeitsplatz': 'machine'}.")
    collecting = gc.isenabled()
    gc.disable()  # it would walk all the cells of a large table again and again, and free none
    try:
        keys = {"drawn": True} if drawn and form_of(path) == "tables" else {}
        return KINDS[suffix].read(path, encoding, headings or {}, **keys)
    finally:
        if collecting:
            gc.enable()


def write_plant(plant: Plant, path: Pathish) -> None:
    """Write a plant as a file or as a folder of CSV files.

    Args:
        plant: The plant.
        path: Where to write. The suffix `.yaml`, `.json` or `.xlsx` chooses the form, and a name without a
            suffix is a folder.

    Raises:
        InputError: The suffix is unknown, or the file cannot be written.
    """
    for product in plant.products:
        for demand in product.demand if isinstance(product.demand, tuple) else [product.demand]:
            if isinstance(demand, Uncertain) and demand.scipy:
                raise fault(
                    Path(path),
                    f"the demand of {product.name!r} is {described(demand.scipy.frozen)}, which a plant file "
                    "cannot hold. Use a distribution of the plant file, or save a sample with `write_tree`.",
                )
    _write(_whole(plant.to_dict()), Path(path))


def write_template(path: Pathish, hall: bool = False) -> None:
    """Write a small plant to fill in. As tables, it has a note on each column."""
    _write(HALL_TEMPLATE if hall else TEMPLATE, Path(path))


def _write(data: dict[str, Any], path: Path) -> None:
    writers = {suffix: kind.write for suffix, kind in KINDS.items() if kind.write}
    if (suffix := _suffix(path)) not in writers:
        raise fault(path, f"a plant cannot be written in this form. Use one of: {_listed(list(writers))}.")
    writers[suffix](data, path)


def form_of(source: Pathish) -> str:
    """How the keys of a plant's file are written: as `yaml`, as `json` or as `tables`."""
    kind = KINDS[suffix := _suffix(plant_path(source))]
    return "tables" if kind.read in (_workbook, _tables) else "json" if suffix == ".json" else "yaml"


def plant_files(source: Pathish) -> list[Path]:
    """Every path that reading this plant uses, which no command may then write."""
    path = plant_path(source)
    return [path, *table_files(path)] if path.is_dir() else [path]


def plant_path(source: Pathish) -> Path:
    """The file that a path or the name of an example stands for. The user's own file comes first."""
    path, names = Path(source), example_names()
    try:
        own = path.is_file() or any(path.glob("*.csv"))  # a folder of results does not hide an example
        if not own and str(source) in names:
            return example_path(str(source))
        if path.exists():
            return path
    except (OSError, ValueError):
        raise fault(path, "this path cannot be opened. Check it, and its permissions.") from None
    if path.suffix or len(path.parts) > 1:
        raise fault(path, "there is no such file. Check the path.")
    raise fault(path, f"there is no such file or example. {suggest(source, names)}")


def _suffix(path: Path) -> str:
    try:
        return "" if path.is_dir() else path.suffix.lower()
    except OSError:
        return path.suffix.lower()


def _listed(suffixes: list[str]) -> str:
    return ", ".join(suffix or "a folder of CSV files" for suffix in suffixes)


def _whole(data: Any) -> Any:
    """The same data, with 12 for 12.0."""
    if isinstance(data, dict):
        return {key: _whole(value) for key, value in data.items()}
    if isinstance(data, list):
        return [_whole(value) for value in data]
    return int(data) if isinstance(data, float) and data.is_integer() else data
