"""The window's rows of the table, painting included."""

import os
import tempfile
import time
from pathlib import Path

import numpy as np
from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QApplication

from hyperscope.gui.main_window import MainWindow
from hyperscope.gui.runtime import prepare, start_qt
from tests.benchmark.engine import pattern
from tests.gui.samples import write_movie, write_points, write_stack
from tests.gui.user import User, pause, wait_until


def milliseconds(act, until=lambda: True):
    start = time.perf_counter()
    act()
    wait_until(until)
    for _ in range(2):  # the first round may only schedule the repaint
        QApplication.sendPostedEvents()  # not the timers, which would bring the next result too
    return 1000 * (time.perf_counter() - start)


def longest_stall(user, act):
    ticks, timer = [time.perf_counter()], QTimer(user.window, interval=2, timerType=Qt.TimerType.PreciseTimer)
    timer.timeout.connect(lambda: ticks.append(time.perf_counter()))
    timer.start()
    act()
    user.settle()
    timer.stop()
    return 1000 * np.diff(ticks).max()


def rows():
    with tempfile.TemporaryDirectory() as scratch:
        os.environ["HYPERSCOPE_HOME"] = scratch
        start_qt()
        window = MainWindow()
        window.resize(1366, 740)
        window.show()
        user = User(window)
        prepare(window)
        user.settle()
        pause(600)
        yield from responses(user, Path(scratch))
        yield from large_jobs(user, Path(scratch))
        window.shut_down()


def responses(user, folder):
    analyst, times = user.window.analyst, []
    for seed in range(5):
        path = write_points(folder / f"small{seed}.csv", pattern(10**4, seed=seed)[0])

        def has_curve(name=path.name):
            return user.document.sample and user.document.sample.data.name == name and analyst.shown.curve

        times.append(milliseconds(lambda path=path: user.drop(path), has_curve))
        user.settle()
    measured = f"{np.median(times):.0f} ms; {times[0]:.0f} ms for the first file"
    yield "first curve after opening 10⁴ points", measured, "100 ms", max(np.median(times), times[0]) <= 100

    for method in ("Centred", "Tiled"):
        user.choose(user.parts.answer.method, method)
        user.settle()
        line = user.curve.j_min

        def step(scale, line=line):
            line.setValue(scale)
            line.sigDragged.emit(line)

        steps = [milliseconds(lambda j=j: step(j)) for j in np.linspace(0.4, 0.8, 60)]
        typical, slow = np.quantile(steps, [0.5, 0.95])
        measured = f"{typical:.1f} ms a step; one in 20 takes {slow:.0f} ms"
        yield f"dragging the fit range, {method.lower()}", measured, "16 ms", typical <= 16
        analyst.end_drag()
        user.settle()
    user.document.open(user.document.session)

    user.open(write_movie(folder / "movie.csv", [pattern(10**4, seed=seed)[0] for seed in range(30)]))
    timeline = user.parts.timeline.playback
    steps = [
        milliseconds(lambda i=i: timeline.go_to(i), lambda i=i: user.canvas.drawn.frame == i)
        for i in range(1, 30)
    ]
    yield (
        "stepping to a computed frame of 10⁴ points",
        f"{np.median(steps):.0f} ms",
        "50 ms",
        np.median(steps) <= 50,
    )


def large_jobs(user, folder):
    large, stack = (
        write_points(folder / "large.csv", pattern(10**6)[0]),
        write_stack(folder / "a.tif", 100, side=40),
    )
    stalls = {"opening 10⁶ rows": longest_stall(user, lambda: user.drop(large))}
    views = [np.array([[-half, -half], [half, half]]) + half / 5 for half in np.geomspace(500, 10, 80)]
    frames = [milliseconds(lambda view=view: user.canvas.zoom_to(view)) for view in views]
    measured = (
        f"{1000 / np.mean(frames):.0f} frames a second; slowest tenth {1000 / np.quantile(frames, 0.9):.0f}"
    )
    yield "pan and zoom, 10⁶ points", measured, "30", np.mean(frames) <= 1000 / 30
    user.parts.pattern.reset_zoom()

    def report():
        user.menu("Write a PDF report")
        user.name_files(folder / "report.pdf")

    jobs = {
        "the centred method": lambda: user.choose(user.parts.answer.method, "Centred"),
        "S(k)": lambda: user.tab("S(k)"),
        "saving": lambda: user.window.saver.save_to(folder / "large.h5"),
        "the report": report,
        "reopening": lambda: user.drop(folder / "large.h5"),
        "a TIFF stack": lambda: user.drop(stack),
    }
    stalls |= {name: longest_stall(user, job) for name, job in jobs.items()}
    worst = max(stalls, key=stalls.get)
    yield (
        f"longest stall in {len(stalls)} large jobs",
        f"{stalls[worst]:.0f} ms, in {worst}",
        "100 ms",
        stalls[worst] <= 100,
    )
