"""How a drawing is interpreted. Lengths are in metres."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Tolerances:
    """What counts as a gap, a door, a wall or an aisle."""

    hall_sides: tuple[float, float] = (2, 2000)  # outside which the unit of the drawing must be wrong
    usual_sides: tuple[float, float] = (6, 400)  # outside which it may be
    gap: float = 0.05  # lines that miss each other by less do meet
    doors: tuple[float, ...] = (1.5, 3, 5, 8, 12)  # the openings in outer walls that are closed, in turn
    wider_than_door: float = 0.5  # by which a room is wider than its opening, and a yard is not
    thickest_wall: float = 0.7  # a narrower space between two lines is solid
    thin_wall: float = 0.1  # the thickness of a wall that is drawn as one line
    least_room: float = 4  # a smaller enclosed area is solid
    solid_share: float = 0.25  # a hatch on the walls' layer that covers more of the hall is its floor
    stair: float = 0.25  # the step of the rectangles that cover a slanted or curved edge
    pillar: float = 1.5  # anything up to this size becomes one rectangle
    aisle_widths: tuple[float, float] = (0.6, 8)  # between two lines that are an aisle's edges
    aisle_slack: float = 0.3  # by which aisles may fall short of each other
    bend: float = 6  # a rounded or cut corner of an aisle, up to this size, is made sharp
    most_reach: float = 3  # from a drawn machine to the aisle that it is taken to border
    askew: float = 0.01  # the slope below which a line runs along a wall
    label_reach: float = 1  # from a shape to a name that stands outside it
    apart: float = 0.3  # the parts of a block that are farther apart may be machines of their own
    group_share: float = 0.5  # they are, if they fill less of its outline
    most_group_lines: int = 2000  # a block with more lines of its own is one machine in detail
    size_share: float = 0.05  # a drawn footprint that differs from the plant's by more is reported
    chord: float = 3.75  # the degrees of an arc that become one straight piece
    curve_share: float = 5e-4  # the error of the chords of another curve, as a share of its size
    decimals: int = 4  # to which lengths are rounded


TOLERANCES = Tolerances()
