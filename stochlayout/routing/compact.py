"""The network of just the copies that can be given work. The routing LP slows with each other one."""

from functools import lru_cache

import numpy as np

from stochlayout.model.problem_data import ProblemData
from stochlayout.routing.network import Network, network_of
from stochlayout.support.arrays import Ints


@lru_cache(maxsize=64)
def compact_network(data: ProblemData) -> tuple[Network, Ints]:
    """The network without the copies that are absent, and the number in `data` of each of its own."""
    net, kept = network_of(data), data.present.copy()
    kept[net.copy] = kept[0] = True  # the option of a step that no copy can do, and at least one row
    copies = np.flatnonzero(kept)
    dropped, overtime = data.size - len(copies), copies[: len(net.max_overtime)]
    compact = net._replace(
        copy=np.searchsorted(copies, net.copy),
        servers=net.servers[copies],
        availability=net.availability[copies],
        overtime_cost=net.overtime_cost[overtime],
        max_overtime=net.max_overtime[overtime],
        spared_row=np.where(net.spared_row < 0, -1, net.spared_row - dropped),
        link_row=net.link_row - dropped,
        rows=net.rows - dropped,
    )
    return compact, copies
