"""Keeps the scene in step with the document."""

from PySide6.QtCore import QObject, Signal

from hyperscope.engine.base.errors import InputError
from hyperscope.gui.common.wording import explained
from hyperscope.gui.state.document import Document
from hyperscope.gui.state.jobs import Runner
from hyperscope.gui.state.scene import Scene, make_scene


class SceneKeeper(QObject):
    changed = Signal()

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self.scene: Scene | None = None
        self.problem = ""
        self.runner = Runner(self)
        self._document = document
        self._wanted: tuple[object, ...] | None = None
        document.replaced.connect(self._forget)
        document.changed.connect(self._follow)

    def _forget(self) -> None:
        self._wanted = None
        self.runner.cancel()
        self._show(None)

    def _follow(self) -> None:
        sample, view = self._document.sample, self._document.view
        if sample is None:
            self._forget()
            return
        settings = sample.settings
        wanted = (
            sample.data,
            sample.backdrop,
            (view.colouring, view.cells, view.defects),
            settings.window,
            settings.masked,
            settings.types,
            settings.medium,
            view.view_axis,
            view.slab,
            view.frame,
        )
        if wanted == self._wanted:
            return
        # While scrubbing, the frame under way is finished and shown, or a slow video would show none.
        if self._wanted is not None and wanted[:-1] == self._wanted[:-1] and self.runner.job is not None:
            return
        if self.scene is not None and self.scene.data.name != sample.data.name:
            self._show(None)
        self._wanted = wanted
        self.runner.start("", lambda job: make_scene(sample, view), self._arrive, self._fail)

    def _arrive(self, scene: Scene) -> None:
        self._show(scene)
        self._follow()

    def _fail(self, error: InputError) -> None:
        self._show(None, explained(error))
        self._follow()

    def _show(self, scene: Scene | None, problem: str = "") -> None:
        self.scene, self.problem = scene, problem
        self.changed.emit()
