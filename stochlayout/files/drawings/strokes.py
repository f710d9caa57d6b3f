"""A drawing flattened to lines and texts, wherever its blocks put them."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from ezdxf.dynblkhelper import get_dynamic_block_definition

from stochlayout.files.drawings import dxf_file
from stochlayout.files.drawings.entities import Inserted, Lettering, Stroke, clean, flattened
from stochlayout.files.text import Pathish, fault
from stochlayout.support import limits
from stochlayout.support.arrays import Floats

_NAMES = {"MTEXT": "text", "LWPOLYLINE": "polyline", "INSERT": "block", "MULTILEADER": "leader"}


@dataclass
class Sketch:
    """All that a drawing's model space has. `contents` counts the entities of each layer by their kind."""

    path: Pathish
    unit: str | None
    defined: set[str]  # the layers, in lower case, though nothing may be on them
    hidden: set[str]  # those that are off or frozen
    frozen: set[str]  # which also hide all of a block that is inserted on them
    strokes: list[Stroke] = field(default_factory=list)
    texts: list[Lettering] = field(default_factory=list)
    contents: dict[str, Counter[str]] = field(default_factory=lambda: defaultdict(Counter))
    unread: dict[str, Counter[str]] = field(default_factory=lambda: defaultdict(Counter))


def read_sketch(source: Pathish) -> Sketch:
    """Open a drawing and flatten it."""
    document = dxf_file.opened(source)
    with dxf_file.refusing_damage(source), np.errstate(all="ignore"):
        layers = {clean(each.dxf.name).lower(): each for each in document.layers}
        frozen = {name for name, each in layers.items() if each.is_frozen()}
        off = {name for name, each in layers.items() if each.is_off()}
        sketch = Sketch(source, dxf_file.unit_of(document), set(layers), frozen | off, frozen)
        _Flattening(sketch).add(document.modelspace(), np.eye(4), ())
    return sketch


class _Part(NamedTuple):
    """An entity of a block: its lines and texts, or else the entity itself if it inserts another block."""

    layer: str
    kind: str
    items: list[Stroke | Lettering]
    insert: Any


class _Flattening:
    def __init__(self, sketch: Sketch) -> None:
        self.sketch, self.points = sketch, 0
        self._blocks: dict[str, list[_Part]] = {}  # each is flattened once, however often it is used
        self._layers: dict[str, str] = {}  # the first spelling of each, as case does not count

    def _parts(self, block: Any) -> Iterator[_Part]:
        if block.name in self._blocks:
            yield from self._blocks[block.name]
            return
        parts = self._blocks[block.name] = []
        for entity in block:
            kind, dxf = entity.dxftype(), entity.dxf
            if kind != "ATTDEF" and dxf.is_supported("layer") and not dxf.get("invisible", 0):
                layer = self._layers.setdefault((name := clean(dxf.layer)).lower(), name)
                insert = entity if kind == "INSERT" else None
                parts.append(_Part(layer, _NAMES.get(kind, kind.lower()), list(flattened(entity)), insert))
                yield parts[-1]

    def add(self, block: Any, matrix: Floats, blocks: tuple[Inserted, ...]) -> None:
        for part in self._parts(block):
            layer = blocks[-1].layer if blocks and part.layer == "0" else part.layer
            self.sketch.contents[layer][part.kind] += 1
            if part.insert is not None:
                self._insert(part.insert, layer, matrix, blocks)
            elif not part.items:
                self.sketch.unread[layer][part.kind] += 1
            for each in part.items:
                self._place(each, layer, matrix, blocks)

    def _insert(self, insert: Any, layer: str, matrix: Floats, blocks: tuple[Inserted, ...]) -> None:
        block, dxf = insert.block(), insert.dxf
        if block is None or (block.block.is_xref and not len(block)):
            self.sketch.unread[layer]["missing block" if block is None else "external reference"] += 1
            return
        original = get_dynamic_block_definition(insert)
        name = clean((block if original is None else original).name)
        attributes = [text for each in insert.attribs if (text := clean(each.plain_text()))]
        first, plane = np.array(list(insert.matrix44().rows())), insert.ocs()
        steps = dxf_file.turning(dxf.rotation) @ np.array([plane.ux.xyz, plane.uy.xyz])
        spacing = np.array([dxf.column_spacing, dxf.row_spacing])
        for cell in np.ndindex(*np.where(spacing, np.maximum([dxf.column_count, dxf.row_count], 1), 1)):
            own = first.copy()
            own[3, :3] += (spacing * cell) @ steps
            inserted = Inserted("" if name.startswith(("*", "A$C")) else name, layer, attributes)
            self.add(block, own @ matrix, (*blocks, inserted))

    def _place(self, item: Any, layer: str, matrix: Floats, blocks: tuple[Inserted, ...]) -> None:
        points = item.points @ matrix[:3, :2] + matrix[3, :2] if blocks else item.points[:, :2]
        self.points += len(points)
        if self.points > limits.DRAWING_POINTS:
            message = f"its lines and curves are past the limit of {limits.DRAWING_POINTS:,} points"
            raise dxf_file.too_large(self.sketch.path, message)
        if not np.abs(points).max() <= limits.MAGNITUDE:
            raise fault(
                self.sketch.path, f"a coordinate on the layer {layer!r} is no usable number. Mend it."
            )
        item = item._replace(layer=layer, points=points, blocks=blocks)
        if isinstance(item, Lettering):
            self.sketch.texts.append(item)
        elif blocks and item.width:
            self.sketch.strokes.append(item._replace(width=item.width * float(np.hypot(*matrix[0, :2]))))
        else:
            self.sketch.strokes.append(item)
