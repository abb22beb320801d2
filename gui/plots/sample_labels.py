"""The controls that give the selected samples their condition and parameter."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QLineEdit, QMenu, QWidget

from hyperscope.engine.base.errors import InputError
from hyperscope.engine.base.notation import number
from hyperscope.engine.series.parameters import numbers_in_names
from hyperscope.gui.common import dialogs
from hyperscope.gui.common.widgets import (
    add_action,
    button,
    label,
    menu_text,
    parse_number,
    row,
    tooltip,
)
from hyperscope.gui.common.wording import explained
from hyperscope.gui.plots.series_table import SeriesTable
from hyperscope.gui.state.document import Document


class SampleLabels(QWidget):
    typed = Signal()
    """A cell of the table was typed in."""

    def __init__(self, document: Document, table: SeriesTable) -> None:
        super().__init__()
        self._document, self._table = document, table
        self.condition = QLineEdit(placeholderText="such as “control”")
        self.parameter_name, self.parameter = (
            QLineEdit(placeholderText="its name"),
            QLineEdit(placeholderText="value"),
        )
        for field in (self.condition, self.parameter):
            field.setToolTip(
                tooltip("For the selected samples. Those with one condition and parameter are replicates.")
            )
        self.from_names = button("From the names")
        self.from_names.setMenu(QMenu(self))
        parameter = label("Parameter"), self.parameter_name, label("="), self.parameter, self.from_names
        self.setLayout(row(label("Condition"), self.condition, *parameter))
        self.condition.editingFinished.connect(lambda: self._take_typed("condition", self.condition))
        self.parameter.editingFinished.connect(lambda: self._take_typed("parameter", self.parameter))
        self.parameter_name.editingFinished.connect(self._name_parameter)
        self.from_names.menu().aboutToShow.connect(self._offer_numbers)
        table.typed.connect(self._set_from_cell)

    def show_selected(self) -> None:
        samples = self._document.samples
        chosen = [samples[position] for position in self._table.selected if position < len(samples)]
        for field, texts in (
            (self.condition, {sample.condition for sample in chosen}),
            (
                self.parameter,
                {"" if sample.parameter is None else f"{sample.parameter:.12g}" for sample in chosen},
            ),
            (self.parameter_name, {sample.parameter_name for sample in samples} - {""}),
        ):
            field.setText(texts.pop() if len(texts) == 1 else "")

    def _change(self, what: str, changes: Sequence[dict[str, Any]]) -> None:
        pairs = list(zip(self._document.samples, changes, strict=True))
        if any(getattr(sample, name) != value for sample, some in pairs for name, value in some.items()):
            self._document.edit(what, tuple(replace(sample, **some) for sample, some in pairs))

    def _set(self, name: str, text: str) -> None:
        """The condition or the parameter of the selected samples."""
        selected = self._table.selected or {self._document.view.sample}
        try:
            value = text.strip() if name == "condition" else _parameter(text)
            self._change(
                name, [{name: value} if i in selected else {} for i in range(len(self._document.samples))]
            )
        except InputError as error:
            dialogs.tell(self, "Parameter", explained(error))

    def _take_typed(self, name: str, field: QLineEdit) -> None:
        if field.isModified():
            field.setModified(False)  # a refusal takes the focus, which would finish the editing again
            self._set(name, field.text())

    def _set_from_cell(self, name: str, text: str) -> None:
        self._set(name, text)
        self.typed.emit()

    def _name_parameter(self) -> None:
        if self.parameter_name.isModified():
            name = self.parameter_name.text().strip()
            self._change("parameter's name", [{"parameter_name": name}] * len(self._document.samples))

    def _offer_numbers(self) -> None:
        (menu := self.from_names.menu()).clear()
        for word, values in list(numbers_in_names(self._document.samples).items())[:12]:
            distinct = [
                number(value, 6) for value in sorted({value for value in values if value is not None})
            ]
            missing = f" ({values.count(None)} without)" * (None in values)
            text = f"{word}: {', '.join(distinct[:6])}{', …' * (len(distinct) > 6)}{missing}"
            add_action(menu, menu_text(text), partial(self._take_numbers, word, values))
        if menu.isEmpty():
            menu.addAction("No number differs between the names").setEnabled(False)

    def _take_numbers(self, word: str, values: list[float | None]) -> None:
        name = self.parameter_name.text().strip() or word
        self._change("parameter", [{"parameter": value, "parameter_name": name} for value in values])
        self._document.look(comparison="parameter")


def _parameter(text: str) -> float | None:
    value = parse_number(text, "Parameter") if text.strip() else None
    if value is not None and not math.isfinite(value):
        raise InputError(f"Parameter: “{text}” is not a finite number. Type one such as 12.5.")
    return value
