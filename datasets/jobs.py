"""A TOML file as Notepad saves it, with its numbers exactly as typed."""

import re
import tomllib
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path
from typing import Any

from ..errors import Refusal, Text
from ..standards.results import Source
from .files import SIMULATED, decode_text, read_bytes, source_of

MAX_FILE_MB = 1
# The usual slips, each by a pattern in the line at fault.
_HINTS = {
    r"^[^#\"']*[“”‘’＝，［］【】＃．０-９]|^[^#]*= *\"[^\"]*[“”][^\"]*$": Text(
        "Type quotes, digits and punctuation in their English, half-width forms.", "引号、数字和标点请用英文半角输入。"
    ),
    r"\\": Text("Write a path with / or between single quotes.", "路径请用 / 分隔，或放在单引号内。"),
    r"= *(#|$)": Text("Give it a value, or put # before it.", "请填写数值，或在行首加 #。"),
    r"= *\d{4}[-/.年]": Text("Write a date as 2025-03-09.", "日期请写成 2025-03-09。"),
    r"= *[+-]?\d+,\d": Text(
        "Write decimals with a point, and a list in [ ].", "小数点请用“.”，多个数值请放在 [ ] 内。"
    ),
}
# Strings and comments, so that a quotation mark within one does not begin another. The group is a plain string.
_TOKENS = re.compile(r"\"{3}.*?\"{3}|'{3}.*?'{3}|'[^'\n]*'|#[^\n]*|(\"(?:[^\"\\\n]|\\.)*\")", re.DOTALL)
_TWICE = Text("This key or table is given twice. Keep one.", "此键或表出现了两次，请只保留一个。")
_GENERAL = Text(
    'Write key = value, with text in "quotes" and numbers without units.',
    '请写成“键 = 值”，文字加英文引号 "…"，数值不带单位。',
)


@dataclass(frozen=True)
class JobFile:
    source: Source
    keys: dict[str, Any]


def read_toml(path: Path, name: str | None = None) -> JobFile:
    data = read_bytes(path, MAX_FILE_MB)
    try:
        text = decode_text(data)
        keys = parse_toml(text)
    except Refusal as refusal:
        raise refusal.about(path) from None
    simulated = any(SIMULATED in line.partition("#")[2] for line in text.splitlines())
    return JobFile(source_of(name or path.name, data, simulated), keys)


def _with_backslashes_kept(token: re.Match[str]) -> str:
    r"""A path pasted from Explorer, "data\new.csv", means what it says. One that a program escaped is left alone."""
    text = token[1] or ""
    lone = "\\" in re.sub(r'\\(\\|"|u[0-9a-fA-F]{4})', "", text)
    is_path = re.search(r'\.[A-Za-z]{3,4}"$', text) and '"' not in text[1:-1]
    return text.replace("\\", "\\\\") if lone and is_path else token[0]


def parse_toml(text: str) -> dict[str, Any]:
    text = re.sub(r"\r\n?", "\n", text).replace("\u3000", " ").replace("\xa0", " ").rstrip("\x1a")
    try:
        return tomllib.loads(_TOKENS.sub(_with_backslashes_kept, text), parse_float=Decimal)
    except (ValueError, ArithmeticError, RecursionError) as error:
        lines = text.rstrip("\n").split("\n")
        place = re.search(r"at line (\d+)", str(error))
        number = min(int(place[1]), len(lines)) if place else len(lines)
        line = lines[number - 1].strip()[:80]
        hint = next((hint for pattern, hint in _HINTS.items() if re.search(pattern, line)), _GENERAL)
        if re.search("overwrite|twice", str(error)):
            hint = _TWICE
        raise Refusal(
            f"line {number} cannot be read: {line}\n{hint}", f"第 {number} 行无法解析：{line}\n{hint.zh}"
        ) from error
