"""A seeded random user who never waits for the computation: `python -m tests.gui.stress [ACTIONS] [SEED]`."""

import gc
import os
import random
import sys
import tempfile
import threading
from pathlib import Path

import numpy as np
from PySide6.QtCore import qInstallMessageHandler
from PySide6.QtWidgets import QMessageBox

from hyperscope.engine.analysis.run import analyse
from hyperscope.engine.base.errors import InputError
from hyperscope.engine.export.timeline import TIMELINES
from hyperscope.engine.series.quantities import QUANTITIES
from hyperscope.engine.session import Session
from hyperscope.gui.common.wording import explained
from hyperscope.gui.main_window import MainWindow
from hyperscope.gui.plots.series_plots import KINDS
from hyperscope.gui.plots.tabs import TABS
from hyperscope.gui.runtime import start_qt
from hyperscope.gui.state.sample_edits import can_crop
from tests.gui.samples import lattice, write_movie, write_points, write_stack
from tests.gui.user import User, pause


class Monkey:
    def __init__(self, new_user, folder, seed):
        self.new_user, self.folder, self.random = new_user, folder, random.Random(seed)
        self.user, self.checked = new_user(), 0
        points = lattice(1600)
        self.files = [
            write_points(folder / "bubble.csv", points[np.hypot(*points.T) > 3]),
            write_points(folder / "line.csv", lattice(500, 0, 1), "x"),
            write_points(folder / "space.csv", lattice(1500, 0, 3), "x,y,z"),
            write_movie(folder / "movie.csv", [lattice(400, seed) for seed in range(12)]),
            write_stack(folder / "stack.tif", side=16),
            folder / "work.h5",
        ]

    def run(self, count):
        anytime = [self.open, self.undo, self.redo, self.cancel, self.wait, self.answer]
        edits = [
            self.drag_range,
            self.drag_scene,
            self.scrub,
            self.scrub,
            self.method,
            self.look,
            self.exclude,
            self.series,
            self.mend,
            self.switch,
        ]
        for _ in range(count):
            choices = anytime + (
                3 * edits + [self.save, self.cure, self.add] if self.user.document.sample else []
            )
            if self.user.dialogs():
                choices = [self.answer]
            (self.close if self.random.random() < 0.004 else self.random.choice(choices))()
            pause(self.random.choice([0, 0, 2, 10]))
            if self.user.window.isHidden():
                self.user.window.deleteLater()
                self.user = self.new_user()
            self.check(self.random.random() < 0.05)
        self.user.settle()
        self.user.window.analyst.resume()
        self.user.settle()
        self.check(thoroughly=True)

    def check(self, thoroughly):
        """What is shown as final must be the current sample's result, and equal a fresh computation."""
        shown, sample = self.user.window.analyst.shown, self.user.document.sample
        assert self.user.parts.answer.verdict.isHidden() or shown.is_final or sample is None
        assert not shown.is_final or shown.result is sample.result
        if thoroughly and sample and (shown.is_final or (shown.problem and "Stopped" not in shown.problem)):
            try:
                fresh = analyse(sample.data, sample.settings)
                assert (fresh.alpha, fresh.interval) == (shown.result.alpha, shown.result.interval)
                assert fresh.warnings == shown.result.warnings
            except InputError as error:
                assert shown.problem == explained(error)
            self.checked += 1

    def open(self):
        self.user.drop(self.random.choice(self.files))

    def add(self):
        if len(self.user.document.samples) < 3:
            self.user.window.opener.add([str(self.random.choice(self.files[:-1]))])
        else:
            self.user.document.remove_sample()

    def answer(self):
        for dialog in self.user.dialogs()[-1:]:
            if isinstance(dialog, QMessageBox):
                assert not dialog.detailedText()
                self.random.choice(dialog.buttons()).click()
            else:
                dialog.reject()

    def close(self):
        if self.random.random() < 0.5:
            self.user.window.close()
        else:
            self.user.window.saver.guard(lambda: self.user.document.open(Session()))

    def undo(self):
        self.user.document.undo()

    def redo(self):
        self.user.document.redo()

    def cancel(self):
        self.user.window.activity.cancel.click()
        if self.random.random() < 0.7:
            self.user.window.analyst.resume()

    def wait(self):
        pause(40)

    def save(self):
        self.user.window.saver.save_to(self.folder / "work.h5")

    def scrub(self):
        self.user.parts.timeline.playback.slider.setValue(self.random.randrange(12))

    def exclude(self):
        self.user.parts.timeline.playback.toggle_use()

    def method(self):
        if self.user.parts.answer.method.isVisible():
            self.user.parts.answer.method.activated.emit(int(self.random.random() < 0.3))

    def look(self):
        tab, overlay = (
            self.random.choice([*TABS, *["curve"] * 8]),
            self.random.choice(["supports", "taper", "energy"]),
        )
        self.user.document.look(tab=tab, overlay=overlay, sample=self.random.randrange(3))

    def mend(self):
        """Detect again, rescale, and change what is drawn over the picture."""
        parts, choose = self.user.parts, self.random.choice
        menu = parts.pattern.show_menu
        choose([menu.bare, menu.contrast]).trigger()
        self.user.document.look(colouring=choose(["plain", "psi6", "area"]), cells=choose([True, False]))
        parts.answer.settings.setChecked(True)
        if parts.detection.isVisible():
            self.user.type(*choose([(parts.scale.pixel, "0.5"), (parts.detection.fields["diameter"], "7")]))
        buttons = [parts.settings.share, parts.detection.automatic, *parts.detection.alternatives.buttons]
        if (chosen := choose(buttons)).isVisible():
            chosen.click()

    def switch(self):
        """Between particles, their medium and the two kinds of field."""
        if (kinds := self.user.parts.pattern.field.switch).isVisible():
            kinds.setCurrentIndex(index := self.random.randrange(kinds.count()))
            kinds.activated.emit(index)

    def series(self):
        user, pick = self.user, self.random.choice
        user.document.look(
            timeline=pick([*TIMELINES, "alpha"]),
            comparison=pick(list(KINDS)),
            plotted=(pick(list(QUANTITIES)), "floor"),
            pools=pick([False, True]),
        )
        if user.document.is_comparing:
            labels = user.parts.plots.compare.labels
            user.type(pick([labels.condition, labels.parameter]), pick(["", "1", "2"]))
        elif user.parts.timeline.isVisible() and len(user.document.samples) < 4:
            user.parts.timeline.plot.select((1, 3))
            user.type(user.parts.timeline.name, "part")

    def cure(self):
        result = self.user.document.sample.result
        for warning in result.warnings[:1] if result else ():
            self.user.parts.warnings.cure_chosen.emit(warning)

    def drag_range(self):
        if self.user.curve.isVisible():
            line = self.random.choice([self.user.curve.j_min, self.user.curve.j_max])
            self.user.drag_limit(line, self.random.uniform(0.2, 1.3))

    def drag_scene(self):
        scene = self.user.canvas.drawn
        if scene is not None and self.user.canvas.isVisible():
            lower, upper = scene.extent.bounds
            start, end = (
                lower + (upper - lower) * (self.random.random(), self.random.random()) for _ in range(2)
            )
            self.user.parts.pattern.tools.take(
                self.random.choice(
                    [None, "box", "disc", "ruler", *["crop"] * can_crop(self.user.document.sample)]
                ),
                self.random.random() < 0.5,
            )
            self.user.drag(self.user.canvas, self.random.choice([start, upper]), end)
            self.user.parts.pattern.tools.put_down()


def main(count=10_000, seed=0):
    import psutil

    def new_user():
        window = MainWindow()
        window.show()
        return User(window)

    faults = []
    with tempfile.TemporaryDirectory() as folder:
        os.environ["HYPERSCOPE_HOME"] = folder
        os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
        start_qt().setQuitOnLastWindowClosed(False)
        sys.excepthook = lambda *error: (faults.append(error[1]), sys.__excepthook__(*error))
        qInstallMessageHandler(
            lambda _, __, text: None if "does not support" in text else faults.append(text)
        )
        monkey = Monkey(new_user, Path(folder), seed)
        for part in range(1, 11):
            monkey.run(count // 10)
            gc.collect()
            megabytes = psutil.Process().memory_info().rss >> 20
            print(
                f"{part * count // 10} actions: {megabytes} MB, {threading.active_count()} threads",
                flush=True,
            )
        monkey.user.window.shut_down()
    left = [thread.name for thread in threading.enumerate() if "hyperscope" in thread.name]
    print(f"{monkey.checked} results equal a fresh computation; faults: {faults[:5]}; threads left: {left}")
    return int(bool(faults or left))


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
