"""The warnings, each with its cure as a button."""

from dataclasses import replace

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QColor, QResizeEvent
from PySide6.QtWidgets import QFrame, QScrollArea, QWidget

from hyperscope.engine.data.notice import Notice
from hyperscope.engine.series.quantities import in_words_of
from hyperscope.gui.common import theme
from hyperscope.gui.common.widgets import button, column, label, row
from hyperscope.gui.common.wording import as_control
from hyperscope.gui.flows.cures import cure_text
from hyperscope.gui.state.analyst import Analyst
from hyperscope.gui.state.document import Document

MOST_HEIGHT = 132
"""In pixels. Further warnings scroll, so that the plots keep their room on a laptop."""


def _gathered(notices: tuple[Notice, ...]) -> list[Notice]:
    """Warnings of one kind with one cure, such as the doubts about a detection, share a row."""
    rows: dict[object, Notice] = {}
    for notice in (each.worded(as_control) for each in notices):
        if first := rows.get(kind := (notice.code, notice.cure, notice.places)):
            message = f"{first.message} {notice.message}"
            notice = replace(first, message=message, undermines=first.undermines or notice.undermines)
        rows[kind] = notice
    return list(rows.values())


class WarningsPanel(QScrollArea):
    cure_chosen = Signal(object)

    def __init__(self, document: Document, analyst: Analyst) -> None:
        super().__init__(widgetResizable=True)
        self._document, self._analyst = document, analyst
        self._drawn: object = None
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.hide()
        for signal in (analyst.changed, document.changed):
            signal.connect(self._refresh)

    def _refresh(self) -> None:
        shown = self._analyst.shown
        self.setEnabled(shown.is_final)
        # While a new result is on its way the old warnings stay, greyed, so that the plots do not jump.
        if not shown.is_final and (shown.result is not None or shown.curve is not None):
            return
        # The offer of a field stands above the picture, where it shows even without a result.
        notices = tuple(
            w for w in (shown.result.warnings if shown.result else ()) if w.code != "not_particles"
        )
        sample = self._document.sample
        drawn = notices, [cure_text(notice, sample) for notice in notices if sample]
        if drawn != self._drawn:
            self._drawn = drawn
            if (old := self.takeWidget()) is not None:
                old.setParent(self)
                old.deleteLater()
            cards = QWidget()
            layout = column(*map(self._card, _gathered(notices)))
            layout.setSpacing(3)
            cards.setLayout(layout)
            self.setWidget(cards)
            self._fit_height()
        self.setVisible(bool(notices))

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._fit_height()

    def _fit_height(self) -> None:
        if (cards := self.widget()) is not None:
            self.setFixedHeight(max(0, min(cards.heightForWidth(self.width() - 20), MOST_HEIGHT)))

    def _card(self, notice: Notice) -> QFrame:
        colour = theme.TROUBLE if notice.undermines else theme.GREY
        card = QFrame()
        card.setObjectName("card")
        tint = theme.faded(colour, 0.13).name(QColor.NameFormat.HexArgb)
        card.setStyleSheet(f"#card {{ background: {tint}; border-left: 4px solid {colour} }}")
        samples = list(filter(None, [self._document.sample]))
        title = in_words_of(samples, notice.code.replace("_", " ")).capitalize()
        name = label("⚠ " * notice.undermines + title, bold=True)
        name.setMinimumWidth(96)
        layout = row(name, label(notice.message, wrap=True), margin=4)
        layout.setContentsMargins(12, 3, 4, 3)
        layout.setStretch(1, 1)
        if samples and (text := cure_text(notice, samples[0])):
            layout.addWidget(button(text, lambda: self.cure_chosen.emit(notice)))
        card.setLayout(layout)
        return card
