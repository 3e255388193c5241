"""Whether an installation works. It is here because it tries everything, a batch's worker included."""

import ctypes
import datetime
import locale
import os
import platform
import re
import sqlite3
import sys
import tempfile
import warnings
from collections.abc import Callable, Iterator
from contextlib import closing
from dataclasses import dataclass
from functools import partial
from importlib import import_module, metadata
from pathlib import Path

from .. import __version__
from ..datasets.writing import write_atomically
from ..errors import Language, Refusal, Text, say

SCAN_DPI, WITHIN_MM = 100, 0.02


@dataclass(frozen=True)
class Check:
    name: str
    ok: bool
    detail: str


@dataclass(frozen=True)
class Checkup:
    machine: str
    checks: tuple[Check, ...]

    @property
    def ok(self) -> bool:
        return all(check.ok for check in self.checks)

    def report(self, lang: Language = "en") -> str:
        marks = {True: Text("ok   ", "正常"), False: Text("FAULT", "故障")}
        lines = [f"{say(marks[own.ok], lang)} {say(own.name, lang)}: {say(own.detail, lang)}" for own in self.checks]
        sound = Text("This installation works.", "安装正常。")
        end = sound if self.ok else Text("Send this report to whoever installed it.", "请把本报告发给安装人员。")
        return "\n".join([self.machine, "", *lines, "", say(end, lang), ""])


def check_installation(output: str | os.PathLike[str] | None = None, lang: Language = "en") -> Checkup:
    """Try the libraries, the fonts, the cameras' producers and a known picture. It looks for no camera."""
    with tempfile.TemporaryDirectory(prefix="graticule-自检-", ignore_cleanup_errors=True) as name:
        tries: dict[str, Callable[[], str]] = {
            **dict(_libraries()),
            Text("Files and locks", "文件读写与加锁"): partial(_files, Path(name)),
            Text("Fonts and PDF", "字体与 PDF"): partial(_documents, Path(name)),
            Text("A known picture, in a worker", "已知图片（工作进程）"): partial(_picture, Path(name)),
            Text("Cameras' producers", "相机驱动（GenTL）"): _producers,
        }
        found = Checkup(_machine(), tuple(_tried(*own) for own in tries.items()))
    if output:
        write_atomically(Path(output), found.report(lang).replace("\n", os.linesep).encode("utf-8-sig"))
    return found


def _tried(name: str, attempt: Callable[[], str]) -> Check:
    try:
        return Check(name, True, attempt())
    except Exception as error:  # whatever is broken, the rest must still be tried
        return Check(name, False, error.text if isinstance(error, Refusal) else f"{type(error).__name__}: {error}")


def _machine() -> str:
    about = (platform.platform(), f"{os.cpu_count()} CPU", f"Python {platform.python_version()}", locale.getencoding())
    return f"graticule {__version__}, {datetime.datetime.now():%Y-%m-%d %H:%M}\n{', '.join(about)}"


def _libraries() -> Iterator[tuple[str, Callable[[], str]]]:
    """One that is an extra, or not for every system, may be absent."""
    modules: dict[str, list[str]] = {}
    for module, owners in metadata.packages_distributions().items():
        for owner in owners if module.isidentifier() and module[0] != "_" and "test" not in module else ():
            modules.setdefault(_plain(owner), []).append(module)
    for line in metadata.requires("graticule") or ():
        name = re.split(r"[^\w.-]", line)[0]
        if not re.search(r"extra == .(dev|benchmark|cluster)", line):
            yield name, partial(_library, name, modules.get(_plain(name), []), optional=";" in line)


def _plain(name: str) -> str:
    return re.sub(r"[-_.]+", "-", name).lower()


def _library(name: str, modules: list[str], optional: bool) -> str:
    if optional and not modules:
        return Text("not installed, and optional", "未安装（可选）")
    with warnings.catch_warnings(action="ignore"):
        for module in modules if name != "colour-science" else ():  # which changes numpy's print options
            import_module(module)
    return metadata.version(name)


def _files(folder: Path) -> str:
    for data in (b"old", b"new"):
        path = write_atomically(folder / "记录.txt", data)
    with closing(sqlite3.connect(folder / "登记簿")) as one, closing(sqlite3.connect(folder / "登记簿", 0)) as other:
        one.execute("BEGIN IMMEDIATE")
        try:
            other.execute("BEGIN IMMEDIATE")
        except sqlite3.OperationalError:
            if path.read_bytes() == b"new":
                return f"SQLite {sqlite3.sqlite_version}"
    raise Refusal("a file was not replaced, or a lock does not hold.", "文件未被替换，或加锁无效。")


def _documents(folder: Path) -> str:
    import pypdfium2

    from ..reports.plots import draw_plot
    from ..reports.targets.markers import write_markers
    from ..standards.results import Plot, Series

    draw_plot(Plot(name="", title="自检", x_label="µm", y_label="℃", series=(Series(x=(0, 1), y=(0, 1)),)), "zh")
    with pypdfium2.PdfDocument(write_markers(folder, lang="zh").read_bytes()) as document:
        if "标记" not in document[0].get_textpage().get_text_range():
            raise Refusal("a PDF lost its Chinese.", "PDF 中的中文丢失。")
    return Text("Chinese is set, and read back", "中文排版与读回正常")


def _picture(folder: Path) -> str:
    from ..datasets.simulated.camera import Camera
    from ..datasets.simulated.eye_chart import ChartScene
    from ..datasets.simulated.sensor import encode
    from ..standards.eye_chart.acuity import rows_between
    from .procedure import run_batch

    scene = ChartScene(rows=rows_between(4.7, 5.0), markers=0, scale=1.02)
    write_atomically(folder / "任务/图.png", encode(scene.photograph(Camera((960, 1060), SCAN_DPI / 25.4))))
    job = f'kind = "eye-chart"\n[[photos]]\nimage = "图.png"\nrows = "4.7:5.0"\ndpi = {SCAN_DPI}'
    write_atomically(folder / "任务/job.toml", job.encode())
    [line] = run_batch(folder / "任务", folder / "结果", jobs=1).lines.values()
    value = next((own.value for own in line.figures if own.id == "height/5.0"), None)
    truth = scene.height_mm(scene.rows[-1])
    if value is None or abs(value - truth) > WITHIN_MM:
        raise Refusal(
            f"{value} mm, not {truth:.3f}. {line.reason}", f"{value} mm，应为 {truth:.3f}。{say(line.reason, 'zh')}"
        )
    return Text(f"{value:.3f} mm, where the truth is {truth:.3f}", f"{value:.3f} mm，真值 {truth:.3f}")


def _producers() -> str:
    from ..cameras.producers import find_producers

    paths = list(find_producers())
    for path in paths:
        ctypes.CDLL(str(path), winmode=0 if sys.platform == "win32" else None)  # as GenICam's loader, by PATH too
    return "; ".join(path.name for path in paths) or Text("none, which only GenICam needs", "无（仅 GenICam 相机需要）")
