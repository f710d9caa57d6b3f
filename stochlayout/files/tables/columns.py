"""Every table and its columns: their headings, what they hold, and the note that explains each."""

from stochlayout.files.tables import hall_columns as hall
from stochlayout.files.tables import shop_columns as shop
from stochlayout.files.tables import vocabulary as usual
from stochlayout.files.tables.column import Column, Table
from stochlayout.files.tables.equipment_columns import EQUIPMENT
from stochlayout.files.tables.proposal_columns import PROPOSALS
from stochlayout.model.plant.demand import PARAMETERS

_MACHINE = "machine, machine name, machine type, work center, work centre, workstation, station, resource"
_PRODUCT = "product, product name, part, part no, part number, part name, item, sku, article"
_STEP = "step, step no, seq, sequence, op, op no, operation, operation no"
_PERIOD = "period, year, quarter, month, week, date"

PRODUCT = Column(
    "product", "cell", "The product. An empty cell repeats the one above.", _PRODUCT, also=usual.PRODUCT
)
PERIOD = Column(
    "period", "cell", "The period, from 1. Leave it empty for all periods.", _PERIOD, also=usual.PERIOD
)
_ROUTE = Column(
    "route", "cell", "A whole route, as in: saw > lathe: 8 > mill: 12.", "route, routing", also=usual.ROUTE
)
_DEMAND = Column(
    "demand",
    "cell",
    "Units, where they are certain.",
    "demand, units, quantity, qty, volume",
    also=usual.DEMAND,
)
_XY = (Column("x", "number", "Its centre, across."), Column("y", "number", "Its centre, down."))
_SPACING = (
    Column("first", "name", "One machine.", f"{_MACHINE}, machine 1, machine a", "machine"),
    Column("second", "name", "The other.", "other machine, other, machine 2, machine b", "machine"),
    Column("distance", "number", "It holds between every copy of the one and of the other."),
)

_MACHINES = (
    Column(
        "name",
        "name",
        "A type of machine. Routes and the floor use this name.",
        f"{_MACHINE}, name",
        also=f"{usual.MACHINE}, {usual.ASSET}, {usual.TYPE}",
    ),
    Column(
        "count",
        "number",
        "Copies, each on its own location. Empty is 1.",
        "count, copies, quantity, qty",
        also=usual.COUNT,
    ),
    Column("can", "names", "What else it can do, as in: turning, milling.", "can, capabilities"),
    Column("servers", "number", "Parallel machines in one copy. Empty is 1."),
    Column(
        "capacity",
        "by period",
        "Time that a copy can work in a period. Empty is servers × period length.",
        also=usual.CAPACITY,
    ),
    Column("move_cost", "number", "The price of moving one copy.", also=usual.MOVE_COST),
    Column("move_cost_per_distance", "number", "A further price for each unit of distance that it moves."),
    Column("fixed_at", "names", "Locations that it must occupy, as in: A1.", names="location"),
    Column("allowed_at", "names", "Its only locations or zones. Empty is anywhere.", names="location"),
    Column("area", "number", "In bays; or in a hall, where the solver is to choose the sides."),
    *hall.FOOTPRINT,
    Column("max_utilization", "number", "The share of its capacity that may be planned, as in: 0.85."),
    Column("activation_cost", "number", "The price of each copy that is put to work in a period."),
    *shop.WORKING_TIME,
    *EQUIPMENT,
    Column("fixed", "cell", "Yes if it must stay where it stands today.", also=usual.FIXED),
    Column(
        "movable",
        "cell",
        "No if it must stay where it stands today.",
        also="moveable, can move, can be moved",
    ),
    Column("asset", "cell", "The names of its copies, as in: L-017, L-018.", also=usual.ASSET),
    Column(
        "type",
        "cell",
        "Its kind, where each copy has its own row and name.",
        also=f"machine type, work center, work centre, {usual.TYPE}",
    ),
    Column(
        "location",
        "cell",
        "Where its copies stand today, if they are not drawn.",
        also="current location, stands at",
    ),
)
_PRODUCTS = (
    Column("name", "name", "A product or a family of them.", f"{_PRODUCT}, name", also=usual.PRODUCT),
    shop.LOAD,
    shop.BATCH,
    Column("handling_cost", "number", "A factor on the price of carrying it. Empty is 1."),
    Column("probability", "by period", "With the mix one-at-a-time: the chance that it is the one made."),
    Column("subcontract_cost", "number", "The price of a unit bought in or lost. Empty: all must be made."),
    Column("unit_cost", "number", "The price of a unit made."),
    Column("holding_cost", "number", "The price of keeping a unit for a period. Empty: none is stocked."),
    Column("setup_cost", "number", "The price of each sublot."),
    Column("max_sublots", "number", "The most sublots in a period."),
    Column("family", "name", "For `correlations`.", "in family", also="family, product family, part family"),
    Column("persistence", "number", "Its own, from 0 to below 1, or: history. Empty is the plant's."),
    _ROUTE,
    _DEMAND,
)
_ROUTES = (
    PRODUCT,
    Column(
        "step",
        "cell",
        "Its place in the route: 1, 2, 3 or 10, 20, 30.",
        _STEP,
        also=usual.STEP,
    ),
    Column(
        "machine",
        "cell",
        "The machine or capability that does the step.",
        f"{_MACHINE}, capability",
        also=f"{usual.MACHINE}, {usual.ASSET}",
    ),
    Column(
        "time",
        "cell",
        "Time for one unit. Empty is none.",
        "time, run time, cycle time, minutes, hours",
        also=usual.TIME,
    ),
    *shop.BESIDE_A_STEP,
    Column("on", "cell", "Where times differ by machine: a row for each machine that may do the step."),
    Column("operation", "cell", "The name of the step, for the reader.", also=f"{_STEP}, {usual.STEP}"),
    Column(
        "alternative",
        "cell",
        "Another machine that may do the step in the same time.",
        also=usual.ALTERNATIVE,
    ),
    Column(
        "time_unit",
        "cell",
        "s, min or h, where it differs by row.",
        also="unit, uom, vge02, einheit, machine time unit, unit of measure",
    ),
    Column(
        "base_quantity",
        "cell",
        "The units that the time is for. Empty is 1.",
        also="base qty, bmsch, basismenge",
    ),
    _ROUTE,
)
_DEMANDS = (
    PRODUCT,
    PERIOD,
    _DEMAND,
    Column(
        "low",
        "cell",
        "The least demand. With high alone, all between is as likely.",
        "low, min, minimum",
        also=usual.LOW,
    ),
    Column(
        "likely",
        "cell",
        "The most likely demand, between low and high.",
        "likely, most likely, mode",
        also=usual.LIKELY,
    ),
    Column("high", "cell", "The greatest demand.", "high, max, maximum", also=usual.HIGH),
    Column("mean", "cell", "With sd: a normal distribution."),
    Column(
        "sd",
        "cell",
        "The standard deviation.",
        "sd, std, std dev, standard deviation",
        also="stdev, sigma, std deviation, st dev",
    ),
    Column("alpha", "cell", "With beta, low and high: a Beta distribution."),
    Column("beta", "cell", "The second shape of a Beta distribution."),
    Column(
        "probability",
        "cell",
        "The chance of this row's demand, with a row for each value.",
        also="chance, prob, likelihood",
    ),
    Column("past", "cell", "Demand in one past period, with a row for each. A Beta is fitted to them."),
    Column("distribution", "cell", "lognormal, triangular or poisson. Empty: the filled columns tell."),
)
_FURTHER = {  # parameters that have no note of their own above
    key: Column(key, "cell", f"With {', '.join(each for each in keys if each != key)}: {kind} demand.")
    for kind, keys in PARAMETERS.items()
    for key in keys
    if key not in [column.key for column in _DEMANDS]
}
_AISLES = (
    Column("path", "path", "Its points in order, as in: A2 > F2 > F5.", "path, aisle, from", "point"),
    Column("to", "name", "Its end, where the first column has only its start.", names="point"),
    Column("one_way", "flag", "Yes if it may be travelled only in that order."),
    Column("length", "number", "For an aisle of two points. Empty is the straight line between them."),
    hall.AISLE_WIDTH,
)
_BAYS = (
    Column("name", "name", "A bay.", "bay, name"),
    Column("width", "number", "Along the spine."),
    Column("length", "number", "Away from the spine."),
    Column("position", "number", "Where it meets the spine."),
)
_EVENTS = (
    Column("event", "cell", "News that changes demand. An empty cell repeats the one above."),
    Column("period", "cell", "The period at whose start it is known, 2 or later."),
    Column("outcome", "cell", "One way in which it can turn out."),
    Column("probability", "cell", "The chance of the outcome."),
    Column("product", "cell", "A product whose demand changes, with a row for each.", _PRODUCT),
    Column("factor", "cell", "What its demand is multiplied by from then on.", "factor, scale"),
)
_CORRELATIONS = (
    Column("products", "names", "Two or more; a family; or: all.", "products, product, product 1", "product"),
    Column("to", "name", "The second of a pair, if it stands apart.", "other product, product 2", "product"),
    Column("value", "number", "Their rank correlation, from -1 to 1.", "correlation, value"),
)
_ADJACENCY = (
    Column("machine", "name", "A machine with several copies.", _MACHINE, "machine"),
    Column("benefit", "number", "For each two copies that are neighbours, in each period."),
    Column("within", "number", "The distance up to which they count as neighbours."),
)
_LAYOUT = (
    Column("location", "name", "A location.", names="location"),
    Column("machine", "name", "The machine that stands there today.", _MACHINE, "machine", usual.MACHINE),
    Column("copy", "name", "The name of that copy, as in: L-017.", also=usual.ASSET),
)
_SETTINGS = (
    Column("setting", "cell", "A fact of the whole plant.", "setting, key, parameter"),
    Column("value", "cell", "Leave it empty for the default."),
    Column("unit", "cell", "The unit of a time or a distance, as in: h.", also="units, uom"),
)
_HEADINGS = (
    Column("heading", "cell", "A heading or a sheet name as it stands in your tables."),
    Column("means", "cell", "The column or the table that it is, or: skip.", "means, meaning"),
)
_ENDS = (Column("from", "cell", "", also=usual.FROM), Column("to", "cell", "", also=usual.TO))
TRIPS = (
    *_ENDS,
    Column("trips", "cell", "", "trips, flow, units, quantity, volume", also=usual.TRIPS),
    PERIOD,
)
DISTANCES = (*_ENDS, Column("distance", "cell", "", also=usual.DISTANCE))
RATINGS = (*_ENDS, Column("rating", "cell", "", also="closeness, relationship, rel, code"))

TABLES = {
    "plant": Table("Periods, prices, vehicles and rules.", "settings, general, parameters", _SETTINGS),
    "floor": Table(
        "The floor from above. Each cell has today's machine, a . if it is free, or a # if it is blocked.",
        "floor plan, grid",
    ),
    "locations": Table(
        "A floor that is no grid.", "", (Column("name", "name", "A location.", "location, name"), *_XY)
    ),
    "bays": Table("A floor of bays along a spine.", "", _BAYS),
    "layout": Table("Today's layout, on a floor that is not drawn.", "current layout", _LAYOUT),
    "proposals": PROPOSALS,
    **hall.HALL_TABLES,
    "junctions": Table(
        "Points of the aisles that take no machine.",
        "",
        (Column("name", "name", "A junction.", "junction, name"), *_XY),
    ),
    "aisles": Table("The ways that travel must follow.", "", _AISLES),
    "distances": Table("Distances from row to column, with locations on both edges.", "distance matrix"),
    "relocation_distances": Table("The same for moving machines."),
    "machines": Table("A row for each type of machine.", "equipment, work centers, work centres", _MACHINES),
    "products": Table("A row for each product.", "parts", _PRODUCTS),
    "routes": Table("A row for each step of each product.", "routings", _ROUTES),
    "components": Table(
        "A row for each component of each product.", "bom, bill of materials, stückliste", shop.COMPONENTS
    ),
    "times": Table("The times of routes that have a column for each step.", "step times", (PRODUCT,)),
    "demand": Table(
        "A row for each product, or for each product and period.", "forecast", (*_DEMANDS, *_FURTHER.values())
    ),
    "history": Table("Past demand, to which a Beta is fitted.", "past demand, demand history", _DEMANDS[:3]),
    "from_to": Table("Trips from row to column, with machines on both edges.", "from to chart, flows, trips"),
    "correlations": Table("Products whose demand moves together.", "", _CORRELATIONS),
    "events": Table("News that changes demand from some period on.", "", _EVENTS),
    "apart": Table("The least distance between two machines.", "", _SPACING),
    "close": Table("The greatest distance between two machines.", "", _SPACING),
    "closeness": Table(
        "Ratings A, E, I, O, U or X, with machines on both edges.",
        "closeness ratings, relationships, relationship chart, rel, rel chart, activity relationship chart",
    ),
    "headings": Table("What your own headings and sheet names mean.", "", _HEADINGS),
    "adjacency": Table("A benefit for like machines that stand together.", "", _ADJACENCY),
}
