"""A figure as it will be printed, with its width and its labels to change."""

from collections.abc import Callable
from typing import TYPE_CHECKING

from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QPixmap
from PySide6.QtWidgets import QCheckBox, QComboBox, QDialog, QLineEdit, QScrollArea, QWidget

from hyperscope.engine.base.errors import InputError
from hyperscope.engine.session.figure_style import COLUMN_WIDTHS, FigureStyle
from hyperscope.gui.common.widgets import button, column, label, row
from hyperscope.gui.common.wording import explained
from hyperscope.gui.state.jobs import Job, Runner

if TYPE_CHECKING:
    from hyperscope.engine.export.figures import Plate

PREVIEW = 660, 500
HINT = "Write k_{x} and k^{2} for scripts. An emptied label returns to ours, and a space hides it."


class FigureDialog(QDialog):
    def __init__(
        self, parent: QWidget, make: Callable[[], "Plate"], style: FigureStyle, runner: Runner
    ) -> None:
        super().__init__(parent)
        self.setWindowTitle("Figure")
        self._make, self._runner, self._own_words = make, runner, dict(style.labels)
        self.fields: dict[str, QLineEdit] = {}
        self.preview, self.widths, self.titles = label("Drawing…", wrap=True), QComboBox(), QCheckBox("Title")
        self.preview.setFixedSize(*PREVIEW)
        self.preview.setAlignment(Qt.AlignmentFlag.AlignCenter)
        for name, width in COLUMN_WIDTHS.items():
            self.widths.addItem(f"{name}, {width:g} mm", width)
        self.widths.setCurrentIndex(max(self.widths.findData(style.width_mm), 0))
        self.titles.setChecked(style.has_titles)
        self._form, holder, scroller = column(None, margin=4), QWidget(), QScrollArea(widgetResizable=True)
        holder.setLayout(self._form)
        scroller.setWidget(holder)
        scroller.setFixedWidth(300)
        save = button("Save…", self.accept, "As PDF, SVG or PNG, or a plot's numbers as CSV.")
        controls = column(
            row(self.widths, self.titles),
            label("Labels, in all figures of this session"),
            scroller,
            label(HINT, dim=True, wrap=True),
            row(None, button("Cancel", self.reject), save),
        )
        self.setLayout(row(self.preview, controls, margin=10))
        self._typing = QTimer(self, singleShot=True, interval=400)
        for signal in (self._typing.timeout, self.widths.currentIndexChanged, self.titles.toggled):
            signal.connect(self._draw)
        self.finished.connect(self._stop)
        self._draw()

    @property
    def figure_style(self) -> FigureStyle:
        words = self._own_words | {ours: field.text() for ours, field in self.fields.items()}
        changed = tuple((ours, theirs) for ours, theirs in words.items() if theirs not in ("", ours))
        return FigureStyle(self.widths.currentData(), self.titles.isChecked(), changed)

    def _stop(self) -> None:
        self._typing.stop()
        self._runner.cancel()

    def _draw(self) -> None:
        make, style = self._make, self.figure_style
        dpi = PREVIEW[0] * self.devicePixelRatio() * 25.4 / style.width_mm

        def work(job: Job) -> tuple[bytes, list[str]]:
            from hyperscope.engine.export.figures import render

            return render(make(), style, ".png", dpi)

        self._runner.start("Drawing the figure", work, lambda drawn: self._show(*drawn), self._fail)

    def _fail(self, error: InputError) -> None:
        self.preview.setText(explained(error))

    def _show(self, png: bytes, labels: list[str]) -> None:
        picture = QPixmap()
        picture.loadFromData(png)
        room = self.preview.size() * self.devicePixelRatio()
        picture = picture.scaled(
            room, Qt.AspectRatioMode.KeepAspectRatio, Qt.TransformationMode.SmoothTransformation
        )
        picture.setDevicePixelRatio(self.devicePixelRatio())
        self.preview.setPixmap(picture)
        for position, ours in enumerate(labels):
            if ours not in self.fields:
                field = self.fields[ours] = QLineEdit(self._own_words.get(ours, ours), placeholderText=ours)
                field.setCursorPosition(0)
                field.textEdited.connect(lambda: self._typing.start())
                self._form.insertWidget(position, field)
        for ours, field in self.fields.items():
            field.setVisible(ours in labels)
