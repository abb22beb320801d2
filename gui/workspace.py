"""The arrangement of the panes once something is open."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLineEdit, QSplitter, QWidget

from hyperscope.gui.common.widgets import column, row
from hyperscope.gui.panels.answer import AnswerPanel
from hyperscope.gui.panels.detection import DetectionPanel
from hyperscope.gui.panels.expert_settings import SettingsPanel
from hyperscope.gui.panels.planes import PlanesPanel
from hyperscope.gui.panels.scale import ScalePanel
from hyperscope.gui.panels.timeline import Timeline
from hyperscope.gui.panels.warnings import WarningsPanel
from hyperscope.gui.pattern.pane import PatternPane
from hyperscope.gui.plots.tabs import PlotTabs
from hyperscope.gui.state.analyst import Analyst
from hyperscope.gui.state.document import Document
from hyperscope.gui.state.scene_keeper import SceneKeeper
from hyperscope.gui.state.slow_edits import SlowEdits


class Workspace(QWidget):
    def __init__(self, document: Document, analyst: Analyst, scenes: SceneKeeper, edits: SlowEdits) -> None:
        super().__init__()
        self.answer, self.warnings = AnswerPanel(document, analyst), WarningsPanel(document, analyst)
        self.pattern, self.plots = (
            PatternPane(document, analyst, scenes, edits),
            PlotTabs(document, analyst),
        )
        self.timeline = Timeline(document, analyst, scenes.runner)
        self.detection = DetectionPanel(document, self.pattern.tools, edits)
        self.planes = PlanesPanel(document, edits)
        self.scale = ScalePanel(document, self.pattern.tools)
        self.settings = SettingsPanel(
            document, analyst, scenes, edits, self.planes, self.detection, self.scale
        )
        self.settings.hide()
        panes = self._panes = QSplitter(childrenCollapsible=False, handleWidth=8)
        panes.addWidget(self.pattern)
        panes.addWidget(self.plots)
        panes.setSizes([1000, 1000])
        self._document, self._warnings_holder, upper = document, QWidget(), QWidget()
        self._warnings_holder.setLayout(column(self.warnings))
        upper.setLayout(above := column(panes, self._warnings_holder))
        above.setStretch(0, 1)
        self._rows = QSplitter(Qt.Orientation.Vertical, childrenCollapsible=False, handleWidth=8)
        self._rows.addWidget(upper)
        self._rows.addWidget(self.timeline)
        self._rows.setStretchFactor(0, 1)
        self._rows.splitterMoved.connect(lambda: document.look(timeline_height=self._rows.sizes()[1]))
        layout = column(self.answer, row(self._rows, self.settings))
        layout.setContentsMargins(10, 4, 10, 0)
        layout.setStretch(1, 1)
        self.setLayout(layout)
        self.plots.curve.pointed.connect(self.pattern.point_at)
        self.answer.settings.toggled.connect(self.settings.setVisible)
        self.pattern.detection.clicked.connect(self.show_settings)
        self.pattern.set_scale.clicked.connect(self.scale.ask_for_length)
        document.changed.connect(self._make_room)
        for field in self.findChildren(QLineEdit):  # or the picture's keys would go on typing there
            field.returnPressed.connect(self.pattern.canvas.setFocus)

    def _make_room(self) -> None:
        """A comparison is about all the samples, so it takes the place of the panes that are about one."""
        for part in (self._warnings_holder, self.pattern):
            part.setVisible(not self._document.is_comparing)
        height = min(max(self._document.view.timeline_height, 1), 10_000)  # a file may hold any number
        if not self.timeline.isHidden() and self._rows.sizes()[1] != height:
            self._rows.setSizes([max(sum(self._rows.sizes()) - height, 1), height])

    def show_settings(self) -> None:
        if not self.answer.settings.isChecked():
            self._panes.setSizes([1300, 1000])  # the picture is what these settings are judged by
        self.answer.settings.setChecked(True)
