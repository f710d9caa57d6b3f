"""The plan's tree, from left to right, with the condition and the decisions of each branch."""

import heapq
import textwrap
from dataclasses import dataclass, field
from typing import NamedTuple

from stochlayout.model.plan import NodePlan, Plan
from stochlayout.model.plant.labels import period_name
from stochlayout.model.plant.plant import Plant
from stochlayout.model.triggers import actions_of, fewer_actions, range_of, subject_of, triggers_of
from stochlayout.report.shapes import GREY, INK, Box, Drawing, Label
from stochlayout.report.wording import branch, percent

MOST_LEAVES, MOST_COLUMNS = 18, 5
_MOST_ACTIONS, _MOST_LINES = 3, 3  # in one box; of one condition or action
_PAGE, _WIDEST, _GAP, _PADDING, _SIZE, _LINE = 990, 310, 22, 7, 11.5, 14.5
_LETTER = 0.58 * _SIZE  # a generous mean width
_ACTING, _QUIET, _EDGE = "#fdf3d7", "#f4f6f9", "#9aa5b4"


class _BoxText(NamedTuple):
    text: str
    colour: str = GREY
    bold: bool = False


@dataclass(eq=False)
class _Fork:
    """A node that is one of several, or that changes something. The other nodes are not drawn."""

    node: NodePlan
    chance: float
    tip: str = ""
    column: int = 0
    following: list["_Fork"] = field(default_factory=list)
    acts_later: bool = False
    opened: bool = False
    lines: list[_BoxText] = field(default_factory=list)

    @property
    def shown(self) -> list["_Fork"]:
        return self.following if self.opened else []

    @property
    def height(self) -> float:
        return len(self.lines) * _LINE + 2 * _PADDING

    @property
    def room(self) -> float:
        return max(self.height + _PADDING, sum(each.room for each in self.shown))


def tree_drawing(plant: Plant, plan: Plan) -> Drawing:
    """Branches that lead to a change are followed as far as fits, the likeliest first."""
    root = _branches(plant, plan)
    drawn = _open(root)
    columns = 1 + max(each.column for each in drawn)
    width = min(_WIDEST, (_PAGE + _GAP) / columns - _GAP)
    for each in drawn:
        each.lines = _lines(plant, each, int((width - 2 * _PADDING) / _LETTER))
    drawing = Drawing(columns * (width + _GAP) - _GAP + 2, root.room + 2)
    _draw(drawing, root, 1, width)
    return drawing


def _branches(plant: Plant, plan: Plan) -> _Fork:
    root = _Fork(plan.nodes[0], 1.0)
    nearest, above = {root.node.name: root}, []
    for trigger in triggers_of(plant, plan.nodes):
        node, parent = trigger.node, nearest[trigger.node.parent or ""]
        if trigger.actions or node.probability < 1 - 1e-9 or node.when:
            parent.following.append(_Fork(node, trigger.chance, trigger.sentence, parent.column + 1))
            above.append((parent, parent.following[-1]))
            parent = parent.following[-1]
        nearest[node.name] = parent
    for parent, child in reversed(above):
        parent.acts_later |= child.acts_later or bool(actions_of(child.node))
    return root


def _open(root: _Fork) -> list[_Fork]:
    drawn, waiting, leaves = [root], [(-1.0, 0)], 1
    while waiting:
        each = drawn[heapq.heappop(waiting)[-1]]
        more = len(each.following) - 1
        if each is not root and not each.acts_later:
            continue
        if (
            more >= 0
            and leaves + more <= MOST_LEAVES * (1 + 2 * (each is root))
            and each.column + 1 < MOST_COLUMNS
        ):
            each.opened, leaves = True, leaves + more
            for child in each.following:
                heapq.heappush(waiting, (-child.chance, len(drawn)))
                drawn.append(child)
    return drawn


def _lines(plant: Plant, each: _Fork, letters: int) -> list[_BoxText]:
    node, actions = each.node, fewer_actions(each.node, _MOST_ACTIONS)
    title = period_name(plant, node.period, "Period")
    if each.chance < 1 - 1e-9:
        title = " · ".join(
            filter(None, (title, branch(node).partition(",")[0] * bool(node.when), percent(each.chance)))
        )
    parts = [_BoxText(title, INK, True)]
    for number, condition in enumerate(node.when or ()):
        start = "and" if number else f"If {period_name(plant, node.period - 1)}'s demand"
        parts += [_BoxText(f"{start} for {subject_of(condition)}"), _BoxText(f"is {range_of(condition)}")]
    parts += [_BoxText(f"{event}: {outcome}") for event, outcome in node.outcomes.items()]
    if node.when is None and node.probability < 1 - 1e-9:
        parts.append(_BoxText(branch(node) or node.name))
    first = node.parent is None and plant.current_layout is None
    actions = actions or ["set up the layout" if first else "change nothing"]
    parts += [_BoxText(action[0].upper() + action[1:], INK) for action in actions]
    if each.following and not each.opened:
        parts.append(_BoxText("Later changes: see table" if each.acts_later else "No later change"))
    return [
        part._replace(text=text)
        for part in parts
        for text in textwrap.wrap(part.text, letters - 2 * part.bold, max_lines=_MOST_LINES, placeholder="…")
    ]


def _draw(drawing: Drawing, each: _Fork, top: float, width: float) -> float:
    """Draw a branch and all that follow it, from `top` down. Gives the height of its middle."""
    left, middles = 1 + each.column * (width + _GAP), []
    below = top + (each.room - sum(child.room for child in each.shown)) / 2
    for child in each.shown:
        middles.append(_draw(drawing, child, below, width))
        below += child.room
    middle, fork = top + each.room / 2, left + width + _GAP / 2
    if middles:
        ends = min(*middles, middle), max(*middles, middle)
        drawing.boxes.append(Box(fork, sum(ends) / 2, 1.2, ends[1] - ends[0] + 1.2, _EDGE))
        drawing.boxes.append(Box(fork - _GAP / 4, middle, _GAP / 2, 1.2, _EDGE))
        drawing.boxes += [Box(fork + _GAP / 4, y, _GAP / 2, 1.2, _EDGE) for y in middles]
    fill = _ACTING if actions_of(each.node) else _QUIET
    drawing.boxes.append(Box(left + width / 2, middle, width, each.height, fill, _EDGE, 1, 5, each.tip))
    for number, (text, colour, bold) in enumerate(each.lines):
        y = middle + (number + 0.5 - len(each.lines) / 2) * _LINE
        drawing.labels.append(Label(left + _PADDING, y, text, _SIZE, "start", colour, bold=bold))
    return middle
