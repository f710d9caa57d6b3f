"""The features of an instance: what a method must claim in order to take it.

Every key of the plant that is given and is not in `_COMMON` is a feature under its own name. So every method
refuses a new key until it claims it.
"""

from collections.abc import Iterable

import numpy as np

from stochlayout.model.instance import Instance
from stochlayout.model.plant.rules import Rules

# For each part of a plant, the keys that all methods honour, or that count only through `_DERIVED`.
_COMMON = {
    "plant": "format name periods period_length floor machines products from_to mix correlations events "
    "current_layout copy_names costs transport processing max_utilization rules period_names currency "
    "proposals persistence discount_rate",
    "floor": "grid locations metric aisles junctions distances relocation_distances spine_weight",
    "machines": "name count can servers capacity move_cost move_cost_per_distance fixed_at allowed_at area "
    "width depth rotate max_aspect min_side clearance "
    "availability max_overtime min_count max_count purchase_cost resale_value",
    "products": "name route demand handling_cost probability subcontract_cost unit_cost holding_cost "
    "setup_cost max_sublots family persistence batch",
    "costs": "loaded empty waiting",
    "transport": "vehicles speed",
    "rules": "max_utilization",
}
# The features that are not single keys, as a message names them.
_DERIVED = {
    "sites": "a floor without bays",
    "hall": "a `hall`",
    "periods": "several periods",
    "choice": "a choice of flows (several copies for a step, or subcontracting)",
    "stock": "`holding_cost`",
    "equipment": "machines to buy or sell (`min_count` or `max_count`)",
    "sublots": "`setup_cost` or `max_sublots`",
    "shared_work": "several copies for a step whose capacity may bind",
    "subcontracting": "`subcontract_cost`",
    "served_areas": "both aisles and a machine with an `area`",
    "apart_by_route": "the rule `apart`, along aisles or in a straight line",
}


def features_of(instance: Instance) -> set[str]:
    """The features that a method must honour to take this instance."""
    data, plant = instance.data, instance.data.plant
    derived = {
        data.geometry.kind: True,
        "periods": len(instance) > 1,
        "choice": not (data.forced or data.equipment.traded),
        "stock": len(instance) > 1 and data.stocks,
        "sublots": data.in_lots.any(),
        "equipment": data.equipment.traded,
        "load": (data.step_table.load != 1).any(),
        "scrap": (data.step_table.arrivals != 1).any(),
    }
    features = {name for name, present in derived.items() if present}
    for part, keys in _COMMON.items():
        value, common = plant if part == "plant" else getattr(plant, part), set(keys.split())
        for model in value if isinstance(value, tuple) else filter(None, [value]):
            features.update(model.model_dump(exclude=common, exclude_defaults=True))
    return features


def nonconvex_in_a_hall(instance: Instance) -> set[str]:
    """Further features of a hall, which no linear program with binaries can state exactly."""
    data, plant = instance.data, instance.data.plant
    routes, (step, product) = data.routes, data.owners
    work = np.zeros((len(data.product_names), data.size))  # on each copy, if it does all that it can
    np.add.at(work, (product, routes.copy), routes.time)
    rivals = routes.copy[np.diff(routes.first_option)[step] > 1]
    loads = zip(instance.gross, instance.period, strict=True)
    derived = {
        "shared_work": any(
            (units @ work > data.capacity[period])[:, rivals].any() for units, period in loads
        ),
        "subcontracting": data.buyable.any(),
        "served_areas": plant.floor.aisles and any(each.area is not None for each in plant.machines),
        "apart_by_route": plant.rules.apart and (plant.floor.aisles or plant.floor.metric == "straight"),
    }
    return {name for name, present in derived.items() if present}


def describe(features: Iterable[str]) -> str:
    """The features as a message names them."""
    return ", ".join(
        _DERIVED.get(name, f"the rule `{name}`" if name in Rules.model_fields else f"`{name}`")
        for name in sorted(features)
    )
