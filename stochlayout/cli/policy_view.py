"""The triggers of a plan that reacts to demand, as text."""

from stochlayout.cli import console
from stochlayout.model.plan import Plan
from stochlayout.model.plant.plant import Plant
from stochlayout.model.triggers import acting_triggers
from stochlayout.report.wording import percent
from stochlayout.support.wording import counted

MOST_TRIGGERS = 12


def show(plant: Plant, plan: Plan) -> None:
    """Print what is to be done later, and on which conditions."""
    triggers = acting_triggers(plant, plan.nodes)
    console.say()
    console.say("Triggers", "bold")
    for number, trigger in enumerate(triggers[:MOST_TRIGGERS], 1):
        chance = f" The chance is {percent(trigger.chance)}." if trigger.conditions else ""
        console.say(f"{number}. {trigger.sentence}{chance}")
    if len(triggers) > MOST_TRIGGERS:
        console.say(f"plan.xlsx has these and {counted(len(triggers) - MOST_TRIGGERS, 'more trigger')}.")
    elif triggers:
        console.say("In every other case, nothing changes.")
    else:
        console.say("None: on no branch does this plan change anything later.")
