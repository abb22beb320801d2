"""The manual and the About box. Both work offline."""

import re
from typing import Any

from PySide6.QtCore import Qt, QUrl
from PySide6.QtGui import QDesktopServices, QImage, QTextBlock, QTextCursor, QTextDocument
from PySide6.QtWidgets import QDialog, QListWidget, QPlainTextEdit, QTextBrowser, QWidget

from hyperscope import resources
from hyperscope.engine.base.version import VERSION
from hyperscope.gui.common.widgets import column, label, row

PAGES = {
    "tutorial": "Tutorial",
    "results": "Reading the result",
    "window": "The window",
    "formats": "File formats",
    "pictures": "Images, z stacks and videos",
    "movies": "Movies",
    "detection": "Detecting particles",
    "fields": "Fields",
    "directions": "Directions",
    "classical": "S(k), σ²(r), g(r), H",
    "publishing": "Comparing and publishing",
    "method": "Method and validation",
    "scripting": "Command line and Python",
    "api": "Python reference",
    "sessions": "Session files",
    "performance": "Speed and limits",
    "installing": "Installing",
    "architecture": "Architecture",
}
PICTURE_WIDTH = 760
"""In pixels: what the page has room for beside the list of contents."""


def anchor(heading: str) -> str:
    """The name under which a link finds a heading, as on GitHub."""
    return re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-")


class _Browser(QTextBrowser):
    def loadResource(self, kind: int, name: QUrl | str) -> Any:
        if kind != QTextDocument.ResourceType.ImageResource.value:
            return None
        image, ratio = QImage(str(resources.MANUAL / QUrl(name).path())), self.devicePixelRatioF()
        if not image.isNull():
            image = image.scaledToWidth(
                round(PICTURE_WIDTH * ratio), Qt.TransformationMode.SmoothTransformation
            )
            image.setDevicePixelRatio(ratio)
        return image


class Manual(QDialog):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Hyperscope manual")
        self.contents, self.browser = QListWidget(), _Browser(openLinks=False)
        self._headings: dict[str, QTextBlock] = {}
        self.contents.addItems(list(PAGES.values()))
        self.contents.setFixedWidth(self.contents.sizeHintForColumn(0) + 24)
        self.browser.document().setDocumentMargin(16)
        self.setLayout(row(self.contents, self.browser, margin=6))
        self.resize(1060, 680)
        self.contents.currentRowChanged.connect(self._load)
        self.browser.anchorClicked.connect(self._follow)

    def open_page(self, name: str) -> None:
        self.contents.setCurrentRow(list(PAGES).index(name))
        self.show()
        self.raise_()

    def _load(self, index: int) -> None:
        self.browser.setMarkdown((resources.MANUAL / f"{list(PAGES)[index]}.md").read_text(encoding="utf-8"))
        block, self._headings = self.browser.document().begin(), {}
        while block.isValid():  # Qt's Markdown leaves headings cramped
            if (style := block.blockFormat()).headingLevel():
                style.setTopMargin(16)
                style.setBottomMargin(6)
                QTextCursor(block).setBlockFormat(style)
                self._headings.setdefault(anchor(block.text()), block)
            block = block.next()

    def _follow(self, link: QUrl) -> None:
        if link.scheme() == "https":
            QDesktopServices.openUrl(link)
        elif link.isRelative():
            if (page := link.fileName().removesuffix(".md")) in PAGES:
                self.open_page(page)
            if (heading := self._headings.get(link.fragment())) is not None:
                top = self.browser.document().documentLayout().blockBoundingRect(heading).top()
                self.browser.verticalScrollBar().setValue(round(top))


def about(parent: QWidget) -> QDialog:
    dialog = QDialog(parent)
    dialog.setWindowTitle("About Hyperscope")
    summary = (
        "The centred estimator and its interval are from G. Mastrilli, B. Błaszczyszyn and F. Lavancier, “Estimating "
        "the hyperuniformity exponent of point processes”, arXiv:2407.16797. The tiled estimator and the warnings are "
        "Hyperscope's own.\n\nHyperscope's source is under the MIT licence. The installers as a whole are under "
        "GPL-3.0, because of the video codecs and FFTW in them."
    )
    notices, text = resources.FOLDER / "THIRD-PARTY-NOTICES.txt", QPlainTextEdit(readOnly=True)
    unbundled = (
        "This copy runs from source and bundles no libraries. Each installed one carries its own licence."
    )
    text.setPlainText(notices.read_text(encoding="utf-8") if notices.exists() else unbundled)
    dialog.setLayout(
        column(
            label(f"Hyperscope {VERSION}", size=1.6, bold=True), label(summary, wrap=True), text, margin=12
        )
    )
    dialog.resize(680, 520)
    return dialog
