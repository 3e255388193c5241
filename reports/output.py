"""Everything that `-o` writes for a result."""

import hashlib
import os
from collections.abc import Iterable, Mapping
from concurrent.futures import ThreadPoolExecutor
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
    return _views(result, lang) | _plots(result, lang)


def _views(result: Result, lang: Language) -> dict[str, bytes]:
    parts = with_parts(result).items()
    views = {f"{prefix}{own.name}.jpg": own for prefix, part in parts for own in part.views if own.pixels is not None}
    return {name: draw_view(view, lang, result.provenance.simulated) for name, view in views.items()}


def _plots(result: Result, lang: Language) -> dict[str, bytes]:
    plots = {f"{prefix}{own.name}.png": own for prefix, part in with_parts(result).items() for own in part.plots}
    return dict(zip(plots, draw_plots(list(plots.values()), lang), strict=True))


def save_refusal(refusal: Refusal, folder: str | os.PathLike[str], lang: Language = "en") -> list[Path]:
    """Write the pictures that show what was seen before a refusal, if it has any."""
    pictures = {f"{REFUSED}{view.name}.jpg": view for view in refusal.views}
    inputs = {Path(view.source).name for view in refusal.views}
    drawn = {name: draw_view(view, lang) for name, view in pictures.items() if name not in inputs}
    return write_files(Path(folder), drawn)


def save_result(result: Result, folder: str | os.PathLike[str], lang: Language = "en") -> list[Path]:
    """Write a result with its pictures and, for a job, its documents. Earlier documents move to superseded/."""
    folder = Path(folder)
    with ThreadPoolExecutor(1) as thread:  # Typst leaves the interpreter free
        plots, views = thread.submit(_plots, result, lang), _views(result, lang)
        stored = thread.submit(result.to_json)
        try:
            documents = write_documents(result, lang, views)
            files = views | plots.result() | documents
        except Refusal as refusal:  # the measurement is kept, even where its documents cannot be set
            _write(result, folder, views | ({} if plots.exception() else plots.result()), stored.result())
            raise refusal.about(folder) from None
    return _write(result, folder, files, stored.result())


def _write(result: Result, folder: Path, files: Mapping[str, bytes], stored: str) -> list[Path]:
    """result.json comes last, so that its presence means a whole set."""
    files = {**files, RESULT: stored.encode()}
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
