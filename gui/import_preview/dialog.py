"""The import preview's window."""

from collections.abc import Sequence
from dataclasses import replace

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QDialog,
    QDialogButtonBox,
    QGridLayout,
    QHBoxLayout,
    QLabel,
    QPlainTextEdit,
    QProgressBar,
    QTableView,
    QWidget,
)

from hyperscope.engine.base.errors import InputError
from hyperscope.engine.data.options import ReadOptions
from hyperscope.engine.readers import PastedText
from hyperscope.engine.readers.preview import Preview, Previewer
from hyperscope.gui.common.wording import as_control
from hyperscope.gui.import_preview.displays import SketchView, TableModel
from hyperscope.gui.import_preview.form import ChoicesForm
from hyperscope.gui.import_preview.sketch import Sketch, sketch_of
from hyperscope.gui.state.jobs import Job, Runner

_PATIENCE = 0.5
"""Seconds to wait for the worker on closing. It cannot stop within a sheet, and then ends alone."""


class ImportDialog(QDialog):
    """Open is enabled only while the pattern on show is the one that `options()` gives."""

    def __init__(
        self, source: Sequence[str] | PastedText, options: ReadOptions, reason: str, parent: QWidget | None
    ) -> None:
        super().__init__(parent)
        self.setWindowTitle("Import preview")
        self._options, self._is_suggesting = options, True
        self._previewer, self._runner = Previewer(source), Runner(self)

        self.reason, self.caption, self.summary = self._label(), self._label(), self._label()
        self.reason.setText(reason[:700])
        self.reason.setVisible(bool(reason))
        self.table, self._model = QTableView(self), TableModel(self)
        self.table.setModel(self._model)
        self.table.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 6)
        self.table.horizontalHeader().setResizeContentsPrecision(20)
        self.table.setTabKeyNavigation(False)
        self.table.setMinimumHeight(110)
        self.form, self.picture = ChoicesForm(self), SketchView(self)
        self.remarks = QPlainTextEdit(self, readOnly=True)
        self.remarks.setFixedHeight(4 * self.fontMetrics().lineSpacing() + 12)
        self.remarks.setFrameShape(QPlainTextEdit.Shape.NoFrame)
        self.remarks.viewport().setAutoFillBackground(False)
        self._progress = QProgressBar(self, textVisible=False)
        self.buttons = QDialogButtonBox(self)
        self.open_button = self.buttons.addButton("Open", QDialogButtonBox.ButtonRole.AcceptRole)
        self.open_button.setDefault(True)
        self.buttons.addButton(QDialogButtonBox.StandardButton.Cancel).setAutoDefault(False)
        self._arrange()

        self._runner.activity.connect(self._show_progress)
        self.buttons.accepted.connect(self.accept)
        self.buttons.rejected.connect(self.reject)
        self.form.changed.connect(self._follow_form)
        self.form.table_changed.connect(self._follow_table)
        self._request(options, suggest=True)

    def options(self) -> ReadOptions:
        """The choices of the last pattern that was shown."""
        return self._options

    def done(self, result: int) -> None:
        self._runner.close()
        self._runner.join(_PATIENCE)
        super().done(result)

    def _label(self) -> QLabel:
        label = QLabel(self, wordWrap=True, textFormat=Qt.TextFormat.PlainText)
        label.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        label.setMinimumWidth(200)  # a long name must not widen the dialog
        return label

    def _arrange(self) -> None:
        bottom = QHBoxLayout()
        bottom.addWidget(self._progress, 1)
        bottom.addWidget(self.buttons, 1)
        grid = QGridLayout(self)
        grid.setHorizontalSpacing(16)
        grid.addWidget(self.reason, 0, 0, 1, 2)
        grid.addWidget(self.caption, 1, 0)
        grid.addWidget(self.table, 2, 0)
        grid.addWidget(self.form, 3, 0, 2, 1)
        grid.addWidget(self.picture, 1, 1, 3, 1)
        grid.addWidget(self.summary, 4, 1)
        grid.addWidget(self.remarks, 5, 0, 1, 2)
        grid.addLayout(bottom, 6, 0, 1, 2)
        grid.setRowStretch(2, 1)
        grid.setColumnStretch(0, 4)
        grid.setColumnStretch(1, 3)
        self.summary.setMinimumHeight(3 * self.fontMetrics().lineSpacing())
        self.summary.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.resize(1020, 660)

    def _follow_form(self) -> None:
        try:
            self._request(self.form.options(), suggest=False)
        except InputError as error:
            self._runner.cancel()
            self._show_outcome(None, str(error))

    def _follow_table(self) -> None:
        table, decimal = self.form.table.currentData(), self.form.decimal.currentData()
        try:
            options = self.form.options()
        except InputError:
            options = ReadOptions()
        if table != self._options.table:
            options = replace(options, columns=None, frame_column=None, where=())
        self._request(replace(options, table=table, decimal=decimal), suggest=True)

    def _request(self, options: ReadOptions, suggest: bool) -> None:
        self._is_suggesting = suggest
        self.form.setEnabled(not suggest)  # a suggestion would overwrite what is typed meanwhile
        self.open_button.setEnabled(False)
        self.picture.setEnabled(False)
        self.summary.setEnabled(False)
        read = self._previewer.suggest if suggest else self._previewer.show

        def work(job: Job) -> tuple[Preview, Sketch | None]:
            preview = read(options, job.progress)
            return preview, None if preview.data is None else sketch_of(preview.data)

        self._runner.start(
            "",
            work,
            lambda outcome: self._show(*outcome),
            lambda error: self._show(Preview(options, problem=error), None),
        )

    def _show_progress(self) -> None:
        if job := self._runner.job:
            self._progress.setValue(round(100 * (job.fraction or 0)))
            self._progress.show()

    def _show(self, preview: Preview, sketch: Sketch | None) -> None:
        self._options = preview.options
        scrolled = self.table.horizontalScrollBar().value()
        self._model.show(preview)
        self.table.resizeColumnsToContents()
        self.table.horizontalScrollBar().setValue(scrolled)
        shown = f"the first {len(preview.rows)} of " * (len(preview.rows) < preview.n_rows)
        self.caption.setText(
            f"{preview.file}: {shown}{preview.n_rows:,} rows" if preview.labels else preview.file
        )
        if self._is_suggesting:
            self.form.show_choices(preview)
            self.form.setEnabled(True)
        notices = () if preview.data is None else preview.data.warnings
        remarks = "\n".join(notice.worded(as_control).message for notice in notices)
        self._show_outcome(sketch, preview.problem.worded(as_control) if preview.problem else remarks)

    def _show_outcome(self, sketch: Sketch | None, remarks: str) -> None:
        self._progress.hide()
        self.picture.show_sketch(sketch)
        self.summary.setText(sketch.summary if sketch else "These choices give no points; see below.")
        self.summary.setEnabled(True)
        self.remarks.setPlainText(remarks)
        self.open_button.setEnabled(sketch is not None)
