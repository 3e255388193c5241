"""GenTL producers: the makers' drivers, through which GenICam cameras are found."""

import logging
import os
import threading
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from ..errors import Refusal

SEARCH_PATH = "GENICAM_GENTL64_PATH"

Files = Sequence[str | os.PathLike[str]]

# A producer can be open only once in a process, so its users share it.
_open: dict[Path, Any] = {}
_users: Counter[Path] = Counter()
_lock = threading.Lock()
_log = logging.getLogger("graticule.harvesters")
_log.addHandler(logging.NullHandler())


def find_producers(named: Files = ()) -> dict[Path, bool]:
    """Those named and those on the search path, each with whether the user named it."""
    folders = [Path(entry.strip('"')) for entry in os.environ.get(SEARCH_PATH, "").split(os.pathsep) if entry]
    found = {_locate(Path(name), folders): True for name in named}
    for folder in folders:
        for path in sorted(folder.glob("*.[cC][tT][iI]")):
            found.setdefault(path.resolve(), False)
    return found


def _locate(name: Path, folders: list[Path]) -> Path:
    """A bare name may also be on the search path, or be the simulated producer that genicam ships."""
    package = find_spec("genicam")
    shipped = [Path(folder) for folder in (package.submodule_search_locations if package else None) or ()]
    for path in (name, *(folder / name for folder in (*folders, *shipped) if name.parent == Path())):
        if os.path.isfile(path):  # noqa: PTH113 (Path.is_file can raise)
            return path.resolve()
    raise Refusal(
        "no such producer. Name the .cti file that came with the camera's software.",
        "找不到此 GenTL 驱动。请指定相机软件附带的 .cti 文件。",
    ).about(name)


@contextmanager
def opened(path: Path) -> Iterator[Any]:
    """A harvester that has listed this producer's devices."""
    with _lock:
        if path not in _open:
            _open[path] = _load(path)
        _users[path] += 1
    try:
        yield _open[path]
    finally:
        with _lock:
            _users[path] -= 1
            if not _users[path]:
                _open.pop(path).reset()


def _load(path: Path) -> Any:
    try:
        from genicam import gentl
        from harvesters.core import Harvester, ParameterKey, ParameterSet
    except ImportError as error:
        raise Refusal(
            "GenICam needs the packages harvesters and genicam, which are not made for Intel Macs.",
            "GenICam 需要 harvesters 和 genicam 软件包，它们不支持 Intel 芯片的 Mac。",
        ) from error
    try:  # harvesters would pass over a bad file in silence
        producer = gentl.GenTLProducer.create_producer()
        producer.open(str(path))
        producer.close()
    except gentl.GenericException as error:
        raise Refusal(
            "this producer cannot be loaded. Install the 64-bit version of the camera's software again.",
            "无法加载此 GenTL 驱动。请重新安装相机软件的 64 位版本。",
        ).about(path) from error
    harvester = Harvester(config=ParameterSet({ParameterKey.LOGGER: _log}))
    harvester.add_file(str(path))
    harvester.update()
    return harvester
