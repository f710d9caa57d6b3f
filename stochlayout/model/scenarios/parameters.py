"""The tuning values of a tree that branches on demand."""

from dataclasses import dataclass


@dataclass(frozen=True)
class BranchingParameters:
    """How nodes are split.

    Attributes:
        defaults: The branchings that are tried in turn where none is given.
        default_nodes: The most nodes that any but the last of them may make.
        default_group: The fewest scenarios that a default branching leaves a group, on average.
        signals: How many single products, and how many totals, are tried for a cut. With more, a few
            scenarios would favour one of them by chance.
        total_merit: The factor by which a single product must beat a total, which holds up better on
            fresh demand.
        least_share: The least size of a group, as a share of an even one.
        full_weight: A product whose swings in trips or in work are at least this share of the largest counts
            in full when scenarios are compared. A smaller one counts in proportion.
    """

    defaults: tuple[tuple[int, ...], ...] = ((3, 2, 2), (3, 2), (3,), (2,))
    default_nodes: int = 40
    default_group: int = 2
    signals: int = 8
    total_merit: float = 1.1
    least_share: float = 0.4
    full_weight: float = 0.25


BRANCHING = BranchingParameters()
