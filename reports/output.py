"""Everything that `-o` writes for a result."""

import hashlib
import os
from pathlib import Path

from ..errors import Language, Refusal
from ..standards.results import Result
from .files import write_files
from .pictures import draw_view
from .plots import draw_plot


def draw_figures(result: Result, lang: Language) -> dict[str, bytes]:
    """The annotated pictures and the plots, by file name."""
    views = [view for view in result.views if view.pixels is not None]
    figures = {f"{view.name}.jpg": draw_view(view, lang, result.provenance.simulated) for view in views}
    return figures | {f"{plot.name}.png": draw_plot(plot, lang) for plot in result.plots}


def save_result(result: Result, folder: str | os.PathLike[str], lang: Language = "en") -> list[Path]:
    """Write a result with its pictures. result.json comes last, so that its presence means a whole set."""
    folder = Path(folder)
    files = draw_figures(result, lang) | {"result.json": result.to_json().encode()}
    for path in (folder / name for name in files):
        if path.is_file() and hashlib.sha256(path.read_bytes()).hexdigest() in result.provenance.inputs.values():
            raise Refusal(
                "this input would be overwritten. Choose another folder for the output.",
                "输出会覆盖这个输入文件，请另选输出文件夹。",
            ).about(path)
    return write_files(folder, files)
