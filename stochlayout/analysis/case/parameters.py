"""The tuning values of the business case."""

from dataclasses import dataclass


@dataclass(frozen=True)
class CaseParameters:
    """Each share of time is of what is left when its part starts."""

    seconds: float = 90.0  # for all of the work, unless the caller sets a budget
    solving: float = 0.4
    comparing: float = 0.2
    appraising: float = 0.35  # pricing the plan and its rivals on fresh demand
    valuing: float = 0.45  # finding what each change is worth
    assessing: float = 0.75

    # No saving is stated if only one of two sides can meet demand on a larger share of the paths.
    most_unmet: float = 0.02
    rounding: float = 1e-7  # costs that differ by a smaller share are equal

    most_groups: int = 60  # of changes that are valued; the rest count as one
    whole_group: int = 4  # more moves that wait for each other may be made in parts
    tries: int = 3  # groups that are priced for each place in the order
    valuing_effort: float = 6.0  # in `pricing_seconds`; beyond it, like scenarios are merged

    simulated_steps: float = 3e7  # in all replications of the simulation together
    most_replications: int = 100


PARAMETERS = CaseParameters()
