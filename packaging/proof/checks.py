"""What every installation must do, against what the source checkout does with the same files."""

import csv
import json
import os
import re
import shutil
import statistics
import subprocess
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import pythons
from common import CONTENTS, DIST, HERE, ROOT, VERSION, Word, emptied, run

from proof.children import Work, watching
from proof.screen import Screen

AWKWARD = "données 粒子"
PICTURES = DIST / "proof"
SELFTESTS = ("algae", "stack.tif", "video.mp4")
ANALYSES = {
    "the centred method": ("csv.csv", "--method=centred"),
    "a field": ("png.png", "--field"),
    "a field of two phases": ("png.png", "--field", "--threshold=auto"),
}
LONG_MOVIES = ("long-movie.npy",)
TOLERANCE = 1e-6

Program = Callable[..., list[str]]
"""From `hyperscope`'s arguments to the command line that runs it in some system."""
Figures = tuple[float, ...]
"""α, the ends of its interval, and the number of points."""


@dataclass(frozen=True)
class Reference:
    folder: Path
    figures: dict[str, Figures]


def check(claim: str, holds: object) -> None:
    if not holds:
        sys.exit(f"FAILED: {claim}")
    print(f"{time.strftime('%X')} ok: {claim}", flush=True)


def ask(command: list[str], status: int = 0) -> str:
    done = subprocess.run(
        command, input="", capture_output=True, encoding="utf-8", errors="replace", timeout=1800
    )
    if done.returncode != status or "Traceback" in done.stderr:
        sys.exit(f"FAILED with status {done.returncode}: {command}\n{done.stdout}{done.stderr}")
    return done.stdout


def make_reference(algae: Path, scratch: Path) -> Reference:
    python, folder = pythons.for_proof(), emptied(scratch / "samples")

    def checkout(*arguments: Word) -> list[str]:
        return list(map(str, [python, ROOT / "main.py", *arguments]))

    run("env", f"PYTHONPATH={HERE}{os.pathsep}{ROOT}", python, "-m", "proof.samples", folder)
    shutil.copytree(algae, folder / "algae")
    figures = _batch(checkout, folder, scratch / "results")
    for what, (name, *flags) in ({name: (name,) for name in SELFTESTS + LONG_MOVIES} | ANALYSES).items():
        figures[what] = _figures(checkout("analyze", folder / name, *flags, "--json"))
    check(
        "the source checkout analyses every sample", all(low < high for _, low, high, _ in figures.values())
    )
    return Reference(folder, figures)


def _figures(command: list[str]) -> Figures:
    result = json.loads(ask(command))
    return result["alpha"], *result["interval"], result["n_points"]


def _batch(program: Program, folder: Path, out: Path) -> dict[str, Figures]:
    files = sorted(path for path in folder.iterdir() if path.name not in SELFTESTS + LONG_MOVIES)
    ask(program("batch", *files, "--out", out))
    with (out / "summary.csv").open(encoding="utf-8-sig", newline="") as file:
        rows = list(csv.DictReader(file))
    if errors := [row["error"] for row in rows if row["error"]]:
        sys.exit("\n".join(["FAILED in a batch:", *errors]))
    return {
        path.name: tuple(float(row[column]) for column in ("alpha", "low", "high", "n_points"))
        for path, row in zip(files, rows, strict=True)
    }


def _agree(what: str, found: dict[str, Figures], reference: Reference) -> None:
    gap, worst = max(
        (0 if figure == expected else abs(figure - expected), name)  # an interval may end at infinity
        for name, figures in found.items()
        for figure, expected in zip(figures, reference.figures[name], strict=False)  # selftest gives only α
    )
    check(f"{what}: the result equals the checkout's (largest gap {gap:.0e}, {worst})", gap < TOLERANCE)


def check_files(folder: Path) -> None:
    """What only the window's menus reach."""
    files = folder / CONTENTS
    shipped = [*ROOT.glob("docs/*.md"), *ROOT.glob("docs/images/*.png"), *ROOT.glob("resources/icon.*")]
    check(
        "the manual and the icon are there",
        all((files / "hyperscope" / path.relative_to(ROOT)).is_file() for path in shipped),
    )
    program = next(path for path in folder.iterdir() if path.name in ("hyperscope", "hyperscope.exe"))
    check("the SVG backend is there", b"matplotlib.backends.backend_svg" in program.read_bytes())
    notices = (files / "hyperscope" / "resources" / "THIRD-PARTY-NOTICES.txt").read_text(encoding="utf-8")
    check(
        "the notices are plain text, and name Qt, FFTW, x264, a package in pure Python and the GPL",
        "\0" not in notices
        and all(word in notices for word in ("Qt6Core", "FFTW", "libx264", "pyqtgraph", "GPL-3.0")),
    )


def check_features(program: Program, home: Path, reference: Reference, label: str) -> Path:
    """`home` holds a copy of the samples, in `data`. Returns a session saved there."""
    data, session, report = home / "data", home / "séance 粒子.h5", home / "rapport 粒子.pdf"
    check(f"the version is {VERSION}", ask(program("--version")).split() == ["hyperscope", VERSION])
    for name in SELFTESTS:
        _selftest(program, data / name, reference, "--screenshot", home / "selftest.png")
        shutil.move(home / "selftest.png", PICTURES / f"{label}-selftest-{Path(name).stem}.png")
    figures = _batch(program, data, home / "batch")
    _agree(f"a batch of {len(figures)} formats, codecs and kinds of particle", figures, reference)
    for what, (name, *flags) in ANALYSES.items():
        _agree(what, {what: _figures(program("analyze", data / name, *flags, "--json"))}, reference)
    for name in LONG_MOVIES:
        with watching(label) as work:
            _agree(name, {name: _figures(program("analyze", data / name, "--json"))}, reference)
        check_shared(name, work)
    ask(program("analyze", data / "csv.csv", "--method=centred", "--save", session, "--report", report))
    _agree("a saved session", {"the centred method": _figures(program("show", session, "--json"))}, reference)
    check("the report is a PDF with its font", re.match(rb"(?s)%PDF.*DejaVuSans", report.read_bytes()))
    shutil.copy(report, PICTURES / f"{label}-report.pdf")
    ask(program("simulate", "ginibre", "--points", "300", "--out", home / "ginibre.csv"))
    check(
        "a simulated pattern reads back",
        json.loads(ask(program("inspect", home / "ginibre.csv", "--json")))["n_points"] > 200,
    )
    ask(program("analyze", home / "missing.csv"), status=2)
    return session


def _selftest(program: Program, file: Path, reference: Reference, *flags: Word) -> None:
    (alpha,) = re.findall(r"^alpha (\S+)", ask(program("selftest", file, *flags)), re.MULTILINE)
    _agree(f"selftest on {file.name}", {file.name: (float(alpha),)}, reference)


def check_shared(what: str, work: Work) -> None:
    """A child that fails is replaced, so there would be many. One that only starts does next to no work."""
    own, shared = sum(work.parents.values()), sum(work.children.values())
    check(
        f"{what}: {len(work.children)} child process(es) worked for {shared:.1f} s, and the parent for {own:.1f} s",
        len(work.children) <= len(os.sched_getaffinity(0)) and shared > own / 4 > 0,
    )


def photograph_window(screen: Screen, command: list[str], label: str) -> None:
    """`command` opens the session of check_features."""
    with screen.showing(command, "ance .* Hyperscope") as window:
        screen.photograph(PICTURES / f"{label}-window.png")
        screen.press(window, "F1")
        check("the window opens a session, and the manual", screen.wait_for("Hyperscope manual"))
        screen.photograph(PICTURES / f"{label}-manual.png")


def time_start(screen: Screen, command: list[str]) -> float:
    seconds = []
    for _ in range(5):
        start = time.monotonic()
        with screen.showing(command, "^Hyperscope"):
            seconds.append(time.monotonic() - start)
    return statistics.median(seconds)


def check_start(median: float) -> None:
    """The last check, since a busy machine fails it."""
    check(f"the window is up within 3 s (median of 5 warm starts: {median:.2f} s)", median < 3)
