"""The layers of a drawing: what the user names them for, and what their own names suggest."""

import re
from collections.abc import Mapping, Sequence
from fnmatch import fnmatchcase

from stochlayout.files.drawings.entities import Lettering, Stroke
from stochlayout.files.drawings.strokes import Sketch
from stochlayout.files.drawings.tally import Tally
from stochlayout.files.text import fault
from stochlayout.support.errors import InputError, suggest
from stochlayout.support.wording import counted

Layers = str | Sequence[str]
# How a word in a layer's name begins. The first role that fits is taken.
_USUAL = {
    "": "text|dim|anno|iden|bema|beschr",
    "walls": "wall|wand|wänd|waend|mauer|murs?$|muro|pared|outline|building|gebäude",
    "obstacles": "obstacle|pillar|col(s?$|umn)|stütze|stuetze|säule|pfeiler|poteau|pilar",
    "zones": "zon",
    "aisles": "aisle|gangway|weg|fahrweg|verkehr|allée|pasillo",
    "machines": "machin|maschin|equip|eqpm|anlage|m[aá]quina",
}


def kinds_text(kinds: Mapping[str, int]) -> str:
    """`12 lines, 1 hatch`."""
    return ", ".join(counted(count, kind).replace("hatchs", "hatches") for kind, count in kinds.items())


def likely_roles(sketch: Sketch) -> dict[str, str]:
    """The role that the name of each layer suggests, for those that are shown and have lines or blocks."""
    drawn = {each.layer for each in sketch.strokes}
    found = {}
    for layer, kinds in sorted(sketch.contents.items()):
        words = re.findall(r"[^\W\d_]+", layer.lower())
        fits = (role for role, usual in _USUAL.items() if any(re.match(usual, word) for word in words))
        if (
            (role := next(fits, ""))
            and layer.lower() not in sketch.hidden
            and (layer in drawn or "block" in kinds)
        ):
            found[layer] = role
    return found


def named_roles(sketch: Sketch, layers: Mapping[str, Layers], tally: Tally) -> dict[str, str]:
    """The role of each layer that is named, or else that a pattern such as `A-WALL*` fits."""
    exact: dict[str, str] = {}
    fitting: dict[str, str] = {}
    for role, names in layers.items():
        for name in map(str, [names] if isinstance(names, str) else names):
            found = [each for each in sketch.contents if each.lower() == name.lower()]
            roles = exact if found else fitting
            if not found:
                found = [each for each in sketch.contents if fnmatchcase(each.lower(), name.lower())]
                found = [each for each in found if each.lower() not in sketch.hidden] or found
            if not found and role != "walls" and name.lower() in sketch.defined:
                tally.say(f"the layer {name!r} is empty.")
            elif not found:
                raise fault(sketch.path, f"nothing is on a layer {name!r}. {suggest(name, sketch.contents)}")
            for layer in found:
                if roles.setdefault(layer, role) != role:
                    raise InputError(
                        f"the layer {layer!r} is named for {roles[layer]} and {role}. Choose one."
                    )
    return fitting | exact


def role_of(item: Stroke | Lettering, roles: dict[str, str], sketch: Sketch) -> str | None:
    """That of its layer, or else of the nearest block around it; "" for none, and None if it is hidden."""
    if any(block.layer not in roles and block.layer.lower() in sketch.frozen for block in item.blocks):
        return None
    if item.layer in roles or item.layer.lower() in sketch.hidden:
        return roles.get(item.layer)
    return next((roles[block.layer] for block in reversed(item.blocks) if block.layer in roles), "")
