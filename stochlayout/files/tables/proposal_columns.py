"""The table `proposals`."""

from stochlayout.files.tables.column import Column, Table

SIDES = ("x", "y", "width", "depth")

PROPOSALS = Table(
    "Layouts of your own, which `stochlayout case` prices. On a grid, copy the sheet `floor` instead, and "
    "call the copy `proposal` and a name.",
    "",
    (
        Column("location", "name", "A location, or in a hall the label of a copy.", "location, label"),
        Column("machine", "name", "The machine that would stand there.", names="machine"),
        Column("proposal", "name", "The name of the proposal."),
        *(Column(side, "number", f"In a hall: the {side} of its rectangle.") for side in SIDES),
    ),
)
