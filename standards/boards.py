"""Calibration boards, laid out as OpenCV's are, so that bought boards serve as well as printed ones."""

import re
from dataclasses import dataclass
from typing import Self

from ..errors import Refusal, Text, join
from .lengths import parse_length_um

KINDS = {
    "chessboard": Text("Chessboard", "棋盘格"),
    "charuco": Text("ChArUco board", "ChArUco 标定板"),
    "dots": Text("Grid of dots", "圆点阵列"),
    "asymmetric-dots": Text("Asymmetric grid of dots", "非对称圆点阵列"),
}
USUAL = {
    "chessboard": ("9x6", "25mm"),
    "charuco": ("10x7", "24mm"),
    "dots": ("9x6", "25mm"),
    "asymmetric-dots": ("4x11", "15mm"),
}
COUNTS = (3, 40)
MARKER_SHARE = 0.7  # of a ChArUco square

Point = tuple[float, float]


@dataclass(frozen=True)
class Board:
    """The size counts a chessboard's inner corners, a ChArUco board's squares, or dots. The pitch is between rows."""

    kind: str
    columns: int
    rows: int
    pitch_mm: float

    @classmethod
    def read(cls, kind: str, size: str | None = None, pitch: str | None = None) -> Self:
        """As typed, such as "chessboard", "9x6" and "25mm". What is left out is as `graticule target` prints it."""
        kind = kind.strip().lower().replace("_", "-")
        if kind not in KINDS:
            raise Refusal(f"the board must be one of {join(KINDS)}.", f"标定板须为 {join(KINDS).zh} 之一。")
        counts = re.fullmatch(r"\s*(\d{1,3})\s*[xX×*,]\s*(\d{1,3})\s*", size or USUAL[kind][0])
        if not counts or not all(COUNTS[0] <= int(count) <= COUNTS[1] for count in counts.groups()):
            raise Refusal(
                f"write the board's size like 9x6, with from {COUNTS[0]} to {COUNTS[1]} each way.",
                f"标定板规格请写成 9x6 的形式，每个方向为 {COUNTS[0]} 至 {COUNTS[1]}。",
            )
        return cls(kind, int(counts[1]), int(counts[2]), float(parse_length_um(pitch or USUAL[kind][1])) / 1000)

    @property
    def size(self) -> str:
        return f"{self.columns}x{self.rows}"

    @property
    def extent_mm(self) -> Point:
        """Of the pattern, whose top left corner is the origin of its squares, markers and dots."""
        across, down = {
            "charuco": (self.columns, self.rows),
            "asymmetric-dots": (2 * self.columns + 1, self.rows + 1),
        }.get(self.kind, (self.columns + 1, self.rows + 1))
        return across * self.pitch_mm, down * self.pitch_mm

    @property
    def dot_mm(self) -> float:
        return self.pitch_mm * (0.5 if self.kind == "dots" else 0.7)

    def squares(self) -> list[Point]:
        """The centres of the black ones."""
        return self._cells(0) if self.kind in ("chessboard", "charuco") else []

    def markers(self) -> list[Point]:
        """Their centres, in the order of their numbers in ArUco's dictionary of 5 × 5 cells."""
        return self._cells(1) if self.kind == "charuco" else []

    def dots(self) -> list[Point]:
        if not self.kind.endswith("dots"):
            return []
        places = [(column, row) for row in range(self.rows) for column in range(self.columns)]
        if self.kind == "asymmetric-dots":
            places = [(2 * column + row % 2, row) for column, row in places]
        return [((x + 1) * self.pitch_mm, (y + 1) * self.pitch_mm) for x, y in places]

    def _cells(self, parity: int) -> list[Point]:
        across, down = (round(side / self.pitch_mm) for side in self.extent_mm)
        cells = [(x, y) for y in range(down) for x in range(across) if (x + y) % 2 == parity]
        return [((x + 0.5) * self.pitch_mm, (y + 0.5) * self.pitch_mm) for x, y in cells]
