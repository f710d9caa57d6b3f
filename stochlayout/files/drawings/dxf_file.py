"""Open a DXF file, or say quickly why not; and the units and marks that reading and writing share."""

import codecs
import io
import json
import logging
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from itertools import islice
from pathlib import Path
from typing import Any

import ezdxf
import numpy as np
from ezdxf import recover
from ezdxf.document import Drawing
from ezdxf.lldxf.tagger import binary_tags_loader

from stochlayout.files.text import Pathish, fault, read_bytes
from stochlayout.support import limits
from stochlayout.support.arrays import Floats
from stochlayout.support.errors import InputError, suggest

# The code of each unit in a drawing's header, and its length in metres.
UNITS = {
    "mm": (4, 1e-3),
    "cm": (5, 1e-2),
    "dm": (14, 0.1),
    "m": (6, 1.0),
    "km": (7, 1e3),
    "in": (1, 0.0254),
    "ft": (2, 0.3048),
    "yd": (10, 0.9144),
}
APPLICATION = "STOCHLAYOUT"
_TAG_LENGTH = 200  # a string of extended data holds at most 255 bytes
_BINARY = b"AutoCAD Binary DXF"
_RECORD = re.compile(rb"\n *0\r?\n(?!VERTEX|SEQEND|XRECORD|DICTIONARY)[A-Z]")
_SURVEY_FEET = 21  # which differ from feet by two parts in a million
_AGAIN = "Export it again from your CAD program."
_DWG = "this is a DWG file. Save it as DXF in your CAD program."
_SMALLER = "Export only the layers of the hall, without the detail of the machines."


def metres_in(unit: str) -> float:
    """The length of a unit that the user names."""
    if unit not in UNITS:
        raise InputError(f"there is no unit {unit!r}. {suggest(unit, UNITS)}")
    return UNITS[unit][1]


def turning(degrees: float) -> Floats:
    """The matrix that turns rows of x and y anticlockwise."""
    cos, sin = np.cos(np.radians(degrees)), np.sin(np.radians(degrees))
    return np.array([[cos, sin], [-sin, cos]])


def too_large(path: Pathish, what: str) -> InputError:
    """The refusal of a drawing that is past a limit."""
    return fault(path, f"{what}. {_SMALLER}")


def opened(path: Pathish) -> Any:
    """The document, whose blocks are known to unfold to a size within the limits."""
    if Path(path).suffix.lower() == ".dwg":
        raise fault(path, _DWG)
    raw = read_bytes(path, limits.DRAWING_BYTES, _SMALLER).removeprefix(codecs.BOM_UTF8)
    if raw.startswith(b"AC10"):
        raise fault(path, _DWG)
    if b"SECTION" not in raw[:100_000]:
        raise fault(path, f"this is not a DXF drawing. {_AGAIN}")
    if b"EOF" not in raw[-4096:]:
        raise fault(path, f"the drawing is cut short: it has no end mark. {_AGAIN}")
    if next(islice(_RECORD.finditer(raw), limits.DRAWING_ENTITIES, None), None):
        raise too_large(path, f"it is past the limit of {limits.DRAWING_ENTITIES:,} entities")
    with refusing_damage(path):
        if raw.startswith(_BINARY):
            document = Drawing.load(binary_tags_loader(raw))
        else:
            document = ezdxf.read(io.StringIO(_decoded(raw), newline=None))
        if _unfolded(document.modelspace(), {}, (), path) > limits.DRAWING_ENTITIES:
            raise too_large(
                path,
                f"with its blocks unfolded, it is past the limit of {limits.DRAWING_ENTITIES:,} entities",
            )
    return document


def _decoded(raw: bytes) -> str:
    """Before 2007 the header names a code page, but some programs write UTF-8 whatever it says."""
    try:
        return raw.decode()
    except UnicodeDecodeError:
        encoding = recover.detect_encoding(recover.bytes_loader(io.BytesIO(raw)))
        return raw.decode(encoding, "replace")


@contextmanager
def refusing_damage(path: Pathish) -> Iterator[None]:
    """ezdxf meets damage with errors of many kinds, and with log lines that mean nothing to a user."""
    logger = logging.getLogger("ezdxf")
    earlier, logger.disabled = logger.disabled, True
    try:
        yield
    except (InputError, MemoryError):
        raise
    except Exception as error:
        detail = " ".join(str(error).split())[:150].rstrip(".") or type(error).__name__
        raise fault(path, f"the drawing is damaged ({detail}). {_AGAIN}") from None
    finally:
        logger.disabled = earlier


def _unfolded(block: Any, sizes: dict[str, int], within: tuple[str, ...], path: Pathish) -> int:
    """How many entities a block stands for. Each block is counted once, however often it is used."""
    total = len(block)
    for insert in block.query("INSERT"):
        name = insert.dxf.name.lower()
        if name in within:
            raise fault(path, f"the block {insert.dxf.name!r} contains itself. {_AGAIN}")
        if len(within) >= limits.NESTING:
            raise too_large(path, f"its blocks are nested past the limit of {limits.NESTING} levels")
        if name not in sizes:
            inner = insert.block()
            sizes[name] = 0 if inner is None else _unfolded(inner, sizes, (*within, name), path)
        copies = max(1, insert.dxf.row_count) * max(1, insert.dxf.column_count)
        total += copies * (1 + sizes[name] + len(insert.attribs)) - 1
    return total


def unit_of(document: Any) -> str | None:
    """The unit that the header states."""
    code = document.header.get("$INSUNITS", 0)
    return "ft" if code == _SURVEY_FEET else next((n for n, (own, _) in UNITS.items() if own == code), None)


def mark(entity: Any, **facts: Any) -> None:
    """Keep with an entity what its shape does not tell, such as its exact name.

    It is written in hexadecimal, since CAD programs give several characters of a string a meaning.
    """
    text = json.dumps(facts).encode().hex()
    parts = range(0, len(text), _TAG_LENGTH)
    entity.set_xdata(APPLICATION, [(1000, text[start : start + _TAG_LENGTH]) for start in parts])


def marks_of(entity: Any) -> dict[str, Any] | None:
    """What `mark` kept with an entity, or None."""
    if entity.has_xdata(APPLICATION):
        with suppress(ValueError, TypeError, RecursionError):
            facts = json.loads(bytes.fromhex("".join(tag.value for tag in entity.get_xdata(APPLICATION))))
            return facts if isinstance(facts, dict) else None
    return None
