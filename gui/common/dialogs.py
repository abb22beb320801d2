"""Messages, questions and file choosers. None blocks: each calls back, so no second event loop ever runs."""

import re
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QFileDialog, QFormLayout, QMessageBox, QWidget

from hyperscope.gui.common.widgets import label
from hyperscope.gui.state.preferences import Preferences


def show(dialog: QDialog) -> None:
    dialog.finished.connect(dialog.deleteLater)
    dialog.open()


def tell(parent: QWidget, title: str, text: str, details: str = "") -> None:
    box = _message(parent, QMessageBox.Icon.Warning, title, text)
    box.setDetailedText(details)
    box.addButton(QMessageBox.StandardButton.Ok)
    show(box)


def ask(parent: QWidget, title: str, text: str, choices: Mapping[str, Callable[[], object]]) -> None:
    """The first choice is the default. The last is also what Escape does."""
    box = _message(parent, QMessageBox.Icon.Question, title, text)
    buttons = [box.addButton(name, QMessageBox.ButtonRole.ActionRole) for name in choices]
    box.setDefaultButton(buttons[0])
    box.setEscapeButton(buttons[-1])
    actions = list(choices.values())
    box.finished.connect(
        lambda: actions[buttons.index(chosen) if (chosen := box.clickedButton()) in buttons else -1]()
    )
    show(box)


def nothing() -> None:
    """The action of a Cancel button."""


def _message(parent: QWidget, icon: QMessageBox.Icon, title: str, text: str) -> QMessageBox:
    box = QMessageBox(parent)
    box.setIcon(icon)
    box.setWindowTitle(title)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
    box.setText(text[:2000])  # a box does not scroll, and more would push its buttons off the screen
    return box


def fill_in(
    parent: QWidget, title: str, text: str, fields: Mapping[str, QWidget], done: Callable[[], object]
) -> None:
    dialog = QDialog(parent)
    dialog.setWindowTitle(title)
    form = QFormLayout(dialog)
    form.addRow(label(text, wrap=True))
    for name, field in fields.items():
        form.addRow(label(name), field)
    buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Ok | QDialogButtonBox.StandardButton.Cancel)
    buttons.accepted.connect(dialog.accept)
    buttons.rejected.connect(dialog.reject)
    form.addRow(buttons)
    dialog.setMinimumWidth(380)
    dialog.accepted.connect(lambda: done())
    show(dialog)


def choose_files(parent: QWidget, title: str, filters: str, done: Callable[[list[str]], object]) -> None:
    """It starts beside the last file that was opened. Without `filters` it chooses a folder."""
    dialog = QFileDialog(parent, title, "", filters)
    dialog.setDirectory(Preferences(dialog).text("folder"))
    dialog.setFileMode(QFileDialog.FileMode.ExistingFiles if filters else QFileDialog.FileMode.Directory)
    dialog.accepted.connect(lambda: done(dialog.selectedFiles()))
    show(dialog)


def choose_target(
    parent: QWidget, title: str, suggestion: Path, filters: Sequence[str], done: Callable[[Path], object]
) -> None:
    """The suffix is added first, so that the question is asked of the file that would really be replaced."""
    dialog = QFileDialog(parent, title, str(suggestion.parent))
    dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
    dialog.setOption(QFileDialog.Option.DontConfirmOverwrite)
    dialog.setNameFilters(list(filters))
    dialog.selectFile(suggestion.name)

    def confirm() -> None:
        path, chosen = Path(dialog.selectedFiles()[0]), dialog.selectedNameFilter() or filters[0]
        if path.suffix.lower() not in re.findall(r"\*(\.\w+)", " ".join(filters)):
            path = path.with_name(path.name + re.findall(r"\*(\.\w+)", chosen)[0])
        if not path.exists():
            done(path)
            return
        choices = {"Replace": lambda: done(path), "Cancel": nothing}
        ask(parent, title, f"{path.name} already exists. Replace it?", choices)

    dialog.accepted.connect(confirm)
    show(dialog)
