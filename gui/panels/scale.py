"""The size of an image's pixels: typed, or from the ruler."""

from PySide6.QtWidgets import QGroupBox, QLineEdit

from hyperscope.engine.base.errors import InputError
from hyperscope.engine.base.notation import quantity
from hyperscope.gui.common import dialogs
from hyperscope.gui.common.widgets import label, parse_number, row, tooltip
from hyperscope.gui.common.wording import explained
from hyperscope.gui.pattern.tools import Tools
from hyperscope.gui.state.document import Document
from hyperscope.gui.state.sample_edits import with_pixel_size

USUAL_UNIT = "µm"


class ScalePanel(QGroupBox):
    def __init__(self, document: Document, tools: Tools) -> None:
        super().__init__("Scale")
        self._document, self._tools = document, tools
        self.pixel, self.unit = QLineEdit(), QLineEdit(maxLength=20)
        self.pixel.setToolTip(
            tooltip("The width of a pixel. It sets the unit of lengths, and does not change α.")
        )
        self.unit.setFixedWidth(self.fontMetrics().horizontalAdvance("0000000"))
        self.ruler = tools.switch(
            "Ruler", "ruler", "Drag along something of known length, to set the scale by it."
        )
        self.ruler.setFixedWidth(self.fontMetrics().horizontalAdvance("00Ruler00"))
        self.setLayout(row(label("Pixel"), self.pixel, self.unit, self.ruler, margin=6))
        for field in (self.pixel, self.unit):
            field.editingFinished.connect(self._take_typed)
        document.changed.connect(self._refresh)

    def _take_typed(self) -> None:
        if self.pixel.isModified() or self.unit.isModified():
            is_first = self.unit.text() == "px" and not self.unit.isModified()
            for field in (self.pixel, self.unit):
                field.setModified(False)
            self._set(self.pixel.text(), "Pixel size", 1, USUAL_UNIT if is_first else self.unit.text())

    def ask_for_length(self) -> None:
        """Of the ruler's line."""
        sample = self._document.sample
        if sample is None or sample.data.pictures is None or not self._tools.measured:
            return
        n_pixels, old = self._tools.measured / sample.data.pictures.pixel_size[0], sample.data.unit
        known, unit = QLineEdit(), QLineEdit(USUAL_UNIT if old in (None, "px") else old)
        text = f"The line is {quantity(n_pixels, 'pixels', 4)} long. How long is it really?"

        def done() -> None:
            self._tools.put_down()
            self._set(known.text(), "Length", n_pixels, unit.text())

        dialogs.fill_in(self.window(), "Scale", text, {"Length": known, "Unit": unit}, done)

    def _set(self, length: str, name: str, n_pixels: float, unit: str) -> None:
        try:
            if (sample := self._document.sample) is not None and sample.data.pictures is not None:
                width, (old_width, old_height) = (
                    parse_number(length, name) / n_pixels,
                    sample.data.pictures.pixel_size,
                )
                new = with_pixel_size(sample, (width, old_height / old_width * width), unit.strip() or None)
                self._document.edit_settings(
                    "scale", new.data, window=new.settings.window, masked=new.settings.masked
                )
        except InputError as error:
            dialogs.tell(self.window(), "Scale", explained(error))
        self._refresh()

    def _refresh(self) -> None:
        data = self._document.sample.data if self._document.sample else None
        self.setVisible(data is not None and data.pictures is not None)
        if data is not None and data.pictures is not None:
            for field, text in (
                (self.pixel, f"{data.pictures.pixel_size[0]:.6g}"),
                (self.unit, data.unit or ""),
            ):
                if not field.isModified() and field.text() != text:
                    field.setText(text)
                    field.setCursorPosition(0)
