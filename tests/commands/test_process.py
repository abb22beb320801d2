"""What only a real process shows: its streams, its signals and its imports."""

import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest

from hyperscope.engine.simulate import simulate

MAIN = [sys.executable, str(Path(__file__).parents[2] / "main.py")]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    np.save("粒.npy", simulate("lattice-2", 900)[0])


def test_an_old_console():
    environment = os.environ | {"PYTHONIOENCODING": "cp1252"}
    done = subprocess.run([*MAIN, "analyze", "粒.npy"], capture_output=True, env=environment)
    assert done.returncode == 0 and b"alpha = " in done.stdout


def test_no_console_and_no_qt():
    script = """if True:
        import sys
        from hyperscope.__main__ import main
        from threadpoolctl import threadpool_info
        sys.stdout = sys.stderr = None
        assert main(["analyze", sys.argv[1], "--report", "r.pdf"]) == main(["--version"]) == 0
        assert not {"PySide6", "pyqtgraph", "matplotlib.pyplot"} & set(sys.modules)
        assert all(pool["num_threads"] == 1 for pool in threadpool_info() if pool["user_api"] == "blas")
    """
    subprocess.run(
        [sys.executable, "-c", script, "粒.npy"], check=True, env=os.environ | {"OPENBLAS_NUM_THREADS": "2"}
    )
    assert Path("r.pdf").read_bytes().startswith(b"%PDF")


def test_the_selftest_notices_that_no_video_opens():
    script = """if True:
        import sys
        from hyperscope.__main__ import main
        from hyperscope.engine.pictures.formats import video
        video.open_container = lambda path: int(path, unknown_argument=1)
        sys.exit(main(["selftest"]))
    """
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert done.returncode == 1 and "failed: a small video.mp4" in done.stderr  # so all before it passed


def test_a_closed_pipe():
    reader, writer = os.pipe()
    os.close(reader)
    done = subprocess.run([*MAIN, "inspect", "粒.npy", "--json"], stdout=writer, stderr=subprocess.PIPE)
    os.close(writer)
    assert (done.returncode, done.stderr) == (141, b"")


@pytest.mark.skipif(os.name != "posix", reason="sends a signal to a process group")
def test_ctrl_c_in_a_batch():
    process = subprocess.Popen(
        [*MAIN, "batch", "粒.npy", "--out", "out"],
        stderr=subprocess.PIPE,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    while process.poll() is None and not list(Path().glob("out/*/drafts-*")):
        time.sleep(0.01)
    time.sleep(0.1)
    os.killpg(process.pid, signal.SIGINT)
    errors = process.communicate()[1]  # ends only when no worker holds the pipe
    assert process.returncode == 130 and b"Traceback" not in errors
    assert "resume" in Path("out/summary.csv").read_text(encoding="utf-8")
