"""What Windows and macOS need, as far as any system can show it."""

import codecs
import csv
import os
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import hyperscope as hs
from hyperscope.engine.batch.ledger import Ledger
from hyperscope.engine.commands.dispatch import dispatch
from hyperscope.engine.export import tables
from tests.export.samples import still


@pytest.mark.parametrize(
    ("words", "files"),
    [
        ("*.csv c.txt", "a.csv b.csv c.txt"),
        ("?.txt", "c.txt"),
        ("run[1]/*.csv", "run[1]/d.csv"),
        ("*.tif", "*.tif"),
    ],
)
def test_wildcards_are_expanded(tmp_path, monkeypatch, words, files):
    monkeypatch.chdir(tmp_path)
    for name in ("b.csv", "a.csv", "._a.csv", "c.txt", "run[1]/d.csv", "run1/e.csv"):
        Path(name).parent.mkdir(exist_ok=True)
        Path(name).touch()
    opened = []
    dispatch(words.split(), opened.extend, None)
    assert list(map(Path, opened)) == list(map(Path, files.split()))


def test_exports_have_excels_mark_and_the_summary_has_none(tmp_path):
    sample = still(n=400)
    sample = replace(sample, data=replace(sample.data, unit="µm"))
    tables.write_points(sample, tmp_path / "p.csv")
    tables.write_sample_table([sample], tmp_path / "s.csv")
    assert all(path.read_bytes().startswith(codecs.BOM_UTF8) for path in tmp_path.iterdir())
    again = hs.read(tmp_path / "p.csv")
    np.testing.assert_allclose(again[0], sample.data[0], rtol=1e-14)
    assert again.unit == "µm"
    ledger = Ledger(tmp_path, [])
    with ledger.drafts() as drafts:
        ledger.write_summary([tables.Row("µ.csv")], drafts)
    with (tmp_path / "summary.csv").open(encoding="utf-8") as file:
        assert next(csv.DictReader(file))["file"] == "µ.csv"


def test_a_batch_makes_no_private_folder(tmp_path, monkeypatch):
    """Windows turns the mode 0o700 into an access list that a later chmod does not undo."""
    modes, mkdir = [], os.mkdir
    monkeypatch.setattr(os, "mkdir", lambda path, mode=0o777: modes.append(mode) or mkdir(path, mode))
    with Ledger(tmp_path, []).drafts():
        assert set(modes) == {0o777}


FINDER = """
import os, sys
from PySide6.QtCore import QTimer
from PySide6.QtGui import QFileOpenEvent
from hyperscope.gui import application, runtime
from hyperscope.gui.flows.opening import Opener

qt = runtime.start_qt()
Opener.open = lambda self, paths: (print(*paths, flush=True), os._exit(0))
runtime.prepare = lambda window: None
QTimer.singleShot(0, lambda: [qt.sendEvent(qt, QFileOpenEvent(name)) for name in ("a.csv", "b.csv")])
application.run([])
"""


def test_files_from_the_finder_open_together(tmp_path):
    environment = os.environ | {"HYPERSCOPE_HOME": str(tmp_path)}
    printed = subprocess.check_output([sys.executable, "-c", FINDER], env=environment, text=True, timeout=120)
    assert printed.split() == ["a.csv", "b.csv"]
