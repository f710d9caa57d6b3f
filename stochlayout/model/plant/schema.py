"""The JSON Schema of the plant file, for editors."""

from typing import Any

from stochlayout.model.plant.plant import Plant

_BOUNDS = {"ge": "minimum", "gt": "exclusiveMinimum", "le": "maximum", "lt": "exclusiveMaximum"}


def plant_schema() -> dict[str, Any]:
    """The keys and the kinds of their values. Whether the names agree is left to `stochlayout check`."""
    heading = {"$schema": "https://json-schema.org/draft/2020-12/schema", "title": "stochlayout plant"}
    return heading | _tidy(Plant.model_json_schema()) | {"description": "A plant file of format 1."}


def _tidy(part: Any, are_keys: bool = False) -> Any:
    if isinstance(part, list):
        return [_tidy(each) for each in part]
    if not isinstance(part, dict):
        return int(part) if isinstance(part, float) and part.is_integer() else part
    if are_keys:
        return {key: _tidy(value) for key, value in part.items()}
    # An empty list fits two forms of some keys, and a name may be written as a number.
    renamed = _BOUNDS | {"oneOf": "anyOf"}
    tidied = {
        renamed.get(key, key): _tidy(value, key in ("properties", "$defs"))
        for key, value in sorted(part.items())
        if key != "title"
    }
    return tidied | {"type": ["string", "number"]} if "maxLength" in part and "type" in part else tidied
