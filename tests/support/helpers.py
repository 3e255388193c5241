"""What the tests of several instruments need."""

from pathlib import Path

import pypdfium2
from click.testing import CliRunner

from graticule.cli import main


def invoke(*arguments, **options):
    """Run a command. A crash fails the test, and is not taken for an exit status."""
    return CliRunner().invoke(main, list(map(str, arguments)), catch_exceptions=False, **options)


def write_files(folder, files):
    for name, data in files.items():
        Path(folder, name).parent.mkdir(parents=True, exist_ok=True)
        Path(folder, name).write_bytes(data)


def write_rows(path, rows):
    path.write_text("\n".join(",".join(map(str, row)) for row in rows), encoding="utf-8")


def pdf_pages(pdf):
    """The text of each page, from a path or from bytes."""
    with pypdfium2.PdfDocument(pdf) as document:
        return [page.get_textpage().get_text_range() for page in document]


def pdf_text(pdf, space=" "):
    """The whole text, with `space` for each run of spaces and line breaks."""
    return space.join(" ".join(pdf_pages(pdf)).split())


def not_passed(result):
    return {item.id: item.verdict for item in result.items if item.verdict in ("fail", "undecided")}
