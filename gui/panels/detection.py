"""How particles are found in images, and corrections by hand."""

from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QSlider

from hyperscope.engine.data.options import ALL_CHANNELS, Detection
from hyperscope.engine.datasets.dataset import Dataset
from hyperscope.engine.detection import stacks
from hyperscope.engine.detection.detected import DetectedFrames
from hyperscope.engine.detection.detectors import DETECTORS
from hyperscope.gui.common.widgets import button, ignore_wheel, row, tooltip
from hyperscope.gui.panels.alternatives import AlternativesGrid, own_settings
from hyperscope.gui.panels.fields import Form
from hyperscope.gui.panels.planes import channel_choices
from hyperscope.gui.pattern.tools import Tools
from hyperscope.gui.state.document import Document
from hyperscope.gui.state.sample_edits import with_detection
from hyperscope.gui.state.slow_edits import SlowEdits

STEPS_PER_DOUBLING = 12
"""Of a slider: about 6% a step."""
AUTOMATIC = own_settings(Detection())


class DetectionPanel(Form):
    def __init__(self, document: Document, tools: Tools, edits: SlowEdits) -> None:
        super().__init__("Detection", Detection(), self._change)
        self._document, self._edits = document, edits
        self._slid_from = 1.0
        self.alternatives = AlternativesGrid(document, edits)
        self.rows.addRow(self.alternatives)
        self.automatic = button(
            "Automatic", self._reset, "Forget the choices made here, but for the crop and the channel."
        )
        self._examples = tools.switch(
            "Pick examples", "examples", "Click a particle or two, to find all that are like them."
        )
        self._crop = tools.switch("Crop", "crop", "Drag round the part to analyse. Window → Reset undoes it.")
        self._by_hand = tools.switch("Edit points", "points", "Add or remove points in this frame.")
        self.rows.addRow(row(self._examples, self._crop))
        self.rows.addRow(row(self._by_hand, self.automatic))
        self.add_choice(
            "mode",
            "Find",
            "Spots are sparse, discs may touch, cells have walls, relief is lit from a side. Regions suit masks.",
        )
        self.add_choice("dark", "Particles", "Whether they are brighter or darker than the background.")
        self._channel_row = self.rows.rowCount()
        self.add_choice("channel", "Channel", "The channel that shows the particles.")
        self.add_number("diameter", "Diameter", "Of a particle, in pixels.")
        self._add_slider("diameter")
        self._depth_row = self.rows.rowCount()
        self.add_number("axial_diameter", "Depth", "Of a particle, in slices.")
        self.add_number("threshold", "Threshold", "The least contrast to the background, in grey levels.")
        self._add_slider("threshold")
        for signal in (document.changed, edits.abandoned):
            signal.connect(self._refresh)

    def _images(self) -> tuple[Dataset, DetectedFrames] | None:
        sample = self._document.sample
        return (sample.data, sample.data.detected) if sample and sample.data.detected is not None else None

    def _add_slider(self, name: str) -> None:
        """A spring-loaded slider: it scales the value that it started from, and the circles follow."""
        slider = QSlider(Qt.Orientation.Horizontal)
        slider.setRange(-2 * STEPS_PER_DOUBLING, 2 * STEPS_PER_DOUBLING)
        slider.setToolTip(tooltip(f"Drag to lower or raise the {name}, and watch the circles."))
        slider.setPageStep(2)
        ignore_wheel(slider)
        slider.setObjectName(name)

        def begin() -> None:
            if images := self._images():
                self._slid_from = getattr(images[1].detection, name) or 1.0

        def slide(steps: int) -> None:
            if not slider.isSliderDown():
                begin()
            self._change(name, float(f"{self._slid_from * 2 ** (steps / STEPS_PER_DOUBLING):.3g}"))
            if not slider.isSliderDown():
                recentre()

        def recentre() -> None:
            slider.blockSignals(True)
            slider.setValue(0)
            slider.blockSignals(False)

        slider.sliderPressed.connect(begin)
        slider.valueChanged.connect(slide)
        slider.sliderReleased.connect(recentre)
        self.rows.addRow("", slider)

    def _change(self, name: str, value: Any) -> None:
        changes: dict[str, Any] = {name: value}
        if name == "mode":  # a threshold means something else to each detector
            changes = {key: None for key in AUTOMATIC if key not in ("diameter", "dark")} | changes
        elif name in ("threshold", "diameter") and value is not None and (images := self._images()):
            # The user is tuning what is on show, so the kind of particle must not change under their hands.
            changes |= {"mode": images[1].detection.mode, "dark": images[1].detection.dark}
        self._edits.request(name, lambda sample, progress: with_detection(sample, progress, **changes))

    def _reset(self) -> None:
        self._edits.request(
            "detection", lambda sample, progress: with_detection(sample, progress, **AUTOMATIC)
        )

    def _refresh(self) -> None:
        images = self._images()
        self.setVisible(images is not None)
        if images is None:
            return
        frames = images[1]
        found = frames.detection
        self.setEnabled(frames.pictures.are_open)
        self.rows.setRowVisible(self._channel_row, frames.pictures.n_channels > 1)
        self.automatic.setEnabled(own_settings(frames.requested) != AUTOMATIC)
        self.rows.setRowVisible(self._depth_row, frames.is_3d)
        self._crop.setVisible(not frames.is_3d)
        for tool in (self.alternatives, self._examples, self._by_hand):
            tool.setVisible(not frames.is_3d and not frames.further)
        modes = stacks.MODES if frames.is_3d else DETECTORS
        choices: dict[str, dict[str, Any]] = {
            "mode": {
                f"auto: {found.mode}" if frames.requested.mode is None else "auto": None,
                **{DETECTORS[name].LABEL: name for name in modes},
            },
            "dark": {
                f"auto: {'dark' if found.dark else 'bright'}"
                if frames.requested.dark is None
                else "auto": None,
                "Bright": False,
                "Dark": True,
            },
            "channel": {"auto": None, **channel_choices(frames.pictures), "all, as types": ALL_CHANNELS},
        }
        self.show_values(frames.requested, vars(found), choices)
