"""The table of a series. It sorts by any column, and keeps its selection while its rows move."""

from PySide6.QtCore import QItemSelection, QItemSelectionModel, Qt, Signal
from PySide6.QtGui import QKeyEvent, QKeySequence
from PySide6.QtWidgets import QAbstractItemView, QApplication, QTableWidget, QTableWidgetItem

from hyperscope.engine.base.ordering import natural_key
from hyperscope.engine.export.lettering import as_cell
from hyperscope.engine.export.tables import series_as_text
from hyperscope.engine.series.parameters import parameter_name
from hyperscope.engine.series.quantities import QUANTITIES, in_words_of
from hyperscope.engine.series.table import COLUMNS, SeriesRow
from hyperscope.gui.common.widgets import tooltip
from hyperscope.gui.state.document import Samples

EDITABLE = ("condition", "parameter")
WIDEST = 260
"""In pixels. A long name is cut, and whole in its tooltip, so that α stays in view."""


class SeriesTable(QTableWidget):
    typed = Signal(str, str)
    """A column, and the text that the user typed for the selected samples."""

    def __init__(self) -> None:
        super().__init__(0, len(COLUMNS))
        self.setWordWrap(False)
        self.setAlternatingRowColors(True)
        self._given: list[tuple[SeriesRow, set[int]]] = []
        """Each row, with the positions of its samples in the session."""
        self._shown, self._parameter = self._given, ""
        self.verticalHeader().hide()
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 6)
        self.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        header = self.horizontalHeader()
        header.setStretchLastSection(True)
        header.setHighlightSections(False)
        header.setSortIndicatorShown(True)
        header.setSortIndicatorClearable(True)
        header.setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        header.setToolTip(tooltip("Click to sort. Intervals and bounds are at 95%."))
        header.sortIndicatorChanged.connect(lambda: self._fill(self.selected))
        self.itemChanged.connect(lambda item: self.typed.emit(COLUMNS[item.column()], item.text()))

    @property
    def selected(self) -> set[int]:
        """Positions of samples in the session."""
        rows = (index.row() for index in self.selectionModel().selectedRows())
        return {position for row in rows for position in self._shown[row][1]}

    def show_rows(self, rows: list[SeriesRow], samples: Samples, selected: set[int]) -> None:
        positions = {sample: position for position, sample in enumerate(samples)}
        self._given = [(row, {positions[sample] for sample in row.samples}) for row in rows]
        self._parameter = parameter_name(samples)
        names = {key: in_words_of(samples, quantity.name) for key, quantity in QUANTITIES.items()}
        names["parameter"] = as_cell(self._parameter)
        self.setHorizontalHeaderLabels([names.get(column, column.capitalize()) for column in COLUMNS])
        has_points = not all(sample.is_field for sample in samples)
        for column in ("n", "density"):
            self.setColumnHidden(COLUMNS.index(column), not has_points)
        self._fill(selected)

    def select(self, positions: set[int]) -> None:
        """Without a signal."""
        selection, was_blocked = QItemSelection(), self.blockSignals(True)
        for row, (_, own) in enumerate(self._shown):
            if own & positions:
                selection.select(self.model().index(row, 0), self.model().index(row, len(COLUMNS) - 1))
        self.selectionModel().select(selection, QItemSelectionModel.SelectionFlag.ClearAndSelect)
        self.blockSignals(was_blocked)

    def copy(self, positions: set[int] | None = None) -> None:
        rows = [row for row, own in self._shown if positions is None or own & positions]
        QApplication.clipboard().setText(series_as_text(rows, self._parameter))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.matches(QKeySequence.StandardKey.Copy):
            self.copy(self.selected)
        else:
            super().keyPressEvent(event)

    def _sorted(self) -> list[tuple[SeriesRow, set[int]]]:
        """Empty cells come last, either way."""
        header = self.horizontalHeader()
        if header.sortIndicatorSection() not in range(len(COLUMNS)):
            return self._given
        cells = {row: row.cell(COLUMNS[header.sortIndicatorSection()]) for row, _ in self._given}
        filled = sorted(
            (entry for entry in self._given if cells[entry[0]][0]),
            key=lambda entry: (cells[entry[0]][1] or 0, natural_key(cells[entry[0]][0])),
            reverse=header.sortIndicatorOrder() == Qt.SortOrder.DescendingOrder,
        )
        return filled + [entry for entry in self._given if not cells[entry[0]][0]]

    def _fill(self, selected: set[int]) -> None:
        self.blockSignals(True)
        # The parameter's name may be new, and at first all the names are.
        changed = {COLUMNS.index("parameter")} if self._shown else set(range(len(COLUMNS)))
        self._shown = self._sorted()
        self.setRowCount(len(self._shown))
        for position, (row, _) in enumerate(self._shown):
            for index, column in enumerate(COLUMNS):
                if (item := self.item(position, index)) is None:
                    self.setItem(position, index, item := QTableWidgetItem())
                    if column not in EDITABLE:
                        item.setFlags(item.flags() & ~Qt.ItemFlag.ItemIsEditable)
                if item.text() != (text := row.cell(column)[0]):
                    item.setText(text)
                    item.setToolTip(tooltip(text))
                    changed.add(index)
        for index in changed - {len(COLUMNS) - 1}:
            needed = max(self.sizeHintForColumn(index) + 8, self.horizontalHeader().sectionSizeHint(index))
            self.setColumnWidth(index, min(needed, WIDEST))
        self.select(selected)
        self.blockSignals(False)
