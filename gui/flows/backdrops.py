"""Laying the user's own coordinates over their image, from either side."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from PySide6.QtCore import QObject
from PySide6.QtWidgets import QComboBox, QLineEdit, QWidget

from hyperscope.engine.base.errors import InputError
from hyperscope.engine.datasets.dataset import Dataset
from hyperscope.engine.pictures.backdrop import Backdrop
from hyperscope.engine.pictures.source import ImageSource, open_images
from hyperscope.engine.readers.folders import as_paths
from hyperscope.engine.session import Sample, Session
from hyperscope.gui.common import dialogs
from hyperscope.gui.common.widgets import parse_number
from hyperscope.gui.common.wording import explained
from hyperscope.gui.flows.opening import FILTERS, IMAGE_FILTERS, Opener
from hyperscope.gui.state.document import Document
from hyperscope.gui.state.jobs import Runner

FIRST_CENTRES = {"0, as in Python and trackpy": 0.0, "0.5, as in Fiji": 0.5, "1, as in MATLAB": 1.0}
TITLE = "Coordinates over an image"


class Backdrops(QObject):
    def __init__(self, window: QWidget, document: Document, opener: Opener) -> None:
        super().__init__(window)
        self._window, self._document, self._opener, self._runner = window, document, opener, Runner(self)

    def choose_image(self) -> None:
        """For the current sample, which is a table."""
        if (sample := self._document.sample) is None:
            return

        def attach(backdrop: Backdrop) -> None:
            if (now := self._document.sample_named(sample.data.name)) is not None:
                self._set(now, backdrop)

        def read(paths: list[str]) -> None:
            self._runner.start(
                "Reading",
                lambda job: open_images(as_paths(paths), job.progress),
                lambda source: self._ask(sample, source, source.calibration.pixel_size, attach),
            )

        self._opener.ask_for_files(f"The image or video of {sample.data.name}", IMAGE_FILTERS, read)

    def choose_coordinates(self) -> None:
        """They become a new sample over the current one's images, so that both answers can be compared."""
        pictures = self._document.sample.data.pictures if self._document.sample else None
        if pictures is None or (source := pictures.source) is None:
            return

        def arrived(session: Session) -> None:
            new = session.samples[0]
            if new.data.dimension != 2 or new.data.pictures is not None:
                dialogs.tell(
                    self._window, TITLE, f"{new.data.name} is not a table of x and y. Choose one that is."
                )
            else:
                self._ask(
                    new, source, pictures.pixel_size, lambda backdrop: add(replace(new, backdrop=backdrop))
                )

        def add(sample: Sample) -> None:
            self._document.add_samples((sample,))

        self._opener.ask_for_files(
            "Your coordinates", FILTERS, lambda paths: self._opener.read(paths, arrived)
        )

    def remove(self) -> None:
        if self._document.sample is not None:
            self._set(self._document.sample, None)

    def _set(self, sample: Sample, backdrop: Backdrop | None) -> None:
        samples = (replace(s, backdrop=backdrop) if s is sample else s for s in self._document.samples)
        self._document.edit("image under the points", tuple(samples))

    def _ask(
        self,
        sample: Sample,
        source: ImageSource,
        known: tuple[float, float],
        done: Callable[[Backdrop], object],
    ) -> None:
        start = sample.backdrop or Backdrop(source.paths, _likely_pixel_size(sample.data, source, known))
        size, centre, direction = QLineEdit(f"{start.pixel_size[0]:.8g}"), QComboBox(), QComboBox()
        centre.addItems(list(FIRST_CENTRES))
        centre.setCurrentIndex(round(2 * start.first_centre))
        direction.addItems(["down from the top", "up from the bottom"])
        direction.setCurrentIndex(start.y_runs_up)

        def accept() -> None:
            try:
                width = parse_number(size.text(), "Pixel size")
                sides = width, width * start.pixel_size[1] / start.pixel_size[0]
                first = FIRST_CENTRES[centre.currentText()]
                done(Backdrop(source.paths, sides, first, bool(direction.currentIndex()), source))
            except InputError as error:
                dialogs.tell(self._window, TITLE, explained(error))

        text = (
            f"How are the coordinates in {sample.data.name} measured? The pixel size is in their own unit, "
            "so 1 if they are in pixels. The image is only shown, and does not change α."
        )
        fields = {"Pixel size": size, "The first pixel's centre is at": centre, "y runs": direction}
        dialogs.fill_in(self._window, TITLE, text, fields, accept)


def _likely_pixel_size(data: Dataset, source: ImageSource, known: tuple[float, float]) -> tuple[float, float]:
    """Of a pixel, the table's own scale and the image's, the one by which the points fill the image best."""
    reach = float(np.max(np.abs(data.frames[0].points) / source.shape[::-1], initial=1e-30))
    width, height = np.broadcast_to(data.options.scale or 1.0, 2).tolist()
    return min([(1.0, 1.0), (width, height), known], key=lambda sides: abs(np.log(reach / sides[0])))
