"""The plant."""

from collections.abc import Mapping
from typing import Any

from stochlayout.model.plant.checks import problems_of
from stochlayout.model.plant.description import Description
from stochlayout.model.plant.unknown_names import further_problems
from stochlayout.support.errors import Problem


class Plant(Description):
    """A checked, frozen plant. Its arguments and its attributes are the keys of the plant file.

    Args:
        format: The version of the file format, which is 1.
        name: A title for the results.
        periods: How many periods there are. The layout may change at the start of each.
        period_length: The working time in a period.
        period_names: What every output calls each period.
        discount_rate: The rate for each period at which later costs are discounted to the first.
        currency: What every output calls money.
        floor: The locations and the distances between them. It is required.
        machines: The types of machine. They are required.
        products: The products, each with its route and its demand.
        from_to: A matrix of trips between the machines, or one for each period.
        mix: `"together"` makes all products in each period, and `"one-at-a-time"` makes just one.
        correlations: Rank correlations between the demands of products.
        persistence: How much of a period's demand carries over to the next, from 0 to below 1, or
            `"history"` to fit it to past demand.
        events: News that changes demand, and so makes the tree branch.
        current_layout: Today's layout, as `{location: machine}`, or in a hall as
            `{label: {machine, x, y, width, depth}}`.
        proposals: Layouts of your own by name, each as `current_layout`, which `business_case` prices.
        copy_names: The names of today's copies, as `{location: name}`.
        costs: The prices of loaded travel, empty travel and waiting.
        transport: The number of vehicles and their speed.
        processing: `"exponential"` or `"constant"`: how processing times vary in a simulation.
        max_utilization: The share of each copy's capacity that may be planned.
        workload_balance: The least share of the mean work on a capability that each of its copies must do.
        rules: The shop's own rules.

    Raises:
        InputError: The plant has faults. All of them are listed.
    """

    def to_dict(self) -> dict[str, Any]:
        """Give the plant as plain data, as it stands in a file.

        Returns:
            A dict with the `format`, and every other key that does not hold its default.
        """
        data: dict[str, Any] = {"format": self.format} | super().to_dict()
        for product, keys in zip(self.products, data.get("products", ()), strict=True):
            if "demand" in product.model_fields_set:  # only a component may leave it out
                keys.setdefault("demand", 0.0)
        return data

    def _repr_html_(self) -> str:
        from stochlayout.report.notebook import plant_html

        return plant_html(self)

    def _problems(self) -> list[Problem]:
        return problems_of(self)

    @classmethod
    def _further_problems(cls, data: Mapping[str, Any], found: list[Problem]) -> list[Problem]:
        return further_problems(data, found)
