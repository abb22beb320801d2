"""The status bar: what is running, how far it is, and a button to stop it."""

from collections.abc import Sequence

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QProgressBar, QStatusBar

from hyperscope.gui.common.widgets import button, label
from hyperscope.gui.state.jobs import Runner

DELAY_MILLISECONDS = 100
"""Shorter jobs would only make the bar flicker, and each step of it has Qt paint the window at once."""


class ActivityBar(QStatusBar):
    def __init__(self, runners: Sequence[Runner]) -> None:
        super().__init__()
        self._runners = runners
        self.stage, self.bar = label(dim=True), QProgressBar(textVisible=False, maximum=200)
        self.bar.setFixedSize(180, 12)
        self.cancel = button("Cancel", self._cancel)
        self.setFixedHeight(self.cancel.sizeHint().height() + 6)
        self.setSizeGripEnabled(False)
        for widget in (self.stage, self.bar, self.cancel):
            self.addPermanentWidget(widget)
        self._due = QTimer(self, singleShot=True, interval=DELAY_MILLISECONDS)
        self._due.timeout.connect(self._refresh)
        for runner in runners:
            runner.activity.connect(self._refresh_soon)
        self._refresh()

    def _refresh_soon(self) -> None:
        if not self._due.isActive():
            self._due.start()

    def _busy(self) -> Runner | None:
        return next((runner for runner in self._runners if runner.job and runner.job.stage), None)

    def _cancel(self) -> None:
        if runner := self._busy():
            runner.interrupt()

    def _refresh(self) -> None:
        runner = self._busy()
        for widget in (self.stage, self.bar, self.cancel):
            widget.setVisible(runner is not None)
        if runner is not None and runner.job is not None:
            self.stage.setText(f"{runner.job.stage}…")
            self.bar.setValue(round(200 * (runner.job.fraction or 0)))
