"""The Window and Mask menus above the picture."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from PySide6.QtCore import QObject
from PySide6.QtWidgets import QLineEdit, QMenu, QWidget

from hyperscope.engine.base.errors import InputError
from hyperscope.engine.pictures.source import read_mask
from hyperscope.engine.session.session import Sample
from hyperscope.engine.windows import Box, Cell, Mask, Window
from hyperscope.engine.windows.fitting import window_around
from hyperscope.gui.common import dialogs
from hyperscope.gui.common.widgets import add_action, parse_number
from hyperscope.gui.pattern.canvas import Canvas
from hyperscope.gui.pattern.outline_file import choose_outline
from hyperscope.gui.pattern.tools import Tools
from hyperscope.gui.state.document import Document
from hyperscope.gui.state.jobs import Runner
from hyperscope.gui.state.sample_edits import can_crop, can_detect
from hyperscope.gui.state.slow_edits import SlowEdits


class WindowMenus(QObject):
    def __init__(self, canvas: Canvas, tools: Tools, document: Document, edits: SlowEdits) -> None:
        super().__init__(canvas)
        self._canvas, self._document, self._runner = canvas, document, Runner(self)
        self._edits = edits
        self.window, self.mask = QMenu("&Window", canvas), QMenu("&Mask", canvas)
        self._crop = add_action(self.window, "&Crop the image", lambda: tools.take("crop"))
        add_action(self.window, "Draw a &box", lambda: tools.take("box"))
        add_action(self.window, "Draw a &disc or ball", lambda: tools.take("disc"))
        self._flat = [add_action(self.window, "Draw a &polygon", lambda: tools.take("polygon"))]
        add_action(self.window, "&Type the bounds…", self._type_bounds)
        add_action(self.window, "Use a mask &image…", self._choose_mask_image)
        outline = add_action(
            self.window,
            "Use an &outline from a file…",
            lambda: choose_outline(self._parent(), document, self._runner, edits),
        )
        self._flat.append(outline)
        self._to_points = add_action(self.window, "&Fit to the points", self._fit)
        self.window.addSeparator()
        self._periodic = add_action(self.window, "P&eriodic", self._toggle_periodic)
        self._periodic.setCheckable(True)
        self._automatic = add_action(self.window, "&Reset", lambda: edits.use_window(None))
        add_action(self.mask, "Mask a &disc or ball", lambda: tools.take("disc", masks=True), "M")
        add_action(self.mask, "Mask a &box", lambda: tools.take("box", masks=True))
        self._flat.append(add_action(self.mask, "Mask a &polygon", lambda: tools.take("polygon", masks=True)))
        self.mask.addSeparator()
        self._unmask = [
            add_action(self.mask, "Restore &one place", lambda: tools.take("unmask")),
            add_action(self.mask, "Restore &all", lambda: document.edit_settings("unmask", masked=())),
        ]

    def refresh(self) -> None:
        scene, sample = self._canvas.drawn, self._document.sample
        for menu in (self.window, self.mask):
            for action in menu.actions():
                action.setEnabled(scene is not None)
        self._periodic.setEnabled(scene is not None and isinstance(scene.outer, Box | Cell))
        self._periodic.setChecked(scene is not None and scene.outer.periodic)
        frames = sample.data.detected if sample else None
        is_cropped = frames is not None and can_detect(sample) and frames.requested.crop is not None
        self._automatic.setEnabled(sample is not None and (sample.settings.window is not None or is_cropped))
        self._crop.setVisible(can_crop(sample))
        self._to_points.setVisible(sample is not None and sample.data.fields is None)
        for action in self._flat:
            action.setEnabled(sample is not None and sample.data.dimension == 2)
        for action in self._unmask:
            action.setEnabled(sample is not None and bool(sample.settings.masked))

    def _toggle_periodic(self) -> None:
        outer = self._canvas.drawn.outer if self._canvas.drawn else None
        if isinstance(outer, Box | Cell):
            self._document.edit_settings(
                "periodic window", window=replace(outer, periodic=not outer.periodic)
            )

    def _use(self, stage: str, make: Callable[[Sample], Window]) -> None:
        if (sample := self._document.sample) is None:
            return

        def done(window: Window) -> None:
            if self._document.sample is not None and self._document.sample.data is sample.data:
                self._edits.use_window(window)

        self._runner.start(stage, lambda job: make(sample), done)

    def _fit(self) -> None:
        def make(sample: Sample) -> Window:
            indices = sample.settings.frames_in_use(len(sample.data)) or [0]
            some = indices[:: 1 + len(indices) // 12]  # each frame of a video would have to be detected
            points = np.concatenate([sample.data.frames[index].points for index in some])
            if len(points) < 10:
                raise InputError(
                    f"{sample.data.name} has too few points to fit a window to. Draw one instead."
                )
            return window_around(points)

        self._use("Fitting the window", make)

    def _type_bounds(self) -> None:
        if (scene := self._canvas.drawn) is None:
            return
        fields: dict[str, QLineEdit] = {}
        for name, low, high in zip("xyz", *scene.window.bounds, strict=False):
            fields |= {f"{name} from": QLineEdit(f"{low:.12g}"), f"{name} to": QLineEdit(f"{high:.12g}")}

        def done() -> None:
            texts = {name: field.text() for name, field in fields.items()}

            def make(sample: Sample) -> Window:
                numbers = [parse_number(text, name) for name, text in texts.items()]
                return Box(numbers[::2], numbers[1::2], scene.window.periodic)

            self._use("", make)

        unit = f", in {scene.data.unit}" if scene.data.unit else ""
        dialogs.fill_in(
            self._parent(), "Window", f"The box in which everything was recorded{unit}.", fields, done
        )

    def _choose_mask_image(self) -> None:
        def done(paths: list[str]) -> None:
            self._use("Reading the mask", lambda sample: _mask_for(sample, paths[0]))

        images = "Images (*.png *.tif *.tiff *.bmp *.jpg *.jpeg)"
        dialogs.choose_files(self._parent(), "Mask image: white is inside the window", images, done)

    def _parent(self) -> QWidget:
        parent: QWidget = self._canvas.window()
        return parent


def _mask_for(sample: Sample, path: str) -> Mask:
    pixels, data = read_mask(path), sample.data
    size = np.broadcast_to(data.options.scale or 1.0, data.dimension)
    if data.pictures is not None:
        size = np.array(data.pictures.voxel_size)
        if pixels.shape != data.pictures.frame_shape:
            raise InputError(f"{path} is not of the size of the images. Make the mask from one of them.")
    if pixels.ndim != data.dimension:
        raise InputError(
            f"{path} is {pixels.ndim}D but the points are {data.dimension}D. Choose another mask."
        )
    return Mask(pixels, -size / 2, (np.array(pixels.shape[::-1]) - 0.5) * size)
