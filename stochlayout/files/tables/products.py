"""The products, as several tables give their parts."""

from typing import Any

from stochlayout.files.tables.cells import Cell, Given
from stochlayout.files.tables.figures import is_absent, number_in
from stochlayout.files.tables.records import Record
from stochlayout.files.tables.words import Known, folded, may_be_total, name_in, nearly
from stochlayout.support import limits
from stochlayout.support.errors import suggest


class Products:
    """Those of the table `products`; or, without one, those that have a route."""

    def __init__(self, entries: list[Given]) -> None:
        self.entries = entries
        self.closed = bool(entries)
        self.keys: dict[str, dict[str, Any]] = {each.value["name"].value: each.value for each in entries}
        self.known = Known(self.keys)
        self.step_rows: dict[str, list[list[Record]]] = {}  # of each step, where they say more than its time
        self._unknown: list[str] = []

    def name(self, cell: Cell) -> str | None:
        """The product that a cell names. One that cannot be added is a fault."""
        name = self.known.find(name_in(cell))
        if name in self.keys:
            return name
        if may_be_total(cell):
            cell.skip("totals")
            cell.warn(f"{cell.shown} is taken for a total and is not read.", "total")
            return None
        if self.closed:
            self._unknown.append(name)
            hint = suggest(name, self.keys) if len(self._unknown) < 50 else ""  # a suggestion takes time
            fix = f"{hint} A new product needs its route, and its row if there is a table `products`."
            cell.fault(f"there is no product {cell.shown}. {fix}", "no product")
            return None
        if len(self.keys) >= limits.PRODUCTS:
            raise cell.refusal(f"the products are past the limit of {limits.PRODUCTS}.")
        self.keys[name] = {"name": Given(name, cell)}
        self.entries.append(Given(self.keys[name], cell))
        self.known.add(name)
        return name

    def is_misspelt(self, name: str) -> bool:
        """Whether a name that was refused as unknown is probably this one."""
        return any(nearly(folded(name), folded(other)) for other in self._unknown[:50])

    def group(self, records: list[Record], field: str = "product") -> dict[str, list[Record]]:
        """The records of each product."""
        grouped: dict[str, list[Record]] = {}
        names: dict[str, str | None] = {}
        for record in records:
            if (text := record[field].text) not in names:
                names[text] = self.name(record[field])
            if (name := names[text]) is not None:
                grouped.setdefault(name, []).append(record)
        return grouped

    def state(self, name: str, key: str, cell: Cell) -> None:
        """Set a figure of a product that several rows may repeat."""
        earlier = self.keys[name].setdefault(key, given := Given(number_in(cell), cell))
        if earlier.value != given.value:
            cell.fault(
                f"the {key} of {name!r} is {earlier.cell.shown} in {earlier.cell.where}. Give one figure.",
                f"{key} differs",
            )

    def state_sizes(self, name: str, record: Record) -> None:
        """Set the load and the batch of a product, where a row of another table has them."""
        for key in ("load", "batch"):
            if (cell := record.pop(key, None)) and not is_absent(cell):
                self.state(name, key, cell)

    def give(self, name: str, key: str, value: Given) -> None:
        """Set a product's route or demand, which only one place may do."""
        earlier = self.keys[name].setdefault(key, value)
        if earlier is not value:
            value.cell.fault(
                f"the {key} of {name!r} is also given in {earlier.cell.where}. Remove one.", f"{key} twice"
            )
