"""Figures, tables, the report, the video, and text for the clipboard. Their modules load on first use."""

import math
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QApplication, QWidget

from hyperscope.engine.base.errors import InputError
from hyperscope.engine.base.files import refuse_input_as_output
from hyperscope.engine.base.notation import signed
from hyperscope.engine.export import charts, tables
from hyperscope.engine.export.annotated_video import write_annotated_video
from hyperscope.engine.export.chart import Chart
from hyperscope.engine.export.methods import methods_paragraph
from hyperscope.engine.export.script import python_script
from hyperscope.engine.series.averages import Views, complete_views
from hyperscope.engine.session import Sample
from hyperscope.gui.common import dialogs
from hyperscope.gui.common.wording import explained
from hyperscope.gui.flows.figure_dialog import FigureDialog
from hyperscope.gui.flows.saving import suggested_path
from hyperscope.gui.state.document import Document
from hyperscope.gui.state.jobs import Job, Runner
from hyperscope.gui.state.preferences import Preferences

if TYPE_CHECKING:
    from hyperscope.engine.export.figures import Plate

CSV = "Table (*.csv)"
FIGURES = ["PDF (*.pdf)", "SVG (*.svg)", "PNG, 600 dots per inch (*.png)"]


class Exporter(QObject):
    """Each method needs the current sample to have its result; the menu sees to that."""

    announced = Signal(str)

    def __init__(self, window: QWidget, document: Document, preferences: Preferences) -> None:
        super().__init__(window)
        self._window, self._document, self._preferences = window, document, preferences
        self.runner, self._previewer = Runner(self, queued=True), Runner(self)

    @property
    def _sample(self) -> Sample:
        return self._document.samples[self._document.view.sample]

    def report(self) -> None:
        samples = self._document.samples

        def write(path: Path, job: Job) -> None:
            from hyperscope.engine.export.report import write_report

            write_report(samples, path, job.progress)

        self._export("report", " report", ["Report (*.pdf)"], write)

    def charts(self, panels: Sequence[Chart]) -> None:
        if not panels:
            dialogs.tell(self._window, "Export", "This plot is not ready yet.")
            return

        def make() -> "Plate":
            from hyperscope.engine.export.figures import plate_of

            return plate_of(*panels)

        self._figure("plot", make, panels)

    def pattern(self) -> None:
        sample, frame = self._sample, self._document.view.frame

        def make() -> "Plate":
            from hyperscope.engine.export.pattern_figure import pattern_plate

            return pattern_plate(sample, frame)

        self._figure("pattern", make)

    def _figure(self, what: str, make: Callable[[], "Plate"], numbers: Sequence[Chart] = ()) -> None:
        document = self._document
        dialog = FigureDialog(self._window, make, document.figure_style, self._previewer)

        def save() -> None:
            if (style := dialog.figure_style) != document.figure_style:
                document.edit("style of figures", document.samples, figure_style=style)

            def write(path: Path, job: Job) -> None:
                from hyperscope.engine.export.figures import write_figure

                if path.suffix.lower() == ".csv":
                    tables.write_chart_csv(numbers, path)
                else:
                    write_figure(make(), path, style)

            self._export(what, f" {what}", FIGURES + ["The plot's numbers (*.csv)"] * bool(numbers), write)

        dialog.accepted.connect(save)
        dialogs.show(dialog)

    def frame_table(self) -> None:
        sample = self._sample
        self._export(
            "frame table", " frames", [CSV], lambda path, job: tables.write_frame_table(sample, path)
        )

    def sample_table(self) -> None:
        samples = self._document.samples
        self._export("results", " results", [CSV], lambda path, job: tables.write_sample_table(samples, path))

    def series_table(self, pools: bool, known: Views) -> None:
        samples = self._document.samples

        def write(path: Path, job: Job) -> None:
            tables.write_series_table(samples, complete_views(samples, known, job.progress), path, pools)

        self._export("table", " conditions" if pools else " series", [CSV], write)

    def points(self) -> None:
        sample = self._sample
        self._export(
            "points", " points", [CSV], lambda path, job: tables.write_points(sample, path, job.progress)
        )

    def video(self) -> None:
        data, result = self._sample.data, charts.result_of(self._sample)
        frames = self._sample.settings.frames_in_use(len(data))

        def write(path: Path, job: Job) -> None:
            alphas = result.frame_alphas
            captions = [
                f"frame {i}   " + (f"α = {signed(alphas[i])}" if math.isfinite(alphas[i]) else "left out")
                for i in frames
            ]
            write_annotated_video(data, path, frames, captions, result.window, job.progress)

        self._export("annotated video", " annotated", ["Video (*.mp4)"], write)

    def copy_methods(self) -> None:
        sample = self._sample
        self._copy("methods paragraph", lambda: methods_paragraph(sample))

    def copy_script(self) -> None:
        sample, document = self._sample, self._document
        path = None if document.is_modified or document.path is None else str(document.path)
        number = document.view.sample + 1
        self._copy("Python script", lambda: python_script(sample, path, number))

    def _copy(self, what: str, make: Callable[[], str]) -> None:
        def done(text: str) -> None:
            QApplication.clipboard().setText(text)
            self.announced.emit(f"The {what} is on the clipboard.")

        self.runner.start(f"Writing the {what}", lambda job: make(), done)

    def _export(self, what: str, ending: str, filters: list[str], write: Callable[[Path, Job], None]) -> None:
        inputs = [*charts.inputs_of(self._document.samples), *map(str, filter(None, [self._document.path]))]

        def chosen(path: Path) -> None:
            def work(job: Job) -> None:
                refuse_input_as_output(path, inputs)
                write(path, job)

            def failed(error: InputError) -> None:
                dialogs.tell(self._window, "Not exported", explained(error))

            self.runner.start(
                f"Writing the {what}", work, lambda _: self.announced.emit(f"Wrote {path}."), failed
            )

        suggestion = suggested_path(self._document, self._preferences, ending)
        dialogs.choose_target(self._window, f"Export the {what}", suggestion, filters, chosen)
