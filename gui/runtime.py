"""Process-wide settings that keep Qt safe and responsive beside worker threads."""

import gc
import signal
import sys
from typing import TYPE_CHECKING

import numpy as np
from PySide6.QtCore import QEvent, QTimer, Signal
from PySide6.QtGui import QFileOpenEvent, QIcon
from PySide6.QtWidgets import QApplication

from hyperscope import resources
from hyperscope.engine.analysis.run import analyse
from hyperscope.engine.analysis.settings import Settings
from hyperscope.engine.datasets.from_arrays import as_dataset
from hyperscope.engine.readers import read_text
from hyperscope.gui.common.theme import apply_theme
from hyperscope.gui.state.jobs import Job
from hyperscope.gui.state.preferences import Preferences

if TYPE_CHECKING:
    from hyperscope.gui.main_window import MainWindow


class Application(QApplication):
    """macOS hands over files from the Finder and the Dock as events, one for each."""

    files_opened = Signal(list)

    def __init__(self) -> None:
        super().__init__(sys.argv)  # macOS repeats the arguments as events; Qt drops those that it knows
        self._files: list[str] = []

    def event(self, event: QEvent) -> bool:
        if not (isinstance(event, QFileOpenEvent) and event.file()):
            return super().event(event)
        if not self._files:
            QTimer.singleShot(100, self, self._hand_over)  # files that were chosen together open together
        self._files.append(event.file())
        return True

    def _hand_over(self) -> None:
        files, self._files = self._files, []
        self.files_opened.emit(files)


def start_qt() -> QApplication:
    running = QApplication.instance()
    application = running if isinstance(running, QApplication) else Application()
    application.setApplicationName("Hyperscope")
    application.setDesktopFileName("hyperscope")
    application.setWindowIcon(QIcon(str(resources.FOLDER / "icon.png")))
    application.setStyle("Fusion")
    preferences = Preferences(application)

    def follow_system() -> None:
        apply_theme(preferences.text("theme", "System"))

    follow_system()
    application.styleHints().colorSchemeChanged.connect(follow_system)
    # Painting calls into Python hundreds of times, and waits this long for a busy worker each time.
    # Windows waits in whole milliseconds, so less would be no wait at all and the threads would spin.
    sys.setswitchinterval(0.001 if sys.platform == "win32" else 0.0002)
    signal.signal(signal.SIGINT, lambda *_: QApplication.closeAllWindows())
    # A Qt object that is collected on a worker thread crashes the program.
    gc.disable()
    collector = QTimer(application, interval=500)
    collector.timeout.connect(_collect_garbage)
    collector.start()
    return application


def _collect_garbage() -> None:
    """Python's own schedule, but on this thread."""
    counts, limits = gc.get_count(), gc.get_threshold()
    if due := [generation for generation in range(3) if counts[generation] > limits[generation]]:
        gc.collect(max(due))


def prepare(window: "MainWindow") -> None:
    """Get ready for the first file while the user is still choosing it. Opening one cuts this short."""

    def load_libraries(job: Job) -> None:
        points = np.random.default_rng(0).random((400, 2))
        read_text("x,y\n" + "".join(f"{x},{y}\n" for x, y in points))
        job.progress(0)
        analyse(as_dataset(points), Settings())

    def finish(_: None) -> None:
        window.workspace.resize(window.welcome.size())
        window.workspace.grab()  # the first painting lays the widgets out and loads the fonts
        gc.freeze()  # the libraries' objects

    window.opener.runner.start("", load_libraries, finish)
