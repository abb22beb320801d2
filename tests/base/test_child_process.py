"""A reader that crashes, hangs or prints costs only its own file."""

import ctypes
import multiprocessing
import os
import subprocess
import sys
import time

import numpy as np
import pytest

from hyperscope.engine.base import child_process
from hyperscope.engine.base.child_process import ChildProcess, run_apart
from hyperscope.engine.base.choices import Choice
from hyperscope.engine.base.errors import InputError
from hyperscope.engine.base.progress import Cancelled


def misbehave(how, progress):
    os.write(1, b"noise")
    progress(0.5)
    if how == "crash":
        ctypes.string_at(0)
    elif how == "hang":
        time.sleep(60)
    elif how == "refuse":
        raise InputError("No.", Choice("table", "go on"))
    return os.getpid(), np.arange(10**6)


def test_a_child_is_reused_and_replaced_after_a_failure():
    seen = []
    child, values = run_apart("a.bin", misbehave, "", progress=seen.append)
    assert child != os.getpid() and values.sum() == 499999500000 and 0.5 in seen
    assert run_apart("a.bin", misbehave, "")[0] == child
    with pytest.raises(InputError, match=r"a\.bin is damaged"):
        run_apart("a.bin", misbehave, "crash")
    with pytest.raises(InputError, match=r"No\. To go on"):
        run_apart("a.bin", misbehave, "refuse")


def test_a_hang_can_be_cancelled_and_ends_by_itself(monkeypatch):
    def cancel(fraction):
        if fraction:
            raise Cancelled

    with pytest.raises(Cancelled):
        ChildProcess().run("a.bin", misbehave, "hang", progress=cancel)
    monkeypatch.setattr(child_process, "_PATIENCE", 0.2)
    with pytest.raises(InputError, match="did not answer"):
        ChildProcess().run("a.bin", misbehave, "hang")


def test_within_a_daemon_as_dask_workers_are():
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        assert pool.apply(run_apart, ("a.bin", misbehave, ""))[1][-1] == 999_999


def test_the_way_in_of_an_installed_program(monkeypatch):
    launcher = os.path.join(os.path.dirname(__file__), "..", "..", "packaging", "launch.py")
    real = subprocess.Popen
    monkeypatch.setattr(sys, "frozen", True, raising=False)
    monkeypatch.setenv("PYTHONPATH", os.pathsep.join(map(os.path.abspath, sys.path)))
    monkeypatch.setattr(
        subprocess, "Popen", lambda words, **rest: real([words[0], launcher, *words[1:]], **rest)
    )
    assert ChildProcess().run("a.bin", misbehave, "")[1][-1] == 999_999
