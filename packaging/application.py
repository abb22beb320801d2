"""PyInstaller is handed our own package whole, and analyses only what it imports.

That analysis takes minutes. This way it is repeated only when something new is imported.
"""

import ast
import json
import re
import shutil
import sys
from collections.abc import Iterable, Iterator
from importlib import metadata
from importlib.machinery import PathFinder
from pathlib import Path

from common import HERE, ROOT, emptied

_CACHES = shutil.ignore_patterns("__pycache__")


def stage(package: Path) -> None:
    """The package as pip lays it out. The checkout's symbolic links may be missing on Windows."""
    emptied(package)
    for name in ("engine", "gui", "resources", "docs"):
        # With new dates, since PyInstaller goes by them to decide whether to compile again.
        shutil.copytree(ROOT / name, package / name, ignore=_CACHES, copy_function=shutil.copy)
    for module in (HERE / "hyperscope").glob("*.py"):
        shutil.copy(module, package)


def own_modules(package: Path) -> list[tuple[str, str, str]]:
    """As PyInstaller records them: name, source and kind."""
    names = {file: file.relative_to(package.parent).with_suffix("").parts for file in package.rglob("*.py")}
    return [
        (".".join(parts).removesuffix(".__init__"), str(file), "PYMODULE") for file, parts in names.items()
    ]


def imported_modules(package: Path) -> list[str]:
    """The other modules that the package imports, also inside functions."""
    names = {name for file in package.rglob("*.py") for name in _imported_names(file)}
    return sorted(name for name in names if name.split(".")[0] != package.name and _is_module(name))


def _imported_names(file: Path) -> Iterator[str]:
    for node in ast.walk(ast.parse(file.read_bytes())):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and node.module:
            yield node.module
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def _is_module(name: str) -> bool:
    """Found without importing it or its parents."""
    folders = sys.path
    for part in name.split("."):
        if (found := PathFinder.find_spec(part, folders)) is None:
            return False
        folders = list(found.submodule_search_locations or ())
    return True


def lowest_macos(wheels: Iterable[metadata.Distribution]) -> str:
    """The first macOS that all of these wheels allow, by their tags."""
    tags = (re.findall(r"macosx_(\d+)_(\d+)", wheel.read_text("WHEEL") or "") for wheel in wheels)
    major, minor = max(min((int(a), int(b)) for a, b in some) for some in tags if some)
    return f"{major}.{minor}"


def to_analyse(modules: list[str], record: Path) -> list[str]:
    """The list of the last analysis if that found all of `modules` anyway, so that it is not repeated."""
    last = json.loads(record.read_text()) if record.exists() else {"asked": [], "found": []}
    return last["asked"] if {*last["asked"], *last["found"]} >= set(modules) else modules


def record_analysis(asked: list[str], found: list[str], record: Path) -> None:
    record.write_text(json.dumps({"asked": asked, "found": found}))
