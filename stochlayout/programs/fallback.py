"""What `milp` gives and says when its solver stops early."""

from stochlayout.costs.layout_rules import breaches
from stochlayout.costs.price import price
from stochlayout.model.instance import Instance, Proposal
from stochlayout.programs.bays import scattered
from stochlayout.programs.start import left_out
from stochlayout.support.arrays import Ints
from stochlayout.support.errors import InfeasibleError
from stochlayout.support.run import Run


def fall_back(instance: Instance, start: Ints, run: Run, together: bool) -> Proposal:
    """The start, or else one of the instance's hints, if it keeps the rules."""
    for layouts in (start, *instance.hints):
        if not _broken(instance, layouts, run, together):
            return Proposal(layouts)
    raise InfeasibleError(
        "the time ran out before a plan was found, and the starting layout breaks "
        f"{_broken(instance, start, run, together)}. "
        "A plan may still exist. Allow more time, or use the method 'search'."
    )


def _broken(instance: Instance, layouts: Ints, run: Run, together: bool) -> str | None:
    for key, _ in breaches(instance, layouts):
        return f"`{key}`"
    if together and scattered(instance.data, layouts):
        return "the option 'together'"
    if instance.caps is not None:
        try:
            price(instance, Proposal(layouts), "milp", run)
        except InfeasibleError:
            return "`max_regret`"
    return None


def solver_notes(instance: Instance, closed: bool, moved: bool, searched: bool) -> tuple[str, ...]:
    """What the program leaves out, and whether the solver closed the gap or `moved` on from its start."""
    notes = []
    if names := " and ".join(left_out(instance).values()):
        notes.append(f"The program is linear, so it leaves out {names}. The plan is priced in full.")
    if not closed and not moved:
        notes.append(
            "The solver stopped before it had improved on the starting layout"
            f"{', which a short search found' if searched else ''}. "
            "Allow more time, or use the method 'search'."
        )
    elif not closed:
        notes.append("The solver stopped before it had closed the gap.")
    return tuple(notes)
