"""Form rows for settings: each has a tooltip, an automatic state, and a button that returns to it."""

from collections.abc import Callable, Mapping
from typing import Any

from PySide6.QtWidgets import QComboBox, QFormLayout, QGroupBox, QLineEdit, QToolButton, QWidget

from hyperscope.engine.base.errors import InputError
from hyperscope.gui.common import dialogs
from hyperscope.gui.common.widgets import ignore_wheel, label, parse_number, row, tooltip
from hyperscope.gui.common.wording import explained


class Form(QGroupBox):
    """`apply(name, value)` is called with each edit, and may raise InputError to refuse it."""

    def __init__(self, title: str, defaults: object, apply: Callable[[str, Any], None]) -> None:
        super().__init__(title)
        self.rows = QFormLayout(self)
        self.rows.setContentsMargins(6, 6, 4, 6)
        self.rows.setVerticalSpacing(4)
        self.fields: dict[str, QLineEdit | QComboBox] = {}
        self._defaults, self._apply, self._values = defaults, apply, defaults
        self._resets: dict[str, QToolButton] = {}
        self._choices: dict[str, Mapping[str, object]] = {}

    def add_number(self, name: str, title: str, tip: str, kind: type = float) -> None:
        field = QLineEdit()

        def edited() -> None:
            if field.isModified():
                field.setModified(False)
                self._set(name, lambda: self._number(name, title, field.text(), kind))

        field.editingFinished.connect(edited)
        self._add(name, title, tip, field)

    def add_choice(self, name: str, title: str, tip: str) -> None:
        field = QComboBox()
        ignore_wheel(field)
        field.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        field.activated.connect(
            lambda index: self._set(name, lambda: list(self._choices[name].values())[index])
        )
        self._add(name, title, tip, field)

    def show_values(
        self, values: object, automatic: Mapping[str, Any], choices: Mapping[str, Mapping[str, Any]]
    ) -> None:
        """`automatic` has what an empty field stands for at present."""
        self._values = values
        for name, field in self.fields.items():
            value = getattr(values, name)
            self._resets[name].setEnabled(value != getattr(self._defaults, name))
            if isinstance(field, QComboBox):
                options = dict(choices[name])
                if value not in options.values():
                    options[", ".join(value) if isinstance(value, tuple) else str(value)] = value
                if options != self._choices.get(name):
                    self._choices[name] = options
                    field.clear()
                    field.addItems(list(options))
                field.setCurrentIndex(list(options.values()).index(value))
                field.setEnabled(len(options) > 1)
            elif not field.isModified():
                field.setText(_as_text(value))
                usual = automatic.get(name)
                field.setPlaceholderText("auto" if usual is None else f"auto: {_as_text(usual, 3)}")

    def _number(self, name: str, title: str, text: str, kind: type) -> Any:
        if not text.strip():
            return getattr(self._defaults, name)
        number = parse_number(text, title)
        return int(number) if kind is int and number.is_integer() else number

    def _add(self, name: str, title: str, tip: str, field: QLineEdit | QComboBox) -> None:
        reset = QToolButton(autoRaise=True)
        reset.setText("↺")
        reset.setToolTip(tooltip("Back to the default"))
        reset.clicked.connect(lambda: self._set(name, lambda: getattr(self._defaults, name)))
        caption = label(title)
        caption.setBuddy(field)
        widgets: tuple[QWidget, ...] = caption, field
        for widget in widgets:
            widget.setToolTip(tooltip(tip))
        self.fields[name], self._resets[name] = field, reset
        self.rows.addRow(caption, row(field, reset))

    def _set(self, name: str, value: Callable[[], Any]) -> None:
        try:
            self._apply(name, value())
        except InputError as error:
            if isinstance(field := self.fields[name], QLineEdit):
                field.setText(_as_text(getattr(self._values, name)))
            dialogs.tell(self.window(), self.title(), explained(error))


def _as_text(value: float | None, digits: int = 6) -> str:
    """Whole numbers in full, and no exponent for what is merely large."""
    if value is None:
        return ""
    return f"{value:.{digits}g}" if isinstance(value, float) and abs(value) < 10**digits else f"{value:.0f}"
