"""How a plant and a plan show themselves in a notebook: a short table and a picture."""

from base64 import b64encode
from collections.abc import Iterable, Sequence
from functools import partial
from html import escape

from stochlayout.model.floors.hall_keys import in_parts
from stochlayout.model.plan import Move, NodePlan, Plan
from stochlayout.model.plant.labels import money
from stochlayout.model.plant.plant import Plant
from stochlayout.model.problem_data import ProblemData
from stochlayout.report.figures import Survey
from stochlayout.report.move_order import BOUGHT, SOLD
from stochlayout.report.picture import MOST_ARROWS, Painter, flow_note
from stochlayout.report.shapes import Drawing
from stochlayout.report.svg import svg_file
from stochlayout.report.wording import branch, discount_note, when
from stochlayout.support.wording import called, counted, legible

_SHOWN = 12  # rows of a table, and items of a list
_WIDEST = 640  # pixels


def plant_html(plant: Plant) -> str:
    """The machines, and the floor with today's layout if there is one."""
    data = ProblemData(plant)
    painter, today = Painter(data), in_parts(plant.current_layout or {})[0]
    sizes = [counted(plant.periods, "period"), counted(len(plant.products), "product")]
    rows = [
        (
            machine.name,
            str(machine.count),
            money(plant, f"{machine.move_cost:,.2f}"),
            _some([location for location, name in today.items() if name == machine.name]),
        )
        for machine in plant.machines
    ]
    header = ("machine", "copies", "move cost", "stands at")[: 3 + bool(today)]
    if data.current is None:
        picture = _picture("The floor. The plant has no current layout.", painter)
    else:
        picture = _picture("Today's layout.", painter, painter.layout(data.current))
    title = f"<b>Plant</b> {_text(plant.name)}".rstrip()
    return _framed(f"<p>{title}: {', '.join(sizes)}</p>", _table(header, rows), picture)


def plan_html(plan: Plan, plant: Plant | None) -> str:
    """The costs and the moves; and the first layout, which is drawn if the plant is known."""
    bound = "" if plan.gap is None else f", within {plan.gap:.2%} of a bound"
    terms = {term: value for term, value in plan.cost.terms.items() if value} | {"total": plan.cost.total}
    reach, cash = plan.reach, partial(money, plant) if plant else str
    note = f". {discount_note(plant)}".rstrip(". ") if plant else ""
    nodes = [
        (
            when(plant, node, 1) + f" {branch(node)}".rstrip() if plant and plant.period_names else node.name,
            f"{reach[node.name]:.1%}",
            cash(f"{node.cost.total:,.2f}"),
            _some(_changes(node)) or "none",
        )
        for node in plan.nodes
    ]
    return _framed(
        f"<p><b>Plan</b> by {_text(plan.method)}: {_text(plan.status)}{bound}{_text(note)}</p>",
        _table(list(terms), [[cash(f"{value:,.2f}") for value in terms.values()]]),
        _table(("node", "chance", "expected cost", "moves"), nodes),
        _listed_layout(plan) if plant is None else _drawn_layout(plant, plan),
    )


def _changes(node: NodePlan) -> list[str]:
    sales = [f"{machine} {origin or ''} → {SOLD}" for machine, origin in node.sales]
    purchases = [f"{machine} {BOUGHT} → {target}" for machine, target in node.purchases]
    return [*sales, *(_move(node, move) for move in node.moves), *purchases]


def _move(node: NodePlan, move: Move) -> str:
    if (target := node.placements.get(move.target)) is None:
        return f"{move.machine} {move.origin} → {move.target}"
    return f"{called(move.machine, move.target)} → x {target.x:g}, y {target.y:g}"


def _drawn_layout(plant: Plant, plan: Plan) -> str:
    survey = Survey(plant, plan)
    first, painter = survey.stage(None), Painter(survey.data)
    drawing, trips = painter.stage(first), first.trips(None)
    drawing.arrows = painter.arrows(first, trips, MOST_ARROWS, painter.floor.places(first.where))
    return _picture(f"The first layout. {flow_note(trips, MOST_ARROWS)}", painter, drawing)


def _listed_layout(plan: Plan) -> str:
    places: dict[str, list[str]] = {}
    for location, machine in plan.nodes[0].layout.items():
        places.setdefault(machine, []).append(location)
    layout = _some([f"{machine} at {' '.join(spots)}" for machine, spots in places.items()], 5 * _SHOWN)
    return f"<p>First layout: {_text(layout)}. <code>plot_layout(plant, plan)</code> draws it.</p>"


def _picture(caption: str, painter: Painter, *layers: Drawing) -> str:
    """As an image of its own, whose styles neither leak into the notebook nor are stripped by it."""
    floor = painter.floor.drawing
    caption += " The positions are schematic." * painter.floor.schematic
    if short := [name for _, name in painter.legend(needed_only=True)] if painter.numbered else []:
        caption += f" {_some(short)}."
    encoded = b64encode(svg_file(caption, floor, *layers).encode()).decode()
    image = f'src="data:image/svg+xml;base64,{encoded}" width="{min(floor.width, _WIDEST):.0f}"'
    return f'<img {image} alt="{_text(caption)}"><p>{_text(caption)}</p>'


def _framed(*parts: str) -> str:
    """The classes keep a notebook from taking names with dollar signs for formulas."""
    return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'


def _text(words: str) -> str:
    return escape(legible(words))


def _some(items: list[str], most: int = _SHOWN) -> str:
    return ", ".join(items[:most]) + (f" and {len(items) - most} more" if len(items) > most else "")


def _table(header: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    def line(tag: str, cells: Iterable[str]) -> str:
        return "<tr>" + "".join(f"<{tag}>{_text(cell)}</{tag}>" for cell in cells) + "</tr>"

    shown = [*rows[:_SHOWN], *[[f"and {len(rows) - _SHOWN} more"]] * (len(rows) > _SHOWN)]
    return f"<table>{line('th', header)}{''.join(line('td', row[: len(header)]) for row in shown)}</table>"
