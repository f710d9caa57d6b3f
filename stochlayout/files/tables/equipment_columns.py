"""The columns on buying and selling machines."""

from stochlayout.files.tables.column import Column

EQUIPMENT = (
    Column(
        "min_count",
        "number",
        "The fewest copies, if some may be sold. Empty is the count.",
        also="minimum count, min copies, fewest copies",
    ),
    Column(
        "max_count",
        "number",
        "The most copies, if some may be bought. Empty is the count.",
        also="maximum count, max copies, most copies",
    ),
    Column("purchase_cost", "number", "The price of one more copy, installed.", also="purchase price"),
    Column("resale_value", "number", "What selling a copy earns.", also="resale price, salvage value"),
    Column("upkeep_cost", "number", "The price of keeping a copy for a period.", also="upkeep"),
)
