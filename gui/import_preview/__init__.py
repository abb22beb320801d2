"""The import preview: a table, the choices that make points of it, and the pattern that they give."""

from hyperscope.gui.import_preview.dialog import ImportDialog

__all__ = ["ImportDialog"]
