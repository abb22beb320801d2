"""Takes the window from an outline that was drawn in another program."""

from PySide6.QtWidgets import QLineEdit, QWidget

from hyperscope.engine.base.errors import InputError
from hyperscope.engine.readers import AmbiguousInput
from hyperscope.engine.readers.outlines import OUTLINE_SUFFIXES, read_outline
from hyperscope.engine.windows import Window
from hyperscope.gui.common import dialogs
from hyperscope.gui.common.widgets import parse_number
from hyperscope.gui.state.document import Document
from hyperscope.gui.state.jobs import Job, Runner
from hyperscope.gui.state.slow_edits import SlowEdits

_FILTERS = f"Outlines ({' '.join(f'*{suffix}' for suffix in OUTLINE_SUFFIXES)});;All files (*)"


def choose_outline(parent: QWidget, document: Document, runner: Runner, edits: SlowEdits) -> None:
    if (sample := document.sample) is None:
        return
    data = sample.data

    def use(window: Window) -> None:
        if document.sample is not None and document.sample.data is data:
            edits.use_window(window)

    def read(path: str, typed: str | None = None) -> None:
        def work(job: Job) -> Window:
            return read_outline(
                path, data, None if typed is None else parse_number(typed, "Length"), job.progress
            )

        def failed(error: InputError) -> None:
            if isinstance(error, AmbiguousInput):
                field = QLineEdit()
                text = (
                    f"{error.message} Give the size of a pixel, or 1 if the outline is in the points' unit."
                )
                dialogs.fill_in(
                    parent,
                    "Window",
                    text,
                    {f"Length in {data.unit}": field},
                    lambda: read(path, field.text()),
                )
            else:
                dialogs.tell(parent, "Window", error.message)

        runner.start("Reading the outline", work, use, failed)

    title = "Outline: an ImageJ ROI, GeoJSON, napari's shapes or a polygon's corners"
    dialogs.choose_files(parent, title, _FILTERS, lambda paths: read(paths[0]))
