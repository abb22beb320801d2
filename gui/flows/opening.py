"""Opening files, folders, sessions, pasted text and examples."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QApplication, QWidget

from hyperscope.engine.base.errors import InputError
from hyperscope.engine.base.known_file import KnownFile
from hyperscope.engine.base.progress import Progress
from hyperscope.engine.data.options import ReadOptions
from hyperscope.engine.datasets.dataset import Dataset
from hyperscope.engine.pictures.formats import IMAGE_SUFFIXES
from hyperscope.engine.readers import FILE_SUFFIXES, AmbiguousInput, ChoiceMemory, PastedText
from hyperscope.engine.session import Orphan, Sample, Session, load, source_paths
from hyperscope.gui.common import dialogs
from hyperscope.gui.common.wording import explained
from hyperscope.gui.flows.loading import Source, load_source, no_longer_apply, with_images
from hyperscope.gui.flows.saving import Saver
from hyperscope.gui.import_preview import ImportDialog
from hyperscope.gui.state.document import Document
from hyperscope.gui.state.jobs import Job, Runner
from hyperscope.gui.state.preferences import Preferences, data_folder

FILTERS = f"Data and sessions ({' '.join(f'*{suffix}' for suffix in sorted(FILE_SUFFIXES))});;All files (*)"
IMAGE_FILTERS = (
    f"Images and videos ({' '.join(f'*{suffix}' for suffix in sorted(IMAGE_SUFFIXES))});;All files (*)"
)
OF_THE_PREVIEW = ("table", "columns", "frame_column", "where", "decimal", "scale")
"""The choices that the import preview has controls for."""


class Opener(QObject):
    def __init__(self, window: QWidget, document: Document, saver: Saver, preferences: Preferences) -> None:
        super().__init__(window)
        self._window, self._document, self._saver, self._preferences = window, document, saver, preferences
        self.runner, self.adder = Runner(self), Runner(self)
        self._to_add: list[str] = []
        self.adder.interrupted.connect(self._stop_adding)
        document.replaced.connect(self._stop_adding)
        self._memory = ChoiceMemory(data_folder() / "import-choices.json")
        self._pasted: dict[str, PastedText] = {}

    def choose(self, folder: bool = False) -> None:
        self.ask_for_files("Open", "" if folder else FILTERS, self.open)

    def choose_more(self) -> None:
        self.ask_for_files("Add samples: each file is one", FILTERS, self.add)

    def ask_for_files(self, title: str, filters: str, done: Callable[[list[str]], object]) -> None:
        dialogs.choose_files(self._window, title, filters, done)

    def open(self, paths: Sequence[str]) -> None:
        if len(paths) == 1:
            self._read(paths, None, lambda session, file: self._replace_session(session, file, paths[0]))
            return
        choices = {
            "Frames of one movie": lambda: self._read(paths, None, self._replace_session),
            "Separate samples": lambda: self._saver.guard(lambda: self._start_with(paths)),
            "Cancel": dialogs.nothing,
        }
        dialogs.ask(self._window, "Open", f"What are these {len(paths)} files?", choices)

    def read(self, paths: Sequence[str], done: Callable[[Session], object]) -> None:
        """Like `open`, with its questions, but the caller decides what becomes of the data."""
        self._read(paths, None, lambda session, file: done(session))

    def add(self, paths: Sequence[str]) -> None:
        """One after the other, so that a choice made for the first is remembered for the rest."""
        was_idle = not self._to_add
        self._to_add += paths
        if was_idle:
            self._add_next()

    def _add_next(self) -> None:
        def go_on() -> None:
            del self._to_add[:1]
            self._add_next()

        def append(session: Session, file: KnownFile | None) -> None:
            self._preferences.add_recent(self._to_add[0])
            self._document.is_growing = len(self._to_add) > 1
            self._document.add_samples(session.samples)
            self._document.look(tab="compare")
            go_on()

        if self._to_add:
            self._read(self._to_add[:1], None, append, go_on, self.adder)
        else:
            self._stop_adding()

    def _stop_adding(self) -> None:
        self._to_add.clear()
        self.adder.cancel()
        if self._document.is_growing:
            self._document.is_growing = False
            self._document.look()

    def paste(self) -> None:
        text = PastedText(QApplication.clipboard().text())
        self._pasted = {text.name: text}

        def show(session: Session, file: KnownFile | None) -> None:
            self._saver.guard(lambda: self._document.open(session, is_saved=False))  # it is in no file

        self._read(text, None, show)

    def example(self, make: Callable[[Progress], Dataset]) -> None:
        self.runner.start(
            "Simulating", lambda job: Session((Sample(make(job.progress)),)), self._replace_session
        )

    def recover(self, orphan: Orphan, done: Callable[[], object]) -> None:
        def show(session: Session) -> None:
            self._document.open(session, orphan.original, is_saved=False)
            done()

        def work(job: Job) -> Session:
            return with_images(load(orphan.path, job.progress), (orphan.original or orphan).path, job)

        self.runner.start("Recovering", work, lambda session: self._saver.guard(lambda: show(session)))

    def can_read_again(self, data: Dataset) -> bool:
        return bool(data.paths) or data.name in self._pasted

    def choose_columns(self) -> None:
        """The import preview, for the current sample."""
        if (sample := self._document.sample) is None:
            return
        data, session_path = sample.data, self._document.path

        def swap(session: Session, file: KnownFile | None) -> None:
            new, current = replace(session.samples[0].data, name=data.name), self._document.sample
            if current is not None and current.data is data and new.options != data.options:
                self._document.edit_settings("import choices", new, **no_longer_apply(data, new))

        def preview(paths: Sequence[str | Path] | None) -> None:
            if paths:
                self._preview(list(map(str, paths)), data.options, "", swap)
            else:
                self.ask_for_files(f"Find {data.name}", FILTERS, preview)

        if data.paths:
            self.runner.start("", lambda job: source_paths(data, session_path or data_folder()), preview)
        elif data.name in self._pasted:
            self._preview(self._pasted[data.name], data.options, "", swap)
        else:
            dialogs.tell(
                self._window, "Import choices", f"{data.name} came from no file. Paste it again to choose."
            )

    def _start_with(self, paths: Sequence[str]) -> None:
        self._document.open(Session())
        self.add(paths)

    def _replace_session(
        self, session: Session, file: KnownFile | None = None, opened: str | None = None
    ) -> None:
        """Unsaved work is asked about only now, so a file that cannot be read costs nothing."""
        if opened is not None:
            self._preferences.add_recent(opened)
        if file is not None and file.path == self._document.path and self._document.is_modified:
            # Saving first would make what was just read out of date.
            choices = {
                "Discard my changes": lambda: self._document.open(session, file),
                "Cancel": dialogs.nothing,
            }
            dialogs.ask(self._window, "Open", f"Go back to {file.path.name} as it was saved?", choices)
        else:
            self._saver.guard(lambda: self._document.open(session, file))

    def _read(
        self,
        source: Source,
        options: ReadOptions | None,
        done: Callable[[Session, KnownFile | None], object],
        skipped: Callable[[], object] = dialogs.nothing,
        runner: Runner | None = None,
    ) -> None:
        memory, left_out = self._memory, list[str]()

        def arrive(loaded: tuple[Session, KnownFile | None]) -> None:
            done(*loaded)
            if left_out:
                text = f"{len(left_out)} of the batch's files have no result, and are left out. {left_out[0]}"
                dialogs.tell(self._window, "Batch", text, "\n".join(left_out))

        def failed(error: InputError) -> None:
            preview = partial(
                self._preview, source, options or ReadOptions(), explained(error), done, skipped, runner
            )
            cures: dict[str, Callable[[], object]] = {}
            for choice in error.choices:  # with nothing open, their controls would be out of reach
                if choice.name in OF_THE_PREVIEW:
                    cures["Import choices…"] = preview
                elif choice.name == "planes" and choice.value:
                    again = partial(
                        self._read, source, ReadOptions(planes=choice.value), done, skipped, runner
                    )
                    cures[choice.purpose[0].upper() + choice.purpose[1:]] = again
            if isinstance(error, AmbiguousInput):
                preview()
            elif cures:
                dialogs.ask(self._window, "This cannot be opened", error.message, cures | {"Cancel": skipped})
            else:
                dialogs.tell(self._window, "This cannot be opened", explained(error))
                skipped()

        (runner or self.runner).start(
            "Reading", lambda job: load_source(source, options, memory, job, left_out), arrive, failed
        )

    def _preview(
        self,
        source: Source,
        options: ReadOptions,
        reason: str,
        done: Callable[[Session, KnownFile | None], object],
        skipped: Callable[[], object] = dialogs.nothing,
        runner: Runner | None = None,
    ) -> None:
        dialog = ImportDialog(source, options, reason, self._window)
        dialog.accepted.connect(lambda: self._read(source, dialog.options(), done, skipped, runner))
        dialog.rejected.connect(lambda: skipped())
        dialogs.show(dialog)
