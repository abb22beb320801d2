"""The window: it builds the parts and connects them, and knows little else."""

import time

from PySide6.QtCore import QByteArray, QSize, Qt, QTimer
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDragMoveEvent, QDropEvent
from PySide6.QtWidgets import QDialog, QLineEdit, QMainWindow, QStackedWidget

from hyperscope.engine.data.notice import Notice
from hyperscope.gui.common import dialogs
from hyperscope.gui.common.widgets import commit_typing
from hyperscope.gui.flows.autosaving import Autosaver
from hyperscope.gui.flows.backdrops import Backdrops
from hyperscope.gui.flows.batch import Batcher
from hyperscope.gui.flows.cures import cure_by_settings
from hyperscope.gui.flows.exporting import Exporter
from hyperscope.gui.flows.finding_images import ImageFinder
from hyperscope.gui.flows.opening import IMAGE_FILTERS, Opener
from hyperscope.gui.flows.saving import Saver
from hyperscope.gui.manual import Manual
from hyperscope.gui.menus import Menus
from hyperscope.gui.panels.activity import ActivityBar
from hyperscope.gui.panels.welcome import Welcome
from hyperscope.gui.state.analyst import Analyst
from hyperscope.gui.state.document import Document
from hyperscope.gui.state.jobs import Runner
from hyperscope.gui.state.preferences import Preferences
from hyperscope.gui.state.sample_edits import can_crop
from hyperscope.gui.state.scene_keeper import SceneKeeper
from hyperscope.gui.state.slow_edits import SlowEdits
from hyperscope.gui.workspace import Workspace

PATIENCE_SECONDS = 0.5
"""How long quitting waits for work that writes no file to notice that it is cancelled."""


def _accept_as_copy(event: QDropEvent) -> list[str]:
    """The files that are dragged. Told that they were moved, a file manager would delete them."""
    paths = [url.toLocalFile() for url in event.mimeData().urls() if url.isLocalFile()]
    is_wanted = bool(paths and event.possibleActions() & Qt.DropAction.CopyAction)
    event.setDropAction(Qt.DropAction.CopyAction if is_wanted else Qt.DropAction.IgnoreAction)
    event.setAccepted(is_wanted)
    return paths if is_wanted else []


class MainWindow(QMainWindow):
    def __init__(self) -> None:
        super().__init__()
        self.preferences = preferences = Preferences(self)
        self.document = document = Document(self)
        self.analyst, self.scenes = Analyst(document), SceneKeeper(document)
        self.edits = SlowEdits(document)
        self.saver, self.autosaver = Saver(self, document, preferences, self.edits), Autosaver(document)
        self.opener = Opener(self, document, self.saver, preferences)
        self.finder = ImageFinder(document, self.opener)
        self.backdrops = Backdrops(self, document, self.opener)
        self.exporter, self.batcher = (
            Exporter(self, document, preferences),
            Batcher(self, document, self.opener),
        )
        self.welcome, self.workspace = Welcome(), Workspace(document, self.analyst, self.scenes, self.edits)
        self._pages = QStackedWidget()
        self._pages.addWidget(self.welcome)
        self._pages.addWidget(self.workspace)
        self.setCentralWidget(self._pages)
        self.menus = Menus(self)
        # What the user asked for last is what the status bar shows, and what its button cancels.
        asked = [self.saver.runner, self.opener.runner, self.exporter.runner, self.batcher.runner]
        asked.append(self.edits.runner)
        self.runners = list(dict.fromkeys([*asked, *self.findChildren(Runner)]))
        self.activity = ActivityBar(self.runners)
        self.activity.addWidget(self.workspace.pattern.readout, 1)
        self.setStatusBar(self.activity)
        self._manual: Manual | None = None
        self._may_close = False
        self.has_left_work = False
        """Whether a worker was still computing when the window shut down."""
        self._connect()
        self.setAcceptDrops(True)
        for field in self.findChildren(QLineEdit):
            field.setAcceptDrops(False)  # it would take a file's name as text, and agree to a move
        self.resize(self.screen().availableSize().boundedTo(QSize(1400, 860)) - QSize(0, 30))
        self.restoreGeometry(QByteArray.fromHex(preferences.text("geometry").encode()))
        document.changed.emit()

    def _connect(self) -> None:
        self.document.changed.connect(self._refresh)
        self.analyst.changed.connect(self._refresh)  # each detected frame is unsaved work
        self.welcome.offer(self.menus.recent, self.menus.examples)
        self.welcome.open.clicked.connect(lambda: self.opener.choose())
        self.welcome.tutorial.clicked.connect(lambda: self.show_manual("tutorial"))
        self.workspace.plots.compare.exported.connect(self.exporter.series_table)
        self.workspace.plots.compare.plots.figure.clicked.connect(
            lambda: self.exporter.charts(self.workspace.plots.charts())
        )
        self.workspace.plots.compare.add.clicked.connect(self.opener.choose_more)
        self.workspace.answer.export.setMenu(self.menus.export)
        self.workspace.warnings.cure_chosen.connect(self._cure)
        self.workspace.pattern.find_images.clicked.connect(self._find_images)
        self.workspace.pattern.field.flat_wanted.connect(self._choose_flat_field)
        show = self.workspace.pattern.show_menu
        show.lay_over.triggered.connect(self.backdrops.choose_coordinates)
        show.lay_under.triggered.connect(self.backdrops.choose_image)
        show.take_away.triggered.connect(self.backdrops.remove)
        for refused in (self.workspace.pattern.tools.refused, *(runner.refused for runner in self.runners)):
            refused.connect(self._refuse)
        for flow in (self.saver, self.autosaver, self.exporter, self.finder):
            flow.announced.connect(self._announce)

    @property
    def is_busy(self) -> bool:
        return any(runner.job is not None for runner in self.runners)

    def show_manual(self, page: str) -> None:
        self._manual = self._manual or Manual(self)
        self._manual.open_page(page)

    def _refresh(self) -> None:
        document = self.document
        self._pages.setCurrentWidget(self.workspace if document.samples else self.welcome)
        name = document.path.name if document.path else document.sample.data.name if document.sample else ""
        name = name.replace("[*]", "[*][*]")  # Qt's mark for where the asterisk goes
        self.setWindowTitle(f"{name}[*] – Hyperscope" if name else "Hyperscope[*]")
        self.setWindowModified(document.is_modified)

    def _cure(self, notice: Notice) -> None:
        pictures = self.document.sample.data.pictures if self.document.sample else None
        if notice.cure == "check_detection" and pictures is None:
            self.backdrops.choose_image()
        elif notice.cure == "check_detection":
            (self.workspace.show_settings if pictures and pictures.are_open else self.finder.find)()
        elif notice.cure is None:  # only the user knows which part is even
            self.workspace.pattern.tools.take("crop" if can_crop(self.document.sample) else "box")
        elif notice.cure == "use_window":
            self.edits.use_window(notice.places[0])
        elif notice.cure == "choose_columns":
            self.opener.choose_columns()
        else:
            cure_by_settings(self.document, notice)

    def _choose_flat_field(self) -> None:
        use = self.workspace.pattern.field.use_flat
        self.opener.ask_for_files("An image of the light alone", IMAGE_FILTERS, lambda paths: use(paths[0]))

    def _find_images(self) -> None:
        sample = self.document.sample
        (self.backdrops.choose_image if sample and sample.backdrop else self.finder.find)()

    def _refuse(self, message: str) -> None:
        dialogs.tell(self, "Hyperscope", message)

    def _announce(self, message: str) -> None:
        self.activity.showMessage(message, 10_000)

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        _accept_as_copy(event)

    def dragMoveEvent(self, event: QDragMoveEvent) -> None:
        _accept_as_copy(event)

    def dropEvent(self, event: QDropEvent) -> None:
        if paths := _accept_as_copy(event):
            self.opener.open(paths)

    def closeEvent(self, event: QCloseEvent) -> None:
        commit_typing()
        is_writing = self.exporter.runner.job is not None or self.batcher.runner.job is not None
        is_unsaved = self.document.is_modified or self.saver.runner.job or self.edits.is_awaited
        if self._may_close or not (is_writing or is_unsaved):
            self.shut_down(PATIENCE_SECONDS)
            return
        event.ignore()
        if is_writing:
            choices = {"Stop it and quit": self._close_when_saved, "Cancel": dialogs.nothing}
            dialogs.ask(self, "Quit", "An export or a batch is still running.", choices)
        else:
            self._close_when_saved()

    def _close_when_saved(self) -> None:
        def close() -> None:
            self._may_close = True
            QTimer.singleShot(0, self, self.close)

        self.saver.guard(close)

    def shut_down(self, patience: float | None = None) -> None:
        self.preferences.setValue("geometry", bytes(self.saveGeometry().toHex().data()).decode())
        self.preferences.sync()
        self.workspace.timeline.playback.pause()
        for dialog in self.findChildren(QDialog):
            dialog.blockSignals(True)
            dialog.reject()
        self.hide()
        for runner in self.runners:
            runner.close()
        for writer in (self.saver, self.autosaver, self.exporter, self.batcher):
            writer.runner.join()  # to take its unfinished file away
        start = time.monotonic()
        for runner in self.runners:
            left = None if patience is None else max(0.01, start + patience - time.monotonic())
            self.has_left_work |= not runner.join(left)
        self.autosaver.recovery.close()
