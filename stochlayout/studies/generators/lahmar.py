"""The plants of Lahmar and Benjaafar (2005), section 5 and appendix 2."""

from math import isqrt
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from stochlayout.model.plant.fields import Amount, Count, Positive, Share
from stochlayout.model.plant.plant import Plant
from stochlayout.studies.generators.base import (
    TYPES,
    Generator,
    Periods,
    Route,
    departments,
    pairs,
    random_route,
    stream,
)
from stochlayout.studies.generators.lahmar_parts import Departments, drawn_products, drawn_route
from stochlayout.support.arrays import Floats

_Products = Annotated[Count, Field(le=100)]
_Utilization = Annotated[Share, Field(gt=0)]
_TRIPS = 6  # of a route in the study of routing variability


class _LahmarPlant(Generator):
    """Six types of machine on a full floor. A subclass says what is made."""

    machines: Literal[4, 8] = 4  # of each type
    copies: Literal[1, 2, 4, 8] = 4  # of each type, which share its machines
    move_cost: Amount = 10  # of one machine
    utilization: _Utilization = 0.8  # of each type, in its busiest period

    @model_validator(mode="after")
    def _divisible(self) -> Self:
        if self.copies > self.machines:
            raise ValueError(f"{self.machines} machines cannot form {self.copies} copies. Set `machines: 8`.")
        return self

    def _built(self, seed: int, routes: list[Route], demand: Floats, merged: int = 1) -> Plant:
        name = f"Lahmar and Benjaafar's plant {seed}, each type in {self.copies}"
        shop = Departments(departments(self.machines, self.copies), TYPES, self.machines, self.copies)
        return shop.plant(name, routes, demand, self.move_cost, self.utilization, merged)


class Lahmar(_LahmarPlant):
    """Products whose demand is drawn anew for each of `periods` units of time.

    Args:
        products: How many products there are.
        periods: The units of time.
        merged: The units of time that are added up into one period. More is less volatile.
        low: The least demand for a product in one unit of time.
        high: The greatest.
        new_routes: The chance that a product's route is drawn anew for each later unit of time.
        machines: How many machines each type has.
        copies: The copies of each type, which share its machines.
        move_cost: The price of moving one machine.
        utilization: That of each type in its busiest period.
    """

    products: _Products = 3
    periods: Periods = 4
    merged: Periods = 1
    low: Amount = 50
    high: Amount = 250
    new_routes: Share = 0

    @model_validator(mode="after")
    def _whole(self) -> Self:
        if self.periods % self.merged:
            raise ValueError(f"{self.periods} periods cannot be merged by {self.merged}. Use a divisor.")
        if self.low > self.high:
            raise ValueError(f"low {self.low:g} is above high {self.high:g}. Swap them.")
        return self

    def plant(self, seed: int = 0) -> Plant:
        """Draw a plant.

        Args:
            seed: Decides every random number.

        Returns:
            The plant.
        """
        units = self.low, self.high
        routes, demand = drawn_products(seed, TYPES, self.products, self.periods, units, self.new_routes)
        return self._built(seed, routes, demand, self.merged)


class MixedSample(Generator):
    """The sample behind their Table 1: 16 to 48 single machines of four to eight types, on a full floor.

    The paper does not list the rest. Here a plant has one to five products and two to six periods, which are
    centred on those of `Lahmar`, and each demand is uniform from 50 to 250, as in their Figure 4.

    Args:
        new_routes: The chance that a product's route is drawn anew for each period after the first.
        move_cost: The price of moving one machine.
        utilization: That of each type in its busiest period.
    """

    new_routes: Share = 1
    move_cost: Amount = 10
    utilization: _Utilization = 0.8

    def plant(self, seed: int = 0) -> Plant:
        """Draw a plant.

        Args:
            seed: Decides every random number.

        Returns:
            The plant.
        """
        random = stream(seed)
        types, products, periods = random.integers([4, 1, 2], [8, 5, 6], endpoint=True).tolist()
        machines = int(random.integers(-(-16 // types), 48 // types, endpoint=True))
        size = types * machines
        rows = max(each for each in range(1, isqrt(size) + 1) if size % each == 0)  # the squarest floor
        shop = Departments({"grid": {"rows": rows, "columns": size // rows}}, types, machines, machines)
        routes, demand = drawn_products(seed, types, products, periods, (50, 250), self.new_routes)
        name = f"Lahmar and Benjaafar's plant {seed}, with {size} machines of {types} types"
        return shop.plant(name, routes, demand, self.move_cost, self.utilization)


class Mix(_LahmarPlant):
    """Two products that trade their shares of a fixed demand from each period to the next.

    Args:
        change: The change in each share, which is the paper's measure (32).
        periods: How many periods there are.
        demand: That of both products in a period.
        machines: How many machines each type has.
        copies: The copies of each type, which share its machines.
        move_cost: The price of moving one machine.
        utilization: That of each type in its busiest period.
    """

    change: Share = 0.5
    periods: Periods = 2
    demand: Positive = 200

    def plant(self, seed: int = 0) -> Plant:
        """Draw a plant.

        Args:
            seed: Decides every random number.

        Returns:
            The plant.
        """
        first = (1 + self.change * (-1) ** np.arange(self.periods)) / 2
        routes = [drawn_route(stream(seed, product)) for product in range(2)]
        return self._built(seed, routes, self.demand * np.column_stack([first, 1 - first]))


class RouteOverlap(_LahmarPlant):
    """Two periods with one product each. The routes have six trips, and only their first few in common.

    Args:
        shared_trips: How many trips the two routes have in common.
        demand: That of each period.
        machines: How many machines each type has.
        copies: The copies of each type, which share its machines.
        move_cost: The price of moving one machine.
        utilization: That of each type in its busiest period.
    """

    shared_trips: Annotated[int, Field(ge=0, le=_TRIPS)] = 3
    demand: Positive = 300

    def plant(self, seed: int = 0) -> Plant:
        """Draw a plant.

        Args:
            seed: Decides every random number.

        Returns:
            The plant.
        """
        first, random = random_route(stream(seed), TYPES, _TRIPS + 1), stream(seed, self.shared_trips)
        second = first[: self.shared_trips + 1]
        while len(second) < len(first):
            used = pairs(first) | pairs(second)
            free = [kind for kind in range(TYPES) if kind != second[-1] and (second[-1], kind) not in used]
            second = [*second, int(random.choice(free))] if free else first[: self.shared_trips + 1]
        return self._built(seed, [first, second], self.demand * np.eye(2))


class Variety(_LahmarPlant):
    """Each period has so many `products` of its own, with equal shares of a fixed demand.

    Args:
        products: How many each period has.
        periods: How many periods there are.
        demand: That of each period.
        machines: How many machines each type has.
        copies: The copies of each type, which share its machines.
        move_cost: The price of moving one machine.
        utilization: That of each type in its busiest period.
    """

    products: _Products = 2
    periods: Periods = 2
    demand: Positive = 300

    def plant(self, seed: int = 0) -> Plant:
        """Draw a plant.

        Args:
            seed: Decides every random number.

        Returns:
            The plant.
        """
        routes = [drawn_route(stream(seed, t, p)) for t in range(self.periods) for p in range(self.products)]
        shares = np.repeat(np.eye(self.periods), self.products, axis=1) / self.products
        return self._built(seed, routes, self.demand * shares)
