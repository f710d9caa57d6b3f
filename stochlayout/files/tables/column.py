"""What describes a table and each of its columns."""

from typing import NamedTuple


class Column(NamedTuple):
    """`key` is that of the plant file.

    `holds` is `number`, `numbers`, `amounts`, `by period`, `flag`, `name`, `names`, `path`, or `cell` for
    what the table's own module reads. `names` says what its names refer to. `headings` are separated by
    commas; the first is the one written. Those under `also` are taken where none of these is there.
    """

    key: str
    holds: str
    note: str
    headings: str = ""
    names: str = ""
    also: str = ""

    @property
    def heading(self) -> str:
        """The heading that is written."""
        return self.headings.partition(",")[0] or self.key.replace("_", " ")


class Table(NamedTuple):
    """`titles` are further names for its sheet. Its first column is the one that it cannot do without."""

    note: str
    titles: str = ""
    columns: tuple[Column, ...] = ()
