"""Put the tables together into the data of a plant file."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from stochlayout.files.tables import blanks, charts, routes, settings
from stochlayout.files.tables.cells import Given, Sheet
from stochlayout.files.tables.closeness import is_rating, read_ratings
from stochlayout.files.tables.columns import RATINGS
from stochlayout.files.tables.components import read_components
from stochlayout.files.tables.demand import figure_in, read_demand
from stochlayout.files.tables.edges import Chart
from stochlayout.files.tables.events import read_events
from stochlayout.files.tables.figures import find_decimal_marks
from stochlayout.files.tables.floor import read_floor
from stochlayout.files.tables.history import read_history
from stochlayout.files.tables.lists import read_entries, shaped
from stochlayout.files.tables.machines import Machines
from stochlayout.files.tables.merged import unspread_titles
from stochlayout.files.tables.places import bare, locations_of
from stochlayout.files.tables.products import Products
from stochlayout.files.tables.proposals import read_proposals
from stochlayout.files.tables.sorting import sort_sheets
from stochlayout.files.tables.step_keys import lengthen_steps
from stochlayout.files.tables.units import compare_units
from stochlayout.files.tables.words import Known, folded, unquoted
from stochlayout.support.errors import InputError, Problem


class Reader:
    """Reads sheets into `data`. The `refusals` each ended a table; other faults are noted in their sheets.

    `whole` takes what is said of the plant as a whole.
    """

    def __init__(self, sheets: list[Sheet], whole: Sheet) -> None:
        whole.conventions.first_release = any(map(settings.is_of_first_release, sheets))
        as_drawn = {sheet: sheet.rows for sheet in sheets}
        for sheet in sheets:
            unspread_titles(sheet)
        self.sheets, self.tables, self.whole = sheets, sort_sheets(sheets), whole
        for sheet in (*self.tables.get("floor", ()), *self.tables.get("proposals", ())):
            sheet.rows = as_drawn[sheet]
        find_decimal_marks(sheet for sheet in sheets if sheet.role)
        self.data: dict[str, Any] = {}
        self.known = {noun: Known() for noun in ("machine", "capability", "product", "location", "point")}
        self.refusals: list[Problem] = []
        self._reading: dict[str, Any] = {}  # the settings that are no keys of the plant
        self._machines = Machines([], set(), set())
        self._charts: list[Chart] = []
        self._ratings: list[Chart] = []

    def read(self) -> None:
        """Read every table that can be read."""
        with self._noting():
            self._settings()
        self._read_machines()
        for part in (self._products, self._find_charts, self._floor, self._rules, self._from_to):
            with self._noting():
                part()
        products = self.data.get("products", [])
        lists = [bare(self.data.get("from_to")), *(bare(each.value.get("demand")) for each in products)]
        if periods := [len(each) for each in lists if isinstance(each, list)]:
            self.data.setdefault("periods", max(periods))
        if len(names := self.whole.conventions.period_names) == bare(self.data.get("periods")) and names:
            self.data.setdefault("period_names", names)
        with self._noting():
            compare_units(self.whole.conventions)
        if not self.refusals:
            blanks.warn_of_free_moves(self.data, self._machines, self.whole)
            blanks.warn_of_untimed_steps(self.data, self._machines)

    @contextmanager
    def _noting(self) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            self.refusals.extend(error.problems)

    def _sheet(self, title: str) -> Sheet | None:
        return self.tables[title][0] if title in self.tables else None

    def _entries(self, title: str) -> list[Given]:
        return read_entries(self._sheet(title), title)

    def _texts(self, *titles: str) -> set[str]:
        sheets = (sheet for title in titles for sheet in self.tables.get(title, ()))
        texts = {c.value for sheet in sheets for row in sheet.rows for c in row if isinstance(c.value, str)}
        return {folded(part) for text in texts for part in (text, *re.split(r"-*[>→:]", text))}

    def _settings(self) -> None:
        cells = settings.setting_cells(sheet) if (sheet := self._sheet("plant")) else {}
        if mark := cells.pop("decimal_mark", None):
            decimal = settings.decimal_mark(mark)
            for each in self.sheets:
                each.decimal = decimal
        self.data |= settings.read_settings(cells)
        self._reading = self.data.pop("reading", {})

    def _read_machines(self) -> None:
        rows: list[Given] = []
        with self._noting():
            rows = self._entries("machines")
        mentioned = self._texts("routes", "products", "from_to", "closeness")
        machines = self._machines = Machines(rows, mentioned, self._texts("floor", "layout"))
        self.data["machines"] = machines.entries
        self.known |= {"machine": machines.known, "capability": machines.able}
        for entry in machines.entries:
            for rule in ("max_utilization", "activation_cost"):
                if rule in entry.value:
                    own = self.data.setdefault("rules", {}).setdefault(rule, {})
                    own[entry.value["name"]] = entry.value.pop(rule)
        for twins in machines.able.twins()[:5]:
            self.whole.warn(f"{' and '.join(map(repr, twins))} are spelt alike, and count as different.")

    def _products(self) -> None:
        refused, entries = len(self.refusals), []
        with self._noting():
            entries = self._entries("products")
        products = Products(entries)
        self.data["products"], self.known["product"] = products.entries, products.known
        for keys in (entry.value for entry in products.entries):
            if "route" in keys:
                keys["route"] = routes.route_in(keys["route"], self._machines)
            if "demand" in keys:
                keys["demand"] = figure_in(keys["demand"])
        with self._noting():
            if sheet := self._sheet("routes"):
                routes.read_routes(sheet, self._sheet("times"), products, self._machines)
            elif sheet := self._sheet("times"):
                raise sheet.refusal("these are times without routes. Add the table `routes`.")
        products.closed = bool(products.entries) and len(self.refusals) == refused
        for title, read in (("demand", read_demand), ("history", read_history)):
            with self._noting():
                if sheet := self._sheet(title):
                    read(sheet, products)
        lengthen_steps(products)
        components: set[str] = set()
        with self._noting():
            if (sheet := self._sheet("components")) and len(self.refusals) == refused:
                components = read_components(sheet, products)
        bought = {name for name in components if not products.keys.get(name, {}).keys() & {"route", "demand"}}
        products.entries[:] = [each for each in products.entries if each.value["name"].value not in bought]
        for entry in products.entries:
            name = entry.value["name"].value
            for key, title in (("route", "routes"), ("demand", "demand"))[: 2 - (name in components)]:
                if (
                    key not in entry.value
                    and len(self.refusals) == refused
                    and not products.is_misspelt(name)
                ):
                    entry.cell.fault(f"{name!r} has no {key}. Give it in the table `{title}`.", f"no {key}")
            if name not in components:
                entry.value.setdefault("demand", 0)

    def _find_charts(self) -> None:
        machines = self._machines
        known = machines.known if machines.listed else Known(name.value for name in machines.named)
        for sheet in self.tables.get("from_to", ()):
            with self._noting():
                self._charts += [c for c in charts.charts_in(sheet, known) if c.down or c.figures]
        with self._noting():
            if rated := self._sheet("closeness"):
                self._ratings = charts.charts_in(rated, known, RATINGS, is_rating)
        named = (cell for chart in (*self._charts, *self._ratings) for cell in charts.names_of(chart))
        machines.close([Given(unquoted(cell.text), cell) for cell in named])

    def _floor(self) -> None:
        zeros = bare(self._reading.get("zero_distances"))
        read_floor(self._sheet, self.data, self._machines, zeros, self.whole)
        self.known["location"], self.known["point"] = locations_of(self.data["floor"])
        read_proposals(self.tables.get("proposals", []), self.data, self._machines)

    def _rules(self) -> None:
        with self._noting():
            self.data["correlations"] = [shaped("correlations", e) for e in self._entries("correlations")]
        for title in ("apart", "close", "adjacency"):
            with self._noting():
                if entries := self._entries(title):
                    self.data.setdefault("rules", {})[title] = [shaped(title, entry) for entry in entries]
        if sheet := self._sheet("events"):
            self.data["events"] = read_events(sheet)

    def _from_to(self) -> None:
        ratings = [read_ratings(chart, self._reading, self.data) for chart in self._ratings]
        ratings = [chart for chart in ratings if chart.down or chart.figures]
        if self._charts or ratings:
            self.data["from_to"] = charts.read_from_to(self._charts, ratings, self._machines.known)
