"""Which machine a drawn shape is, and the label of that copy. The label is empty if it has none."""

import re
from collections.abc import Mapping

from stochlayout.files.drawings.footprints import DrawnShape
from stochlayout.files.tables.machines import name_and_tag
from stochlayout.files.tables.words import Known, folded


def matched(drawn: DrawnShape, known: Known, assets: Mapping[str, tuple[str, str]]) -> tuple[str, str] | None:
    """Among a plant's machines and `assets`: by its texts, its block, a text beside it, or its layer."""
    if drawn.machine in known:
        return known.find(drawn.machine), drawn.texts[0]
    block = drawn.block.rpartition("$0$")[2]  # a reference that was bound puts its file's name first
    names = [*drawn.texts, block, block.replace("_", " "), *drawn.nearby, drawn.layer]
    for text in filter(None, names):
        if folded(text) in assets:
            return assets[folded(text)]
        if text in known:
            name = known.find(text)
            own = (assets.get(folded(each), ("", "")) for each in names)
            tags = [asset for machine, asset in own if machine == name]
            tags += [each for each in drawn.texts if each not in known and _is_tag(each)]
            return name, next(iter(tags), "")
        if found := name_and_tag(text, known):
            label = text * (text in drawn.texts or text in drawn.nearby)
            return found[0], assets.get(folded(found[1]), ("", label))[1]
    return None


def _is_tag(text: str) -> bool:
    """`L-017` or `Lathe 2`, and not `400 V` or `3.5`."""
    return bool(re.fullmatch(r"[^\W\d][\w .#/-]{0,30}\d[a-zA-Z]?", text))


def own_name(drawn: DrawnShape, known: Known, spot: Mapping[str, float]) -> tuple[str, str]:
    """Without a plant: the block or the text is the machine, and a text with a number is also the label."""
    text = next(iter(drawn.texts), "")
    if drawn.machine:
        return drawn.machine, text
    stem = re.sub(r"(?<=[^\W\d]{3})[\s_#-]+\d+$", "", text)
    long, short = sorted((spot["width"], spot["depth"]), reverse=True)
    name = known.find(drawn.block or stem or f"{drawn.layer[:150]} {long:.3g} x {short:.3g}")
    return name, "" if folded(text) == folded(name) else text
