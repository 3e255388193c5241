"""Jobs carried out in the background, so that the page never waits for one."""

import logging
import threading
import time
from contextlib import nullcontext, suppress
from dataclasses import dataclass, replace
from pathlib import Path

from ..datasets.names import JOB_FILE
from ..errors import Language, Refusal, Text
from ..pipelines.registry import run_whole
from ..standards.results import Result
from ..vision.memory import Memory, remembering
from .jobs import StoredJob
from .office.issuing import Filing, file_documents, write_draft
from .pictures import keep_refusal, keep_result

AT_ONCE = 2
CHANGED = Text(
    "The job was changed meanwhile, so nothing was issued. Check it, and issue again.",
    "任务在此期间有改动，未出具文件。请检查后重新出具。",
)
UNEXPECTED = Text(
    "The job stopped on a fault in graticule. Its entries are kept; the station's window has the details.",
    "graticule 内部出错，任务已中止。已填写的内容均已保存，详情见工作站的命令窗口。",
)


@dataclass(frozen=True)
class Issue:
    """A request for documents, of the entries as the operator saw them."""

    lang: Language
    edition: str
    filing: Filing | None = None  # without it they are a draft


@dataclass(frozen=True)
class Progress:
    running: bool = False
    issuing: bool = False
    refusal: Text | None = None
    declined: Text | None = None  # by the register, which leaves the verdict as it is
    seconds: float = 0  # that the last run took
    edition: str | None = None  # of the entries that it began with, to which alone its refusal applies


class Runs:
    """One run at a time for each job. Requests that come meanwhile become one more run after it."""

    def __init__(self) -> None:
        self._lock, self._turns = threading.Lock(), threading.Semaphore(AT_ONCE)
        self._patient = threading.Lock()  # a pile of photos takes one turn, and leaves the other to the operator
        self._progress: dict[Path, Progress] = {}
        self._asked: dict[Path, Issue | None] = {}
        self._memory: Memory | None = None  # of the last run that an operator waited for

    def progress(self, job: StoredJob) -> Progress:
        return self._progress.get(job.home, Progress())

    def start(self, job: StoredJob, issue: Issue | None = None, can_wait: bool = False) -> None:
        """Check a job and, if that is asked, write its documents."""
        with self._lock:
            before = self.progress(job)
            self._asked[job.home] = issue or self._asked.get(job.home)
            self._progress[job.home] = Progress(True, before.issuing or bool(issue), seconds=before.seconds)
        if not before.running:
            threading.Thread(target=self._work, args=[job, can_wait], daemon=True).start()

    def _work(self, job: StoredJob, can_wait: bool) -> None:
        while True:
            with self._patient if can_wait else nullcontext(), self._turns:
                with self._lock:
                    issue = self._asked.pop(job.home)
                started, edition = time.monotonic(), None
                with suppress(Refusal, OSError):  # the run will say why
                    edition = job.entries().edition()
                with remembering(self._memory) as memory:
                    outcome = _attempt(job, issue)
                self._memory, can_wait = self._memory if can_wait else memory, False
            with self._lock:
                if job.home not in self._asked:
                    self._progress[job.home] = replace(outcome, seconds=time.monotonic() - started, edition=edition)
                    return


def _attempt(job: StoredJob, issue: Issue | None) -> Progress:
    try:
        result = _checked(job)
        return _write(job, result, issue) if issue else Progress()
    except Refusal as refusal:
        return Progress(refusal=refusal.text)
    except OSError as error:
        return Progress(refusal=unusable(error).text)
    except Exception:
        logging.getLogger(__name__).exception("%s stopped", job.name)
        return Progress(refusal=UNEXPECTED)


def _checked(job: StoredJob) -> Result:
    try:
        result = run_whole(job.folder.inputs(job.home), JOB_FILE)
    except Refusal as refusal:
        keep_refusal(job, refusal)
        raise
    keep_result(job, result)
    return result


def _write(job: StoredJob, result: Result, issue: Issue) -> Progress:
    if issue.edition != job.entries().edition():
        return Progress(declined=CHANGED) if issue.filing else Progress(refusal=CHANGED)
    if issue.filing is None:
        write_draft(job, result, issue.lang)
        return Progress()
    try:
        file_documents(job, result, issue.lang, issue.filing)
    except Refusal as refusal:
        return Progress(declined=refusal.text)
    return Progress()


def unusable(error: OSError) -> Refusal:
    return Refusal(
        f"The folder cannot be read or written ({error.strerror}). Check its permissions and free space.",
        f"无法读写文件夹（{error.strerror}），请检查权限和剩余空间。",
    )
