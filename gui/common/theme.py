"""Light and dark palettes, and the colours of Okabe and Ito, which colour-blind readers can tell apart."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QPalette
from PySide6.QtWidgets import QApplication

BLUE, ORANGE, GREEN, RED = "#1a80c4", "#e69f00", "#009e73", "#d55e00"
PURPLE, SKY, GREY = "#cc79a7", "#56b4e9", "#8c8c8c"
FIT, LOWER, UPPER, CURSOR, TROUBLE, PLACE = RED, GREEN, PURPLE, ORANGE, RED, "#b03a00"
THEMES = ("System", "Light", "Dark")

_Role = QPalette.ColorRole
_COLOURS = {  # light, dark
    _Role.Window: ("#f3f4f6", "#2b2d31"),
    _Role.Base: ("#ffffff", "#1c1d20"),
    _Role.AlternateBase: ("#f3f4f6", "#26282b"),
    _Role.Button: ("#f7f8f9", "#3a3d42"),
    _Role.Mid: ("#c4c7cc", "#55585e"),
    _Role.Highlight: ("#0072b2", "#2f86c0"),
    _Role.HighlightedText: ("#ffffff", "#ffffff"),
    _Role.Link: ("#0072b2", SKY),
    _Role.PlaceholderText: ("#656a72", "#a4a8af"),
    _Role.ToolTipBase: ("#ffffe8", "#3a3d42"),
}


def apply_theme(name: str) -> None:
    system_is_dark = QApplication.styleHints().colorScheme() == Qt.ColorScheme.Dark
    is_dark = name == "Dark" or (name != "Light" and system_is_dark)
    palette = QPalette(QColor(_COLOURS[_Role.Button][is_dark]), QColor(_COLOURS[_Role.Window][is_dark]))
    for role, colours in _COLOURS.items():
        palette.setColor(role, QColor(colours[is_dark]))
    for role in (_Role.WindowText, _Role.Text, _Role.ButtonText, _Role.ToolTipText):
        palette.setColor(role, QColor("#e8e9eb" if is_dark else "#1d1f23"))
        palette.setColor(QPalette.ColorGroup.Disabled, role, QColor("#7b7f86" if is_dark else "#9a9ea5"))
    QApplication.setPalette(palette)
    for widget in QApplication.allWidgets():
        if sheet := widget.styleSheet():  # such a widget keeps its old colours until it is styled again
            widget.setStyleSheet(sheet)


def ink() -> QColor:
    return QApplication.palette().text().color()


def legible(colour: str) -> QColor:
    """A colour that was chosen for paper, lightened on a dark ground."""
    return QColor(colour).lighter(135 if ink().lightness() > 128 else 100)


def faded(colour: str | QColor, opacity: float) -> QColor:
    result = QColor(colour)
    result.setAlphaF(opacity)
    return result
