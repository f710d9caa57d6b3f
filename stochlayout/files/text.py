"""Read a file of bounded size, and decode it whichever program saved it."""

import codecs
import logging
import os
import re
from contextlib import suppress
from pathlib import Path

from stochlayout.support import limits
from stochlayout.support.errors import InputError, Problem

Pathish = str | os.PathLike[str]

_log = logging.getLogger(__name__)
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),  # before UTF-16, whose mark it starts with
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_CODE_PAGES = [f"cp{page}" for page in (1252, 1250, 1251, 1253, 1254, 1255, 1256, 1257, 932, 949, 950)]
# Two letters of a Chinese or Korean code page may look like UTF-8, but seldom like one of these.
_ACCENTED = re.compile("[\xa0-\u017f\u0410-\u044f\u2010-\u20ac]")
_CHUNK = 1 << 24


def fault(path: Pathish, message: str, line: int | None = None) -> InputError:
    """An error in a file, or in one line of it."""
    return InputError([Problem(message, where=position(path, line))])


def position(path: Pathish, line: int | None) -> str:
    """A file and its line, in the form that editors and terminals follow."""
    return f"{path}:{line}" if line else str(path)


def read_bytes(path: Pathish, limit: int | None = None, fix: str = "") -> bytes:
    """The contents of a file of at most `limit` bytes. The `fix` is the advice for a larger one."""
    limit = limit or limits.FILE_BYTES
    chunks: list[bytes] = []
    try:
        with Path(path).open("rb") as file:
            size = os.fstat(file.fileno()).st_size
            while size <= limit and (chunk := file.read(_CHUNK)):  # a pipe does not tell its size
                chunks.append(chunk)
                size = max(size, sum(map(len, chunks)))
    except FileNotFoundError:
        raise fault(path, "there is no such file. Check the path.") from None
    except (OSError, ValueError) as error:
        raise fault(path, f"it cannot be read: {reason(error)}.") from None
    if size > limit:
        raise fault(path, f"the file is past the limit of {limit / 1e6:g} MB. {fix}".rstrip())
    return b"".join(chunks)


def read_text(path: Pathish, limit: int | None = None, encoding: str | None = None) -> str:
    """The text of a file of at most `limit` bytes."""
    return decode(read_bytes(path, limit), path, encoding)


def decode(raw: bytes, path: Pathish, named: str | None = None) -> str:
    """Decode by the byte-order mark, or as the user has `named`; else as UTF-8 or the code page that fits."""
    encoding = next((name for mark, name in _MARKS if raw.startswith(mark)), None)
    if named and encoding is None:
        return _as_named(raw, path, named)
    if encoding is None and b"\0" in raw[:2]:
        encoding = "utf-16-be" if raw[0] == 0 else "utf-16-le"
    try:
        text: str | None = raw.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        text = None if encoding or b"\0" in raw else _legacy(raw, path)
    if text is None or "\0" in text:
        raise fault(path, "this is not a text file, or it is damaged. Save it as UTF-8 text.")
    return text


def require_encoding(name: str) -> None:
    """Refuse a name that is no encoding of text."""
    try:
        b"a   ".decode(name, "replace")
    except (LookupError, TypeError, ValueError):
        raise InputError(f"there is no encoding {name!r}. Use one such as cp1250, cp932 or utf-8.") from None


def _as_named(raw: bytes, path: Pathish, encoding: str) -> str:
    # A folder may hold both an export and files typed since. Few others are valid UTF-8 with such letters.
    with suppress(UnicodeDecodeError):
        letters = "".join(re.findall(r"[^\x00-\x7f]", raw[:_CHUNK].decode()))
        if letters and not _ACCENTED.sub("", letters):
            return raw.decode()
    try:
        return raw.decode(encoding)
    except UnicodeError as error:
        line = raw.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise fault(path, f"this is not {encoding} text. Name another encoding.", line) from None


def reason(error: Exception) -> str:
    """The system's words for an error, to end a sentence with."""
    words = getattr(error, "strerror", None) or str(error)
    return words[:1].lower() + words[1:]


def _refuse_mixed(raw: bytes, sample: bytes, path: Pathish) -> None:
    """UTF-8 with a few stray bytes would turn to nonsense in any code page."""
    text = sample.decode(errors="replace")
    stray = text.count("\ufffd")
    if len(_ACCENTED.findall(text)) > stray:
        try:
            raw.decode()
        except UnicodeDecodeError as error:
            message = "this line has a letter in another encoding than the rest, which is UTF-8. Retype it."
            raise fault(path, message, raw.count(b"\n", 0, error.start) + 1) from None


def _legacy(raw: bytes, path: Pathish) -> str | None:
    from charset_normalizer import from_bytes

    telling = b"\n".join([line for line in raw.splitlines() if not line.isascii()][:2000])
    _refuse_mixed(raw, telling, path)
    matches = list(from_bytes(telling, cp_isolation=[*_CODE_PAGES, "gb18030"]))
    # A few names fit many code pages equally well; the Western one is then the likeliest.
    calm = [match for match in matches if match.chaos <= matches[0].chaos + 0.01]
    western = not matches or any("cp1252" in match.could_be_from_charset for match in calm)
    encoding = "cp1252" if western else matches[0].encoding
    try:
        text = raw.decode(encoding)
    except UnicodeDecodeError:
        return None
    _log.warning(
        "%s is not UTF-8 and was read as %s. If names look wrong, name its --encoding.", path, encoding
    )
    return text
