"""A GenICam camera's settings, by the names that the Standard Features Naming Convention (SFNC) gives them."""

from typing import Any

from ..datasets.stored_sets import Region, Settings
from ..errors import Refusal, join
from .pfnc import PixelFormat

EXPOSURE_US = ("ExposureTime", "ExposureTimeAbs")  # the second of each is from before SFNC 2
GAIN = ("Gain", "GainRaw")
REGION = ("OffsetX", "OffsetY", "Width", "Height")


class Features:
    """A camera's node map, any feature of which may be absent or locked."""

    def __init__(self, nodes: Any) -> None:
        self._nodes = nodes

    def _node(self, names: tuple[str, ...], to_write: bool = False) -> Any:
        from genicam import genapi

        usable = genapi.is_writable if to_write else genapi.is_readable
        nodes = (getattr(self._nodes, name, None) for name in names)
        return next((node for node in nodes if node is not None and usable(node.get_access_mode())), None)

    def get(self, *names: str) -> Any:
        node = self._node(names)
        return None if node is None else node.value

    def set_number(self, names: tuple[str, ...], value: float) -> None:
        """To the nearest value that the camera takes."""
        if (node := self._node(names, to_write=True)) is not None:
            value = min(max(value, node.min), node.max)
            whole = isinstance(node.value, int)
            node.value = node.min + int(value - node.min) // node.inc * node.inc if whole else float(value)

    def set_choice(self, name: str, choice: str) -> bool:
        node = self._node((name,), to_write=True)
        offered = {symbol.lower(): symbol for symbol in node.symbolics} if node is not None else {}
        if choice.lower() in offered:
            node.value = offered[choice.lower()]
        return choice.lower() in offered

    def apply(self, wanted: Settings) -> None:
        self.set_choice("AcquisitionMode", "Continuous")
        if wanted.pixel_format:
            self._set_format(wanted.pixel_format)
        if wanted.resolution:
            self._set_region((0, 0, *wanted.resolution))
        if wanted.region and self.get("OffsetX") is not None:
            self._set_region(wanted.region)
        if wanted.exposure_ms is not None:
            self.set_choice("ExposureAuto", "Off")
            self.set_number(EXPOSURE_US, 1000 * wanted.exposure_ms)
        if wanted.gain is not None:
            self.set_choice("GainAuto", "Off")
            self.set_number(GAIN, wanted.gain)

    def _set_format(self, name: str) -> None:
        if not self.set_choice("PixelFormat", name) and name.lower() != str(self.get("PixelFormat")).lower():
            offered = join(self._nodes.PixelFormat.symbolics)
            raise Refusal(
                f"the camera cannot be set to {name}. It offers {offered}.",
                f"相机不能设为 {name}，可选：{offered.zh}。",
            )
        PixelFormat.named(self.get("PixelFormat"))

    def _set_region(self, region: Region) -> None:
        """Offsets limit the size and the size limits offsets, hence the order."""
        x, y, width, height = region
        for name, value in (("OffsetX", 0), ("OffsetY", 0), ("Width", width), ("Height", height)):
            self.set_number((name,), value)
        self.set_number(("OffsetX",), x)
        self.set_number(("OffsetY",), y)

    def settings(self) -> Settings:
        exposure_us, (x, y, width, height) = self.get(*EXPOSURE_US), map(self.get, REGION)
        return Settings(
            exposure_ms=None if exposure_us is None else exposure_us / 1000,
            gain=self.get(*GAIN),
            region=None if x is None else (x, y or 0, width, height),
            resolution=(width, height),
            pixel_format=self.get("PixelFormat"),
        )
