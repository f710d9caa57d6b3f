"""QAPLIB's `.dat` files: a size, a matrix of trips and a matrix of distances."""

from collections.abc import Collection
from itertools import accumulate
from pathlib import Path

from stochlayout.files.documents import Document
from stochlayout.files.text import Pathish, fault, position, read_text
from stochlayout.support import limits
from stochlayout.support.errors import Place


def read_qaplib(path: Pathish, encoding: str | None = None) -> Document:
    """A one-period plant whose machines and locations are named 1 to n."""
    text = read_text(path, encoding=encoding)
    first = "".join(text.split(maxsplit=1)[:1])
    if not (first.isdecimal() and len(first) < 20 and int(first)):
        raise fault(path, f"a QAPLIB file starts with its size, such as 12, and not with {first[:40]!r}.", 1)
    if (size := int(first)) > limits.LOCATIONS:
        raise fault(path, f"a size of {size} is past the limit of {limits.LOCATIONS} locations.", 1)
    needed = 2 * size * size
    words = text.split(maxsplit=needed + 3)
    # Some copies of the library put the best known cost, or a bound too, on the line of the size.
    heading = len(text.lstrip().partition("\n")[0].split(maxsplit=3))
    start = len(words) - needed
    if start != 1 and not 1 < start == heading <= 3:
        count = "more" if start > 1 else len(words) - 1
        raise fault(path, f"a size of {size} needs two matrices, {needed} figures in all; there are {count}.")
    rows = [words[at : at + size] for at in range(start, len(words), size)]
    names = [str(number + 1) for number in range(size)]
    data = {
        "name": Path(path).stem,
        "floor": {"locations": names, "distances": rows[size:]},
        "machines": [{"name": name} for name in names],
        "from_to": rows[:size],
    }

    def find(places: Collection[Place]) -> dict[Place, str]:
        ends, found = list(accumulate(len(line.split()) for line in text.split("\n"))), {}
        for place in places:
            match place:
                case (key, *_, int(row), int(column)):
                    word = start + (row + size * (key == "floor")) * size + column
                    found[place] = position(path, 1 + sum(end <= word for end in ends))
        return found

    return Document(path, data, find)
