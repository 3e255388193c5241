"""A table as CSV and in a workbook, such that Excel shows users' text and never runs it."""

import codecs
import csv
import datetime
import re
import tempfile
from collections.abc import Sequence
from typing import Any, BinaryIO

import xlsxwriter

from ...errors import Language, Text, say
from ...standards.summary import OUTCOMES
from .tables import Cell, Table, printable

# Text that Excel would run as a formula, or rewrite: 007, a long serial number, 3-14 or 12E3.
_NOT_LEFT_AS_TEXT = re.compile(r"\s*[=+\-@＝＋－＠]|(0\d+|\d{12,}|\d+([-/:]\d+)+|\d+[eE][+-]?\d+|\d+\.\d*0)$")
_SHADES = {"fail": "#fbd5d5", "error": "#e8dcf0", "refused": "#e8dcf0", "undecided": "#fdebc4"}
_MOST_LETTERS = 32_767  # in a cell


def write_csv(file: BinaryIO, table: Table, lang: Language) -> None:
    """UTF-8 with its mark, without which a Chinese Excel reads it as GBK. Numbers are unrounded."""
    file.write(codecs.BOM_UTF8)
    writer = csv.writer(codecs.getwriter("utf-8")(file))
    writer.writerow(say(header, lang) for header in table.columns)
    for row in table.rows():
        writer.writerow([_as_text(say(cell, lang)) if isinstance(cell, str) else cell for cell in row])


def _as_text(text: str) -> str:
    text = printable(text)
    return f"'{text}" if _NOT_LEFT_AS_TEXT.match(text) else text


def write_workbook(file: BinaryIO, tables: Sequence[Table], lang: Language) -> None:
    with tempfile.TemporaryDirectory(prefix="graticule-") as scratch:
        book = xlsxwriter.Workbook(
            file, {"constant_memory": True, "tmpdir": scratch, "default_date_format": "yyyy-mm-dd"}
        )
        book.set_properties({"created": datetime.datetime(2000, 1, 1)})  # the same results give the same bytes
        for table in tables:
            _write_sheet(book, table, lang)
        try:
            book.close()
        except xlsxwriter.exceptions.FileCreateError as error:
            raise error.args[0] from None  # the OSError that it wraps


def _write_sheet(book: Any, table: Table, lang: Language) -> None:
    sheet = book.add_worksheet(say(table.title, lang))
    heading = book.add_format({"bold": True, "bottom": 1})
    shades = {id(OUTCOMES[key]): book.add_format({"bg_color": _SHADES[key]}) for key in OUTCOMES if key in _SHADES}
    for column, (header, width) in enumerate(table.columns.items()):
        sheet.set_column(column, column, width)
        sheet.write_string(0, column, say(header, lang), heading)
    sheet.freeze_panes(1, 1)
    number = 0
    for number, row in enumerate(table.rows(), 1):
        if number > table.most_in_workbook:
            rest = Text(f"The list goes on in {table.file}.", f"其余各行见 {table.file}。")
            sheet.write_string(number, 0, say(rest, lang), heading)
            break
        for column, cell in enumerate(row):
            _write_cell(sheet, (number, column), cell, lang, shades.get(id(cell)))
    sheet.autofilter(0, 0, min(number, table.most_in_workbook), len(table.columns) - 1)


def _write_cell(sheet: Any, place: tuple[int, int], cell: Cell, lang: Language, shade: Any) -> None:
    if isinstance(cell, str):
        text = printable(say(cell, lang))[:_MOST_LETTERS]
        if text.startswith("<r>") and text.endswith("</r>"):  # XlsxWriter would take this for its own markup
            text += " "
        if text:
            sheet.write_string(*place, text, shade)
    elif isinstance(cell, datetime.date):
        sheet.write_datetime(*place, cell)
    elif cell is not None:
        sheet.write_number(*place, cell)
