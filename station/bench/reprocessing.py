"""Stored jobs or pictures measured again, as a batch in the background: one at a time, each in its own folder."""

import datetime
import itertools
import json
import logging
import os
import threading
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path

from pydantic import BaseModel, ValidationError

from ...batch import store
from ...batch.changes import Change
from ...batch.pages.tables import CHANGES, verdicts_first, worst_first
from ...batch.pages.terminal import outcome_lines
from ...batch.plan import Batch, T
from ...batch.procedure import carry_out, make_plan
from ...batch.summary import OUTCOMES, Figure, Outcome
from ...batch.writer import WORKBOOK, Writer
from ...datasets.names import JOB_FILE, PICTURE_SUFFIXES
from ...datasets.writing import write_atomically
from ...errors import Language, Refusal, Text, join
from ...pipelines.processes import cores
from ..folder import Folder
from ..forms.fields import job_form
from ..forms.messages import for_the_form
from ..jobs import CAPTURES, StoredJob
from ..runs import UNEXPECTED, unusable
from ..values import Json, for_page

RUNS, SETS = "reprocessed", "sets"
_ORDER, _OUTCOME = ".order.json", ".outcome.json"  # hidden, since a batch wants its folder empty
TIMEOUT_S = 600
MOST_SHOWN = 200


class Order(BaseModel):
    """Names are from the station's folder."""

    source: str = "."  # a folder of jobs or, with `each`, of pictures
    each: str = ""  # the job to run on every picture
    camera: str = ""
    compare: str = ""  # an earlier run
    lang: Language = "en"


class _CancelledError(Exception):
    pass


@dataclass
class _Running:
    name: str
    done: int = 0
    total: int = 0
    label: str = ""
    cancelled: threading.Event = field(default_factory=threading.Event)

    def __call__(self, steps: Iterable[T], total: int, label: Text) -> Iterator[T]:
        self.done, self.total, self.label = 0, total, label
        for step in steps:
            if self.cancelled.is_set():
                raise _CancelledError
            self.done += 1
            yield step


class Reprocessing:
    def __init__(self, folder: Folder) -> None:
        self.folder, self._lock = folder, threading.Lock()
        self._running: _Running | None = None

    def start(self, order: Order) -> None:
        for name in (order.source, order.each, order.camera, f"{RUNS}/{order.compare}"):
            self.folder.path(name)
        if order.each:
            _require_general(StoredJob.named(self.folder, order.each))
        with self._lock:
            self._require_idle()
            names = (f"{datetime.date.today()}-{number}" for number in itertools.count(1))
            name = next(name for name in names if not os.path.lexists(self._home(name)))
            write_atomically(self._home(name) / _ORDER, order.model_dump_json().encode())
            self._launch(name)

    def resume(self, name: str) -> None:
        """Only what is missing or has changed is measured."""
        with self._lock:
            self._require_idle()
            self._launch(name)

    def cancel(self) -> None:
        """It ends with the input in hand."""
        if running := self._running:
            running.cancelled.set()

    def state(self) -> Json:
        running, orders = self._running, self.folder.path(RUNS).glob(f"*/{_ORDER}")
        runs = []
        for path in sorted(filter(self.folder.has_file, orders), key=lambda own: own.stat().st_mtime_ns, reverse=True):
            with suppress(Refusal):
                runs.append({"name": path.parent.name, **dict(self._order(path.parent.name))})
        return {
            "running": running and vars(running) | {"cancelled": running.cancelled.is_set()},
            "runs": [run | {"finished": self.folder.has_file(self.workbook(run["name"]))} for run in runs],
        }

    def outcome(self, name: str) -> Json:
        with suppress(OSError, ValueError):
            return dict(json.loads(self.folder.path(_OUTCOME, self._home(name)).read_bytes()))
        return {}

    def workbook(self, name: str) -> Path:
        return self._home(name) / WORKBOOK

    def _home(self, name: str) -> Path:
        return self.folder.path(f"{RUNS}/{name}")

    def _order(self, name: str) -> Order:
        try:
            return Order.model_validate_json(self.folder.path(_ORDER, self._home(name)).read_bytes())
        except (OSError, ValidationError):
            raise Refusal("there is no such run.", "找不到这次处理。").about(name[:200]) from None

    def _require_idle(self) -> None:
        if self._running:
            raise Refusal("Another run is under way. Wait for it, or cancel it.", "另一次处理正在进行，请等待或取消。")

    def _launch(self, name: str) -> None:
        order = self._order(name)
        (self._home(name) / _OUTCOME).unlink(missing_ok=True)
        self._running = _Running(name)
        threading.Thread(target=self._work, args=[order, self._running], daemon=True).start()

    def _work(self, order: Order, running: _Running) -> None:
        outcome: Json = {}
        try:
            outcome = self._shown(self._run(order, running), order)
        except _CancelledError:
            pass
        except (Refusal, OSError) as error:
            refusal = error if isinstance(error, Refusal) else unusable(error)
            outcome = {"refusal": for_the_form(refusal.text, self.folder.root)}
        except Exception:
            logging.getLogger(__name__).exception("%s stopped", running.name)
            outcome = {"refusal": UNEXPECTED}
        with suppress(Refusal):
            write_atomically(self._home(running.name) / _OUTCOME, json.dumps(for_page(outcome)).encode())
        self._running = None

    def _run(self, order: Order, running: _Running) -> Batch:
        path = self.folder.path
        each = StoredJob.named(self.folder, order.each).home / JOB_FILE if order.each else None
        options = {"camera": path(order.camera) if order.camera else None}
        plan = make_plan(path(order.source), self._home(running.name), each, options, TIMEOUT_S, Writer(order.lang))
        earlier = self._home(order.compare) if order.compare else None
        # One core is left for the page.
        return carry_out(replace(plan, fence=self.folder), max(cores() - 1, 1), None, earlier, running)

    def _shown(self, batch: Batch, order: Order) -> Json:
        lines = (batch.lines[name] for name in worst_first(batch.lines)[:MOST_SHOWN])
        changes = verdicts_first(store.kept_in(self._home(order.compare)), batch.lines) if order.compare else iter(())
        return {
            "summary": list(outcome_lines(batch.counts, batch.reused, batch.only_incomplete, batch.changes)),
            "lines": [
                [
                    _input(own.name),
                    "" if order.each else own.serial,
                    OUTCOMES[own.verdict],
                    self._worded(own.reason, own.kind),
                ]
                for own in lines
            ],
            "changes": list(map(_change, itertools.islice(changes, MOST_SHOWN))),
        }

    def _worded(self, reason: str, kind: str) -> Text:
        return for_the_form(reason, self.folder.root, job_form(kind or "eye-chart"))


def _require_general(job: StoredJob) -> None:
    """What the operator counted or measured on one chart must not settle another."""
    photos = job.keys().get("photos")
    if isinstance(photos, list) and any(
        isinstance(own, dict) and own.keys() & {"counts", "top_height_mm"} for own in photos
    ):
        raise Refusal(
            "it has a count or a caliper reading of its own chart. Choose a job with neither.",
            "此任务含有该视力表的人工清点个数或卡尺读数，请另选一个任务。",
        ).about(job.name)


def _input(name: str) -> str:
    return name.removesuffix(f"/{JOB_FILE}")


def _change(change: Change) -> list[str]:
    def side(verdict: Outcome | None, figure: Figure | None) -> Text:
        value = f"{figure.value:.6g} {figure.unit}" if figure and figure.value is not None else ""
        return join(filter(None, [value, verdict and OUTCOMES[verdict]]), ", ", "，")

    old, new = side(change.old_verdict, change.old_figure), side(change.new_verdict, change.new_figure)
    figure = change.new_figure or change.old_figure
    return [_input(change.name), CHANGES[change.what], figure.label if figure else "", old, new]


def picture_sets(folder: Folder) -> list[Json]:
    """Those that were captured for no job, and those that were uploaded or copied into `sets`."""
    places = [place for top in (CAPTURES, SETS) for place in sorted(folder.path(top).glob("*")) if folder.holds(place)]
    counts = {place: sum(own.suffix.lower() in PICTURE_SUFFIXES for own in place.rglob("*")) for place in places}
    return [{"name": folder.name_of(place), "count": count} for place, count in counts.items() if count]
