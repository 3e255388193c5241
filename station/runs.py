"""Jobs carried out in the background, so that the page never waits for one."""

import itertools
import json
import logging
import os
import secrets
import shutil
import threading
import time
from dataclasses import dataclass, replace
from pathlib import Path

from ..errors import Language, Refusal, Text
from ..pipelines.registry import JOB_FILE, run_whole
from ..reports.documents import DOCUMENTS as PDFS
from ..reports.files import write_files
from ..reports.output import RESULT, save_result
from ..reports.page import Result, as_jpeg, bare_pictures
from .jobs import DOCUMENTS, LATEST, StoredJob

AT_ONCE = 2
SIZES = "pictures.json"  # of the originals, in whose pixels the outlines are given
DRAWING = threading.Lock()  # matplotlib serves one thread at a time
UNEXPECTED = Text(
    "The job stopped on a fault in graticule. Its entries are kept; the station's window has the details.",
    "graticule 内部出错，任务已中止。已填写的内容均已保存，详情见工作站的命令窗口。",
)


@dataclass(frozen=True)
class Progress:
    running: bool = False
    issuing: bool = False
    refusal: Text | None = None
    seconds: float = 0  # that the last run took


class Runs:
    """One run at a time for each job. Requests that come meanwhile become one more run after it."""

    def __init__(self) -> None:
        self._lock, self._turns = threading.Lock(), threading.Semaphore(AT_ONCE)
        self._progress: dict[Path, Progress] = {}
        self._asked: dict[Path, Language | None] = {}

    def progress(self, job: StoredJob) -> Progress:
        return self._progress.get(job.home, Progress())

    def start(self, job: StoredJob, documents_in: Language | None = None) -> None:
        """Check a job and, given a language, write its documents."""
        with self._lock:
            before = self.progress(job)
            self._asked[job.home] = documents_in or self._asked.get(job.home)
            self._progress[job.home] = Progress(True, before.issuing or bool(documents_in), None, before.seconds)
        if not before.running:
            threading.Thread(target=self._work, args=[job], daemon=True).start()

    def forget_refusal(self, job: StoredJob) -> None:
        """After an edit, which may have mended it."""
        with self._lock:
            self._progress[job.home] = replace(self.progress(job), refusal=None)

    def _work(self, job: StoredJob) -> None:
        while True:
            with self._turns:
                with self._lock:
                    lang = self._asked.pop(job.home)
                started = time.monotonic()
                refusal = _attempt(job, lang)
            with self._lock:
                if job.home not in self._asked:
                    self._progress[job.home] = Progress(refusal=refusal, seconds=time.monotonic() - started)
                    return


def _attempt(job: StoredJob, documents_in: Language | None) -> Text | None:
    try:
        result = run_whole(job.folder.inputs(job.home), JOB_FILE)
        _keep_latest(job, result)
        if documents_in:
            _issue(job, result, documents_in)
    except Refusal as refusal:
        return refusal.text
    except OSError as error:
        return unusable(error).text
    except Exception:
        logging.getLogger(__name__).exception("%s stopped", job.name)
        return UNEXPECTED
    return None


def unusable(error: OSError) -> Refusal:
    return Refusal(
        f"The folder cannot be read or written ({error.strerror}). Check its permissions and free space.",
        f"无法读写文件夹（{error.strerror}），请检查权限和剩余空间。",
    )


def _keep_latest(job: StoredJob, result: Result) -> None:
    """The result, and its pictures without outlines, which the page draws itself."""
    views = bare_pictures(result)
    files = {name: as_jpeg(pixels) for name, pixels in views.items()}
    sizes = {name: pixels.shape[1::-1] for name, pixels in views.items()}
    write_files(job.path(LATEST), files | {SIZES: json.dumps(sizes).encode(), RESULT: result.to_json().encode()})


def _issue(job: StoredJob, result: Result, lang: Language) -> None:
    """Into a new numbered folder, whole or not at all. No earlier set is written to or moved."""
    shelf = job.path(DOCUMENTS)
    partial = shelf / f".{secrets.token_hex(6)}.partial"
    try:
        with DRAWING:
            save_result(result, partial, lang)
        earlier = [place for place in job.document_sets() if place.parent == shelf]
        if not earlier or _pdfs(job, earlier[0]) != _pdfs(job, partial):
            numbers = itertools.count(int(earlier[0].name) + 1 if earlier else 1)
            partial.rename(next(place for number in numbers if not os.path.lexists(place := shelf / str(number))))
    finally:
        shutil.rmtree(partial, ignore_errors=True)


def _pdfs(job: StoredJob, place: Path) -> dict[str, bytes]:
    return {name: (place / name).read_bytes() for name in PDFS if job.folder.has_file(place / name)}
