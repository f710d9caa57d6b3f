"""The features of an instance: what a method must claim in order to take it.

Every key of the plant that is given and is not in `_COMMON` is a feature under its own name. So every method
refuses a new key until it claims it.
"""

from collections.abc import Iterable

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


def describe(features: Iterable[str]) -> str:
    """The features as a message names them."""
    return ", ".join(
        _DERIVED.get(name, f"the rule `{name}`" if name in Rules.model_fields else f"`{name}`")
        for name in sorted(features)
    )
