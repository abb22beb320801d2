"""Expert settings, folded away at the side."""

from dataclasses import replace
from functools import partial
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QFrame, QScrollArea, QWidget

from hyperscope.engine.analysis.selection import weight_choices
from hyperscope.engine.analysis.settings import SIZE, Settings
from hyperscope.engine.estimators.table import ESTIMATORS
from hyperscope.gui.common import dialogs
from hyperscope.gui.common.widgets import button, column
from hyperscope.gui.flows.sharing import cannot_take, set_like
from hyperscope.gui.panels.fields import Form
from hyperscope.gui.state.analyst import Analyst
from hyperscope.gui.state.document import Document
from hyperscope.gui.state.scene_keeper import SceneKeeper
from hyperscope.gui.state.slow_edits import SlowEdits

LEVELS = {"68%": 0.68, "90%": 0.9, "95%": 0.95, "99%": 0.99, "No interval": None}


class SettingsPanel(QScrollArea):
    def __init__(
        self, document: Document, analyst: Analyst, scenes: SceneKeeper, edits: SlowEdits, *of_images: QWidget
    ) -> None:
        super().__init__(widgetResizable=True)
        self._document, self._analyst, self._scenes = document, analyst, scenes
        self._edits = edits
        self.fit, self.points, self.frames = (
            Form(title, Settings(), self._apply) for title in ("Fit", "Points", "Frames")
        )
        self.fit.add_number(
            "j_min", "j min", "The finest scale in the fit. You can also drag its line on the curve."
        )
        self.fit.add_number("j_max", "j max", "The widest scale in the fit.")
        self.fit.add_number(
            "n_scales", "Scales", "How many scales: in the fit (centred), or in the whole curve (tiled).", int
        )
        self.fit.add_number(
            "i_max",
            "i max",
            "Hermite degrees per axis. More tapers lower the noise but see only shorter wavelengths.",
            int,
        )
        self.fit.add_choice("confidence", "Interval", "The confidence level.")
        self.fit.add_number("seed", "Seed", "Of the random draws behind the centred method's interval.", int)
        self.points.add_choice(
            "weights",
            "Weights",
            "Particles of mixed size can be hyperuniform in their area or volume, though not in their centres.",
        )
        self.points.add_choice("types", "Type", "Analyse one type of particle alone, or all together.")
        self.points.add_choice(
            "merge_duplicates", "Repeats", "What to do with points at the very same position."
        )
        self.points.add_number(
            "error_share",
            "Missed or false",
            "The share of the points that you know to be missed or false: 0.02 for 2%.",
        )
        self.frames.add_number("first_frame", "First", "Frames count from 0.", int)
        self.frames.add_number("last_frame", "Last", "The last frame to use.", int)
        self.frames.add_number("stride", "Stride", "Use every n-th frame.", int)
        self._include = button("", lambda: document.edit_settings("choice of frames", excluded_frames=()))
        self.frames.rows.addRow(self._include)
        self.share = button(
            "Use for all samples",
            self._share,
            "Give every sample this method, fit, stride and detection, and the scale and window if you set them.",
        )
        content = QWidget()
        content.setLayout(column(self.share, *of_images, self.fit, self.points, self.frames, None))
        self.setWidget(content)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setFixedWidth(max(self.fontMetrics().averageCharWidth() * 34, 240) + 30)  # two thumbnails
        for signal in (document.changed, analyst.changed, scenes.changed):
            signal.connect(self._refresh)

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._refresh()

    def _apply(self, name: str, value: Any) -> None:
        if (sample := self._document.sample) is not None:
            replace(sample.settings, **{name: value}).check(sample.data.dimension)
            self._document.edit_settings(name.replace("_", " "), **{name: value})

    def _share(self) -> None:
        if (model := self._document.sample) is None:
            return
        others = [sample for sample in self._document.samples if sample is not model]
        self._edits.request("settings of all samples", partial(set_like, model), others)
        lines = [
            f"{sample.data.name} keeps its own {name}: {reason}."
            for sample in others
            for name, reason in cannot_take(model, sample).items()
        ]
        if lines:
            dialogs.tell(self.window(), "Use for all samples", "\n".join(lines[:12]), "\n".join(lines[12:]))

    def _refresh(self) -> None:
        sample, result, scene = (
            self._document.sample,
            self._analyst.shown.result,
            self._scenes.scene,
        )
        if sample is None or not self.isVisible():
            return
        settings = sample.settings
        automatic: dict[str, float] = {"last_frame": len(sample.data) - 1}
        if result is not None:
            count = len(
                result.overview.scales if ESTIMATORS[result.method].has_fixed_scales else result.scales
            )
            automatic |= {
                "j_min": result.j_min,
                "j_max": result.j_max,
                "n_scales": count,
                "i_max": result.overview.i_max,
            }
        size = {1: "Length", 2: "Area", 3: "Volume"}[sample.data.dimension] + ", from the radius"
        columns = weight_choices(scene.pattern) if scene else []
        choices: dict[str, dict[str, Any]] = {
            "confidence": LEVELS,
            "weights": {"None": None} | {size if name == SIZE else name: name for name in columns},
            "types": {"All together": None} | {name: (name,) for name in (scene.types if scene else ())},
            "merge_duplicates": {"Keep": False, "Merge": True},
        }
        for form in (self.fit, self.points, self.frames):
            form.show_values(settings, automatic, choices)
        self.points.setVisible(not sample.is_field)
        self.fit.rows.setRowVisible(list(self.fit.fields).index("seed"), not sample.is_field)
        self.frames.setVisible(len(sample.data) > 1)
        self._include.setVisible(bool(settings.excluded_frames))
        self._include.setText(f"Use the {len(settings.excluded_frames)} excluded again")
        self.share.setVisible(len(self._document.samples) > 1)
