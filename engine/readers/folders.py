"""The files that a folder or a list stands for."""

import os
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from pathlib import Path

from hyperscope.engine.base.errors import InputError
from hyperscope.engine.base.files import PathLike
from hyperscope.engine.base.limits import check_limit
from hyperscope.engine.base.ordering import in_natural_order, natural_key
from hyperscope.engine.data.notice import Notice
from hyperscope.engine.pictures.formats import IMAGE_SUFFIXES
from hyperscope.engine.readers.errors import listed
from hyperscope.engine.readers.formats import TABLE_SUFFIXES
from hyperscope.engine.readers.table_choice import access_reported
from hyperscope.engine.readers.text.stream import PastedText, Source

FILE_SUFFIXES = TABLE_SUFFIXES | IMAGE_SUFFIXES
_COMPANIONS = (".json", ".geojson", ".roi", ".zip")
"""These often lie beside the frames, as their settings or annotations, so they count for less."""
_NEVER_DATA = re.compile(r"(?i)(read_?me|licen[cs]e|notes?|log|metadata|thumbs|desktop)(\.\w+)?")


def is_image(path: Path) -> bool:
    return path.suffix.lower() in IMAGE_SUFFIXES


def as_paths(source: PathLike | Sequence[PathLike]) -> list[Path]:
    """Absolute paths in the given order, except that a numbered series is put in natural order."""
    given = list(source) if isinstance(source, Iterable) and not isinstance(source, str) else [source]
    if not given or not all(isinstance(path, str | os.PathLike) and os.fspath(path) for path in given):
        raise InputError("No file was given. Pass the name of a file or folder, or a list of names.")
    paths = [Path(os.path.abspath(path)) for path in given]
    stems = Counter(re.sub(r"\d+(\.\d+)?", "0", str(path)).casefold() for path in paths)
    is_series = 2 * max(stems.values()) > len(paths)  # a shell would list 10 before 2
    return list(map(Path, in_natural_order(map(str, paths)))) if is_series else paths


def list_files(paths: Sequence[Path]) -> tuple[list[Path], list[Notice]]:
    files, notices = [], []
    for path in paths:
        if os.path.isdir(path):
            kept, stray = _sort_folder(path)
            files += kept
            if stray:
                message = f"{path.name}: left out {listed(stray, 5)}, as unlike the other files."
                notices.append(Notice("stray_files", f"{message} To choose yourself, open a list of files."))
        elif os.path.isfile(path):
            files.append(path)
        else:
            problem = "is not an ordinary file" if os.path.exists(path) else "does not exist"
            raise InputError(f"{path} {problem}. Check the name and the folder.")
    check_limit("frames", len(files), paths[0].name, "Open fewer files.")
    if len({is_image(file) for file in files}) > 1:
        raise InputError(
            f"{listed(file.name for file in files)} mix images and tables. Open one kind at a time."
        )
    return files, notices


def first_source(origin: PathLike | Sequence[PathLike] | PastedText) -> Source:
    """The table that stands for a whole movie: its first file with anything in it."""
    return origin if isinstance(origin, PastedText) else first_filled(table_files(origin))


def table_files(origin: PathLike | Sequence[PathLike]) -> list[Path]:
    files, _ = list_files(as_paths(origin))
    if is_image(files[0]):
        raise InputError(f"{files[0].name} is an image or video, and has no columns to choose.")
    return files


def first_filled(files: Sequence[Path]) -> Path:
    with access_reported(files[0].name):
        return next((file for file in files if _has_digits(file)), files[0])


def _has_digits(file: Path) -> bool:
    with file.open("rb") as raw:
        start = raw.read(4096)
    return len(start) == 4096 or re.search(rb"\d", start) is not None


def _sort_folder(folder: Path) -> tuple[list[Path], list[str]]:
    """The files of the folder's most common kind, and the names of the rest."""
    with access_reported(str(folder)), os.scandir(folder) as entries:
        names = sorted(
            entry.name for entry in entries if entry.is_file() and not entry.name.startswith((".", "~$"))
        )
    kinds = {name: _kind(name) for name in names if not _NEVER_DATA.fullmatch(name)}
    counts = Counter(kinds.values())
    known = [kind for kind in counts if kind in FILE_SUFFIXES or kind == "numbered"]
    known = known or [kind for kind in counts if counts[kind] > 1]
    if not known:
        raise InputError(
            f"The folder {folder} holds {listed(names, 5) or 'no files'}. "
            "Expected one table or image per frame, directly in the folder."
        )
    kind = max(
        known,
        key=lambda kind: (counts[kind] * (0.1 if kind in _COMPANIONS else 1), kind not in IMAGE_SUFFIXES),
    )
    kept = [name for name in kinds if kinds[name] == kind]
    # Among frame1.txt, frame2.txt and so on, a name without a number is something else.
    numbered = [name for name in kept if re.search(r"\d", name if kind == "numbered" else Path(name).stem)]
    if len(numbered) >= max(2, 2 * (len(kept) - len(numbered))):
        kept = numbered
    return [folder / name for name in in_natural_order(kept)], sorted(set(names) - set(kept), key=natural_key)


def _kind(name: str) -> str:
    suffix = Path(name).suffix.lower()
    return "numbered" if suffix[1:].isdigit() else {".tiff": ".tif", ".jpeg": ".jpg"}.get(suffix, suffix)
