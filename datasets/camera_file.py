"""The camera file: what `graticule calibrate` has found out about one camera, as JSON (docs/calibration.md)."""

import base64
import datetime
import json
from pathlib import Path
from typing import Annotated, Any, Self

import cv2
import numpy as np
from numpy.typing import NDArray
from pydantic import Field, model_validator

from .. import __version__
from ..errors import Refusal
from ..standards.results import Source, Value
from .files import decode_text, read_bytes, source_of
from .images import Picture
from .stored_sets import Region

FORMAT = 1
KIND = "graticule-camera"
MAX_FILE_MB = 512
PARTS = ("lens", "scale", "tone", "flat")

Nine = Annotated[tuple[float, ...], Field(min_length=9, max_length=9)]


class Part(Value):
    date: datetime.date = Field(default_factory=datetime.date.today)
    simulated: bool = False
    result: dict[str, Any] = Field(default_factory=dict, repr=False)  # as --json prints it, with the residual plot


class LensPart(Part):
    terms: Nine  # fx, fy, cx, cy, k1, k2, p1, p2 and k3, as OpenCV defines them
    covariance: Annotated[tuple[Nine, ...], Field(min_length=9, max_length=9)]

    @model_validator(mode="after")
    def _is_possible(self) -> Self:
        np.linalg.cholesky(self.covariance)
        if min(self.terms[:2]) <= 0:
            raise ValueError("a focal length is positive")
        return self


class ScalePart(Part):
    pixel_um: float = Field(gt=0)  # after the lens's correction, if the file has one
    U_percent: float = Field(gt=0)


class TonePart(Part):
    bits: int = Field(ge=8, le=16)
    light: tuple[Annotated[float, Field(ge=0, le=1)], ...] = Field(min_length=2)  # at even steps from black to white
    u_power: float = Field(gt=0, lt=0.5)

    @model_validator(mode="after")
    def _rises(self) -> Self:
        if np.any(np.diff(self.light) < 0) or self.light[-1] != 1:
            raise ValueError("the light rises to 1")
        return self


class FlatPart(Part):
    bits: int = Field(ge=8, le=16)
    bad_pixels: tuple[tuple[int, int], ...]
    dark: str = Field(default="", repr=False)  # see `pack_map`
    flat: str = Field(default="", repr=False)


class CameraFile(Value):
    format: int = FORMAT
    kind: str = KIND
    version: str = __version__
    size_px: tuple[int, int]
    serial: str = ""  # these two are known where the pictures were a stored set
    region: Region | None = None
    lens: LensPart | None = None
    scale: ScalePart | None = None
    tone: TonePart | None = None
    flat: FlatPart | None = None

    @model_validator(mode="after")
    def _has_whole_maps(self) -> Self:
        if self.flat:
            bad = np.reshape(self.flat.bad_pixels, (-1, 2))
            if np.any((bad < 0) | (bad >= self.size_px)):
                raise ValueError("a bad pixel lies in the picture")
            unpack_map(self.flat.dark), unpack_map(self.flat.flat)
        return self

    @classmethod
    def blank(cls, picture: Picture) -> Self:
        """For the camera that took this picture."""
        return cls(size_px=picture.codes.shape[::-1], serial=picture.serial, region=picture.settings.region)

    def require_same_camera(self, picture: Picture, name: str) -> None:
        size, own = (" × ".join(map(str, sides)) for sides in (picture.codes.shape[::-1], self.size_px))
        if size != own:
            raise Refusal(
                f"it has {size} pixels, and {name} is for {own}. "
                "Do not crop, turn or scale it; or calibrate this size.",
                f"图片为 {size} 像素，而 {name} 对应 {own} 像素。请勿裁剪、旋转或缩放图片，或按此尺寸重新标定。",
            ).about(picture.source.name)
        region = picture.settings.region
        if (self.serial and picture.serial not in ("", self.serial)) or (
            self.region and region not in (None, self.region)
        ):
            raise Refusal(
                f"it is from another camera, or another region of the sensor, than {name}. Calibrate this one.",
                f"图片与 {name} 不是来自同一相机或传感器的同一区域，请另行标定。",
            ).about(picture.source.name)

    def to_bytes(self) -> bytes:
        return json.dumps(self.model_dump(mode="json"), ensure_ascii=True, indent=1).encode()


def read_camera(path: Path, name: str | None = None) -> tuple[CameraFile, Source]:
    data = read_bytes(path, MAX_FILE_MB)
    try:
        stored = json.loads(decode_text(data))
        if stored["kind"] != KIND:
            raise ValueError("another kind of file")
        if stored["format"] <= FORMAT:
            file = CameraFile.model_validate(stored)
            simulated = any(part.simulated for key in PARTS if (part := getattr(file, key)))
            return file, source_of(name or path.name, data, simulated)
    except (ValueError, KeyError, TypeError, RecursionError, cv2.error) as error:
        raise Refusal(
            "this is not a camera file, or it is damaged. Name one that `graticule calibrate` wrote.",
            "不是相机文件，或文件已损坏。请指定由 `graticule calibrate` 生成的文件。",
        ).about(path) from error
    raise Refusal(
        "a later release wrote this file. Update graticule.", "文件由更新的版本写出，请升级 graticule。"
    ).about(path)


def pack_map(shares: NDArray[Any] | None) -> str:
    """Shares of white, as a PNG of 16 bits in Base64."""
    if shares is None:
        return ""
    codes = np.rint(np.clip(shares, 0, 1) * 65535).astype(np.uint16)
    return base64.b64encode(cv2.imencode(".png", codes, [cv2.IMWRITE_PNG_COMPRESSION, 4])[1].tobytes()).decode()


def unpack_map(packed: str) -> NDArray[np.float32] | None:
    if not packed:
        return None
    codes = cv2.imdecode(np.frombuffer(base64.b64decode(packed), np.uint8), cv2.IMREAD_UNCHANGED)
    if codes is None or codes.dtype != np.uint16 or codes.ndim != 2:
        raise ValueError("a map is a grey PNG of 16 bits")
    return np.asarray(codes / np.float32(65535), np.float32)
