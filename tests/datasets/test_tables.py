"""A table gives the same readings however it was saved, or a message that names the cause."""

import io
from decimal import Decimal

import openpyxl
import pytest

from graticule import Refusal
from graticule.datasets.numerals import parse_number
from graticule.datasets.tables import Column, read_table, write_table

COLUMNS = (Column("row", ("视力",)), Column("height_mm", ("高度",)), Column("width_mm", ("宽度",), required=False))
CLEAN = "row,height_mm\n4.0,72.75\n5.0,7.28\n5.1,-5.8\n"
TRUTH = [(Decimal(row), Decimal(height)) for row, height in (("4", "72.75"), ("5", "7.28"), ("5.1", "-5.8"))]
CHINESE = CLEAN.replace("row,height_mm", "视力,高度（mm）")
FULL_WIDTH = str.maketrans("0123456789.-", "０１２３４５６７８９．－")


def workbook(*sheets, far_cell=None):
    book = openpyxl.Workbook()
    for rows in sheets:
        sheet = book.create_sheet()
        for row in rows:
            sheet.append(row)
    if far_cell:
        sheet[far_cell] = 1
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()


CELLS = [["row", "height_mm"], [4, 72.75], [5, 7.28], ["5.1", -5.8]]
SAVED = {
    "clean": CLEAN.encode(),
    "mark and CRLF": CLEAN.replace("\n", "\r\n").encode("utf-8-sig"),
    "CR": CLEAN.replace("\n", "\r").encode(),
    "GBK": CHINESE.encode("gbk"),
    "UTF-16 with tabs": CHINESE.replace(",", "\t").encode("utf-16"),
    "UTF-16 with no mark": CLEAN.encode("utf-16-be"),
    "semicolons and decimal commas": ("sep=;\n" + CLEAN.replace(",", ";").replace(".", ",")).encode(),
    "quoted decimal commas": b'row,height_mm\n"4,0","72,75"\n"5,0","7,28"\n"5,1","-5,8"',
    "title and empty rows": ("视标高度记录, 2 号台\n\n" + CHINESE.replace("\n", "\n,\n")).encode("gbk"),
    "full width": CHINESE.translate(FULL_WIDTH).replace(",", "，").encode(),
    "case, spaces and a minus sign": CLEAN.replace("height_mm", "Height / MM")
    .replace(",", " , ")
    .replace("-", "−")
    .encode(),
    "other order, with remarks": b"No.,Height,Row,Note\n1,72.75,4.0,worn\n2,7.28,5.0\n3,-5.8,5.1,",
    "a row of units": CLEAN.replace("height_mm", "height\n,(mm)").encode(),
    "header repeated": CLEAN.replace("5.0", "row,height_mm\n5.0").encode(),
    "xlsx": workbook(CELLS),
    "xlsx with a title and a cover sheet": workbook([["cover"]], [["title"], [], *([None, *row] for row in CELLS)]),
}


@pytest.fixture
def read(tmp_path):
    def read(data, columns=COLUMNS, **options):
        path = tmp_path / "读数.csv"
        path.write_bytes(data.encode() if isinstance(data, str) else data)
        return read_table(path, columns, **options)

    return read


def heights(table):
    return [(row.required_number("row"), row.required_number("height_mm")) for row in table.rows]


@pytest.mark.parametrize("way", SAVED)
def test_every_way_of_saving_gives_the_same_readings(read, way):
    table = read(SAVED[way])
    assert heights(table) == TRUTH
    assert table.ignored == ()


FAULTS = {
    "row 2 has a cell with no header": "row,height_mm\n4,0,72,75\n",
    "row 3, column 'height_mm': '7.2x' is not a number": "row,height_mm\n4,1\n5,7.2x\n",
    "row 4, column '高度': the cell is empty": "title\n\n视力,高度\n4.0,\n",
    "'7,275' may mean 7.275 or 7275": "row;height_mm\n5;7,275\n",
    "'7.275' may mean 7.275 or 7275": "row;height_mm\n5,0;7.275\n",
    "'widht' is unknown. If it is 'width_mm'": "row,height_mm,widht\n4,1,1\n",
    "'height_cm' is unknown": "row,height_cm\n4,1\n",
    "'height_mm' is missing": "row,size\n4,1\n",
    "two columns mean": "row,height_mm,高度\n4,1,1\n",
    "row 2, column 'row': the cell is empty": "row,height\n,cm\n4,1\n",
    "row 5 sums up other rows": CLEAN + "平均值,24.7\n",
    "no header row": "4.0,72.75\n",
    "row 2 has a quotation mark": 'row,height_mm,note\n4,1,"worn\n5,1,\n',
    "not a possible value": "row,height_mm\n4,1e99\n",
    "all hold such readings": workbook(CELLS, CELLS),
    "workbook is damaged": workbook(CELLS)[:900],
    "over the limit": workbook(CELLS, far_cell="XFD1048576"),
    "limit of 100000 rows": "row,height_mm\n" + "4,1\n" * 100_000,
}


@pytest.mark.parametrize("cause", FAULTS)
def test_a_fault_is_named_with_its_file(read, cause):
    with pytest.raises(Refusal) as caught:
        heights(read(FAULTS[cause]))
    assert cause in str(caught.value)
    assert "读数.csv" in caught.value.text.zh


def test_other_cells_settle_a_decimal_comma(read):
    assert heights(read("row;height_mm\n5,0;7,275\n")) == [(5, Decimal("7.275"))]


def test_in_one_column_a_comma_is_a_decimal_mark(read):
    assert read("height\n7,28\n", COLUMNS[1:]).rows[0].number("height_mm") == Decimal("7.28")


def test_a_strange_column_is_reported_or_kept(read):
    text = "row,height_mm,operator\n4,1,A\n"
    assert read(text).ignored == ("operator",)
    assert read(text, others=True).rows[0].text("operator") == "A"


@pytest.mark.parametrize("cell", ["15°39'7.8\"", '"15°39\'7.8"""'])
def test_an_angle_keeps_its_seconds_mark(read, cell):
    table = read(f"row,height_mm\n{cell},1\n{cell},2\n")
    assert [row.text("row") for row in table.rows] == ["15°39'7.8\""] * 2


@pytest.mark.parametrize("lang", ["en", "zh"])
def test_a_written_table_reads_back(read, lang):
    assert heights(read(write_table(COLUMNS, TRUTH, lang))) == TRUTH


@pytest.mark.parametrize("typed", ["101,325.5", "101.325,5", "101 325,5", "1.013255E+05", "＋１０１３２５。５"])
def test_thousands_may_be_grouped(typed):
    assert parse_number(typed) == Decimal("101325.5")
