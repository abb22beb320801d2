"""C(j), and the other views as tabs beside it. A view is computed and drawn only while it is on show."""

from collections.abc import Callable, Iterator
from dataclasses import replace

from PySide6.QtWidgets import QCheckBox, QStackedWidget, QTabBar, QWidget

from hyperscope.engine.analysis.selection import Selection
from hyperscope.engine.base.errors import InputError
from hyperscope.engine.classical import ClassicalViews, classical_views
from hyperscope.engine.classical.field_views import FieldViews, field_views
from hyperscope.engine.data.observation import Observation
from hyperscope.engine.export import charts
from hyperscope.engine.export.chart import Chart
from hyperscope.engine.export.direction_chart import direction_chart
from hyperscope.engine.export.field_charts import FIELD_CHARTS
from hyperscope.engine.series.splitting import species_of
from hyperscope.engine.session.session import Sample
from hyperscope.gui.common.widgets import column, tooltip
from hyperscope.gui.common.wording import explained
from hyperscope.gui.plots.chart_view import ChartView
from hyperscope.gui.plots.comparison import ComparePage
from hyperscope.gui.plots.curve import CurvePlot
from hyperscope.gui.plots.mixture import MixturePage
from hyperscope.gui.state.analyst import Analyst
from hyperscope.gui.state.document import Document
from hyperscope.gui.state.jobs import Job, Runner

TABS = {
    "curve": ("C(j)", "The wavelet energy at each scale. Its slope gives α."),
    "scan": ("Fit range", "How α would change if the fit started at another scale."),
    "structure": ("S(k)", "The structure factor, with the fitted power law and the index H."),
    "map": ("S map", "The structure factor in every direction, to see anisotropy and Bragg peaks."),
    "directions": ("Directions", "α for the density waves along each direction, as a polar plot."),
    "variance": ("σ²(r)", "The variance of the number of points within a distance r."),
    "pairs": ("g(r)", "The pair correlation function."),
    "spreadability": ("Spreadability", "How fast a solute would spread from one phase into the other."),
    "mixture": ("Species", "The partial structure factors of a mixture."),
    "compare": (
        "Compare",
        "All the samples of this session: their table, and plots by condition or parameter.",
    ),
}
FIELD_TABS = {
    "structure": ("χ̃(k)", "The spectral density, with the fitted shape."),
    "map": ("χ̃ map", "The spectral density in every direction, to see anisotropy and Bragg peaks."),
    "variance": (
        "σ²(r)",
        "The variance of the local volume fraction, or mean grey level, within a distance r.",
    ),
    "pairs": ("S₂(r)", "The two-point function."),
}
OF_RESULT: dict[str, Callable[[Sample], Chart]] = {"scan": charts.scan_chart, "directions": direction_chart}
CLASSICAL: dict[str, Callable[[Sample, ClassicalViews], Chart]] = {
    "structure": charts.structure_chart,
    "map": charts.structure_map_chart,
    "variance": charts.variance_chart,
    "pairs": charts.pair_chart,
}


class PlotTabs(QWidget):
    def __init__(self, document: Document, analyst: Analyst) -> None:
        super().__init__()
        self._document, self._analyst, self._runner = document, analyst, Runner(self)
        self._drawn: tuple[object, ...] = ()
        self._requested: tuple[object, ...] = ()
        self._views: ClassicalViews | FieldViews | str = ""
        self.bar, self._pages = QTabBar(expanding=False, drawBase=False), QStackedWidget()
        for title, tip in TABS.values():
            self.bar.setTabToolTip(self.bar.addTab(title), tooltip(tip))
        self.curve, self.view, self.compare = (
            CurvePlot(document, analyst),
            ChartView(),
            ComparePage(document, analyst),
        )
        self.mixture = MixturePage(document)
        for page in (self.curve, self.view, self.mixture, self.compare):
            self._pages.addWidget(page)
        self.average = QCheckBox("Average over all frames in use")
        self.setLayout(column(self.bar, self._pages, self.average))
        self.bar.currentChanged.connect(self._choose)
        self.average.clicked.connect(lambda is_on: document.look(average_frames=is_on))
        self._runner.interrupted.connect(lambda: document.look(tab="curve"))
        document.changed.connect(self._refresh)

    def charts(self) -> list[Chart]:
        """What is on show, for export."""
        page, sample = self._pages.currentWidget(), self._document.sample
        if page is self.curve:
            return [charts.curve_chart(sample)] if sample and sample.result else []
        if page is self.compare:
            return self.compare.charts()
        return list(filter(None, [(self.mixture.view if page is self.mixture else self.view).chart]))

    def _choose(self, index: int) -> None:
        self._document.look(tab=list(TABS)[index])

    def _refresh(self) -> None:
        sample, view = self._document.sample, self._document.view
        is_field = sample is not None and sample.is_field
        for index, (title, tip) in enumerate((TABS | (FIELD_TABS if is_field else {})).values()):
            if self.bar.tabText(index) != title:
                self.bar.setTabText(index, title)
                self.bar.setTabToolTip(index, tooltip(tip))
        hidden = {
            "spreadability": not is_field,
            "compare": len(self._document.samples) < 2,
            "mixture": sample is None or len(species_of(sample)) < 2,
            "directions": sample is not None and sample.data.dimension != 2,
            "map": sample is not None and sample.data.dimension == 1,
        }
        tab = view.tab if view.tab in TABS and not hidden.get(view.tab) else "curve"
        self.bar.blockSignals(True)
        for name, is_hidden in hidden.items():
            # A call that changes nothing cancels the layout that an earlier one asked for.
            if self.bar.isTabVisible(index := list(TABS).index(name)) == is_hidden:
                self.bar.setTabVisible(index, not is_hidden)
        self.bar.setCurrentIndex(list(TABS).index(tab))
        self.bar.blockSignals(False)
        self._pages.setCurrentWidget(
            {"curve": self.curve, "mixture": self.mixture, "compare": self.compare}.get(tab, self.view)
        )
        is_classical = tab in CLASSICAL or tab in FIELD_CHARTS
        self.average.setVisible(is_classical and sample is not None and len(sample.data) > 1)
        self.average.setChecked(view.average_frames)
        if sample is None or not is_classical:
            if isinstance(self._views, str) or sample is None:
                self._runner.cancel()
                self._requested, self._views = (), ""
        else:
            self._request(sample, None if view.average_frames else view.frame)
        drawn = tab, sample, self._views
        if self._pages.currentWidget() is self.view and sample is not None and drawn != self._drawn:
            self._drawn = drawn
            self._draw(tab, sample)

    def _draw(self, tab: str, sample: Sample) -> None:
        if tab in OF_RESULT:
            self.view.draw(OF_RESULT[tab](sample) if sample.result else None, "Waiting for the result…")
        elif isinstance(self._views, str):
            self.view.draw(None, self._views)
        else:
            views, view = self._views, self._document.view
            chart = (
                FIELD_CHARTS[tab](sample, views)
                if isinstance(views, FieldViews)
                else CLASSICAL[tab](sample, views)
            )
            if len(sample.data) > 1 and not view.average_frames:
                chart = replace(chart, title=f"Frame {view.frame}: {chart.title}")
            self.view.draw(chart)

    def _request(self, sample: Sample, frame: int | None) -> None:
        data, settings = sample.data, sample.settings
        indices = settings.frames_in_use(len(data)) if frame is None else [frame]
        requested = (
            data,
            indices,
            settings.window,
            settings.masked,
            settings.weights,
            settings.types,
            settings.merge_duplicates,
            settings.medium,
        )
        if requested == self._requested:
            return
        self._requested, self._views = requested, "Computing…"

        selection = Selection(data, settings)

        def work(job: Job) -> ClassicalViews | FieldViews:
            def observations() -> Iterator[Observation]:
                for done, index in enumerate(indices):
                    job.progress(done / len(indices))
                    yield selection.as_recorded(index)

            return (field_views if selection.is_field else classical_views)(
                observations(), job.progress if len(indices) == 1 else lambda _: job.progress(None)
            )

        self._runner.start("Computing the classical views", work, self._arrive, self._arrive)

    def _arrive(self, views: ClassicalViews | FieldViews | InputError) -> None:
        self._views = explained(views) if isinstance(views, InputError) else views
        self._refresh()
