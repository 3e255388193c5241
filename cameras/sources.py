"""From a source's name to an open device."""

import re
from dataclasses import dataclass
from pathlib import Path

from ..datasets.stored_sets import Identity
from ..errors import Refusal, Text
from .device import LONGEST_TIMEOUT_S, TIMEOUT_S, Device
from .genicam import GenicamDevice, list_genicam
from .producers import Files
from .replay import ReplayDevice
from .simulated import SCENES, SimulatedDevice, identity_of
from .usb import UsbDevice, list_usb


@dataclass(frozen=True)
class Cameras:
    found: tuple[Identity, ...]
    warnings: tuple[Text, ...]


def list_cameras(cti: Files = ()) -> Cameras:
    """The GenICam and USB cameras that are connected, and the simulator's scenes."""
    genicam, warnings = list_genicam(cti)
    return Cameras((*genicam, *list_usb(), *map(identity_of, SCENES)), tuple(warnings))


def open_camera(source: str, cti: Files = (), timeout_s: float = TIMEOUT_S) -> Device:
    """Open `genicam:SERIAL`, `usb:NUMBER`, `replay:PATH` or `sim:SCENE`."""
    if not 0 < timeout_s <= LONGEST_TIMEOUT_S:
        raise Refusal("the timeout must be above 0 s, and at most an hour.", "超时时间须大于 0 s，且不超过一小时。")
    kind, name = [*re.split("[:：]", source, maxsplit=1), ""][:2]
    try:
        match kind.strip().lower():
            case "genicam" if name:
                return GenicamDevice(name.strip(), cti, timeout_s)
            case "usb" if re.fullmatch(r"\d\d?", name):
                return UsbDevice(int(name), timeout_s)
            case "replay" if name:
                return ReplayDevice(Path(name).expanduser(), timeout_s)
            case "sim":
                return SimulatedDevice(name.strip().lower())
        raise Refusal(
            "a source is genicam:SERIAL, usb:NUMBER, replay:PATH or sim:SCENE. `graticule cameras` lists them.",
            "图像源须为 genicam:序列号、usb:编号、replay:路径 或 sim:场景，可用 `graticule cameras` 查看。",
        )
    except Refusal as refusal:
        raise refusal.about(source) from None
