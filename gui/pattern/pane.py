"""The pattern with its toolbar and key."""

from html import escape

import numpy as np
from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QKeySequence, QShortcut
from PySide6.QtWidgets import QComboBox, QMenu, QPushButton, QSizePolicy, QWidget

from hyperscope.engine.wavelets.tapers import taper_degrees
from hyperscope.gui.common.widgets import button, column, label, row, tooltip
from hyperscope.gui.pattern import captions
from hyperscope.gui.pattern.canvas import Canvas
from hyperscope.gui.pattern.contrast import ContrastBar
from hyperscope.gui.pattern.field_bar import FieldBar
from hyperscope.gui.pattern.handles import Handles
from hyperscope.gui.pattern.show_menu import ShowMenu
from hyperscope.gui.pattern.slab import SlabControls
from hyperscope.gui.pattern.tools import Tools
from hyperscope.gui.pattern.wavelets import WaveletLayer
from hyperscope.gui.pattern.window_menus import WindowMenus
from hyperscope.gui.state.analyst import Analyst
from hyperscope.gui.state.document import Document
from hyperscope.gui.state.sample_edits import can_detect
from hyperscope.gui.state.scene_keeper import SceneKeeper
from hyperscope.gui.state.slow_edits import SlowEdits


class PatternPane(QWidget):
    def __init__(self, document: Document, analyst: Analyst, scenes: SceneKeeper, edits: SlowEdits) -> None:
        super().__init__()
        self._document, self._analyst, self._scenes = document, analyst, scenes
        self._cursor: float | None = None
        self._pointed: QPointF | None = None
        self._framed: tuple[object, ...] = ()
        self.canvas = Canvas()
        self.wavelets = WaveletLayer(self.canvas)
        self.handles, self.tools = Handles(self.canvas, document, edits), Tools(self.canvas, document, edits)
        self.menus = WindowMenus(self.canvas, self.tools, document, edits)
        self.show_menu = ShowMenu(self, document, lambda: self.tools.toggle("ruler"))
        self.slab, self.field = SlabControls(document), FieldBar(document, scenes, edits)
        self.contrast, self.readout, self.taper = ContrastBar(document), label(), QComboBox()
        self.taper.setToolTip(
            tooltip("The Hermite degree along each axis. Orange is positive, blue negative.")
        )
        self.taper.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.detection = button("Detection", tip="How particles are found, corrections, and the scale.")
        self.find_images = button(
            "Find the images…", tip="The session has the detections, but not the images."
        )
        self.set_scale = button("Set the scale…", tip="Type how long this line really is.")
        self.readout.setIndent(8)
        self.readout.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.key = label(wrap=True)
        self.key.setTextFormat(Qt.TextFormat.RichText)
        self.key.setFixedHeight(2 * self.key.fontMetrics().lineSpacing() + 2)
        self.key.setAlignment(Qt.AlignmentFlag.AlignTop)
        toolbar = row(
            self.field.switch,
            _menu_button(self.menus.window, "The region in which everything was recorded."),
            _menu_button(self.menus.mask, "Leave out a bubble, dust or a damaged place."),
            self.detection,
            self.field.flat,
            None,
            self.taper,
            _menu_button(self.show_menu, "Contrast, the ruler, wavelets, ψ₆ and Voronoi cells."),
            button("Zoom out", self.reset_zoom, "Show everything. Drag to pan, and scroll to zoom."),
        )
        foot = row(self.key, self.set_scale, self.find_images)
        foot.setStretch(0, 1)
        self.setLayout(column(toolbar, self.field, self.slab, self.contrast, self.canvas, foot))

        for switch in (self.show_menu.bare, self.show_menu.contrast):
            switch.toggled.connect(self._refresh)
        self.canvas.scene().sigMouseMoved.connect(self._read_out)
        self.canvas.left.connect(lambda: self._read_out(None))
        self.canvas.redrawn.connect(self._write_key)
        self.canvas.redrawn.connect(lambda: self._read_out(self._pointed))
        self.taper.activated.connect(lambda index: document.look(taper=index))
        QShortcut(QKeySequence.StandardKey.Cancel, self).activated.connect(self.tools.put_down)
        self.canvas.box.sigRangeChangedManually.connect(self._remember_zoom)
        document.replaced.connect(self._forget_zoom)
        for signal in (scenes.changed, edits.abandoned):
            signal.connect(self._show_scene)
        self.tools.changed.connect(self._follow_tool)
        for signal in (document.changed, analyst.changed):
            signal.connect(self._refresh)

    def point_at(self, scale: float | None) -> None:
        """Draw the supports of the scale under the cursor in C(j)."""
        self._cursor = scale
        self._draw_wavelets()

    def reset_zoom(self) -> None:
        self._document.look(pattern_range=None)
        self._forget_zoom()
        self._show_scene()

    def _forget_zoom(self) -> None:
        self._framed = ()

    def _remember_zoom(self) -> None:
        self._document.remember_zoom(tuple(np.ravel(self.canvas.box.viewRange()).tolist()))

    def _follow_tool(self) -> None:
        if self.tools.tool is not None:  # or it would draw unseen
            self.show_menu.bare.setChecked(False)
        self._show_scene()

    def _show_scene(self) -> None:
        scene, sample = self._scenes.scene, self._document.sample
        if scene is not self.canvas.drawn:
            self.canvas.show_scene(scene)
        if (
            scene is not None
            and sample is not None
            and scene.data is sample.data
            and scene.backdrop is sample.backdrop
        ):
            view = self._document.view
            framed = scene.data.name, scene.data.options, scene.axes, sample.backdrop
            if framed != self._framed:
                self._framed, zoom = framed, view.pattern_range
                self.canvas.zoom_to(
                    np.array(scene.extent.bounds) if zoom is None else np.reshape(zoom, (2, 2)).T
                )
        self.handles.place(is_enabled=self.tools.tool is None)
        self._refresh()

    def _refresh(self) -> None:
        sample, view, shown = self._document.sample, self._document.view, self._analyst.shown
        self.menus.refresh()
        self.detection.setVisible(can_detect(sample))
        self._refresh_picture()
        self.slab.refresh(self.canvas.drawn)
        self.taper.setVisible(view.overlay == "taper")
        if view.overlay == "taper" and shown.curve is not None:
            names = [
                f"ψ {degrees}".replace(",)", ")")
                for degrees in taper_degrees(shown.curve.region.dimension, shown.curve.i_max)
            ]
            if names != [self.taper.itemText(index) for index in range(self.taper.count())]:
                self.taper.clear()
                self.taper.addItems(names)
            self.taper.setCurrentIndex(view.taper % len(names))
        warnings = shown.result.warnings if shown.result and not shown.is_outdated else ()
        self.canvas.mark([place for warning in warnings for place in warning.places])
        self._draw_wavelets()

    def _refresh_picture(self) -> None:
        scene, sample, menu = self.canvas.drawn, self._document.sample, self.show_menu
        picture, has_pixels = scene.picture if scene else None, bool(sample and sample.data.pictures)
        menu.refresh(scene)
        self.canvas.box.overlays.setVisible(picture is None or not menu.bare.isChecked())
        self.canvas.scale_bar.setVisible(
            picture is not None and not (menu.bare.isChecked() or self.tools.tool)
        )
        self.canvas.set_contrast(self._document.view.levels)
        self.contrast.show_picture(picture)
        self.contrast.setVisible(picture is not None and menu.contrast.isChecked())
        self.set_scale.setVisible(has_pixels and bool(self.tools.measured))
        is_missed = bool(has_pixels or (sample and sample.backdrop)) and picture is None
        self.find_images.setVisible(is_missed and bool(self._problem()))

    def _draw_wavelets(self) -> None:
        view = self._document.view
        self.wavelets.draw(self._analyst.shown, view.overlay, view.taper, self._cursor)
        self._write_key()

    def _problem(self) -> str:
        return self._scenes.scene.problem if self._scenes.scene else self._scenes.problem

    def _write_key(self) -> None:
        scene = self.canvas.drawn
        message = self.tools.hint or self._problem()
        if not self.canvas.box.overlays.isVisible():
            message = "The overlays are hidden. Press H to show them."
        elif self.canvas.particles.is_crowded:
            message = message or "Zoom in to see the colours, cells or defects."
        if message or scene is None:
            self.key.setText(f"<b>{escape(message)}</b>")
        else:
            self.key.setText(captions.key(scene, self._analyst.shown.result, self._document.view.overlay))

    def _read_out(self, place: QPointF | None) -> None:
        canvas, self._pointed = self.canvas, place
        if place is not None and canvas.drawn is not None and canvas.box.sceneBoundingRect().contains(place):
            self.readout.setText(
                captions.under_cursor(canvas.drawn, canvas.box.position(place), canvas.pixel_size)
            )
        else:
            self.readout.clear()


def _menu_button(menu: QMenu, tip: str) -> QPushButton:
    widget = QPushButton(menu.title().replace("&", ""))
    widget.setMenu(menu)
    widget.setToolTip(tooltip(tip))
    return widget
