"""The machines: those of their table, or else those that work goes to; and the names of their copies."""

import re
from collections import Counter
from typing import Any

from stochlayout.files.tables.cells import Cell, Given
from stochlayout.files.tables.places import bare
from stochlayout.files.tables.words import COMMAS, Known, folded, name_in, pieces, unquoted
from stochlayout.support import limits
from stochlayout.support.errors import suggest

PLACING = ("fixed", "movable", "location", "asset", "x", "y")  # the columns that speak of today's layout
_EITHER = r"(?i:\s(?:or|oder|ou|o|lub)\s)|\|"
_TAG = re.compile(r"\S*\d\S*|[A-Za-z]|[IVX]{1,4}")
_GAP = re.compile(r"[\s_#()\[\]:,.-]+(?i:n[or]\.? ?(?=\d))?|(?<=[^\W\d])(?=\d)")


class Machines:
    """`mentioned` has the folded texts of the tables that send work to machines, and `drawn` the floor's."""

    def __init__(self, rows: list[Given], mentioned: set[str], drawn: set[str]) -> None:
        self.listed, self._mentioned, self._drawn = bool(rows), mentioned, drawn
        self.entries: list[Given] = []
        self.placing: list[tuple[str, dict[str, Cell]]] = []  # of each row, with the name of its machine
        self.assets: dict[str, tuple[str, str]] = {}  # the machine and the spelling of each folded name
        self.named: list[Given] = []  # by routes, where there is no table
        self.untimed: list[Given] = []  # the steps that have no time
        self.known, self.able = Known(listed=self.listed), Known()
        self._doing: dict[str, list[str]] = {}
        self._choices: dict[tuple[str, ...], str] = {}
        self._hints: dict[str, str] = {}
        groups: dict[str, list[Given]] = {}
        for row in rows:
            groups.setdefault(row.value["name"].value, []).append(row)
        for group in groups.values():
            self._add_rows(group)
        self._index()

    def _add_rows(self, rows: list[Given]) -> None:
        """Rows of one name, each with its asset number, are copies; those that differ are machines apart."""
        placing = [{key: row.value.pop(key) for key in PLACING if key in row.value} for row in rows]
        assets = [
            [unquoted(p) for p in pieces(each["asset"], COMMAS)] if "asset" in each else []
            for each in placing
        ]
        for row, own in zip(rows, assets, strict=True):
            if (kind := row.value.pop("type", None)) and folded(kind.text) != folded(row.value["name"].value):
                _can(row, Given(name_in(kind), kind))
            if len(own) > 1:
                row.value.setdefault("count", Given(len(own), row.cell))
        if len(rows) > 1 and all(len(own) == 1 for own in assets):
            alike = all(_plain(row) == _plain(rows[0]) and _plain(row).get("count", 1) == 1 for row in rows)
            if alike and not any(folded(own[0]) in self._mentioned for own in assets):
                rows[0].value["count"] = Given(len(rows), rows[0].cell)
                rows = [rows[0]] * len(rows)
            else:
                for row, each, own in zip(rows, placing, assets, strict=True):
                    _can(row, row.value["name"])
                    row.value["name"] = Given(own[0], each["asset"])
        self.entries += {id(row): row for row in rows}.values()
        for row, each, own in zip(rows, placing, assets, strict=True):
            self.placing.append((row.value["name"].value, each))
            for asset in own:
                if folded(asset) in self.assets:
                    each["asset"].fault(f"the asset {asset!r} is given twice. Rename one.", "asset twice")
                self.assets[folded(asset)] = row.value["name"].value, asset

    def _index(self) -> None:
        self._entry = {entry.value["name"].value: entry for entry in self.entries}
        for name, entry in self._entry.items():
            self.known.add(name)
            for capability in (name, *map(bare, bare(entry.value.get("can", [])))):
                self.able.add(capability)
                self._doing.setdefault(capability, []).append(name)

    def count(self, name: str) -> Any:
        """The copies of a machine."""
        return bare(self._entry[name].value.get("count", 1))

    def keys(self, name: str) -> dict[str, Any]:
        """The entry of a machine."""
        return self._entry[name].value

    def is_known(self, text: str) -> bool:
        """Whether the table or the floor has a machine or a capability of this name."""
        return unquoted(text) in self.able or folded(text) in self._drawn

    def capability(self, cell: Cell) -> Given:
        """What a step asks for. An unknown name is refused here, once for all its cells."""
        name = name_in(cell)
        if not self.listed:
            self.named.append(Given(name, cell))
        elif name not in self.able:
            owner = self.assets.get(folded(name), ("",))[0]
            if owner and self.count(owner) == 1:
                name = owner
            elif name in self._hints or not self._numbered(name, cell):
                self._hints[name] = self._hints.get(name) or (
                    suggest(name, self.able.names) if len(self._hints) < 200 else " "
                )
                cell.fault(f"there is no machine or capability {cell.shown}. {self._hints[name]}")
                name = next(iter(self.known.names))
        return Given(name, cell, "capability")

    def _numbered(self, name: str, cell: Cell) -> bool:
        """Let `Lathe 1` and `Lathe 2` of the table do what a route asks of `Lathe`."""
        kind = Known([name])
        copies = [each for each in self.known.names if name_and_tag(each, kind)]
        for each in copies:
            _can(self._entry[each], Given(name, cell))
        if copies:
            self.able.add(name)
            self._doing[name] = copies
            cell.warn(f"{cell.shown} is taken for any of {', '.join(copies)}.")
        return bool(copies)

    def options(self, cell: Cell) -> list[Cell]:
        """The machines that a cell offers for one step, as in `vmc1 or vmc2` and `vmc1 / vmc2`."""
        whole = not isinstance(cell.value, str) or not re.search(f"{_EITHER}|[/,;\n]", cell.text)
        if whole or self.is_known(cell.text):
            return [cell]
        parts = pieces(cell, f"{_EITHER}|[/,;\n]")
        if len(parts) < 2:
            return [cell]
        if self.listed:
            sure = any(unquoted(part) in self.able for part in parts)
        else:
            alike = len({re.sub(r"\d+", "", folded(part)) for part in parts}) == 1
            sure = (
                alike
                or bool(re.search(_EITHER, cell.text))
                or {*map(folded, parts)} <= self._mentioned | self._drawn
            )
            if not sure:
                cell.warn(
                    f"{cell.shown} is taken for one machine. For a choice, write: {' or '.join(parts)}."
                )
        return [cell._replace(value=part) for part in parts] if sure else [cell]

    def choice(self, options: list[tuple[Cell, Any]]) -> Given:
        """A step that any of several machines may do, each in its own time. They share a new capability."""
        times: dict[str, tuple[Cell, Any]] = {}
        for cell, time in options:
            name = self.able.find(self.capability(cell).value)
            for machine in self._doing.get(name, [name]):
                times.setdefault(machine, (cell, time))
        first, members = options[0][0], tuple(sorted(times))
        name = " or ".join(members)
        name = (
            name if len(name) <= limits.NAME_LENGTH else f"{members[0][:150]} or others {len(self._choices)}"
        )
        name = self._choices.setdefault(members, name)
        offered = " and ".join(cell.shown for cell, _ in options[:6])
        first.warn(f"{offered} are taken for alternatives: either may do the step.", "choice")
        keyed = {Given(machine, cell, "machine"): time for machine, (cell, time) in times.items()}
        return Given({Given(name, first): keyed}, first)

    def close(self, charted: list[Given]) -> None:
        """Take in the machines that the charts and the routes name, if there is no table, and the choices."""
        for name in () if self.listed else (*charted, *self.named):
            if name.value not in self.known:
                self.known.add(name.value)
                self.entries.append(Given({"name": name}, name.cell))
        if not self.listed:
            self._index()
        for members, choice in self._choices.items():
            for member in members:
                entry = self._entry[self.known.find(member)]
                _can(entry, Given(choice, entry.cell))

    def copy_in(self, cell: Cell) -> tuple[str, str] | None:
        """The machine that a cell of today's layout names, and the name of that copy if it has one."""
        text = unquoted(cell.text)
        if text in self.known:
            return self.known.find(text), ""
        if folded(text) in self.assets:
            return self.assets[folded(text)]
        if found := name_and_tag(text, self.known):
            return found[0], self.assets.get(folded(found[1]), ("", " ".join(text.split())))[1]
        tags = (self.assets.get(folded(tag)) for tag in re.split(r"[\s()\[\]]+", text[:300]))
        return next(filter(None, tags), None)

    def count_drawn(self, layout: dict[Any, Given]) -> None:
        """Without their table, machines have as many copies as today's layout shows."""
        drawn = Counter(self.known.find(each.value) for each in layout.values())
        for name, entry in () if self.listed else self._entry.items():
            entry.value["count"] = drawn[name] or 1


def name_and_tag(text: str, known: Known) -> tuple[str, str] | None:
    """The known name and the tag in `Lathe 2`, `Lathe (L-017)` or `L-017 Lathe`."""
    gaps = list(_GAP.finditer(text[:300]))
    pairs = [(text[: gap.start()], text[gap.end() :]) for gap in reversed(gaps)]
    pairs += [(text[gap.end() :], text[: gap.start()]) for gap in gaps]
    pairs = [(name.strip(" ()[]"), tag.strip(" ()[]")) for name, tag in pairs]
    return next(
        ((known.find(name), tag) for name, tag in pairs if name in known and _TAG.fullmatch(tag)), None
    )


def _can(entry: Given, capability: Given) -> None:
    own = entry.value.setdefault("can", Given([], capability.cell)).value
    if capability.value not in map(bare, own):
        own.append(capability)


def _plain(row: Given) -> dict[str, Any]:
    values = {key: bare(value) for key, value in row.value.items()}
    return {key: list(map(bare, each)) if isinstance(each, list) else each for key, each in values.items()}
