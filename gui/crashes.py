"""An unexpected exception is logged and shown, and the work stays open."""

import faulthandler
import platform
import sys
import traceback
from collections.abc import Callable
from contextlib import suppress
from datetime import datetime
from types import TracebackType

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QMessageBox, QWidget

from hyperscope.engine.base.version import VERSION
from hyperscope.gui.common import dialogs
from hyperscope.gui.state.preferences import data_folder

TITLE = "Unexpected error"
LARGEST_LOG = 1_000_000
"""In bytes. A larger log is set aside at the next start, so that it stays small enough to send."""


class CrashReporter(QObject):
    _raised = Signal(str)

    def __init__(self, window: QWidget, autosave: Callable[[], object]) -> None:
        super().__init__(window)
        self._window, self._autosave = window, autosave
        self.log = data_folder() / "hyperscope.log"
        self._raised.connect(self._show)

    def install(self) -> None:
        sys.excepthook = self.report
        with suppress(OSError):
            self.log.parent.mkdir(parents=True, exist_ok=True)
            if self.log.exists() and self.log.stat().st_size > LARGEST_LOG:
                self.log.replace(self.log.with_suffix(".old.log"))
            # For a crash inside a library. On Windows it would also call fatal the COM exceptions that
            # file dialogs raise and handle; there the Event Viewer records real crashes.
            if sys.platform != "win32":
                faulthandler.enable(self.log.open("a"))

    def report(self, kind: type[BaseException], error: BaseException, trace: TracebackType | None) -> None:
        heading = f"{datetime.now():%Y-%m-%d %H:%M:%S}, Hyperscope {VERSION}, {platform.platform()}\n"
        details = heading + "".join(traceback.format_exception(kind, error, trace))
        with suppress(OSError), self.log.open("a", encoding="utf-8", errors="backslashreplace") as log:
            log.write(details + "\n")
        self._raised.emit(details)

    def _show(self, details: str) -> None:
        # A fault in painting comes again with every repaint: one dialog is enough.
        if any(box.detailedText() for box in self._window.findChildren(QMessageBox)):
            return
        text = (
            "Something went wrong inside Hyperscope. Your work is still open: save it before you go on.\n\n"
            f"Please report the details, which are also in {self.log}."
        )
        dialogs.tell(self._window, TITLE, text, details)
        self._autosave()
