"""Parcels that visit only the copies which stand in their node."""

import numpy as np

from stochlayout.model.equipped import equipped, undoable
from stochlayout.model.problem_data import ProblemData
from stochlayout.search.sites.parcels import Parcels
from stochlayout.support.arrays import Ints


def among_present(data: ProblemData, parcels: Parcels, layouts: Ints) -> Parcels:
    """Each node gets steps of its own, whose options are its copies. What none can make is bought."""
    if not data.equipment.traded:
        return parcels
    own = [equipped(data, where) for where in layouts]
    visits = np.diff(parcels.first_visit[parcels.first_parcel])
    node = np.append(0, np.repeat(np.arange(len(layouts)), visits))
    step = parcels.step + node * len(data.step_capability)
    lacking = np.concatenate([undoable(each) for each in own])[step] & (parcels.units > 0)
    options = np.concatenate([np.diff(each.routes.first_option) for each in own])
    return parcels._replace(
        buying=np.where(np.add.reduceat(lacking, parcels.first_visit[:-1]), -np.inf, parcels.buying),
        step=step.astype(np.uint32),
        first_option=np.append(0, np.cumsum(options)),
        option_copy=np.concatenate([each.routes.copy for each in own]).astype(np.uint32),
        option_time=np.concatenate([each.routes.time for each in own]),
    )
