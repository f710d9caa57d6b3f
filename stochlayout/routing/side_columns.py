"""The columns of the routing LP that are no paths: buying, sparing a component, and overtime.

Demand is gross, as if every assembly were made. An assembly that is bought spares its components, and so on
down. Each such component has a row, after those of the copies, in which the units that it is spared equal
those that its assemblies do without. The overtime of a copy is a block like a product, after all products:
its "demand" is the most that could be worked, and its two columns work all of that or none.
"""

import numpy as np

from stochlayout.routing.basis import AMOUNT, BUY, DUAL, SCALE, SPARE, Basis
from stochlayout.routing.network import Network
from stochlayout.support.arrays import Floats, inplace_kernel


@inplace_kernel
def size_side_columns(net: Network, capacity: Floats, demand: Floats, basis: Basis) -> float:
    """Scale the rows of the components, and find the most overtime of each copy. Returns its price."""
    scale, amount, price = basis.rows[SCALE], basis.rows[AMOUNT], 0.0
    for product in range(len(net.spared_row)):
        if net.spared_row[product] >= 0:
            scale[net.spared_row[product]] = 1 / demand[product] if demand[product] > 0 else 1.0
    for copy in range(len(net.max_overtime)):
        amount[copy] = -capacity[copy]
    for product in range(len(demand) if len(net.max_overtime) else 0):
        first, last = net.first_step[product], net.first_step[product + 1]
        for option in range(net.first_option[first], net.first_option[last]):
            amount[net.copy[option]] += demand[product] * net.time[option]
    for copy in range(len(net.max_overtime)):
        possible = amount[copy] > 0 and capacity[copy] > 0
        amount[copy] = min(amount[copy], net.max_overtime[copy] * capacity[copy]) if possible else 0.0
        price += amount[copy] * net.overtime_cost[copy]
    return price


@inplace_kernel
def side_cost(net: Network, block: int, kind: int) -> float:
    """The price of a unit in the column `BUY` or `SPARE` of a block; infinite if it has no such column."""
    products = len(net.unit_cost)
    if block >= products:
        return 0.0 if kind == BUY else net.overtime_cost[block - products]
    if kind == BUY:
        return net.subcontract_cost[block]
    return 0.0 if len(net.spared_row) and net.spared_row[block] >= 0 else np.inf


@inplace_kernel
def side_entries(net: Network, basis: Basis, block: int, kind: int, entering: float) -> float:
    """The dual price of the rows that a unit in a side column uses. So many `entering` add to the rates."""
    products, price = len(net.unit_cost), 0.0
    if block < products and not len(net.spared_row):
        return price
    first, last = (net.first_link[block], net.first_link[block + 1]) if block < products else (0, 0)
    for link in range(first - 1 if kind == SPARE else first, last):
        if link >= first:
            row, entry = net.link_row[link], -net.link_units[link]
        elif block < products:
            row, entry = net.spared_row[block], 1.0
        else:
            row, entry = block - products, -1.0
        entry *= basis.rows[SCALE, row]
        price += entry * basis.rows[DUAL, row]
        for column in range(len(basis.inverse) if entering != 0 else 0):
            basis.rate[column] += entering * entry * basis.inverse[row, column]
    return price


@inplace_kernel
def cheapest_side(net: Network, basis: Basis, block: int) -> tuple[int, float]:
    """The side column of a block that costs least under the duals, and that cost of a unit."""
    chosen, least = BUY, np.inf
    for kind in range(SPARE, BUY + 1):
        cost = side_cost(net, block, kind)
        if cost < np.inf:
            cost += side_entries(net, basis, block, kind, 0.0)
        if cost < least:
            chosen, least = kind, cost
    return chosen, least
