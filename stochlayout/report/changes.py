"""What a node does at its start, in words: its sales, its moves and its purchases."""

from stochlayout.model.plan import NodePlan, Plan
from stochlayout.support.wording import counted, listed


def _counts(node: NodePlan) -> tuple[int, int, int]:
    return len(node.sales), len(node.moves), len(node.purchases)


def changes(node: NodePlan) -> str:
    """Such as `1 sale and 2 moves`; empty if the node changes nothing."""
    words = zip(_counts(node), ("sale", "move", "purchase"), strict=True)
    return listed([counted(*each) for each in words if each[0]]) if any(_counts(node)) else ""


def orders(node: NodePlan) -> str:
    """Such as `sell 1 machine and move 2`, for a node that changes something."""
    (verb, count), *rest = (
        each for each in zip(("sell", "move", "buy"), _counts(node), strict=True) if each[1]
    )
    return listed([f"{verb} {counted(count, 'machine')}", *(f"{verb} {count:,}" for verb, count in rest)])


def any_changes(plan: Plan) -> bool:
    """Whether the plan ever moves, buys or sells a machine."""
    return any(map(changes, plan.nodes))
