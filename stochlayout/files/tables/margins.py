"""Make the two edges of a chart name the same things: drop its margins, and match codes with names."""

from stochlayout.files.tables.cells import Cell
from stochlayout.files.tables.edges import Chart, code_and_name, renamed
from stochlayout.files.tables.figures import rough
from stochlayout.files.tables.findings import some
from stochlayout.files.tables.summaries import drop
from stochlayout.files.tables.sums import averages_among, sums_among
from stochlayout.files.tables.words import Known, folded, key, may_be_total, nearly, spelt, unquoted


def tidied(chart: Chart, known: Known, noun: str) -> Chart:
    """The chart without margins, and with one name for each `noun`. `known` has those of other tables."""
    bare = chart.down is chart.across and "names" in chart.down[0].sheet.notes
    chart = _without_margins(_decoded(chart, known), Known() if bare else known)
    for edge, advice in (
        (chart.down, "this row has no name. Add it."),
        (chart.across, "this stands under no name. Add one at the top."),
    ):
        for cell in edge:
            if not cell.text:
                raise cell.refusal(advice)
    return _named(chart, known, noun) if bare else _matched(chart, known, noun)


def _name(cell: Cell) -> str:
    return folded(unquoted(cell.text))


def _decoded(chart: Chart, known: Known) -> Chart:
    """Match `1` or `Cut` on one edge with `1 Cut` on the other."""
    names: dict[Cell, str] = {}
    for edge, other in ((chart.down, chart.across), (chart.across, chart.down)):
        short = {_name(cell): cell for cell in other}
        own = set(map(_name, edge))
        parts = {
            c: p for c in edge if c.text[:1] != '"' and c.text not in known and (p := code_and_name(c.text))
        }
        plain = len({folded(name) for _, name in parts.values()}) == len(parts)
        for cell, (code, name) in parts.items():
            twins = [short[each] for each in map(folded, (code, name)) if each in short and each not in own]
            chosen = next((each for each in (name, code) if each in known and (plain or each == code)), None)
            if twins and _name(cell) not in short:
                names |= dict.fromkeys((cell, *twins), spelt(chosen or (name if plain else cell.text)))
                cell.sheet.notes["edges"] = "codes are matched with their names"
            elif chosen and len(parts) >= len(edge) - 1:
                names[cell] = spelt(chosen)
    return renamed(chart, names)


def _without_margins(chart: Chart, known: Known) -> Chart:
    edges = chart.down, chart.across
    places = [{cell: at for at, cell in enumerate(edge)} for edge in edges]
    names = [set(map(_name, edge)) for edge in edges]
    unknown = [{at for cell, at in place.items() if unquoted(cell.text) not in known} for place in places]
    if not any(unknown) or not all(edges):
        return chart
    rows = [[0.0] * len(chart.across) for _ in chart.down]
    for start, end, cell in chart.figures:
        rows[places[0][start]][places[1][end]] = rough(cell)
    lone = [
        {
            at
            for at in unknown[side]
            if _name(edges[side][at]) not in names[1 - side] or not edges[side][at].text
        }
        for side in (0, 1)
    ]
    worded = [{at for at in unknown[side] if may_be_total(edges[side][at])} for side in (0, 1)]
    outer = [unknown[side] & {0, len(edges[side]) - 1} for side in (0, 1)]
    found = []
    for side, lines in enumerate((rows, [list(each) for each in zip(*rows, strict=True)])):
        # The corner where two margins cross may be empty, or hold anything.
        last = len(edges[1 - side]) - 1
        facing = last in lone[1 - side] or (
            last >= 0 and _name(edges[1 - side][last]) == _name(edges[side][-1])
        )
        crossing = worded[1 - side] | (unknown[1 - side] & {last} if facing else set())
        inner = [[figure for at, figure in enumerate(line) if at not in crossing] for line in lines]
        inner = inner if sum(map(any, inner)) > 2 else lines
        unmatched = lone[side] if len(lone[side]) < len(lines) else outer[side]
        sums = sums_among(inner, unmatched) | sums_among(inner, worded[side], least=1)
        if len(unknown[side]) > len(unmatched):
            for at in (unknown[side] if len(lines) < 200 else outer[side]) - sums:
                sums |= sums_among(inner, {at} | sums) & {at}
        sums = {at for at in sums if at in worded[side] or sum(map(bool, inner[at])) > 1}
        found.append(
            sums | (averages_among(inner, lone[side] - sums) if len(lone[side]) == 1 and not sums else set())
        )
    found[1] |= _turned_sums(chart, rows, lone[1] - found[1], found[0] | lone[0])
    gone = set()
    for side, edge in enumerate(edges):
        others = {_name(edges[1 - side][at]) for at in found[1 - side] | worded[1 - side]}
        for at, cell in enumerate(edge):
            # A name on both edges is a margin only if it sums up on both.
            both = _name(cell) in others
            if (at in found[side] and (at in lone[side] or both)) or (
                at in worded[side] and at in lone[side]
            ):
                drop(cell, at in found[side] and at in worded[side])
                gone.add(cell)
    down, across = ([cell for cell in edge if cell not in gone] for edge in edges)
    return Chart(down, across, [each for each in chart.figures if gone.isdisjoint(each[:2])], chart.period)


def _turned_sums(chart: Chart, rows: list[list[float]], suspects: set[int], margins: set[int]) -> set[int]:
    """The columns that give, beside each name, the sum of what arrives there."""
    column = {_name(cell): at for at, cell in enumerate(chart.across)}
    named = [
        (at, column[_name(cell)])
        for at, cell in enumerate(chart.down)
        if at not in margins and _name(cell) in column
    ]
    arriving = [sum(rows[at][own] for at, _ in named) for _, own in named] if suspects else []
    if sum(map(bool, arriving)) < 2:
        return set()
    return {each for each in suspects if [rows[at][each] for at, _ in named] == arriving}


def _named(chart: Chart, known: Known, noun: str) -> Chart:
    """A chart with no names takes those of the table that lists them, in its order."""
    first, size = chart.down[0], len(chart.down)
    if not known.names or all(cell.text in known for cell in chart.down):
        first.warn(f"this chart has no names on its edges. Its {noun}s are called 1 to {size}.")
        return chart
    if len(known.names) != size or not known.listed:
        raise first.refusal(
            f"this chart has no names on its edges, and its {size} rows cannot be matched with the "
            f"{len(known.names)} {noun}s of the other tables. Write names along its top and down its side."
        )
    first.warn(f"this chart has no names. They are taken in this order: {some(list(known.names))}.")
    return renamed(chart, dict(zip(chart.down, map(spelt, known.names), strict=True)))


def _matched(chart: Chart, known: Known, noun: str) -> Chart:
    """Where the edges are equally long but differ, the labels of one position may name one thing."""
    down, across = ([_name(cell) for cell in edge] for edge in chart[:2])
    if len(down) != len(across) or len(down) < 2:
        return chart
    sides, tops = set(down), set(across)
    pairs = [
        (start, end)
        for start, end in zip(chart.down, chart.across, strict=True)
        if _name(start) not in tops
        and _name(end) not in sides
        and not (unquoted(start.text) in known and unquoted(end.text) in known)
    ]
    crossed = {(start, end) for start, end, cell in chart.figures if rough(cell)} if pairs else set()
    if not pairs or not crossed.isdisjoint(pairs):  # nothing travels to itself
        if len(pairs) == len(down) and not known.listed:
            pairs[0][1].warn(f"no name is on both edges, so the rows and the columns are different {noun}s.")
        return chart
    counted = _counts(across) or _counts(down)
    if not counted and not all(_abbreviates(*sorted(map(key, (a.text, b.text)), key=len)) for a, b in pairs):
        if known.listed:
            return chart
        start, end = pairs[0]
        raise end.refusal(
            f"{end.shown} is on the top edge only, and {start.shown} down the side only. If they are one "
            f"{noun}, write the same name on both edges. If not, list both in the table `{noun}s`."
        )
    names: dict[Cell, str] = {}
    for pair in pairs:
        best = max(pair, key=lambda cell: (unquoted(cell.text) in known, len(cell.text)))
        names |= dict.fromkeys(pair, best.text)
    start, end = pairs[0]
    end.warn(f"the edges are matched by position, so {end.shown} on top is {start.shown} down the side.")
    return renamed(chart, names)


def _counts(names: list[str]) -> bool:
    numbers, letters = [str(at + 1) for at in range(len(names))], [chr(97 + at) for at in range(len(names))]
    return names in (numbers, letters)


def _abbreviates(short: str, long: str) -> bool:
    letters = iter(long)
    return (short[:1] == long[:1] and all(each in letters for each in short)) or nearly(short, long)
