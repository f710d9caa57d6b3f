"""`stochlayout check`."""

from typing import TYPE_CHECKING

from stochlayout.cli import console, failures, options
from stochlayout.cli.wording import figure
from stochlayout.support.errors import InfeasibleError, InputError
from stochlayout.support.wording import counted

if TYPE_CHECKING:
    from stochlayout.files.documents import Understood
    from stochlayout.model.plant.plant import Plant

_POOR_FIT = 0.05
_MANY_DEMANDS = 400  # products times periods, past which stratified sampling takes seconds


def command(
    source: options.PlantSource,
    seed: options.Seed = 0,
    encoding: options.Encoding = None,
    heading: options.Headings = None,
) -> None:
    """Show how a plant was read, and list every problem or show its load against its capacity."""
    from stochlayout.files.plants import read_thoroughly
    from stochlayout.model.plant.plant import Plant

    document = read_thoroughly(source, **options.reading(encoding, heading))
    _show_reading(document.understood)
    plant = document.build(Plant, "plant")

    from stochlayout.cli import shop_view
    from stochlayout.costs.layout_rules import layout_breaches, require_mendable
    from stochlayout.model.instance import Instance
    from stochlayout.model.placement import first_layout
    from stochlayout.model.problem_data import ProblemData
    from stochlayout.model.scenarios.sampling import sample_tree
    from stochlayout.routing.capacity import require_capacity
    from stochlayout.solving.remedies import with_remedies

    large = len(plant.products) * plant.periods > _MANY_DEMANDS
    try:
        tree = sample_tree(plant, seed=seed, sampling="monte-carlo" if large else "stratified")
    except InputError as error:  # correlations that cannot hold, or too many branches
        raise document.located(error.problems) from None
    data = ProblemData(plant)
    _show_size(plant, data.geometry.summary, len(tree.nodes))
    _show_fits(plant)
    _show_assumptions(plant)
    shop_view.show_keys(data)
    tight = shop_view.show_loads(data, seed)
    if large and tight:  # only then is the very sample that `solve` takes worth its time
        tree = sample_tree(plant, seed=seed)
    instance, reasons = Instance.build(data, tree), []
    for test in (lambda: first_layout(data), lambda: require_capacity(instance))[: 1 + (tight or not large)]:
        try:
            with failures.about(source), with_remedies(instance):
                test()
        except InfeasibleError as error:
            reasons.append(str(error))
    if reasons:
        raise InfeasibleError("\n".join(reasons))
    if data.equipment.traded and tight:  # whether the floor and the budget allow the machines that are needed
        from stochlayout.search.equipment.start import require_affordable

        require_affordable(instance)
    breaches = [] if data.current is None else list(layout_breaches(data, data.current))
    for key, how in breaches:
        console.tell(f"warning: `current_layout` breaks `{key}`: {how}.")
    with failures.about(source):
        require_mendable(instance)
    if breaches:
        console.tell("A plan must mend that at once, whatever the moves cost.")
    console.say("No other problems found." if breaches or tight else "No problems found.", "bold")


def _show_reading(sheets: tuple["Understood", ...]) -> None:
    if sheets:
        console.say("How the tables were read", "bold")
        for title, role, lines in sheets:
            console.say(
                f"  {title}: {role if role == 'skipped' else f'the table `{role}`'}"
                if title
                else "  The plant"
            )
            for line in lines:
                console.say(f"    {line}")
        console.say()


def _show_size(plant: "Plant", places: str, nodes: int) -> None:
    parts = [f"{counted(plant.copies, 'machine')} of {counted(len(plant.machines), 'type')}", places]
    parts += [counted(len(plant.products), "product")] * bool(plant.products)
    parts += [counted(len(plant.charts), "from-to chart")] * bool(plant.charts)
    parts += [counted(plant.periods, "period")] + [counted(nodes, "node")] * (nodes > plant.periods)
    console.say(f"{plant.name or 'The plant'}: {', '.join(parts)}.", "bold")
    console.say()


def _show_fits(plant: "Plant") -> None:
    from stochlayout.analysis.loads import fitted_demands

    rows = [
        (
            each.product + (f", period {each.period}" if each.period else ""),
            str(each.values),
            f"{each.fit.alpha:.3g}, {each.fit.beta:.3g}",
            f"{figure(each.fit.low)} to {figure(each.fit.high)}",
            f"{each.goodness.distance:.2f}",
            f"{each.goodness.p_value:.3f}",
            "poor" if each.goodness.p_value < _POOR_FIT else "plausible",
        )
        for each in fitted_demands(plant)
    ]
    if rows:
        console.say("Beta distributions fitted to past demand")
        console.table(rows, header=("product", "values", "shapes", "range", "KS", "p", "fit"), figures=True)
        console.say(f"A fit is poor where p is below {_POOR_FIT}. Few values can hide a poor fit.", "dim")
        console.say()


def _show_assumptions(plant: "Plant") -> None:
    from stochlayout.analysis.assumptions import assumptions, fit_sentence
    from stochlayout.model.plant.persistence import shared_fit

    sentences = assumptions(plant)
    if plant.periods > 1 and (fit := shared_fit(plant)) and fit_sentence(fit) not in " ".join(sentences):
        sentences.append(f"{fit_sentence(fit)} `persistence: history` uses the fit.")
    for sentence in [*sentences, ""] if sentences else ():
        console.say(sentence)
