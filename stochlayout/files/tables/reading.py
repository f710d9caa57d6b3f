"""Put the tables together into the data of a plant file."""

import logging
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from stochlayout.files.documents import Document
from stochlayout.files.tables import charts, demand, routes, settings
from stochlayout.files.tables.cells import Given, Sheet
from stochlayout.files.tables.drawing import read_drawing
from stochlayout.files.tables.events import read_events
from stochlayout.files.tables.figures import find_decimal_marks, number_in
from stochlayout.files.tables.lists import read_entries
from stochlayout.files.tables.places import bare, locations_of, settled
from stochlayout.files.tables.products import Products
from stochlayout.files.tables.sorting import sort_sheets
from stochlayout.files.tables.words import Known, unquoted
from stochlayout.support.errors import InputError, Problem

_log = logging.getLogger(__name__)


class PartlyRead(InputError):
    """Faults in cells. The `document` holds the rest, in which more may be found."""

    document: Document


def read_tables(sheets: list[Sheet], path: Path) -> Document:
    """The plant that the sheets hold."""
    reader = _Reader(sheets)
    reader.read()
    document = settled(reader.data, reader.known, path)
    if "floor" not in reader.data and not reader.refusals:
        message = "there is no floor. Add the table `floor`, `locations`, `distances` or `bays`."
        reader.refusals.append(Problem(message, where=str(path)))
    problems = list(dict.fromkeys(problem for sheet in sheets for problem in sheet.problems))
    if reader.refusals or reader.unsorted:  # a missing table would set off faults in all the others
        raise InputError([*problems, *reader.refusals])
    if problems:
        error = PartlyRead(problems)
        error.document = document
        raise error
    return document


class _Reader:
    def __init__(self, sheets: list[Sheet]) -> None:
        find_decimal_marks(sheets)
        self.sheets, self.tables = sheets, sort_sheets(sheets)
        self.unsorted = any(sheet.problems for sheet in sheets)
        self.data: dict[str, Any] = {}
        self.known = {noun: Known() for noun in ("machine", "capability", "product", "location", "point")}
        self.refusals: list[Problem] = []

    def read(self) -> None:
        for part in (self._settings, self._machines, self._floor, self._products, self._rules, self._charts):
            with self._noting():
                part()
        lists = [
            bare(self.data.get("from_to")),
            *(bare(p.value.get("demand")) for p in self._all("products")),
        ]
        if periods := [len(each) for each in lists if isinstance(each, list)]:
            self.data.setdefault("periods", max(periods))

    @contextmanager
    def _noting(self) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            self.refusals.extend(error.problems)

    def _sheet(self, title: str) -> Sheet | None:
        return self.tables[title][0] if title in self.tables else None

    def _entries(self, title: str) -> list[Given]:
        return read_entries(sheet, title) if (sheet := self._sheet(title)) else []

    def _all(self, key: str) -> list[Given]:
        return list(self.data.get(key, []))

    def _settings(self) -> None:
        cells = settings.setting_cells(sheet) if (sheet := self._sheet("plant")) else {}
        if mark := cells.pop("decimal_mark", None):
            decimal = settings.decimal_mark(mark)
            for each in self.sheets:
                each.decimal = decimal
        self.data |= settings.read_settings(cells)

    def _machines(self) -> None:
        self.data["machines"] = self._entries("machines")
        for entry in self.data["machines"]:
            name = entry.value["name"]
            self.known["machine"].add(name.value)
            for capability in (name, *bare(entry.value.get("can", []))):
                self.known["capability"].add(capability.value)
            for rule in ("max_utilization", "activation_cost"):
                if rule in entry.value:
                    self.data.setdefault("rules", {}).setdefault(rule, {})[name] = entry.value.pop(rule)
        for twins in self.known["capability"].twins()[:5]:
            _log.warning("%s are spelt alike, and count as different.", " and ".join(map(repr, twins)))

    def _floor(self) -> None:
        floor, layout = self.data.get("floor", {}), dict[Any, Any]()
        if sheet := self._sheet("floor"):
            grid, layout = read_drawing(sheet, self.known["machine"])
            if any(
                bare(floor.get("grid", {}).get(key, grid[key])) != grid[key] for key in ("rows", "columns")
            ):
                raise sheet.refusal(
                    "the settings `rows` and `columns` differ from this drawing. Remove them."
                )
            floor["grid"] = Given(floor.get("grid", {}) | grid, sheet.rows[0][0])
        for title in ("locations", "junctions", "bays", "aisles"):
            if entries := self._entries(title):
                floor[title] = [_shaped(title, entry) for entry in entries]
        for entry in self._entries("layout"):
            if "machine" in entry.value:
                layout[entry.value["location"]] = entry.value["machine"]
        if layout:
            self.data["current_layout"] = Given(layout, next(iter(layout.values())).cell)
        for title in ("distances", "relocation_distances"):
            if sheet := self._sheet(title):
                chart = charts.chart_in(sheet.rows)
                if not floor.keys() & {"grid", "locations", "bays"}:
                    floor["locations"] = [Given(unquoted(cell.text), cell) for cell in chart.across]
                floor[title] = charts.matrix_of(chart, locations_of(floor)[0], "location", complete=True)
        self.known["location"], self.known["point"] = locations_of(floor)
        if floor:
            self.data["floor"] = floor

    def _products(self) -> None:
        products, able = Products(self._entries("products")), self.known["capability"]
        self.data["products"], self.known["product"] = products.entries, products.known
        for keys in (entry.value for entry in products.entries):
            if "route" in keys:
                keys["route"] = routes.route_in(keys["route"], able)
            if "demand" in keys:
                keys["demand"] = Given(number_in(keys["demand"]), keys["demand"])
        with self._noting():
            if sheet := self._sheet("routes"):
                routes.read_routes(sheet, self._sheet("times"), products, able)
            elif sheet := self._sheet("times"):
                raise sheet.refusal("these are times without routes. Add the table `routes`.")
        products.closed = bool(products.entries)
        for title, read in (("demand", demand.read_demand), ("history", demand.read_history)):
            with self._noting():
                if sheet := self._sheet(title):
                    read(sheet, products)
        for entry in () if self.refusals or self.unsorted else products.entries:
            name = entry.value["name"].value
            for key, title in (("route", "routes"), ("demand", "demand")):
                if key not in entry.value:
                    entry.cell.fault(f"{name!r} has no {key}. Give it in the table `{title}`.")

    def _rules(self) -> None:
        self.data["correlations"] = [_shaped("correlations", each) for each in self._entries("correlations")]
        for title in ("apart", "close", "adjacency"):
            if entries := self._entries(title):
                self.data.setdefault("rules", {})[title] = [_shaped(title, entry) for entry in entries]
        if sheet := self._sheet("events"):
            self.data["events"] = read_events(sheet)

    def _charts(self) -> None:
        found = [chart for sheet in self.tables.get("from_to", ()) for chart in charts.charts_in(sheet)]
        found = [chart for chart in found if chart.down or chart.figures]
        if not self._all("machines"):
            self._find_machines(found)
        if found:
            self.data["from_to"] = charts.read_from_to(found, self.known["machine"])

    def _find_machines(self, found: list[charts.Chart]) -> None:
        """Without their table, the machines are those that work goes to, in as many copies as are drawn."""
        named = [Given(unquoted(cell.text), cell) for chart in found for cell in charts.names_of(chart)]
        for product in self._all("products"):
            for step in bare(product.value.get("route", [])):
                named.append(next(iter(step.value)) if isinstance(step.value, dict) else step)
        machines = self.known["capability"] = self.known["machine"]
        first = []
        for name in named:
            if name.value not in machines:
                machines.add(name.value)
                first.append(name)
        drawn = Counter(
            machines.find(each.value) for each in bare(self.data.get("current_layout", {})).values()
        )
        self.data["machines"] = [Given({"name": n, "count": drawn[n.value] or 1}, n.cell) for n in first]


def _shaped(title: str, entry: Given) -> Given:
    """A row in the shape that the plant file gives it."""
    keys = entry.value
    if title in ("locations", "junctions") and len(keys) == 1:
        return keys["name"]
    if "to" in keys:
        keys["path" if title == "aisles" else "products"].value.append(keys.pop("to"))
    if "first" in keys:
        keys["machines"] = [keys.pop(key) for key in ("first", "second") if key in keys]
    return entry
