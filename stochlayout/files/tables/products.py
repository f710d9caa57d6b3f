"""The products, as several tables give their parts."""

from typing import Any

from stochlayout.files.tables.cells import Cell, Given
from stochlayout.files.tables.words import Known, may_be_total, name_in
from stochlayout.support import limits
from stochlayout.support.errors import suggest


class Products:
    """Those of the table `products`; or, without one, those that have a route."""

    def __init__(self, entries: list[Given]) -> None:
        self.entries = entries
        self.closed = bool(entries)
        self.keys: dict[str, dict[str, Any]] = {each.value["name"].value: each.value for each in entries}
        self.known = Known(self.keys)

    def name(self, cell: Cell) -> str | None:
        """The product that a cell names. One that cannot be added is a fault."""
        name = self.known.find(name_in(cell))
        if name in self.keys:
            return name
        if may_be_total(cell):
            cell.warn(f"{cell.shown} is taken for a total and is not read.")
            return None
        if self.closed:
            fix = f"{suggest(name, self.keys)} A new product needs a row in `products`."
            cell.fault(f"there is no product {cell.shown}. {fix}")
            return None
        if len(self.keys) >= limits.PRODUCTS:
            raise cell.refusal(f"the products are past the limit of {limits.PRODUCTS}.")
        self.keys[name] = {"name": Given(name, cell)}
        self.entries.append(Given(self.keys[name], cell))
        self.known.add(name)
        return name

    def give(self, name: str, key: str, value: Given) -> None:
        """Set a product's route or demand, which only one place may do."""
        earlier = self.keys[name].setdefault(key, value)
        if earlier is not value:
            value.cell.fault(f"the {key} of {name!r} is also given in {earlier.cell.where}. Remove one.")
