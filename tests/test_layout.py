"""Each folder imports only what the design allows."""

import ast
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
ALLOWED = {
    "datasets": {"standards"},
    "cameras": {"datasets"},
    "vision": set(),
    "calibration": {"vision"},
    "standards": set(),
    "pipelines": {"datasets", "cameras", "vision", "calibration", "standards"},
    "reports": {"standards"},
    "station": {"pipelines", "reports", "cameras"},
}


def imported_places(path):
    package = path.relative_to(ROOT).parts[:-1]
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom) and node.level:
            base = [*package[: len(package) - node.level + 1], *filter(None, (node.module or "").split("."))]
            yield from ([*base, name.name][0] for name in node.names)
        elif isinstance(node, ast.Import | ast.ImportFrom):
            names = [node.module] if isinstance(node, ast.ImportFrom) else [name.name for name in node.names]
            yield from (name for name in names if name.split(".")[0] == "graticule")


@pytest.mark.parametrize("folder", [folder for folder in ALLOWED if (ROOT / folder).is_dir()])
def test_imports_follow_the_layout(folder):
    allowed = ALLOWED[folder] | {folder, "errors", "__version__"}
    found = {(path.name, place) for path in (ROOT / folder).rglob("*.py") for place in imported_places(path)}
    assert found
    assert {pair for pair in found if pair[1] not in allowed} == set()
