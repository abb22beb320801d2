"""`hyperscope selftest`: drive the real window from a file to a saved and reopened result, and open pictures."""

import os
import sys
import tempfile
import traceback
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from hyperscope.engine.analysis.result import Result, describe_estimate
from hyperscope.engine.base.errors import InputError
from hyperscope.engine.base.files import replacing
from hyperscope.gui.application import check_system
from hyperscope.gui.example_pictures import write_spots, write_video

if TYPE_CHECKING:
    from hyperscope.gui.main_window import MainWindow

EXAMPLE = "lattice-2"
SIDE, N_FRAMES = 20, 3
"""Of the small image and video, in spots and in frames."""


class Failure(Exception):
    """The installation, rather than the input, is at fault."""


def run(file: str | None, screenshot: str | None) -> int:
    check_system()
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        os.environ["HYPERSCOPE_HOME"] = folder  # the user's preferences and autosaves stay out of it
        from hyperscope.gui.main_window import MainWindow
        from hyperscope.gui.runtime import start_qt

        application = start_qt()
        application.setQuitOnLastWindowClosed(False)
        window = MainWindow()
        try:
            result = _exercise(window, file, Path(folder) / "selftest.h5", screenshot)
            if file is None:
                _open_pictures(window, Path(folder))
        except Failure as failure:
            print(f"The self-test failed: {failure}", file=sys.stderr)
            return 1
        finally:
            window.shut_down()
    print(f"{describe_estimate(result, result.confidence)}: {result.verdict}")
    print(f"alpha {result.alpha!r}")
    pictures = "" if file else ", and found the particles in an image and a video"
    print(f"The self-test passed: the window opened, analysed, saved and reopened{pictures}.")
    return 0


def _exercise(window: "MainWindow", file: str | None, session: Path, screenshot: str | None) -> Result:
    from hyperscope.gui.flows.examples import simulated

    window.show()
    _do(
        window,
        lambda: window.opener.open([file]) if file else window.opener.example(partial(simulated, EXAMPLE)),
    )
    first = _result(window)
    if first.interval is None and first.confidence is not None:
        raise Failure("the estimate has no interval.")
    if file is None and not (first.interval and first.interval[0] < 2 < first.interval[1]):
        raise Failure(
            f"the example has α = 2, but the result is {describe_estimate(first, first.confidence)}."
        )
    _do(window, lambda: window.saver.save_to(session))
    title = window.windowTitle()
    _do(window, lambda: window.opener.open([str(session)]))
    second = _result(window)
    if second is first or (second.alpha, second.interval, second.verdict) != (
        first.alpha,
        first.interval,
        first.verdict,
    ):
        raise Failure(f"{title} did not come back from its file as it was.")
    if window.scenes.scene is None:
        raise Failure(f"the pattern was not drawn. {window.scenes.problem}")
    if screenshot:
        with replacing(screenshot) as temporary:
            if not window.grab().save(str(temporary), "PNG"):
                raise OSError("The picture could not be encoded")
    return second


def _open_pictures(window: "MainWindow", folder: Path) -> None:
    """Each goes through libraries of its own, which an example of coordinates never loads."""
    video = partial(write_video, n_frames=N_FRAMES)
    for name, write, n_frames in (("image.tif", write_spots, 1), ("video.mp4", video, N_FRAMES)):
        try:
            write(folder / name, SIDE)
            _do(window, partial(window.opener.open, [str(folder / name)]))
            result = _result(window)
        except Exception as error:  # the file is ours, so whatever fails is the installation's fault
            raise Failure(f"a small {name} could not be written and opened. {error}") from error
        # The window of observation may leave out the outermost ring of spots.
        if result.n_frames != n_frames or not (SIDE - 2) ** 2 <= result.n_points / n_frames <= SIDE**2:
            raise Failure(
                f"a small {name} has {n_frames * SIDE**2} particles in {n_frames} frames, "
                f"but {result.n_points} were found in {result.n_frames}."
            )


def _result(window: "MainWindow") -> Result:
    shown = window.analyst.shown
    if shown.problem:
        raise InputError(shown.problem)
    if shown.result is None or not shown.is_final:
        raise Failure("no result arrived.")
    return shown.result


def _do(window: "MainWindow", action: Callable[[], object]) -> None:
    """Act, then let the window run until it is idle. A dialog means that it could not go on alone."""
    from PySide6.QtCore import QEventLoop, QTimer
    from PySide6.QtWidgets import QMessageBox

    from hyperscope.gui.import_preview import ImportDialog

    loop, crashes = QEventLoop(window), list[str]()
    usual_hook = sys.excepthook
    sys.excepthook = lambda *error: crashes.append("".join(traceback.format_exception(*error)))
    timer = QTimer(loop, interval=50)
    timer.timeout.connect(lambda: None if window.is_busy else loop.quit())
    timer.start()
    try:
        action()
        loop.exec()
    finally:
        timer.stop()
        sys.excepthook = usual_hook
    if crashes:
        raise Failure(crashes[0])
    for box in window.findChildren(QMessageBox):
        raise InputError(box.text())
    for preview in window.findChildren(ImportDialog):
        raise InputError(f"{preview.reason.text()} For a self-test, choose a file that needs no choices.")
