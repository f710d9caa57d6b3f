"""`stochlayout methods`."""

from stochlayout.cli import console


def command() -> None:
    """List the methods that `solve --method` takes."""
    from stochlayout.solving.user_methods import method_summaries

    rows = {"auto": "pick a method by the plant's size and features"}
    console.table((rows | method_summaries()).items())
