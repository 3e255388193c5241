"""The cells of a CSV, TSV or Excel file as text, before anything is known of their meaning."""

import csv
import io
import re
import zipfile
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

from ..errors import Refusal
from .files import MEGABYTE, decode_text

MAX_ROWS = 100_000
MAX_COLUMNS = 702  # A to ZZ
MAX_CELLS = 2_000_000
MAX_UNPACKED_MB = 64
# In order of preference: in a table of one column, a comma is a decimal mark.
SEPARATORS = ";\t,，；|"
_ZIP, _OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"

Lines = list[list[str]]


@dataclass(frozen=True)
class Sheet:
    """One way to read a file: a sheet of a workbook, or a text split at one separator."""

    name: str = ""
    separator: str = ""
    text: str = ""
    cells: tuple[list[str], ...] = ()

    def top(self, count: int) -> Lines:
        """The first lines, however they are quoted."""
        if not self.separator:
            return list(self.cells[:count])
        try:
            return list(islice(self._reader(strict=False), count))
        except csv.Error:
            return []

    def lines(self) -> Lines:
        if not self.separator:
            return list(self.cells)
        lines: Lines = []
        try:
            for line in self._reader(strict=True):  # else an open quote swallows the rows below it
                lines.append(line)
                _check_size(len(lines), len(line), cells=0)
        except csv.Error as error:
            raise Refusal(
                f"row {len(lines) + 1} has a quotation mark that is not closed, or text after a closing one.",
                f"第 {len(lines) + 1} 行的引号未闭合，或闭合引号后还有文字。",
            ) from error
        return lines

    def _reader(self, strict: bool) -> Iterator[list[str]]:
        file = io.StringIO(self.text, newline="")
        return csv.reader(file, delimiter=self.separator, skipinitialspace=True, strict=strict)


def sheets_of(data: bytes) -> list[Sheet]:
    """Every way to read the file. Its content tells its kind, since names are often wrong."""
    if data.startswith((_ZIP, _OLE)):
        return _workbook(data)
    text = re.sub(r'(?<=")[ \u3000]+(?=[,;\t\r\n]|\Z)', "", decode_text(data))
    return [Sheet(separator=mark, text=text) for mark in SEPARATORS if mark in text or mark == SEPARATORS[0]]


def _workbook(data: bytes) -> list[Sheet]:
    from python_calamine import CalamineError, CalamineWorkbook

    try:
        if data.startswith(_ZIP):
            _check_archive(data)
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        sheets = [book.get_sheet_by_name(name) for name in book.sheet_names]
    except (CalamineError, zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, OSError) as error:
        raise Refusal(
            "the workbook is damaged or locked by a password. Save it again as xlsx or CSV.",
            "工作簿已损坏或有密码，请重新另存为 xlsx 或 CSV。",
        ) from error
    for rows, columns in ((sheet.end[0] + 1, sheet.end[1] + 1) for sheet in sheets if sheet.end):
        _check_size(rows, columns, rows * columns)  # xls and ods have not been looked into before
    return [
        Sheet(sheet.name, cells=tuple([_text(cell) for cell in line] for line in sheet.to_python(False)))
        for sheet in sheets
        if sheet.end
    ]


def _check_archive(data: bytes) -> None:
    """Calamine lays a sheet out in full, so one far-off cell would take all the memory."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_MB * MEGABYTE:
            raise _too_large()
        for name in archive.namelist():
            filled = re.findall(rb'<(?:\w+:)?c [^<>]*?\br="([A-Z]+)(\d{1,9})"[^<>]*(?<!/)>', archive.read(name))
            rows = max((int(row) for _, row in filled), default=0)
            columns = max((_column_number(letters) for letters in {letters for letters, _ in filled}), default=0)
            _check_size(rows, columns, rows * columns)


def _column_number(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**place for place, letter in enumerate(reversed(letters)))


def _check_size(rows: int, columns: int, cells: int) -> None:
    if rows > MAX_ROWS or columns > MAX_COLUMNS or cells > MAX_CELLS:
        raise _too_large()


def _too_large() -> Refusal:
    return Refusal(
        f"the table is over the limit of {MAX_ROWS} rows, {MAX_COLUMNS} columns or {MAX_CELLS} cells. "
        "Copy the readings into a file of their own.",
        f"表格超过 {MAX_ROWS} 行、{MAX_COLUMNS} 列或 {MAX_CELLS} 个单元格的上限，请把读数单独存为一个文件。",
    )


def _text(cell: object) -> str:
    # Excel keeps fifteen digits; the rest is binary noise.
    if isinstance(cell, float):
        return f"{cell:.15g}"
    return str(cell)
