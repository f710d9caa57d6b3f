"""The travel along the spine, which Castillo and Peters count apart from that within the bays."""

import numpy as np

from stochlayout.model.floors.bays import Bays
from stochlayout.model.flows import Routing
from stochlayout.model.instance import Instance
from stochlayout.support.arrays import Ints


def spine_travel(instance: Instance, layouts: Ints, routings: list[list[Routing]]) -> float:
    """Expected units times handling cost times the length of spine that they pass."""
    data, floor, total = instance.data, instance.data.geometry, 0.0
    assert isinstance(floor, Bays)
    for node, reach in enumerate(instance.reach):
        position = floor.position[layouts[node] // data.size]
        far = np.abs(position[:, None] - position)
        total += reach * (data.chart(instance.period[node]) * far).sum()
        for chance, routing in zip(instance.chances[node], routings[node], strict=True):
            arcs = routing.arcs()
            carried = arcs.units * data.handling_cost[arcs.product] * (arcs.step > 0)
            total += reach * chance * carried @ far[arcs.origin, arcs.target]
    return float(total)
