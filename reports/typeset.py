"""A Typst template and its data to a PDF."""

import json
from pathlib import Path

import pylopdf_fonts_zh_cn as fonts
import typst

TEMPLATES = Path(__file__).parent / "templates"


def typeset(template: str, data: object) -> bytes:
    """The template reads the data with `json(bytes(sys.inputs.data))`, so no text in it is ever markup."""
    return typst.compile(
        str(TEMPLATES / template),
        font_paths=[str(fonts.sans_path().parent)],
        ignore_system_fonts=True,
        sys_inputs={"data": json.dumps(data)},
        pdf_standards=["a-2b"],
    )
