"""GigE Vision, USB3 Vision and other GenICam cameras, through harvesters."""

import time
from collections.abc import Callable
from contextlib import ExitStack, nullcontext, suppress
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

from ..datasets.stored_sets import Identity, Settings
from ..errors import Refusal, Text, join
from .device import Device, Readout, Stream, incomplete, timed_out, unplugged
from .features import Features
from .pfnc import unpack
from .producers import SEARCH_PATH, Files, find_producers, opened
from .watchdog import Watchdog

T = TypeVar("T")
OPENING_S = 30.0  # a producer looks for a second on each of its interfaces
GRACE_S = 2.0  # for the driver to report its own timeout


def list_genicam(cti: Files = ()) -> tuple[list[Identity], list[Text]]:
    """The cameras, and what is wrong with any producer on the search path."""
    found: list[Identity] = []
    faults = []
    for path, named in find_producers(cti).items():
        driver = Watchdog()
        try:
            found += driver.call(partial(_identities, path), OPENING_S)
        except Refusal as refusal:
            if named:
                raise
            faults.append(refusal.text)
        finally:
            driver.finish(lambda: None, 0)
    return list(dict.fromkeys(found)), faults


def _identities(path: Path) -> list[Identity]:
    with opened(path) as harvester:
        return [_identity(info) for info in harvester.device_info_list]


def _identity(info: Any) -> Identity:
    facts = info.property_dict
    serial, model = str(facts.get("serial_number") or facts["id_"]), str(facts.get("model") or "")
    simulated = str(facts["id_"]).startswith("VikyTL")
    return Identity(f"genicam:{serial}", f"{facts.get('vendor') or ''} {model}".strip(), serial, simulated)


class GenicamDevice(Device):
    def __init__(self, serial: str, cti: Files, timeout_s: float) -> None:
        producers = find_producers(cti)
        self._driver, self._resources = Watchdog(), ExitStack()
        try:
            identity = self._driver.call(lambda: self._open(serial, producers), OPENING_S)
        except BaseException:
            self.close()
            raise
        super().__init__(identity, timeout_s)

    def _open(self, serial: str, producers: dict[Path, bool]) -> Identity:
        seen = []
        for path, named in producers.items():
            with nullcontext() if named else suppress(Refusal):
                harvester = self._resources.enter_context(opened(path))
                seen += [(_identity(info), harvester, info) for info in harvester.device_info_list]
        for identity, harvester, info in seen:
            if identity.serial == serial:
                self._acquirer = _acquire(harvester, info)
                self._resources.callback(self._acquirer.destroy)
                return identity
        raise _not_found([identity.source for identity, *_ in seen], bool(producers))

    def close(self) -> None:
        self._driver.finish(self._resources.close, OPENING_S)

    def _call(self, function: Callable[[], T], wait_s: float = 0) -> T:
        from genicam import genapi, gentl

        try:
            return self._driver.call(function, (wait_s or self.timeout_s) + GRACE_S)
        except (gentl.GenericException, genapi.GenericException) as error:
            raise unplugged() from error

    @property
    def _features(self) -> Features:
        return Features(self._acquirer.remote_device.node_map)

    def _apply(self, wanted: Settings) -> None:
        self._call(lambda: self._features.apply(wanted))

    def _read_back(self) -> Settings:
        return self._call(lambda: self._features.settings())

    def _fresh(self, count: int) -> Stream:
        """The camera streams only during a request, so no buffer can hold an older frame."""
        wait_s = self.timeout_s + (self._read_back().exposure_ms or 0) / 1000
        self._call(self._acquirer.start)
        try:
            for _ in range(count):
                yield self._call(lambda: self._fetch(wait_s), wait_s)
        finally:
            with suppress(Refusal):
                self._call(self._acquirer.stop)

    def _fetch(self, wait_s: float) -> Readout:
        start = time.time()  # the clock by which harvesters waits
        buffer = self._acquirer.try_fetch(timeout=wait_s, is_raw=True)
        if buffer is None:  # it gives up early only on an incomplete buffer
            raise timed_out(wait_s) if time.time() - start >= wait_s else incomplete()
        try:
            return _readout(buffer, self._features)
        finally:
            buffer.parent.queue_buffer(buffer)


def _acquire(harvester: Any, info: Any) -> Any:
    from genicam import genapi, gentl

    try:
        return harvester.create(info)
    except (gentl.ResourceInUseException, gentl.AccessDeniedException, gentl.BusyException) as error:
        raise Refusal(
            "the camera is in use. Close the other program, such as the maker's viewer.",
            "相机正被占用。请关闭其他程序（如厂商的查看软件）。",
        ) from error
    except (gentl.GenericException, genapi.GenericException) as error:
        raise unplugged() from error


def _readout(buffer: Any, features: Features) -> Readout:
    """From the raw bytes: harvesters' own arrays keep a line's padding, and need whole groups of packed pixels."""
    from genicam import gentl

    def told(name: str, otherwise: int) -> int:
        try:
            return int(getattr(buffer, name))
        except gentl.GenericException:  # a producer need not know
            return otherwise

    width, height = told("width", features.get("Width")), told("height", features.get("Height"))
    if 0 < told("delivered_image_height", height) < height:
        raise incomplete()
    data = memoryview(buffer.raw_buffer)[told("image_offset", 0) : told("size_filled", 0) or None]
    return unpack(data, features.get("PixelFormat"), width, height, told("padding_x", 0))


def _not_found(sources: list[str], has_producer: bool) -> Refusal:
    if not has_producer:
        return Refusal(
            f"no GenTL producer is known. Name the maker's .cti file with --cti, or set {SEARCH_PATH}.",
            f"未找到 GenTL 驱动。请用 --cti 指定厂商的 .cti 文件，或设置 {SEARCH_PATH}。",
        )
    others = join(sources or [Text("none", "无")])
    return Refusal(
        f"no such camera. Check its cable and power. Found: {others}.",
        f"找不到此相机，请检查连线和电源。现有：{others.zh}。",
    )
