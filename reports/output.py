"""Everything that `-o` writes for a result."""

import hashlib
import os
from collections.abc import Iterable, Mapping
from pathlib import Path

from ..datasets.names import RESULT
from ..datasets.writing import staged, write_files
from ..errors import Language, Refusal
from ..standards.results import Result
from .documents import with_parts, write_documents
from .pictures import draw_view
from .plots import draw_plots
from .superseding import replacing_in, supersede

REFUSED = "refused-"  # so that the picture of a refusal is never taken for that of an earlier result


def draw_figures(result: Result, lang: Language) -> dict[str, bytes]:
    """The annotated pictures and the plots, by file name."""
    figures: dict[str, bytes] = {}
    for prefix, part in with_parts(result).items():
        views = [view for view in part.views if view.pixels is not None]
        figures |= {f"{prefix}{view.name}.jpg": draw_view(view, lang, result.provenance.simulated) for view in views}
        figures |= zip((f"{prefix}{plot.name}.png" for plot in part.plots), draw_plots(part.plots, lang), strict=True)
    return figures


def save_refusal(refusal: Refusal, folder: str | os.PathLike[str], lang: Language = "en") -> list[Path]:
    """Write the pictures that show what was seen before a refusal, if it has any."""
    pictures = {f"{REFUSED}{view.name}.jpg": view for view in refusal.views}
    inputs = {Path(view.source).name for view in refusal.views}
    drawn = {name: draw_view(view, lang) for name, view in pictures.items() if name not in inputs}
    return write_files(Path(folder), drawn)


def save_result(result: Result, folder: str | os.PathLike[str], lang: Language = "en") -> list[Path]:
    """Write a result with its pictures and, for a job, its documents. Earlier documents move to superseded/."""
    folder = Path(folder)
    figures: dict[str, bytes] = {}
    try:
        figures = draw_figures(result, lang)
        documents = write_documents(result, lang, figures)
    except Refusal as refusal:  # the measurement is kept, even where its documents cannot be set
        _write(result, folder, figures)
        raise refusal.about(folder) from None
    return _write(result, folder, figures | documents)


def _write(result: Result, folder: Path, files: Mapping[str, bytes]) -> list[Path]:
    """result.json comes last, so that its presence means a whole set."""
    files = {**files, RESULT: result.to_json().encode()}
    require_no_input_among(result, folder, files)
    with staged(folder, files) as publish:
        return supersede(folder, files, of_job=result.certification is not None) + publish()


def require_no_input_among(result: Result, folder: Path, names: Iterable[str]) -> None:
    with replacing_in(folder):
        for path in (folder / name for name in names):
            if path.is_file() and hashlib.sha256(path.read_bytes()).hexdigest() in result.provenance.inputs.values():
                raise Refusal(
                    "this input would be overwritten. Choose another folder for the output.",
                    "输出会覆盖这个输入文件，请另选输出文件夹。",
                ).about(path)
