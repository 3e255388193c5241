"""A Typst template and its data to a PDF, or to pictures."""

import functools
import json
import re
import shutil
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

import pylopdf_fonts_zh_cn as fonts
import typst

from ..errors import Refusal

TEMPLATES = Path(__file__).parent / "templates"


def typeset(template: str, data: object, figures: Mapping[str, bytes] | None = None) -> bytes:
    """The template reads the data with `json("data.json")`, so no text in it is ever markup."""
    text = json.dumps(data, ensure_ascii=False)
    # A font's private characters are its own ornaments, not the rare name that an input method meant.
    if private := re.search("[\ue000-\uf8ff]", text):
        raise _lacking(private[0])
    try:
        with _laid_out(template, text, figures or {}) as main:
            # PDF/A makes a missing glyph an error, not a box.
            return typst.compile(main, font_paths=_fonts(), pdf_standards=["a-2b"])
    except typst.TypstError as error:
        lacking = re.search(r'the text `?"(.+?)"`? could not be displayed|codepoint `?\'(.+?)\'', error.message)
        if not lacking:
            raise
        raise _lacking(_unescaped(lacking[1] or lacking[2])[0]) from error


def render(template: str, data: object, pixels_per_inch: float) -> list[bytes]:
    """A PNG of each page."""
    with _laid_out(template, json.dumps(data, ensure_ascii=False), {}) as main:
        pages = typst.compile(main, font_paths=_fonts(), format="png", ppi=pixels_per_inch)
    return pages if isinstance(pages, list) else [pages]


@functools.cache
def _fonts() -> typst.Fonts:
    return typst.Fonts(include_system_fonts=False, font_paths=[str(fonts.sans_path().parent)])


@contextmanager
def _laid_out(template: str, data: str, figures: Mapping[str, bytes]) -> Iterator[str]:
    """The path of a copy of the template beside its files, since Typst reads only below that.

    The data is a file too. As `sys.inputs` it would void all that Typst remembers of earlier documents.
    """
    files = {**figures, "data.json": data.encode(errors="replace")}
    try:
        with tempfile.TemporaryDirectory(prefix="graticule-") as folder:
            for path in TEMPLATES.glob("*.typ"):
                shutil.copyfile(path, Path(folder, path.name))
            for name, content in files.items():
                Path(folder, name).write_bytes(content)
            yield str(Path(folder, template))
    except OSError as error:
        raise Refusal(
            f"the temporary folder cannot be written ({error.strerror}), so no PDF or plot was. Free some space there.",
            f"无法写入临时文件夹（{error.strerror}），未生成 PDF 和曲线图。请清理其所在的磁盘。",
        ) from error


def _lacking(character: str) -> Refusal:
    named = f"{character if character.isprintable() else ''} (U+{ord(character):04X})".strip()
    return Refusal(
        f"the fonts lack the character {named}, so the PDF was not written. Replace it where it was typed.",
        f"字体中没有字符 {named}，未生成 PDF。请在输入处换用其他写法。",
    )


def _unescaped(text: str) -> str:
    return re.sub(r"\\u\{(\w+)\}", lambda escape: chr(int(escape[1], 16)), text)
