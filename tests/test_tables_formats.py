"""Workbooks in other forms than .xlsx, and text in other encodings."""

import zipfile

import pytest
import xlwt

import stochlayout as sl
from saved_tables import SHOP, demands, workbook

ROWS = {name: [line.split(",") for line in text.splitlines()] for name, text in SHOP.items()}
WIDE = [["product", "Q1", "Q2"], ["axle", 30], ["pin", 10, 2.5]]  # 30 is to be merged across both


def rewritten(path, *changes):
    with zipfile.ZipFile(path) as source:
        parts = {name: source.read(name) for name in source.namelist()}
    with zipfile.ZipFile(path, "w") as target:
        for name, content in parts.items():
            for old, new in changes:
                content = content.replace(old, new)
            target.writestr(name, content)
    return path


def ods(path, *changes):
    def cell(value):
        kind = (
            'value-type="string"' if isinstance(value, str) else f'value-type="float" office:value="{value}"'
        )
        return f"<table:table-cell office:{kind}><text:p>{value}</text:p></table:table-cell>"

    empty = '<table:table-row table:number-rows-repeated="1048000"><table:table-cell '
    empty += 'table:number-columns-repeated="1024"/></table:table-row>'
    tables = "".join(
        f'<table:table table:name="{name}">'
        + "".join(f"<table:table-row>{''.join(map(cell, row))}</table:table-row>" for row in rows)
        + f"{empty}</table:table>"
        for name, rows in (ROWS | {"demand": WIDE}).items()
    )
    spaces = " ".join(
        f'xmlns:{each}="urn:oasis:names:tc:opendocument:xmlns:{each}:1.0"'
        for each in ("office", "table", "text")
    )
    body = f"<office:body><office:spreadsheet>{tables}</office:spreadsheet></office:body>"
    with zipfile.ZipFile(path, "w") as file:
        file.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        file.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        file.writestr("content.xml", f"<office:document-content {spaces}>{body}</office:document-content>")
    return rewritten(path, (b'value="30"', b'value="30" table:number-columns-spanned="2"'), *changes)


def xls(path, change=lambda sheet: None):
    book = xlwt.Workbook()
    notes = book.add_sheet("Log")
    for row in range(12):  # texts that run over several records
        notes.write(row, 0, "éő"[row % 2] * 3000 + str(row))
    for name, rows in (ROWS | {"demand": WIDE}).items():
        sheet = book.add_sheet(name, cell_overwrite_ok=True)
        for number, row in enumerate(rows):
            for column, value in enumerate(row):
                sheet.write(number, column, value)
    sheet.merge(1, 1, 1, 2)
    change(sheet)
    book.save(path)
    return path


@pytest.mark.parametrize("write", [ods, xls])
def test_other_workbooks_with_their_merged_cells(tmp_path, write):
    plant = sl.read_plant(write(tmp_path / f"p.{write.__name__}"))
    assert demands(plant) == [[30, 30], [10, 2.5]]
    assert plant.products[0].route == ("saw", "mill", "wash")


def test_strict_ooxml_and_macros(tmp_path):
    meant = sl.read_plant(workbook(tmp_path / "p.xlsx"))
    strict = [
        (b"schemas.openxmlformats.org/%b/2006/" % each, b"purl.oclc.org/ooxml/%b/" % each)
        for each in (b"spreadsheetml", b"officeDocument")
    ]
    macros = b"openxmlformats-officedocument.spreadsheetml.sheet.main", b"ms-excel.sheet.macroEnabled.main"
    assert sl.read_plant(rewritten(workbook(tmp_path / "s.xlsx"), *strict)) == meant
    assert sl.read_plant(rewritten(workbook(tmp_path / "m.xlsm"), macros)) == meant


def test_formulas_that_were_never_calculated_and_errors(tmp_path):
    zero = b'office:value="10"', b'table:formula="of:=2*5" office:value="0"'
    error = b'office:value="10"', b'office:value="0" calcext:value-type="error"'
    for path, message in (
        (rewritten(workbook(tmp_path / "a.xlsx"), (b"<v>10</v>", b"<f>2*5</f><v>0</v>")), "never calculated"),
        (ods(tmp_path / "a.ods", zero), "never calculated"),
        (ods(tmp_path / "b.ods", error), "shows an error"),
        (xls(tmp_path / "a.xls", lambda sheet: sheet.write(2, 1, xlwt.Formula("2*5"))), "no saved result"),
        (xls(tmp_path / "b.xls", lambda sheet: sheet.row(2).set_cell_error(1, "#DIV/0!")), "shows an error"),
    ):
        with pytest.raises(sl.InputError, match=f"cell B3: .*{message}"):
            sl.read_plant(path)
    calculated = (b"<v>10</v>", b"<f>5-5</f><v>0</v>"), (b"<v>30</v>", b"<f>5*6</f><v>30</v>")
    assert demands(sl.read_plant(rewritten(workbook(tmp_path / "b.xlsx"), *calculated))) == [30, 0]


def test_the_limits_hold_before_anything_is_expanded(tmp_path):
    spanned = b'table:number-columns-spanned="2"'
    merged = b'</sheetData><mergeCells><mergeCell ref="A1:XFD1048576"/></mergeCells>'
    for path in (
        ods(tmp_path / "a.ods", (spanned, b'table:number-columns-repeated="999999999"')),
        ods(tmp_path / "b.ods", (b'columns-repeated="1024"', b'columns-repeated="1024" office:value="1"')),
        ods(tmp_path / "c.ods", (b"<text:p>pin", b'<text:p><text:s text:c="9999999999"/>')),
        ods(tmp_path / "d.ods", (spanned, b'table:number-rows-spanned="999999999"')),
        xls(tmp_path / "a.xls", lambda sheet: sheet.write(65535, 255, 1)),
        rewritten(workbook(tmp_path / "a.xlsx"), (b"</sheetData>", merged)),
    ):
        with pytest.raises(sl.InputError, match="past the limit"):
            sl.read_plant(path)


@pytest.mark.parametrize("write", [ods, xls])
def test_a_workbook_that_is_cut_short(tmp_path, write):
    path = write(tmp_path / f"p.{write.__name__}")
    path.write_bytes(path.read_bytes()[:1500])
    with pytest.raises(sl.InputError, match="damaged"):
        sl.read_plant(path)


def test_a_named_encoding(tmp_path, command):
    for name, text in SHOP.items():
        (tmp_path / f"{name}.csv").write_bytes(text.replace("saw", "piła").encode("cp1250"))
    (tmp_path / "machines.csv").write_text("machine\npiła\nmill\nwash", "utf-8")  # typed beside the export
    assert command("convert", ".", "out/p.json", "--encoding", "cp1250").status == 0
    assert sl.read_plant("out/p.json").products[0].route[0] == "piła"
    assert "there is no encoding 'polish'" in command("check", ".", "--encoding", "polish").err
    assert "not ascii text" in command("check", ".", "--encoding", "ascii").err
