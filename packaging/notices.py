"""The third-party notices, from the files that go into the bundle. Runs in the Python that is frozen."""

import json
import os
import platform
import re
import sys
import sysconfig
import tomllib
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from importlib import metadata
from pathlib import Path

from common import HERE, ROOT, VERSION, output

LICENCES = HERE / "licences"
_TABLE = tomllib.loads((LICENCES / "libraries.toml").read_text(encoding="utf-8"))
_STANDARD_TEXTS = sorted(LICENCES.glob("*-*.txt"))
_LICENCE_FILE = re.compile(r"/licenses/|(^|/)([^/]*licen[cs]e|copying|notice)[^/]*$", re.IGNORECASE)
# Qt's wheels for Windows ship only its commercial terms, which are not those that it is used under.
_NOT_A_TEXT = re.compile(r"\.(py[cdi]?|so|docx?|rtf|pdf)$|Qt-Commercial", re.IGNORECASE)
_LIBRARY = re.compile(r"lib(?!\.|.*\.cpython-).*\.so(\.|$)|.*\.(dll|dylib)$", re.IGNORECASE)


@dataclass(frozen=True)
class Component:
    title: str
    licence: str
    source: str
    files: set[Path]
    texts: list[Path]
    notice: str = ""

    @property
    def standard_texts(self) -> list[str]:
        """Those at the end of the notices that its licence names."""
        licence = self.licence.replace("Apache Software License", "Apache-2.0")
        return [path.stem for path in _STANDARD_TEXTS if re.search(rf"\b{re.escape(path.stem)}", licence)]


def describe(paths: Iterable[Path]) -> str:
    bundled = {_plain(path) for path in paths}
    wheels = list(_wheels(bundled))
    inside_wheels = list(_listed_libraries({path for wheel in wheels for path in wheel.files}))
    _refuse_gaps(wheels, inside_wheels)
    components = [*wheels, *inside_wheels, _python(), *_conda_packages(bundled)]
    if sys.platform == "linux":
        components += _debian_packages(bundled.difference(*(component.files for component in components)))
    parts = [_read(LICENCES / "preface.txt").format(version=VERSION)]
    parts.append(_section("Contents", *(f"{part.title}: {part.licence}" for part in components)))
    parts.append(_section(f"Hyperscope {VERSION}", _read(ROOT / "LICENSE")))
    parts += map(_component_section, components)
    parts += [_section(path.stem, _read(path)) for path in _STANDARD_TEXTS]
    return "\n\n".join(parts)


def _component_section(part: Component) -> str:
    libraries = ", ".join(sorted({path.name for path in part.files if _LIBRARY.match(path.name)}))
    facts = [f"Licence: {part.licence}", f"Source: {part.source}"]
    facts += [f"Libraries: {libraries}"] if libraries else []
    if not part.texts and part.standard_texts:
        facts.append(f"Text: {', '.join(part.standard_texts)}, near the end of this file")
    texts = filter(None, [part.notice, *dict.fromkeys(map(_read, part.texts))])
    return _section(part.title, *facts, "", *texts)


def _listed_libraries(paths: set[Path]) -> Iterator[Component]:
    libraries = [path for path in paths if _LIBRARY.match(path.name)]
    for name, entry in _TABLE["libraries"].items():
        pattern = f"/(lib)?({entry['files']})[^/]*$"
        if files := {path for path in libraries if re.search(pattern, path.as_posix())}:
            texts = list(LICENCES.glob(f"own/{name}.txt"))
            yield Component(name, entry["licence"], entry["source"], files, texts, entry.get("notice", ""))


def _refuse_gaps(wheels: list[Component], listed: list[Component]) -> None:
    """So that a package or library that is added later cannot be shipped without its notice."""
    gaps, known = [], {path for library in listed for path in library.files}
    for wheel in wheels:
        name = wheel.title.split()[0].lower()
        if not (wheel.texts or wheel.standard_texts):
            gaps.append(f"{name} ships no licence text: put it in {LICENCES / 'own' / name}.txt")
        if name not in _TABLE["complete_wheels"]:
            gaps += [
                f"{name} holds {path.name}: account for it in {LICENCES / 'libraries.toml'}"
                for path in sorted(wheel.files - known)
                if _LIBRARY.match(path.name) and not re.match(rf"(lib)?{name}\b", path.name)
            ]
    if gaps:
        sys.exit("\n".join(["The third-party notices are incomplete.", *gaps]))


def _plain(path: object) -> Path:
    return Path(os.path.normpath(str(path)))


def _read(path: Path) -> str:
    return path.read_text(encoding="utf-8", errors="replace")


def _section(title: str, *lines: str) -> str:
    return "\n".join(["=" * 50, title, "=" * 50, *lines])


def _wheels(bundled: set[Path]) -> Iterator[Component]:
    for wheel in sorted(metadata.distributions(), key=lambda wheel: wheel.name.lower()):
        files = {_plain(wheel.locate_file(file)): file.as_posix() for file in wheel.files or ()}
        if used := bundled & files.keys():
            texts = [
                path
                for path, name in files.items()
                if _LICENCE_FILE.search(name) and not _NOT_A_TEXT.search(name)
            ]
            texts += LICENCES.glob(f"own/{wheel.name.lower()}.txt")
            source = f"the Python package {wheel.name}=={wheel.version}"
            links = [wheel.metadata.get("Home-page"), *wheel.metadata.get_all("Project-URL", [])]
            homes = [
                link for link in links if link and re.match(r"http|home|source|repo", link, re.IGNORECASE)
            ]
            source += "".join(f"; {home.split()[-1]}" for home in homes)
            parts = _built_from(path for path, name in files.items() if ".dist-info/sboms/" in name)
            yield Component(f"{wheel.name} {wheel.version}", _licence(wheel), source, used, texts, parts)


def _built_from(bills: Iterable[Path]) -> str:
    """What a wheel's CycloneDX bills of materials list, such as the Rust crates that are compiled into it."""
    lines = {
        f"  {part['name']} {part.get('version', '')}: {licence['expression']}"
        for bill in bills
        if bill.suffix == ".json"
        for part in json.loads(_read(bill)).get("components", [])
        for licence in part.get("licenses", [])
        if "expression" in licence
    }
    return "\n".join(["Built from:", *sorted(lines), ""]) if lines else ""


def _licence(wheel: metadata.Distribution) -> str:
    fields = wheel.metadata
    stated = fields.get("License-Expression") or fields.get("License") or ""
    if stated and "\n" not in stated.strip():
        return stated
    classes = [
        line.split(" :: ")[-1] for line in fields.get_all("Classifier", []) if line.startswith("License")
    ]
    return ", ".join(classes) or "see its text"


def _python() -> Component:
    folders = (Path(sys.base_prefix), Path(sysconfig.get_path("stdlib")))
    texts = [path for folder in folders for path in folder.glob("LICENSE*.txt")]
    return Component(f"Python {platform.python_version()}", "PSF-2.0", "https://www.python.org", set(), texts)


def _conda_packages(bundled: set[Path]) -> Iterator[Component]:
    """The libraries beside a Python from conda-forge."""
    for path in sorted(Path(sys.base_prefix).glob("conda-meta/*.json")):
        record = json.loads(_read(path))
        used = bundled & {Path(sys.base_prefix, name) for name in record["files"]}
        if used and record["name"] != "python":
            folder = Path(record.get("extracted_package_dir", ""), "info", "licenses")
            files = filter(Path.is_file, sorted(folder.rglob("*")))
            texts = [file for file in files if not _NOT_A_TEXT.search(file.name)]
            source = f"the conda-forge package {path.stem}"
            yield Component(f"{record['name']} {record['version']}", record["license"], source, used, texts)


def _debian_packages(paths: set[Path]) -> Iterator[Component]:
    """The libraries taken from the system that builds."""
    owners: dict[str, set[Path]] = {}
    for path in paths:
        if re.match(r"(/usr)?/lib(64|/[\w-]+-gnu)?/lib[^/]*\.so", str(path)):
            owner = output("dpkg-query", "--search", f"*/{path.parent.name}/{path.name}").partition(":")[0]
            owners.setdefault(owner, set()).add(path)
    for owner, files in sorted(owners.items()):
        version = output("dpkg-query", "--show", "--showformat=${Version}\n", owner).split()[0]
        source = f"the {platform.freedesktop_os_release()['NAME']} package {owner}"
        yield Component(
            f"{owner} {version}", "see its text", source, files, [Path("/usr/share/doc", owner, "copyright")]
        )
