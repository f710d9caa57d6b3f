"""`stochlayout methods`."""

from stochlayout.cli import console


def command() -> None:
    """List the methods that `solve --method` takes."""
    from stochlayout.solving.methods import METHODS

    rows = {"auto": "pick a method by the plant's size and features"}
    console.table((rows | {name: method.summary for name, method in METHODS.items()}).items())
