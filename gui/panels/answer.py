"""The answer in one line: α, its interval and the verdict, with what it means."""

from dataclasses import replace

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QCheckBox, QComboBox, QFrame, QSizePolicy

from hyperscope.engine.analysis.result import Result, describe_estimate
from hyperscope.engine.analysis.story import explanation, headline, is_from_earlier_estimator
from hyperscope.engine.base.notation import span
from hyperscope.engine.estimators.table import ESTIMATORS
from hyperscope.gui.common import theme
from hyperscope.gui.common.widgets import button, column, ignore_wheel, label, row, tooltip
from hyperscope.gui.flows.cures import choose_method
from hyperscope.gui.state.analyst import STOPPED, Analyst
from hyperscope.gui.state.document import Document

BADGES = {
    "hyperuniform": ("#00795a", "white"),
    "not hyperuniform": ("#0067a3", "white"),
    "inconclusive": (theme.ORANGE, "black"),
}


class AnswerPanel(QFrame):
    def __init__(self, document: Document, analyst: Analyst) -> None:
        super().__init__()
        self._document, self._analyst = document, analyst
        self.alpha, self.interval, self.verdict = (
            label(size=2.1, bold=True),
            label(size=1.2),
            label(size=1.15, bold=True),
        )
        self.meaning, self.other, self.facts = label(wrap=True), label(), label(dim=True)
        self.alpha.setToolTip(
            tooltip(
                "The exponent in S(k) ∝ k^α at long wavelengths, or in a field's χ̃(k). It is 0 for random points, "
                "ordinary liquids and white noise."
            )
        )
        self.meaning.setMinimumHeight(self.fontMetrics().lineSpacing())
        self.samples, self.method, self.both = QComboBox(), QComboBox(), QCheckBox("Show both")
        self.samples.setMinimumContentsLength(22)
        self.samples.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.method.addItems([estimator.title for estimator in ESTIMATORS.values()])
        self.method.setToolTip(tooltip(" ".join(estimator.summary for estimator in ESTIMATORS.values())))
        self.resume = button("Resume", analyst.resume)
        self.recompute = button(
            "Recompute",
            self._recompute,
            "Analyse again with today's estimator. Undo brings the stored numbers back.",
        )
        self.settings = button("Settings", tip="Fit, weights, types, frames and detection.")
        self.settings.setCheckable(True)
        self.export = button("Export", tip="The report, figures, tables and a methods paragraph.")
        self.other.hide()
        ignore_wheel(self.samples, self.method)
        top = row(
            self.alpha,
            self.interval,
            self.verdict,
            self.resume,
            self.recompute,
            None,
            self.samples,
            self.method,
            self.both,
            self.settings,
            self.export,
        )
        top.setSpacing(12)
        self.verdict.setSizePolicy(QSizePolicy.Policy.Fixed, QSizePolicy.Policy.Fixed)
        bottom = row(self.meaning, self.facts)
        bottom.setStretch(0, 1)
        bottom.setAlignment(self.facts, Qt.AlignmentFlag.AlignTop)
        self.setLayout(column(top, self.other, bottom))
        self.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Maximum)
        self.samples.activated.connect(lambda index: document.look(sample=index))
        self.method.activated.connect(lambda index: choose_method(document, list(ESTIMATORS)[index]))
        self.both.clicked.connect(lambda is_on: document.edit_settings("both methods", both_methods=is_on))
        document.changed.connect(self._show_choices)
        analyst.changed.connect(self._show_answer)

    def _recompute(self) -> None:
        samples = (
            replace(sample, result=None)
            if sample.result and is_from_earlier_estimator(sample.result)
            else sample
            for sample in self._document.samples
        )
        self._document.edit("recomputation", tuple(samples))

    def _show_choices(self) -> None:
        names = [sample.data.name for sample in self._document.samples]
        if names != [self.samples.itemText(index) for index in range(self.samples.count())]:
            self.samples.clear()
            self.samples.addItems(names)
        self.samples.setVisible(len(names) > 1)
        self.samples.setCurrentIndex(self._document.view.sample)
        if (sample := self._document.sample) is not None:
            self.method.setCurrentText(ESTIMATORS[sample.settings.method].title)
            for choice in (self.method, self.both):  # the centred method is for points
                choice.setVisible(not sample.is_field)
            self.both.setChecked(sample.settings.both_methods)
            self.other.setVisible(sample.settings.both_methods)

    def _show_answer(self) -> None:
        shown = self._analyst.shown
        result = shown.result
        for widget in (self.alpha, self.interval, self.facts):
            widget.setEnabled(not shown.is_outdated and (result is not None or shown.problem is not None))
        self.other.setEnabled(shown.is_final)
        self.resume.setVisible(shown.problem == STOPPED)
        self.recompute.setVisible(result is not None and shown.is_final and is_from_earlier_estimator(result))
        self.verdict.setVisible(shown.is_final)
        self.alpha.setText(
            describe_estimate(result, None) if result else "No result" if shown.problem else "α = …"
        )
        self.interval.setText(_interval(result, shown.is_final) if result else "")
        self.facts.setText(_facts(result) if result else "")
        other = result.other if result else None
        self.other.setText(
            f"{ESTIMATORS[other.method].title}: {describe_estimate(other, result.confidence)}"
            if result and other
            else ""
        )
        unit = self._document.sample.data.unit if self._document.sample else None
        self.meaning.setText(
            explanation(result, unit) if result and shown.is_final else shown.problem or "Working…"
        )
        if result is not None and shown.is_final:
            self.verdict.setText(headline(result))
            ground, ink = BADGES[result.verdict]
            self.verdict.setStyleSheet(
                f"QLabel {{ background: {ground}; color: {ink}; border-radius: 5px; padding: 4px 10px }}"
            )


def _interval(result: Result, is_final: bool) -> str:
    if result.estimate.is_lower_bound:
        return "a lower bound"
    if result.interval is None or result.confidence is None:
        return "" if is_final else "interval to follow"
    return f"{100 * result.confidence:g}% interval {span(*result.interval)}"


def _facts(result: Result) -> str:
    if result.n_frames == 1:
        return f"{result.n_points:,} {result.counted} in {result.dimension}D"
    frames, worth = result.n_frames_used, round(result.effective_frames, 1)
    each = f"{result.n_points / frames:,.0f} {result.counted} in {result.dimension}D"
    return f"{frames:,} frames of about {each}, worth {worth:g} independent frame{'s' * (worth != 1)}"
