"""The plots of a series, and the choice between them."""

from PySide6.QtWidgets import QComboBox, QWidget

from hyperscope.engine.base.errors import InputError
from hyperscope.engine.export.chart import Chart
from hyperscope.engine.export.mean_curves import CURVES, mean_curve_chart
from hyperscope.engine.export.series_charts import forest_chart, parameter_charts
from hyperscope.engine.series.averages import Views
from hyperscope.engine.series.quantities import QUANTITIES, in_words_of
from hyperscope.gui.common.widgets import button, column, row
from hyperscope.gui.common.wording import explained
from hyperscope.gui.plots.chart_view import ChartView
from hyperscope.gui.state.document import Document

KINDS = {"intervals": "α and its interval", "parameter": "Against the parameter"} | {
    key: f"{curve.name} by condition" for key, curve in CURVES.items()
}


class SeriesPlots(QWidget):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self.kind, self.first, self.second = QComboBox(), QComboBox(), QComboBox()
        self._names = {
            self.kind: KINDS,
            self.first: {key: quantity.name for key, quantity in QUANTITIES.items()},
            self.second: {"": "and nothing else"}
            | {key: f"and {each.name}" for key, each in QUANTITIES.items()},
        }
        for box, names in self._names.items():
            for key, name in names.items():
                box.addItem(name, key)
        self.figure, self.panels = (
            button("Figure…", tip="Export this plot, or its numbers."),
            [ChartView(), ChartView()],
        )
        panels = row(*self.panels)
        for panel in self.panels:
            panels.setStretchFactor(panel, 1)
        self.setLayout(column(row(self.kind, self.first, self.second, None, self.figure), panels))
        for box in (self.kind, self.first, self.second):
            box.activated.connect(self._choose)

    @property
    def charts(self) -> list[Chart]:
        return [panel.chart for panel in self.panels if panel.chart is not None]

    @property
    def needs_views(self) -> bool:
        kind = self.kind.currentData()
        return "H" in self._keys() if kind == "parameter" else kind in CURVES and CURVES[kind].needs_views

    def _keys(self) -> tuple[str, ...]:
        return tuple(filter(None, (self.first.currentData(), self.second.currentData())))

    def _choose(self) -> None:
        self._document.look(comparison=self.kind.currentData(), plotted=self._keys())

    def draw(self, views: Views) -> None:
        view, samples = self._document.view, self._document.samples
        chosen = view.comparison, *view.plotted, "", ""
        for (box, names), key in zip(self._names.items(), chosen, strict=False):
            for index, name in enumerate(names.values()):
                box.setItemText(index, in_words_of(samples, name))
            box.setCurrentIndex(max(box.findData(key), 0))
        kind, charts, problem = self.kind.currentData(), list[Chart](), "Waiting for the results…"
        for box in (self.first, self.second):
            box.setVisible(kind == "parameter")
        try:
            if kind == "parameter":
                charts = parameter_charts(samples, self._keys(), views)
            elif kind in CURVES:
                charts = [mean_curve_chart(samples, kind, views)]
            elif any(sample.result for sample in samples):
                charts = [forest_chart(samples, pools=view.pools)]
        except InputError as error:
            problem = explained(error)
        for panel, chart in zip(self.panels, [*charts, None, None], strict=False):
            panel.draw(chart, problem)
        self.panels[1].setVisible(len(charts) > 1)
