"""The settings, columns and tables of a hall. A plant on any other floor reads none of them."""

from stochlayout.files.tables import vocabulary as usual
from stochlayout.files.tables.column import Column, Table

HALL = "floor.hall"
SIZE = (
    Column(f"{HALL}.width", "number", "Between the walls, along x.", "hall width"),
    Column(f"{HALL}.depth", "number", "Between the walls, along y.", "hall depth"),
    Column(
        f"{HALL}.reach", "number", "The most gap from a machine to its aisle. Empty: its clearance.", "reach"
    ),
)
FRAME = (
    Column(f"{HALL}.drawing.x", "number", "Where the hall's corner lies in its drawing.", "drawing x"),
    Column(f"{HALL}.drawing.y", "number", "The same along y.", "drawing y"),
    Column(f"{HALL}.drawing.turn", "number", "The hall's angle in its drawing, in degrees.", "drawing turn"),
    Column(f"{HALL}.drawing.scale", "number", "Units of the drawing in one of the plant.", "drawing scale"),
    Column(f"{HALL}.drawing.unit", "name", "The unit of the drawing, as in: mm.", "drawing unit"),
)
FOOTPRINT = (
    Column("width", "number", "In a hall: its side along x, unless it is turned.", also="breite, largeur"),
    Column("depth", "number", "In a hall: its other side.", also="length, tiefe, länge, longueur"),
    Column("rotate", "flag", "No if it may not be turned by a quarter.", also="can rotate, may turn"),
    Column("max_aspect", "number", "With an area: the most that its long side may be, over the short one."),
    Column("min_side", "number", "With an area: the least that a side may be."),
    Column("clearance", "number", "In a hall: the free space around it.", also="service space, abstand"),
    Column("x", "cell", "In a hall: the least x of today's place, if the row is one copy."),
    Column("y", "cell", "Its least y."),
)
AISLE_WIDTH = Column("width", "number", "In a hall: how wide it is. Its path is its centre line.")
ONLY_IN_A_HALL = frozenset((*FOOTPRINT, AISLE_WIDTH))

_CORNER = (Column("x", "number", "Of its corner with the least x and y."), Column("y", "number", "The same."))
_SIDES = (Column("width", "number", "Along x."), Column("depth", "number", "Along y.", also="length"))
_STANDING = (
    Column("machine", "name", "A type of machine.", "machine, machine type", "machine", usual.MACHINE),
    Column("label", "name", "What this copy is called in the plan. Empty: it is numbered.", also=usual.ASSET),
    *_CORNER,
    *(side._replace(note=f"{side.note} Empty is the machine's own.") for side in _SIDES),
    Column("turned", "flag", "Yes if the machine's own width runs along y.", also="rotated"),
)
HALL_TABLES = {
    "obstacles": Table(
        "In a hall: pillars, offices and all else on which no machine may stand.",
        "pillars",
        (*_CORNER, *_SIDES, Column("name", "name", "What it is.", "name, obstacle, pillar")),
    ),
    "zones": Table(
        "In a hall: the parts that `allowed at` can name.",
        "",
        (Column("name", "name", "A zone.", "zone, name"), *_CORNER, *_SIDES),
    ),
    "placements": Table(
        "In a hall: where each copy stands today.",
        "",
        (
            *_STANDING,
            Column("fixed", "flag", "Yes if it must stay there.", also=usual.FIXED),
            Column("copy", "name", "A further name of that copy, as in: L-017."),
        ),
    ),
    "fixed_at": Table(
        "In a hall: places that a copy must occupy, though it does not stand there today.",
        "",
        (_STANDING[0], *_STANDING[2:]),
    ),
}
