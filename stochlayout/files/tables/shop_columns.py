"""The columns of loads, batches, setups, scrap, overtime and the bill of materials."""

from stochlayout.files.tables import vocabulary as usual
from stochlayout.files.tables.column import Column

WORKING_TIME = (
    Column(
        "availability",
        "number",
        "The share of its capacity that is left after breakdowns, as in: 90%. Empty is 100%.",
        also="uptime, technical availability, machine availability, verfügbarkeit, disponibilité, "
        "disponibilidad, oee, efficiency, time efficiency, ngrad, nutzungsgrad, trs, oee target",
    ),
    Column(
        "overtime_cost",
        "number",
        "The price of a unit of time beyond its capacity. Empty: it works no overtime.",
        also="overtime rate, overtime price, ot cost, ot rate, cost of overtime, überstundensatz",
    ),
    Column(
        "max_overtime",
        "number",
        "The most overtime, as a share of its capacity, as in: 20%. Empty is no limit.",
        also="maximum overtime, overtime limit, overtime max, max ot, overtime allowed",
    ),
)
LOAD = Column(
    "load",
    "number",
    "Units in one trip, such as a pallet. Empty is 1.",
    also="unit load, load size, load qty, load quantity, units per load, units per trip, parts per trip, "
    "pallet qty, pallet quantity, pallet size, units per pallet, parts per pallet, pieces per pallet, "
    "pcs per pallet, qty per pallet, quantity per pallet, per pallet, pcs/pallet, units/pallet, qty/pallet, "
    "parts/pallet, container qty, container quantity, container size, parts per container, "
    "units per container, qty per container, bin qty, parts per bin, tote qty, transfer batch, "
    "transfer batch size, transfer qty, move qty, palettenmenge, stück pro palette, behältermenge, "
    "transportlos, quantité par palette, unidades por palet",
)
BATCH = Column(
    "batch",
    "number",
    "Units that share one setup. Empty is the load.",
    also="batch size, lot size, batch qty, batch quantity, lot qty, lot quantity, standard lot size, "
    "std lot size, fixed lot size, production lot size, run size, run qty, losgröße, losgroesse, losgr, "
    "bstfe, taille de lot, tamaño de lote, dimensione lotto",
)
BESIDE_A_STEP = (
    Column(
        "setup",
        "cell",
        "Time to set the machine up, once for each batch.",
        "setup, setup time",
        also="changeover, changeover time, c/o time, setup duration, setup per batch, setup per lot, "
        "setup time per batch, time start, vgw01, rüstzeit, rüsten, temps de réglage, "
        "tiempo de preparación, tempo di attrezzaggio",
    ),
    Column(
        "scrap",
        "cell",
        "The share of the units that the step loses, as in: 2%.",
        also="scrap rate, scrap percent, scrap percentage, scrap pct, scrap factor, operation scrap, "
        "reject rate, defect rate, process loss, process loss percentage, aufak, ausschuss, ausschussquote, "
        "rebut, taux de rebut, merma, scarto",
    ),
    Column(
        "yield",
        "cell",
        "In place of scrap: the share that is good.",
        also="yield rate, yield percent, yield pct, first pass yield, fpy, operation yield, ausbeute",
    ),
    LOAD._replace(holds="cell", note="Units in the trip that leaves this step. Empty is the product's load."),
    BATCH._replace(holds="cell", note="The product's batch, if it is not in `products`."),
    Column("setup_unit", "cell", "s, min or h, where it differs by row.", also="setup time unit, vge01"),
)
_ITEM = f"item, part, part no, part number, product, sku, article, {usual.PRODUCT}"
COMPONENTS = (
    Column(
        "parent",
        "cell",
        "A product that is made of others. An empty cell repeats the one above.",
        "parent, assembly, parent item, parent part, parent product, parent material, parent part no, "
        "parent part number, parent item code, finished good, baugruppe",
        also=_ITEM,
    ),
    Column(
        "component",
        "cell",
        "A product that goes into it, and has a route of its own.",
        "component, child, component item, component part, component part no, component number, child item, "
        "child part, child part no, child part number, bom line ids/product id, bom lines/component, idnrk, "
        "komponente, composant, componente",
        also=_ITEM,
    ),
    Column(
        "quantity",
        "cell",
        "Units of the component for each unit of the parent that is started.",
        also="qty per, quantity per, qty per parent, qty per assembly, quantity per assembly, qty per unit, "
        "component qty, component quantity, usage, units, product qty, menge, quantité, cantidad, quantità",
    ),
    Column(
        "line_quantity",
        "cell",
        "The quantity, where a column `quantity` has the units of the parent that it makes.",
        also="qty, bom line ids/product qty, bom lines/quantity",
    ),
    Column(
        "base_quantity",
        "cell",
        "The units of the parent that the quantity is for. Empty is 1.",
        also="base qty, bmeng, basismenge",
    ),
    Column(
        "level", "cell", "In place of parents: 0, 1, 2 down an indented list.", also="bom level, lvl, stufe"
    ),
)
