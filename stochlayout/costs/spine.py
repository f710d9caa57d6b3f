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
    for node, weight in enumerate(instance.weight):
        position = floor.position[layouts[node] // data.size]
        far = np.abs(position[:, None] - position)
        total += weight * (data.chart(instance.period[node]) * far).sum()
        for chance, routing in zip(instance.chances[node], routings[node], strict=True):
            arcs = routing.arcs()
            carried = arcs.units * data.handling[arcs.product] * (arcs.step > 0)
            total += weight * chance * carried @ far[arcs.origin, arcs.target]
    return float(total)
