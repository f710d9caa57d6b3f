"""The results of a simulation as text."""

from typing import TYPE_CHECKING

from stochlayout.cli import console
from stochlayout.cli.wording import figure
from stochlayout.model.plant.labels import period_name
from stochlayout.support.wording import counted

if TYPE_CHECKING:
    from stochlayout.model.plant.plant import Plant
    from stochlayout.simulation.results import Estimate, Measures, Simulation


def show(plant: "Plant", result: "Simulation") -> None:
    """Print the measures, overall and by period."""
    start = "with" if result.warm_up else "without"
    runs = counted(result.replications, "replication")
    console.say(f"{plant.name or 'Simulation'}: {runs} {start} warm-up, 95% intervals", "bold")
    if result.fresh_demand:
        console.say("Each drew fresh demand, and followed the plan's triggers.")
    if result.over_capacity:
        console.say(f"Warning: {result.over_capacity:.1%} of the draws exceed capacity, and are left out.")
    labelled: list[tuple[str, Measures]] = [("all", result)]
    if len(result.periods) > 1:
        labelled += [(period_name(plant, number, ""), each) for number, each in enumerate(result.periods, 1)]
    console.say()
    console.table(
        (
            (label, *map(_amount, (each.units, each.wip, each.flow_time, each.waiting_per_unit)))
            for label, each in labelled
        ),
        header=("period", "units a period", "work in process", "flow time", "waiting a unit"),
        figures=True,
    )
    if plant.transport:
        console.say()
        console.table(
            (
                (label, _share(each.loaded_utilization), _share(each.empty_utilization))
                for label, each in labelled
            ),
            header=("period", "vehicles loaded", "vehicles empty"),
            figures=True,
        )
    console.say()
    rows = []
    for name, overall in result.machine_utilization.items():
        by_period = [each.machine_utilization[name] for each in result.periods]
        peak = max(range(len(by_period)), key=lambda period: by_period[period].mean)
        rows.append((name, _share(overall), _share(by_period[peak]), period_name(plant, peak + 1, "")))
    shown = 4 if len(result.periods) > 1 else 2
    header = ("machine", "busy", "at its busiest", "in period")
    console.table((row[:shown] for row in rows), header=header[:shown], figures=True)
    if any(machine.traded for machine in plant.machines):
        console.say("A machine counts only while the plan has it on the floor.", "dim")
    if any(machine.slots > 1 for machine in plant.machines):
        _busiest_copy(plant, result)


def _busiest_copy(plant: "Plant", result: "Simulation") -> None:
    """A type's mean hides a copy that takes most of its work, and with it the cause of a long queue."""
    number, place, busy = max(
        (
            (number, place, busy)
            for number, period in enumerate(result.periods, 1)
            for place, busy in period.copy_utilization.items()
        ),
        key=lambda each: each[2].mean,
    )
    console.say()
    when = period_name(plant, number)
    which = f"is {place}" if place.startswith("bought for ") else f"starts at {place}"
    console.say(f"The busiest copy is the one that {which}: {_share(busy)} in {when}.")


def _amount(estimate: "Estimate") -> str:
    return f"{figure(estimate.mean)} ± {figure(estimate.half_width)}"


def _share(estimate: "Estimate") -> str:
    return f"{estimate.mean:.1%} ± {estimate.half_width:.1%}"
