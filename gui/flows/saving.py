"""Saving, and asking before unsaved work is lost."""

import time
from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QWidget

from hyperscope.engine.base.errors import InputError
from hyperscope.engine.base.known_file import KnownFile
from hyperscope.engine.export.charts import inputs_of
from hyperscope.engine.session import SUFFIX, save
from hyperscope.gui.common import dialogs
from hyperscope.gui.common.wording import explained
from hyperscope.gui.state.document import Document
from hyperscope.gui.state.jobs import Job, Runner
from hyperscope.gui.state.preferences import Preferences
from hyperscope.gui.state.slow_edits import SlowEdits


def suggested_path(document: Document, preferences: Preferences, ending: str) -> Path:
    """Beside the last file that the user opened, and named after the session or the data."""
    name = document.path.name if document.path else document.sample.data.name if document.sample else ""
    stem = name.partition(" (α")[0] if " (α" in name else Path(name).stem
    safe = "".join(letter if letter.isalnum() or letter in " -_." else "_" for letter in stem)
    return Path(preferences.text("folder", str(Path.home()))) / f"{safe or 'hyperscope'}{ending}"


class _ChangedOnDisk(InputError):
    """The session's file is no longer the one that was opened or saved here."""


class Saver(QObject):
    announced = Signal(str)

    def __init__(
        self, window: QWidget, document: Document, preferences: Preferences, edits: SlowEdits
    ) -> None:
        super().__init__(window)
        self._window, self._document, self._preferences = window, document, preferences
        self.runner = Runner(self, queued=True)
        self._edits, self._generation = edits, 0
        document.replaced.connect(self._next_generation)
        self.runner.interrupted.connect(lambda: self.announced.emit("Saving was cancelled."))

    def save(self, then: Callable[[], object] = dialogs.nothing) -> None:
        # The save under way changes the file, and must not count as a stranger.
        if self.runner.job is not None:
            self.runner.start("Saving", lambda job: None, lambda _: self.save(then))
        elif (file := self._document.file) is None:
            self.save_as(then)
        else:
            self.save_to(file.path, then, file)

    def save_as(self, then: Callable[[], object] = dialogs.nothing, mark: str = "") -> None:
        suggestion = suggested_path(self._document, self._preferences, mark + SUFFIX)
        if str(suggestion) in inputs_of(self._document.samples):
            suggestion = suggestion.with_stem(f"{suggestion.stem} session")
        filters = [f"Hyperscope session (*{SUFFIX})"]
        dialogs.choose_target(
            self._window, "Save the session", suggestion, filters, lambda path: self.save_to(path, then)
        )

    def save_to(
        self, path: Path, then: Callable[[], object] = dialogs.nothing, expected: KnownFile | None = None
    ) -> None:
        """If the file is not as `expected`, ask before replacing it."""
        if self._edits.runner.job is not None:  # a setting that was just typed belongs in the file
            self._edits.when_done(lambda: self.save_to(path, then, expected))
            return
        session, generation = self._document.session, self._generation
        # A finished analysis has detected every frame that it uses.
        complete = not all(sample.result for sample in session.samples)

        def work(job: Job) -> KnownFile:
            next_look = 0.0

            def progress(fraction: float) -> None:
                nonlocal next_look
                job.progress(fraction)
                if expected and time.monotonic() >= next_look:  # detecting the rest can take minutes
                    next_look = time.monotonic() + 1
                    if expected.has_changed():
                        raise _ChangedOnDisk

            progress(0)
            save(session, path, progress, complete)
            return KnownFile.at(path)

        def done(file: KnownFile) -> None:
            self._preferences.add_recent(path)
            self.announced.emit(f"Saved {path.name}.")
            if generation == self._generation:
                self._document.mark_saved(session, file)
                then()

        def failed(error: InputError) -> None:
            if isinstance(error, _ChangedOnDisk):
                self._ask_to_replace(path, then)
            else:
                dialogs.tell(self._window, "Not saved", f"{explained(error)}\n\nYour work is still open.")

        self.runner.start("Saving", work, done, failed)

    def _ask_to_replace(self, path: Path, then: Callable[[], object]) -> None:
        text = (
            f"{path.name} has changed on disk since you opened or saved it: someone has saved over it, or "
            "another file has taken its name. Replacing it loses what it holds now."
        )
        choices = {
            "Save as…": lambda: self.save_as(then, " copy"),
            "Replace it": lambda: self.save_to(path, then),
            "Cancel": dialogs.nothing,
        }
        dialogs.ask(self._window, "Not saved yet", text, choices)

    def guard(self, proceed: Callable[[], object]) -> None:
        """Call `proceed` once no edit would be lost by it, and no save is under way."""
        if self._edits.is_awaited and self._edits.runner.job is not None:  # by a save
            self._edits.when_done(lambda: self.guard(proceed))
        elif self.runner.job is not None:
            self.runner.start("Saving", lambda job: None, lambda _: self.guard(proceed))
        elif not self._document.is_modified or not self._document.samples:
            proceed()
        else:
            choices = {
                "Save": lambda: self.save(lambda: self.guard(proceed)),
                "Discard": proceed,
                "Cancel": dialogs.nothing,
            }
            dialogs.ask(self._window, "Unsaved work", "This session has changes that are not saved.", choices)

    def _next_generation(self) -> None:
        self._generation += 1
