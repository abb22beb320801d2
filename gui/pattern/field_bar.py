"""The switch between particles and fields, and what goes with it: the offer, the threshold and the flat field."""

from pathlib import Path

import numpy as np
from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QComboBox, QLineEdit, QSlider, QWidget

from hyperscope.engine.analysis.field_offer import is_unlike_particles
from hyperscope.engine.base.errors import InputError
from hyperscope.engine.data.pattern import RADIUS
from hyperscope.gui.common import dialogs
from hyperscope.gui.common.widgets import button, ignore_wheel, label, parse_number, row, tooltip
from hyperscope.gui.common.wording import explained
from hyperscope.gui.state.document import Document
from hyperscope.gui.state.field_edits import KINDS, as_kind, kind_of, with_field
from hyperscope.gui.state.scene_keeper import SceneKeeper
from hyperscope.gui.state.slow_edits import SlowEdits

STEPS = 400


class FieldBar(QWidget):
    """`switch` and `flat` are for the toolbar to place. The bar itself holds the offer, or the threshold."""

    flat_wanted = Signal()

    def __init__(self, document: Document, scenes: SceneKeeper, edits: SlowEdits) -> None:
        super().__init__()
        self._document, self._scenes, self._edits = document, scenes, edits
        self.switch = QComboBox()
        self.switch.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.switch.setToolTip(
            tooltip(
                "What is analysed: the particles' centres, the medium that they cover, the grey levels "
                "themselves, or the two phases on either side of a threshold."
            )
        )
        self._doubt = label("This image does not look like clear, separate particles.", bold=True, wrap=True)
        self.offer = button(
            "Analyse it as a field", lambda: self._choose("grey"), "Its pixels, with no detection."
        )
        self.slider, self.level, self.share = QSlider(Qt.Orientation.Horizontal), QLineEdit(), label()
        self.slider.setRange(0, STEPS)
        self.slider.setToolTip(tooltip("The threshold: pixels above it are one phase, drawn white."))
        self.level.setToolTip(tooltip("The threshold, in grey levels. Empty it for Otsu's automatic one."))
        self.level.setFixedWidth(self.fontMetrics().horizontalAdvance("auto: 0.0000000"))
        self.share.setMinimumWidth(self.fontMetrics().horizontalAdvance("Area fraction 00.0%"))
        self.flat = button("", self._toggle_flat)
        ignore_wheel(self.switch, self.slider)
        layout = row(self._doubt, self.offer, self.slider, self.level, self.share)
        for part in (self._doubt, self.slider):
            layout.setStretchFactor(part, 1)
        self.setLayout(layout)
        self.hide()
        self.switch.activated.connect(lambda: self._choose(self.switch.currentData()))
        self.slider.actionTriggered.connect(self._slide)
        self.level.editingFinished.connect(self._take_typed)
        for signal in (document.changed, scenes.changed, edits.abandoned):
            signal.connect(self._refresh)

    def use_flat(self, path: str | None) -> None:
        self._edits.request("flat field", lambda sample, _: with_field(sample, flat_field=path))

    def _toggle_flat(self) -> None:
        if self._document.sample is not None and self._document.sample.data.options.flat_field:
            self.use_flat(None)
        else:
            self.flat_wanted.emit()

    def _choose(self, kind: str) -> None:
        self._edits.request(
            f"switch to {KINDS[kind].lower()}", lambda s, progress: as_kind(s, kind, progress)
        )

    def _set_threshold(self, level: float | None) -> None:
        self._edits.request("threshold", lambda sample, _: with_field(sample, threshold=level))

    def _slide(self) -> None:
        if self._scenes.scene is not None and (phases := self._scenes.scene.phases) is not None:
            step = (phases.brightest - phases.darkest) / STEPS
            level = phases.darkest + step * self.slider.sliderPosition()
            self._set_threshold(round(level, 1 - int(np.floor(np.log10(step)))))

    def _take_typed(self) -> None:
        if self.level.isModified():
            self.level.setModified(False)
            try:
                text = self.level.text().strip()
                self._set_threshold(parse_number(text, "Threshold") if text else None)
            except InputError as error:
                dialogs.tell(self.window(), "Threshold", explained(error))
                self._refresh()

    def _refresh(self) -> None:
        sample, scene = self._document.sample, self._scenes.scene
        if sample is None:
            return
        data, kind = sample.data, kind_of(sample)
        has_pixels = data.pictures is not None or data.fields is not None
        is_offered = {
            "points": data.fields is None or data.pictures is not None,
            "medium": kind == "medium"
            or (data.fields is None and scene is not None and RADIUS in scene.pattern.columns),
            "grey": has_pixels,
            "phases": has_pixels,
        }
        kinds = [name for name in KINDS if is_offered[name]]
        if kinds != [self.switch.itemData(index) for index in range(self.switch.count())]:
            self.switch.clear()
            for name in kinds:
                self.switch.addItem(KINDS[name], name)
        self.switch.setCurrentIndex(kinds.index(kind))
        self.switch.setVisible(len(kinds) > 1)
        is_doubted = is_unlike_particles(data)
        self.setVisible(is_doubted or kind == "phases")
        for part in (self._doubt, self.offer):
            part.setVisible(is_doubted)
        for control in (self.slider, self.level, self.share):
            control.setVisible(kind == "phases")
        flat = data.options.flat_field
        self.flat.setVisible(data.fields is not None and data.dimension > 1)
        self.flat.setText("No flat field" if flat else "Flat field…")
        self.flat.setToolTip(
            tooltip(
                f"Each image is divided by {Path(flat).name}."
                if flat
                else "Divide by an image of the light alone."
            )
        )
        if data.fields is not None and data.fields.threshold is not None:
            self._show_threshold(data.fields.threshold, data.options.threshold is None, data.dimension)

    def _show_threshold(self, threshold: float, is_automatic: bool, dimension: int) -> None:
        if not self.level.isModified():
            self.level.setPlaceholderText(f"auto: {threshold:.4g}" if is_automatic else "auto")
            self.level.setText("" if is_automatic else f"{threshold:.8g}")
        if self._scenes.scene is not None and (phases := self._scenes.scene.phases) is not None:
            self.share.setText(f"{('Length', 'Area', 'Volume')[dimension - 1]} fraction {phases.share:.1%}")
            if not self.slider.isSliderDown():
                self.slider.setValue(
                    round(np.interp(threshold, (phases.darkest, phases.brightest), (0, STEPS)))
                )
