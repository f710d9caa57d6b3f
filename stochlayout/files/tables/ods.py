"""What must be known of an OpenDocument sheet before python-calamine expands it, and what that leaves out."""

from xml.parsers import expat

from stochlayout.files.tables.first_pass import FirstPass

_CELLS = ("table:table-cell", "table:covered-table-cell")


def scan_ods(content: bytes, scan: FirstPass) -> None:
    """Count the cells of `content.xml`, in which one may stand for millions, and note merges and errors."""
    row = column = rows = columns = 0
    inside = False

    def start(tag: str, keys: dict[str, str]) -> None:
        nonlocal row, column, rows, columns, inside
        if tag == "table:table":
            scan.start_sheet()
            row = rows = 0
        elif tag == "table:table-row":
            row, rows, column, columns = row + rows, _count(keys, "table:number-rows-repeated"), 0, 0
        elif tag in _CELLS:
            column, columns = column + columns, _count(keys, "table:number-columns-repeated")
            inside = any(key.startswith("office:") or key == "table:formula" for key in keys)
            if not inside:
                return
            size = sum(map(len, keys.values()))
            scan.fill(row + rows - 1, column + columns - 1, rows * columns * (1 + size // 200))
            down, across = (_count(keys, f"table:number-{each}-spanned") for each in ("rows", "columns"))
            if down * across > 1:
                scan.merges[-1].append(((row, column), (row + down - 1, column + across - 1)))
            if keys.get("calcext:value-type") == "error":
                scan.error(row, column)
            elif "table:formula" in keys:
                scan.formula(
                    row,
                    column,
                    "office:value-type" in keys and keys.get("office:value") != "0",
                    "office:value-type" in keys,
                )
        elif tag == "text:s":
            scan.weigh(rows * columns * _count(keys, "text:c") / 100)

    def text(characters: str) -> None:
        if inside:
            scan.weigh(rows * columns * len(characters) / 100)

    parser = expat.ParserCreate()
    parser.StartElementHandler, parser.CharacterDataHandler = start, text
    parser.Parse(content, True)


def _count(keys: dict[str, str], key: str) -> int:
    return max(int(keys.get(key, 1)), 1)
