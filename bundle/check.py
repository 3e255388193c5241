"""Whether every import and DLL is satisfied within the bundle or by Windows, and every name is one that it allows."""

import ast
import re
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

import pefile

from .gather import SITE

LONGEST_PATH = 130  # which leaves as much again for the folder that it is unpacked in
_OF_WINDOWS = """
    advapi32 avicap32 avifil32 bcrypt bcryptprimitives cfgmgr32 combase comctl32 comdlg32 crypt32 d3d11 dbghelp dxgi
    gdi32 imm32 iphlpapi kernel32 mf mfplat mfreadwrite msvcrt msvfw32 ncrypt ntdll ole32 oleaut32
    powrprof psapi rpcrt4 secur32 setupapi shell32 shlwapi ucrtbase user32 userenv version winhttp winmm ws2_32 wsock32
"""
WINDOWS_DLLS = {f"{name}.dll" for name in _OF_WINDOWS.split()}
BUILT_IN = {*sys.builtin_module_names, "msvcrt", "winreg", "nt"}
LEFT_OUT = {"distributed", "dask", "fcntl", "resource"}  # the cluster's extra, and what is imported only off Windows
_RESERVED = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\..*)?|.*[<>:\"|?*\\].*|.*[ .]", re.IGNORECASE)
_TRACE = """
import sys, graticule
graticule.run_demo("demo", "zh"), graticule.check_installation()
import graticule.station.server
print(*(name for name, own in sys.modules.items() if str(getattr(own, "__file__", "")).endswith(".py")))
"""


def modules_used(scratch: Path) -> list[str]:
    """Those written in Python that the demo, the doctor and the station load on this machine."""
    command = [sys.executable, "-P", "-c", _TRACE]  # or the bundle's own folder there would be taken for the package
    run = subprocess.run(command, cwd=scratch, stdout=subprocess.PIPE, text=True, check=True)
    return run.stdout.split()


def faults(root: Path, used: list[str]) -> list[str]:
    return [*lacking_imports(root, used), *lacking_dlls(root), *bad_names(root)]


def lacking_imports(root: Path, used: list[str]) -> Iterator[str]:
    """Of the product's own source, wherever they stand in it; and of the libraries, as far as they were seen to go."""
    written = set()
    for path in (root / SITE / "graticule").rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.Import):
                written |= {alias.name for alias in node.names}
            elif isinstance(node, ast.ImportFrom) and node.module and not node.level:
                written.add(node.module)
    # A library that finds another missing gets on without it, so only what is trimmed from a bundled one counts.
    reached = {name for name in used if (root / SITE / name.split(".")[0]).is_dir() or _is_standard(name)}
    for name in sorted(written | reached):
        if name.split(".")[0] not in LEFT_OUT and not _is_module(root, name) and not _is_alias(name):
            yield f"no module {name}"


def _is_standard(name: str) -> bool:
    return name.split(".")[0] in sys.stdlib_module_names


def _is_module(root: Path, name: str) -> bool:
    places = [root / folder / name.replace(".", "/") for folder in (SITE, "python/Lib", "python/DLLs")]
    found = any(
        own.is_dir() or any(own.parent.glob(f"{own.name}.*py")) or any(own.parent.glob(f"{own.name}.*pyd"))
        for own in places
    )
    return found or name in BUILT_IN or _is_in_python_dll(root, name)


def _is_in_python_dll(root: Path, name: str) -> bool:
    """Windows builds in some that Linux has as files, such as math."""
    return _is_standard(name) and f"\0{name}\0".encode() in (root / "python/python311.dll").read_bytes()


def _is_alias(name: str) -> bool:
    """A module that is registered under a second name has no file by that one."""
    return name in ("os.path", "importlib._bootstrap", "importlib._bootstrap_external")


def lacking_dlls(root: Path) -> Iterator[str]:
    """Windows looks beside the importing file and beside python.exe; and a wheel adds folders of its own."""
    home = root / "python"
    binaries = [path for path in home.rglob("*") if path.suffix.lower() in (".exe", ".dll", ".pyd")]
    for path in binaries:
        package = path.relative_to(root / SITE).parts[0] if path.is_relative_to(root / SITE) else ""
        own = (root / SITE / package, root / SITE / f"{package}.libs") if package else ()
        reachable = {other.name.lower() for other in binaries if other.parent in (home, path.parent, *own)}
        for name in imported_dlls(path):
            if name not in reachable | WINDOWS_DLLS and not name.startswith(("api-ms-win-", "ext-ms-")):
                yield f"{path.relative_to(root)} needs {name}"


def imported_dlls(path: Path) -> list[str]:
    with pefile.PE(str(path), fast_load=True) as binary:
        binary.parse_data_directories(
            [pefile.DIRECTORY_ENTRY["IMAGE_DIRECTORY_ENTRY_IMPORT"]], import_dllnames_only=True
        )
        return [entry.dll.decode().lower() for entry in getattr(binary, "DIRECTORY_ENTRY_IMPORT", ())]


def bad_names(root: Path) -> Iterator[str]:
    seen = set()
    for path in sorted(own.relative_to(root.parent) for own in root.rglob("*")):
        if len(str(path)) > LONGEST_PATH or _RESERVED.fullmatch(path.name) or str(path).lower() in seen:
            yield f"Windows may not unpack {path}"
        seen.add(str(path).lower())
