"""The menu bar."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject
from PySide6.QtGui import QAction, QActionGroup, QKeySequence
from PySide6.QtWidgets import QMenu

from hyperscope.engine.session import Session
from hyperscope.gui.common import dialogs, theme
from hyperscope.gui.common.widgets import add_action, menu_text
from hyperscope.gui.flows.examples import picture_examples, point_examples
from hyperscope.gui.manual import about

if TYPE_CHECKING:
    from hyperscope.gui.main_window import MainWindow

Key = QKeySequence.StandardKey


class Menus(QObject):
    def __init__(self, window: "MainWindow") -> None:
        super().__init__(window)
        self._window, self._document = window, window.document
        self._conditions: list[tuple[QAction, Callable[[], object]]] = []
        bar = window.menuBar()
        self._file(bar.addMenu("&File"))
        self._edit(bar.addMenu("&Edit"))
        self._view(bar.addMenu("&View"))
        pattern = bar.addMenu("&Pattern")
        pattern.addMenu(window.workspace.pattern.menus.window)
        pattern.addMenu(window.workspace.pattern.menus.mask)
        pattern.addMenu(window.workspace.pattern.show_menu)
        self._movie(bar.addMenu("&Movie"))
        self.examples = bar.addMenu("E&xamples")
        for examples in (picture_examples(), point_examples()):
            self.examples.addSeparator()
            for title, make in examples.items():
                add_action(self.examples, title, partial(window.opener.example, make))
        self._help(bar.addMenu("&Help"))
        self._document.changed.connect(self._refresh)

    def _add(
        self,
        menu: QMenu,
        text: str,
        act: Callable[[], object],
        when: Callable[[], object],
        keys: str | Key = "",
    ) -> QAction:
        action = add_action(menu, text, act, keys)
        self._conditions.append((action, when))
        return action

    def _has_sample(self) -> bool:
        return self._document.sample is not None

    def _has_points(self) -> bool:
        return self._document.sample is not None and self._document.sample.data.fields is None

    def _has_result(self) -> bool:
        return self._document.sample is not None and self._document.sample.result is not None

    def _is_movie(self) -> bool:
        return self._document.sample is not None and len(self._document.sample.data) > 1

    def _shows_movie(self) -> bool:
        return self._is_movie() and not self._document.is_comparing

    def _has_movie_result(self) -> bool:
        return self._is_movie() and self._has_result()

    def _is_table(self) -> bool:
        sample = self._document.sample
        return (
            sample is not None
            and sample.data.pictures is None
            and self._window.opener.can_read_again(sample.data)
        )

    def _file(self, menu: QMenu) -> None:
        window, opener, saver, exporter = (
            self._window,
            self._window.opener,
            self._window.saver,
            self._window.exporter,
        )
        add_action(menu, "&Open…", opener.choose, Key.Open)
        add_action(menu, "Open a &folder as a movie…", lambda: opener.choose(folder=True), "Ctrl+Shift+O")
        self.recent = menu.addMenu("Open &recent")
        self.recent.aboutToShow.connect(self._list_recent)
        add_action(menu, "&Add samples to compare…", opener.choose_more, "Ctrl+Shift+A")
        self._add(menu, "&Import choices…", opener.choose_columns, self._is_table, "Ctrl+I")
        self._add(menu, "Fi&nd the images…", window.finder.find, window.finder.sought)
        menu.addSeparator()
        self._add(menu, "&Save session", saver.save, self._has_sample, Key.Save)
        self._add(menu, "Sa&ve session as…", saver.save_as, self._has_sample, "Ctrl+Shift+S")
        menu.addSeparator()
        report = self._add(menu, "Write a PDF re&port…", exporter.report, self._has_result, "Ctrl+R")
        export = self.export = menu.addMenu("&Export")
        export.addAction(report)
        self._add(
            export,
            "This &plot, or its numbers…",
            lambda: exporter.charts(window.workspace.plots.charts()),
            self._has_result,
            "Ctrl+E",
        )
        self._add(export, "Pattern &figure…", exporter.pattern, self._has_result)
        self._add(
            export,
            "The &timeline…",
            lambda: exporter.charts(window.workspace.timeline.charts()),
            self._shows_movie,
        )
        export.addSeparator()
        self._add(export, "Table of &results…", exporter.sample_table, self._has_result)
        self._add(export, "Table of fra&mes…", exporter.frame_table, self._has_movie_result)
        self._add(export, "Table of p&oints…", exporter.points, self._has_points)
        self._add(export, "Annotated &video…", exporter.video, self._has_movie_result)
        add_action(menu, "&Batch…", window.batcher.choose)
        menu.addSeparator()
        self._add(
            menu,
            "&Close session",
            lambda: saver.guard(lambda: self._document.open(Session())),
            self._has_sample,
            "Ctrl+W",
        )
        add_action(menu, "&Quit", window.close, "Ctrl+Q").setMenuRole(QAction.MenuRole.QuitRole)

    def _edit(self, menu: QMenu) -> None:
        document, exporter = self._document, self._window.exporter
        self._undo = self._add(menu, "&Undo", self._window.edits.undo, lambda: document.past, Key.Undo)
        self._redo = self._add(menu, "&Redo", document.redo, lambda: document.future)
        self._redo.setShortcuts([QKeySequence("Ctrl+Shift+Z"), QKeySequence("Ctrl+Y")])
        menu.addSeparator()
        add_action(menu, "&Paste points", self._window.opener.paste, Key.Paste)
        methods = self._add(
            menu, "Copy the &methods paragraph", exporter.copy_methods, self._has_result, "Ctrl+Shift+M"
        )
        script = self._add(menu, "Copy as P&ython", exporter.copy_script, self._has_result, "Ctrl+Shift+C")
        self.export.addSeparator()
        self.export.addActions([methods, script])
        menu.addSeparator()
        self._add(
            menu,
            "Reset the &fit range",
            lambda: document.edit_settings("fit range", j_min=None, j_max=None),
            self._has_sample,
        )
        self._add(menu, "Remove this &sample", document.remove_sample, lambda: len(document.samples) > 1)

    def _view(self, menu: QMenu) -> None:
        workspace, preferences = self._window.workspace, self._window.preferences
        self._add(menu, "&Settings", workspace.answer.settings.toggle, self._has_sample, "Ctrl+,")
        self._add(menu, "&Zoom out", workspace.pattern.reset_zoom, self._has_sample, "Ctrl+0")
        themes, group = menu.addMenu("&Theme"), QActionGroup(self)

        def choose(name: str) -> None:
            preferences.setValue("theme", name)
            theme.apply_theme(name)

        for name in theme.THEMES:
            action = group.addAction(add_action(themes, name, partial(choose, name)))
            action.setCheckable(True)
            action.setChecked(name == preferences.text("theme", "System"))

    def _movie(self, menu: QMenu) -> None:
        playback = self._window.workspace.timeline.playback
        self._add(menu, "&Play or pause", playback.toggle_play, self._shows_movie, "Space")
        self._add(menu, "&Next frame", lambda: playback.step(1), self._shows_movie, "Right")
        self._add(menu, "P&revious frame", lambda: playback.step(-1), self._shows_movie, "Left")
        self._add(menu, "&Go to a frame", playback.ask_for_frame, self._shows_movie, "Ctrl+G")
        self._add(menu, "E&xclude or include this frame", playback.toggle_use, self._shows_movie, "X")

    def _help(self, menu: QMenu) -> None:
        window = self._window
        add_action(menu, "&Manual", lambda: window.show_manual("tutorial"), Key.HelpContents)
        add_action(menu, "&Reading the result", lambda: window.show_manual("results"))
        add_action(menu, "&About Hyperscope", lambda: dialogs.show(about(window))).setMenuRole(
            QAction.MenuRole.AboutRole
        )

    def _list_recent(self) -> None:
        self.recent.clear()
        for path in self._window.preferences.recent:
            text = menu_text(f"{Path(path).name}  ({Path(path).parent})")
            add_action(self.recent, text, partial(self._window.opener.open, [path]))
        if self.recent.isEmpty():
            self.recent.addAction("Nothing yet").setEnabled(False)

    def _refresh(self) -> None:
        for action, when in self._conditions:
            action.setEnabled(bool(when()))
        for action, verb, steps in (
            (self._undo, "&Undo", self._document.past),
            (self._redo, "&Redo", self._document.future),
        ):
            action.setText(f"{verb} {steps[-1].name}" if steps else verb)
