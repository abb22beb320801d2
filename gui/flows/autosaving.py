"""Keeping a copy of unsaved work, and offering it after a crash."""

from collections.abc import Callable

from PySide6.QtCore import QObject, QTimer, Signal
from PySide6.QtWidgets import QWidget

from hyperscope.engine.base.errors import InputError
from hyperscope.engine.session import Orphan, Recovery
from hyperscope.gui.common import dialogs
from hyperscope.gui.common.wording import explained
from hyperscope.gui.state.document import Document, detection_work
from hyperscope.gui.state.jobs import Runner
from hyperscope.gui.state.preferences import data_folder

AUTOSAVE_MILLISECONDS = 10_000
"""The most work that a crash can cost, beside the time that writing takes."""


class Autosaver(QObject):
    """While there is unsaved work, a copy is kept in the data folder."""

    announced = Signal(str)

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self._document, self.runner = document, Runner(self, queued=True)
        self.recovery = Recovery(data_folder() / "autosave")
        self._kept: object = None
        """What the autosave holds, if there is one."""
        # It keeps looking: detection goes on without any signal, and a write that failed is tried again.
        self._timer = QTimer(self, interval=AUTOSAVE_MILLISECONDS)
        self._timer.timeout.connect(self._catch_up)
        self._timer.start()
        document.changed.connect(self._discard_when_saved)

    def write(self, then: Callable[[], object] = dialogs.nothing) -> None:
        session, file, recovery = self._document.session, self._document.file, self.recovery
        if self._document.is_modified and session.samples:
            self._kept = self._state()
            self.runner.start(
                "", lambda job: recovery.write(session, file, job.progress), lambda _: then(), self._fail
            )

    def _state(self) -> object:
        document = self._document
        return (
            document.samples,
            list(map(detection_work, document.samples)),
            document.file,
            document.figure_style,
        )

    def _catch_up(self) -> None:
        if self.runner.job is None and self._kept != self._state():
            self.write()

    def offer_recovery(
        self, window: QWidget, recover: Callable[[Orphan, Callable[[], object]], None]
    ) -> None:
        """Offer the newest work that a crash left. An orphan goes only once our own copy of it is written."""

        def offer(orphans: list[Orphan]) -> None:
            if not orphans:
                return
            orphan, *older = orphans

            def accept() -> None:
                for other in older:
                    other.release()
                recover(orphan, lambda: self.write(orphan.discard))

            def decline(settle: Callable[[], None]) -> None:
                settle()
                offer(older)

            work = f"{orphan.names[:200]} from {orphan.saved_at:%d %B, %H:%M}"
            text = f"Hyperscope did not close properly. Recover the unsaved work on {work}?"
            choices = {
                "Recover": accept,
                "Discard": lambda: decline(orphan.discard),
                "Later": lambda: decline(orphan.release),
            }
            dialogs.ask(window, "Recover", text, choices)

        recovery = self.recovery
        self.runner.start("", lambda job: recovery.orphans(), offer)

    def _discard_when_saved(self) -> None:
        if self._kept is not None and not self._document.is_modified:
            self._kept, recovery = None, self.recovery
            self.runner.start("", lambda job: recovery.discard(), lambda _: None)

    def _fail(self, error: InputError) -> None:
        self._kept = error  # unlike any state, yet an older autosave may be there to discard
        self.announced.emit(f"Autosave failed, and will be tried again: {explained(error)}")
