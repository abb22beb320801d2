"""A mixture's partial structure factors, and the way to compare its species."""

from PySide6.QtWidgets import QWidget

from hyperscope.engine.base.errors import InputError
from hyperscope.engine.export.chart import Chart
from hyperscope.engine.export.mean_curves import partials_chart
from hyperscope.engine.series.averages import spread_frames
from hyperscope.engine.series.partials import partial_structure_factors
from hyperscope.engine.series.splitting import by_species, species_of
from hyperscope.engine.session.session import with_own_names
from hyperscope.gui.common import dialogs
from hyperscope.gui.common.widgets import button, column, row
from hyperscope.gui.common.wording import explained
from hyperscope.gui.plots.chart_view import ChartView
from hyperscope.gui.state.document import Document
from hyperscope.gui.state.jobs import Job, Runner


class MixturePage(QWidget):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document, self._runner, self.view = document, Runner(self), ChartView()
        self._drawn: object = None
        tip = "Each mixture of this session becomes its total and a sample for each species."
        self.setLayout(column(self.view, row(button("Compare the species", self._split, tip), None)))
        self._runner.interrupted.connect(lambda: document.look(tab="curve"))
        document.changed.connect(self._refresh)

    def _split(self) -> None:
        samples = self._document.samples
        try:
            parts = [by_species(s) if len(species_of(s)) > 1 else [s] for s in samples]
        except InputError as error:
            dialogs.tell(self, "Species", explained(error))
            return
        done = {sample.data.name for sample in samples}
        kept = [[old] if new[-1].data.name in done else new for old, new in zip(samples, parts, strict=True)]
        if (split := tuple(part for some in kept for part in some)) != samples:
            self._document.edit(
                "split by species", with_own_names(split), sum(map(len, kept[: self._document.view.sample]))
            )
        self._document.look(tab="compare")

    def _refresh(self) -> None:
        sample = self._document.sample if self._document.view.tab == "mixture" else None
        result = sample.result if sample and len(species_of(sample)) > 1 else None
        if result is self._drawn and result is not None:
            return
        self._drawn = result
        self._runner.cancel()
        self.view.draw(None, "Computing…" if result else "Waiting for the result…")
        if sample and result:

            def work(job: Job) -> Chart:
                return partials_chart(
                    sample, partial_structure_factors(sample, spread_frames(result), job.progress)
                )

            stage = "Computing the partial structure factors"
            self._runner.start(
                stage, work, self.view.draw, lambda error: self.view.draw(None, explained(error))
            )
