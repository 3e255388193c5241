"""Other processes of this program, which take pickled orders on standard input and answer on standard output.

The standard pools will not do: one death breaks them whole, they cannot end one task that hangs, and they run the
caller's script again in each worker.
"""

import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from typing import IO, Any, NoReturn

CORES = "GRATICULE_CORES"
# With a process on every core, more threads would only get in each other's way.
_THREADS = (
    "OPENCV_FOR_THREADS_NUM",
    "OPENBLAS_NUM_THREADS",
    "OMP_NUM_THREADS",
    "MKL_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
)
_M_TRIM_THRESHOLD, _M_MMAP_THRESHOLD = -1, -3  # from glibc's malloc.h


class DiedError(Exception):
    def __init__(self, status: int | None) -> None:
        super().__init__(status)
        self.status = status


def cores() -> int:
    """Those that this process may use."""
    own = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    most = os.environ.get(CORES, "").strip()
    return min(own, max(int(most), 1)) if most.isdecimal() else own


def keep_memory() -> None:
    """glibc would hand each picture's arrays back to the system, only to fault the same pages in again for the next."""
    if sys.platform == "linux":
        import ctypes

        with suppress(OSError, AttributeError):  # another C library
            ctypes.CDLL(None).mallopt(_M_MMAP_THRESHOLD, 32 * 2**20)
            ctypes.CDLL(None).mallopt(_M_TRIM_THRESHOLD, 256 * 2**20)


class Process:
    """One that runs a module, which calls `serve`. It starts with its first order, and again after it has ended."""

    def __init__(self, module: str, own_cores: int = 1) -> None:
        self._module, self._cores = module, own_cores
        self._process: subprocess.Popen[bytes] | None = None
        self._answers: queue.SimpleQueue[tuple[Any, ...]] = queue.SimpleQueue()

    def ask(self, order: object, timeout_s: float | None = None) -> Any:
        """Its answer. Else a TimeoutError, a DiedError, or the OSError for which it cannot start."""
        process = self._process if self._process and self._process.poll() is None else self._start()
        assert process.stdin is not None
        with suppress(OSError, ValueError):  # if it has just died, the answer says so
            pickle.dump(order, process.stdin, pickle.HIGHEST_PROTOCOL)
            process.stdin.flush()
        try:
            answered = self._answers.get(timeout=timeout_s)
        except queue.Empty:
            self.stop()
            raise TimeoutError from None
        if not answered:
            self.stop()
            raise DiedError(process.returncode)
        return answered[0]

    def stop(self) -> None:
        process, self._process = self._process, None
        if process and process.stdin:
            process.kill()
            with suppress(OSError):
                process.stdin.close()
            with suppress(subprocess.TimeoutExpired):  # one that waits for a lost share cannot even be killed
                process.wait(5)

    def _start(self) -> "subprocess.Popen[bytes]":
        self.stop()
        environment = os.environ | dict.fromkeys(_THREADS, "1") | {CORES: str(self._cores)}
        environment["PYTHONPATH"] = os.pathsep.join(sys.path)
        command = [sys.executable, "-P", "-m", self._module]
        process = subprocess.Popen(
            command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, env=environment
        )
        self._process, self._answers = process, queue.SimpleQueue()
        threading.Thread(target=_collect, args=(process.stdout, self._answers), daemon=True).start()
        return process


def _collect(pipe: IO[bytes], answers: "queue.SimpleQueue[tuple[Any, ...]]") -> None:
    """In a thread, since Windows cannot wait on a pipe with a time limit. An empty tuple tells of the end."""
    try:
        with pipe, suppress(EOFError, OSError, pickle.UnpicklingError):
            while True:
                answers.put((pickle.load(pipe),))
    finally:
        answers.put(())


def serve(answer: Callable[[Any], object]) -> NoReturn:
    """The other end."""
    keep_memory()
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the parent, which then ends this
    # Private copies: what a library prints must not garble an answer, and on Windows a thread that waits on
    # standard input itself blocks the loading of DLLs.
    orders, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    nowhere = os.open(os.devnull, os.O_RDWR)
    os.dup2(nowhere, 0)
    os.dup2(nowhere, 1)
    waiting: queue.SimpleQueue[Any] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(orders, waiting), daemon=True).start()
    while True:
        pickle.dump(answer(waiting.get()), answers)
        answers.flush()


def _listen(orders: IO[bytes], waiting: "queue.SimpleQueue[Any]") -> None:
    """The pipe closes when the parent ends or is killed, and no process may outlive it."""
    try:
        while True:
            waiting.put(pickle.load(orders))
    finally:
        os._exit(0)
